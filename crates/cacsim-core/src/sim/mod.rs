//! The simulation of calls in a network, with its observers; and in `cells`, of cells at a multiplexer.
//!
//! # The way of a call
//!
//! A source of events says when calls arrive and end, and knows nothing of paths. There are two: `jump_chain`, for
//! steady load with exponential holding times, and `calendar`, for all else. The one loop, in `simulation`, hands each
//! arrival to `CallControl`, which puts it before the routing policy as a request, has admission check the choice,
//! tells the [`Observer`], and counts it. The source holds the [`Call`] until it ends, and then hands it back.
//!
//! A [`Replication`] is a warm-up and a measured run. For a session's caller, the same loop pauses at each call.
//!
//! # The invariant
//!
//! The calls offered depend on the seed, the load and the replication's number, and never on a decision. So every
//! policy meets the same calls, and a session that makes a policy's choices gives that policy's counts. The
//! exception is `callers`, who try again or are few: there every policy meets the same chances.

mod calendar;
mod callers;
pub mod cells;
mod control;
mod demand_tallies;
mod events;
mod jump_chain;
mod observer;
mod replication;
mod scenario;
mod simulation;
#[cfg(test)]
mod tests;

pub use callers::CallerCounts;
pub use control::Chooser;
pub use events::{Call, Until};
pub use observer::{Decision, Observer, Sample};
pub use replication::{Replication, ReplicationCounts};
pub use scenario::{Failure, OnFailure, Policy, Scenario, Span};
pub use simulation::Simulation;
