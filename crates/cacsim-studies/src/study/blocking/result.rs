//! Runs a study of blocking, and gathers all that it found.

use std::sync::Arc;

use cacsim_core::audit::{ClassAudit, Truth};
use cacsim_core::bound::LeastLost;
use cacsim_core::sim::Policy;
use cacsim_core::theory::{Solution, Theory};
use rayon::prelude::*;

use super::counted::CountedLoss;
use super::measure::{PointSetting, measure};
use super::outages::{Outage, cut_off, failing_links};
use super::point::Point;
use super::replay::{self, Replay};
use super::study::Blocking;
use super::warnings;
use crate::study::{Halt, Runner};

/// Each list holds load after load within policy after policy.
pub struct BlockingResult {
    pub points: Vec<Point>,
    /// For each class, then for all calls. Empty without an audit.
    pub audits: Vec<Vec<ClassAudit>>,
    /// The same for the count of lost cells, with an empty list for each point if there was none.
    pub counted: Vec<Vec<CountedLoss>>,
    /// The solutions, or why there is none.
    pub theory: Vec<Result<Vec<Solution>, String>>,
    /// The least worth that any policy could lose, or why no bound applies. Empty unless it was asked for.
    pub bounds: Vec<Result<LeastLost, &'static str>>,
    /// With each link down. They are empty unless that was asked for.
    pub outages: Vec<Vec<Outage>>,
    pub replay: Replay,
    pub warnings: Vec<String>,
}

impl Blocking {
    pub fn compute(&self, runner: &Runner) -> Result<BlockingResult, Halt> {
        let scenario = &self.scenario;
        let truth = self.audit.then(|| Truth::new(&scenario.classes));
        let setting = |(index, (policy, load)): (usize, _)| PointSetting {
            recorded_calls: replay::HORIZON,
            ..PointSetting::new(index.to_string(), scenario, policy, load)
        };
        let mut settings: Vec<PointSetting> = self.grid().enumerate().map(setting).collect();
        let (intact, links) =
            (settings.len(), if self.outages { failing_links(&scenario.topology, scenario) } else { Vec::new() });
        for (index, (policy, load)) in self.grid().enumerate() {
            let without = |&link: &usize| PointSetting {
                down: vec![link],
                ..PointSetting::new(format!("{index}-{link}"), scenario, policy, load)
            };
            settings.extend(links.iter().map(without));
        }
        let mut points = measure(runner, &settings, &self.run, truth.as_ref())?;
        let (mut failed, mut outages) = (points.split_off(intact).into_iter(), Vec::new());
        for policy in &self.policies {
            let cutting =
                Vec::from_par_iter(links.par_iter().map(|&link| (link, !cut_off(scenario, policy, link).is_empty())));
            let outage = |(&(link, cuts_off), point)| Outage { link, point, cuts_off };
            outages
                .extend(self.loads.iter().map(|_| cutting.iter().zip(failed.by_ref()).map(outage).collect::<Vec<_>>()));
        }
        let audits = truth.map_or(Vec::new(), |truth| {
            points
                .par_iter()
                .zip(&settings)
                .map(|(point, setting)| point.audit(&truth, &setting.policy.setup))
                .collect()
        });
        let bounds = if self.bound { self.bounds(&self.loads, runner)? } else { Vec::new() };
        let solve = |policy: &Arc<Policy>| {
            let theory = Theory::of(scenario, policy);
            self.loads.iter().map(move |&load| theory.as_ref().map_err(String::clone)?.solve(load))
        };
        let (replay, theory) = rayon::join(
            || Replay::record(self, &points, runner.case),
            || self.policies.par_iter().flat_map_iter(solve).collect(),
        );
        let counted = self.grid().zip(&points).map(|((policy, _), point)| self.counted(policy, point)).collect();
        Ok(BlockingResult {
            warnings: warnings::of(self, &points),
            replay,
            points,
            audits,
            counted,
            outages,
            theory,
            bounds,
        })
    }
}
