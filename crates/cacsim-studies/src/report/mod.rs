//! From what a study found to tables, plots, a summary in words and a page.

mod blocking;
mod chart;
mod column;
mod decision_text;
mod declaration;
mod dimension;
mod explanation;
mod file;
mod gallery;
mod labels;
mod link;
mod map;
mod page;
mod plot;
mod redraw;
mod sweep;
mod table;
mod text_table;
mod traces;

pub use column::{Column, Heading, Role};
pub use decision_text::DecisionText;
pub use declaration::{TableDeclaration, TableHeading};
pub use explanation::Explanation;
pub use file::{Content, File, RESULTS, file_stem};
pub use gallery::{check_figures, further_files, views};
pub use map::{Canvas, Frame, LOAD_COLOURS, Map, Shading, View};
pub use page::{DRAWING_SCRIPTS, DRAWING_STYLE, SceneWriter};
pub use plot::{Axis, Figure, Look, Panel, Scale, Series, Style};
pub use redraw::redraw;
pub use table::Table;
pub use text_table::TextTable;
pub use traces::trace_tables;

use crate::input::Loaded;
use crate::study::{Halt, Runner, Study, StudyResult};
use cacsim_core::error::Result;
use gallery::{GALLERY, Gallery};

fn headings() -> Vec<TableHeading> {
    let of_one_link =
        vec![link::region::table().heading, link::loss::table().heading, link::bandwidth::table().heading];
    [blocking::tables::headings(), dimension::tables::headings(), of_one_link, link::cells::headings()]
        .into_iter()
        .flatten()
        .collect()
}

#[derive(Default)]
pub struct Report {
    /// The outcome in sentences, the weightiest first.
    pub findings: Vec<String>,
    /// The same without figures, for a sweep to gather over its cases.
    gist: Vec<String>,
    pub warnings: Vec<String>,
    /// For the terminal and the page.
    pub text_tables: Vec<TextTable>,
    pub tables: Vec<Table>,
    /// Other files of text.
    pub texts: Vec<File>,
    figures: Vec<Figure>,
    network: Option<page::NetworkView>,
    /// That of a plan.
    map: Option<gallery::SavedMap>,
}

impl Report {
    /// Runs an experiment, with every case of its sweep.
    pub fn run(loaded: &Loaded, runner: &Runner) -> Result<Self, Halt> {
        let mut report = match &loaded.sweep {
            None => Self::of(&loaded.study.run(runner)?),
            Some(sweep) => {
                let run = |case: usize, runner: &Runner| {
                    let mut later = (case > 0).then(|| loaded.case(case)).transpose()?;
                    if let Some(Study::Blocking(study)) = &mut later {
                        study.replays = false;
                    }
                    Ok(Self::of(&later.as_ref().unwrap_or(&loaded.study).run(runner)?))
                };
                let mut gathering = sweep::Gathering::new(loaded, sweep);
                runner.each_case(&loaded.sizes, run, |case, report| gathering.add(case, report))?;
                gathering.finish()
            }
        };
        report.warnings.extend(report.with_own_figures(loaded).1);
        Ok(report)
    }

    fn with_own_figures(&self, loaded: &Loaded) -> (Vec<Figure>, Vec<String>) {
        gallery::with_own(&self.figures, &loaded.plots, &self.tables, loaded.sweep.as_ref())
    }

    fn of(result: &StudyResult) -> Self {
        match result {
            StudyResult::Blocking(study, found) => blocking::report(study, found),
            StudyResult::Dimension(study, found) => dimension::report(study, found),
            StudyResult::Region(study, found) => link::region::report(study, found),
            StudyResult::Loss(study, found) => link::loss::report(study, found),
            StudyResult::Bandwidth(study, found) => link::bandwidth::report(study, found),
            StudyResult::Cells(study, found) => link::cells::report(study, found),
        }
    }

    fn saved_map(&self) -> Option<&gallery::SavedMap> {
        self.network.as_ref().map(|network| &network.map).or(self.map.as_ref())
    }

    /// The plots and the map, by name, as SVG.
    pub fn drawings(&self, loaded: &Loaded) -> Result<Vec<(String, String)>> {
        gallery::drawings(&self.with_own_figures(loaded).0, self.saved_map(), &loaded.plots)
    }

    /// The automatic figures as data, and the page.
    pub fn gallery_and_page(&self, loaded: &Loaded) -> Result<[File; 2]> {
        let gallery = Gallery { figures: self.figures.clone(), map: self.saved_map().cloned() };
        let page = page::render(self, loaded, &self.with_own_figures(loaded).0)?;
        Ok([File::new(GALLERY, serde_json::to_string(&gallery).unwrap_or_default()), File::new("report.html", page)])
    }
}
