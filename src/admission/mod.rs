//! Calls in progress, and the check that a new one keeps every guarantee (Courcoubetis et al., section II).

mod allowances;
mod cache;
mod examination;
mod ledger;
mod links;
mod plan;
#[cfg(test)]
mod tests;

pub use cache::Memo;
pub use examination::{Examination, Hop, Verdict};
pub use ledger::Ledger;
pub use links::Links;
pub use plan::{Plan, RouteTable, Rule};
