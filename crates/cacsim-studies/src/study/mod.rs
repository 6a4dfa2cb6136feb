//! The studies. Each plans its runs, has them spread over threads, and returns plain results.

pub mod bandwidth;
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

pub use cases::Size;
pub use policy::{PolicyChoice, PolicyMaker};
pub use runner::{Halt, Progress, Runner, SavedJobs, Shard, Share};

pub enum Study {
    Blocking(blocking::Blocking),
    Dimension(dimension::Dimension),
    Region(region::RegionStudy),
    Loss(loss::LossStudy),
    Bandwidth(link::LinkStudy),
    Cells(cells::CellsStudy),
}

/// A study together with what it found.
pub enum StudyResult<'a> {
    Blocking(&'a blocking::Blocking, blocking::BlockingResult),
    Dimension(&'a dimension::Dimension, dimension::DimensionResult),
    Region(&'a region::RegionStudy, Vec<region::Boundary>),
    Loss(&'a loss::LossStudy, Vec<loss::LossValue>),
    Bandwidth(&'a link::LinkStudy, Vec<f64>),
    Cells(&'a cells::CellsStudy, Vec<cells::CellsResult>),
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

    pub fn size(&self) -> Size {
        /// About what a value of one link, or a step of a search, costs in calls.
        const STEP: u64 = 100_000;
        let plain = |jobs: usize, each: u64| Size {
            jobs,
            most_jobs: jobs,
            work: each.saturating_mul(jobs as u64),
            rows: jobs,
            objection_to_shards: None,
        };
        match self {
            Self::Blocking(study) => study.size(),
            Self::Dimension(study) => Size {
                jobs: study.base.run.replications as usize,
                objection_to_shards: Some(
                    "a `dimension` study cannot be sharded: each step of its search waits for the last",
                ),
                ..study.base.size()
            },
            Self::Region(region::RegionStudy { link, .. })
            | Self::Loss(loss::LossStudy { link, .. })
            | Self::Bandwidth(link) => plain(link.results(), STEP),
            Self::Cells(study) => plain(study.link.cases.len() * study.link.replications as usize, study.cells),
        }
    }

    /// The study of one link that this is.
    pub fn link(&self) -> Option<&link::LinkStudy> {
        match self {
            Self::Region(region::RegionStudy { link, .. })
            | Self::Loss(loss::LossStudy { link, .. })
            | Self::Cells(cells::CellsStudy { link, .. })
            | Self::Bandwidth(link) => Some(link),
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
