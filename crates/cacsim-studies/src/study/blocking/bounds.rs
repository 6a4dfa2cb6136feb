//! The least worth that any policy could lose, beside each policy at each load.

use cacsim_core::bound::{LeastLost, WorthBound};
use rayon::prelude::*;

use super::measure::CALLS_PER_STATE;
use super::study::Blocking;
use crate::study::{Halt, Runner};

/// A bound that is not the optimum takes about as long as so many calls take to simulate.
const WORK: u64 = 10_000_000;
/// Past so many states, the loads take turns, to spare memory.
const LARGE: usize = 500_000;

impl Blocking {
    /// For each policy and load, or why none applies. Policies with the same oracles, rule of admission and channels share theirs.
    pub fn bounds(&self, loads: &[f64], runner: &Runner) -> Result<Vec<Result<LeastLost, &'static str>>, Halt> {
        let key = |policy: usize| {
            let (choice, policy) = (&self.choices[policy], &self.policies[policy]);
            let preempts = policy.preempting_classes(&self.scenario) != 0;
            (&choice.oracle_choice, policy.setup.rule, choice.over, choice.resize.is_some(), preempts)
        };
        let policies = || 0..self.policies.len();
        // An optimal policy may already have the solution.
        let lender = |policy: usize| {
            policies()
                .filter(|&other| key(other) == key(policy))
                .min_by_key(|&other| self.policies[other].optimal.is_none())
        };
        let mut found = vec![Vec::new(); self.policies.len()];
        for policy in policies().filter(|&policy| lender(policy) == Some(policy)) {
            found[policy] =
                match WorthBound::of(&self.scenario, &self.policies[policy], self.choices[policy].most_states) {
                    Ok(bound) => {
                        let work = WORK.max(CALLS_PER_STATE * bound.states() as u64);
                        let at = |&load: &f64| runner.unsaved(work, |goes_on| bound.at(load, goes_on)).map(Ok);
                        let together = if bound.states() > LARGE { loads.len() } else { 1 };
                        loads.par_iter().with_min_len(together).map(at).collect::<Result<_, _>>()?
                    }
                    Err(why) => vec![Err(why); loads.len()],
                };
        }
        Ok(policies().filter_map(lender).flat_map(|policy| found[policy].clone()).collect())
    }
}
