//! `study: bandwidth`: the capacity that each oracle asks for.

use cacsim_core::error::Result;
use cacsim_core::oracle::bandwidth as least_capacity;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, LinkStudySpec, Place, link_study};
use crate::report::{Report, link::bandwidth};
use crate::study::link::LinkStudy;
use crate::study::{Halt, Runner, Size};

pub struct BandwidthStudy {
    link: LinkStudy,
}

impl Study for BandwidthStudy {
    type Spec = LinkStudySpec;

    fn read(spec: &mut LinkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        Ok(Self { link: link_study(spec, root, context, &["link.capacity", "oracles", "mixes", "target"])? })
    }

    fn outputs() -> StudyOutputs {
        StudyOutputs { tables: vec![bandwidth::table().heading], figures: &["bandwidth"], ..StudyOutputs::default() }
    }

    fn size(&self) -> Size {
        self.link.work()
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        let found = runner.map(self.link.results(), |index| {
            let (named, case) = self.link.result(index);
            let buffer_at = |capacity| case.buffer_at(capacity, self.link.cell);
            // JSON, in which jobs are saved, has no infinity.
            Some(least_capacity(&*named.oracle, buffer_at, &case.mix(), case.target)).filter(|least| least.is_finite())
        })?;
        Ok(bandwidth::report(
            &self.link,
            &Vec::from_iter(found.into_iter().map(|least| least.unwrap_or(f64::INFINITY))),
        ))
    }

    fn link(&self) -> Option<&LinkStudy> {
        Some(&self.link)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        vec![SweepFigure::new("bandwidth", "bandwidth", "bandwidth_bps", "oracle")]
    }
}
