//! Whether a policy kept its guarantees: the true loss of the actual sources, summed along each call's path.

mod auditor;
mod truth;
mod verdict;

pub use auditor::Auditor;
pub use truth::Truth;
pub use verdict::{ClassAudit, ClassRecord, Verdict};
