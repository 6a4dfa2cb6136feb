//! Simulates a plan of links under every condition, until it is shown or refuted or the runs would be too long.

use std::sync::Arc;

use cacsim_core::error::Error;
use cacsim_core::numeric::Seed;
use cacsim_core::sim::{Scenario, Span};
use cacsim_core::stats::{Interval, t_quantile};

use super::conditions::{Condition, PlanningProblem};
use super::goal::Goal;
use crate::study::blocking::{Point, PointSetting, RunPlan, measure};
use crate::study::{Halt, Runner};

/// Each longer run has so many times the calls, up to so many times those that were asked for.
const LONGER: u64 = 4;
const LONGEST: u64 = 16;
/// A default warm-up of more calls than this is cut to this share for outages, which leaves five holding times.
const LONG_WARMUP: u64 = 200_000;
const SHORT_WARMUP: f64 = 0.25;
/// A search looks at many runs, and would in the end meet a lucky one. So it wants this many half widths of room.
pub const STRICTNESS: f64 = 1.4;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Standing {
    Met,
    Undecided,
    Missed,
}

pub struct Assessment {
    pub rungs: Vec<i64>,
    /// For each condition that applies.
    pub points: Vec<Option<Point>>,
    /// For each goal. It is 0 under a condition that does not apply.
    pub seen: Vec<Interval>,
    /// The share of each one's width that the longest run would leave.
    pub narrowing: Vec<f64>,
    pub standings: Vec<Standing>,
}

pub struct Assessor<'a> {
    pub problem: &'a PlanningProblem<'a>,
    pub runner: &'a Runner<'a>,
}

impl Assessor<'_> {
    /// The calls of a replication at first, and at most. Outages are many, and most are decided by far fewer.
    fn calls(&self, condition: &Condition) -> [u64; 2] {
        let (study, calls) = (self.problem.study, self.problem.study.base.policies[0].calls);
        let Some(target) = study.survive.as_ref().filter(|_| condition.down.is_some()) else {
            return [calls, LONGEST * calls];
        };
        let enough = (5000.0 / target.least() / f64::from(study.base.run.replications)) as u64;
        // A run that is short beside its warm-up saves little, and would often have to be made again.
        let period = &study.periods[condition.period];
        let enough = enough.max(period.scenario.warmup_calls(period.load) / LONGEST);
        let (first, share) = (enough.max(calls / LONGEST).min(calls), self.problem.conditions.len() as u64);
        [first, (LONGER * LONGEST * calls / share).clamp(first, LONGER * calls)]
    }

    /// How far off a value may be by chance, in half widths of its interval, where it is one of so many.
    pub fn chance(&self) -> f64 {
        let (study, goals) = (self.problem.study, self.problem.count() as f64);
        let freedom = study.base.run.replications as usize - 1;
        if study.each_pair {
            (t_quantile(1.0 - 0.05 / goals, freedom) / t_quantile(0.975, freedom)).max(1.0)
        } else {
            1.0
        }
    }

    /// Of the `chosen` conditions, each with its calls. Each stream has other calls.
    pub fn simulate(&self, rungs: &[i64], stream: u64, chosen: &[(usize, u64)]) -> Result<Vec<Point>, Halt> {
        let (problem, base) = (self.problem, &self.problem.study.base);
        let networks = problem.networks(&problem.topology(rungs)).map_err(Error::input)?;
        let plan = rungs.iter().fold(Seed(0), |seed, &rung| seed.with(rung as u64)).0;
        let hurried = Vec::from_iter(
            networks.iter().zip(&problem.study.periods).map(|(network, period)| hurried(&network.0, period.load)),
        );
        let setting = |&(index, calls): &(usize, u64)| {
            let Condition { period, down, .. } = problem.conditions[index];
            let (key, (scenario, policy)) = (format!("{stream}/{plan:x}/{index}/{calls}"), &networks[period]);
            let scenario = hurried[period].as_ref().filter(|_| down.is_some()).unwrap_or(scenario);
            PointSetting {
                calls,
                down: Vec::from_iter(down),
                ..PointSetting::new(key, scenario, policy, problem.study.periods[period].load)
            }
        };
        let precision = base.run.precision.filter(|_| chosen.iter().all(|chosen| chosen.1 >= base.policies[0].calls));
        let run = RunPlan { seed: Seed(base.run.seed).with(stream).0, precision, ..base.run };
        measure(self.runner, &Vec::from_iter(chosen.iter().map(setting)), &run, None)
    }

    /// Unless it is `thorough`, it makes no longer runs.
    pub fn assess(&self, rungs: &[i64], stream: u64, is_thorough: bool) -> Result<Assessment, Halt> {
        let (conditions, count, chance) = (&self.problem.conditions, self.problem.count(), self.chance());
        let mut found = Assessment {
            rungs: rungs.to_vec(),
            points: conditions.iter().map(|_| None).collect(),
            seen: vec![Interval::around(0.0, 0.0); count],
            narrowing: vec![1.0; count],
            standings: vec![Standing::Met; count],
        };
        let applying = conditions.iter().enumerate().filter(|(_, condition)| self.problem.applies(condition, rungs));
        let mut open = Vec::from_iter(applying.map(|(index, condition)| (index, self.calls(condition)[0])));
        while !open.is_empty() {
            let mut is_hopeful = is_thorough;
            for (&(index, calls), point) in open.iter().zip(self.simulate(rungs, stream, &open)?) {
                let condition = &conditions[index];
                let narrowing = (calls as f64 / self.calls(condition)[1] as f64).sqrt();
                for (goal, place) in condition.goals.iter().zip(condition.places.clone()) {
                    let seen = goal.simulated(&point);
                    (found.seen[place], found.narrowing[place], found.standings[place]) =
                        (seen, narrowing, standing(goal, seen, chance));
                    // The longest run could still show it, if this one was somewhat unlucky.
                    let could_show =
                        seen.value + (STRICTNESS * narrowing - 0.5) * (seen.high - seen.value) <= goal.target;
                    is_hopeful &= found.standings[place] == Standing::Met
                        || narrowing < 1.0 && (could_show || seen.high.is_nan());
                }
                found.points[index] = Some(point);
            }
            open.retain(|&(index, _)| {
                is_hopeful && found.standings[conditions[index].places.clone()].contains(&Standing::Undecided)
            });
            open.iter_mut()
                .for_each(|(index, calls)| *calls = (LONGER * *calls).min(self.calls(&conditions[*index])[1]));
        }
        Ok(found)
    }
}

/// With a shorter warm-up, if the default would take far longer than an outage's own calls.
fn hurried(scenario: &Scenario, load: f64) -> Option<Arc<Scenario>> {
    let warmup = Some(Span::Seconds(SHORT_WARMUP * scenario.warmup_seconds(load)));
    (scenario.warmup.is_none() && scenario.warmup_calls(load) > LONG_WARMUP)
        .then(|| Scenario { warmup, ..scenario.clone() }.into())
}

fn standing(goal: &Goal, Interval { value, low, high, .. }: Interval, chance: f64) -> Standing {
    match () {
        () if value + STRICTNESS * (high - value) <= goal.target => Standing::Met,
        () if value - chance * (value - low) > goal.target => Standing::Missed,
        () => Standing::Undecided,
    }
}

impl Assessment {
    pub fn standing(&self) -> Standing {
        self.standings.iter().fold(Standing::Met, |worst, &own| if own > worst { own } else { worst })
    }
}
