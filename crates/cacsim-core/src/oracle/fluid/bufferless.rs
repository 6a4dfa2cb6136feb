//! Bounds on the loss that hold for any buffer and any source.

use crate::oracle::{Buffer, Mix};
use crate::traffic::Source;
use crate::units::fits;

/// A cheap upper bound on the loss: Chernoff's, on the bufferless E(rate − c)⁺/λ. It holds for a recording too, whose
/// fitted chain has the highest exponential moments that the recording's own peak and moments allow.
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

/// The most that a call's own loss can be beside the overall one: it sends at its peak whenever the buffer spills.
pub fn most_share(buffer: &Buffer, mix: &Mix, source: &Source) -> f64 {
    source.peak() / source.mean() * mix.mean() / buffer.capacity
}
