//! Whether a policy kept its guarantees: the true loss of the actual sources, summed along each call's path.

mod auditor;
mod findings;
mod truth;

pub use auditor::Auditor;
pub use findings::{ClassRecord, Finding, Outcome};
pub use truth::Truth;
