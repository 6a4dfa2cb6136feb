//! Designs VPs from the links and the traffic alone: which to lay, on which routes, and with what capacity.

use std::collections::{BTreeMap, BTreeSet};

use cacsim_core::ids::PathId;

use cacsim_core::network::{
    Candidates, Direction, Link, Order, Over, Overlay, PathLimits, PathRule, PathSearch, Routes, Topology, VirtualPath,
};
use cacsim_core::units::fits;
use rayon::prelude::*;

use super::division::{Division, Way, divide, pool};
use super::question::Dimension;
use super::thinning::{CandidatePath, Load, Mesh};
use crate::study::PolicyChoice;

/// The routes that a VP may choose from.
const WAYS: usize = 5;
/// The shares of the full mesh at which thinning stops.
const STAGES: [f64; 6] = [1.0, 0.75, 0.55, 0.4, 0.25, 0.0];

/// A VP is busy if its calls' mean rate is above this share of it.
const BUSY: f64 = 0.6;
const MOST_SECOND_VPS: usize = 100;

/// The policy as it uses a layout: on VPs alone, and on no more of them than were allowed.
pub fn policy(study: &Dimension) -> PolicyChoice {
    let choice = &study.base.choices[0];
    PolicyChoice {
        over: Over::VirtualPaths,
        paths: PathRule { max_hops: study.vp_hops.min(choice.paths.max_hops), ..choice.paths },
        ..choice.clone()
    }
}

/// The layouts that are allowed, of the one that the guide designs and the obvious ones: the given VPs, one for each pair,
/// and one on each link. A layout is not allowed if it has too many VPs, or no path for calls that the links could carry.
pub fn proposals(study: &Dimension) -> Result<Vec<Topology>, String> {
    let (given, choice) = (&study.base.scenario.topology, policy(study));
    let links = Topology { virtual_paths: Vec::new(), ..given.clone() };
    let direct = PolicyChoice { paths: PathRule { max_hops: 1, ..choice.paths }, ..choice.clone() };
    let choices = [&choice].into_iter().chain((choice.paths.max_hops > 1).then_some(&direct));
    let tries = Vec::from_iter(
        choices.flat_map(|choice| directions(&links).into_iter().map(move |direction| (choice, direction))),
    );
    let with_more = |&(choice, direction): &(&PolicyChoice, Direction)| {
        let designed = design(study, &links, choice, direction)?.topology;
        let more = (choice.paths.max_hops == 1).then(|| with_second_vps(study, &links, choice, &designed)).flatten();
        Ok([designed].into_iter().chain(more).collect())
    };
    let mut designs: Vec<Result<Vec<Topology>, String>> = tries.par_iter().map(with_more).collect();
    let stranded = |choice: &PolicyChoice, topology: &Topology| {
        let network = study.remake(choice, topology.clone()).ok()?;
        Some(network.1.setup.table.candidates.iter().filter(|paths| paths.is_empty()).count())
    };
    let any_path = PathRule { count: Some(1), max_hops: cacsim_core::limits::NODES, ..choice.paths };
    let beyond_help = stranded(&PolicyChoice { over: Over::Links, paths: any_path, ..choice.clone() }, &links);
    let is_allowed = |topology: &Topology| {
        (1..=study.max_vps.unwrap_or(usize::MAX)).contains(&topology.virtual_paths.len())
            && stranded(&choice, topology).is_some_and(|count| count <= beyond_help.unwrap_or(0))
    };
    let all = designs.iter().flatten().flatten().cloned().chain([one_for_each_link(study, &links), given.clone()]);
    let allowed = Vec::from_iter(all.filter(is_allowed));
    match (&allowed[..], designs.swap_remove(0), study.max_vps) {
        ([], Err(why), _) => Err(why),
        ([], _, Some(most)) => {
            Err(format!("no layout was found that gives every call a path within `vp_hops`, where `max_vps` is {most}"))
        }
        ([], ..) => Err("no layout was found that gives every call a path within `vp_hops`".into()),
        _ => Ok(allowed),
    }
}

/// Each VP has all of its link.
fn one_for_each_link(study: &Dimension, links: &Topology) -> Topology {
    let mut names = BTreeSet::from_iter(links.links.iter().map(|link| link.name.clone()));
    let carrying = links
        .links
        .iter()
        .filter(|link| link.capacity.is_some_and(|rate| rate.cells_per_second(study.base.scenario.cell) > 0.0));
    let vp = |link: &Link| {
        let hop =
            Link { name: vp_name(links, [link.from, link.to], &mut names), length: None, delay: None, ..link.clone() };
        VirtualPath { hop, route: vec![link.from, link.to], classes: None }
    };
    Topology { virtual_paths: carrying.map(vp).collect(), ..links.clone() }
}

fn vp_name(links: &Topology, [from, to]: [usize; 2], taken: &mut BTreeSet<String>) -> String {
    let mut name = format!("VP {}-{}", links.nodes[from].name, links.nodes[to].name);
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    name
}

/// Those that the VPs may have. A duplex VP takes twice its capacity from a shared link, so one-way VPs may do better there.
fn directions(links: &Topology) -> Vec<Direction> {
    let kinds = |direction| links.links.iter().filter(|link| link.direction == direction).count();
    match (kinds(Direction::OneWay), kinds(Direction::Shared), kinds(Direction::Duplex)) {
        (1.., ..) => vec![Direction::OneWay],
        (_, _, 0) => vec![Direction::Shared],
        (_, 0, _) => vec![Direction::Duplex],
        _ => vec![Direction::Duplex, Direction::OneWay],
    }
}

/// Pairs whose VP is busy get a second one, the busiest first, on the route with most capacity that the others can spare.
fn with_second_vps(
    study: &Dimension,
    links: &Topology,
    choice: &PolicyChoice,
    designed: &Topology,
) -> Option<Topology> {
    let (cell, loads) = (study.base.scenario.cell, BTreeMap::from_iter(loads(study)));
    let offered = |hop: &Link| {
        let [forth, back] =
            [(hop.from, hop.to), (hop.to, hop.from)].map(|ends| loads.get(&ends).map_or(0.0, |load| load[0]));
        if hop.direction == Direction::OneWay {
            forth
        } else if hop.direction == Direction::Shared {
            forth + back
        } else {
            forth.max(back)
        }
    };
    let capacity = |hop: &Link| hop.capacity.map_or(0.0, |rate| rate.cells_per_second(cell));
    let mut busy = Vec::from_iter(
        designed.virtual_paths.iter().map(|vp| &vp.hop).filter(|hop| offered(hop) > BUSY * capacity(hop)),
    );
    busy.sort_by(|a, b| (offered(b) / capacity(b)).total_cmp(&(offered(a) / capacity(a))));
    busy.truncate(
        study.max_vps.unwrap_or(usize::MAX).saturating_sub(designed.virtual_paths.len()).min(MOST_SECOND_VPS),
    );
    let (mut topology, mut names) =
        (designed.clone(), BTreeSet::from_iter(designed.hops().map(|hop| hop.name.clone())));
    // The VPs give up what they plainly do not need, and a division then settles all sizes anew.
    for hop in topology.virtual_paths.iter_mut().map(|vp| &mut vp.hop) {
        let share = ((offered(hop) / BUSY + study.step) / capacity(hop)).min(1.0);
        hop.capacity = hop.capacity.map(|rate| rate.times(share));
    }
    for hop in busy {
        let spare = Overlay::new(&topology, Over::VirtualPaths, cell).ok()?.spare;
        let room = |way: &Way| {
            let crossings = |pool: usize| way.1.iter().filter(|&&other| other == pool).count() as f64;
            way.1.iter().map(|&pool| spare[pool / 2][pool % 2] / crossings(pool)).fold(f64::INFINITY, f64::min)
        };
        let ways = ways(study, links, &[(hop.from, hop.to)].into(), hop.direction).ok()?.pop()?;
        let way = ways.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).filter(|way| room(way) >= study.step);
        topology.virtual_paths.extend(way.map(|way| {
            let capacity =
                Some(study.largest_capacity().with_cells((room(&way) / study.step).floor() * study.step, cell));
            VirtualPath {
                hop: Link { name: vp_name(links, [hop.from, hop.to], &mut names), capacity, ..hop.clone() },
                route: way.0,
                classes: None,
            }
        }));
    }
    let is_larger = topology.virtual_paths.len() > designed.virtual_paths.len();
    Some(is_larger.then(|| divide(study, choice, &topology, None))?.ok()?.topology)
}

fn design(
    study: &Dimension,
    links: &Topology,
    choice: &PolicyChoice,
    direction: Direction,
) -> Result<Division, String> {
    let is_two_way = direction != Direction::OneWay;
    let ordered = |(from, to): (usize, usize)| if is_two_way { (from.min(to), from.max(to)) } else { (from, to) };
    let demands = loads(study);
    let mut pairs: BTreeSet<(usize, usize)> = demands.iter().map(|demand| ordered(demand.0)).collect();
    if choice.paths.max_hops > 1 {
        let ends = links.links.iter().flat_map(|link| [(link.from, link.to), (link.to, link.from)]);
        pairs.extend(ends.map(ordered));
    }
    let (pairs, ways): (Vec<_>, Vec<_>) =
        pairs.iter().copied().zip(ways(study, links, &pairs, direction)?).filter(|(_, ways)| !ways.is_empty()).unzip();
    let most = study.max_vps.unwrap_or(usize::MAX);
    let lay = |chosen: &[usize], choice: &PolicyChoice| {
        let ways: Vec<Vec<Way>> = chosen.iter().map(|&vp| ways[vp].clone()).collect();
        divide(study, choice, &provisional(study, links, &ways, direction), Some(&ways))
    };
    let all: Vec<usize> = (0..pairs.len()).collect();
    let too_many = |count: usize| {
        format!(
            "the fewest VPs that were found to join every pair within `vp_hops` are {count}, and `max_vps` is {most}"
        )
    };
    if all.is_empty() {
        return Err("no pair with traffic has a path over the links".into());
    } else if choice.paths.max_hops == 1 {
        return if all.len() > most { Err(too_many(all.len())) } else { lay(&all, choice) };
    }
    let direct = PolicyChoice { paths: PathRule { count: Some(1), max_hops: 1, ..choice.paths }, ..choice.clone() };
    // Thin links may not hold a step for every VP of the full mesh, and then all capacity costs the same.
    let prices = lay(&all, &direct).map_or(vec![1.0; 2 * links.links.len()], |mesh| mesh.prices);
    let floor = 0.1 * prices.iter().sum::<f64>() / prices.len() as f64;
    let candidate = |(&ends, ways): (&(usize, usize), &Vec<Way>)| {
        let price = |way: &Way| way.1.iter().map(|&pool| prices[pool] + floor).sum::<f64>();
        let cheapest = ways.iter().min_by(|a, b| price(a).total_cmp(&price(b))).unwrap_or(&ways[0]);
        let length = cheapest.1.iter().filter_map(|&pool| links.length_km(&links.links[pool / 2])).sum::<f64>();
        CandidatePath { ends, price: price(cheapest), length: (1e3 * length) as u64 }
    };
    let candidates: Vec<CandidatePath> = pairs.iter().zip(&ways).map(candidate).collect();
    let mesh = Mesh {
        nodes: links.nodes.len(),
        is_duplex: is_two_way,
        most_hops: choice.paths.max_hops,
        candidates: &candidates,
        demands: &demands,
    };
    // Thinning does not see that many VPs can steer round a busy link, so the guide judges several of its stages.
    let stages: BTreeSet<Vec<usize>> =
        STAGES.par_iter().map(|share| mesh.thin(most, (share * all.len() as f64) as usize)).collect();
    let finish = |chosen: &Vec<usize>| {
        let free = if chosen.len() > most { Err(too_many(chosen.len())) } else { lay(chosen, choice) };
        // Calls choose among VPs by length, which the routes have just changed.
        divide(study, choice, &free?.topology, None)
    };
    let score = |found: &Result<Division, String>| found.as_ref().map_or(f64::INFINITY, |found| found.score);
    let found: Vec<_> = stages.par_iter().map(finish).collect();
    found.into_iter().min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or_else(|| Err(too_many(all.len())))
}

fn loads(study: &Dimension) -> Vec<((usize, usize), Load)> {
    let (scenario, oracle) = (&study.base.scenario, &study.base.choices[0].oracle);
    let mut loads = indexmap::IndexMap::<_, Load>::new();
    for (id, demand) in scenario.demands.ids().zip(&scenario.demands.list) {
        let (class, erlangs, (from, to)) =
            (&scenario.classes[demand.class], demand.share * study.base.loads[0], scenario.demands.ends(id));
        let (rate, variance) =
            oracle.allocation(&class.source).map_or((class.source.mean(), class.source.variance()), |rate| (rate, 0.0));
        for ends in [(from, to), (to, from)].into_iter().take(1 + usize::from(class.bidirectional)) {
            loads
                .entry(ends)
                .or_default()
                .iter_mut()
                .zip([rate, rate * rate, variance])
                .for_each(|(sum, part)| *sum += erlangs * part);
        }
    }
    loads.into_iter().collect()
}

/// The shortest routes over the links, for each pair. Where calls have a `max_delay`, they are the quickest, and those
/// after the first keep it.
fn ways(
    study: &Dimension,
    links: &Topology,
    pairs: &BTreeSet<(usize, usize)>,
    direction: Direction,
) -> Result<Vec<Vec<Way>>, String> {
    let (overlay, mut routes) =
        (Overlay::new(links, Over::Links, study.base.scenario.cell).map_err(|(_, why)| why)?, Routes::default());
    let pairs: Vec<(u32, u32)> = pairs.iter().map(|&(from, to)| (from as u32, to as u32)).collect();
    let limits = PathLimits::new(&overlay, usize::MAX, None, false);
    let (scenario, mut most_delays) = (&study.base.scenario, BTreeMap::new());
    for (id, most) in scenario.demands.ids().filter_map(|id| Some((id, scenario.class_of(id).max_delay?))) {
        let (from, to) = scenario.demands.ends(id);
        let ends = if direction == Direction::OneWay { (from, to) } else { (from.min(to), from.max(to)) };
        most_delays.entry(ends).and_modify(|known: &mut f64| *known = known.min(most)).or_insert(most);
    }
    let order = if most_delays.is_empty() { study.base.choices[0].paths.order } else { Order::Delay };
    let search = PathSearch::new(&overlay, order, &limits, |_| true);
    let found = routes.find(&overlay, &pairs, &search, Some(WAYS), false)?;
    let way = |path| {
        let channels = routes.channels(path).iter().flat_map(|&channel| {
            [Some(channel), overlay.channels[channel].reverse.filter(|_| direction == Direction::Duplex)]
        });
        (
            routes.nodes(path, &overlay),
            channels.flatten().flat_map(|channel| overlay.channels[channel].pools(links)).map(pool).collect(),
        )
    };
    // A VP has one buffer, which is like that of the first link of its quickest route.
    let of_pair = |(&(from, to), paths): (&(u32, u32), Candidates)| {
        let channels = |path| routes.channels(path).iter().map(|&channel| &overlay.channels[channel]);
        let wait = paths.iter().flat_map(channels).next().map_or(0.0, |first| first.buffer / first.capacity);
        let most = most_delays.get(&(from as usize, to as usize)).copied().unwrap_or(f64::INFINITY);
        let is_quick = |&path: &PathId| {
            path == paths.nth(0) || fits(wait + channels(path).map(|hop| hop.delay).sum::<f64>(), most)
        };
        paths.iter().filter(is_quick).map(way).collect()
    };
    Ok(pairs.iter().zip(found).map(of_pair).collect())
}

/// The VPs on their shortest routes, so thin that they all fit. Each has the buffer and oracle of its first link.
fn provisional(study: &Dimension, links: &Topology, ways: &[Vec<Way>], direction: Direction) -> Topology {
    let mut crossings = vec![0.0; 2 * links.links.len()];
    ways.iter().flat_map(|ways| &ways[0].1).for_each(|&pool| crossings[pool] += 1.0);
    let (cell, mut names) =
        (study.base.scenario.cell, links.links.iter().map(|link| link.name.clone()).collect::<BTreeSet<_>>());
    let vp = |ways: &Vec<Way>| {
        let (route, pools) = ways[0].clone();
        let share = |&pool: &usize| {
            links.links[pool / 2].capacity.map_or(0.0, |rate| rate.cells_per_second(cell)) / (1.0 + crossings[pool])
        };
        let (from, to, capacity) =
            (route[0], route[route.len() - 1], pools.iter().map(share).fold(f64::INFINITY, f64::min));
        let hop = Link {
            name: vp_name(links, [from, to], &mut names),
            from,
            to,
            direction,
            capacity: Some(study.largest_capacity().with_cells(capacity, cell)),
            length: None,
            delay: None,
            ..links.links[pools[0] / 2].clone()
        };
        VirtualPath { hop, route, classes: None }
    };
    Topology { virtual_paths: ways.iter().map(vp).collect(), ..links.clone() }
}
