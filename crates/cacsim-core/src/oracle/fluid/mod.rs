//! The true loss of a fluid buffer fed by Markov sources: solved for small mixes, sampled for the rest.

mod eigen;
mod importance_sampling;
mod lattice;
mod oracle;
mod replay;
mod scaled;
mod solver;
#[cfg(test)]
mod tests;

pub use oracle::{finite_buffer, infinite_buffer};
pub use scaled::FACTOR;
pub use solver::{HIGHEST_EFFORT, quick_bound};

use super::loss::TrueLoss;
use super::{Buffer, Mix};

pub fn true_loss(buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    solver::with_effort(importance_sampling::Measure::Loss, buffer, mix, effort)
}
