//! Parts of a network that have no effect on each other, and calls within them that need not be told apart.

use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;

use crate::admission::{AdmissionState, Setup};
use crate::ids::{ChannelId, ClassId, DemandId, PathId};
use crate::traffic::Demands;

/// With more candidate paths than this, the states are not even counted.
const MOST_PATHS: usize = 100_000;

/// The calls of a class on a path, and on all others that load the same channels.
#[derive(Clone, Copy)]
pub struct CallRoute {
    pub path: PathId,
    pub class: ClassId,
    /// The calls that must fit for one to be admitted.
    pub calls_to_fit: u32,
}

/// The calls of a demand, and of all others that have the same routes.
pub struct CallStream {
    pub demand: DemandId,
    pub class: ClassId,
    /// Of the network's offered Erlangs.
    pub share: f64,
    /// That of each candidate.
    pub routes: Vec<usize>,
}

#[derive(Default)]
pub struct Part {
    pub routes: Vec<CallRoute>,
    pub streams: Vec<CallStream>,
    /// For each route: all its paths, and their ways back if its class is bidirectional.
    ways: Vec<IndexSet<PathId>>,
}

pub struct NetworkParts {
    pub all: Vec<Part>,
    /// For each demand: its part, and its stream there.
    pub places: Vec<(usize, usize)>,
}

impl Part {
    /// The calls in progress on each route.
    pub fn counts(&self, admission: &AdmissionState) -> impl Iterator<Item = u32> {
        self.routes.iter().zip(&self.ways).map(|(&CallRoute { class, .. }, ways)| {
            let groups = ways.iter().filter_map(|&way| admission.groups.find(way, class));
            groups.map(|id| admission.groups[id].calls).sum::<u32>()
                >> u32::from(admission.setup.classes[class].bidirectional)
        })
    }
}

impl NetworkParts {
    /// `None` if there are too many paths. An alternate must leave room for a `reservation` of so many calls.
    pub fn of(setup: &Setup, demands: &Demands, reservation: u32) -> Option<Self> {
        let table = &setup.table;
        (table.candidates.iter().map(|paths| paths.len().max(1)).sum::<usize>() <= MOST_PATHS).then_some(())?;
        let (mut parts, mut places) = (IndexMap::<_, (Part, IndexSet<_>, IndexSet<_>)>::new(), Vec::new());
        for (id, key) in demands.ids().zip(part_keys(setup, demands)) {
            let (entry, demand, paths) = (parts.entry(key), demands.list[id], table.candidates[id]);
            let (place, (part, routes, streams)) = (entry.index(), entry.or_default());
            // Each demand's callers are counted apart.
            let (class, owner) = (demand.class, setup.classes[demand.class].population.map(|_| id));
            let route = |path: PathId| {
                let calls_to_fit = table.routes.calls_to_fit(path, paths, reservation);
                let sorted = |way| sorted(table.routes.channels(way).iter().copied());
                let ways = self::sorted(setup.directions(path, class).map(sorted));
                let (route, is_new) = routes.insert_full((class, owner, calls_to_fit, ways));
                part.routes.extend(is_new.then_some(CallRoute { path, class, calls_to_fit }));
                part.ways.resize_with(part.routes.len(), IndexSet::new);
                part.ways[route].extend(setup.directions(path, class));
                route
            };
            let routes: Vec<usize> = paths.iter().map(route).collect();
            let (stream, is_new) = streams.insert_full((class, owner, routes.clone()));
            part.streams.extend(is_new.then_some(CallStream { demand: id, class, share: 0.0, routes }));
            part.streams[stream].share += demand.share;
            places.push((place, stream));
        }
        Some(Self { all: parts.into_values().map(|part| part.0).collect(), places })
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items
}

/// For each demand, a channel that stands for all that its calls can affect; or its class, if it has no path.
fn part_keys(setup: &Setup, demands: &Demands) -> Vec<Result<usize, ClassId>> {
    let (table, mut sets) = (&setup.table, UnionFind::new(setup.channels().len()));
    let looks_back = setup.class_rules.equalised.iter().any(|&class| setup.classes[class].bidirectional);
    let channels = |id: DemandId| {
        let own = table.candidates[id].iter().flat_map(move |path| setup.channels_of(path, demands.list[id].class));
        own.flat_map(|hop| [Some(hop), table.overlay.channels[hop].reverse.filter(|_| looks_back)])
            .flatten()
            .map(ChannelId::index)
    };
    for id in demands.ids() {
        channels(id).zip(channels(id).skip(1)).for_each(|(one, next)| _ = sets.union(one, next));
    }
    demands.ids().map(|id| channels(id).next().map(|first| sets.find(first)).ok_or(demands.list[id].class)).collect()
}
