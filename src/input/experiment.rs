//! An experiment as written, which may still be edited, and as loaded.

use std::path::Path;

use super::Manifest;
use super::files::Files;
use super::resolve::{self, Context};
use super::spec::{LinkStudySpec, NetworkStudySpec, StudyKind, to_json};
use super::syntax::{Document, Node, Place, Value, read_yaml};
use crate::error::{Error, Result};
use crate::oracle::{NamedOracle, Oracles};
use crate::routing::Routing;
use crate::study::Study;

/// What a library user adds to the built-in oracles and routing policies.
#[derive(Clone, Default)]
pub struct Extensions {
    pub oracles: Oracles,
    pub routings: Vec<Routing>,
}

#[derive(Clone)]
pub struct Written {
    tree: Node,
    files: Files,
    default_name: String,
}

pub struct Loaded {
    pub name: String,
    pub title: Option<String>,
    pub study: Study,
    pub manifest: Manifest,
    pub warnings: Vec<String>,
    /// Warnings about the files' bytes. A saved run holds only their text, so these stay out of the report.
    pub notes: Vec<String>,
}

impl Written {
    /// An experiment, or the `run.json` of an earlier run.
    pub fn read(path: &Path) -> Result<Self> {
        match Manifest::read(path) {
            Some(manifest) => Ok(Self::saved(manifest?, path)),
            None => Ok(Self::new(read_yaml(&Document::read(path, Default::default()).map_err(Error::input)?)?, path)),
        }
    }

    /// File names in it are relative to the working directory.
    pub fn parse(yaml: &str) -> Result<Self> {
        Ok(Self::new(read_yaml(&Document::new("experiment", yaml))?, Path::new("experiment")))
    }

    pub(super) fn new(tree: Node, path: &Path) -> Self {
        let folder = Some(path.parent().unwrap_or(Path::new("")).into());
        let files = Files { folder, notes: Vec::from_iter(tree.origin.document.note.clone()), ..Files::default() };
        Self { tree, files, default_name: path.file_stem().unwrap_or_default().to_string_lossy().into() }
    }

    pub fn saved(manifest: Manifest, path: &Path) -> Self {
        let tree = Node::from_json(&manifest.experiment, &Document::new(path.display().to_string(), "").at(0..0));
        Self { files: Files { texts: manifest.inputs, ..Files::default() }, ..Self::new(tree, path) }
    }

    pub fn set(&mut self, setting: &str) -> Result<()> {
        self.tree.set(setting)
    }

    pub fn load(&self, extensions: &Extensions) -> Result<Loaded> {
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
        let mut context = Context { files: self.files.clone(), extensions, warnings: Vec::new() };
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
        Ok(Loaded {
            name,
            title,
            study,
            manifest: Manifest::new(seed, resolved, context.files.texts),
            warnings: context.warnings,
            notes: context.files.notes,
        })
    }
}

/// A built-in oracle, from the YAML of an `oracle` key.
pub fn read_oracle(yaml: &str) -> Result<NamedOracle> {
    let tree = read_yaml(&Document::new("oracle", yaml))?;
    let root = Place::root(&tree);
    Ok(resolve::oracle(&root.read()?, &root, &Oracles::default())?.1)
}
