//! A true loss, with all that is uncertain about it.

use serde::{Deserialize, Serialize};

/// A loss is still known if a part that is only bounded can change it by no more than this share.
const MOST_UNKNOWN: f64 = 0.1;

/// How a true loss was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Exact,
    Eigenvectors,
    Walks,
    ScaledWalks,
    /// Good only to a factor.
    ManySources,
    /// With the loss of Poisson cells added.
    CellScale,
    Replay,
    /// No value could be had, and only the range in which it must lie.
    Bounds,
}

impl Method {
    const ALL: [Self; 8] = [
        Self::Exact,
        Self::Eigenvectors,
        Self::Walks,
        Self::ScaledWalks,
        Self::ManySources,
        Self::CellScale,
        Self::Replay,
        Self::Bounds,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Eigenvectors => "eigenvectors",
            Self::Walks => "backward walks",
            Self::ScaledWalks => "scaled walks",
            Self::ManySources => "many sources (estimate)",
            Self::Replay => "replay",
            Self::Bounds => "bounds only",
            Self::CellScale => "cell scale (estimate)",
        }
    }
}

/// A set of methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Methods(u16);

impl From<Method> for Methods {
    fn from(method: Method) -> Self {
        Self(1 << method as u16)
    }
}

impl Methods {
    pub fn and(self, other: impl Into<Self>) -> Self {
        Self(self.0 | other.into().0)
    }

    pub fn holds(self, method: Method) -> bool {
        self.and(method) == self
    }

    /// Without any, the loss was too small to be worth computing.
    pub fn names(self) -> String {
        let names: Vec<_> = Method::ALL.into_iter().filter(|&method| self.holds(method)).map(Method::name).collect();
        if names.is_empty() { "negligible".into() } else { names.join(" + ") }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Loss {
    pub value: f64,
    /// The standard error of sampling.
    pub error: f64,
    /// How far below and above the value the truth may lie because the method is an approximation.
    pub doubt: [f64; 2],
    /// How much of that range comes from parts that have only bounds, and no estimate.
    pub unknown: f64,
}

impl Loss {
    pub fn sampled(value: f64, error: f64) -> Self {
        Self { value, error, ..Self::default() }
    }

    pub fn within_factor(value: f64, factor: f64) -> Self {
        Self::sampled(value, 0.0).doubted(factor)
    }

    /// From a mean of too few walks, if any, and the range that the loss must lie in. By Markov's inequality, such a mean
    /// is hardly ever ten thousand times too high.
    pub fn bounded(mean: f64, [least, most]: [f64; 2]) -> Self {
        let (least, most) = (least.max(1e-4 * mean).min(most), most.min(1.0));
        let value = mean.max(least).min(most);
        Self { value, error: 0.0, doubt: [(value - least).max(0.0), most - value], unknown: most - least.max(0.0) }
    }

    /// With the further doubt of an approximation that is good to a factor.
    pub fn doubted(self, factor: f64) -> Self {
        Self { doubt: [self.value - self.low(0.0) / factor, self.high(0.0) * factor - self.value], ..self }
    }

    /// The value, or NaN if there are only bounds.
    pub fn known(self) -> f64 {
        if self.unknown <= MOST_UNKNOWN * self.value { self.value } else { f64::NAN }
    }

    pub fn times(self, factor: f64) -> Self {
        let [value, error, unknown] = [self.value, self.error, self.unknown].map(|part| part * factor);
        Self { value, error, doubt: self.doubt.map(|doubt| doubt * factor), unknown }
    }

    pub fn low(self, errors: f64) -> f64 {
        self.value - self.doubt[0] - errors * self.error
    }

    pub fn high(self, errors: f64) -> f64 {
        self.value + self.doubt[1] + errors * self.error
    }
}

/// Links with one mix share one estimate, so errors add as they are, and not in squares.
impl std::ops::Add for Loss {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let doubt = [0, 1].map(|side| self.doubt[side] + other.doubt[side]);
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
            doubt,
            unknown: self.unknown + other.unknown,
        }
    }
}

#[derive(Clone, Debug)]
pub struct TrueLoss {
    /// Of all cells together.
    pub overall: Loss,
    /// Of each class's own cells; 0 for a class without calls.
    pub by_class: Vec<Loss>,
    pub methods: Methods,
}

impl TrueLoss {
    /// From each class's loss as a multiple of the overall one.
    pub fn shared(overall: Loss, shares: impl IntoIterator<Item = f64>, method: Method) -> Self {
        Self {
            overall,
            by_class: shares.into_iter().map(|share| overall.times(share)).collect(),
            methods: method.into(),
        }
    }
}
