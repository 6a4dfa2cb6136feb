//! The results of a study of blocking.

mod bottlenecks;
mod figures;
mod summary;
pub mod tables;

use cacsim_core::sim::Policy;

use super::{Report, page};
use crate::study::blocking::{Blocking, BlockingResult, Point};

/// A study with its findings, and the ways to look things up in them.
#[derive(Clone, Copy)]
struct BlockingReport<'a> {
    study: &'a Blocking,
    found: &'a BlockingResult,
}

pub fn report(study: &Blocking, found: &BlockingResult) -> Report {
    let report = BlockingReport { study, found };
    Report {
        findings: report.findings(),
        warnings: found.warnings.clone(),
        gist: report.gist(),
        text_tables: [report.text_table()].into_iter().chain(report.bottleneck_table(report.rivals()[0])).collect(),
        tables: report.tables(),
        texts: Vec::new(),
        map: None,
        figures: report.figures(),
        network: (!found.replay.replays.is_empty())
            .then(|| page::NetworkView::new(study, found, report.rivals()[0], report.worst_pairs())),
    }
}

impl<'a> BlockingReport<'a> {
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
            .map(|(place, ((policy, load), point))| (place, &**policy, load, point))
    }

    fn point(self, policy: usize, load: usize) -> &'a Point {
        &self.found.points[self.study.place(policy, load)]
    }

    /// The place and value of the load that single pictures show, which is the replay's.
    fn featured(self) -> (usize, f64) {
        (self.found.replay.load, self.study.loads[self.found.replay.load])
    }

    /// The calls offered and blocked between each pair, all classes together.
    fn by_pair(self, point: &Point) -> Vec<cacsim_core::stats::Tally> {
        let demands = &self.study.scenario.demands;
        let mut pairs = vec![Default::default(); demands.pairs.len()];
        point.demands.with_calls().for_each(|(demand, tally)| pairs[demands.list[demand].pair as usize] += tally);
        pairs
    }
}
