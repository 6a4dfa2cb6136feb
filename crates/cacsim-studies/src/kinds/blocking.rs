//! `study: blocking`: blocking against offered load, for each policy.

use cacsim_core::error::Result;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, NetworkStudySpec, Place, network_study};
use crate::report::{MOST_PANELS, Report, blocking};
use crate::study::blocking::Blocking;
use crate::study::{Halt, Runner, Size};

impl Study for Blocking {
    type Spec = NetworkStudySpec;

    fn read(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        let of_dimension = [
            "find",
            "target",
            "each_class",
            "each_pair",
            "step",
            "modules",
            "candidates",
            "survive",
            "shrink",
            "vp_hops",
            "max_vps",
        ];
        root.forbid(&of_dimension, "without `study: dimension`")?;
        spec.audit.get_or_insert(false);
        Ok(network_study(spec, root, context)?.base)
    }

    fn outputs() -> StudyOutputs {
        let figures = &[
            "blocking",
            "bound",
            "refusals",
            "classes",
            "unserved",
            "differences",
            "audit",
            "tradeoff",
            "counted",
            blocking::LOSS_LOAD,
            "outages",
            "timeline",
            "demands",
            "links",
        ];
        StudyOutputs { tables: blocking::tables::headings(), figures, ..StudyOutputs::default() }
    }

    fn size(&self) -> Size {
        self.work()
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        Ok(blocking::report(self, &self.compute(runner)?))
    }

    fn network(&self) -> Option<&Blocking> {
        Some(self)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        let classes = || self.scenario.classes.iter().map(|class| class.name.as_str());
        let (blocking, baseline) =
            (|name| SweepFigure::new(name, "blocking", "blocking", "policy"), [&*self.policies[0].name]);
        let figures = [
            Some(blocking("blocking").only("class", ["all"])),
            (classes().len() > 1).then(|| blocking("classes").only("class", classes())),
            self.hides_losses()
                .then(|| SweepFigure::new("unserved", "blocking", "unserved", "policy").only("class", classes())),
            self.bound.then(|| SweepFigure::new("bound", "blocking", "worth_lost", "policy").only("class", ["all"])),
            Some(SweepFigure::new("audit", "audit", "class_worst_loss", "policy").only("class", classes())),
            Some(SweepFigure::new("counted", "counted", "loss", "policy").only("class", classes())),
            Some(
                SweepFigure::new("differences", "differences", "difference", "policy")
                    .only("class", ["all"])
                    .only("baseline", baseline),
            ),
        ];
        figures.into_iter().flatten().collect()
    }

    fn is_point_in_sweep(&self, cases: usize) -> bool {
        cases > MOST_PANELS
    }
}
