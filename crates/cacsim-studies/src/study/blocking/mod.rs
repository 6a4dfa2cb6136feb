//! Blocking against offered load, for each policy.

mod episodes;
mod gauges;
mod measure;
mod point;
pub mod replay;
mod result;
mod slice;
mod study;
mod warnings;

pub use gauges::TIMELINE_BINS;
pub use measure::{RunPlan, Setting, measure};
pub use point::{Moment, Point};
pub use result::BlockingResult;
pub use slice::Slice;
pub use study::Blocking;
