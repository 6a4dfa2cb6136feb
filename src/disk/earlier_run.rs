//! The files that an earlier run left in a folder, and whether each is still as that run wrote it.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use cacsim_studies::experiment::{MANIFEST, is_result};
use cacsim_studies::input::Manifest;
use cacsim_studies::report::{Content, File};
use sha2::{Digest, Sha256};

use crate::host::System;

/// Some file systems keep times no finer than this.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// Passes bytes on, and keeps their SHA-256.
pub struct Digesting<W>(W, Sha256);

impl<W: Write> Digesting<W> {
    pub fn new(writer: W) -> Self {
        Self(writer, Sha256::new())
    }

    pub fn finish(self) -> String {
        self.1.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl<W: Write> Write for Digesting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&written| self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn digest(content: &dyn Content) -> String {
    let mut sink = Digesting::new(io::sink());
    _ = content.write(&mut sink);
    sink.finish()
}

/// `run.json` cannot hold the digest of itself, so it holds that of its experiment and inputs.
fn own_digest(manifest: &Manifest) -> String {
    digest(&File::new("", serde_json::to_vec(&(&manifest.experiment, &manifest.inputs)).unwrap_or_default()))
}

/// The `run.json` that lists some files, each with its digest, and itself. It also keeps the digests of the `spared`.
pub fn manifest_file(others: Vec<(String, String)>, spared: BTreeMap<String, String>, manifest: &Manifest) -> File {
    let all = || others.iter().cloned().chain([(MANIFEST.into(), own_digest(manifest))]);
    let (files, digests) = (all().map(|(name, _)| name).collect(), spared.into_iter().chain(all()).collect());
    File::new(MANIFEST, Manifest { files, digests, ..manifest.clone() }.json())
}

/// A folder's `run.json`. It cannot name any file outside the folder, or of a kind that no run writes.
pub struct EarlierRun<'a> {
    folder: &'a Path,
    manifest: Option<Manifest>,
}

impl<'a> EarlierRun<'a> {
    pub fn of(folder: &'a Path) -> Self {
        Self { folder, manifest: Manifest::read(&System, &folder.join(MANIFEST)).and_then(Result::ok) }
    }

    /// What it wrote, with `run.json` last.
    pub fn files(&self) -> Vec<String> {
        self.manifest.iter().flat_map(|manifest| &manifest.files).filter(|name| is_result(name)).cloned().collect()
    }

    /// The same, after the results of still earlier runs that it spared.
    pub fn known_files(&self) -> Vec<String> {
        let own = self.files();
        let spared = self.manifest.iter().flat_map(|manifest| manifest.digests.keys());
        spared.filter(|name| is_result(name) && !own.contains(name)).cloned().chain(own.clone()).collect()
    }

    pub fn digest(&self, name: &str) -> Option<&String> {
        self.manifest.as_ref()?.digests.get(name)
    }

    /// A run that saved no digests wrote `run.json` last, so a file that is newer than that was changed.
    pub fn is_changed(&self, name: &str) -> bool {
        let modified = |name: &str| self.folder.join(name).metadata().and_then(|about| about.modified()).ok();
        match (self.digest(name), &self.manifest) {
            (Some(saved), Some(manifest)) if name == MANIFEST => *saved != own_digest(manifest),
            (Some(saved), _) => {
                let mut sink = Digesting::new(io::sink());
                let read = fs::File::open(self.folder.join(name)).and_then(|mut file| io::copy(&mut file, &mut sink));
                read.is_err() || sink.finish() != *saved
            }
            (None, _) => modified(name) > modified(MANIFEST).map(|time| time + CLOCK_STEP),
        }
    }

    /// Whether another `run.json` would hold all that this one does.
    pub fn is_repeated_by(&self, other: &Manifest) -> bool {
        self.manifest.as_ref().is_some_and(|own| (&own.experiment, &own.inputs) == (&other.experiment, &other.inputs))
    }
}
