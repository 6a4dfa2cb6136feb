//! Classes of calls, and how long their calls last.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::Source;
use crate::numeric::{Rng, exponential};

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// As declared to admission control.
    pub source: Source,
    /// As sent.
    pub actual: Source,
    /// The highest cell loss ratio allowed, end to end.
    pub guarantee: f64,
    pub holding: Holding,
    pub bidirectional: bool,
    /// What losing one call costs.
    pub worth: f64,
    /// In seconds: the most that a path's delays may come to, with the time to send a full buffer at each hop.
    pub max_delay: Option<f64>,
    /// Where a policy pre-empts, a call may end those of a lower one.
    pub priority: i32,
    pub retry: Option<Retry>,
    /// The callers of each demand. Without it, they are countless.
    pub population: Option<u32>,
}

/// What a blocked caller does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Retry {
    /// The chance of another try.
    pub probability: f64,
    /// The mean of the exponential wait before it, in seconds.
    pub after: f64,
}

impl Retry {
    /// The mean number of further tries, if all are blocked.
    pub fn further_tries(self) -> f64 {
        self.probability / (1.0 - self.probability)
    }
}

impl Class {
    /// Whether what became of earlier calls has an effect on the calls that come.
    pub fn has_callers(&self) -> bool {
        self.retry.is_some() || self.population.is_some()
    }

    /// The calls a second of a demand that offers so many Erlangs, while some of its callers are in a call or wait to
    /// try again. An idle one calls at the rate that would carry those Erlangs if no call were blocked.
    #[inline]
    pub fn call_rate(&self, erlangs: f64, engaged: u32) -> f64 {
        let idle = |callers: u32| f64::from(callers.saturating_sub(engaged)) / (f64::from(callers) - erlangs);
        erlangs / self.holding.mean() * self.population.map_or(1.0, idle)
    }
}

/// The law of a call's duration, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holding {
    Exponential { mean: f64 },
    Deterministic { mean: f64 },
    Lognormal { mean: f64, cv: f64 },
    Pareto { mean: f64, shape: f64 },
}

impl Holding {
    pub fn mean(self) -> f64 {
        let (Self::Exponential { mean }
        | Self::Deterministic { mean }
        | Self::Lognormal { mean, .. }
        | Self::Pareto { mean, .. }) = self;
        mean
    }

    pub fn has_heavy_tail(self) -> bool {
        matches!(self, Self::Pareto { .. } | Self::Lognormal { cv: 1.0.., .. })
    }

    pub fn draw(self, rng: &mut Rng) -> f64 {
        self.draw_weighted(0.0, rng)
    }

    /// The time left to a call found in progress: a uniform part of a duration weighted by its length.
    pub fn draw_residual(self, rng: &mut Rng) -> f64 {
        match self {
            Self::Exponential { .. } => self.draw(rng),
            _ => self.draw_weighted(1.0, rng) * rng.random::<f64>(),
        }
    }

    /// Draws from the density times duration^`power`.
    fn draw_weighted(self, power: f64, rng: &mut Rng) -> f64 {
        match self {
            Self::Exponential { mean } => mean * exponential(rng),
            Self::Deterministic { mean } => mean,
            Self::Lognormal { mean, cv } => {
                let variance = (cv * cv).ln_1p();
                mean * ((power - 0.5) * variance + variance.sqrt() * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            Self::Pareto { mean, shape } => mean * (shape - 1.0) / shape * (exponential(rng) / (shape - power)).exp(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Seed;
    use crate::stats::mean_and_error;

    #[test]
    fn durations_and_residuals_have_the_means_of_renewal_theory() {
        let mut rng = Seed(1).rng();
        for (holding, cv_squared) in [
            (Holding::Exponential { mean: 3.0 }, 1.0),
            (Holding::Deterministic { mean: 3.0 }, 0.0),
            (Holding::Lognormal { mean: 3.0, cv: 2.0 }, 4.0),
            (Holding::Pareto { mean: 3.0, shape: 5.0 }, 1.0 / 15.0),
        ] {
            let whole: Vec<f64> = (0..200_000).map(|_| holding.draw(&mut rng)).collect();
            let left: Vec<f64> = (0..200_000).map(|_| holding.draw_residual(&mut rng)).collect();
            for (samples, expected) in [(whole, 3.0), (left, 1.5 * (1.0 + cv_squared))] {
                let (mean, error) = mean_and_error(&samples);
                assert!((mean - expected).abs() <= 4.0 * error, "{holding:?}: {mean} for {expected}");
            }
        }
    }
}
