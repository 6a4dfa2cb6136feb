//! What the closed forms share: the peak cap, overload, and the range of a ratio.

use std::sync::Arc;

use super::options::Options;
use super::traits::Built;
use super::{Buffer, LossOracle, Mix, Oracle};
use crate::traffic::Source;
use crate::units::fits;

/// A bare formula. It is only asked where λ < c.
type Formula = fn(&Buffer, &Mix) -> f64;

/// The product of two factors.
struct ClosedForm {
    /// A factor that falls, perhaps in steps, as c grows.
    falling: Option<Formula>,
    /// A smooth factor that may rise.
    smooth: Option<Formula>,
    peak_cap: bool,
}

pub fn closed_form(options: &mut Options, formula: Formula) -> Built {
    build(options, Some(formula), None)
}

pub fn closed_form_that_may_rise(options: &mut Options, smooth: Formula, falling: Option<Formula>) -> Built {
    build(options, falling, Some(smooth))
}

fn build(options: &mut Options, falling: Option<Formula>, smooth: Option<Formula>) -> Built {
    Ok(Arc::new(ClosedForm { falling, smooth, peak_cap: options.parse("peak_cap")?.unwrap_or(true) }))
}

impl ClosedForm {
    fn capped(&self, buffer: &Buffer, mix: &Mix, smooth_factor: impl Fn(Formula) -> f64) -> f64 {
        if self.peak_cap && fits(mix.peak(), buffer.capacity) {
            0.0
        } else if mix.overloads(buffer.capacity) {
            1.0
        } else {
            let falling = self.falling.map_or(1.0, |formula| formula(buffer, mix));
            (falling * self.smooth.map_or(1.0, smooth_factor)).min(1.0)
        }
    }
}

impl LossOracle for ClosedForm {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.capped(buffer, mix, |formula| formula(buffer, mix))
    }
}

impl Oracle for ClosedForm {
    fn highest_loss(&self, buffer: &Buffer, mix: &Mix, capacity: f64) -> f64 {
        const SAMPLES: u32 = 32;
        let at = |i| {
            buffer.with_capacity(buffer.capacity + (capacity - buffer.capacity) * f64::from(i) / f64::from(SAMPLES))
        };
        self.capped(buffer, mix, |formula| (0..=SAMPLES).map(|i| formula(&at(i), mix)).fold(0.0, f64::max))
    }

    fn allocation(&self, source: &Source) -> Option<f64> {
        (self.peak_cap && source.is_steady()).then(|| source.peak())
    }
}
