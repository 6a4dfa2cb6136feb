//! From what a study found to tables, plots, a summary in words and a page. `folder` puts them on disk.

mod blocking;
mod chart;
mod column;
mod dimension;
mod disk;
mod folder;
mod gallery;
mod headings;
mod link;
mod map;
mod narrator;
mod page;
mod plot;
mod redraw;
mod sheet;
mod story;
mod sweep;
mod table;
mod traces;

pub use column::Column;
pub use disk::replace;
pub use folder::{File, Folder, MANIFEST, default_folder};
pub use gallery::{check_figures, further_files, views};
pub use map::{Board, Frame, LOAD_COLOURS, Map, Shading, View};
pub use narrator::Narrator;
pub use page::{DRAWING_SCRIPTS, DRAWING_STYLE, SceneWriter};
pub use plot::{Axis, Figure, Look, Panel, Scale, Series, Style, png};
pub use redraw::redraw;
pub use sheet::Sheet;
pub use story::Explanation;
pub use table::Table;
pub use traces::trace_sheets;

use self::disk::Content;
use crate::error::Result;
use crate::input::Loaded;
use crate::study::{Halt, Runner, Study, StudyResult};
use gallery::{GALLERY, Gallery};

#[derive(Default)]
pub struct Report {
    /// The outcome in sentences, the weightiest first.
    pub findings: Vec<String>,
    /// The same without figures, for a sweep to gather over its cases.
    gist: Vec<String>,
    pub warnings: Vec<String>,
    /// For the terminal and the page.
    pub sheets: Vec<Sheet>,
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

    /// Every file of the results but `run.json`.
    pub fn files(&self, loaded: &Loaded) -> Result<Vec<File>> {
        let tables = self.tables.iter().map(|table| File::new(table.file_name(), table.bytes()));
        Ok(tables.chain(self.other_files(loaded)?).collect())
    }

    pub fn publish(&self, loaded: &Loaded, folder: &Folder) -> Result<()> {
        folder.publish(&self.tables, &self.other_files(loaded)?, &loaded.manifest)
    }

    fn saved_map(&self) -> Option<&gallery::SavedMap> {
        self.network.as_ref().map(|network| &network.map).or(self.map.as_ref())
    }

    /// The plots and the map, by name, as SVG.
    pub fn drawings(&self, loaded: &Loaded) -> Result<Vec<(String, String)>> {
        gallery::drawings(&self.with_own_figures(loaded).0, self.saved_map(), &loaded.plots)
    }

    /// Those that are no tables.
    fn other_files(&self, loaded: &Loaded) -> Result<Vec<File>> {
        let (figures, map) = (self.with_own_figures(loaded).0, self.saved_map().cloned());
        let mut files = self.texts.clone();
        files.extend(gallery::pictures(&figures, map.as_ref(), &loaded.plots)?);
        let gallery = serde_json::to_string(&Gallery { figures: self.figures.clone(), map }).unwrap_or_default();
        files.extend([File::new(GALLERY, gallery), File::new("report.html", page::render(self, loaded, &figures)?)]);
        Ok(files)
    }
}
