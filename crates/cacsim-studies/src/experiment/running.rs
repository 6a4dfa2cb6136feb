//! Runs an experiment, and draws its report.

use cacsim_core::error::Result;

use super::gathering::Gathering;
use super::loaded::Loaded;
use super::outputs::PAGE;
use crate::report::gallery::{self, GALLERY, Gallery, SavedMap};
use crate::report::{Figure, File, Report, page};
use crate::study::{Halt, Runner};

fn saved_map(report: &Report) -> Option<&SavedMap> {
    report.network.as_ref().map(|network| &network.map).or(report.map.as_ref())
}

impl Loaded {
    /// With every case of its sweep.
    pub fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        let mut report = match &self.sweep {
            None => self.study.run(runner)?,
            Some(sweep) => {
                let run = |case, runner: &Runner| {
                    if case == 0 { self.study.run(runner) } else { self.case(case)?.run(runner) }
                };
                let mut gathering = Gathering::new(self, sweep);
                runner.each_case(&self.sizes, run, |case, report| gathering.add(case, report))?;
                gathering.finish()
            }
        };
        report.warnings.extend(self.figures(&report).1);
        Ok(report)
    }

    /// The automatic figures as the user changed them, and the user's own; and why any of those cannot be drawn.
    fn figures(&self, report: &Report) -> (Vec<Figure>, Vec<String>) {
        gallery::with_own(&report.figures, &self.plots, &report.tables, self.sweep.as_ref())
    }

    /// The plots and the map, by name, as SVG.
    pub fn drawings(&self, report: &Report) -> Result<Vec<(String, String)>> {
        gallery::drawings(&self.figures(report).0, saved_map(report), &self.plots)
    }

    /// The automatic figures as data, and the page.
    pub fn gallery_and_page(&self, report: &Report) -> Result<[File; 2]> {
        let gallery = Gallery { figures: report.figures.clone(), map: saved_map(report).cloned() };
        let (title, sweep) = (self.title.as_ref().unwrap_or(&self.name), self.sweep.as_ref());
        let page = page::render(report, title, &self.warnings, &self.manifest, sweep, &self.figures(report).0)?;
        Ok([File::new(GALLERY, serde_json::to_string(&gallery).unwrap_or_default()), File::new(PAGE, page)])
    }
}
