//! A class of calls as written.

use cacsim_core::units::{BufferSize, Fraction, Rate, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Never, OneOrMany, Shape};

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct ClassSpec {
    /// As declared to admission control.
    pub source: SourceSpec,
    /// As sent, if that differs.
    pub actual: Option<SourceSpec>,
    /// The highest cell loss ratio allowed, end to end. For cbr, 1e-9 by default.
    pub guarantee: Option<Fraction>,
    /// The mean of an exponential holding time, or a distribution.
    pub holding: Option<Shape<Seconds, Never, HoldingSpec>>,
    /// Of the offered Erlangs. Equal by default.
    pub share: Option<Fraction>,
    /// Whether a call also loads the reverse path.
    pub bidirectional: Option<bool>,
    /// What losing one call costs, for `worth_lost` and `shadow-price`. 1 by default.
    pub worth: Option<f64>,
    /// The most that a path's delays may come to, with the time to send a full buffer at each hop.
    pub max_delay: Option<Seconds>,
    /// Where a policy says `preempt: true`, a call may end those of a lower one. 0 by default.
    pub priority: Option<i32>,
    /// What a blocked caller does. By default, it gives up.
    pub retry: Option<RetrySpec>,
    /// The callers of each demand. By default they are countless, and calls come as a Poisson stream.
    pub population: Option<u64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RetrySpec {
    /// The chance that a blocked caller tries again.
    pub probability: Fraction,
    /// The mean of the exponential wait before that.
    pub after: Seconds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// A constant rate: peak.
    Cbr,
    /// Evenly spaced cells in bursts: peak, burst, silence.
    OnOff,
    /// Poisson cells in bursts: peak, burst, silence.
    Ipp,
    /// Poisson cells at two rates: peak, low, burst, silence.
    Mmpp,
    /// A Markov fluid: rates, generator.
    Markov,
    /// Poisson cells: mean, min_gap.
    Poisson,
    /// On-off, as a traffic contract states it: pcr, scr, mbs, conforming.
    Vbr,
    /// Recorded frames: file, unit, interval, column, time_column, gap_column, sheet, encoding.
    Trace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum FrameUnit {
    Bytes,
    Bits,
    Cells,
}

/// In a study of one link, a list or a range gives a curve.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct SourceSpec {
    pub model: Model,
    pub peak: Option<OneOrMany<Rate>>,
    /// The rate between bursts.
    pub low: Option<Rate>,
    /// The mean time at the peak rate, or the cells or bytes sent in it.
    pub burst: Option<OneOrMany<BufferSize>>,
    /// The mean time between bursts.
    pub silence: Option<OneOrMany<Seconds>>,
    /// The share of the time in bursts, in place of `silence`.
    pub activity: Option<OneOrMany<Fraction>>,
    /// The rate in each state.
    pub rates: Option<Vec<Rate>>,
    /// Transitions a second, a row for each state. Rows sum to zero.
    pub generator: Option<Vec<Vec<f64>>>,
    /// For poisson, the rate with the gap included. For on-off and ipp, in place of `peak` or of `silence`.
    pub mean: Option<OneOrMany<Rate>>,
    /// The least time between cells.
    pub min_gap: Option<Seconds>,
    /// The peak cell rate.
    pub pcr: Option<OneOrMany<Rate>>,
    /// The sustainable cell rate, which is the mean.
    pub scr: Option<OneOrMany<Rate>>,
    /// The mean burst, or with `conforming` every burst.
    pub mbs: Option<OneOrMany<BufferSize>>,
    /// Whether it just keeps its contract: `mbs` cells at `pcr`, then the silence that gives `scr`, over and over.
    pub conforming: Option<bool>,
    /// Of frame sizes, one on each line.
    pub file: Option<String>,
    /// That of the sizes, unless their heading gives it.
    pub unit: Option<FrameUnit>,
    /// The time of each frame. Without it, `time_column` gives that.
    pub interval: Option<Seconds>,
    /// That of the sizes, by its heading or counted from 1.
    pub column: Option<String>,
    /// That of the frames' times, which also puts them in order.
    pub time_column: Option<String>,
    /// That of the time from each frame to the next, in place of `time_column`.
    pub gap_column: Option<String>,
    /// Where the file is a workbook of several.
    pub sheet: Option<String>,
    /// That of the file, such as windows-1250. By default it is detected.
    pub encoding: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Distribution {
    Exponential,
    Deterministic,
    Lognormal,
    Pareto,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct HoldingSpec {
    pub distribution: Distribution,
    pub mean: Seconds,
    /// The coefficient of variation of a lognormal.
    pub cv: Option<f64>,
    /// The tail index of a Pareto, above 1.
    pub shape: Option<f64>,
}
