//! What the fixed point expects of a plan of links under every condition, for one choice of the links that are laid.

use cacsim_core::network::Carrier;
use cacsim_core::numeric::last_true;
use cacsim_core::theory::ReducedLoad;
use rayon::prelude::*;

use super::conditions::{Condition, PlanningProblem};
use super::goal::{Slopes, predicted, slopes};

struct GuidedCondition<'a> {
    condition: &'a Condition,
    reduced_load: ReducedLoad,
    /// For each link of the topology: the guide's links that it has, each with its capacity at rung 0.
    directions: Vec<Vec<(usize, f64)>>,
    slopes: Slopes,
}

pub struct Guide<'a> {
    pub problem: &'a PlanningProblem<'a>,
    guided: Vec<GuidedCondition<'a>>,
    /// For each link, the rungs that it may have. They keep the paths as they are.
    pub ranges: Vec<[i64; 2]>,
    /// For each link, its least capacity at rung 0.
    pub given: Vec<f64>,
}

impl<'a> Guide<'a> {
    /// The links that are laid are those at a rung above 0. Without `outages`, it expects nothing to be blocked in them.
    pub fn new(problem: &'a PlanningProblem<'a>, rungs: &[i64], outages: bool) -> Result<Self, String> {
        let (study, ladders) = (problem.study, &problem.ladders);
        let rungs =
            Vec::from_iter(ladders.iter().zip(rungs).map(|(ladder, &rung)| i64::from(!ladder.is_laid() && rung > 0)));
        let networks = problem.networks(&problem.topology(&rungs))?;
        let overlay = &networks[0].1.setup.table.overlay;
        let whole = networks
            .iter()
            .zip(&study.periods)
            .map(|((scenario, policy), period)| ReducedLoad::new(scenario, policy, period.load));
        let whole = whole.collect::<Result<Vec<_>, _>>()?;
        let guided = |condition: &'a Condition| {
            let reduced_load = whole[condition.period].with_outage(condition.down)?;
            let mut directions = vec![Vec::new(); ladders.len()];
            for (index, channel) in reduced_load.channels().map(|channel| &overlay.channels[channel]).enumerate() {
                if let Carrier::Link(link) = channel.carrier {
                    directions[link].push((index, channel.capacity - ladders[link].at(rungs[link]).0));
                }
            }
            Ok(GuidedCondition { condition, reduced_load, directions, slopes: Vec::new() })
        };
        let binding = problem.conditions.par_iter().filter(|condition| {
            !condition.goals.is_empty() && problem.applies(condition, &rungs) && (outages || condition.down.is_none())
        });
        let guided: Vec<GuidedCondition> = binding.map(guided).collect::<Result<_, String>>()?;
        let spare = |link: usize| overlay.spare[link][0].min(overlay.spare[link][1]) - ladders[link].at(rungs[link]).0;
        let range = |link: usize| {
            // A link keeps some capacity of its own.
            let can_spare = |given_up: u32| ladders[link].at(given_up.into()).0 < 0.999 * spare(link);
            let given_up = if study.shrink && ladders[link].is_laid() {
                last_true(1, ladders[link].top as u32, can_spare)
            } else {
                0
            };
            let (lowest, is_used) =
                (rungs[link] - i64::from(given_up), guided.iter().any(|each| !each.directions[link].is_empty()));
            [lowest, if is_used { ladders[link].top } else { lowest }]
        };
        Ok(Self {
            problem,
            ranges: (0..ladders.len()).map(range).collect(),
            given: (0..ladders.len()).map(spare).collect(),
            guided,
        })
    }

    /// It tells what a solution costs.
    pub fn size(&self) -> usize {
        self.guided.iter().map(|guided| guided.reduced_load.size()).sum::<usize>()
            + 20 * self.ranges.len() * self.guided.len()
    }

    /// The blocking of every goal. It is 0 under a condition that does not apply.
    pub fn predict(&mut self, rungs: &[i64]) -> Vec<f64> {
        let ladders = &self.problem.ladders;
        let solve = |GuidedCondition { condition, reduced_load, directions, .. }: &mut GuidedCondition| {
            for ((directions, ladder), &rung) in directions.iter().zip(ladders).zip(rungs) {
                directions
                    .iter()
                    .for_each(|&(index, given)| reduced_load.capacities[index] = given + ladder.at(rung).0);
            }
            let least = condition.goals.iter().map(|goal| goal.target).fold(1.0, f64::min);
            reduced_load.settle_within(5e-3, 1e-3 * least);
            predicted(&condition.goals, reduced_load)
        };
        let (found, mut all) =
            (Vec::from_par_iter(self.guided.par_iter_mut().map(solve)), vec![0.0; self.problem.count()]);
        self.guided
            .iter()
            .zip(found)
            .for_each(|(guided, found)| all[guided.condition.places.clone()].copy_from_slice(&found));
        all
    }

    /// What a link was offered at the last prediction, with every link up.
    pub fn erlangs(&self, link: usize) -> f64 {
        let intact = self.guided.iter().filter(|guided| guided.condition.down.is_none());
        intact
            .flat_map(|guided| guided.directions[link].iter().map(|&(index, _)| guided.reduced_load.erlangs(index)))
            .sum()
    }

    /// Finds how the goals depend on the links, at the last prediction.
    pub fn find_slopes(&mut self) {
        let periods = &self.problem.study.periods;
        self.guided.par_iter_mut().for_each(|guided| {
            guided.slopes =
                slopes(&guided.condition.goals, &guided.reduced_load, &periods[guided.condition.period].scenario);
        });
    }

    /// For each of some rungs: how the goals' blocking would change if a link moved there from `now`, by those slopes.
    pub fn changes(&self, link: usize, now: i64, rungs: &[i64]) -> Vec<Vec<(usize, f64)>> {
        let (ladder, mut all) = (&self.problem.ladders[link], vec![Vec::new(); rungs.len()]);
        for GuidedCondition { condition, reduced_load, directions, slopes } in &self.guided {
            for &(index, given) in &directions[link] {
                let blocking = |rung: i64| reduced_load.blocking_at(index, given + ladder.at(rung).0);
                let before = blocking(now);
                for (changes, after) in all.iter_mut().zip(rungs.iter().map(|&rung| blocking(rung))) {
                    let change = |&(goal, class, slope): &(usize, usize, f64)| {
                        (condition.places.start + goal, slope * (after[class] - before[class]))
                    };
                    changes.extend(slopes[index].iter().map(change).filter(|change| change.1 != 0.0));
                }
            }
        }
        for changes in &mut all {
            changes.sort_by_key(|change| change.0);
            changes.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
        }
        all
    }

    /// The least rungs at which, under the loads of the last prediction, no link blocks more than this share of its condition's
    /// least aim.
    pub fn sized_for(&self, aims: &[f64], share: f64) -> Vec<i64> {
        let least = Vec::from_iter(
            self.guided.iter().map(|guided| aims[guided.condition.places.clone()].iter().copied().fold(1.0, f64::min)),
        );
        let size = |link: usize| {
            let ([lowest, highest], ladder) = (self.ranges[link], &self.problem.ladders[link]);
            self.guided.iter().zip(&least).fold(lowest, |rung, (guided, aim)| {
                let falls_short = |more: u32| {
                    let blocking = |&(index, given): &(usize, f64)| {
                        guided.reduced_load.blocking_at(index, given + ladder.at(rung + i64::from(more) - 1).0)
                    };
                    guided.directions[link].iter().flat_map(blocking).any(|blocking| blocking > share * aim)
                };
                rung + i64::from(last_true(1, (highest - rung) as u32, falls_short))
            })
        };
        (0..self.ranges.len()).into_par_iter().map(size).collect()
    }
}
