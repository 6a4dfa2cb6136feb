//! Sources of cells and their moments (Gelenbe, Mang and Önvural, sections 3.3 and 5, with the misprints that
//! `docs/papers.md` lists put right).

use super::Chain;

/// How single cells are spaced. Only α and the cell-scale models see this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pacing {
    /// Evenly, at the current rate.
    Even,
    /// Evenly, in bursts of a whole number of cells.
    Bursts,
    /// As a Poisson process at the current rate, with `min_gap` seconds of each gap fixed.
    Poisson { min_gap: f64 },
}

/// What one call sends. Rates are in cells a second and times in seconds.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) chain: Chain,
    pub(crate) pacing: Pacing,
    mean: f64,
    variance: f64,
    alpha: f64,
    peak: f64,
}

impl Source {
    fn new(chain: Chain, pacing: Pacing, alpha: f64) -> Self {
        let peak = chain.rates.iter().copied().fold(0.0, f64::max);
        Self { mean: chain.mean(), variance: chain.variance(), alpha, peak, chain, pacing }
    }

    pub(crate) fn cbr(rate: f64) -> Self {
        Self::new(Chain::constant(rate), Pacing::Even, 0.0)
    }

    pub(crate) fn on_off(peak: f64, burst: f64, silence: f64) -> Result<Self, String> {
        if !crate::units::fits(1.0, peak * burst) {
            return Err(format!(
                "the burst is shorter than a cell: it holds {:.3} cells at the peak rate",
                peak * burst
            ));
        }
        let (beta, theta) = (1.0 / burst, 1.0 / silence);
        let chain = Chain::two_state(0.0, peak, theta, beta);
        // Equation (27), with 1 − (1 − x)² as x(2 − x).
        let gap_variation = beta / peak * (2.0 - beta / peak) / ((beta + theta) / peak).powi(2);
        let alpha = chain.mean() * gap_variation;
        Ok(Self::new(chain, Pacing::Bursts, alpha))
    }

    pub(crate) fn mmpp(peak: f64, low: f64, burst: f64, silence: f64) -> Result<Self, String> {
        if low >= peak {
            return Err("the low rate must be below the peak".into());
        }
        let chain = Chain::two_state(low, peak, 1.0 / silence, 1.0 / burst);
        let alpha = chain.mean() + 2.0 * chain.variance() / (1.0 / burst + 1.0 / silence);
        Ok(Self::new(chain, Pacing::Poisson { min_gap: 0.0 }, alpha))
    }

    pub(crate) fn markov(rates: Vec<f64>, generator: &[Vec<f64>]) -> Result<Self, String> {
        let mut chain = Chain::new(rates, generator)?;
        if chain.mean() <= 0.0 {
            return Err("the source sends nothing: every rate is zero".into());
        }
        if chain.rates.iter().all(|&rate| rate == chain.rates[0]) {
            chain = Chain::constant(chain.rates[0]);
        }
        let alpha = chain.long_run_variance();
        Ok(Self::new(chain, Pacing::Even, alpha))
    }

    pub(crate) fn poisson(mean: f64, min_gap: f64) -> Result<Self, String> {
        if mean * min_gap >= 1.0 {
            return Err("`min_gap` must be shorter than the mean gap, which is 1/`mean`".into());
        }
        Ok(Self::new(Chain::constant(mean), Pacing::Poisson { min_gap }, mean * (1.0 - mean * min_gap).powi(2)))
    }

    /// The mean rate.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The highest rate of the fluid.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The variance of the rate.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// α: the long-run variance of the number of cells sent in a second.
    pub fn long_run_variance(&self) -> f64 {
        self.alpha
    }

    /// e(z): the capacity at which this source's queue has a tail exp(−z × cells).
    pub fn effective_bandwidth(&self, z: f64) -> f64 {
        self.chain.effective_bandwidth(z)
    }

    /// Whether fluid models see a constant rate.
    pub(crate) fn is_steady(&self) -> bool {
        self.chain.states() == 1
    }

    /// The mean number of cells in its longest kind of burst.
    pub(crate) fn burst_cells(&self) -> f64 {
        let bursts = self.chain.rates.iter().enumerate().filter(|&(_, &rate)| !self.is_steady() && rate > self.mean());
        bursts.map(|(state, rate)| -rate / self.chain.generator[(state, state)]).fold(0.0, f64::max)
    }

    pub(crate) fn is_poisson(&self) -> bool {
        self.is_steady() && matches!(self.pacing, Pacing::Poisson { .. })
    }

    pub(crate) fn is_cbr(&self) -> bool {
        self.is_steady() && self.pacing == Pacing::Even
    }
}
