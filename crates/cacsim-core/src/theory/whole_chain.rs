//! The whole Markov chain of a small network, under a policy that goes by the state alone.

use super::part_chain::PartChain;
use super::policy_moves::PolicyMoves;
use super::solution::{CallFlow, Solution};
use crate::admission::AdmissionState;
use crate::limits::THEORY_STATES;
use crate::numeric::Seed;
use crate::sim::{Policy, Scenario};
use crate::states::{NetworkParts, Part, StateSpace, StateWalker, too_many};
use crate::traffic::{Class, Holding};

pub struct WholeChain {
    classes: Vec<Class>,
    parts: Vec<(Part, StateSpace)>,
    is_engset: bool,
}

impl WholeChain {
    /// For a steady load on fixed capacities, under formulas. Fails with the reason.
    pub fn of(scenario: &Scenario, policy: &Policy) -> Result<Self, String> {
        let (setup, classes) = (&policy.setup, &scenario.classes);
        let most = setup.affordable_states(THEORY_STATES);
        let too_large = || format!("the Markov chain is too large for its limit of {most} states");
        let parts = NetworkParts::of(setup, &scenario.demands, policy.reservation).ok_or_else(too_large)?.all;
        let (mut admission, mut moves) = (AdmissionState::new(setup, Seed(0)), PolicyMoves::new(scenario, policy));
        // The calls on a single route settle to a law that does not depend on that of their holding times.
        let is_one_route = |part: &Part| {
            part.routes.len() <= 1 && part.streams.iter().all(|stream| classes[stream.class].retry.is_none())
        };
        let is_exponential = |part: &Part| {
            part.routes.iter().all(|route| matches!(classes[route.class].holding, Holding::Exponential { .. }))
        };
        if !parts.iter().all(|part| is_one_route(part) || is_exponential(part)) {
            return Err("the Markov chain needs exponential holding times".into());
        }
        if too_many(&mut admission, &parts, most, 2.0 * most as f64).is_some() {
            return Err(too_large());
        } else if !parts.iter().all(|part| moves.knows_victims(part)) {
            return Err("which call is pre-empted depends on the order in which the calls came".into());
        }
        let (is_engset, mut left) = (parts.iter().all(is_one_route) && scenario.has_callers(), most);
        let explore = |part: Part| {
            let arrive = |walker: &mut StateWalker, stream, counts: &mut [u32]| moves.arrive(walker, stream, counts);
            let space = StateWalker::new(&mut admission, &part).explore(part.streams.len(), left, arrive)?;
            left -= space.states();
            Some((part, space))
        };
        let parts = parts.into_iter().map(explore).collect::<Option<_>>().ok_or_else(too_large)?;
        Ok(Self { classes: classes.clone(), parts, is_engset })
    }

    pub fn solve(&self, load: f64) -> Result<Solution, String> {
        let mut flows = vec![CallFlow::default(); self.classes.len()];
        for (part, space) in &self.parts {
            let of_streams = PartChain::new(&self.classes, part, space, load).solve()?;
            part.streams.iter().zip(of_streams).for_each(|(stream, flow)| flows[stream.class] += flow);
        }
        Ok(Solution::of(&flows, if self.is_engset { "Engset" } else { "Markov chain" }, true))
    }
}
