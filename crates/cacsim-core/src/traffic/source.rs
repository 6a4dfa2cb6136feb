//! Sources of cells and their moments (Gelenbe, Mang and Önvural, sections 3.3 and 5, with the misprints that
//! `docs/background/papers.md` lists put right).

use std::sync::Arc;

use super::Chain;
use super::cumulants::Cumulants;
use super::trace::Trace;
use crate::error::{Error, Result, ensure};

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

/// What one call sends. Rates are in cells a second and times in seconds. With cells of 53 bytes, 1 Mb/s is
/// 1,000,000/424 cells a second.
#[derive(Clone, Debug)]
pub struct Source {
    #[doc(hidden)]
    pub chain: Chain,
    pub(crate) pacing: Pacing,
    mean: f64,
    variance: f64,
    alpha: f64,
    peak: f64,
    cumulants: Arc<Cumulants>,
    /// A recording, to which the chain is only fitted; and a source with the law of its rate at one moment.
    recording: Option<(Arc<Trace>, Arc<Source>)>,
}

/// How `Source::from_yaml` reaches the reader of YAML and files, which lies above this crate. The crate `cacsim` has
/// the only implementation, so the compiler infers `Reader`.
#[doc(hidden)]
pub trait FromYaml<Reader>: Sized {
    fn read(yaml: &str) -> Result<Self>;
}

impl Source {
    /// From what a class would give as its `source`, with cells of 53 bytes.
    pub fn from_yaml<Reader>(yaml: &str) -> Result<Self>
    where
        Self: FromYaml<Reader>,
    {
        Self::read(yaml)
    }

    fn new(chain: Chain, pacing: Pacing, alpha: f64) -> Self {
        let peak = chain.rates.iter().copied().fold(0.0, f64::max);
        Self {
            mean: chain.mean(),
            variance: chain.variance(),
            alpha,
            peak,
            chain,
            pacing,
            cumulants: Arc::default(),
            recording: None,
        }
    }

    /// A constant rate.
    pub fn cbr(rate: f64) -> Result<Self> {
        Ok(Self::new(Chain::constant(positive("rate", rate)?), Pacing::Even, 0.0))
    }

    /// Bursts at the `peak` rate and silences between them, both of exponential length with these means.
    pub fn on_off(peak: f64, burst: f64, silence: f64) -> Result<Self> {
        let cells = positive("peak", peak)? * positive("burst", burst)?;
        positive("silence", silence)?;
        ensure(
            crate::units::fits(1.0, cells),
            format_args!("the burst is shorter than a cell: it holds {cells:.3} cells at the peak rate"),
        )?;
        let (beta, theta) = (1.0 / burst, 1.0 / silence);
        let chain = Chain::two_state(0.0, peak, theta, beta);
        // Equation (27), with 1 − (1 − x)² as x(2 − x).
        let gap_variation = beta / peak * (2.0 - beta / peak) / ((beta + theta) / peak).powi(2);
        let alpha = chain.mean() * gap_variation;
        Ok(Self::new(chain, Pacing::Bursts, alpha))
    }

    /// Poisson cells, whose rate is `peak` during bursts and `low` between them.
    pub fn mmpp(peak: f64, low: f64, burst: f64, silence: f64) -> Result<Self> {
        ensure((0.0..positive("peak", peak)?).contains(&low), "the low rate must be below the peak, and not negative")?;
        let (burst, silence) = (positive("burst", burst)?, positive("silence", silence)?);
        let chain = Chain::two_state(low, peak, 1.0 / silence, 1.0 / burst);
        let alpha = chain.mean() + 2.0 * chain.variance() / (1.0 / burst + 1.0 / silence);
        Ok(Self::new(chain, Pacing::Poisson { min_gap: 0.0 }, alpha))
    }

    /// A rate for each state of a Markov chain. Row i of the `generator` holds the transitions a second out of state i.
    pub fn markov(rates: Vec<f64>, generator: &[Vec<f64>]) -> Result<Self> {
        ensure(rates.iter().all(|rate| (0.0..f64::INFINITY).contains(rate)), "a rate is negative or not finite")?;
        let mut chain = Chain::new(rates, generator).map_err(Error::input)?;
        ensure(chain.mean() > 0.0, "the source sends nothing: every rate is zero")?;
        if chain.rates.iter().all(|&rate| rate == chain.rates[0]) {
            chain = Chain::constant(chain.rates[0]);
        }
        let alpha = chain.long_run_variance();
        Ok(Self::new(chain, Pacing::Even, alpha))
    }

    /// Poisson cells at a `mean` rate, no two of them closer than `min_gap`, which may be 0.
    pub fn poisson(mean: f64, min_gap: f64) -> Result<Self> {
        ensure(
            (0.0..1.0).contains(&(positive("mean", mean)? * min_gap)),
            "`min_gap` must be shorter than the mean gap, which is 1/`mean`",
        )?;
        Ok(Self::new(Chain::constant(mean), Pacing::Poisson { min_gap }, mean * (1.0 - mean * min_gap).powi(2)))
    }

    /// A recording, from the cells and the seconds of each frame. It is played from a random instant, and wraps round.
    /// The formulas see a Markov source that is fitted to it.
    pub fn trace(frames: &[(f64, f64)]) -> Result<Self> {
        let is_sound = |&(cells, seconds): &(f64, f64)| (0.0..1e15).contains(&cells) && (1e-9..1e9).contains(&seconds);
        ensure(frames.iter().all(is_sound), "a frame's size is negative or too large, or its time is out of range")?;
        ensure(
            frames.len() >= 2 && frames.iter().any(|frame| frame.0 > 0.0),
            "a trace needs two frames or more, not all empty",
        )?;
        let trace = Trace::new(frames);
        let (chain, marginal) = (trace.fit(), Self::new(Chain::redrawn(&trace.law(0.0), 1.0), Pacing::Even, 0.0));
        let (alpha, recording) =
            (chain.long_run_variance(), (chain.states() > 1).then(|| (trace.into(), marginal.into())));
        Ok(Self { recording, ..Self::new(chain, Pacing::Even, alpha) })
    }

    /// Bursts and silences of just these lengths, from a random phase. The formulas see the on-off source with such means.
    #[doc(hidden)]
    pub fn periodic(peak: f64, burst: f64, silence: f64) -> Result<Self> {
        let on_off = Self::on_off(peak, burst, silence)?;
        let trace = Trace::new(&[(peak * burst, burst), (0.0, silence)]);
        Ok(Self {
            recording: Some((trace.into(), on_off.clone().into())),
            pacing: Pacing::Even,
            cumulants: Arc::default(),
            ..on_off
        })
    }

    #[doc(hidden)]
    pub fn recording(&self) -> Option<&Arc<Trace>> {
        self.recording.as_ref().map(|recording| &recording.0)
    }

    /// A source whose rate at one moment has the law of this one's: of a recording, and not of its fitted chain.
    pub(crate) fn marginal(&self) -> &Self {
        self.recording.as_ref().map_or(self, |recording| &recording.1)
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

    /// The cumulant, of the recording if there is one, at a point of the grid.
    #[inline]
    pub(crate) fn cumulant(&self, tilt: usize, time: usize) -> f64 {
        self.cumulants.get(tilt, time, |theta, seconds| {
            self.recording().map_or_else(|| self.chain.cumulant(theta, seconds), |trace| trace.cumulant(theta, time))
        })
    }

    /// The same fluid with every rate multiplied.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let chain = Chain { rates: self.chain.rates.iter().map(|rate| rate * factor).collect(), ..self.chain.clone() };
        let alpha = chain.long_run_variance();
        Self::new(chain, Pacing::Even, alpha)
    }

    /// How like a Poisson process its cells are spaced: 1 for one, and 0 if they are spaced evenly.
    #[doc(hidden)]
    pub fn randomness(&self) -> f64 {
        if let Pacing::Poisson { min_gap } = self.pacing { (1.0 - self.mean * min_gap).powi(2) } else { 0.0 }
    }

    /// Changes of state a second.
    #[doc(hidden)]
    pub fn switch_rate(&self) -> f64 {
        self.chain.stationary.iter().enumerate().map(|(state, p)| -p * self.chain.generator[(state, state)]).sum()
    }

    /// Whether fluid models see a constant rate.
    #[doc(hidden)]
    pub fn is_steady(&self) -> bool {
        self.chain.states() == 1
    }

    /// The mean number of cells in its longest kind of burst.
    #[doc(hidden)]
    pub fn burst_cells(&self) -> f64 {
        let bursts = self.chain.rates.iter().enumerate().filter(|&(_, &rate)| !self.is_steady() && rate > self.mean());
        bursts.map(|(state, rate)| -rate / self.chain.generator[(state, state)]).fold(0.0, f64::max)
    }

    pub(crate) fn is_poisson(&self) -> bool {
        self.is_steady() && matches!(self.pacing, Pacing::Poisson { .. })
    }

    #[doc(hidden)]
    pub fn is_cbr(&self) -> bool {
        self.is_steady() && self.pacing == Pacing::Even
    }
}

fn positive(name: &str, value: f64) -> Result<f64> {
    ensure(value > 0.0 && value.is_finite(), format_args!("`{name}` must be a positive number, and is {value}"))?;
    Ok(value)
}
