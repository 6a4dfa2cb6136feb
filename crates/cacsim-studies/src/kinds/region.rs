//! `study: region`: the admission regions of one link.

use cacsim_core::error::Result;
use cacsim_core::limits;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, LinkStudySpec, Place, link_study, need_guarantees};
use crate::report::{Report, link::region};
use crate::study::link::LinkStudy;
use crate::study::region::RegionStudy;
use crate::study::{Halt, Runner, Size};

impl Study for RegionStudy {
    type Spec = LinkStudySpec;

    fn read(spec: &mut LinkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        let link = link_study(spec, root, context, &["link.capacity", "oracles", "hops", "audit", "guarantee"])?;
        let place = root.at("classes");
        place.check(link.classes().len() <= 2, "a region is drawn for one class or two")?;
        need_guarantees(link.classes(), &place)?;
        for case in &link.cases {
            let most = |class: usize| (case.buffer.capacity / case.traffic.declared[class].mean()) as usize;
            place.blame(limits::check(
                "calls on the link",
                most(link.classes().len() - 1),
                limits::CALLS_ON_LINK as usize,
            ))?;
            if link.classes().len() == 2 {
                place.blame(limits::check(
                    "counts of the first class (list the larger class first)",
                    most(0),
                    limits::REGION_ROWS - 1,
                ))?;
            }
        }
        Ok(Self { link, audit: *spec.audit.get_or_insert(false) })
    }

    fn outputs() -> StudyOutputs {
        StudyOutputs { tables: vec![region::table().heading], figures: &["region", "audit"], ..StudyOutputs::default() }
    }

    fn size(&self) -> Size {
        self.link.work()
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        Ok(region::report(self, &self.compute(runner)?))
    }

    fn link(&self) -> Option<&LinkStudy> {
        Some(&self.link)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        vec![SweepFigure::new("region", "region", &format!("calls_{}", self.link.classes()[0].name), "oracle")]
    }
}
