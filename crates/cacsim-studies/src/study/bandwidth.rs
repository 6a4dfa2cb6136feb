//! The capacity that each oracle asks for.

use super::link::LinkStudy;
use super::{Halt, Runner};
use cacsim_core::oracle::bandwidth;

/// In cells a second; infinite where no capacity meets the target.
pub fn run(study: &LinkStudy, runner: &Runner) -> Result<Vec<f64>, Halt> {
    let found = runner.map(study.results(), |index| {
        let (named, case) = study.result(index);
        let least =
            bandwidth(&*named.oracle, |capacity| case.buffer_at(capacity, study.cell), &case.mix(), case.target);
        // JSON has no infinity.
        least.is_finite().then_some(least)
    })?;
    Ok(found.into_iter().map(|least| least.unwrap_or(f64::INFINITY)).collect())
}
