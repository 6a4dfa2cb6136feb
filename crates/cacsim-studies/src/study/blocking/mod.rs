//! Blocking against offered load, for each policy.

mod bounds;
mod counted;
mod demands;
mod episodes;
mod measure;
mod observers;
pub mod outages;
mod point;
pub mod replay;
mod result;
mod slice;
mod study;
mod warnings;

pub use counted::{CountedLoss, FEWEST_EPISODES, Unsettled};
pub use demands::DemandBlocking;
pub use measure::{PointSetting, RunPlan, measure};
pub use observers::TIMELINE_BINS;
pub use point::{Lost, Moment, Point};
pub use result::BlockingResult;
pub use slice::Slice;
pub use study::Blocking;
