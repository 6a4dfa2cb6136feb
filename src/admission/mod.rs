//! Calls in progress, and the check that a new one keeps every guarantee (Courcoubetis et al., section II).

mod allowances;
mod cache;
mod examination;
mod ledger;
mod mixes;
mod setup;
#[cfg(test)]
mod tests;

pub use cache::Memo;
pub use examination::{Examination, Hop, Verdict};
pub use ledger::Ledger;
pub use mixes::Mixes;
pub use setup::{RouteTable, Rule, Setup};
