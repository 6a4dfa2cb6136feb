//! From what a study found to tables, plots, a summary in words and a page. `folder` puts them on disk.

mod blocking;
mod dimension;
mod disk;
mod folder;
mod link;
mod map;
mod page;
mod plot;
mod sheet;
mod story;
mod table;

pub use disk::replace;
pub use folder::{File, Folder, default_folder};
pub use map::Map;
pub use plot::png;
pub use sheet::Sheet;
pub use story::{Explanation, Narrator};
pub use table::{Column, Table};

use rayon::prelude::*;

use crate::error::Result;
use crate::input::Loaded;
use crate::study::StudyResult;
use plot::Figure;

#[derive(Default)]
pub struct Report {
    /// The outcome in sentences, the weightiest first.
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    /// For the terminal and the page.
    pub sheets: Vec<Sheet>,
    pub tables: Vec<Table>,
    /// Other files of text.
    pub texts: Vec<File>,
    figures: Vec<Figure>,
    network: Option<page::NetworkView>,
}

impl Report {
    pub fn of(result: &StudyResult) -> Self {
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
        let tables = self.tables.iter().map(|table| File::new(format!("{}.csv", table.name()), table.render()));
        Ok(tables.chain(self.texts.iter().cloned()).chain(self.draw(loaded)?).collect())
    }

    /// The plots, the map and the page.
    fn draw(&self, loaded: &Loaded) -> Result<Vec<File>> {
        let plots: Vec<_> = self.figures.iter().map(|figure| (figure.name, figure.svg())).collect();
        let page = File::new("report.html", page::render(self, loaded, &plots)?);
        let pictures = plots.into_iter().chain(self.network.as_ref().map(|network| ("map", network.svg.clone())));
        let both = |(name, svg): (&str, String)| {
            Ok([File::new(format!("{name}.png"), png(&svg)?), File::new(format!("{name}.svg"), svg)])
        };
        let pictures: Vec<[File; 2]> = pictures.collect::<Vec<_>>().into_par_iter().map(both).collect::<Result<_>>()?;
        Ok(pictures.into_iter().flatten().chain([page]).collect())
    }
}
