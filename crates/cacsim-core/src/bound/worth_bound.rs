//! The best of the bounds that can be had.

use std::sync::{Arc, OnceLock};

use super::cuts::CutBound;
use super::linear_program::LinearProgram;
use super::network::RelaxedNetwork;
use crate::admission::{AdmissionState, ClassRules, RouteTable, Setup};
use crate::limits::NODES;
use crate::network::PathRule;
use crate::numeric::Seed;
use crate::routing::OptimalPolicies;
use crate::sim::{Policy, Scenario};
use crate::states::{NetworkParts, too_many};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum BoundMethod {
    Optimum,
    Cuts,
    LinearProgram,
}

impl BoundMethod {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::Cuts => "Erlang's bound",
            Self::LinearProgram => "linear program",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct LeastLost {
    /// Of the worth offered.
    pub share: f64,
    pub method: BoundMethod,
}

/// For all policies with the same oracles, rule of admission and channels.
pub struct WorthBound {
    scenario: Arc<Scenario>,
    setup: Arc<Setup>,
    optimal: Option<Arc<OptimalPolicies>>,
    relaxed: OnceLock<RelaxedNetwork>,
}

impl WorthBound {
    /// The optimum is solved if it has at most so many states. Fails with the reason why no bound applies.
    pub fn of(scenario: &Arc<Scenario>, policy: &Policy, most_states: usize) -> Result<Self, &'static str> {
        scenario.objection_to_optimum(&policy.setup, policy.preempting_classes(scenario) != 0).map_or(Ok(()), Err)?;
        let most = policy.setup.affordable_states(most_states);
        let optimal = scenario.has_exponential_holding().then(|| free_optimum(scenario, policy, most)).flatten();
        Ok(Self { scenario: scenario.clone(), setup: policy.setup.clone(), optimal, relaxed: OnceLock::new() })
    }

    /// Those of the optimum, if it is solved.
    pub fn states(&self) -> usize {
        self.optimal.as_ref().map_or(0, |optimal| optimal.states())
    }

    /// `goes_on` is told about what part of the work is done, and may end it.
    pub fn at(&self, load: f64, goes_on: &dyn Fn(f64) -> bool) -> Option<LeastLost> {
        if let Some(optimal) = &self.optimal
            && let optimum = optimal.solve(load, goes_on)?
            && optimum.is_settled()
        {
            return Some(LeastLost { share: optimum.worth_lost(), method: BoundMethod::Optimum });
        }
        let [of_flows, of_cuts] = self.relaxations(load, goes_on)?;
        Some(if of_cuts.share > of_flows.share { of_cuts } else { of_flows })
    }

    /// A policy may gain by knowing how long its calls have lasted. Only the mean flows allow for that.
    fn relaxations(&self, load: f64, goes_on: &dyn Fn(f64) -> bool) -> Option<[LeastLost; 2]> {
        let network = self.relaxed.get_or_init(|| RelaxedNetwork::new(&self.scenario, &self.setup));
        let of_flows = LinearProgram::new(network, load).least_lost(goes_on)?;
        let is_memoryless = self.scenario.has_exponential_holding();
        let of_cuts = if is_memoryless { CutBound::new(network, load).least_lost(of_flows) } else { 0.0 };
        let share = |lost: f64| ((lost / load + network.stranded) / network.offered).min(1.0);
        Some(
            [(of_flows, BoundMethod::LinearProgram), (of_cuts, BoundMethod::Cuts)]
                .map(|(lost, method)| LeastLost { share: share(lost), method }),
        )
    }
}

/// That over all paths, and without the policy's own reserves and limits, if its states are few enough.
fn free_optimum(scenario: &Scenario, policy: &Policy, most: usize) -> Option<Arc<OptimalPolicies>> {
    let (mut setup, demands) = ((*policy.setup).clone(), &scenario.demands);
    setup.class_rules = ClassRules::default();
    // The policy's own paths mostly show already that all would be too many.
    let (own, mut admission) =
        (NetworkParts::of(&setup, demands, 0)?, AdmissionState::new(&setup.clone().into(), Seed(0)));
    too_many(&mut admission, &own.all, most, 2.0 * most as f64).is_none().then_some(())?;
    let (rule, overlay) =
        (PathRule { count: None, max_hops: NODES, ..setup.table.rule }, (*setup.table.overlay).clone());
    let table = RouteTable::new(&scenario.topology, overlay, &scenario.classes, demands, rule, false).ok()?;
    let has_all_paths = table.candidates.iter().zip(&setup.table.candidates).all(|(all, own)| all.len() == own.len());
    let is_free = policy.reservation == 0 && !setup.class_ids().any(|class| policy.setup.class_rules.binds(class));
    setup.table = table.into();
    let own = policy.optimal.clone().filter(|_| has_all_paths && is_free);
    own.or_else(|| OptimalPolicies::new(&setup.into(), demands, 0, most).ok().map(Arc::new))
}
