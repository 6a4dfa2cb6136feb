//! How probabilities are written for people.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, rounded};

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Percent,
    Powers,
}

impl Notation {
    /// In percent, unless that would be mostly zeros.
    pub fn suiting(values: impl IntoIterator<Item = f64>) -> Self {
        let least = values.into_iter().map(f64::abs).filter(|&value| value > 0.0).reduce(f64::min);
        if least.is_none_or(|least| least >= 1e-5) { Self::Percent } else { Self::Powers }
    }

    /// `1.23% ± 0.04` or `3.1e-6 ± 4e-7`; both ends where it is lopsided, and the bound where nothing was seen.
    pub fn interval(self, Interval { value, low, high, .. }: Interval) -> String {
        if high.is_nan() || high == low || value.is_nan() {
            return self.value(value, 3);
        }
        // Enough digits for the nearer end to differ from the value.
        let nearer = [high - value, value - low].into_iter().filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min);
        let digits = |of: f64| (of.abs().log10().floor() - nearer.log10().floor() + 1.0).min(7.0) as usize;
        let (shown, end) = (self.value(value, digits(value).max(3)), |end| self.value(end, digits(end).max(2)));
        match value {
            0.0 => format!("0 (< {})", end(high)),
            _ if low == 0.0 || high - value > 1.2 * (value - low) || value - low > 1.2 * (high - value) => {
                format!("{shown} ({} to {})", end(low), end(high))
            }
            _ => format!("{shown} ± {}", self.bare((high - value).max(value - low), 2)),
        }
    }

    fn value(self, value: f64, digits: usize) -> String {
        match self {
            _ if value == 0.0 || value.is_nan() => brief(value),
            Self::Percent => format!("{}%", self.bare(value, digits)),
            Self::Powers => self.bare(value, digits),
        }
    }

    fn bare(self, value: f64, digits: usize) -> String {
        match self {
            Self::Percent => rounded(100.0 * value, digits).to_string(),
            Self::Powers => format!("{:e}", rounded(value, digits)),
        }
    }
}

/// For a sentence.
pub fn probability(interval: Interval) -> String {
    Notation::suiting([interval.value]).interval(interval)
}

/// A share of cells, which is always in powers of ten.
pub fn loss_ratio(interval: Interval) -> String {
    Notation::Powers.interval(interval)
}

pub fn share(value: f64) -> String {
    Notation::suiting([value]).value(value, 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_an_interval_differ_from_its_value() {
        let shown = |value, low, high| probability(Interval::new(value, low, high));
        assert_eq!(shown(0.1012, 0.1008, 0.1021), "10.12% (10.08% to 10.21%)");
        assert_eq!(shown(0.0683, 0.0674, 0.0692), "6.83% ± 0.09");
        assert_eq!(shown(1.0, 0.9973, 1.0), "100% (99.7% to 100%)");
        assert_eq!(shown(0.0, 0.0, 2.66e-5), "0 (< 0.0027%)");
        assert_eq!(shown(3.1e-6, 0.0, 9.3e-6), "3.1e-6 (0 to 9.3e-6)");
    }
}
