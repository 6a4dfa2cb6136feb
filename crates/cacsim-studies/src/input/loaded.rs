//! An experiment that has been checked, with every case of its sweep, and is ready to run.

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::experiment::{Extensions, Written};
use super::manifest::Manifest;
use super::resolve::{self, Context};
use super::spec::{LinkStudySpec, NetworkStudySpec, PlotsSpec, StudyKind, to_json};
use super::sweep::Sweep;
use super::syntax::{Place, Value};
use crate::study::{Size, Study};
use cacsim_core::error::{Error, Result, unknown};
use cacsim_core::limits;
use cacsim_core::units::show::some_of;

pub struct Loaded {
    pub name: String,
    pub title: Option<String>,
    /// Of a sweep, the first case. The others are made when they are needed, since routes take much memory.
    pub study: Study,
    pub sweep: Option<Sweep>,
    /// That of each case.
    pub sizes: Vec<Size>,
    pub plots: PlotsSpec,
    pub manifest: Manifest,
    pub warnings: Vec<String>,
    /// Warnings about the files' bytes. A saved run holds only their text, so these stay out of the report.
    pub notes: Vec<String>,
    pub written: Written,
    extensions: Extensions,
}

/// Statements that hold in some cases of a sweep.
#[derive(Default)]
pub struct ByCase(IndexMap<String, Vec<usize>>);

impl ByCase {
    pub fn add(&mut self, case: usize, statements: impl IntoIterator<Item = String>) {
        statements.into_iter().for_each(|statement| self.0.entry(statement).or_default().push(case));
    }

    /// Each statement with its cases in words, unless it holds in all.
    pub fn placed(self, sweep: &Sweep) -> impl Iterator<Item = (Option<String>, String)> {
        self.0.into_iter().map(|(statement, cases)| {
            let place = match cases[..] {
                _ if cases.len() >= sweep.cases() => None,
                [only] => Some(format!("case {} ({})", only + 1, sweep.describe(only))),
                _ => Some(format!(
                    "cases {}",
                    some_of(&cases.iter().map(|case| (case + 1).to_string()).collect::<Vec<_>>())
                )),
            };
            (place, statement)
        })
    }

    pub fn warnings(self, sweep: &Sweep) -> Vec<String> {
        const MOST: usize = 20;
        let more = self
            .0
            .len()
            .checked_sub(MOST + 1)
            .map(|more| format!("{} more warnings of single cases are not shown", more + 1));
        let say = |(place, warning): (Option<String>, String)| {
            place.map_or(warning.clone(), |place| format!("in {place}: {warning}"))
        };
        self.placed(sweep).take(MOST).map(say).chain(more).collect()
    }
}

impl Loaded {
    /// Counted from 0.
    pub fn case(&self, case: usize) -> Result<Study> {
        let written =
            self.sweep.as_ref().map_or_else(|| Ok(self.written.clone()), |sweep| self.written.case(sweep, case))?;
        Ok(written.resolve(&self.extensions)?.study)
    }

    /// Why its runs cannot be dealt out beforehand, if they cannot.
    pub fn objection_to_shards(&self) -> Option<&'static str> {
        self.sizes.iter().find_map(|size| size.objection_to_shards)
    }
}

impl Written {
    pub fn load(&self, extensions: &Extensions) -> Result<Loaded> {
        let Some(sweep) = Sweep::read(&self.root())? else { return self.resolve(extensions) };
        let resolve = |case| {
            let blame = |error| Error::input(format!("in case {} ({}): {error}", case + 1, sweep.describe(case)));
            self.case(&sweep, case)?.resolve(extensions).map_err(blame)
        };
        let (mut first, mut warnings) = (resolve(0)?, ByCase::default());
        let mut notes = IndexSet::<String>::from_iter(first.notes);
        warnings.add(0, first.warnings);
        for cases in Vec::from_iter(1..sweep.cases()).chunks(4 * rayon::current_num_threads()) {
            let check = |&case: &usize| {
                resolve(case).map(|loaded| (loaded.sizes, loaded.warnings, loaded.notes, loaded.manifest.inputs))
            };
            for (&case, checked) in cases.iter().zip(cases.par_iter().map(check).collect::<Vec<_>>()) {
                let (sizes, said, noted, inputs) = checked?;
                first.sizes.extend(sizes);
                first.manifest.inputs.extend(inputs);
                notes.extend(noted);
                warnings.add(case, said);
            }
            let sum = |of: fn(&Size) -> usize| first.sizes.iter().map(of).sum();
            let runs = limits::check("runs over all cases", sum(|size| size.most_jobs), limits::JOBS);
            let rows = limits::check("rows of results over all cases", sum(|size| size.rows), limits::DEMAND_ROWS);
            self.root().at("sweep").blame(runs.and(rows))?;
        }
        // The cases have defaults of their own, so the saved experiment stays as it was written.
        first.manifest.experiment = self.tree.to_json();
        first.manifest.experiment["name"] = first.name.as_str().into();
        first.written = self.clone().holding(first.manifest.inputs.clone());
        Ok(Loaded {
            warnings: warnings.warnings(&sweep),
            notes: notes.into_iter().collect(),
            sweep: Some(sweep),
            ..first
        })
    }

    pub fn case(&self, sweep: &Sweep, case: usize) -> Result<Self> {
        let mut written = self.clone();
        for setting in sweep.settings(case) {
            // Any name would make a new class, and the error would then be of what that lacks.
            if let (true, Some(classes), [_, class, _, ..]) =
                (setting.is_at(0, &["classes"]), written.tree.get("classes"), &setting.steps[..])
                && classes.get(class.word()).is_none()
            {
                return Err(class.origin.error(unknown("class", class.word(), classes.entries().map(|entry| entry.0))));
            }
            written.apply(setting)?;
        }
        Ok(written)
    }

    fn resolve(&self, extensions: &Extensions) -> Result<Loaded> {
        let root = Place::root(&self.tree);
        root.check(
            matches!(self.tree.value, Value::Map(_)),
            "an experiment is a YAML mapping, with keys such as `topology`, `classes` and `policies`",
        )?;
        let is_topology =
            ["links", "edges"].iter().any(|key| self.tree.get(key).is_some()) && self.tree.get("classes").is_none();
        root.check(
            !is_topology,
            "this is a topology: name it as the `topology` of an experiment, or see it with `cacsim check`",
        )?;
        let kind = self.tree.get("study").map(|_| root.at("study").read::<Option<StudyKind>>()).transpose()?.flatten();
        root.check(
            kind.is_some() || self.tree.get("link").is_none(),
            "`study` is missing: one of region, loss, bandwidth or cells",
        )?;
        let mut tree = self.tree.clone();
        tree.take("sweep");
        let root = Place::root(&tree);
        let mut context =
            Context { files: self.files.clone(), extensions, warnings: Vec::new(), traces: Default::default() };
        let named = |name: &mut Option<String>| name.get_or_insert_with(|| self.default_name.clone()).clone();
        let (name, title, (study, seed), resolved) =
            if let StudyKind::Blocking | StudyKind::Dimension = kind.unwrap_or_default() {
                let mut spec: NetworkStudySpec = root.read()?;
                (
                    named(&mut spec.name),
                    spec.title.clone(),
                    resolve::network_study(&mut spec, &root, &mut context)?,
                    to_json(&spec),
                )
            } else {
                let mut spec: LinkStudySpec = root.read()?;
                (
                    named(&mut spec.name),
                    spec.title.clone(),
                    resolve::link_study(&mut spec, &root, &mut context)?,
                    to_json(&spec),
                )
            };
        let manifest = Manifest::new(self.files.host, seed, resolved, context.files.texts);
        Ok(Loaded {
            name,
            title,
            sizes: vec![study.size()],
            study,
            sweep: None,
            plots: self.plots()?,
            written: self.clone(),
            manifest,
            warnings: context.warnings,
            notes: context.files.notes,
            extensions: extensions.clone(),
        })
    }
}
