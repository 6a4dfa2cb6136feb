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

#[derive(Clone, Copy, Debug)]
pub enum Rate {
    BitsPerSecond(f64),
    /// In bits a second too, but written in circuits.
    InCircuits(f64),
    CellsPerSecond(f64),
}

impl PartialEq for Rate {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::BitsPerSecond(a) | Self::InCircuits(a), Self::BitsPerSecond(b) | Self::InCircuits(b)) => a == b,
            (Self::CellsPerSecond(a), Self::CellsPerSecond(b)) => a == b,
            _ => false,
        }
    }
}

impl Rate {
    pub fn cells_per_second(self, cell: CellSize) -> f64 {
        match self {
            Self::BitsPerSecond(bits) | Self::InCircuits(bits) => bits / cell.bits,
            Self::CellsPerSecond(cells) => cells,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::BitsPerSecond(bits) => Self::BitsPerSecond(bits * factor),
            Self::InCircuits(bits) => Self::InCircuits(bits * factor),
            Self::CellsPerSecond(cells) => Self::CellsPerSecond(cells * factor),
        }
    }

    /// So many cells a second, written as this rate is.
    pub fn with_cells(self, cells: f64, cell: CellSize) -> Self {
        match self {
            Self::BitsPerSecond(_) => Self::BitsPerSecond(show::rounded(cells * cell.bits, 12)),
            Self::InCircuits(_) => Self::InCircuits(show::rounded(cells * cell.bits, 12)),
            Self::CellsPerSecond(_) => Self::CellsPerSecond(show::rounded(cells, 12)),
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
