//! The engine of cacsim: networks, traffic, loss oracles, admission, routing, simulation, theory and the audit.
//!
//! It reads no file, clock or socket. Programs use the crate `cacsim`, which exports the stable part of this one.

pub mod admission;
pub mod audit;
pub mod bound;
pub mod bursts;
pub mod error;
pub mod ids;
pub mod limits;
mod markov;
pub mod network;
pub mod numeric;
pub mod oracle;
pub mod routing;
pub mod sim;
mod states;
pub mod stats;
pub mod theory;
pub mod traffic;
pub mod units;
