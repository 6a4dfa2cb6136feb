//! From what a study found to tables, plots, a summary in words and a page.

pub(crate) mod blocking;
pub(crate) mod chart;
mod column;
mod decision_text;
mod declaration;
pub(crate) mod dimension;
mod explanation;
mod file;
pub mod findings;
pub(crate) mod gallery;
pub(crate) mod labels;
mod latex;
pub(crate) mod link;
mod map;
mod notation;
pub(crate) mod page;
mod plot;
mod printed;
mod table;
mod text_table;
mod traces;

pub use blocking::Standings;
pub use column::{Column, ColumnHeading, ColumnRole};
pub use decision_text::DecisionText;
pub use declaration::{TableDeclaration, TableHeading};
pub use explanation::Explanation;
pub(crate) use file::of_case;
pub use file::{Content, File, file_stem};
pub use findings::{Finding, Statement, Status};
pub use gallery::views;
pub use map::{Canvas, Frame, LOAD_COLOURS, Map, Shading, View, as_used};
pub use notation::probability;
pub use page::{DRAWING_SCRIPTS, DRAWING_STYLE, SceneWriter};
pub use plot::{Axis, Figure, Look, MOST_PANELS, Panel, Scale, Series, Style};
pub use table::Table;
pub use text_table::{Cell, TextTable};
pub use traces::trace_tables;

#[derive(Default)]
pub struct Report {
    /// The weightiest first.
    pub findings: Vec<Finding>,
    /// The findings as they are printed, which for a sweep are gathered over its cases. A study leaves this empty.
    pub summary: Vec<Statement>,
    pub warnings: Vec<String>,
    /// For the terminal and the page.
    pub text_tables: Vec<TextTable>,
    pub tables: Vec<Table>,
    /// Other files of text.
    pub texts: Vec<File>,
    /// Pages that are always written as PDF: each one's file name, and its SVG.
    pub documents: Vec<(String, String)>,
    pub figures: Vec<Figure>,
    pub(crate) network: Option<page::NetworkView>,
    /// That of a plan.
    pub(crate) map: Option<gallery::SavedMap>,
    /// Of a sweep, each case's own report, without the tables and texts that this one has gathered.
    pub(crate) cases: Vec<Report>,
}
