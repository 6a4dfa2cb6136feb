//! The files that an experiment names. Their texts are kept, so that a run can be repeated without them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::syntax::Document;

#[derive(Clone, Default)]
pub struct Files {
    /// What names are relative to. `None` for a saved run, which holds all that it needs.
    pub folder: Option<PathBuf>,
    /// By their names as written.
    pub texts: BTreeMap<String, String>,
}

impl Files {
    pub fn read(&mut self, name: &str) -> Result<Arc<Document>, String> {
        let Some(folder) = &self.folder else {
            return self
                .texts
                .get(name)
                .map(|text| Document::new(name, text))
                .ok_or_else(|| format!("the saved run holds no file `{name}`"));
        };
        let document = Document::read(&folder.join(name))?;
        self.texts.insert(name.into(), document.text.clone());
        Ok(document)
    }
}
