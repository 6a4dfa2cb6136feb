//! The studies. Each plans its runs, has them spread over threads, and returns plain results.

pub mod blocking;
mod cases;
pub mod cells;
pub mod decision_record;
pub mod dimension;
pub mod input_warnings;
pub mod link;
pub mod loss;
mod policy;
pub mod region;
mod runner;
mod stranded;

pub use cases::Size;
pub use policy::{PolicyChoice, PolicyMaker};
pub use runner::{Halt, Progress, Runner, SavedJobs, Shard, Share};
