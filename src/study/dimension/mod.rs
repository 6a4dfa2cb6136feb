//! A planner's questions: how much load, how much capacity, and how to divide it.

mod capacity;
mod division;
mod load;

use std::sync::Arc;

pub use division::Division;

use super::blocking::{Blocking, Point};
use super::{Halt, PolicyMaker, Runner};
use crate::network::Topology;
use crate::oracle::Oracles;
use crate::sim::{Policy, Scenario};
use crate::stats::Interval;
use crate::theory::Theory;

/// What a `dimension` study looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Find {
    /// The highest load that meets the target.
    #[default]
    Load,
    /// The least capacity that meets the target at each load.
    Capacity,
    /// A division of the links' capacity among the VPs that lowers blocking.
    VirtualPaths,
}

pub struct Dimension {
    pub base: Blocking,
    pub oracles: Oracles,
    pub find: Find,
    pub target: f64,
    /// Whether every class must meet the target, and not only all calls together.
    pub each_class: bool,
    /// Capacities move in whole multiples of this, in cells a second.
    pub step: f64,
}

pub struct Answer {
    pub policy: usize,
    /// The load at which a capacity was sought.
    pub load: Option<f64>,
    /// Erlangs, or the largest link's cells a second; or why the target cannot be met.
    pub found: Result<Interval, String>,
    /// Whether exact theory gave it, and not simulation.
    pub is_exact: bool,
    /// Each value that was tried in full, with its blocking, in rising order.
    pub trials: Vec<(f64, Interval)>,
}

pub enum DimensionResult {
    Answers(Vec<Answer>),
    Division(Box<Division>),
}

impl Dimension {
    pub fn run(&self, runner: &Runner) -> Result<DimensionResult, Halt> {
        let policies = 0..self.base.policies.len();
        let answers: Result<_, _> = match self.find {
            Find::Load => policies.map(|policy| load::highest(self, policy, runner)).collect(),
            Find::Capacity => {
                let cases = policies.flat_map(|policy| self.base.loads.iter().map(move |&load| (policy, load)));
                cases.map(|(policy, load)| capacity::least(self, policy, load, runner)).collect()
            }
            Find::VirtualPaths => {
                return division::search(self, runner).map(|division| DimensionResult::Division(division.into()));
            }
        };
        answers.map(DimensionResult::Answers)
    }

    /// The blocking that is held against the target. A class that saw none may still be the one that fails it.
    fn criterion(&self, point: &Point) -> Interval {
        let is_offered =
            |&class: &usize| self.base.scenario.demands.list.iter().any(|demand| demand.class.index() == class);
        let classes =
            (0..point.all()).filter(|_| self.each_class).filter(is_offered).map(|class| point.blocking(class));
        classes.fold(point.overall(), |worst, class| Interval {
            value: worst.value.max(class.value),
            low: worst.low.max(class.low),
            high: if class.high.is_nan() { 1.0 } else { worst.high.max(class.high) },
        })
    }

    /// The same without error, as a function of the load, where theory is exact.
    fn exact_criterion(&self, scenario: &Scenario, policy: &Policy) -> Option<impl Fn(f64) -> Option<f64> + use<>> {
        let (theory, each_class) = (Theory::of(scenario, policy).ok().filter(Theory::is_exact)?, self.each_class);
        Some(move |load| {
            let blocking = theory.solve(load).ok()?.remove(0).blocking;
            Some(blocking[if each_class { 0 } else { blocking.len() - 1 }..].iter().copied().fold(0.0, f64::max))
        })
    }

    /// Whether theory answers for every policy, so that no calls need be simulated.
    pub fn is_exact(&self) -> bool {
        self.base.policies.iter().all(|policy| self.exact_criterion(&self.base.scenario, policy).is_some())
    }

    /// A policy on another network.
    fn remake(&self, policy: usize, topology: Topology) -> Result<(Arc<Scenario>, Arc<Policy>), String> {
        let scenario = Scenario { topology, ..(*self.base.scenario).clone() };
        let policy = PolicyMaker::new(&scenario, &self.oracles)?.make(&self.base.choices[policy])?;
        Ok((scenario.into(), policy))
    }
}
