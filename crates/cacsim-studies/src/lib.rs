//! The studies of cacsim, from the bytes of an experiment to the bytes of its tables, figures and report.
//!
//! It reads no file, clock or socket. Programs use the crate `cacsim`, which exports the stable part of this one.

pub mod experiment;
pub mod input;
pub mod kinds;
pub mod report;
pub mod session;
pub mod study;
