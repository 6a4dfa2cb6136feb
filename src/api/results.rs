//! What a study found, as a library user sees it.

use std::fmt::{self, Debug, Display, Formatter};
use std::path::Path;

use cacsim_core::error::{Error, Result};
use cacsim_core::stats::Interval;
use cacsim_studies::experiment::{Loaded, MANIFEST};
use cacsim_studies::input::Manifest;
use cacsim_studies::report::{Content, File, Report, Table};
use cacsim_studies::study::{Halt, Runner};

use crate::disk::{Folder, digest, manifest_file};
use crate::pictures::{documents, pictures};

/// What a study found. It displays as the command's tables and findings.
pub struct Results {
    loaded: Loaded,
    pub(crate) report: Report,
}

impl Results {
    pub(crate) fn of(loaded: Loaded, runner: &Runner) -> Result<Self> {
        let report = loaded.run(runner).map_err(|halt| match halt {
            Halt::Failed(error) => error,
            Halt::ShardDone => Error::other("a shard has no results until it is merged"),
        })?;
        Ok(Self { loaded, report })
    }

    /// The blocking of a class, or of `all`, in a study of blocking. A sweep has many, which its table holds.
    pub fn blocking(&self, policy: &str, load: f64, class: &str) -> Option<Interval> {
        let table = self.find_table("blocking").filter(|_| self.loaded.sweep.is_none())?;
        let (texts, numbers) = (|name| table.column(name)?.texts(), |name| table.column(name)?.numbers());
        let mut rows = texts("policy")?.zip(texts("class")?).zip(numbers("load")?);
        let row = rows.position(|(names, own)| names == (policy, class) && (own - load).abs() <= 1e-9 * load)?;
        Some(Interval::new(numbers("blocking")?[row], numbers("ci_low")?[row], numbers("ci_high")?[row]))
    }

    /// Every table, as typed columns.
    pub fn tables(&self) -> &[Table] {
        &self.report.tables
    }

    /// The table of this name, such as `audit`, if the study makes one.
    pub fn find_table(&self, name: &str) -> Option<&Table> {
        self.tables().iter().find(|table| table.name() == name)
    }

    /// The text of one of the tables' files, such as `audit.csv`.
    pub fn table(&self, file_name: &str) -> Option<&str> {
        match file_name.strip_suffix(".csv") {
            Some(name) => self.find_table(name).map(Table::csv),
            None => str::from_utf8(&self.report.texts.iter().find(|file| file.name == file_name)?.bytes).ok(),
        }
    }

    /// The outcome in sentences, the weightiest first. The table `findings` gives each with its status and its evidence.
    pub fn findings(&self) -> impl Iterator<Item = &str> {
        self.report.summary.iter().map(|statement| statement.text.as_str())
    }

    /// Reasons to distrust the input or the results.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.loaded.notes.iter().chain(&self.loaded.warnings).chain(&self.report.warnings).map(String::as_str)
    }

    /// Writes the tables, the plots, `report.html` and `run.json`, in place of an earlier run's.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.publish(&Folder::open(folder.as_ref())?.sparing(&self.loaded.paths))
    }

    /// Each plot and the map, by name, as SVG.
    pub fn figures(&self) -> Result<Vec<(String, String)>> {
        self.loaded.drawings(&self.report)
    }

    /// The names and bytes of the files that [`write`](Self::write) makes, for keeping or sending elsewhere.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let tables = self.tables().iter().map(|table| File::new(table.file_name(), table.bytes()));
        let mut files: Vec<File> = tables.chain(self.other_files()?).collect();
        files.push(manifest_file(
            files.iter().map(|file| (file.name.clone(), digest(file))).collect(),
            Default::default(),
            &self.loaded.manifest,
        ));
        Ok(files.into_iter().map(|file| (file.name, file.bytes)).collect())
    }

    /// Writes what [`files`](Self::files) gave, in place of an earlier run's.
    pub fn write_files(files: Vec<(String, Vec<u8>)>, folder: impl AsRef<Path>) -> Result<()> {
        let (manifests, files): (Vec<_>, Vec<_>) =
            files.into_iter().map(|(name, bytes)| File { name, bytes }).partition(|file| file.name == MANIFEST);
        let manifest = manifests.first().and_then(|file| serde_json::from_slice::<Manifest>(&file.bytes).ok());
        let is_plain = |file: &File| Path::new(&file.name).file_name().is_some_and(|name| *name == *file.name);
        let manifest =
            manifest.filter(|_| files.iter().all(is_plain)).ok_or_else(|| Error::input("these are no run's files"))?;
        Folder::open(folder.as_ref())?.sparing_like_inputs(&manifest).publish(&[], &files, &manifest)
    }

    pub(crate) fn publish(&self, folder: &Folder) -> Result<()> {
        folder.publish(self.tables(), &self.other_files()?, &self.loaded.manifest)
    }

    /// Those that are no tables, but for `run.json`.
    fn other_files(&self) -> Result<Vec<File>> {
        let pictures = pictures(&self.figures()?, &self.loaded.plots)?;
        Ok(self
            .report
            .texts
            .iter()
            .cloned()
            .chain(pictures)
            .chain(documents(&self.report.documents)?)
            .chain(self.loaded.gallery_and_page(&self.report)?)
            .collect())
    }
}

impl Display for Results {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.report.printed_in_full())
    }
}

impl Debug for Results {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Results").field("name", &self.loaded.name).finish_non_exhaustive()
    }
}
