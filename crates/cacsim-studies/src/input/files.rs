//! The files that an experiment names. Their texts are kept, so that a run can be repeated without them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::host::Host;
use super::syntax::{Document, Unpacking};

pub type Texts = BTreeMap<String, Arc<str>>;

#[derive(Clone)]
pub struct Files {
    pub host: &'static dyn Host,
    /// What names are relative to. `None` for a saved run, which holds all that it needs.
    pub folder: Option<PathBuf>,
    /// By their names as written, and a sheet's as `book.xlsx[sheet]`.
    pub texts: Texts,
    /// Files that are given as texts, and need not be on disk. One named like `*/net.gml` stands for that file in any folder.
    pub held: Texts,
    /// Whether only files within the folder may be read, since the names come from a page.
    pub is_confined: bool,
    /// What was guessed in reading them.
    pub notes: Vec<String>,
    /// Those that were read from the disk, with the experiment itself.
    pub paths: BTreeSet<PathBuf>,
}

impl Files {
    /// With no folder, and nothing held.
    pub fn none(host: &'static dyn Host) -> Self {
        Self {
            host,
            folder: None,
            texts: BTreeMap::new(),
            held: BTreeMap::new(),
            is_confined: false,
            notes: Vec::new(),
            paths: BTreeSet::new(),
        }
    }

    pub fn read(
        &mut self,
        name: &str,
        sheet: &Option<String>,
        encoding: &Option<String>,
    ) -> Result<Arc<Document>, String> {
        self.unpack(name, Unpacking { sheet: sheet.as_deref(), encoding: encoding.as_deref(), is_records: false })
    }

    /// A file of calls or of frames.
    pub fn read_records(
        &mut self,
        name: &str,
        sheet: &Option<String>,
        encoding: &Option<String>,
    ) -> Result<Arc<Document>, String> {
        self.unpack(name, Unpacking { sheet: sheet.as_deref(), encoding: encoding.as_deref(), is_records: true })
    }

    fn unpack(&mut self, name: &str, unpacking: Unpacking) -> Result<Arc<Document>, String> {
        let key = unpacking.sheet.map_or(name.into(), |sheet| format!("{name}[{sheet}]"));
        let path = format!("/{}", key.replace('\\', "/"));
        let in_any_folder = |(own, _): &(&String, _)| {
            own.strip_prefix('*').is_some_and(|end| end.starts_with('/') && path.ends_with(end))
        };
        if let Some(text) = self
            .held
            .get(&key)
            .or_else(|| self.held.iter().filter(in_any_folder).min_by_key(|held| held.0.len()).map(|held| held.1))
        {
            self.texts.insert(key, text.clone());
            return Ok(Document::sharing(name, text.clone()));
        }
        if self.is_confined && !self.is_within(name) {
            return Err(format!(
                "the lab has no file `{name}`; press Open, and choose it together with the experiment. Otherwise the lab reads only \
                 files in the folder of an experiment that `cacsim serve` was started with"
            ));
        }
        let Some(folder) = &self.folder else {
            let text = self.texts.get(&key).ok_or_else(|| format!("the saved run holds no file `{key}`"))?;
            return Ok(Document::sharing(name, text.clone()));
        };
        let document = Document::read(self.host, &folder.join(name), unpacking)?;
        self.texts.insert(key, document.text.clone());
        self.notes.extend(document.note.clone());
        self.paths.insert(folder.join(name));
        Ok(document)
    }

    /// Links are followed. A name that leads out is not even looked up, since that may reach another machine.
    fn is_within(&self, name: &str) -> bool {
        let is_inward =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        is_inward && self.folder.as_ref().is_some_and(|folder| self.host.is_within(folder, name))
    }
}
