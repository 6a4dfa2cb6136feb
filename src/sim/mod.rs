//! The engines: one for calls in a network, with observers, and one for cells at a multiplexer.

mod calendar;
pub mod cells;
mod circuits;
mod control;
mod jump_chain;
mod observer;
mod replication;
mod scenario;

pub use control::{Call, CallControl, Decision};
pub use observer::Observer;
pub use replication::{Counts, Replication};
pub use scenario::{Failure, OnFailure, Policy, Scenario, Span};
