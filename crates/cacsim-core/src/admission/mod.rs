//! Calls in progress, and the check that a new one keeps every guarantee (Courcoubetis et al., section II).
//!
//! # The way of a call
//!
//! A routing policy puts the call on [`Trial`] on one path, and asks [`AdmissionState::admits`]. Each channel of the path gives
//! F′, its loss with the call added (`mixes`). The one check, in `check`, then asks two things: that the sum of F′
//! keeps the call's own guarantee, and that no call in progress on any of those channels is pushed past its own. If the
//! policy takes the path, [`AdmissionState::add`] enters the call, and [`AdmissionState::remove`] ends it.
//!
//! # The invariant
//!
//! By the oracles' values, admitting a call breaks no guarantee: neither its own, nor that of a call which it meets.
//!
//! # Shortcuts
//!
//! The check looks at every call that it could harm, which is slow. So `admits` first asks shortcuts, which answer
//! yes, no or unsure, and only what all are unsure of goes to the check. Debug builds hold the answers against it.

mod allowances;
mod at_once;
mod cache;
mod carried;
mod check;
mod examination;
mod mixes;
mod observe;
mod prefetch;
#[cfg(test)]
pub mod reference;
mod resizing;
mod route_table;
mod setup;
mod shortcuts;
mod state;
#[cfg(test)]
mod tests;
mod trial;

pub use cache::Memo;
pub use examination::{Examination, Hop};
pub use observe::MOST_ROOM;
pub use route_table::RouteTable;
pub use setup::{LossScope, Resizing, Rule, Setup};
pub use state::AdmissionState;
pub use trial::{Refusal, Trial};
