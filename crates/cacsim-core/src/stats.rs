//! 95% intervals from independent replications.

use statrs::distribution::{ContinuousCDF, Gamma, Normal, StudentsT};

/// Successive calls are correlated, so they say about as much as a ninth as many independent ones.
const CALLS_PER_TRIAL: f64 = 9.0;

/// A value with its 95% interval. The bounds are NaN where there is none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
}

impl Interval {
    #[doc(hidden)]
    pub fn new(value: f64, low: f64, high: f64) -> Self {
        Self { value, low, high }
    }

    #[doc(hidden)]
    pub fn around(value: f64, half_width: f64) -> Self {
        Self { value, low: value - half_width, high: value + half_width }
    }

    /// Student's interval for the mean.
    #[doc(hidden)]
    pub fn of_mean(samples: &[f64]) -> Self {
        let (mean, error) = mean_and_error(samples);
        Self::around(mean, t_quantile(0.975, samples.len().saturating_sub(1)) * error)
    }

    #[doc(hidden)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self { value: f(self.value), low: f(self.low), high: f(self.high) }
    }

    /// Widened, so that so many such intervals all hold with a chance of 95% (Bonferroni).
    #[doc(hidden)]
    pub fn among(self, intervals: usize, replications: usize) -> Self {
        let freedom = replications.saturating_sub(1);
        let factor = t_quantile(1.0 - 0.025 / intervals.max(1) as f64, freedom) / t_quantile(0.975, freedom);
        Self { value: self.value, ..self.map(|end| self.value + factor * (end - self.value)) }
    }
}

/// The mean and its standard error.
pub fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let n = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / n;
    (mean, (samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1.0) / n).sqrt())
}

/// The quantile of Student's t; NaN without a degree of freedom.
pub fn t_quantile(probability: f64, freedom: usize) -> f64 {
    let v = freedom as f64;
    if freedom <= 500 {
        return StudentsT::new(0.0, 1.0, v).map_or(f64::NAN, |t| t.inverse_cdf(probability));
    }
    // statrs drifts for many degrees of freedom, where Fisher's expansion is good to seven digits.
    let z = Normal::standard().inverse_cdf(probability);
    z + (z.powi(3) + z) / (4.0 * v) + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * v * v)
}

/// The exact 95% interval of a Poisson count, as multiples of the count. That need not be whole, but must be above 0.
pub fn poisson_factors(count: f64) -> [f64; 2] {
    [(count, 0.025), (count + 1.0, 0.975)].map(|(shape, chance)| {
        let quantile = if shape > 100.0 {
            // Wilson and Hilferty's cube root.
            let variance = 1.0 / (9.0 * shape);
            shape * (1.0 - variance + Normal::standard().inverse_cdf(chance) * variance.sqrt()).powi(3)
        } else if shape < 0.5 {
            0.0
        } else {
            Gamma::new(shape, 1.0).map_or(f64::NAN, |law| law.inverse_cdf(chance))
        };
        quantile / count
    })
}

/// Offered and lost (calls or cells) in one replication.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(from = "(u64, u64)", into = "(u64, u64)")]
pub struct Tally {
    pub offered: u64,
    pub lost: u64,
}

impl Tally {
    pub fn one(is_lost: bool) -> Self {
        Self { offered: 1, lost: is_lost.into() }
    }

    pub fn ratio(self) -> f64 {
        self.lost as f64 / self.offered as f64
    }
}

impl From<(u64, u64)> for Tally {
    fn from((offered, lost): (u64, u64)) -> Self {
        Self { offered, lost }
    }
}

impl From<Tally> for (u64, u64) {
    fn from(tally: Tally) -> Self {
        (tally.offered, tally.lost)
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.offered += other.offered;
        self.lost += other.lost;
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |a, b| (a.offered + b.offered, a.lost + b.lost).into())
    }
}

/// The ratio lost/offered, pooled over replications.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ratio {
    pub total: Tally,
    offered_squares: f64,
    lost_squares: f64,
    products: f64,
}

/// What an interval needs to know beside the counts. Finding Student's factor is slow, so it is found once.
#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    replications: f64,
    factor: f64,
    /// So many offers say as much as one independent trial.
    clump: f64,
    /// About the variance of the number lost, divided by its mean, that losses in episodes give.
    episode: f64,
    outages: Outages,
}

/// What failures may add to blocking, because a run has met too few of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outages {
    /// By failures of kinds that may not have come at all.
    pub unseen: f64,
    /// By chance in the number that came: at most so much, and at most this multiple of the blocking seen.
    pub chance: (f64, f64),
}

impl Confidence {
    pub fn of(replications: usize) -> Self {
        let n = replications as f64;
        Self {
            replications: n,
            factor: t_quantile(0.975, replications.saturating_sub(1)) * (n / (n - 1.0)).sqrt(),
            clump: CALLS_PER_TRIAL,
            episode: 0.0,
            outages: Outages::default(),
        }
    }

    /// For offers that are lost as many as `clump` at a time.
    pub fn in_clumps(self, clump: f64) -> Self {
        Self { clump: self.clump.max(clump), ..self }
    }

    pub fn with_episode(self, episode: f64) -> Self {
        Self { episode, ..self }
    }

    /// For tallies that count each call as so many.
    pub fn in_parts(self, parts: f64) -> Self {
        Self { clump: self.clump * parts, episode: self.episode * parts, ..self }
    }

    pub fn with_outages(self, outages: Outages) -> Self {
        Self { outages, ..self }
    }

    /// Of a sum over the replications, from the sum of their squared deviations. NaN after one replication.
    pub fn half_width_of_sum(self, squared_deviations: f64) -> f64 {
        self.factor * squared_deviations.max(0.0).sqrt()
    }

    /// How far above a ratio the truth may lie, given what the replications show.
    ///
    /// A few episodes tend to look smaller and more alike than they are, so there the half width is that of a count of
    /// episodes. Past eight of them it grows no more, and the replications' own spread takes over.
    pub fn above(self, total: Tally, half_width: f64) -> f64 {
        let (lost, offered) = (total.lost as f64, total.offered as f64);
        let episode = self.episode.min(offered / self.replications);
        let of_few = (3.0 * episode * lost.min(8.0 * episode) + (1.5 * episode).powi(2)).sqrt() / offered;
        let Outages { unseen, chance } = self.outages;
        half_width.max(of_few) + unseen + chance.0.min(chance.1 * total.ratio())
    }
}

impl Ratio {
    pub fn add(&mut self, tally: Tally) {
        let (offered, lost) = (tally.offered as f64, tally.lost as f64);
        self.total += tally;
        self.offered_squares += offered * offered;
        self.lost_squares += lost * lost;
        self.products += offered * lost;
    }

    /// Student's interval for a ratio of means, widened where so little was lost (or kept) that the replications
    /// cannot show their spread.
    pub fn interval(&self, confidence: Confidence) -> Interval {
        let (p, offered) = (self.total.ratio(), self.total.offered as f64);
        let residuals = self.lost_squares - 2.0 * p * self.products + p * p * self.offered_squares;
        let half_width = confidence.factor * residuals.max(0.0).sqrt() / offered;
        if half_width.is_nan() {
            return Interval::around(p, f64::NAN);
        }
        let unseen = -(0.05f64.ln() * confidence.clump / offered).exp_m1();
        Interval {
            value: p,
            low: (p - half_width).clamp(0.0, 1.0 - unseen),
            high: (p + confidence.above(self.total, half_width)).clamp(unseen, 1.0),
        }
    }
}

impl FromIterator<Tally> for Ratio {
    fn from_iter<I: IntoIterator<Item = Tally>>(tallies: I) -> Self {
        let mut ratio = Self::default();
        tallies.into_iter().for_each(|tally| ratio.add(tally));
        ratio
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn t_quantiles_match_the_tables() {
        for (freedom, t) in [(1, 12.7062), (9, 2.262157), (500, 1.964720), (501, 1.964710), (100_000, 1.959988)] {
            assert!((t_quantile(0.975, freedom) / t - 1.0).abs() < 2e-6, "{freedom}");
        }
    }

    #[test]
    fn poisson_intervals_match_the_tables() {
        for (count, ends) in [(1.0, [0.0253, 5.572]), (10.0, [4.795, 18.39]), (100.0, [81.36, 121.63])] {
            let found = poisson_factors(count);
            assert!([0, 1].iter().all(|&end| (found[end] * count / ends[end] - 1.0).abs() < 1e-3), "{found:?}");
        }
    }

    #[test]
    fn equal_replications_give_the_interval_of_their_ratios() {
        let lost = [510, 480, 530, 470];
        let pooled = lost.iter().map(|&l| Tally::from((10_000, l))).collect::<Ratio>().interval(Confidence::of(4));
        let plain = Interval::of_mean(&lost.map(|l| l as f64 / 1e4));
        assert!((pooled.low - plain.low).abs() < 1e-12 && (pooled.high - plain.high).abs() < 1e-12);
    }

    #[test]
    fn nothing_lost_gives_an_upper_bound() {
        let none = [Tally::from((1_000_000, 0)); 10].into_iter().collect::<Ratio>().interval(Confidence::of(10));
        assert_eq!((none.value, none.low), (0.0, 0.0));
        assert!((3e-7..1e-5).contains(&none.high));
    }

    #[test]
    fn one_replication_gives_no_interval() {
        assert!([Tally::from((100, 3))].into_iter().collect::<Ratio>().interval(Confidence::of(1)).high.is_nan());
    }
}
