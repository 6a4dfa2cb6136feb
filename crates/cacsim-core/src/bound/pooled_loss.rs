//! The least worth that a pooled link loses.

use super::occupancy;
use super::pooled_link::{PooledCalls, PooledLink};
use crate::numeric::erlang_b;
use crate::states::{DecisionProblem, OfferedCalls, StateSpace};

/// So much is taken off a solution, to be safely below the true one.
const MARGIN: f64 = 1e-4;
/// The bound by occupancy takes about as long as a solution over so many states. More states are not solved.
pub const MOST_STATES: usize = 15_000;

impl PooledLink {
    /// The worth a second that it must lose. It takes the states that it solves off `states_left`.
    pub fn least_lost(&self, states_left: &mut usize) -> f64 {
        let mut kinds: Vec<(f64, f64)> = Vec::new();
        let kind_of = |calls: &PooledCalls| {
            let kind = (calls.width, calls.holding);
            kinds.iter().position(|&known| known == kind).unwrap_or_else(|| {
                kinds.push(kind);
                kinds.len() - 1
            })
        };
        let routes: Vec<usize> = self.streams.iter().map(kind_of).collect();
        let plain = kinds.iter().map(|&kind| self.of_one_kind(kind)).fold(self.of_mean_flows(), f64::max);
        let is_erlang = kinds.len() <= 1 && self.streams.iter().all(|calls| calls.worth == self.streams[0].worth);
        let size: f64 = (1..).zip(&kinds).map(|(n, (width, _))| (self.capacity / width + 1.0) / f64::from(n)).product();
        if is_erlang || size.min(MOST_STATES as f64) > *states_left as f64 {
            return plain;
        }
        let solved = (size <= MOST_STATES as f64).then(|| self.solve(&kinds, &routes)).flatten();
        *states_left -= (size as usize).min(MOST_STATES);
        plain.max(solved.unwrap_or_else(|| occupancy::least_lost(self)))
    }

    /// By Erlang's formula, as if the other calls were not there and these were all of the least worth.
    fn of_one_kind(&self, (width, holding): (f64, f64)) -> f64 {
        let own = || self.streams.iter().filter(|calls| (calls.width, calls.holding) == (width, holding));
        let (erlangs, worth) =
            (own().map(|calls| calls.erlangs).sum::<f64>(), own().map(|calls| calls.worth).fold(f64::MAX, f64::min));
        let circuits = self.capacity / width;
        let is_idle = circuits > erlangs + 40.0 * erlangs.sqrt() + 200.0;
        if is_idle { 0.0 } else { erlangs / holding * worth * erlang_b(erlangs, circuits as u32) }
    }

    /// The calls that are worth most for their width come first, and the rest do not fit even on average.
    fn of_mean_flows(&self) -> f64 {
        let (mut streams, mut left) = (self.streams.clone(), self.capacity);
        streams.sort_by(|a, b| (b.worth / b.holding / b.width).total_cmp(&(a.worth / a.holding / a.width)));
        let lost = |calls: PooledCalls| {
            let carried = calls.erlangs.min(left.max(0.0) / calls.width);
            left -= carried * calls.width;
            (calls.erlangs - carried) * calls.worth / calls.holding
        };
        streams.into_iter().map(lost).sum()
    }

    /// Under the best rule of admission. The calls of a kind have one width and one holding time.
    fn solve(&self, kinds: &[(f64, f64)], routes: &[usize]) -> Option<f64> {
        let space = StateSpace::explore(kinds.len(), kinds.len(), 4 * MOST_STATES, |kind, counts| {
            counts[kind] += 1;
            counts.iter().zip(kinds).map(|(&calls, kind)| f64::from(calls) * kind.0).sum::<f64>() <= self.capacity
        })?;
        let offered = |(calls, routes): (&PooledCalls, _)| OfferedCalls {
            rate: calls.erlangs / calls.holding,
            worth: calls.worth,
            routes,
        };
        let streams = self.streams.iter().zip(routes.chunks(1)).map(offered).collect();
        let problem =
            DecisionProblem { space: &space, ending: kinds.iter().map(|kind| 1.0 / kind.1).collect(), streams };
        let best = problem.solve(&|_| true).filter(|best| best.is_settled)?;
        let lost =
            problem.streams.iter().zip(best.blocking).map(|(calls, blocking)| calls.rate * calls.worth * blocking);
        Some((1.0 - MARGIN) * lost.sum::<f64>())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::Seed;

    #[test]
    fn the_bound_by_occupancy_lies_below_the_optimum_and_near_it_for_like_calls() {
        let mut rng = Seed(1).rng();
        for case in 0..40 {
            let (capacity, is_alike) = (rng.random_range(8.0..25.0), case % 4 == 0);
            let mut calls = |_| {
                let [width, holding] = [4.0, 3.0].map(|most| if is_alike { 1.0 } else { rng.random_range(1.0..most) });
                let erlangs = capacity / width * rng.random_range(0.2..0.6);
                PooledCalls { width, holding, worth: rng.random_range(1.0..5.0), erlangs }
            };
            let link = PooledLink { capacity, streams: (0..2 + case % 2).map(&mut calls).collect() };
            let kinds = Vec::from_iter(link.streams.iter().map(|calls| (calls.width, calls.holding)));
            let ratio = occupancy::least_lost(&link) / link.solve(&kinds, &[0, 1, 2][..kinds.len()]).unwrap();
            assert!(ratio <= 1.0 + 2.0 * MARGIN && (ratio > 0.98 || !is_alike), "case {case}: {ratio}");
        }
    }
}
