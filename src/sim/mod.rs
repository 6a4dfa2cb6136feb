//! The engines: one for calls in a network, with observers, and one for cells at a multiplexer.

mod calendar;
pub mod cells;
mod exchange;
mod jump_chain;
mod observer;
mod replication;
mod scenario;
mod trunks;

pub use exchange::{Call, Decision, Exchange};
pub use observer::Observer;
pub use replication::{Counts, Replication};
pub use scenario::{Failure, OnFailure, Policy, Scenario, Span};
