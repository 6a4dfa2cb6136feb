//! The results of a study of blocking.

mod bottlenecks;
mod counted;
mod figures;
mod optimum;
pub mod outages;
mod standings;
pub mod tables;
mod text_tables;

use cacsim_core::sim::Policy;

pub use counted::{LOSS_LOAD, loss_load};
use outages::OutageSet;
pub use standings::Standings;

use super::page::{NetworkView, PolicyView};
use super::{Finding, Report};
use crate::study::blocking::{Blocking, BlockingResult, Point};

/// A study with its results, and the ways to look things up in them.
#[derive(Clone, Copy)]
struct BlockingReport<'a> {
    study: &'a Blocking,
    found: &'a BlockingResult,
}

pub fn report(study: &Blocking, found: &BlockingResult) -> Report {
    let report = BlockingReport { study, found };
    let standings = Standings {
        study,
        loads: &study.loads,
        featured: report.featured().0,
        points: found.points.iter().collect(),
        audits: found.audits.iter().map(Vec::as_slice).collect(),
    };
    let (leader, policies) = (standings.field().1[0], || 0..study.policies.len());
    let survival = |policy: usize| {
        let at = |load: usize| {
            (
                study.loads[load],
                report.point(policy, load).dropped[report.all()],
                report.point(policy, load).replications(),
            )
        };
        Finding::survival(report.name(policy), (0..study.loads.len()).map(at))
            .filter(|_| !study.scenario.failures.is_empty())
    };
    let preemption = |policy: usize| {
        let at = |load: usize| {
            let (point, all) = (report.point(policy, load), report.all());
            (study.loads[load], point.preempted[all], point.total(all).offered - point.total(all).lost)
        };
        Finding::preemption(report.name(policy), (0..study.loads.len()).map(at))
            .filter(|_| study.policies[policy].preempting_classes(&study.scenario) != 0)
    };
    let theory = |policy: usize| {
        let at = |load: usize| {
            (study.loads[load], &found.theory[study.place(policy, load)], report.point(policy, load).overall())
        };
        (report.name(policy), (0..study.loads.len()).map(at).collect())
    };
    let mut findings = standings.findings();
    findings.extend(report.bound_findings());
    findings.extend(policies().filter_map(preemption));
    findings.extend(policies().filter_map(survival).chain(report.refusal_findings(leader)));
    let set = |(place, policy, load, intact): (usize, _, _, _)| OutageSet {
        scenario: &study.scenario,
        policy,
        load,
        period: "",
        intact,
        outages: &found.outages[place],
    };
    let sets = Vec::from_iter(report.points().filter(|_| study.outages).map(set));
    let featured = Vec::from_iter(sets.iter().copied().filter(|set| set.load == report.featured().1));
    findings.extend(featured.iter().flat_map(|set| set.findings()));
    findings.extend(Finding::theory(policies().map(theory)));
    let view = |policy| PolicyView {
        worst_vps: (0..study.loads.len()).map(|load| report.worst_vps(policy, load)).collect(),
        tables: report.bottleneck_table(policy).into_iter().chain([report.worst_pairs(policy)]).collect(),
    };
    let mut tables = report.tables();
    tables.extend(study.outages.then(|| outages::table(&sets)));
    Report {
        findings,
        warnings: found.warnings.clone(),
        text_tables: [report.text_table()]
            .into_iter()
            .chain(report.bottleneck_table(leader))
            .chain(featured.iter().map(|set| set.text_table()))
            .collect(),
        figures: report
            .figures(loss_load(&tables, |_| String::new(), "load"))
            .into_iter()
            .chain(outages::figure(&featured, None))
            .collect(),
        tables,
        network: (!found.replay.replays.is_empty())
            .then(|| NetworkView::new(study, found, leader, policies().map(view).collect())),
        ..Report::default()
    }
}

impl<'a> BlockingReport<'a> {
    /// The place of all calls in lists by class.
    fn all(self) -> usize {
        self.study.scenario.classes.len()
    }

    fn name(self, policy: usize) -> &'a str {
        &self.study.policies[policy].name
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
