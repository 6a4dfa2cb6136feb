//! An experiment that has been checked, with every case of its sweep, and is ready to run.

use std::collections::BTreeSet;
use std::path::PathBuf;

use cacsim_core::error::{Error, Result};
use cacsim_core::limits;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::by_case;
use crate::input::{Extensions, Manifest, PlotsSpec, Sweep, Written};
use crate::kinds::{self, Study, StudyKind};
use crate::study::Size;

pub struct Loaded {
    pub name: String,
    pub title: Option<String>,
    pub kind: &'static StudyKind,
    /// Of a sweep, the first case. The others are made when they are needed, since routes take much memory.
    pub study: Box<dyn Study>,
    pub sweep: Option<Sweep>,
    /// That of each case.
    pub sizes: Vec<Size>,
    pub plots: PlotsSpec,
    pub manifest: Manifest,
    pub warnings: Vec<String>,
    /// Of a sweep, those of each case.
    pub case_warnings: Vec<Vec<String>>,
    /// Warnings about the files' bytes. A saved run holds only their text, so these stay out of the report.
    pub notes: Vec<String>,
    /// The files that were read from the disk.
    pub paths: BTreeSet<PathBuf>,
    pub written: Written,
    extensions: Extensions,
}

impl Loaded {
    /// Counted from 0.
    pub fn case(&self, case: usize) -> Result<Box<dyn Study>> {
        let written =
            self.sweep.as_ref().map_or_else(|| Ok(self.written.clone()), |sweep| self.written.case(sweep, case))?;
        Ok(Self::of_one_case(&written, &self.extensions)?.study)
    }

    /// Why its runs cannot be dealt out beforehand, if they cannot.
    pub fn objection_to_shards(&self) -> Option<&'static str> {
        self.sizes.iter().find_map(|size| size.objection_to_shards)
    }

    pub fn new(written: &Written, extensions: &Extensions) -> Result<Self> {
        let Some(sweep) = Sweep::read(&written.root())? else { return Self::of_one_case(written, extensions) };
        let resolve = |case| {
            let blame = |error| Error::input(format!("in case {} ({}): {error}", case + 1, sweep.describe(case)));
            Self::of_one_case(&written.case(&sweep, case)?, extensions).map_err(blame)
        };
        let mut first = resolve(0)?;
        let mut notes = IndexSet::<String>::from_iter(first.notes);
        let mut warnings = vec![first.warnings];
        for cases in Vec::from_iter(1..sweep.cases()).chunks(4 * rayon::current_num_threads()) {
            let check = |&case: &usize| {
                resolve(case)
                    .map(|loaded| (loaded.sizes, loaded.warnings, loaded.notes, loaded.manifest.inputs, loaded.paths))
            };
            for checked in cases.par_iter().map(check).collect::<Vec<_>>() {
                let (sizes, said, noted, inputs, paths) = checked?;
                first.sizes.extend(sizes);
                first.manifest.inputs.extend(inputs);
                first.paths.extend(paths);
                notes.extend(noted);
                warnings.push(said);
            }
            let sum = |of: fn(&Size) -> usize| first.sizes.iter().map(of).sum();
            let runs = limits::check("runs over all cases", sum(|size| size.most_jobs), limits::JOBS);
            let rows = limits::check("rows of results over all cases", sum(|size| size.rows), limits::DEMAND_ROWS);
            written.root().at("sweep").blame(runs.and(rows))?;
        }
        // The cases have defaults of their own, so the saved experiment stays as it was written.
        first.manifest.experiment = written.to_json();
        first.manifest.experiment["name"] = first.name.as_str().into();
        first.written = written.clone().holding(first.manifest.inputs.clone());
        Ok(Self {
            warnings: by_case::warnings(warnings.iter().map(Vec::as_slice), &sweep),
            case_warnings: warnings,
            notes: notes.into_iter().collect(),
            sweep: Some(sweep),
            ..first
        })
    }

    fn of_one_case(written: &Written, extensions: &Extensions) -> Result<Self> {
        written.check_is_experiment()?;
        let kind = kinds::find(&written.root())?;
        let (complete, mut context) = (written.completed(kind.name)?, written.context(extensions));
        let (study, resolved) = (kind.read)(&complete.root(), &mut context)?;
        let text = |key: &str| resolved[key].as_str().map(String::from);
        let (name, title, seed) = (text("name").unwrap_or_default(), text("title"), resolved["run"]["seed"].as_u64());
        Ok(Self {
            name,
            title,
            kind,
            sizes: vec![study.size()],
            study,
            sweep: None,
            plots: written.plots()?,
            written: written.clone(),
            manifest: Manifest::new(written.host(), seed.unwrap_or(1), resolved, context.files.texts),
            warnings: context.warnings,
            case_warnings: Vec::new(),
            notes: context.files.notes,
            paths: context.files.paths,
            extensions: extensions.clone(),
        })
    }
}
