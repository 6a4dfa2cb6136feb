//! From the losses of small buffers to the loss of the real one.

use super::bank::OverflowEvidence;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    ThreePoint,
    KullbackLeibler,
}

impl Fit {
    /// The loss at the full buffer, or `None` where the fit does not fall with the buffer's size.
    pub fn extrapolate(self, seen: &OverflowEvidence, size: f64, divisors: [f64; 3]) -> Option<f64> {
        let loss = match self {
            Self::ThreePoint => three_point(seen.lost.map(|lost| lost / seen.arrived), divisors)?,
            Self::KullbackLeibler => kullback_leibler(seen, size - size / divisors[2]),
        };
        loss.is_finite().then(|| loss.min(1.0))
    }
}

/// Section IV.A: ln F(b) = ln A − ξ ln b − I·b through three points, with b in units of B.
fn three_point(losses: [f64; 3], divisors: [f64; 3]) -> Option<f64> {
    let b = divisors.map(f64::recip);
    let step = |i: usize| ((losses[i] / losses[i + 1]).ln(), (b[i + 1] / b[i]).ln(), b[i + 1] - b[i]);
    let ((fall0, ratio0, gap0), (fall1, ratio1, gap1)) = (step(0), step(1));
    let determinant = ratio0 * gap1 - ratio1 * gap0;
    let (xi, decay) = ((fall0 * gap1 - fall1 * gap0) / determinant, (ratio0 * fall1 - ratio1 * fall0) / determinant);
    // The slope is monotonic in b, so its ends settle whether it falls all the way out to B.
    let falls_at = |b: f64| xi / b + decay > 0.0;
    (falls_at(b[2]) && falls_at(1.0)).then(|| losses[2] * (xi * b[2].ln() - decay * (1.0 - b[2])).exp())
}

/// Section IV.C for a fluid, where the tail of the peaks has I = 1/(mean excess), and then F = ΦD/C, equation (4).
/// The number of cycles cancels between Φ and C.
fn kullback_leibler(seen: &OverflowEvidence, distance: f64) -> f64 {
    let full_cycles = seen.high_peaks * (-distance * seen.high_peaks / seen.peak_excess).exp();
    full_cycles * (seen.lost[0] / seen.small_overflows) / seen.arrived
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIVISORS: [f64; 3] = [20.0, 15.0, 9.0];

    #[test]
    fn a_curve_of_the_assumed_form_is_recovered() {
        let curve = |b: f64| 0.02 * b.powf(-0.3) * (-0.006 * b).exp();
        let fitted = three_point(DIVISORS.map(|k| curve(1800.0 / k)), DIVISORS).unwrap();
        assert!((fitted / curve(1800.0) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_fit_that_turns_upwards_is_no_evidence() {
        assert_eq!(three_point([1e-3, 5e-4, 4.9e-4], DIVISORS), None);
        assert_eq!(three_point([0.0; 3], DIVISORS), None);
    }
}
