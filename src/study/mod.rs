//! The studies. Each plans its runs, has them spread over threads, and returns plain results.

pub mod bandwidth;
pub mod blocking;
pub mod cells;
pub mod dimension;
mod journal;
pub mod link;
pub mod loss;
mod policy;
pub mod region;
mod runner;
pub mod spoilers;
pub mod trace;

pub use journal::Journal;
pub use policy::{PolicyChoice, PolicyMaker};
pub use runner::{Halt, Progress, Runner, Shard, Share};

pub enum Study {
    Blocking(blocking::Blocking),
    Dimension(dimension::Dimension),
    Region(region::Region),
    Loss(loss::Loss),
    Bandwidth(link::LinkStudy),
    Cells(cells::Cells),
}

/// A study together with what it found.
pub enum StudyResult<'a> {
    Blocking(&'a blocking::Blocking, blocking::BlockingResult),
    Dimension(&'a dimension::Dimension, dimension::DimensionResult),
    Region(&'a region::Region, Vec<region::Boundary>),
    Loss(&'a loss::Loss, Vec<loss::Value>),
    Bandwidth(&'a link::LinkStudy, Vec<f64>),
    Cells(&'a cells::Cells, Vec<cells::CellsResult>),
}

impl Study {
    pub fn run(&self, runner: &Runner) -> Result<StudyResult<'_>, Halt> {
        Ok(match self {
            Self::Blocking(study) => StudyResult::Blocking(study, study.run(runner)?),
            Self::Dimension(study) => StudyResult::Dimension(study, study.run(runner)?),
            Self::Region(study) => StudyResult::Region(study, study.run(runner)?),
            Self::Loss(study) => StudyResult::Loss(study, study.run(runner)?),
            Self::Bandwidth(study) => StudyResult::Bandwidth(study, bandwidth::run(study, runner)?),
            Self::Cells(study) => StudyResult::Cells(study, study.run(runner)?),
        })
    }

    /// Why its runs cannot be dealt out beforehand, if they cannot.
    pub fn objection_to_shards(&self) -> Option<&'static str> {
        match self {
            Self::Blocking(study) if study.run.precision.is_some() => {
                Some("shards need a fixed number of replications: give `run.replications`, and not `run.precision`")
            }
            Self::Dimension(_) => {
                Some("a `dimension` study cannot be sharded: each step of its search waits for the last")
            }
            _ => None,
        }
    }

    /// The study of calls in a network that this is, or is built on.
    pub fn network(&self) -> Option<&blocking::Blocking> {
        match self {
            Self::Blocking(study) => Some(study),
            Self::Dimension(study) => Some(&study.base),
            _ => None,
        }
    }
}
