//! `run.json`: all that is needed to repeat a run.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use cacsim_core::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::files::Texts;
use super::host::Host;

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Deserialize, Serialize)]
pub struct Manifest {
    pub format_version: u32,
    pub program_version: String,
    /// A digest of the program's source, which tells apart builds of one version.
    pub build: String,
    pub seed: u64,
    /// With every default filled in.
    pub experiment: serde_json::Value,
    /// The text of each file that the experiment names.
    pub inputs: Texts,
    /// The results beside it.
    #[serde(default)]
    pub files: Vec<String>,
    /// The SHA-256 of each file as it was written, by which a later run knows whether it was changed.
    #[serde(default)]
    pub digests: BTreeMap<String, String>,
}

impl Manifest {
    pub fn new(host: &dyn Host, seed: u64, experiment: serde_json::Value, inputs: Texts) -> Self {
        let (program_version, build) = (env!("CARGO_PKG_VERSION").into(), host.build().into());
        Self {
            format_version: FORMAT_VERSION,
            program_version,
            build,
            seed,
            experiment,
            inputs,
            files: Vec::new(),
            digests: BTreeMap::new(),
        }
    }

    /// `None` if the file is no manifest. One may hold several files of the largest size, so no limit applies.
    pub fn read(host: &dyn Host, path: &Path) -> Option<Result<Self>> {
        let (mut file, mut bytes) = (host.is_file(path).then(|| host.open(path))?.ok()?, Vec::new());
        file.by_ref().take(100).read_to_end(&mut bytes).ok()?;
        // The second comes first once a tool has sorted the keys.
        let start = String::from_utf8_lossy(&bytes).replace('\0', "");
        ["\"format_version\"", "\"build\":"].iter().find(|key| start.contains(*key))?;
        file.read_to_end(&mut bytes).ok()?;
        let refusal = |why: &dyn std::fmt::Display| Error::input(format!("{}: {why}", path.display()));
        let (text, _, false) = encoding_rs::UTF_8.decode(&bytes) else {
            return Some(Err(refusal(&"this saved run is damaged: it is not UTF-8")));
        };
        Some(match serde_json::from_str::<Self>(&text) {
            Ok(manifest) if manifest.format_version > FORMAT_VERSION => Err(refusal(&format!(
                "cacsim {} wrote this in a newer format; upgrade to open it",
                manifest.program_version
            ))),
            read => read.map_err(|why| refusal(&format!("this saved run is damaged: {why}"))),
        })
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}
