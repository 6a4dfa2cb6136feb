//! Blocking against offered load, for each policy.

mod gauges;
mod measure;
mod point;
mod warnings;

use rayon::prelude::*;

pub use gauges::TIMELINE_BINS;
pub use measure::{RunPlan, Setting, measure};
pub use point::{Moment, Point};

use super::replay::Replay;
use super::{Halt, PolicyChoice, Runner};
use crate::audit::{ClassAudit, Truth};
use crate::sim::{Policy, Scenario};
use crate::theory::{Solution, Theory};

pub struct Blocking {
    pub scenario: Scenario,
    pub choices: Vec<PolicyChoice>,
    pub policies: Vec<Policy>,
    pub loads: Vec<f64>,
    pub audit: bool,
    pub run: RunPlan,
}

/// Each list holds load after load within policy after policy.
pub struct BlockingResult {
    pub points: Vec<Point>,
    /// For each class, then for all calls. Empty without an audit.
    pub audits: Vec<Vec<ClassAudit>>,
    /// The solutions, or why there is none.
    pub theory: Vec<Result<Vec<Solution>, String>>,
    pub replay: Replay,
    pub warnings: Vec<String>,
}

impl Blocking {
    /// The policy and load of each point.
    pub fn grid(&self) -> impl Iterator<Item = (&Policy, f64)> {
        self.policies.iter().flat_map(|policy| self.loads.iter().map(move |&load| (policy, load)))
    }

    /// The names in lists by class, which end with all calls.
    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.scenario.classes.iter().map(|class| class.name.as_str()).chain(["all"])
    }

    /// The place of a point in the lists of [`BlockingResult`].
    pub fn place(&self, policy: usize, load: usize) -> usize {
        policy * self.loads.len() + load
    }

    pub fn run(&self, runner: &Runner) -> Result<BlockingResult, Halt> {
        let scenario = &self.scenario;
        let truth = self.audit.then(|| Truth::new(&scenario.classes));
        let setting = |(index, (policy, load)): (usize, (_, _))| Setting {
            key: index.to_string(),
            scenario,
            policy,
            load,
            calls: policy.calls,
        };
        let settings: Vec<Setting> = self.grid().enumerate().map(setting).collect();
        let points = measure(runner, &settings, &self.run, truth.as_ref())?;
        let audits = truth.map_or(Vec::new(), |truth| {
            points
                .par_iter()
                .zip(&settings)
                .map(|(point, setting)| point.audit(&truth, &setting.policy.setup))
                .collect()
        });
        let solve = |policy| {
            let theory = Theory::of(scenario, policy);
            self.loads.iter().map(move |&load| theory.as_ref().map_err(String::clone)?.solve(load))
        };
        let theory = self.policies.par_iter().flat_map_iter(solve).collect();
        Ok(BlockingResult {
            replay: Replay::record(self, &points),
            warnings: warnings::of(self, &points),
            points,
            audits,
            theory,
        })
    }
}
