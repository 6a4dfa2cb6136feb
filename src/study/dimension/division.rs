//! Divides the links' capacity among the VPs. A pattern search on the Erlang fixed point proposes, and simulation of
//! the same calls before and after disposes. The division is a local optimum of the approximation, and no more.

use rayon::prelude::*;

use super::Dimension;
use crate::error::Error;
use crate::network::Topology;
use crate::stats::Interval;
use crate::study::blocking::{Setting, measure};
use crate::study::{Halt, Runner};
use crate::theory::Theory;
use crate::units::Rate;

const MOST_EVALUATIONS: usize = 20_000;

pub struct Division {
    pub topology: Topology,
    /// Simulated blocking, by class and then for all calls: as given, as divided, and the paired change.
    pub blocking: Vec<[Interval; 3]>,
}

impl Division {
    pub fn is_confirmed(&self) -> bool {
        self.blocking.last().is_some_and(|[_, _, change]| change.high < 0.0)
    }
}

pub fn search(study: &Dimension, runner: &Runner) -> Result<Division, Halt> {
    let (base, load) = (&study.base, study.base.loads[0]);
    let (scenario, policy) = study.remake(0, divided(study, &propose(study)?)).map_err(Error::other)?;
    let settings = [("given", &base.scenario, &base.policies[0]), ("divided", &scenario, &policy)]
        .map(|(key, scenario, policy)| Setting::new(key.into(), scenario, policy, load));
    let points = measure(runner, &settings, &base.run, None)?;
    let compare =
        |class| [points[0].blocking(class), points[1].blocking(class), points[1].difference(&points[0], class)];
    Ok(Division { blocking: (0..=points[0].all()).map(compare).collect(), topology: scenario.topology.clone() })
}

/// The topology with each VP grown by so many steps.
fn divided(study: &Dimension, steps: &[i64]) -> Topology {
    let scenario = &study.base.scenario;
    let mut topology = scenario.topology.clone();
    for (vp, &steps) in topology.virtual_paths.iter_mut().zip(steps).filter(|(_, steps)| **steps != 0) {
        let cells =
            vp.hop.capacity.map_or(0.0, |rate| rate.cells_per_second(scenario.cell)) + steps as f64 * study.step;
        vp.hop.capacity = Some(Rate::BitsPerSecond(crate::units::show::rounded(cells * scenario.cell.bits, 12)));
    }
    topology
}

fn propose(study: &Dimension) -> Result<Vec<i64>, Error> {
    let scenario = &study.base.scenario;
    let paths = &scenario.topology.virtual_paths;
    let given: Vec<f64> = paths
        .iter()
        .map(|vp| vp.hop.capacity.map_or(0.0, |rate| rate.cells_per_second(scenario.cell)) / study.step)
        .collect();
    let predict = |steps: &[i64]| {
        if given.iter().zip(steps).any(|(given, &steps)| steps != 0 && given + (steps as f64) < 0.999) {
            return Err("a virtual path keeps one step of capacity".to_string());
        }
        let (scenario, policy) = study.remake(0, divided(study, steps))?;
        let blocking = Theory::rough(&scenario, &policy)?.solve(study.base.loads[0])?.remove(0).blocking;
        Ok(blocking[if study.each_class { 0 } else { blocking.len() - 1 }..].iter().copied().fold(0.0, f64::max))
    };
    // A move grows one VP, shrinks one, or does both to two that share a link.
    let shares_link = |a: usize, b: usize| {
        paths[a].route.windows(2).any(|x| paths[b].route.windows(2).any(|y| x == y || x == [y[1], y[0]]))
    };
    let ends = || (0..paths.len()).map(Some).chain([None]);
    let moves = ends().flat_map(|grown| ends().map(move |shrunk| (grown, shrunk)));
    let moves: Vec<_> = moves.filter(|&(a, b)| a != b && a.zip(b).is_none_or(|(a, b)| shares_link(a, b))).collect();

    let mut best = vec![0; paths.len()];
    let mut least = predict(&best).map_err(|why| Error::input(format!("cannot divide the capacity: {why}")))?;
    let largest = scenario
        .topology
        .links
        .iter()
        .filter_map(|link| link.capacity)
        .map(|rate| rate.cells_per_second(scenario.cell));
    let (mut stride, mut evaluations) = ((largest.fold(0.0, f64::max) / study.step / 4.0).max(1.0) as i64, 0);
    while stride > 0 && evaluations < MOST_EVALUATIONS {
        let attempt = |&(grown, shrunk): &(Option<usize>, Option<usize>)| {
            let mut steps = best.clone();
            grown.into_iter().for_each(|vp| steps[vp] += stride);
            shrunk.into_iter().for_each(|vp| steps[vp] -= stride);
            Some((predict(&steps).ok()?, steps))
        };
        let attempts: Vec<(f64, Vec<i64>)> = moves.par_iter().filter_map(attempt).collect();
        evaluations += moves.len();
        match attempts
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|(blocking, _)| *blocking < least * (1.0 - 1e-6))
        {
            Some(better) => (least, best) = better,
            None => stride = stride * 2 / 3,
        }
    }
    Ok(best)
}
