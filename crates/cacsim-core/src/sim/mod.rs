//! The simulation of calls in a network, with its observers; and in `cells`, of cells at a multiplexer.
//!
//! # The way of a call
//!
//! An engine says when calls arrive and end, and knows nothing of paths. There are two: `jump_chain`, for steady load
//! with exponential holding times, and `calendar`, for all else. Each arrival goes to `CallControl`, which puts it
//! before the routing policy as a request, has admission check the choice, tells the [`Observer`], and counts it. The
//! engine holds the `Call` until it ends, and then hands it back to be released.
//!
//! A [`Replication`] is a warm-up and a measured run. [`Stepper`] drives either engine from one request to the next, for
//! a batch run or for a session's caller alike. `batch` drives the jump chain without stopping, which is faster,
//! and `first_fit` is faster still where it applies.
//!
//! # The invariant
//!
//! The calls offered depend on the seed, the load and the replication's number, and never on a decision. So every
//! policy meets the same calls, and a stepper that makes a policy's choices gives that policy's counts.

mod batch;
mod calendar;
mod call;
pub mod cells;
mod circuits;
mod control;
mod driver;
mod first_fit;
mod jump_chain;
mod moves;
mod observer;
mod replication;
mod scenario;
mod slots;
mod stepper;
#[cfg(test)]
mod tests;

pub use call::Decision;
pub use control::Chooser;
pub use driver::Until;
pub use observer::{Observer, Sample};
pub use replication::{Replication, ReplicationCounts};
pub use scenario::{Failure, OnFailure, Policy, Scenario, Span};
pub use stepper::Stepper;
