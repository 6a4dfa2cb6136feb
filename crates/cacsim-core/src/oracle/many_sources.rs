//! An estimate of the true loss for any mix and buffer, from the loss without a buffer and the many-sources exponent.

use std::sync::Arc;

use super::exponent::Saddle;
use super::options::Options;
use super::rate_law::Overflow;
use super::traits::Built;
use super::{Buffer, Estimate, LossOracle, Mix, Oracle};
use crate::stats::Interval;
use crate::traffic::{Source, cumulants};
use crate::units::fits;

/// The cells lost a second are d/(exp(G) − 1), with d = c − λ, and this is G.
///
/// Where little is lost, raising G by I(B) − I(0) multiplies the loss by exp(I(0) − I(B)), as the asymptotic has it.
/// Where λ is near c, it gives the loss of a diffusion, which the plain product overstates many times.
#[derive(Clone, Copy)]
pub struct Depth {
    pub value: f64,
    spare: f64,
    mean: f64,
}

impl Depth {
    pub fn of_loss(loss: f64, capacity: f64, mean: f64) -> Self {
        // At λ = c both d and G vanish, and their ratio is continuous.
        let spare = Some(capacity - mean).filter(|spare| spare.abs() > 1e-9 * capacity).unwrap_or(1e-9 * capacity);
        Self { value: (spare / (loss * mean)).max(-1.0).ln_1p(), spare, mean }
    }

    pub fn plus(self, more: f64) -> Self {
        Self { value: self.value + more, ..self }
    }

    pub fn loss(self) -> f64 {
        (self.spare / self.value.exp_m1() / self.mean).clamp(0.0, 1.0)
    }

    /// Whether λ is so near c, or past it, that a diffusion gives the exponent.
    pub fn is_diffusive(self, mix: &Mix) -> bool {
        self.spare < 1e-4 * mix.variance().sqrt() || self.spare <= 1e-9 * mix.mean()
    }

    /// What a buffer adds to G in a diffusion whose long-run variance is `alpha`.
    pub fn diffusion(self, size: f64, alpha: f64) -> f64 {
        2.0 * self.spare * size / alpha
    }
}

pub struct ManySources {
    pub depth: Depth,
    /// G without the fitted prefactor, which would distort how the loss falls from a shallow buffer to a deep one.
    pub asymptotic: Depth,
    /// F₀, which no buffer can exceed.
    pub bufferless: f64,
    /// The tilt at which the mean rate is c.
    tilt: f64,
}

impl ManySources {
    /// For a mix whose peaks do not fit.
    pub fn of(buffer: &Buffer, mix: &Mix) -> Self {
        let marginals: Vec<Source> =
            mix.sources.iter().filter(|_| mix.has_recording()).map(|source| source.marginal().clone()).collect();
        let at_one_moment = if marginals.is_empty() { *mix } else { Mix { sources: &marginals, ..*mix } };
        let bufferless = Overflow::quickly(&at_one_moment, buffer.capacity).excess / mix.mean();
        let depth = Depth::of_loss(bufferless, buffer.capacity, mix.mean());
        if depth.is_diffusive(mix) {
            let alpha = mix.sum(|source| source.chain.long_run_variance());
            let depth = depth.plus(depth.diffusion(buffer.size, alpha));
            return Self { depth, asymptotic: depth, bufferless, tilt: 0.0 };
        }
        let (empty, full) = (Saddle::of(&Buffer { size: 0.0, ..*buffer }, mix), Saddle::of(buffer, mix));
        let gain = (full.exponent - empty.exponent).max(0.0);
        // The asymptotic leaves out a prefactor. This one is fitted to random mixes, and is tested on others.
        let prefactor = 0.75 * gain.ln_1p() - 0.89 * (gain / (1.0 + empty.exponent)).ln_1p();
        Self { depth: depth.plus(gain - prefactor), asymptotic: depth.plus(gain), bufferless, tilt: empty.tilt }
    }

    pub fn loss(&self) -> f64 {
        self.depth.loss()
    }

    pub fn shares(&self, mix: &Mix) -> Vec<f64> {
        shares(mix, self.tilt)
    }
}

/// Each class's own loss as a multiple of the overall one. A full buffer spills in proportion to the rates of the
/// moment, which are taken as those under the tilt.
pub fn shares(mix: &Mix, tilt: f64) -> Vec<f64> {
    let above = cumulants::tilt_index(tilt).clamp(1, cumulants::TILTS - 2) + 1;
    let step = cumulants::tilt(above) - cumulants::tilt(above - 2);
    let rate = |source: &Source| source.mean() + (source.cumulant(above, 0) - source.cumulant(above - 2, 0)) / step;
    let swell = mix.sum(rate) / mix.mean();
    let share = |(source, &calls): (&Source, &u32)| if calls > 0 { rate(source) / source.mean() / swell } else { 0.0 };
    mix.sources.iter().zip(mix.calls).map(share).collect()
}

struct ManySourcesOracle {
    by_class: bool,
}

pub fn oracle(options: &mut Options) -> Built {
    Ok(Arc::new(ManySourcesOracle { by_class: options.parse("by_class")?.unwrap_or(false) }))
}

impl LossOracle for ManySourcesOracle {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        if fits(mix.peak(), buffer.capacity) { 0.0 } else { ManySources::of(buffer, mix).loss() }
    }
}

impl Oracle for ManySourcesOracle {
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        let (loss, by_class) =
            (Interval::around(self.loss(buffer, mix), 0.0), Some(self.class_losses(buffer, mix, &[])));
        Estimate { loss, by_class, method: "formula".into(), precision: None }
    }

    fn is_by_class(&self) -> bool {
        self.by_class
    }

    fn class_losses(&self, buffer: &Buffer, mix: &Mix, _: &[f64]) -> Vec<f64> {
        if fits(mix.peak(), buffer.capacity) {
            return vec![0.0; mix.calls.len()];
        }
        let estimate = ManySources::of(buffer, mix);
        estimate.shares(mix).into_iter().map(|share| (share * estimate.loss()).min(1.0)).collect()
    }
}
