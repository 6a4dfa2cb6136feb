//! Whether a policy kept its guarantees: the true loss of the actual sources, summed along each call's path.

mod auditor;
mod judgement;
mod record;
mod truth;
mod verdict;

pub use auditor::Auditor;
pub use judgement::{ClassAudit, Judgement};
pub use record::ClassRecord;
pub use truth::Truth;
pub use verdict::Verdict;
