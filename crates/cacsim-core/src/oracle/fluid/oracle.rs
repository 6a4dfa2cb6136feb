//! The true loss as an oracle.

use std::sync::Arc;

use super::bufferless::quick_bound;
use super::importance_sampling::Measure;
use super::lattice::Lattice;
use super::scaled::is_of_two_states;
use super::solver::{to_precision, with_effort};
use crate::oracle::loss::{Loss, TrueLoss};
use crate::oracle::many_sources::ManySources;
use crate::oracle::options::Options;
use crate::oracle::traits::Built;
use crate::oracle::{Buffer, Estimate, LossOracle, Mix, Oracle};
use crate::stats::Interval;
use crate::traffic::Source;
use crate::units::{Fraction, fits};

/// At each effort, the factor for how uncertain the error itself is.
const CAUTION: [f64; 3] = [4.0, 1.5, 1.0];
/// A margin of safety below this share of a guarantee is left out, so that F stays an estimate.
const NEEDLESS_MARGIN: f64 = 0.05;
/// Where a bound on the loss is below this share of every guarantee, a rough estimate will do.
const FAR_BELOW: f64 = 1e-3;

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
    /// Each of the losses that `pick` gives. One that is near a guarantee gets more walks, and then three standard
    /// errors and all its doubt on top. `limits` gives the values that the loss at a place is held against.
    fn safely<'a>(
        &self,
        (buffer, mix): (&Buffer, &Mix),
        pick: impl Fn(TrueLoss) -> Vec<Loss>,
        limits: impl Fn(usize) -> &'a [f64],
    ) -> Vec<f64> {
        let mut taken = Vec::new();
        for (effort, caution) in CAUTION.into_iter().enumerate() {
            let shared =
                (self.measure == Measure::Loss).then(|| self.lattice.loss(buffer, mix, (effort + 1).min(2))).flatten();
            let losses = pick(shared.unwrap_or_else(|| with_effort(self.measure, buffer, mix, effort)));
            let take = |(place, loss): (usize, &Loss)| {
                let high = (loss.high(3.0) * if loss.error > 0.0 { caution } else { 1.0 }).min(1.0);
                let matters = |&limit: &f64| {
                    high - loss.value > NEEDLESS_MARGIN * limit && loss.low(3.0) / caution <= limit
                        || (loss.value..high).contains(&limit)
                };
                if limits(place).iter().any(matters) { high } else { loss.value.min(1.0) }
            };
            taken = losses.iter().enumerate().map(take).collect();
            if taken.iter().zip(&losses).all(|(&taken, loss)| taken <= loss.value) {
                break;
            }
        }
        taken
    }

    /// Several classes make thousands of mixes, most of them light. Those get the many-sources estimate.
    fn may_estimate(&self, buffer: &Buffer, mix: &Mix) -> bool {
        self.measure == Measure::Loss
            && mix.classes().count() > 1
            && is_of_two_states(mix)
            && !fits(mix.peak(), buffer.capacity)
    }
}

impl LossOracle for Fluid {
    /// Where only bounds can be had, the upper one.
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        let Interval { value, high, .. } = self.estimate(buffer, mix).loss;
        if value.is_nan() { high } else { value }
    }
}

impl Oracle for Fluid {
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        let TrueLoss { overall, by_class, methods } = to_precision(self.measure, buffer, mix, self.precision);
        let loss = Interval { value: overall.known(), low: overall.low(1.96), high: overall.high(1.96) };
        let lacks_cells = mix.classes().any(|(source, _)| source.randomness() > 0.0);
        Estimate {
            loss: loss.map(|value| value.clamp(0.0, 1.0)),
            by_class: (self.measure == Measure::Loss)
                .then(|| by_class.iter().map(|own| own.known().clamp(0.0, 1.0)).collect()),
            method: methods.names() + if lacks_cells { ", without the cell scale" } else { "" },
            precision: Some(self.precision),
        }
    }

    fn blind_spot(&self, source: &Source) -> Option<&'static str> {
        (source.randomness() > 0.0).then_some(
            "the `fluid` model takes the Poisson cells of a `poisson`, `ipp` or `mmpp` source for an even flow, and so misses what they lose by \
             queueing; the audit and `study: cells` count that too",
        )
    }

    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, guarantees: &[f64]) -> f64 {
        let bound = quick_bound(buffer, mix);
        if self.may_estimate(buffer, mix) && guarantees.iter().all(|limit| bound < FAR_BELOW * limit) {
            return ManySources::of(buffer, mix).loss().min(bound);
        }
        self.safely((buffer, mix), |found| vec![found.overall], |_| guarantees)[0]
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
        if self.may_estimate(buffer, mix) && bounds.iter().zip(limits).all(|(&bound, limit)| bound < FAR_BELOW * limit)
        {
            let estimate = ManySources::of(buffer, mix);
            return estimate
                .shares(mix)
                .iter()
                .zip(bounds)
                .map(|(share, bound)| bound.min(share * estimate.loss()))
                .collect();
        }
        self.safely((buffer, mix), |found| found.by_class, |class| &limits[class..=class])
    }

    fn is_costly(&self) -> bool {
        true
    }
}
