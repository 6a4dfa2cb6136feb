//! The formulas of Haghighat, Faez, Khorsandi and Dehghan, "Design of New Models for Tight Upper Bound Approximation
//! of Cell Loss Ratio in ATM Networks". Numbers are the paper's.
//!
//! The paper treats one class of on-off calls. These forms reduce to its own and extend them to mixes.

use super::gelenbe::{ce as p1, cg as p4};
use super::rate_law::Overflow;
use super::{Buffer, Mix};

/// (4)
pub fn p2(buffer: &Buffer, mix: &Mix) -> f64 {
    let p1 = p1(buffer, mix);
    if p1 == 0.0 {
        return 0.0;
    }
    let (mean, peak, c) = without_steady_calls(buffer, mix);
    let rho = mean / peak;
    let (beta1, beta2) = ((1.0 - mean / c) / (1.0 - rho), rho * (peak / c - 1.0) / (1.0 - rho));
    // β₁ + β₂ = 1, so the divisor is at least β₁ but for rounding.
    beta1 * p1 / (1.0 - beta2 * p1).max(beta1)
}

/// (6)
pub fn p3(buffer: &Buffer, mix: &Mix) -> f64 {
    Overflow::of(mix, buffer.capacity).probability
}

/// (14)
pub fn p5(buffer: &Buffer, mix: &Mix) -> f64 {
    let (mean, _, c) = without_steady_calls(buffer, mix);
    p1(buffer, mix) * mean / c
}

/// (15)
pub fn p6(buffer: &Buffer, mix: &Mix) -> f64 {
    p3(buffer, mix) * p5(buffer, mix)
}

/// (10)
pub fn corrected(buffer: &Buffer, mix: &Mix) -> f64 {
    (1.04e-2 * p1(buffer, mix)).min(9.55e-3 * p3(buffer, mix)).min(7.37e-3 * p4(buffer, mix))
}

/// λ, P and c, each less the rate of the constant-rate calls.
fn without_steady_calls(buffer: &Buffer, mix: &Mix) -> (f64, f64, f64) {
    let steady = mix.steady_rate();
    (mix.mean() - steady, mix.peak() - steady, buffer.capacity - steady)
}
