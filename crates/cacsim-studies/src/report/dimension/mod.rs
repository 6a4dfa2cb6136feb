//! The results of dimensioning.

mod changes;
mod paths;
mod plan;
mod search;
mod summary;
pub mod tables;
mod wording;

use super::findings::AuditRemedy;
use super::{Finding, Report};
use crate::study::dimension::{Dimension, DimensionResult};

/// `case` is its place in a sweep, which numbers its files.
pub fn report(study: &Dimension, found: &DimensionResult, case: Option<usize>) -> Report {
    let mut report = match found {
        DimensionResult::Answers(answers) => search::report(study, answers),
        DimensionResult::Paths(paths) => paths::report(study, paths.as_deref(), case),
        DimensionResult::Plan(plan) => plan::report(study, plan.as_deref(), case),
    };
    report
        .findings
        .extend((!study.base.sets_peaks_aside()).then(|| Finding::not_audited(AuditRemedy::StudyOfBlocking)));
    report
}
