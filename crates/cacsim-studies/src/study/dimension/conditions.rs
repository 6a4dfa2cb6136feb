//! All that a plan of links must meet: each goal, in each period, intact and with each link down.

use std::ops::Range;
use std::sync::Arc;

use cacsim_core::admission::Reserve;
use cacsim_core::network::Topology;
use rayon::prelude::*;

use super::goal::{self, Goal};
use super::ladder::Ladder;
use super::question::{Dimension, Network};
use crate::study::blocking::outages::{cut_off, failing_links};

pub struct Condition {
    pub period: usize,
    pub down: Option<usize>,
    /// They leave out the calls that the link's loss cuts off, since no plan could serve those.
    pub goals: Arc<[Goal]>,
    /// Whether there are such calls.
    pub is_of_rest: bool,
    /// Their places among the goals of all conditions.
    pub places: Range<usize>,
}

pub struct PlanningProblem<'a> {
    pub study: &'a Dimension,
    /// For each link.
    pub ladders: Vec<Arc<Ladder>>,
    /// Each period's intact network comes before its outages.
    pub conditions: Vec<Condition>,
}

impl<'a> PlanningProblem<'a> {
    pub fn new(study: &'a Dimension) -> Result<Self, String> {
        let (offers, mut ladders) = (&study.catalogue.links, Vec::<Arc<Ladder>>::new());
        for (link, offer) in offers.iter().enumerate() {
            let same = offers[..link].last().filter(|&last| last == offer).and(ladders.last());
            ladders.push(same.cloned().unwrap_or_else(|| Ladder::new(offer, ample(study)).into()));
        }
        let mut problem = Self { study, ladders, conditions: Vec::new() };
        let full = problem.topology(&problem.all_laid());
        for (period, (scenario, policy)) in problem.networks(&full)?.iter().enumerate() {
            let [intact, failed] = [&study.target, &study.survive].map(|target| {
                target
                    .iter()
                    .flat_map(|target| goal::goals(scenario, target, study.each_class, study.each_pair))
                    .collect::<Arc<[Goal]>>()
            });
            let links = if study.survive.is_some() { failing_links(&full, scenario) } else { Vec::new() };
            let outage = |&link: &usize| {
                let lost = cut_off(scenario, policy, link);
                let rest = || failed.iter().filter_map(|goal| goal.without(&lost)).collect();
                (Some(link), if lost.is_empty() { failed.clone() } else { rest() }, !lost.is_empty())
            };
            for (down, goals, is_of_rest) in
                [(None, intact, false)].into_iter().chain(Vec::from_par_iter(links.par_iter().map(outage)))
            {
                let first = problem.count();
                problem.conditions.push(Condition {
                    period,
                    down,
                    places: first..first + goals.len(),
                    goals,
                    is_of_rest,
                });
            }
        }
        Ok(problem)
    }

    /// The goals of all conditions.
    pub fn count(&self) -> usize {
        self.conditions.last().map_or(0, |last| last.places.end)
    }

    pub fn goals(&self) -> impl Iterator<Item = (&Condition, &Goal)> {
        self.conditions.iter().flat_map(|condition| condition.goals.iter().map(move |goal| (condition, goal)))
    }

    /// The lowest rungs at which every link is there.
    pub fn all_laid(&self) -> Vec<i64> {
        self.ladders.iter().map(|ladder| i64::from(!ladder.is_laid())).collect()
    }

    /// A link that is not laid cannot fail.
    pub fn applies(&self, condition: &Condition, rungs: &[i64]) -> bool {
        condition.down.is_none_or(|link| self.ladders[link].is_laid() || rungs[link] > 0)
    }

    /// Of plans with one price, that with less capacity counts as cheaper.
    pub fn cost_of(&self, link: usize, rung: i64) -> f64 {
        let (amount, cost) = self.ladders[link].at(rung);
        cost + 1e-12 * amount
    }

    pub fn cost(&self, rungs: &[i64]) -> f64 {
        rungs.iter().enumerate().map(|(link, &rung)| self.cost_of(link, rung)).sum()
    }

    /// A link that is not laid has a capacity of 0.
    pub fn topology(&self, rungs: &[i64]) -> Topology {
        let (mut topology, cell) = (self.study.base.scenario.topology.clone(), self.study.base.scenario.cell);
        let unit = self.study.largest_capacity();
        for ((link, ladder), &rung) in topology.links.iter_mut().zip(&self.ladders).zip(rungs) {
            link.capacity = link.capacity.map(|rate| match ladder.is_laid() {
                true if rung == 0 => rate,
                true => rate.with_cells(rate.cells_per_second(cell) + ladder.at(rung).0, cell),
                false => unit.with_cells(ladder.at(rung).0, cell),
            });
        }
        topology
    }

    /// For each period.
    pub fn networks(&self, topology: &Topology) -> Result<Vec<Network>, String> {
        let (study, choice) = (self.study, &self.study.base.choices[0]);
        study.periods.par_iter().map(|period| study.remake_for(&period.scenario, choice, topology.clone())).collect()
    }
}

/// More than any link can need.
fn ample(study: &Dimension) -> f64 {
    let base = &study.base;
    let peak = base.scenario.classes.iter().map(|class| class.source.peak()).fold(0.0, f64::max);
    let ample = 4.0 * (base.loads[0] + 100.0 + f64::from(base.choices[0].reservation)) * peak;
    let with_reserve = |reserve: &Reserve| match *reserve {
        Reserve::Rate(rate) => ample + rate,
        Reserve::Share(share) => ample / (1.0 - share).max(1e-3),
    };
    base.choices[0].class_rules.reserves.iter().flatten().map(with_reserve).fold(ample, f64::max)
}
