//! What a study of blocking compares: every policy at every load.

use std::sync::Arc;

use super::measure::RunPlan;
use crate::sim::{Policy, Replication, Scenario};
use crate::study::PolicyChoice;

pub struct Blocking {
    pub scenario: Arc<Scenario>,
    pub choices: Vec<PolicyChoice>,
    pub policies: Vec<Arc<Policy>>,
    pub loads: Vec<f64>,
    pub audit: bool,
    pub run: RunPlan,
}

impl Blocking {
    /// The policy and load of each point.
    pub fn grid(&self) -> impl Iterator<Item = (&Arc<Policy>, f64)> {
        self.policies.iter().flat_map(|policy| self.loads.iter().map(move |&load| (policy, load)))
    }

    /// The names in lists by class, which end with all calls.
    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.scenario.classes.iter().map(|class| class.name.as_str()).chain(["all"])
    }

    /// The place of a point in the lists of a result.
    pub fn place(&self, policy: usize, load: usize) -> usize {
        policy * self.loads.len() + load
    }

    pub fn highest_load(&self) -> f64 {
        self.loads.iter().copied().fold(0.0, f64::max)
    }

    /// The first replication of a policy at a load.
    pub fn first_replication(&self, policy: &Arc<Policy>, load: f64) -> Replication {
        let (scenario, calls, seed) = (self.scenario.clone(), policy.calls, self.run.seed);
        Replication { scenario, policy: policy.clone(), load, calls, seed, number: 0 }
    }
}
