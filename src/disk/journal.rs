//! Finished jobs on disk, a line each: checksum, key and JSON. A line torn by a crash fails its checksum.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cacsim_core::error::{Error, Result};
use cacsim_studies::input::Manifest;
use cacsim_studies::study::SavedJobs;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

pub struct Journal {
    path: PathBuf,
    /// `None` in one that is only read: a merge may have more shards than it may hold open.
    file: Option<Mutex<File>>,
    /// Where the JSON of each job that was saved before now starts, and its length.
    saved: FxHashMap<String, (u64, usize)>,
}

impl Journal {
    /// Indexes `file`, which must be open for writing if anything is to be added.
    pub fn new(path: &Path, file: File) -> io::Result<Self> {
        let (mut saved, mut line, mut end) = (FxHashMap::default(), Vec::new(), 0);
        let mut reader = BufReader::new(&file);
        while reader.read_until(b'\n', &mut line)? > 0 {
            end += line.len() as u64;
            if let Some((sum, record)) = str::from_utf8(&line).ok().and_then(|line| line.split_once(' '))
                && sum == Self::checksum(&[record.trim_end()])
                && let Some((key, json)) = record.split_once(' ')
            {
                saved.insert(key.into(), (end - json.len() as u64, json.len()));
            }
            line.clear();
        }
        Ok(Self { path: path.into(), file: Some(Mutex::new(file)), saved })
    }

    /// For reading only.
    pub fn closed(path: &Path) -> io::Result<Self> {
        Ok(Self { file: None, ..Self::new(path, File::open(path)?)? })
    }

    /// Sixteen hexadecimal digits that stand for a text, which is given in parts.
    fn checksum(parts: &[&str]) -> String {
        let digest = parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
        digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn records(&self) -> usize {
        self.saved.len()
    }

    pub fn holds(&self, key: &str) -> bool {
        self.saved.contains_key(key)
    }

    pub fn read<R: DeserializeOwned>(&self, key: &str) -> Option<R> {
        serde_json::from_slice(&self.json(key)?).ok()
    }

    fn json(&self, key: &str) -> Option<Vec<u8>> {
        let &(start, length) = self.saved.get(key)?;
        let mut json = vec![0; length];
        self.with_file(|mut file| file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut json))).ok()?;
        Some(json)
    }

    pub fn append(&self, key: &str, result: &impl Serialize) -> Result<()> {
        self.save(key, &serde_json::to_string(result).map_err(|cause| Error::writing(&self.path, cause))?)
    }

    fn save(&self, key: &str, json: &str) -> Result<()> {
        // The line break comes first, so that it also ends whatever a crash left.
        let start = format!("\n{} {key} ", Self::checksum(&[key, " ", json]));
        let write =
            |mut file: &File| [start.as_str(), json].iter().try_for_each(|part| file.write_all(part.as_bytes()));
        self.with_file(|mut file| file.seek(SeekFrom::End(0)).and_then(|_| write(file)))
            .map_err(|cause| Error::writing(&self.path, cause))
    }

    pub fn clear(&mut self) -> Result<()> {
        self.saved.clear();
        self.with_file(|file| file.set_len(0)).map_err(|cause| Error::writing(&self.path, cause))
    }

    fn with_file(&self, act: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        match &self.file {
            Some(file) => act(&file.lock().unwrap_or_else(PoisonError::into_inner)),
            None => act(&File::open(&self.path)?),
        }
    }
}

/// The same for two runs only if their results are interchangeable.
pub fn fingerprint(Manifest { program_version, build, experiment, inputs, .. }: &Manifest) -> String {
    Journal::checksum(&[&serde_json::json!([program_version, build, experiment, inputs]).to_string()])
}

/// All are searched for finished jobs, and new ones go into the first.
pub struct Journals(pub Vec<Journal>);

impl SavedJobs for Journals {
    fn holds(&self, key: &str) -> bool {
        self.0.iter().any(|journal| journal.holds(key))
    }

    fn json(&self, key: &str) -> Option<Vec<u8>> {
        self.0.iter().find_map(|journal| journal.json(key))
    }

    fn save(&self, key: &str, json: &str) -> Result<()> {
        self.0[0].save(key, json)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tear_at_any_byte_loses_only_the_torn_record() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let open = || {
            Journal::new(
                &path,
                File::options().create(true).truncate(false).read(true).write(true).open(&path).unwrap(),
            )
            .unwrap()
        };
        open().append("a", &0.1).unwrap();
        let first = std::fs::read(&path).unwrap().len();
        open().append("b", &12345).unwrap();
        let whole = std::fs::read(&path).unwrap();
        for length in first..whole.len() {
            std::fs::write(&path, &whole[..length]).unwrap();
            open().append("c", &7).unwrap();
            assert_eq!(["a", "b", "c"].map(|key| open().read::<f64>(key)), [Some(0.1), None, Some(7.0)]);
        }
    }
}
