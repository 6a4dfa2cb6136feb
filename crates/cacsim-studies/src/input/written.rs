//! An experiment as written, which may still be edited.

use std::path::{Path, PathBuf};

use cacsim_core::error::{Error, Result, unknown};
use cacsim_core::oracle::{NamedOracle, Oracles};
use cacsim_core::routing::Routing;
use cacsim_core::traffic::Source;
use serde::{Deserialize, Serialize};

use super::Manifest;
use super::files::{Files, Texts};
use super::host::Host;
use super::resolve;
use super::spec::{LessonSpec, PlotsSpec};
use super::sweep::Sweep;
use super::syntax::{Document, Place, Setting, TreeNode, Value, flow, read_yaml};

/// What a library user adds to the built-in oracles and routing policies.
#[derive(Clone, Default)]
pub struct Extensions {
    pub oracles: Oracles,
    pub routings: Vec<Routing>,
    /// The most nodes, links and VPs, where work must stay short.
    pub largest: Option<[usize; 3]>,
}

#[derive(Clone)]
pub struct Written {
    pub(super) tree: TreeNode,
    pub(super) files: Files,
    pub(super) default_name: String,
}

/// An experiment on its way to another process.
#[derive(Deserialize, Serialize)]
struct Packed {
    name: String,
    folder: Option<PathBuf>,
    experiment: serde_json::Value,
    inputs: Texts,
}

impl Written {
    /// An experiment, or the `run.json` of an earlier run.
    pub fn read(host: &'static dyn Host, path: &Path) -> Result<Self> {
        let mut written = match Manifest::read(host, path) {
            Some(manifest) => Self::saved(host, manifest?, path),
            None => Self::new(
                host,
                read_yaml(&Document::read(host, path, Default::default()).map_err(Error::input)?)?,
                path,
            ),
        };
        written.files.paths.insert(path.into());
        Ok(written)
    }

    /// File names in it are relative to the working directory.
    pub fn parse(host: &'static dyn Host, yaml: &str) -> Result<Self> {
        Ok(Self::new(host, read_yaml(&Document::new("experiment", yaml))?, Path::new("experiment")))
    }

    pub(super) fn new(host: &'static dyn Host, tree: TreeNode, path: &Path) -> Self {
        let folder = Some(path.parent().unwrap_or(Path::new("")).into());
        let files = Files { folder, notes: Vec::from_iter(tree.origin.document.note.clone()), ..Files::none(host) };
        Self { tree, files, default_name: path.file_stem().unwrap_or_default().to_string_lossy().into() }
    }

    pub fn saved(host: &'static dyn Host, manifest: Manifest, path: &Path) -> Self {
        let tree = TreeNode::from_json(&manifest.experiment, &Document::new(path.display().to_string(), "").at(0..0));
        Self::new(host, tree, path).holding(manifest.inputs)
    }

    /// With the texts of all the files that it names, which are then not read again.
    pub fn holding(self, texts: Texts) -> Self {
        Self { files: Files { texts, ..Files::none(self.files.host) }, ..self }
    }

    /// Another text in its place. That may name only the files that this holds, and those in its folder.
    pub fn confined(&self, yaml: &str) -> Result<Self> {
        let files = Files {
            folder: self.files.folder.clone(),
            held: self.files.held.clone(),
            is_confined: true,
            ..Files::none(self.files.host)
        };
        Ok(Self {
            tree: read_yaml(&Document::new("experiment", yaml))?,
            files,
            default_name: self.default_name.clone(),
        })
    }

    /// One that names nothing, and has no folder.
    pub fn blank(host: &'static dyn Host) -> Self {
        let tree = TreeNode::from_json(&serde_json::json!({}), &Document::new("experiment", "").at(0..0));
        Self { tree, files: Files::none(host), default_name: "experiment".into() }
    }

    /// As it was read, before any setting; nothing for a saved run.
    pub fn text(&self) -> &str {
        &self.tree.origin.document.text
    }

    pub fn lesson(&self) -> Result<Option<LessonSpec>> {
        let place = self.root().at("lesson");
        let lesson: Option<LessonSpec> = self.tree.get("lesson").map(|_| place.read()).transpose()?.flatten();
        if let Some(LessonSpec { right: Some(right), choices, .. }) = &lesson {
            place
                .at("right")
                .check(choices.iter().flatten().any(|choice| choice == right), "this is none of the `choices`")?;
        }
        Ok(lesson)
    }

    /// A saved run has no use for a folder.
    pub fn move_to(&mut self, folder: &Path) {
        self.files.folder.iter_mut().for_each(|own| *own = folder.into());
    }

    pub fn hold(&mut self, name: &str, text: &str) {
        self.files.held.insert(name.into(), text.into());
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.tree.to_json()
    }

    /// With the texts of more files.
    pub fn pack(&self, mut inputs: Texts) -> String {
        inputs.extend(self.files.texts.clone());
        inputs.extend(self.files.held.clone());
        let folder = self.files.folder.clone().filter(|folder| folder.to_str().is_some());
        let packed = Packed { name: self.default_name.clone(), folder, experiment: self.to_json(), inputs };
        serde_json::to_string(&packed).unwrap_or_default()
    }

    pub fn unpack(host: &'static dyn Host, packed: &str) -> Result<Self> {
        let Packed { name, folder, experiment, inputs } =
            serde_json::from_str(packed).map_err(|why| Error::input(format!("this is no packed experiment: {why}")))?;
        // As text again, so that errors can show their line.
        let tree = read_yaml(&Document::new(&name, &format!("{experiment:#}")))?;
        Ok(Self { tree, files: Files { folder, held: inputs, ..Files::none(host) }, default_name: name })
    }

    /// Applies `key.path=value`. A key that was swept then has that one value.
    pub fn set(&mut self, setting: &str) -> Result<()> {
        let mut setting = Setting::parse("--set", setting)?;
        if setting.is_at(0, &["sweep"]) && setting.steps.len() > 1 {
            setting.steps[1].value = Value::Text(setting.path(1));
            setting.steps.truncate(2);
        } else if let Some(mut sweep) = self.tree.get("sweep").cloned()
            && sweep.take(&setting.path(0)).is_some()
        {
            self.tree.set(Setting::new("sweep", |_| sweep.origin.clone(), sweep.clone()))?;
        }
        self.apply(setting)
    }

    /// A path that leads into the topology's file becomes one of its `edits`.
    pub(super) fn apply(&mut self, setting: Setting) -> Result<()> {
        let topology = self.tree.get("topology").filter(|_| setting.is_at(0, &["topology"]));
        let Some(topology) = topology.filter(|topology| topology.text().is_some() || topology.get("file").is_some())
        else {
            return self.tree.set(setting);
        };
        let given = |depth: usize| {
            setting.steps[1..=depth].iter().try_fold(topology, |node, step| node.get(step.word())).is_some()
        };
        let is_within = setting.is_at(1, &["links", "nodes", "demands"])
            || setting.steps.len() > 2
                && (setting.is_at(1, &["virtual_paths"]) && !given(1) || setting.is_at(1, &["defaults"]) && !given(2));
        if !is_within {
            return self.tree.set(setting);
        }
        let node = |value| TreeNode { value, origin: setting.value.origin.clone() };
        let edits = self.tree.reach(&["topology", "edits"].map(|key| node(Value::Text(key.into()))))?;
        let edit = node(Value::Text(format!("{}={}", setting.path(1), flow(&setting.value.to_json()))));
        edits.value = Value::List(edits.items().iter().cloned().chain([edit]).collect());
        Ok(())
    }

    pub fn host(&self) -> &'static dyn Host {
        self.files.host
    }

    pub fn root(&self) -> Place<'_> {
        Place::root(&self.tree)
    }

    /// The key `plots`, as it was given.
    pub fn plots(&self) -> Result<PlotsSpec> {
        let place = self.root().at("plots");
        let plots: PlotsSpec =
            self.tree.get("plots").map(|_| place.read::<Option<_>>()).transpose()?.flatten().unwrap_or_default();
        resolve::check_plots(&plots, &place).map(|()| plots)
    }

    /// One case of its sweep, counted from 0.
    pub fn case(&self, sweep: &Sweep, case: usize) -> Result<Self> {
        let mut written = self.clone();
        for setting in sweep.settings(case) {
            // Any name would make a new class, and the error would then be of what that lacks.
            if let (true, Some(classes), [_, rest @ ..]) =
                (setting.is_at(0, &["classes"]), written.tree.get("classes"), &setting.steps[..])
                && let [class, _, ..] = rest
                && classes.child(rest).is_none()
            {
                return Err(class.origin.error(unknown("class", class.word(), classes.entries().map(|entry| entry.0))));
            }
            written.apply(setting)?;
        }
        Ok(written)
    }

    pub fn check_is_experiment(&self) -> Result<()> {
        let root = self.root();
        root.check(
            matches!(self.tree.value, Value::Map(_)),
            "an experiment is a YAML mapping, with keys such as `topology`, `classes` and `policies`",
        )?;
        root.check(
            ["links", "edges"].iter().all(|key| root.get(key).is_none()) || root.get("classes").is_some(),
            "this is a topology: name it as the `topology` of an experiment, or see it with `cacsim check`",
        )
    }

    /// As a study reads it: with a name and its kind, and without the sweep.
    pub fn completed(&self, kind: &str) -> Result<Self> {
        let (mut complete, origin) = (self.clone(), &self.tree.origin);
        let is_nameless = self.tree.get("name").is_none_or(|name| matches!(name.value, Value::Null(_)));
        for (key, text) in [("study", kind)].into_iter().chain(is_nameless.then_some(("name", &*self.default_name))) {
            let value = TreeNode { value: Value::Text(text.into()), origin: origin.clone() };
            complete.tree.set(Setting::new(key, |_| origin.clone(), value))?;
        }
        complete.tree.take("sweep");
        Ok(complete)
    }

    pub fn context<'a>(&self, extensions: &'a Extensions) -> resolve::Context<'a> {
        let mut files = self.files.clone();
        let given = self.tree.get("files").into_iter().flat_map(TreeNode::entries);
        files.held.extend(given.filter_map(|(name, text)| Some((name.into(), text.text()?.into()))));
        resolve::Context { files, extensions, warnings: Vec::new(), traces: Default::default() }
    }

    /// Takes the key `plots` from another experiment.
    pub fn adopt_plots(&mut self, other: &Self) -> Result<()> {
        let plots = other.root().need("plots", other.tree.get("plots"))?;
        self.tree.set(Setting::new("plots", |_| plots.origin.clone(), plots.clone()))
    }
}

/// A built-in oracle, from the YAML of an `oracle` key.
pub fn read_oracle(yaml: &str) -> Result<NamedOracle> {
    let tree = read_yaml(&Document::new("oracle", yaml))?;
    let root = Place::root(&tree);
    Ok(resolve::oracle(&root.read()?, &root, &Oracles::default())?.1)
}

/// A source, from the YAML of a class's `source` key.
pub fn read_source(host: &'static dyn Host, yaml: &str) -> Result<Source> {
    let Written { tree, files, .. } = Written::new(host, read_yaml(&Document::new("source", yaml))?, Path::new(""));
    resolve::lone_source(&Place::root(&tree), files)
}

pub fn yaml_to_json(yaml: &str) -> Result<serde_json::Value> {
    Ok(read_yaml(&Document::new("experiment", yaml))?.to_json())
}
