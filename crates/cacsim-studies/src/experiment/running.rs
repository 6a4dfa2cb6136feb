//! Runs an experiment, and draws its report.

use cacsim_core::error::Result;

use super::gathering::Gathering;
use super::loaded::Loaded;
use super::outputs::PAGE;
use super::sweep_figures::OF_FIRST_CASE;
use crate::report::gallery::{self, GALLERY, Gallery, SavedMap};
use crate::report::page::{self, CasePage, PageSource};
use crate::report::{Figure, File, Finding, Report, TextTable, findings};
use crate::study::{Halt, Runner};

impl Loaded {
    /// With every case of its sweep.
    pub fn run(&self, runner: &Runner) -> Result<Report, Halt> {
        let mut report = match &self.sweep {
            None => {
                let mut report = self.study.run(runner)?;
                report.summary = report.findings.iter().map(Finding::statement).collect();
                report.tables.push(findings::table(&report.findings));
                report
            }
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

    /// Of a sweep, that of the first case.
    fn saved_map(&self, report: &Report) -> Option<SavedMap> {
        let first = report.cases.first().unwrap_or(report);
        let mut map = first.network.as_ref().map(|network| network.saved_map()).or(first.map.clone())?;
        map.title.extend(self.sweep.iter().map(|sweep| format!(", {}", sweep.describe(0))));
        Some(map)
    }

    /// The plots and the map, by name, as SVG.
    pub fn drawings(&self, report: &Report) -> Result<Vec<(String, String)>> {
        gallery::drawings(&self.figures(report).0, self.saved_map(report).as_ref(), &self.plots)
    }

    /// The tables for LaTeX if they are wanted, the automatic figures as data, and the page.
    pub fn gallery_and_page(&self, report: &Report) -> Result<Vec<File>> {
        let tables = report.text_tables.iter().map(TextTable::written).collect();
        let gallery = Gallery { figures: report.figures.clone(), map: self.saved_map(report), tables };
        let mut figures = self.figures(report).0;
        let is_own = |figure: &Figure| self.plots.figures().iter().any(|spec| spec.name == figure.name);
        figures
            .retain(|figure| self.sweep.is_none() || is_own(figure) || !OF_FIRST_CASE.contains(&figure.name.as_str()));
        let cases = self.sweep.iter().flat_map(|sweep| {
            report.cases.iter().zip(&self.case_warnings).enumerate().map(|(case, (report, input_warnings))| CasePage {
                name: sweep.describe(case),
                assignments: sweep.assignments(case),
                report,
                input_warnings,
            })
        });
        let page = page::render(PageSource {
            title: self.title.as_ref().unwrap_or(&self.name),
            report,
            figures: &figures,
            input_warnings: &self.warnings,
            cases: cases.collect(),
            manifest: &self.manifest,
        })?;
        let mut files = gallery::latex_files(&gallery.tables, &self.plots);
        files.extend([File::new(GALLERY, serde_json::to_string(&gallery).unwrap_or_default()), File::new(PAGE, page)]);
        Ok(files)
    }
}
