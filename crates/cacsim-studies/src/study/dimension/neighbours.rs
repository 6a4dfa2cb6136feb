//! Cheaper plans near the best. Where modules are large, a small error of the guide costs a whole module, so simulation
//! judges those neighbours too that the guide expects to miss narrowly.

use std::collections::BTreeSet;

use cacsim_core::error::Error;

use super::assessment::{Assessment, Assessor, Standing};
use super::guide::Guide;
use crate::study::Halt;

/// The most solutions of the fixed point in one pass, times their size.
const WORK: usize = 2_000_000;
/// The most plans that are simulated, and the most calls in one replication of each of them together.
const TRIALS: u64 = 24;
const CALLS: u64 = 8_000_000;
/// A neighbour must save this share, and be expected to block at most so many times its targets.
const SAVING: f64 = 0.01;
const NEAR: f64 = 1.6;

/// `best`, or a cheaper plan that is shown to meet every goal. `size` is that of a guide, and `stream` is the last one used.
pub fn cheaper(assessor: &Assessor, mut best: Assessment, size: usize, stream: u64) -> Result<Assessment, Halt> {
    let problem = assessor.problem;
    let trials = TRIALS.min(CALLS / (problem.study.base.policies[0].calls * problem.conditions.len() as u64).max(1));
    if trials == 0 || best.standing() != Standing::Met || WORK / size < best.rungs.len() {
        return Ok(best);
    }
    let mut guide = Guide::new(problem, &best.rungs, true).map_err(Error::input)?;
    let (mut tried, mut open) = (BTreeSet::new(), promising(&mut guide, &best));
    while let Some(rungs) = open.pop().filter(|_| (tried.len() as u64) < trials) {
        if tried.insert(rungs.clone()) {
            let found = assessor.assess(&rungs, stream + tried.len() as u64, true)?;
            if found.standing() == Standing::Met {
                (open, best) = (promising(&mut guide, &found), found);
            }
        }
    }
    Ok(best)
}

/// The likeliest comes last. The guide is taken to err for each goal as it does at `best`. Where it is too low there, it may
/// be less so for a plan that routes otherwise, so only the root of that factor counts against a neighbour.
fn promising(guide: &mut Guide, best: &Assessment) -> Vec<Vec<i64>> {
    let (problem, at_best) = (guide.problem, guide.predict(&best.rungs));
    let (cost, mut found) = (problem.cost(&best.rungs), Vec::new());
    for rungs in nearby(&best.rungs, &guide.ranges, WORK / guide.size()) {
        if problem.cost(&rungs) < cost - SAVING * cost.abs() {
            let goals = problem.goals().zip(guide.predict(&rungs)).zip(at_best.iter().zip(&best.seen));
            let levels = goals.map(|(((_, goal), predicted), (at_best, seen))| {
                let slight = 0.02 * goal.target;
                let error = (seen.value + slight) / (at_best + slight);
                predicted / goal.target * error.min(error.sqrt())
            });
            found.extend(Some((levels.fold(0.0, f64::max), rungs)).filter(|found| found.0 <= NEAR));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|found| found.1).collect()
}

/// At most `most` plans in which no link moves by more than a rung, or by more than two if all such plans are that few. Those
/// that move fewer links come first.
fn nearby(rungs: &[i64], ranges: &[[i64; 2]], most: usize) -> Vec<Vec<i64>> {
    let wide = [-1, 1, -2, 2];
    let moves = if (wide.len() + 1).saturating_pow(rungs.len() as u32) <= most { &wide[..] } else { &wide[..2] };
    // Each plan, with the first link that may still move.
    let (mut plans, mut next) = (vec![(rungs.to_vec(), 0)], 0);
    while let Some((plan, first)) = plans.get(next).filter(|_| plans.len() < most).cloned() {
        for (link, rung) in (first..plan.len()).flat_map(|link| moves.iter().map(move |by| (link, rungs[link] + by))) {
            if (ranges[link][0]..=ranges[link][1]).contains(&rung) {
                let mut moved = plan.clone();
                moved[link] = rung;
                plans.push((moved, link + 1));
            }
        }
        next += 1;
    }
    plans.into_iter().take(most).map(|plan| plan.0).collect()
}
