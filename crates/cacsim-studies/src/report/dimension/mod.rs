//! The results of dimensioning.

mod paths;
mod plan;
mod search;
pub mod tables;

use super::Report;
use crate::study::dimension::{Dimension, DimensionResult};

pub fn report(study: &Dimension, found: &DimensionResult) -> Report {
    match found {
        DimensionResult::Answers(answers) => search::report(study, answers),
        DimensionResult::Paths(paths) => paths::report(study, paths.as_deref()),
        DimensionResult::Plan(plan) => plan::report(study, plan.as_deref()),
    }
}
