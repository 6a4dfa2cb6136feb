//! `study: cells`: one multiplexer, simulated cell by cell.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::oracle::bandwidth;

use super::kind::{Study, StudyOutputs, SweepFigure};
use crate::input::{Context, LinkStudySpec, Place, link_study, oracle, within};
use crate::report::{Report, link::cells};
use crate::study::cells::CellsStudy;
use crate::study::link::LinkStudy;
use crate::study::{Halt, Runner, Size};

/// A source that changes state so much more often than it sends would stall a simulation of cells.
const MOST_SWITCHES_PER_CELL: f64 = 1e4;

impl Study for CellsStudy {
    type Spec = LinkStudySpec;

    fn read(spec: &mut LinkStudySpec, root: &Place, context: &mut Context) -> Result<Self> {
        let capacity = if spec.sized_by.is_some() { "target" } else { "link.capacity" };
        let keys = [capacity, "sized_by", "link.service", "mixes", "run.cells", "run.replications", "guarantee"];
        let mut link = link_study(spec, root, context, &keys)?;
        let sizer = spec
            .sized_by
            .as_ref()
            .map(|written| oracle(written, &root.at("sized_by"), &context.extensions.oracles))
            .transpose()?;
        let calls = link.cases.iter().flat_map(|case| &case.calls).map(|&calls| calls as usize).sum();
        root.at("mixes").blame(limits::check("calls in all the mixes", calls, limits::SIMULATED_CALLS))?;
        for case in &mut link.cases {
            root.at("mixes").check(!case.mix().is_empty(), "a mix needs at least one call")?;
            if let Some((_, named)) = &sizer {
                let capacity =
                    bandwidth(&*named.oracle, |capacity| case.buffer_at(capacity, link.cell), &case.mix(), case.target);
                root.at("sized_by").check(
                    capacity.is_normal() && named.oracle.measurement().is_none(),
                    "this oracle gives no capacity for the target",
                )?;
                case.buffer = case.buffer_at(capacity, link.cell);
            }
            let message = format!(
                "a buffer counts the cell in service, and holds from 1 to the limit of {} cells",
                limits::SIMULATED_CELLS
            );
            root.at("link")
                .at("buffer")
                .check((1..=limits::SIMULATED_CELLS).contains(&case.buffer.whole_cells()), message)?;
            for class in &case.traffic.classes {
                let message = format!(
                    "the source changes state more than the limit of {MOST_SWITCHES_PER_CELL} times for each cell"
                );
                root.at("classes")
                    .at(&class.name)
                    .check(class.actual.switch_rate() <= MOST_SWITCHES_PER_CELL * class.actual.mean(), message)?;
            }
        }
        let cells = within(
            *spec.run.get_or_insert_default().cells.get_or_insert(1_000_000),
            1..=limits::CALLS,
            &root.at("run").at("cells"),
        )?;
        Ok(Self {
            link,
            cells,
            sized_by: sizer.map(|(_, named)| named.label),
            service: *spec.link.get_or_insert_default().service.get_or_insert_default(),
        })
    }

    fn outputs() -> StudyOutputs {
        StudyOutputs { tables: cells::headings(), figures: &["cells", "runs", "calls"], ..StudyOutputs::default() }
    }

    fn size(&self) -> Size {
        Size::of_jobs(self.link.cases.len() * self.link.replications as usize, self.cells)
    }

    fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        Ok(cells::report(self, &self.compute(runner)?))
    }

    fn link(&self) -> Option<&LinkStudy> {
        Some(&self.link)
    }

    fn sweep_figures(&self) -> Vec<SweepFigure> {
        vec![SweepFigure::new("cells", "cells", "loss", "class")]
    }
}
