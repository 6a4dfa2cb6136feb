//! What a study of blocking compares: every policy at every load.

use std::sync::Arc;

use cacsim_core::oracle::Oracle;
use cacsim_core::sim::{Policy, Replication, Scenario};
use cacsim_core::traffic::Class;
use cacsim_core::units::fits;

use super::measure::RunPlan;
use crate::study::{PolicyChoice, Size};

pub struct Blocking {
    pub scenario: Arc<Scenario>,
    pub choices: Vec<PolicyChoice>,
    pub policies: Vec<Arc<Policy>>,
    pub loads: Vec<f64>,
    pub audit: bool,
    pub bound: bool,
    /// Whether each point is also run with each link down.
    pub outages: bool,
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

    /// Whether no cell can be lost: calls send evenly, and every policy sets aside the most that each can send.
    pub fn sets_peaks_aside(&self) -> bool {
        self.policies.iter().all(|policy| self.covers_peaks(policy))
    }

    /// The same of one policy.
    pub fn covers_peaks(&self, policy: &Policy) -> bool {
        let covers = |oracle: &dyn Oracle| {
            let is_covered =
                |class: &Class| oracle.allocation(&class.source).is_some_and(|rate| fits(class.actual.peak(), rate));
            self.scenario.classes.iter().all(|class| class.actual.randomness() == 0.0 && is_covered(class))
        };
        policy.setup.channels().all(|channel| covers(&*policy.setup.model(channel).oracle))
    }

    /// Whether any call can be ended for another.
    pub fn preempts(&self) -> bool {
        self.policies.iter().any(|policy| policy.preempting_classes(&self.scenario) != 0)
    }

    /// Whether blocking is not the share of callers who are lost, since they try again or are pre-empted.
    pub fn hides_losses(&self) -> bool {
        self.scenario.has_retries() || self.preempts()
    }

    /// The place of a point in the lists of a result.
    pub fn place(&self, policy: usize, load: usize) -> usize {
        policy * self.loads.len() + load
    }

    pub fn work(&self) -> Size {
        let networks = 1 + usize::from(self.outages) * self.scenario.topology.links.len();
        let (points, run) = (self.policies.len() * self.loads.len() * networks, self.run);
        let lengths = self.grid().map(|(policy, load)| self.first_replication(policy, load).length().1);
        Size {
            jobs: points * run.replications as usize,
            most_jobs: points * run.max_replications as usize,
            work: lengths.fold(0, u64::saturating_add).saturating_mul(u64::from(run.replications) * networks as u64),
            rows: points * self.scenario.demands.list.len(),
            objection_to_shards: run.precision.map(
                |_| "shards need a fixed number of replications: give `run.replications`, and not `run.precision`",
            ),
        }
    }

    pub fn highest_load(&self) -> f64 {
        self.loads.iter().copied().fold(0.0, f64::max)
    }

    /// The first replication of a policy at a load.
    pub fn first_replication(&self, policy: &Arc<Policy>, load: f64) -> Replication {
        let (scenario, calls, seed) = (self.scenario.clone(), policy.calls, self.run.seed);
        Replication {
            scenario,
            policy: policy.clone(),
            load,
            calls,
            seed,
            number: 0,
            counts_loss: false,
            down: Vec::new(),
        }
    }
}
