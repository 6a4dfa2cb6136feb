//! A call-level simulator of routing and admission control.
#![allow(dead_code, unused_imports)]

mod admission;
mod audit;
mod error;
mod input;
mod limits;
mod network;
mod numeric;
mod oracle;
mod routing;
mod sim;
mod stats;
mod study;
mod theory;
mod traffic;
mod units;
