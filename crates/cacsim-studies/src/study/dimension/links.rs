//! The cheapest plan of links. The guide proposes, simulation of fresh calls judges each proposal, and what that finds
//! corrects the guide.

use cacsim_core::error::Error;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::percent;

use super::assessment::{Assessment, Assessor, STRICTNESS, Standing};
use super::conditions::PlanningProblem;
use super::laying::Proposer;
use super::neighbours;
use super::plan::Plan;
use super::question::Dimension;
use crate::study::{Halt, Runner};

/// A search that has a plan ends after so many proposals, and any after so many.
const ROUNDS: u64 = 7;
const MOST_ROUNDS: u64 = 14;
/// After so many proposals without a plan, the guide is not trusted to say where capacity lacks.
const GUIDED_ROUNDS: u64 = 6;
/// More pairs than this are too many to show each.
const FEW_GOALS: usize = 20;
/// A proposal that would save less than this share is not worth its simulation.
const WORTHWHILE: f64 = 0.002;

struct LinkSearch<'a> {
    problem: &'a PlanningProblem<'a>,
    assessor: Assessor<'a>,
    targets: Vec<f64>,
    /// For each goal, the blocking that no capacity removes: as simulated, and as the guide has it.
    floors: [Vec<f64>; 2],
    /// Whether a plan counts only if it is shown to meet every goal.
    needs_proof: bool,
}

/// A plan, or why there is none.
pub fn plan(study: &Dimension, runner: &Runner) -> Result<Result<Plan, String>, Halt> {
    let (refuse, progress) = (|why| Error::input(format!("cannot plan the links: {why}")), runner.progress);
    let (problem, goes_on) = (&PlanningProblem::new(study).map_err(refuse)?, || !progress.is_cancelled());
    let mut proposer = Proposer::new(problem, &goes_on).map_err(refuse)?;
    let mut search = LinkSearch {
        problem,
        assessor: Assessor { problem, runner },
        targets: problem.goals().map(|(_, goal)| goal.target).collect(),
        floors: Default::default(),
        needs_proof: !study.each_pair || problem.count() <= FEW_GOALS,
    };
    if let Some(why) = search.find_floors(&mut proposer)? {
        return Ok(Err(why));
    }
    let given = vec![0; problem.ladders.len()];
    let intact = problem.conditions.iter().enumerate().filter(|(_, condition)| condition.down.is_none());
    let before = search.assessor.simulate(
        &given,
        0,
        &Vec::from_iter(intact.clone().map(|(index, _)| (index, study.base.policies[0].calls))),
    )?;
    let may_do = intact
        .zip(&before)
        .all(|((_, condition), point)| condition.goals.iter().all(|goal| goal.simulated(point).low <= goal.target));
    let as_given = may_do.then(|| search.assessor.assess(&given, 0, true)).transpose()?;
    let best = search.cheapest(&mut proposer, as_given.filter(|given| search.rank(given).is_some()))?;
    let nearby = |best| neighbours::cheaper(&search.assessor, best, proposer.guide.size().max(1), MOST_ROUNDS);
    match best.map(nearby).transpose()? {
        _ if !goes_on() => Err(Error::cancelled().into()),
        Some(best) => Ok(Ok(Plan::of(problem, best, before, search.assessor.chance()).map_err(refuse)?)),
        None => Ok(Err("the search found no capacity that simulation bears out".into())),
    }
}

impl LinkSearch<'_> {
    /// The lower the better; `None` for a plan that will not do. One that is shown to meet its goals comes first.
    fn rank(&self, found: &Assessment) -> Option<(bool, f64)> {
        let is_above =
            |(seen, &target): (&Interval, &f64)| if self.needs_proof { seen.value } else { seen.low } > target;
        let above = found.seen.iter().zip(&self.targets).filter(|&pair| is_above(pair)).count();
        let will_do =
            found.standing() != Standing::Missed && above <= if self.needs_proof { 0 } else { found.seen.len() / 40 };
        will_do.then(|| (self.needs_proof && found.standing() != Standing::Met, self.problem.cost(&found.rungs)))
    }

    fn cheapest(&self, proposer: &mut Proposer, mut best: Option<Assessment>) -> Result<Option<Assessment>, Halt> {
        let count = self.targets.len();
        let mut aims =
            Vec::from_iter((0..count).map(|goal| self.aim(goal, if self.needs_proof { 0.0 } else { 0.03 }, 1.0)));
        let (mut caps, mut tried) = (vec![f64::INFINITY; count], Vec::<Vec<i64>>::new());
        for round in 1..=MOST_ROUNDS {
            let settled = best.as_ref().and_then(|best| self.rank(best)).filter(|rank| !rank.0).map(|rank| rank.1);
            if round > ROUNDS + if settled.is_some() { 0 } else { 2 } && best.is_some() {
                break;
            }
            let guided = (round <= GUIDED_ROUNDS || best.is_some()).then(|| proposer.propose(&aims)).flatten();
            let rungs = match (guided, tried.last()) {
                (Some(rungs), _)
                    if settled
                        .is_some_and(|cost| self.problem.cost(&rungs) > cost - WORTHWHILE * cost.abs() - 1e-9) =>
                {
                    break;
                }
                (Some(rungs), _) if !tried.contains(&rungs) => rungs,
                _ if settled.is_some() => break,
                (_, Some(last)) => proposer.raised(last, 0.01 * f64::from(1 << round.saturating_sub(GUIDED_ROUNDS))),
                (_, None) => break,
            };
            let (found, predicted) = (self.assessor.assess(&rungs, round, true)?, proposer.guide.predict(&rungs));
            let rank = self.rank(&found);
            for goal in 0..count {
                let falls_short = found.standings[goal] == Standing::Missed
                    || self.needs_proof
                        && found.standings[goal] == Standing::Undecided
                        && found.seen[goal].value > self.targets[goal] * (1.0 - self.margin(&found, goal));
                // The search must not hunt for the guide's errors.
                if falls_short && rank.is_none_or(|rank| rank.0) {
                    caps[goal] = caps[goal].min(
                        self.floors[1][goal]
                            + 0.98 * (predicted[goal] - self.floors[1][goal]).max(1e-3 * self.targets[goal]),
                    );
                }
            }
            aims = self.corrected(&predicted, &found).into_iter().zip(&caps).map(|(aim, &cap)| aim.min(cap)).collect();
            tried.push(rungs);
            if rank.is_some() && best.as_ref().is_none_or(|best| rank < self.rank(best)) {
                best = Some(found);
            }
        }
        Ok(best)
    }

    /// Gives the reason, if some goal cannot be met however large the links: for calls without a path, on full VPs, at a limit,
    /// or cut off by failures.
    fn find_floors(&mut self, proposer: &mut Proposer) -> Result<Option<String>, Halt> {
        let (problem, ample) = (self.problem, Vec::from_iter(proposer.guide.ranges.iter().map(|range| range[1])));
        let (scenario, choice) = (&problem.study.base.scenario, &problem.study.base.choices[0]);
        let causes = [
            (!scenario.failures.is_empty(), "are cut off by failures"),
            (!scenario.topology.virtual_paths.is_empty(), "find their VPs full"),
            (choice.class_rules.has_limits(), "meet the `class_limit`"),
            (
                problem.study.catalogue.links.iter().any(|offer| offer.modules.is_empty()),
                "need a link that has no modules",
            ),
        ];
        let (causes, guided) = (
            Vec::from_iter(causes.iter().filter(|cause| cause.0).map(|cause| cause.1)),
            proposer.guide.predict(&ample),
        );
        let simulated = match causes[..] {
            [] => guided.clone(),
            _ => self.assessor.assess(&ample, 0, false)?.seen.iter().map(|seen| seen.value.max(0.0)).collect(),
        };
        let unmet = problem.goals().zip(&simulated).filter(|((_, goal), floor)| **floor >= goal.target);
        let why = unmet.min_by_key(|((condition, _), _)| condition.down.is_some()).map(|((condition, goal), &floor)| {
            let class = goal.class.map_or(String::new(), |class| format!(" of {}", scenario.classes[class].name));
            let (calls, pair) = (format!("{} of the calls{class}", percent(floor)), if goal.is_of_one_pair { " of some pair" } else { "" });
            let cause = causes.iter().map(|cause| format!(", or {cause}")).collect::<String>();
            match condition.down.map(|link| &scenario.topology.links[link].name) {
                Some(link) if !choice.recomputes_paths => format!(
                    "however large the links, while `{link}` is down {calls}{pair} have no candidate that is up{cause}; give the \
                     policy `recompute_paths: true`, or more `paths`"
                ),
                Some(link) => format!("however large the links, while `{link}` is down {calls}{pair} have no path{cause}"),
                None => format!("however large the links, {calls}{pair} have no path{cause}"),
            }
        });
        self.floors = [simulated, guided];
        Ok(why)
    }

    /// The share of its target that a goal stays under, so that the longest run can show it. Many pairs cannot be shown anyway.
    fn margin(&self, found: &Assessment, goal: usize) -> f64 {
        let Interval { value, high, .. } = found.seen[goal];
        // The width grows about as the root of the blocking.
        let width = (high - value) * found.narrowing[goal] * (self.targets[goal] / value).sqrt().min(2.0);
        ((STRICTNESS + 0.5) * width / self.targets[goal]).min(if self.needs_proof { 0.2 } else { 0.03 })
    }

    /// What the guide must predict for a goal, if the truth is so many times what it predicts.
    fn aim(&self, goal: usize, margin: f64, error: f64) -> f64 {
        let (target, floor) = (self.targets[goal], self.floors[0][goal]);
        self.floors[1][goal] + (target * (1.0 - margin) - floor).max(0.1 * (target - floor)) / error
    }

    /// The aims at which simulation would meet the targets. A goal whose blocking is known only roughly takes the guide's error
    /// over them all, as far as its own interval allows.
    fn corrected(&self, predicted: &[f64], found: &Assessment) -> Vec<f64> {
        let above = |side: usize, goal: usize, value: f64| {
            (value - self.floors[side][goal]).max(0.0) / self.targets[goal] + 0.02
        };
        let sum = |of: &dyn Fn(usize) -> f64| (0..predicted.len()).map(of).sum::<f64>();
        let common = sum(&|goal| above(0, goal, found.seen[goal].value)) / sum(&|goal| above(1, goal, predicted[goal]));
        let aim = |goal: usize| {
            let Interval { value, low, high, .. } =
                found.seen[goal].map(|seen| above(0, goal, seen) / above(1, goal, predicted[goal]));
            let is_known = self.needs_proof && high < 1.3 * value && found.seen[goal].value > 0.3 * self.targets[goal];
            let aim =
                self.aim(goal, self.margin(found, goal), if is_known { value } else { common.max(low).min(high) });
            // Far from the target, the error says little of what it will be there.
            aim.min(predicted[goal].sqrt().max(predicted[goal] + 0.1).min(0.9).max(2.0 * self.targets[goal]))
        };
        (0..predicted.len()).map(aim).collect()
    }
}
