//! A call-level simulator of routing and admission control.

mod error;
mod limits;
mod network;
mod numeric;
mod oracle;
mod stats;
mod traffic;
mod units;
