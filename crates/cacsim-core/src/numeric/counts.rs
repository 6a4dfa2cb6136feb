//! Laws of counts, built outwards from the mode so that neither factorials nor far tails overflow.

/// Terms this far below the mode are left out.
const NEGLIGIBLE: f64 = 1e-200;

/// Probabilities of the counts `first`, `first + 1`, and so on.
#[derive(Clone, Debug)]
pub struct CountLaw {
    pub first: usize,
    pub probabilities: Vec<f64>,
}

impl CountLaw {
    pub fn binomial(n: u32, p: f64) -> Self {
        let n = n as usize;
        if p >= 1.0 {
            return Self { first: n, probabilities: vec![1.0] };
        }
        let odds = p / (1.0 - p);
        Self::from_ratios((((n + 1) as f64 * p) as usize).min(n), |k| (n - k) as f64 / (k + 1) as f64 * odds)
    }

    pub fn poisson(mean: f64) -> Self {
        Self::from_ratios(mean as usize, |k| mean / (k + 1) as f64)
    }

    /// `ratio(k)` is Pr(k + 1) / Pr(k).
    fn from_ratios(mode: usize, ratio: impl Fn(usize) -> f64) -> Self {
        let mut probabilities = Vec::with_capacity(128);
        let (mut first, mut term) = (mode, 1.0);
        while first > 0 && term > NEGLIGIBLE {
            first -= 1;
            term /= ratio(first);
            probabilities.push(term);
        }
        probabilities.reverse();
        let (mut k, mut term) = (mode, 1.0);
        while term > NEGLIGIBLE {
            probabilities.push(term);
            term *= ratio(k);
            k += 1;
        }
        let total: f64 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|p| *p /= total);
        Self { first, probabilities }
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        self.probabilities.iter().enumerate().map(|(i, &p)| (self.first + i, p))
    }

    /// The law of the sum of two independent counts.
    pub fn plus(&self, other: &Self) -> Self {
        let mut probabilities = vec![0.0; self.probabilities.len() + other.probabilities.len() - 1];
        for (i, p) in self.probabilities.iter().enumerate() {
            for (sum, q) in probabilities[i..].iter_mut().zip(&other.probabilities) {
                *sum += p * q;
            }
        }
        while probabilities.pop_if(|p| *p < NEGLIGIBLE).is_some() {}
        Self { first: self.first + other.first, probabilities }
    }

    /// E(N − k)⁺.
    pub fn excess_over(&self, k: usize) -> f64 {
        self.terms().rev().take_while(|&(n, _)| n > k).fold(0.0, |sum, (n, p)| sum + (n - k) as f64 * p)
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, Discrete};

    use super::*;

    #[test]
    fn far_tails_keep_their_digits() {
        let reference = Binomial::new(0.1, 100_000).unwrap();
        let law = CountLaw::binomial(100_000, 0.1);
        let (k, p) = law.terms().find(|&(k, _)| k == 11_200).unwrap();
        assert!(p < 1e-30 && (p.ln() - reference.ln_pmf(k as u64)).abs() < 1e-8);
    }

    #[test]
    fn poisson_counts_add() {
        let sum = CountLaw::poisson(1.5).plus(&CountLaw::poisson(2.0));
        assert!((sum.excess_over(30) / CountLaw::poisson(3.5).excess_over(30) - 1.0).abs() < 1e-12);
        assert_eq!(CountLaw::poisson(0.0).probabilities, [1.0]);
    }
}
