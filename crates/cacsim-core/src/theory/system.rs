//! Which theory describes a policy, if any.

use std::sync::Arc;

use super::formulas::Formulas;
use super::solution::{CallFlow, Solution};
use super::whole_chain::WholeChain;
use crate::routing::OptimalPolicies;
use crate::sim::{Policy, Scenario};

pub enum Theory {
    Formulas(Formulas),
    Chain(WholeChain),
    /// With the number of classes.
    Optimal(Arc<OptimalPolicies>, usize),
}

impl Theory {
    /// An exact formula, or else the whole chain, or else an approximation. Fails with the reason why none applies.
    pub fn of(scenario: &Scenario, policy: &Policy) -> Result<Self, String> {
        let (setup, routing) = (&policy.setup, &policy.routing);
        let most_candidates = setup.table.candidates.iter().map(|paths| paths.len()).max().unwrap_or(0);
        if let Some(optimal) = &policy.optimal {
            return Ok(Self::Optimal(optimal.clone(), scenario.classes.len()));
        } else if !scenario.is_steady() {
            return Err("the calls or the network change with time".into());
        } else if setup.resizing.is_some() {
            return Err("virtual paths are resized".into());
        } else if setup.is_measured() {
            return Err("admission rests on measurements".into());
        } else if !routing.goes_by_state && !routing.takes_first_feasible(most_candidates) {
            return Err(format!("the choices of `{}` may depend on more than the calls in progress", routing.name));
        }
        match Formulas::of(scenario, policy) {
            Ok(exact) if exact.is_exact() => Ok(Self::Formulas(exact)),
            rough => WholeChain::of(scenario, policy)
                .map(Self::Chain)
                .or_else(|no_chain| rough.map(Self::Formulas).map_err(|why| format!("{why}, and {no_chain}"))),
        }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self, Self::Formulas(formulas) if !formulas.is_exact())
    }

    /// Whether it is exact by a formula, and so at any load and capacity.
    pub fn is_exact_formula(&self) -> bool {
        matches!(self, Self::Formulas(formulas) if formulas.is_exact())
    }

    /// One solution, or the lower and the upper where the fixed point has two that are stable.
    pub fn solve(&self, load: f64) -> Result<Vec<Solution>, String> {
        match self {
            Self::Formulas(formulas) => formulas.solve(load),
            Self::Chain(chain) => Ok(vec![chain.solve(load)?]),
            Self::Optimal(optimal, classes) => {
                let (optimum, mut flows) = (optimal.at(load), vec![CallFlow::default(); *classes]);
                optimum.is_settled().then_some(()).ok_or("the search for the optimum stopped early")?;
                optimum.blocking().for_each(|(class, rate, blocking)| flows[class] += CallFlow::once(rate, blocking));
                Ok(vec![Solution::of(&flows, "Markov chain", true)])
            }
        }
    }
}
