//! Calls in progress, and the check that a new one keeps every guarantee (Courcoubetis et al., section II).
//!
//! # The way of a call
//!
//! A routing policy puts the call on [`Trial`] on one path, and asks [`AdmissionState::admits`]. Each channel of the
//! path gives F′, its loss with the call added (`mixes`). The one check, in `check`, then asks two things: that the sum
//! of F′ keeps the call's own guarantee, and that no call in progress on any of those channels is pushed past its own.
//! `allowances` tells it which of those calls need a look. If the policy takes the path, [`AdmissionState::add`] enters
//! the call, and [`AdmissionState::remove`] ends it. A policy's [`ClassRules`] may refuse a call before that check.
//!
//! # The invariant
//!
//! By the oracles' values, admitting a call breaks no guarantee: neither its own, nor that of a call which it meets.
//!
//! # The shortcut
//!
//! The [`Shortcut`] adds or ends a call if each new F is cached and within its channel's allowance. It can only say yes
//! where the check would, and no answer depends on the allowances or on what is cached.

mod allowances;
mod cache;
mod check;
mod class_check;
mod class_rules;
mod examination;
mod groups;
mod mixes;
mod observe;
mod recomputed_paths;
#[cfg(test)]
pub mod reference;
mod resizing;
mod route_table;
mod rule_tables;
mod setup;
mod shortcut;
mod simulated_traffic;
mod state;
#[cfg(test)]
mod tests;
mod trial;

pub use cache::Memo;
pub use class_rules::{ClassRules, Reserve};
pub use examination::{Examination, Hop, Refusal};
pub use groups::NO_GROUP;
pub use observe::MOST_ROOM;
pub use recomputed_paths::RecomputedPaths;
pub use route_table::RouteTable;
pub use setup::{LossScope, Resizing, Rule, Setup};
pub use shortcut::Shortcut;
pub use simulated_traffic::CountedCells;
pub use state::AdmissionState;
pub use trial::Trial;
