//! The least worth that one link loses, if each call takes a fixed width of it.

use crate::numeric::erlang_b;
use crate::states::{DecisionProblem, OfferedCalls, StateSpace};

/// So much is taken off a solution, to be safely below the true one.
const MARGIN: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub struct PooledCalls {
    pub width: f64,
    pub holding: f64,
    pub worth: f64,
    pub erlangs: f64,
}

#[derive(Clone, PartialEq)]
pub struct PooledLink {
    pub capacity: f64,
    pub streams: Vec<PooledCalls>,
}

/// About the logarithm of the load that is lost, where the load offered is normal. It only ranks cuts.
pub fn ln_overflow(load: f64, variance: f64, capacity: f64) -> f64 {
    let spare = (capacity - load) / variance.sqrt();
    // The density over the distribution function, which is right at 0 and in both tails.
    let ln_hazard = if spare > 0.0 {
        -spare * spare / 2.0 - 0.92 + 0.69 * (-1.6 * spare).exp()
    } else {
        ((spare * spare + 2.55).sqrt() / 2.0 - spare / 2.0).ln()
    };
    if variance > 0.0 { variance.ln() / 2.0 + ln_hazard } else { f64::NEG_INFINITY }
}

impl PooledLink {
    fn sum(&self, of: impl Fn(&PooledCalls) -> f64) -> f64 {
        self.streams.iter().map(|calls| calls.erlangs * of(calls)).sum()
    }

    /// The worth a second.
    pub fn offered(&self) -> f64 {
        self.sum(|calls| calls.worth / calls.holding)
    }

    /// About the logarithm of the worth a second that it loses. It is no bound.
    pub fn ln_guess(&self) -> f64 {
        let load = self.sum(|calls| calls.width);
        let guess = ln_overflow(load, self.sum(|calls| calls.width * calls.width), self.capacity)
            + (self.offered() / load).ln();
        if self.streams.is_empty() { f64::NEG_INFINITY } else { guess }
    }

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
        if is_erlang || size > *states_left as f64 {
            plain
        } else {
            self.solve(&kinds, &routes, states_left).map_or(plain, |lost| lost.max(plain))
        }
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
    fn solve(&self, kinds: &[(f64, f64)], routes: &[usize], states_left: &mut usize) -> Option<f64> {
        let space = StateSpace::explore(kinds.len(), kinds.len(), 2 * *states_left, |kind, counts| {
            counts[kind] += 1;
            counts.iter().zip(kinds).map(|(&calls, kind)| f64::from(calls) * kind.0).sum::<f64>() <= self.capacity
        })?;
        *states_left = states_left.saturating_sub(space.states());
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
