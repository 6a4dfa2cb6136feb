//! A division or a layout of VPs. The guide proposes, and simulation sets that beside the obvious answers and keeps the best.

use cacsim_core::error::Error;
use cacsim_core::ids::DemandId;
use cacsim_core::network::{Over, Topology};
use cacsim_core::numeric::Seed;
use cacsim_core::stats::Interval;

use super::plan::HeldGoal;
use super::question::{Dimension, Find, Network};
use super::{division, goal, layout};
use crate::study::blocking::{Point, PointSetting, RunPlan, measure};
use crate::study::{Halt, PolicyChoice, Runner};

/// A demand of so many calls that loses this share of them is as good as shut out.
const SHUT_OUT: (u64, f64) = (10, 0.99);

/// VPs that were divided or designed.
pub struct Paths {
    pub topology: Topology,
    /// Simulated blocking, by class and then for all calls: as given, as found, and the paired change.
    pub blocking: Vec<[Interval; 3]>,
    /// Likewise, as given and as found.
    pub mean_hops: Vec<[f64; 2]>,
    pub worst_pair: (DemandId, Interval),
    /// The demands that lose nearly all their calls.
    pub shut_out: Vec<DemandId>,
    /// If there is a target.
    pub held: Option<HeldGoal>,
    /// No division blocks less.
    pub bound: Option<f64>,
    /// Whether, as given, some calls have no path at all.
    pub had_no_path: bool,
}

/// Or why there is no answer.
pub fn find(study: &Dimension, runner: &Runner) -> Result<Result<Paths, String>, Halt> {
    let (base, given) = (&study.base, &study.base.scenario.topology);
    let (mut before, mut after) = (base.choices[0].clone(), base.choices[0].clone());
    let (proposed, mut bound) = if study.find == Find::Layout {
        // Without VPs to start from, the layout is compared with switching at every node.
        before =
            PolicyChoice { over: if given.virtual_paths.is_empty() { Over::Links } else { before.over }, ..before };
        after = layout::policy(study);
        (layout::proposals(study), None)
    } else {
        let divided = division::divide(study, &before, given, None);
        let bound = divided.as_ref().ok().and_then(|divided| divided.bound);
        (divided.map(|divided| vec![given.clone(), divided.topology]), bound)
    };
    let mut proposals = match proposed {
        Ok(proposals) => proposals,
        Err(why) => return Ok(Err(why)),
    };
    proposals.dedup();
    let remake = |choice, topology| study.remake(choice, topology).map_err(Error::input);
    let mut networks = proposals.into_iter().map(|topology| remake(&after, topology)).collect::<Result<Vec<_>, _>>()?;
    let simulate = |name: &str, networks: &[Network], run: &RunPlan| {
        let setting = |(index, (scenario, policy)): (usize, &'_ Network)| {
            (format!("{name}/{index}"), scenario.clone(), policy.clone())
        };
        let all = Vec::from_iter(networks.iter().enumerate().map(setting));
        let settings =
            all.iter().map(|(key, scenario, policy)| PointSetting::new(key.clone(), scenario, policy, base.loads[0]));
        measure(runner, &Vec::from_iter(settings), run, None)
    };
    // The choice is made on other calls than those that are reported, or the lucky one would win twice.
    let choosing = RunPlan { seed: Seed(base.run.seed).named("choice").0, ..base.run };
    let scores = if networks.len() > 1 { simulate("choice", &networks, &choosing)? } else { Vec::new() };
    let scores = Vec::from_iter(scores.iter().map(|point| score(study, point)));
    let best = (0..scores.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    let both = [remake(&before, given.clone())?, networks.swap_remove(best)];
    let points = simulate("result", &both, &base.run)?;
    let (given, found, goals) = (&points[0], &points[1], study.goals());
    let held =
        goal::most_doubted(goals.iter().map(|goal| (goal, goal.simulated(found)))).filter(|_| study.target.is_some());
    // A VP that is left out may send its calls on other paths, of which the bound knows nothing.
    bound.take_if(|bound| *bound > found.overall().high);
    let shut_out =
        found.demands.with_calls().filter(|(_, calls)| calls.offered >= SHUT_OUT.0 && calls.ratio() >= SHUT_OUT.1);
    Ok(Ok(Paths {
        topology: both[1].0.topology.clone(),
        blocking: (0..=given.all())
            .map(|class| [given.blocking(class), found.blocking(class), found.difference(given, class)])
            .collect(),
        mean_hops: (0..=given.all()).map(|class| [given.mean_hops(class), found.mean_hops(class)]).collect(),
        worst_pair: goal::worst_pair(found, &base.scenario),
        shut_out: shut_out.map(|(demand, _)| demand).collect(),
        held: held.map(|(_, goal, blocking)| HeldGoal {
            goal: goal.clone(),
            blocking,
            period: 0,
            down: None,
            is_of_rest: false,
        }),
        bound,
        had_no_path: both[0].1.setup.table.candidates.iter().any(|paths| paths.is_empty()),
    }))
}

/// The blocking of the worst-off goal, beside its target. Among equals, that of all calls decides.
fn score(study: &Dimension, point: &Point) -> f64 {
    // A pair with few calls may seem worst by chance.
    let surely = |seen: Interval| if study.each_pair { seen.value.midpoint(seen.low) } else { seen.value };
    let worst = study.goals().iter().map(|goal| surely(goal.simulated(point)) / goal.target).fold(0.0, f64::max);
    worst + 1e-3 * point.overall().value
}
