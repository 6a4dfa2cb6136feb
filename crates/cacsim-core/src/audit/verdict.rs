//! What a loss says of a guarantee.

use crate::oracle::Loss;

/// A guarantee is broken if it is exceeded by this many standard errors. The worst state was picked from thousands.
pub const SIGMAS: f64 = 4.0;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No call of the class was in progress at any sample.
    Unseen,
    Kept,
    /// Too near the guarantee for the error of sampling.
    Borderline,
    /// Only an estimate or bounds could be had, and they do not settle the matter.
    Unknown,
    Broken,
}

impl Verdict {
    pub fn of(loss: Loss, guarantee: f64) -> Self {
        if loss.low(SIGMAS) > guarantee {
            Self::Broken
        } else if loss.high(2.0) <= guarantee {
            Self::Kept
        } else if loss.doubt[0] + loss.doubt[1] > 2.0 * loss.error {
            Self::Unknown
        } else {
            Self::Borderline
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unseen => "unseen",
            Self::Kept => "kept",
            Self::Borderline => "borderline",
            Self::Unknown => "unknown",
            Self::Broken => "broken",
        }
    }
}
