//! The results of a study of blocking.

mod figures;
mod summary;
mod tables;

use super::{Report, page};
use crate::sim::Policy;
use crate::study::blocking::{Blocking, Found, Point};

/// A study with its findings, and the ways to look things up in them.
#[derive(Clone, Copy)]
struct Outcome<'a> {
    study: &'a Blocking,
    found: &'a Found,
}

pub fn report(study: &Blocking, found: &Found) -> Report {
    let outcome = Outcome { study, found };
    Report {
        findings: outcome.findings(),
        warnings: found.warnings.clone(),
        sheets: vec![outcome.sheet()],
        texts: outcome.tables(),
        figures: outcome.figures(),
        network: Some(page::Network::new(study, found, outcome.worst_pairs())),
    }
}

impl<'a> Outcome<'a> {
    /// The place of all calls in lists by class.
    fn all(self) -> usize {
        self.study.scenario.classes.len()
    }

    /// Each point's place, policy and load.
    fn points(self) -> impl Iterator<Item = (usize, &'a Policy, f64, &'a Point)> {
        self.study
            .grid()
            .zip(&self.found.points)
            .enumerate()
            .map(|(place, ((policy, load), point))| (place, policy, load, point))
    }

    fn point(self, policy: usize, load: usize) -> &'a Point {
        &self.found.points[self.study.place(policy, load)]
    }

    /// The place and value of the load that single pictures show, which is the replay's.
    fn featured(self) -> (usize, f64) {
        (self.found.replay.load, self.study.loads[self.found.replay.load])
    }

    /// The calls offered and blocked between each pair, all classes together.
    fn by_pair(self, point: &Point) -> Vec<crate::stats::Tally> {
        let demands = &self.study.scenario.demands;
        let mut pairs = vec![Default::default(); demands.pairs.len()];
        demands.list.iter().zip(&point.demands).for_each(|(demand, ratio)| pairs[demand.pair as usize] += ratio.total);
        pairs
    }
}
