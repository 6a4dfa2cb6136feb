//! `study: loss`: the loss that each oracle gives for each mix.

use cacsim_core::error::Result;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, LinkStudySpec, Names, Place, link_study};
use crate::report::{Report, link::loss};
use crate::study::link::LinkStudy;
use crate::study::loss::LossStudy;
use crate::study::{Halt, Runner, Size};

impl Study for LossStudy {
    type Spec = LinkStudySpec;

    fn read(spec: &mut LinkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        let keys = ["link.capacity", "oracles", "mixes", "reference", "observe", "run.replications"];
        let link = link_study(spec, root, context, &keys)?;
        let labels = Names::of("oracle", link.oracles.iter().map(|oracle| &oracle.label));
        let reference =
            spec.reference.as_ref().map(|label| root.at("reference").blame(labels.find(label))).transpose()?;
        Ok(Self { link, reference })
    }

    fn outputs() -> StudyOutputs {
        StudyOutputs { tables: vec![loss::table().heading], figures: &["loss", "ratio"], ..StudyOutputs::default() }
    }

    fn size(&self) -> Size {
        self.link.work()
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        Ok(loss::report(self, &self.compute(runner)?))
    }

    fn link(&self) -> Option<&LinkStudy> {
        Some(&self.link)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        let ratio = self.reference.map(|_| SweepFigure::new("ratio", "loss", "ratio", "oracle"));
        [SweepFigure::new("loss", "loss", "loss", "oracle")].into_iter().chain(ratio).collect()
    }
}
