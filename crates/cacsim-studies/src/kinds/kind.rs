//! What a kind of study is.

use cacsim_core::error::Result;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::input::{Context, Place, to_json};
use crate::report::{Report, TableHeading};
use crate::study::blocking::Blocking;
use crate::study::link::LinkStudy;
use crate::study::{Halt, Runner, Size};

/// A study that has been checked, and is ready to run.
pub trait Study: Send + Sync + 'static {
    /// Its YAML keys, among which must be `name`, `title`, `study` and `plots`.
    type Spec: DeserializeOwned + Serialize + JsonSchema
    where
        Self: Sized;

    /// Checks what was written. Defaults are written back into `spec`, so that `run.json` shows them.
    fn read(spec: &mut Self::Spec, root: &Place, context: &mut Context) -> Result<Self>
    where
        Self: Sized;

    /// All that a study of this kind may write.
    fn outputs() -> StudyOutputs
    where
        Self: Sized;

    /// For the limits on a sweep, for dealing out shards, and for the progress bar.
    fn size(&self) -> Size;

    /// Its jobs go through the `runner`, which gives them threads, progress, shards and a journal.
    fn run(&self, runner: &Runner) -> Result<Report, Halt>;

    /// The study of calls in a network that this is, or is built on.
    fn network(&self) -> Option<&Blocking> {
        None
    }

    /// The cases of one link that it studies.
    fn link(&self) -> Option<&LinkStudy> {
        None
    }

    /// What a sweep draws along its key, in place of figures that show each case as a single point.
    fn sweep_figures(&self) -> Vec<SweepFigure> {
        Vec::new()
    }

    /// Whether a sweep draws those even where the study's own figures are curves.
    fn is_point_in_sweep(&self, _cases: usize) -> bool {
        false
    }
}

#[derive(Default)]
pub struct StudyOutputs {
    pub tables: Vec<TableHeading>,
    /// The names of its automatic figures.
    pub figures: &'static [&'static str],
    /// The names of its other files of text.
    pub texts: &'static [&'static str],
}

/// A column of a table, against the swept key. It is left out if the table lacks one of its columns, or has a figure
/// of its name already.
pub struct SweepFigure {
    pub name: &'static str,
    pub table: &'static str,
    pub y: String,
    /// The column that tells the curves apart.
    pub series: &'static str,
    /// Columns, each with the values that a row may have there.
    pub only: Vec<(&'static str, Vec<String>)>,
}

impl SweepFigure {
    pub fn new(name: &'static str, table: &'static str, y: &str, series: &'static str) -> Self {
        Self { name, table, y: y.into(), series, only: Vec::new() }
    }

    pub fn only<'a>(mut self, column: &'static str, values: impl IntoIterator<Item = &'a str>) -> Self {
        self.only.push((column, values.into_iter().map(String::from).collect()));
        self
    }
}

/// A study, and its keys with every default filled in.
type Resolved = (Box<dyn Study>, serde_json::Value);

/// A line of the registry.
pub struct StudyKind {
    /// As the key `study` gives it.
    pub name: &'static str,
    pub about: &'static str,
    pub read: fn(&Place, &mut Context) -> Result<Resolved>,
    pub outputs: fn() -> StudyOutputs,
    pub schema: fn(&mut SchemaGenerator) -> Schema,
}

impl StudyKind {
    pub const fn of<S: Study>(name: &'static str, about: &'static str) -> Self {
        fn read<S: Study>(root: &Place, context: &mut Context) -> Result<Resolved> {
            let mut spec: S::Spec = root.read()?;
            Ok((Box::new(S::read(&mut spec, root, context)?), to_json(&spec)))
        }
        Self { name, about, read: read::<S>, outputs: S::outputs, schema: SchemaGenerator::subschema_for::<S::Spec> }
    }
}
