//! What an oracle is asked about: a buffer, and the calls that feed it.

use crate::error::{Error, Result, ensure};
use crate::limits;
use crate::numeric::root;
use crate::traffic::Source;
use crate::units::{BufferSize, CellSize, RATE_TOLERANCE, Rate, fits};

/// A buffer and the link that drains it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Buffer {
    /// c, in cells a second.
    pub capacity: f64,
    /// B, in cells.
    pub size: f64,
    /// How many cells are sent at once. Only the slotted models care.
    pub servers: u32,
}

impl Buffer {
    /// Room for `size` cells, drained one cell at a time at `capacity` cells a second.
    pub fn new(capacity: f64, size: f64) -> Result<Self> {
        ensure(capacity > 0.0 && capacity.is_finite(), format_args!("a capacity of {capacity} is no positive number"))?;
        ensure(size >= 0.0 && size.is_finite(), format_args!("a buffer cannot hold {size} cells"))?;
        Ok(Self { capacity, size, servers: 1 })
    }

    /// From what a link would give as its `capacity` and `buffer`, such as `4.24 Mb/s` and `500 ms`, with cells of
    /// 53 bytes.
    pub fn parse(capacity: &str, size: &str) -> Result<Self> {
        let capacity = capacity.parse::<Rate>().map_err(Error::input)?.cells_per_second(CellSize::default());
        Self::new(capacity, size.parse::<BufferSize>().map_err(Error::input)?.cells(capacity, CellSize::default()))
    }

    /// Without the checks of [`new`](Self::new).
    #[doc(hidden)]
    pub fn unchecked(capacity: f64, size: f64, servers: u32) -> Self {
        Self { capacity, size, servers }
    }

    /// This buffer, with so many cells sent at once.
    pub fn with_servers(self, servers: u32) -> Result<Self> {
        ensure((1..=limits::SERVERS).contains(&servers), format_args!("`servers` runs from 1 to {}", limits::SERVERS))?;
        Ok(Self { servers, ..self })
    }

    #[doc(hidden)]
    pub fn with_capacity(self, capacity: f64) -> Self {
        Self { capacity, ..self }
    }

    /// K, for the models that count cells.
    #[doc(hidden)]
    pub fn whole_cells(self) -> usize {
        (self.size * (1.0 + RATE_TOLERANCE)) as usize
    }
}

/// How many calls of each class share a buffer. Rates are in cells a second.
#[derive(Clone, Copy, Debug)]
pub struct Mix<'a> {
    #[doc(hidden)]
    pub sources: &'a [Source],
    #[doc(hidden)]
    pub calls: &'a [u32],
}

impl<'a> Mix<'a> {
    /// `calls[j]` calls that each send as `sources[j]` does.
    pub fn new(sources: &'a [Source], calls: &'a [u32]) -> Result<Self> {
        ensure(sources.len() == calls.len(), "a mix needs one count of calls for each source")?;
        ensure(
            calls.iter().all(|&calls| calls <= limits::CALLS_ON_LINK),
            format_args!("a mix holds at most {} calls of a class", limits::CALLS_ON_LINK),
        )?;
        Ok(Self { sources, calls })
    }

    /// The source and number of calls of each class present.
    pub fn classes(&self) -> impl Iterator<Item = (&'a Source, u32)> + use<'a> {
        self.sources.iter().zip(self.calls.iter().copied()).filter(|&(_, calls)| calls > 0)
    }

    /// The sum of `of` over the calls.
    pub fn sum(&self, of: impl Fn(&Source) -> f64) -> f64 {
        self.classes().fold(0.0, |sum, (source, calls)| sum + f64::from(calls) * of(source))
    }

    /// λ, the mean rate.
    pub fn mean(&self) -> f64 {
        self.sum(Source::mean)
    }

    /// P, the sum of the peak rates.
    pub fn peak(&self) -> f64 {
        self.sum(Source::peak)
    }

    /// σ², the variance of the rate.
    pub fn variance(&self) -> f64 {
        self.sum(Source::variance)
    }

    /// The z at which the effective bandwidths sum to `capacity`: 0 in overload, infinite where the peaks fit.
    pub fn decay_rate(&self, capacity: f64) -> f64 {
        if self.peak() <= capacity {
            return f64::INFINITY;
        }
        if self.overloads(capacity) {
            return 0.0;
        }
        let diffusion = 2.0 * (capacity - self.mean()) / self.sum(Source::long_run_variance);
        let excess = |ln_z: f64| self.sum(|source| source.effective_bandwidth(ln_z.exp())) - capacity;
        root(excess, diffusion.ln().clamp(-100.0, 100.0), 100.0).exp()
    }

    pub(crate) fn has_recording(&self) -> bool {
        self.classes().any(|(source, _)| source.recording().is_some())
    }

    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.classes().next().is_none()
    }

    /// λ ≥ c.
    pub(crate) fn overloads(&self, capacity: f64) -> bool {
        fits(capacity, self.mean())
    }

    /// The rate of the calls whose rate never changes.
    pub(crate) fn steady_rate(&self) -> f64 {
        self.sum(|source| if source.is_steady() { source.mean() } else { 0.0 })
    }
}
