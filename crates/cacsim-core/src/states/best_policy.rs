//! The choices that lose the least worth in the long run, by policy iteration (Howard, "Dynamic Programming and Markov
//! Processes").

use super::space::StateSpace;
use crate::markov::{MarkovChain, Rates};

/// A policy is the best once no other choice would change any state's cost a second by this share of its scale.
const SETTLED: f64 = 1e-5;
/// Each policy is evaluated to this share of what the last one could still gain, within these bounds.
const SHARE: f64 = 0.1;
const TOLERANCES: [f64; 2] = [1e-6, 0.03];
const LAST_TOLERANCE: f64 = 1e-8;
const MOST_POLICIES: i32 = 60;
/// The rounds of one evaluation, times the moves of the chain.
const MOST_WORK: usize = 2_000_000_000;
const MOST_ROUNDS: usize = 3_000;

/// Calls that may take any of some routes.
pub struct OfferedCalls<'a> {
    /// A second.
    pub rate: f64,
    pub worth: f64,
    pub routes: &'a [usize],
}

/// In its space of states, the kinds of arrival are the routes.
pub struct DecisionProblem<'a> {
    pub space: &'a StateSpace,
    /// For each route, the rate at which one call ends.
    pub ending: Vec<f64>,
    pub streams: Vec<OfferedCalls<'a>>,
}

pub struct BestPolicy {
    /// For each state, the worth that is still to be lost, less that from the likeliest state.
    pub values: Vec<f64>,
    /// For each stream.
    pub blocking: Vec<f64>,
    pub likeliest: usize,
    /// If not, the search stopped early, and neither the policy nor its blocking can be trusted.
    pub is_settled: bool,
}

impl StateSpace {
    /// What one more call on a route adds to the worth that will be lost; `None` if it is not feasible.
    #[inline]
    pub fn cost(&self, values: &[f64], state: usize, route: usize) -> Option<f64> {
        Some(values[self.after_arrival(state, route)?] - values[state])
    }

    /// The first of the cheapest routes and its cost, unless that is more than the call is worth.
    #[inline]
    pub fn cheapest(&self, values: &[f64], state: usize, routes: &[usize], worth: f64) -> Option<(usize, f64)> {
        let costs = routes.iter().filter_map(|&route| Some((route, self.cost(values, state, route)?)));
        costs.reduce(|best, next| if next.1 < best.1 { next } else { best }).filter(|best| best.1 <= worth)
    }
}

impl DecisionProblem<'_> {
    /// It starts from the myopic policy. `goes_on` is told about what part of the work is done, and may end it.
    pub fn solve(&self, goes_on: &dyn Fn(f64) -> bool) -> Option<BestPolicy> {
        let (states, streams) = (self.space.states(), self.streams.len());
        let (mut values, mut law, mut gap, mut tolerance) = (vec![0.0; states], None, 1.0, TOLERANCES[1]);
        for policies in 0.. {
            goes_on(1.0 - 0.85f64.powi(policies)).then_some(())?;
            let is_best = gap <= SETTLED && tolerance <= SETTLED;
            let is_last = is_best || policies == MOST_POLICIES;
            // Policies that are all evaluated roughly may go round in a circle.
            let roughest = TOLERANCES[1] * 0.7f64.powi(policies);
            tolerance = if is_last { LAST_TOLERANCE } else { (SHARE * gap).min(roughest).max(TOLERANCES[0]) };
            let next = self.choices(&values);
            let next_of = |state: usize| self.streams.iter().zip(&next[state * streams..]);
            let mut chain = MarkovChain::new(self.rates(&next), law.take());
            let rounds = (MOST_WORK / (1 + chain.moves())).min(MOST_ROUNDS);
            let blocking = chain.settle_law(tolerance, rounds, |chain| self.blocking(chain, &next));
            if is_last {
                let likeliest = chain.chances().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(state, _)| state);
                let is_settled = is_best && blocking.is_some();
                return Some(BestPolicy { values, blocking: self.blocking(&chain, &next), likeliest, is_settled });
            }
            let lost = |state: usize| next_of(state).filter(move |(_, next)| **next as usize == state);
            let costs = Vec::from_iter(
                (0..states).map(|state| lost(state).map(|(calls, _)| calls.rate * calls.worth).sum::<f64>()),
            );
            let is_evaluated = chain.settle_values(&costs, &mut values, tolerance, rounds);
            let mean: f64 = chain.chances().map(|(state, chance)| chance * costs[state]).sum();
            let gain = |state: usize| {
                let gain = |(calls, &next): (&OfferedCalls, &u32)| {
                    let now = if next as usize == state { calls.worth } else { values[next as usize] - values[state] };
                    let best = self.space.cheapest(&values, state, calls.routes, calls.worth);
                    calls.rate * (now - best.map_or(calls.worth, |best| best.1))
                };
                next_of(state).map(gain).sum::<f64>()
                    / chain.scale(state, costs[state] + mean + f64::MIN_POSITIVE.sqrt(), &values)
            };
            gap = (0..states).map(gain).fold(if is_evaluated { 0.0 } else { 2.0 * SETTLED }, f64::max);
            law = Some(chain.law);
        }
        None
    }

    /// For each state and stream, the state that follows a call. If it is refused, that is the same one.
    fn choices(&self, values: &[f64]) -> Vec<u32> {
        let next = |state: usize, calls: &OfferedCalls| {
            let best = self.space.cheapest(values, state, calls.routes, calls.worth);
            best.and_then(|(route, _)| self.space.after_arrival(state, route)).unwrap_or(state) as u32
        };
        (0..values.len()).flat_map(|state| self.streams.iter().map(move |calls| next(state, calls))).collect()
    }

    fn rates(&self, next: &[u32]) -> Rates {
        Rates::new(self.space.states(), |state, moves| {
            moves.extend(self.space.ends(state, &self.ending).map(|(next, rate)| (next as u32, rate)));
            moves.extend(
                self.streams.iter().zip(&next[state * self.streams.len()..]).map(|(calls, &next)| (next, calls.rate)),
            );
        })
    }

    fn blocking(&self, chain: &MarkovChain, next: &[u32]) -> Vec<f64> {
        let mut blocking = vec![0.0; self.streams.len()];
        for (state, chance) in chain.chances() {
            for (sum, &next) in blocking.iter_mut().zip(&next[state * self.streams.len()..]) {
                *sum += if next as usize == state { chance } else { 0.0 };
            }
        }
        blocking
    }
}
