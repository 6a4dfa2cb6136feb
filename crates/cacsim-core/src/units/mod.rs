//! Quantities as users write them, and as the models take them: cells, seconds and cells a second.

mod parse;
pub mod show;
mod text;

pub use parse::number;

const CIRCUIT_BPS: f64 = 64_000.0;

/// Rates this close are equal, so that a hundred calls of 1.5 Mb/s fit 150 Mb/s.
pub const RATE_TOLERANCE: f64 = 1e-9;

/// Whether `rate` is at most `capacity`, within the tolerance.
pub fn fits(rate: f64, capacity: f64) -> bool {
    rate <= capacity * (1.0 + RATE_TOLERANCE)
}

/// The size of a cell, or of a packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellSize {
    pub bits: f64,
}

impl Default for CellSize {
    fn default() -> Self {
        Self { bits: 53.0 * 8.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rate {
    BitsPerSecond(f64),
    CellsPerSecond(f64),
}

impl Rate {
    pub fn cells_per_second(self, cell: CellSize) -> f64 {
        match self {
            Self::BitsPerSecond(bits) => bits / cell.bits,
            Self::CellsPerSecond(cells) => cells,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::BitsPerSecond(bits) => Self::BitsPerSecond(bits * factor),
            Self::CellsPerSecond(cells) => Self::CellsPerSecond(cells * factor),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BufferSize {
    Cells(f64),
    Bits(f64),
    /// The time to drain it at the link's rate.
    Seconds(f64),
}

impl BufferSize {
    /// The size on a link of `capacity` cells a second.
    pub fn cells(self, capacity: f64, cell: CellSize) -> f64 {
        match self {
            Self::Cells(cells) => cells,
            Self::Bits(bits) => bits / cell.bits,
            Self::Seconds(seconds) => seconds * capacity,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seconds(pub f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kilometres(pub f64);

/// A share, written `0.05` or `5%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fraction(pub f64);
