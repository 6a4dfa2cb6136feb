//! A plan of links, with what its simulation found.

use std::sync::Arc;

use cacsim_core::ids::DemandId;
use cacsim_core::network::Topology;
use cacsim_core::stats::Interval;

use super::assessment::Assessment;
use super::conditions::{Condition, PlanningProblem};
use super::goal::{self, Goal};
use super::ladder::Ladder;
use crate::study::blocking::Point;
use crate::study::blocking::outages::{Outage, cut_off};

/// What a plan does to one link.
pub struct Purchase {
    /// Each capacity in cells a second, and how many of it. They are fewer than none on a link that shrinks.
    pub modules: Vec<(f64, i64)>,
    pub cost: f64,
    pub is_new: bool,
}

/// The goal that a plan is least sure to meet.
pub struct HeldGoal {
    pub goal: Goal,
    pub blocking: Interval,
    pub period: usize,
    pub down: Option<usize>,
    /// Whether some outage cuts calls off, which are then held to no target.
    pub is_of_rest: bool,
}

/// One period, before and after.
pub struct PeriodOutcome {
    pub points: [Point; 2],
    pub worst_pairs: [(DemandId, Interval); 2],
    pub outages: Vec<Outage>,
}

pub struct Plan {
    /// Before and after. Both have every link, and one that is not laid has no capacity.
    pub topologies: [Topology; 2],
    /// For each link.
    pub purchases: Vec<Purchase>,
    pub periods: Vec<PeriodOutcome>,
    /// With every link up, and with one down.
    pub held: [Option<HeldGoal>; 2],
}

impl Plan {
    /// `chance` widens the lower ends of the intervals, where the goals are so many that some would seem missed.
    pub(super) fn of(
        problem: &PlanningProblem,
        found: Assessment,
        before: Vec<Point>,
        chance: f64,
    ) -> Result<Self, String> {
        let planned = problem.networks(&problem.topology(&found.rungs))?;
        let held = [false, true].map(|is_down| {
            let all = problem.goals().zip(&found.seen);
            let all = Vec::from_iter(all.filter(|((condition, _), _)| {
                condition.down.is_some() == is_down && problem.applies(condition, &found.rungs)
            }));
            let widened = |seen: &Interval| {
                Interval::new(seen.value, (seen.value - chance * (seen.value - seen.low)).max(0.0), seen.high)
            };
            let (place, goal, blocking) =
                goal::most_doubted(all.iter().map(|&((_, goal), seen)| (goal, widened(seen))))?;
            let (&Condition { period, down, .. }, is_of_rest) =
                (all[place].0.0, all.iter().any(|each| each.0.0.is_of_rest));
            Some(HeldGoal { goal: goal.clone(), blocking, period, down, is_of_rest })
        });
        let (mut periods, mut before) = (Vec::<PeriodOutcome>::new(), before.into_iter());
        for (condition, point) in
            problem.conditions.iter().zip(found.points).filter_map(|(condition, point)| Some((condition, point?)))
        {
            if let (Some(link), Some(period)) = (condition.down, periods.last_mut()) {
                let (scenario, policy) = &planned[condition.period];
                period.outages.push(Outage { link, point, cuts_off: !cut_off(scenario, policy, link).is_empty() });
            } else if let Some(before) = before.next() {
                let worst_pairs = [&before, &point]
                    .map(|point| goal::worst_pair(point, &problem.study.periods[condition.period].scenario));
                periods.push(PeriodOutcome { points: [before, point], worst_pairs, outages: Vec::new() });
            }
        }
        let purchase = |(ladder, &rung): (&Arc<Ladder>, &i64)| Purchase {
            modules: ladder.modules(rung),
            cost: ladder.at(rung).1,
            is_new: !ladder.is_laid() && rung > 0,
        };
        Ok(Self {
            topologies: [&vec![0; found.rungs.len()], &found.rungs].map(|rungs| problem.topology(rungs)),
            purchases: problem.ladders.iter().zip(&found.rungs).map(purchase).collect(),
            periods,
            held,
        })
    }

    /// The place of the period in which all calls together are blocked most, before (0) or after (1).
    pub fn worst_period(&self, side: usize) -> usize {
        let blocking = |period: &usize| self.periods[*period].points[side].overall().value;
        (0..self.periods.len()).max_by(|a, b| blocking(a).total_cmp(&blocking(b))).unwrap_or(0)
    }
}
