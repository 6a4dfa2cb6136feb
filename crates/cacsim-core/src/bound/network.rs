//! A network as the bounds see it: who calls whom, and what each channel can hold.

use indexmap::IndexMap;

use super::regions::ReachableMixes;
use crate::admission::Setup;
use crate::ids::{ChannelId, ClassId, DemandId};
use crate::network::Channel;
use crate::sim::Scenario;
use crate::traffic::Class;

/// The mixes that are looked at: for all kinds of channel together, and for one.
const ALL_MIXES: usize = 2_000_000;
const MIXES: [usize; 2] = [2_000, 200_000];
const COSTLY_MIXES: usize = 4_000;

#[derive(Clone, Copy)]
pub struct RoutedDemand {
    pub ends: (usize, usize),
    pub class: ClassId,
    /// Of the network's offered Erlangs.
    pub share: f64,
}

pub struct RelaxedNetwork {
    pub nodes: usize,
    pub classes: Vec<Class>,
    pub channels: Vec<Channel>,
    /// For each channel: a bit for each class that may use it, and the place of its mixes.
    pub open: Vec<u64>,
    pub kinds: Vec<usize>,
    pub mixes: Vec<ReachableMixes>,
    /// Those that have a path, by class and then by origin.
    pub demands: Vec<RoutedDemand>,
    /// The worth a second for each Erlang of the load: of all demands, and of those that have no path.
    pub offered: f64,
    pub stranded: f64,
}

impl RelaxedNetwork {
    pub fn new(scenario: &Scenario, setup: &Setup) -> Self {
        let (Scenario { topology, classes, demands, .. }, table) = (scenario, &setup.table);
        let present = demands.list.iter().fold(0u64, |bits, demand| bits | 1 << demand.class.index());
        let open = |channel: &Channel| {
            let open = setup.class_ids().filter(|&class| topology.is_open(channel.carrier, &classes[class].name));
            present & open.fold(0, |bits, class| bits | 1 << class.index())
        };
        let (open, mut distinct) = (Vec::from_iter(table.overlay.channels.iter().map(open)), IndexMap::new());
        let kind = |channel: ChannelId| {
            let entry = distinct.entry((
                std::ptr::from_ref(setup.model(channel)).addr(),
                open[channel],
                table.overlay.channels[channel].shared,
            ));
            (entry.index(), entry.or_insert(channel)).0
        };
        let kinds = setup.channels().map(kind).collect();
        let mixes = |&channel: &ChannelId| {
            let most = if setup.model(channel).oracle.is_costly() {
                COSTLY_MIXES / distinct.len().min(10)
            } else {
                (ALL_MIXES / distinct.len()).clamp(MIXES[0], MIXES[1])
            };
            let open = setup.class_ids().filter(|class| open[channel] >> class.index() & 1 == 1);
            ReachableMixes::of(setup, channel, &Vec::from_iter(open), most)
        };
        // `max_hops` is a choice of the routing, so another policy may have a path where this one has none.
        let has_no_path =
            |id: &DemandId| table.candidates[*id].is_empty() && table.rule.max_hops >= topology.nodes.len();
        let routed = |id: DemandId| RoutedDemand {
            ends: demands.ends(id),
            class: demands.list[id].class,
            share: demands.list[id].share,
        };
        let worth = |id| routed(id).share * worth_rate(scenario.class_of(id));
        let mut with_paths = Vec::from_iter(demands.ids().filter(|id| !has_no_path(id)).map(routed));
        with_paths.sort_by_key(|demand| (demand.class, demand.ends));
        Self {
            nodes: topology.nodes.len(),
            classes: classes.clone(),
            channels: table.overlay.channels.clone(),
            mixes: distinct.values().map(mixes).collect(),
            open,
            kinds,
            demands: with_paths,
            offered: demands.ids().map(worth).sum(),
            stranded: demands.ids().filter(has_no_path).map(worth).sum(),
        }
    }
}

/// The worth a second that one Erlang offers.
pub fn worth_rate(class: &Class) -> f64 {
    class.worth / class.holding.mean()
}
