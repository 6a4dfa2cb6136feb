//! The true loss of a fluid buffer fed by Markov sources: solved for small mixes, sampled for the rest.

mod eigen;
#[cfg(test)]
mod tests;
mod walks;

use std::sync::Arc;

use super::options::Options;
use super::rate_law::Overflow;
use super::traits::Built;
use super::{Buffer, Estimate, LossOracle, Mix, Oracle};
use crate::stats::Interval;
use crate::units::{Fraction, fits};
use walks::Walker;

/// The most states solved by eigenvectors, whose cost is cubic: for one result, and for one of thousands.
const MOST_STATES: usize = 500;
const MOST_STATES_IN_BULK: usize = 128;
/// Doubles hold the eigenvector solution down to here.
const LEAST_SOLVED: f64 = 1e-20;
/// The walks taken at each level of effort.
const WALKS: [u64; 4] = [128, 1024, 8192, 65_536];
pub const HIGHEST_EFFORT: usize = WALKS.len() - 1;
/// The transitions allowed for each walk asked for, and for a result of stated precision.
const STEPS_PER_WALK: u64 = 2_000;
const MOST_STEPS: u64 = 300_000_000;

/// What is asked of the buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    /// The share of cells that a buffer of size B loses.
    Loss,
    /// The probability that an infinite buffer holds more than B.
    Tail,
}

#[derive(Clone, Debug)]
pub struct TrueLoss {
    pub loss: f64,
    /// The standard error.
    pub error: f64,
    /// The loss ratio of each class's own cells.
    pub by_class: Vec<f64>,
    pub method: Method,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Exact,
    Eigenvectors,
    Walks,
    /// The walks did not end, so the value is an upper bound.
    Bound,
}

impl TrueLoss {
    fn alike(loss: f64, mix: &Mix, method: Method) -> Self {
        Self {
            loss,
            error: if method == Method::Bound { loss } else { 0.0 },
            by_class: vec![loss; mix.calls.len()],
            method,
        }
    }
}

/// The true loss, by more walks the higher the `effort`. The same arguments always give the same value.
pub fn true_loss(buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    with_effort(Measure::Loss, buffer, mix, effort)
}

/// A cheap upper bound on the loss: Chernoff's, on the bufferless E(rate − c)⁺/λ.
pub fn quick_bound(buffer: &Buffer, mix: &Mix) -> f64 {
    if fits(mix.peak(), buffer.capacity) {
        return 0.0;
    }
    // x⁺ ≤ exp(θx − 1)/θ for any θ. The best θ for a Gaussian overshoots a skewed rate, so smaller ones are tried too.
    let gaussian = (buffer.capacity - mix.mean()).max(0.0) / mix.variance();
    let bound = |theta: f64| {
        let ln_mgf = mix.sum(|source| {
            let states = source.chain.rates.iter().zip(&source.chain.stationary);
            states.map(|(rate, p)| p * (theta * rate).exp()).sum::<f64>().ln()
        });
        (ln_mgf - theta * buffer.capacity - 1.0).exp() / theta / mix.mean()
    };
    [1.0, 0.6, 0.35, 0.2].into_iter().map(|share| bound(share * gaussian)).fold(1.0, f64::min)
}

fn with_effort(measure: Measure, buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    solved(measure, buffer, mix, MOST_STATES_IN_BULK).unwrap_or_else(|| {
        let mut walker = Walker::new(measure, buffer, mix);
        walker.walk(WALKS[effort], WALKS[effort] * STEPS_PER_WALK);
        walker.result().unwrap_or_else(|| bound(measure, buffer, mix))
    })
}

fn to_precision(measure: Measure, buffer: &Buffer, mix: &Mix, precision: f64) -> TrueLoss {
    solved(measure, buffer, mix, MOST_STATES).unwrap_or_else(|| {
        let mut walker = Walker::new(measure, buffer, mix);
        let (mut walks, mut most_steps) = (4096, MOST_STEPS);
        while walker.walk(walks, most_steps)
            && let so_far = walker.result()
            && so_far.as_ref().is_none_or(|so_far| 1.96 * so_far.error > precision * so_far.loss)
        {
            walks += walks / 4;
            // A wider interval will do for a loss that no guarantee could notice.
            most_steps = if so_far.is_some_and(|so_far| so_far.loss < 1e-15) { MOST_STEPS / 50 } else { MOST_STEPS };
        }
        walker.result().unwrap_or_else(|| bound(measure, buffer, mix))
    })
}

fn solved(measure: Measure, buffer: &Buffer, mix: &Mix, most_states: usize) -> Option<TrueLoss> {
    let lowest = mix.sum(|source| source.chain.rates.iter().copied().fold(f64::INFINITY, f64::min));
    if fits(mix.peak(), buffer.capacity) {
        Some(TrueLoss::alike(0.0, mix, Method::Exact))
    } else if measure == Measure::Tail && mix.overloads(buffer.capacity) {
        Some(TrueLoss::alike(1.0, mix, Method::Exact))
    } else if fits(buffer.capacity, lowest) {
        Some(always_full(buffer, mix))
    } else {
        eigen::solve(measure, buffer, mix, most_states).filter(|solution| solution.loss >= LEAST_SOLVED)
    }
}

/// Where even the lowest rate fills the link, the classes share the loss as they would without a buffer.
fn always_full(buffer: &Buffer, mix: &Mix) -> TrueLoss {
    let mut exact = TrueLoss::alike(1.0 - buffer.capacity / mix.mean(), mix, Method::Exact);
    if mix.classes().count() > 1 {
        let mut walker = Walker::new(Measure::Loss, &Buffer { size: 0.0, ..*buffer }, mix);
        walker.walk(WALKS[2], MOST_STEPS);
        if let Some(bufferless) = walker.result() {
            exact.by_class = bufferless.by_class;
        }
    }
    exact
}

fn bound(measure: Measure, buffer: &Buffer, mix: &Mix) -> TrueLoss {
    let bufferless = || Overflow::of(mix, buffer.capacity).excess / mix.mean();
    TrueLoss::alike(if measure == Measure::Loss { bufferless() } else { 1.0 }, mix, Method::Bound)
}

struct Fluid {
    measure: Measure,
    /// The half width of the 95% interval, as a share of the value.
    precision: f64,
}

pub fn finite_buffer(options: &mut Options) -> Built {
    build(Measure::Loss, options)
}

pub fn infinite_buffer(options: &mut Options) -> Built {
    build(Measure::Tail, options)
}

fn build(measure: Measure, options: &mut Options) -> Built {
    let Fraction(precision) = options.parse("precision")?.unwrap_or(Fraction(0.03));
    if !(1e-3..=0.5).contains(&precision) {
        return Err("`precision` runs from 0.1% to 50%".into());
    }
    Ok(Arc::new(Fluid { measure, precision }))
}

impl LossOracle for Fluid {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.estimate(buffer, mix).loss.value
    }
}

impl Oracle for Fluid {
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        let TrueLoss { loss, error, method, .. } = to_precision(self.measure, buffer, mix, self.precision);
        let sampled = Interval::around(loss, 1.96 * error).map(|value| value.clamp(0.0, 1.0));
        match method {
            Method::Exact => Estimate { loss: sampled, method: "exact" },
            Method::Eigenvectors => Estimate { loss: sampled, method: "eigenvectors" },
            Method::Walks => Estimate { loss: sampled, method: "backward walks" },
            Method::Bound => Estimate { loss: Interval { high: loss, ..sampled }, method: "upper bound" },
        }
    }

    /// Three standard errors above the estimate, and more where few walks make the error itself uncertain.
    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, guarantees: &[f64]) -> f64 {
        const MARGINS: [f64; 3] = [4.0, 1.5, 1.0];
        let tightest = guarantees.iter().copied().fold(1.0, f64::min);
        if self.measure == Measure::Loss
            && let bound = quick_bound(buffer, mix)
            && bound < 1e-3 * tightest
        {
            return bound;
        }
        let mut high = 1.0;
        for (effort, margin) in MARGINS.into_iter().enumerate() {
            let TrueLoss { loss, error, method, .. } = with_effort(self.measure, buffer, mix, effort);
            high = match method {
                Method::Exact | Method::Eigenvectors => return loss,
                Method::Bound => loss,
                Method::Walks => (loss + 3.0 * error) * margin,
            };
            // Slack here costs little unless it is a fair part of a guarantee that the mix might keep.
            let might_keep = |guarantee: f64| method == Method::Bound || (loss - 3.0 * error) / margin <= guarantee;
            if !guarantees.iter().any(|&guarantee| high > guarantee * [0.05, 0.3, 1.0][effort] && might_keep(guarantee))
            {
                break;
            }
        }
        high.min(1.0)
    }

    fn is_costly(&self) -> bool {
        true
    }
}
