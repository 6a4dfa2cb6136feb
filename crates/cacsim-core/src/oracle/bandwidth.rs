//! Bandwidth: the inverse of loss.

use super::{Buffer, Mix, Oracle};

/// The least capacity from which on the loss is at most `target`; infinite if there is none.
/// `buffer_at` gives the buffer at a capacity, since one that is given as a time grows with it.
pub fn bandwidth(oracle: &dyn Oracle, buffer_at: impl Fn(f64) -> Buffer, mix: &Mix, target: f64) -> f64 {
    if mix.is_empty() {
        return 0.0;
    }
    let exceeds = |low: f64, high: f64| {
        let buffer = buffer_at(low);
        if mix.classes().any(|(source, _)| oracle.objection(&buffer, source).is_some()) {
            true
        } else if oracle.is_by_class() {
            oracle.class_losses(&buffer, mix, &vec![target; mix.calls.len()]).into_iter().any(|loss| loss > target)
        } else if oracle.is_costly() {
            oracle.loss_for_admission(&buffer, mix, &[target]) > target
        } else {
            oracle.highest_loss(&buffer, mix, high) > target
        }
    };
    // Without the peak cap, and in the slotted models, the peak may not be enough.
    let Some(enough) = (0..64).map(|doublings| mix.peak() * 2f64.powi(doublings)).find(|&c| !exceeds(c, c)) else {
        return f64::INFINITY;
    };
    let tolerance = if oracle.is_costly() { 1e-4 } else { 1e-11 };
    // Bisection from the right, which clears a span only if the loss is low all through it.
    let mut spans = vec![(mix.mean() * 1e-6, enough)];
    while let Some((low, high)) = spans.pop() {
        if exceeds(low, high) {
            if high - low <= tolerance * high {
                return high;
            }
            spans.extend([(low, low.midpoint(high)), (low.midpoint(high), high)]);
        }
    }
    0.0
}
