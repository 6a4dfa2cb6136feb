//! The files that an experiment names. Their texts are kept, so that a run can be repeated without them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::syntax::{Document, Unpacking};

#[derive(Clone, Default)]
pub struct Files {
    /// What names are relative to. `None` for a saved run, which holds all that it needs.
    pub folder: Option<PathBuf>,
    /// By their names as written, and a sheet's as `book.xlsx[sheet]`.
    pub texts: BTreeMap<String, String>,
    /// Files that are given as texts, and need not be on disk.
    pub held: BTreeMap<String, Arc<str>>,
    /// What was guessed in reading them.
    pub notes: Vec<String>,
}

impl Files {
    pub fn read(
        &mut self,
        name: &str,
        sheet: &Option<String>,
        encoding: &Option<String>,
    ) -> Result<Arc<Document>, String> {
        let key = sheet.as_ref().map_or(name.into(), |sheet| format!("{name}[{sheet}]"));
        if let Some(text) = self.held.get(&key) {
            self.texts.insert(key, text.to_string());
            return Ok(Document::new(name, text));
        }
        let Some(folder) = &self.folder else {
            let text = self.texts.get(&key).ok_or_else(|| format!("the saved run holds no file `{key}`"))?;
            return Ok(Document::new(name, text));
        };
        let document =
            Document::read(&folder.join(name), Unpacking { sheet: sheet.as_deref(), encoding: encoding.as_deref() })?;
        self.texts.insert(key, document.text.clone());
        self.notes.extend(document.note.clone());
        Ok(document)
    }
}
