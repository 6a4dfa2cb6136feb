//! The true loss of a fluid buffer fed by Markov sources and recordings: solved for small mixes, sampled for the rest.

mod bufferless;
mod eigen;
mod importance_sampling;
mod lattice;
mod oracle;
mod recorded;
#[cfg(test)]
mod recorded_tests;
mod replay;
mod scaled;
mod solver;
#[cfg(test)]
mod tests;
mod tilted_chains;
mod trace_bounds;
mod trace_tilts;

pub use bufferless::quick_bound;
pub use oracle::{finite_buffer, infinite_buffer};
pub use scaled::FACTOR;
pub use solver::HIGHEST_EFFORT;

use super::loss::TrueLoss;
use super::{Buffer, Mix};

pub fn true_loss(buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    solver::with_effort(importance_sampling::Measure::Loss, buffer, mix, effort)
}
