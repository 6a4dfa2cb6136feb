//! The tail of a mix's rate, from Lugannani and Rice, "Saddle Point Approximation for the Distribution of the Sum of
//! Independent Random Variables", with Daniels's correction where the rate moves in equal steps.

use statrs::function::erf::erfc;

use super::Mix;
use crate::traffic::{Chain, Source};
use crate::units::RATE_TOLERANCE;

pub struct SaddlePoint {
    /// Pr(rate > c)
    pub probability: f64,
    /// E(rate − c)⁺
    pub excess: f64,
    tilt: f64,
    /// Every rate that the mix can have is its lowest plus a multiple of this. 0 if there is no such step.
    span: f64,
}

impl SaddlePoint {
    pub fn of(mix: &Mix, capacity: f64) -> Self {
        let (span, lowest) = (span(mix), mix.sum(|source| range(&source.chain)[0]));
        let steps = ((capacity * (1.0 + RATE_TOLERANCE) - lowest) / span).floor();
        let edge = if span > 0.0 { lowest + (steps + 0.5) * span } else { capacity };
        let (spare, deviation) = (edge - mix.mean(), mix.variance().sqrt());
        let normal = |x: f64| (erfc(x / 2f64.sqrt()) / 2.0, (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt());
        if spare < 0.01 * deviation {
            // The saddle point fails at the mean, where Edgeworth's series is at its best.
            let (x, skewness) = (spare / deviation, mix.sum(third_moment) / deviation.powi(3));
            let (tail, density) = normal(x);
            return Self {
                probability: (tail + density * skewness / 6.0 * (x * x - 1.0)).clamp(0.0, 1.0),
                excess: deviation * density - (capacity - mix.mean()) * tail,
                tilt: 0.0,
                span,
            };
        } else if edge >= mix.peak() {
            return Self { probability: 0.0, excess: 0.0, tilt: f64::INFINITY, span };
        }
        let (tilt, [ln_mgf, _, variance]) = solve(mix, edge);
        let w = (2.0 * (tilt * edge - ln_mgf)).sqrt();
        let (u, (tail, density)) = (tilt * variance.sqrt(), normal(w));
        let stepped = if span > 0.0 { (tilt * span / 2.0).sinh() / (tilt * span / 2.0) } else { 1.0 };
        let probability = (tail + density * (1.0 / (u * stepped) - 1.0 / w)).max(0.0);
        let past_edge = density * (1.0 / (tilt * u) - spare / w.powi(3)) - spare * (tail - density / w);
        Self { probability, excess: (past_edge + (edge - capacity) * probability).max(0.0), tilt, span }
    }

    /// Whether the finer classes blur the steps of each coarser one, and no single call counts for much.
    pub fn is_smooth(&self, mix: &Mix) -> bool {
        let class = |(source, calls): (&Source, u32)| {
            let [low, high] = range(&source.chain);
            (high - low, f64::from(calls) * tilted(&source.chain, self.tilt)[2], source.chain.states() > 2)
        };
        let mut classes: Vec<_> = mix.classes().map(class).filter(|class| class.0 > 0.0).collect();
        classes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // About the share of the tail that lies within one unit of rate of its start.
        let (hazard, mut finer) = (self.tilt.max(1.0 / mix.variance().sqrt()), 0f64);
        let is_blurred = classes.iter().all(|&(swing, variance, has_levels)| {
            let blur = if has_levels { (finer + variance).sqrt() / 2.0 } else { finer.sqrt() };
            finer += variance;
            // A Gaussian blur would damp the steps by exp(−2π²(blur/swing)²). One of few calls damps them less.
            let ripple = swing * hazard * (-8.0 * (blur / swing).powi(2)).exp();
            swing <= 1.5 * blur || swing <= 1.001 * self.span || ripple < 0.02
        });
        is_blurred && classes.last().is_some_and(|widest| finer >= 4.0 * widest.0 * widest.0)
    }
}

/// The tilt at which the mean rate is `rate`, by Newton's method within a bracket, and the sums of [`tilted`] there.
fn solve(mix: &Mix, rate: f64) -> (f64, [f64; 3]) {
    let (mut low, mut high, mut tilt) = (0.0, f64::INFINITY, 0.8 * (rate - mix.mean()) / mix.variance());
    let mut rounds = 0..200;
    loop {
        let sums = mix.classes().fold([0.0; 3], |sums, (source, calls)| {
            let own = tilted(&source.chain, tilt);
            std::array::from_fn(|part| sums[part] + f64::from(calls) * own[part])
        });
        if (sums[1] - rate).powi(2) < 1e-9 * sums[2] || rounds.next().is_none() {
            return (tilt, sums);
        }
        *(if sums[1] < rate { &mut low } else { &mut high }) = tilt;
        let next = tilt - (sums[1] - rate) / sums[2];
        tilt = if next > low && next < high.min(4.0 * tilt) { next } else { low.midpoint(high).min(4.0 * tilt) };
    }
}

fn third_moment(source: &Source) -> f64 {
    let states = source.chain.rates.iter().zip(&source.chain.stationary);
    states.map(|(rate, share)| share * (rate - source.mean()).powi(3)).sum()
}

fn range(chain: &Chain) -> [f64; 2] {
    chain.rates.iter().fold([f64::INFINITY, 0.0], |[low, high], &rate| [low.min(rate), high.max(rate)])
}

/// By Euclid's algorithm. A step finer than a thousandth of the largest is as none.
fn span(mix: &Mix) -> f64 {
    let steps = || {
        mix.classes().flat_map(|(source, _)| source.chain.rates.iter().map(|rate| (rate - source.chain.rates[0]).abs()))
    };
    let largest = steps().fold(0.0, f64::max);
    let common = |mut a: f64, mut b: f64| {
        while b > 1e-7 * largest {
            (a, b) = (b, (a - b * (a / b + 0.5).floor()).abs());
        }
        Some(a).filter(|&a| a == 0.0 || a > 1e-3 * largest)
    };
    steps().try_fold(0.0, common).unwrap_or(0.0)
}

/// With each state's odds multiplied by exp(θ × its rate): the logarithm of their sum, and the rate's mean and variance.
fn tilted(chain: &Chain, theta: f64) -> [f64; 3] {
    let top = range(chain)[1];
    let sums = chain.rates.iter().zip(&chain.stationary).fold([0.0; 3], |sums, (&rate, &p)| {
        let (weight, below) = (if rate == top { p } else { p * (theta * (rate - top)).exp() }, top - rate);
        [sums[0] + weight, sums[1] + weight * below, sums[2] + weight * below * below]
    });
    let below = sums[1] / sums[0];
    [theta * top + sums[0].ln(), top - below, sums[2] / sums[0] - below * below]
}
