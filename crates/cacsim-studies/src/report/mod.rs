//! From what a study found to tables, plots, a summary in words and a page.

pub(crate) mod blocking;
pub(crate) mod chart;
mod column;
mod decision_text;
mod declaration;
pub(crate) mod dimension;
mod explanation;
mod file;
pub(crate) mod gallery;
pub(crate) mod labels;
pub(crate) mod link;
mod map;
pub(crate) mod page;
mod plot;
mod table;
mod text_table;
mod traces;

pub use column::{Column, ColumnHeading, ColumnRole};
pub use decision_text::DecisionText;
pub use declaration::{TableDeclaration, TableHeading};
pub use explanation::Explanation;
pub use file::{Content, File, file_stem};
pub use gallery::views;
pub use map::{Canvas, Frame, LOAD_COLOURS, Map, Shading, View};
pub use page::{DRAWING_SCRIPTS, DRAWING_STYLE, SceneWriter};
pub use plot::{Axis, Figure, Look, MOST_PANELS, Panel, Scale, Series, Style};
pub use table::Table;
pub use text_table::TextTable;
pub use traces::trace_tables;

#[derive(Default)]
pub struct Report {
    /// The outcome in sentences, the weightiest first.
    pub findings: Vec<String>,
    /// The same without figures, for a sweep to gather over its cases.
    pub gist: Vec<String>,
    pub warnings: Vec<String>,
    /// For the terminal and the page.
    pub text_tables: Vec<TextTable>,
    pub tables: Vec<Table>,
    /// Other files of text.
    pub texts: Vec<File>,
    pub figures: Vec<Figure>,
    pub(crate) network: Option<page::NetworkView>,
    /// That of a plan.
    pub(crate) map: Option<gallery::SavedMap>,
}
