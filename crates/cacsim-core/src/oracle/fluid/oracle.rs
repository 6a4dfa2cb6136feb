//! The true loss as an oracle.

use std::sync::Arc;

use super::importance_sampling::Measure;
use super::lattice::Lattice;
use super::solver::{quick_bound, to_precision, with_effort};
use crate::oracle::loss::{Loss, TrueLoss};
use crate::oracle::options::Options;
use crate::oracle::traits::Built;
use crate::oracle::{Buffer, Estimate, LossOracle, Mix, Oracle};
use crate::stats::Interval;
use crate::units::Fraction;

/// At each effort: the factor for how uncertain the error itself is, and the share of a guarantee that slack may cost.
const EFFORTS: [(f64, f64); 3] = [(4.0, 0.05), (1.5, 0.3), (1.0, f64::INFINITY)];

pub(super) struct Fluid {
    pub measure: Measure,
    /// The half width of the 95% interval, as a share of the value.
    pub precision: f64,
    pub by_class: bool,
    pub lattice: Lattice,
}

pub fn finite_buffer(options: &mut Options) -> Built {
    let by_class = options.parse("by_class")?.unwrap_or(false);
    build(Measure::Loss, by_class, options)
}

pub fn infinite_buffer(options: &mut Options) -> Built {
    build(Measure::Tail, false, options)
}

fn build(measure: Measure, by_class: bool, options: &mut Options) -> Built {
    let Fraction(precision) = options.parse("precision")?.unwrap_or(Fraction(0.03));
    if !(1e-3..=0.5).contains(&precision) {
        return Err("`precision` runs from 0.1% to 50%".into());
    }
    Ok(Arc::new(Fluid { measure, precision, by_class, lattice: Lattice::default() }))
}

impl Fluid {
    /// Three standard errors above each of the losses that `pick` gives, with more walks while that could cost a call.
    /// `limits` gives the values that the loss at a place is held against.
    fn safely<'a>(
        &self,
        (buffer, mix): (&Buffer, &Mix),
        pick: impl Fn(TrueLoss) -> Vec<Loss>,
        limits: impl Fn(usize) -> &'a [f64],
    ) -> Vec<f64> {
        let mut highs = Vec::new();
        for (effort, (caution, share)) in EFFORTS.into_iter().enumerate() {
            let shared =
                (self.measure == Measure::Loss).then(|| self.lattice.loss(buffer, mix, (effort + 1).min(2))).flatten();
            let losses = pick(shared.unwrap_or_else(|| with_effort(self.measure, buffer, mix, effort)));
            highs = losses
                .iter()
                .map(|loss| (loss.high(3.0) * if loss.error > 0.0 { caution } else { 1.0 }).min(1.0))
                .collect();
            // Slack costs little unless it is a fair part of a guarantee that the mix might keep.
            let matters = |(place, loss): (usize, &Loss)| {
                let is_near = |&limit: &f64| highs[place] > limit * share && loss.low(3.0) / caution <= limit;
                loss.high(3.0) > loss.value && limits(place).iter().any(is_near)
            };
            if !losses.iter().enumerate().any(matters) {
                break;
            }
        }
        highs
    }
}

impl LossOracle for Fluid {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.estimate(buffer, mix).loss.value
    }
}

impl Oracle for Fluid {
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        let TrueLoss { overall, by_class, methods } = to_precision(self.measure, buffer, mix, self.precision);
        let loss = Interval { value: overall.value, low: overall.low(1.96), high: overall.high(1.96) };
        Estimate {
            loss: loss.map(|value| value.clamp(0.0, 1.0)),
            by_class: (self.measure == Measure::Loss).then(|| by_class.iter().map(|own| own.value.min(1.0)).collect()),
            method: methods.names(),
        }
    }

    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, guarantees: &[f64]) -> f64 {
        match quick_bound(buffer, mix) {
            bound if self.measure == Measure::Loss && guarantees.iter().all(|limit| bound < 1e-3 * limit) => bound,
            _ => self.safely((buffer, mix), |found| vec![found.overall], |_| guarantees)[0],
        }
    }

    fn is_by_class(&self) -> bool {
        self.by_class
    }

    fn class_losses(&self, buffer: &Buffer, mix: &Mix, limits: &[f64]) -> Vec<f64> {
        // A call loses no more than if it sent at its peak whenever the buffer spills.
        let bound = quick_bound(buffer, mix);
        let present = mix.sources.iter().zip(mix.calls);
        let bounds: Vec<f64> =
            present.map(|(source, &calls)| f64::from(calls > 0) * bound * source.peak() / source.mean()).collect();
        if bounds.iter().zip(limits).all(|(&bound, limit)| bound < 1e-3 * limit) {
            return bounds;
        }
        self.safely((buffer, mix), |found| found.by_class, |class| &limits[class..=class])
    }

    fn is_costly(&self) -> bool {
        true
    }
}
