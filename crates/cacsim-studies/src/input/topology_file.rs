//! A topology in a file of any format, and telling one from an experiment.

use std::path::Path;
use std::sync::Arc;

use cacsim_core::error::{Error, Result};
use cacsim_core::network::Topology;
use cacsim_core::oracle::Oracles;
use cacsim_core::units::show::counted;
use cacsim_core::units::{BufferSize, CellSize, Rate};

use super::formats::{self, Reading, TopologyContent};
use super::spec::{Defaults, TopologySpec, to_json};
use super::syntax::{Document, Place, Setting, TreeNode, Unpacking, write_yaml};
use super::{Host, Manifest, Written, resolve};

pub struct TopologyFile {
    pub(super) spec: TopologySpec,
    /// Where faults are shown.
    pub(super) tree: TreeNode,
    pub format: &'static str,
    listed_both_ways: usize,
    pub warnings: Vec<String>,
    /// What the file holds that has no bearing on results.
    pub notes: Vec<String>,
}

pub enum Opened {
    Experiment(Box<Written>),
    Topology(Box<TopologyFile>),
}

pub fn open(host: &'static dyn Host, path: &Path, unpacking: Unpacking, reading: Reading) -> Result<Opened> {
    if let Some(manifest) = Manifest::read(host, path) {
        return Ok(Opened::Experiment(Written::saved(host, manifest?, path).into()));
    }
    let document = Document::read(host, path, unpacking).map_err(Error::input)?;
    match formats::read(&document, reading)? {
        TopologyContent::Yaml(tree) if is_experiment(&tree) => {
            Ok(Opened::Experiment(Written::new(host, tree, path).into()))
        }
        content => {
            let mut file = TopologyFile::of(content, &document)?;
            file.warnings.extend(document.note.clone());
            Ok(Opened::Topology(file.into()))
        }
    }
}

fn is_experiment(tree: &TreeNode) -> bool {
    ["study", "topology", "classes", "policies"].iter().any(|key| tree.get(key).is_some())
}

impl TopologyFile {
    pub fn read(document: &Arc<Document>, reading: Reading) -> Result<Self> {
        Self::of(formats::read(document, reading)?, document)
    }

    fn of(content: TopologyContent, document: &Document) -> Result<Self> {
        let mut file = match content {
            TopologyContent::Yaml(tree) => {
                let root = Place::root(&tree);
                root.check(!is_experiment(&tree), "this is an experiment, where a topology was expected")?;
                root.forbid(
                    &["file", "sheet", "encoding", "ends", "capacity_unit", "edits"],
                    "in a topology file: give it in the experiment",
                )?;
                Self {
                    spec: root.read()?,
                    tree,
                    format: "YAML",
                    listed_both_ways: 0,
                    warnings: Vec::new(),
                    notes: Vec::new(),
                }
            }
            TopologyContent::Imported(imported) => Self {
                spec: imported.spec,
                tree: TreeNode::from_json(&serde_json::Value::Null, &Document::new(&document.name, "").at(0..0)),
                format: imported.format,
                listed_both_ways: imported.listed_both_ways,
                warnings: imported.warnings,
                notes: imported.notes,
            },
        };
        file.spec
            .name
            .get_or_insert_with(|| Path::new(&document.name).file_stem().unwrap_or_default().to_string_lossy().into());
        Ok(file)
    }

    /// Applies `key.path=value`, to the file as `import` would write it. `source` names the setting in errors.
    pub fn set(&mut self, source: &str, setting: &str) -> Result<()> {
        if self.tree.entries().next().is_none() {
            self.tree = TreeNode::from_json(&to_json(&self.spec), &self.tree.origin);
        }
        self.tree.set(Setting::parse(source, setting)?)?;
        let spec: TopologySpec = Place::root(&self.tree).read()?;
        self.spec = TopologySpec { name: spec.name.or(self.spec.name.take()), ..spec };
        Ok(())
    }

    /// Adds defaults behind the file's own, and warns of what is then still a guess.
    pub fn fill(&mut self, more: Defaults) {
        let (links, document) = (self.spec.links.as_deref().unwrap_or(&[]), &self.tree.origin.document);
        let (lacking, all) =
            (links.iter().filter(|link| link.capacity.is_none()).count(), counted(links.len(), "link"));
        if let Some(capacity) = more.capacity.filter(|_| self.format != "YAML" && (1..links.len()).contains(&lacking)) {
            self.warnings.push(
                document.remark(format!("{lacking} of its {all} give no capacity, and take the default of {capacity}")),
            );
        }
        let direction = self.spec.overrides.as_ref().and_then(|all| all.direction).or(more.direction).or(self
            .spec
            .defaults
            .as_ref()
            .and_then(|own| own.direction));
        if direction.is_none() && 2 * self.listed_both_ways >= links.len() && self.listed_both_ways > 0 {
            self.warnings.push(document.remark(format!(
                "{} of its {all} are listed both ways, and each is read as a duplex link of its own, which doubles the \
                 capacity; if they are directions, give `defaults: {{direction: one-way}}`",
                self.listed_both_ways
            )));
        }
        let own = self.spec.defaults.take().unwrap_or_default();
        let merged = Defaults {
            capacity: own.capacity.or(more.capacity),
            buffer: own.buffer.or(more.buffer),
            direction: own.direction.or(more.direction),
            servers: own.servers.or(more.servers),
            length: own.length.or(more.length),
            delay: own.delay.or(more.delay),
            oracle: own.oracle.or(more.oracle),
        };
        self.spec.defaults = Some(merged).filter(|merged| *merged != Defaults::default());
    }

    /// Links may still lack a capacity or a buffer.
    pub fn topology(&mut self) -> Result<Topology> {
        resolve::topology(
            &self.spec,
            &Place::root(&self.tree),
            None,
            CellSize::default(),
            &Oracles::default(),
            &mut self.warnings,
        )
    }

    /// The topology as YAML, with these defaults for what it lacks.
    pub fn import(&mut self, capacity: Option<Rate>, buffer: Option<BufferSize>) -> Result<String> {
        self.fill(Defaults { capacity, buffer, ..Defaults::default() });
        let topology = self.topology()?;
        match resolve::lacking(&topology, "capacity", |link| link.capacity.is_none(), &self.warnings) {
            Some(lack) => Err(self
                .tree
                .origin
                .document
                .error(format!("{lack}; give one with --capacity, like --capacity \"1 Gb/s\""))),
            None => Ok(write_yaml(&to_json(&self.spec))),
        }
    }
}
