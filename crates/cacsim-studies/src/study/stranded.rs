//! Finds a failure that leaves a pair without a candidate, though some other path still joins it.

use cacsim_core::ids::DemandId;
use cacsim_core::sim::{Failure, Policy, Scenario};
use cacsim_core::units::show::listed;
use petgraph::unionfind::UnionFind;

/// Links that fail at random are tried together if they are all down for this share of the time.
const LEAST_SHARE: f64 = 1e-4;
const MOST_SETS: usize = 2_000;
/// Of the pairs that one failure leaves without a candidate, so many are searched for another path.
const MOST_SEARCHES: usize = 20;

pub fn warning(scenario: &Scenario, policy: &Policy, has_outages: bool) -> Option<String> {
    let (Scenario { topology, demands, .. }, table) = (scenario, &policy.setup.table);
    if scenario.failures.is_empty() && !has_outages || policy.setup.recomputes_paths {
        return None;
    }
    // A pair with fewer candidates than were asked for has no other path.
    let may_have_more = |&demand: &DemandId| Some(table.candidates[demand].len()) == table.rule.count;
    let exposed: Vec<DemandId> = demands.ids().filter(may_have_more).collect();
    let outages = (0..topology.links.len()).filter(|_| has_outages).map(|link| vec![link]);
    let (links, demand) = down_together(scenario).into_iter().chain(outages).find_map(|links| {
        let channels = || table.overlay.channels.iter();
        let is_down: Vec<bool> = channels().map(|channel| links.iter().any(|&link| channel.rests_on(link))).collect();
        let mut parts = UnionFind::new(topology.nodes.len());
        channels().zip(&is_down).filter(|(_, is_down)| !**is_down).for_each(|(up, _)| _ = parts.union(up.from, up.to));
        let is_stranded = |&demand: &DemandId| {
            let ((from, to), class) = (demands.ends(demand), demands.list[demand].class);
            table.candidates[demand].iter().all(|path| table.is_cut(path, class, &is_down)) && parts.equiv(from, to)
        };
        let mut stranded = exposed.iter().copied().filter(is_stranded).take(MOST_SEARCHES);
        stranded.find(|&demand| table.is_connected(demands, demand, &is_down)).map(|demand| (links, demand))
    })?;
    let names: Vec<String> = links.iter().map(|&link| format!("`{}`", topology.links[link].name)).collect();
    let (from, to) = demands.ends(demand);
    Some(format!(
        "while {} {} down, calls from {} to {} are all blocked, though another path is up: candidates are found once, \
         before any failure; give the policy `recompute_paths: true`, or more `paths`",
        listed(&names),
        if names.len() == 1 { "is" } else { "are" },
        topology.nodes[from].name,
        topology.nodes[to].name,
    ))
}

/// The links that are down after each scheduled failure or repair; each that fails at random; then several of those.
fn down_together(scenario: &Scenario) -> Vec<Vec<usize>> {
    let (mut scheduled, mut random) = (Vec::new(), Vec::new());
    for &failure in &scenario.failures {
        match failure {
            Failure::Scheduled { link, at, lasts } => scheduled.push((link, at..at + lasts)),
            Failure::Random { link, mtbf, mttr } => random.push((link, mttr / (mtbf + mttr))),
        }
    }
    let end = scenario.start() + scenario.duration.unwrap_or(f64::INFINITY);
    let moments = scheduled.iter().flat_map(|(_, time)| [time.start, time.end]).filter(|&moment| moment < end);
    let down_at = |moment| scheduled.iter().filter(|down| down.1.contains(&moment)).map(|down| down.0).collect();
    let mut sets: Vec<Vec<usize>> = moments.take(MOST_SETS).map(down_at).collect();
    // Each with its share of the time, and the first of the random failures that may still join it.
    let mut growing = Vec::from_iter(sets.iter().chain([&Vec::new()]).map(|links| (links.clone(), 1.0, 0)));
    let (scheduled_sets, mut place) = (growing.len(), 0);
    growing.rotate_right(1);
    while let Some((links, share, first)) = growing.get(place).cloned().filter(|_| place == 0 || sets.len() < MOST_SETS)
    {
        for (index, &(link, down)) in random.iter().enumerate().skip(first) {
            if place < scheduled_sets || share * down >= LEAST_SHARE {
                sets.push([&links[..], &[link]].concat());
                growing.push(([&links[..], &[link]].concat(), share * down, index + 1));
            }
        }
        place += 1;
    }
    sets.iter_mut().for_each(|links| {
        links.sort_unstable();
        links.dedup();
    });
    sets.retain(|links| !links.is_empty());
    sets
}
