//! The formulas of Gelenbe, Mang and Önvural, "Diffusion Based Statistical Call Admission Control in ATM".
//! Numbers are the paper's.

use std::f64::consts::TAU;

use super::rate_law::Overflow;
use super::{Buffer, Mix};
use crate::traffic::Source;

/// Section 2's equivalent bandwidth, solved for the loss.
pub fn ce(buffer: &Buffer, mix: &Mix) -> f64 {
    let z = mix.decay_rate(buffer.capacity);
    if z.is_finite() { (-z * buffer.size).exp() } else { 0.0 }
}

/// (1)
pub fn cg(buffer: &Buffer, mix: &Mix) -> f64 {
    (-(buffer.capacity - mix.mean()).powi(2) / (2.0 * mix.variance())).exp() / TAU.sqrt()
}

/// Section 2.1.
pub fn min_ce_cg(buffer: &Buffer, mix: &Mix) -> f64 {
    ce(buffer, mix).min(cg(buffer, mix))
}

/// (2)
pub fn gaussian_bound(buffer: &Buffer, mix: &Mix) -> f64 {
    cg(buffer, mix) * mix.variance().sqrt() / mix.mean()
}

/// (39)
pub fn cdf1(buffer: &Buffer, mix: &Mix) -> f64 {
    cg(buffer, mix) * (gamma(buffer, mix) * buffer.size).exp()
}

/// (40)
pub fn cdf2(buffer: &Buffer, mix: &Mix) -> f64 {
    gaussian_bound(buffer, mix) * (gamma(buffer, mix) * buffer.size).exp()
}

/// (19), with E\[H\] from (17).
pub fn fbdcle(buffer: &Buffer, mix: &Mix) -> f64 {
    let (lambda, c) = (mix.mean(), buffer.capacity);
    let mu = lambda - c;
    let (time_empty, time_full) = (1.0 / lambda, 1.0 / c / -(-lambda / c).exp_m1() - 1.0 / lambda);
    let decay = decay_to_last_cell(buffer, mix);
    let psi = -mu * time_full / ((1.0 - mu * time_empty) - (1.0 + mu * time_full) * decay);
    psi * decay * Overflow::of(mix, c).probability
}

/// (21) and (22), with their exponentials joined so that neither overflows.
pub fn ibdcle(buffer: &Buffer, mix: &Mix) -> f64 {
    let (lambda, c, gamma) = (mix.mean(), buffer.capacity, gamma(buffer, mix));
    let time_empty = 1.0 / lambda - 1.0 / c;
    let tail = decay_to_last_cell(buffer, mix) * gamma.exp_m1() / gamma / (1.0 - (lambda - c) * time_empty);
    tail * Overflow::of(mix, c).excess / lambda
}

/// γ = 2μ/α, kept finite where α is 0.
fn gamma(buffer: &Buffer, mix: &Mix) -> f64 {
    (2.0 * (mix.mean() - buffer.capacity) / mix.sum(Source::long_run_variance)).max(f64::MIN)
}

/// exp(γ(B − 1)). The model has no meaning below one cell.
fn decay_to_last_cell(buffer: &Buffer, mix: &Mix) -> f64 {
    (gamma(buffer, mix) * (buffer.size - 1.0).max(0.0)).exp()
}
