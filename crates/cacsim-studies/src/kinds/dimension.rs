//! `study: dimension`: a planner's questions.

use cacsim_core::error::Result;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, NetworkStudySpec, Place, dimension_study, network_study};
use crate::report::{Report, dimension};
use crate::study::blocking::Blocking;
use crate::study::dimension::{Dimension, Find};
use crate::study::{Halt, Runner, Size};

impl Study for Dimension {
    type Spec = NetworkStudySpec;

    fn read(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        root.forbid(&["calls", "profile", "audit", "outages"], "in a `dimension` study")?;
        root.at("run").forbid(&["duration"], "in a `dimension` study")?;
        spec.find.get_or_insert(Find::Load);
        let base = network_study(spec, root, context)?;
        dimension_study(spec, root, base, context)
    }

    fn outputs() -> StudyOutputs {
        StudyOutputs {
            tables: dimension::tables::headings(),
            figures: &["dimension", "plan", "outages"],
            texts: &["divided.yaml", "planned.yaml", "check.yaml", "summary.pdf"],
        }
    }

    fn size(&self) -> Size {
        let objection = "a `dimension` study cannot be sharded: each step of its search waits for the last";
        Size { jobs: self.base.run.replications as usize, objection_to_shards: Some(objection), ..self.base.work() }
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        Ok(dimension::report(self, &self.compute(runner)?, runner.case))
    }

    fn network(&self) -> Option<&Blocking> {
        Some(&self.base)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        let divisions = SweepFigure::new("dimension", "dimension", "blocking", "division").only("class", ["all"]);
        let answers = ["cost", "added_bps", "capacity_bps", "load"]
            .map(|y| SweepFigure::new("dimension", "dimension", y, "policy"));
        [divisions.only("division", ["given", "divided", "designed"])].into_iter().chain(answers).collect()
    }

    fn is_point_in_sweep(&self, _: usize) -> bool {
        true
    }
}
