//! The output folder: one run at a time, and its files replaced whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, TryLockError};
use std::path::{Path, PathBuf};

use cacsim_core::error::{Error, Result};
use cacsim_studies::experiment::{MANIFEST, is_result};
use cacsim_studies::input::Manifest;
use cacsim_studies::report::{Content, File, Table, file_stem};

use super::journal::Journal;
use super::system::{Disk, RealDisk, write_through};
use crate::host::System;

/// New files gather here, so that a full disk leaves the old ones whole.
const STAGING: &str = ".staging";
/// Within it, the last run's files wait until the new ones are all in place.
const OLD: &str = "old";

/// The `run.json` that lists these files, and itself.
pub fn manifest_file(others: impl IntoIterator<Item = String>, manifest: &Manifest) -> File {
    let files = others.into_iter().chain([MANIFEST.into()]).collect();
    File::new(MANIFEST, Manifest { files, ..manifest.clone() }.json())
}

pub fn default_folder(name: &str) -> PathBuf {
    Path::new("output").join(file_stem(name))
}

pub struct Folder {
    path: PathBuf,
    disk: &'static dyn Disk,
    _lock: fs::File,
}

impl Folder {
    /// Takes the folder before the long work starts, so that a fault with it costs nothing.
    pub fn open(path: &Path) -> Result<Self> {
        Self::on(&RealDisk, path)
    }

    fn on(disk: &'static dyn Disk, path: &Path) -> Result<Self> {
        let folder = Self { path: path.into(), disk, _lock: Self::lock(&path.join(".lock"))? };
        folder.roll_back()?;
        Ok(folder)
    }

    /// Fails if a file that is no result stands where one of these would go.
    pub fn expect(self, names: &[String]) -> Result<Self> {
        self.earlier(names).map(|_| self)
    }

    /// The files of the last run. Fails if any other stands where one of `coming` would go.
    fn earlier(&self, coming: &[String]) -> Result<Vec<String>> {
        let entries = fs::read_dir(&self.path).map_err(|cause| Error::writing(&self.path, cause))?;
        let present: BTreeSet<String> =
            entries.flatten().map(|entry| entry.file_name().to_string_lossy().into()).collect();
        let own: Vec<String> = listed_in(&self.path).into_iter().filter(|name| present.contains(name)).collect();
        let wanted: Vec<String> = coming.iter().map(|name| name.to_lowercase()).collect();
        let is_in_the_way = |name: &&String| {
            let lower = name.to_lowercase();
            let spelt = wanted.iter().position(|name| *name == lower).map(|place| &coming[place]);
            spelt.is_some_and(|spelt| {
                spelt == *name || !present.contains(spelt) && self.disk.exists(&self.path.join(spelt))
            })
        };
        match present.iter().filter(|name| !own.contains(name)).find(is_in_the_way) {
            Some(name) => Err(Error::input(format!(
                "{} is no result of an earlier run, and a run could overwrite it; move it, or choose another --out",
                self.path.join(name).display()
            ))),
            None => Ok(own),
        }
    }

    /// Holds a file against other runs until it is dropped. Windows cannot shorten one that is opened for appending.
    fn lock(path: &Path) -> Result<fs::File> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        let file = fs::File::options().create(true).truncate(false).read(true).write(true).open(path);
        let file = file.map_err(|cause| Error::writing(folder, cause))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(Error::other(format!(
                "another run is using {}; wait for it, or choose another --out",
                folder.display()
            ))),
            // Some cluster file systems have no locks.
            _ => Ok(file),
        }
    }

    /// A journal that no other run can have at the same time.
    pub fn journal(path: &Path) -> Result<Journal> {
        Journal::new(path, Self::lock(path)?).map_err(|cause| Error::writing(path, cause))
    }

    /// Replaces the last run's files, or on a failure leaves them all.
    pub fn publish(&self, tables: &[Table], others: &[File], manifest: &Manifest) -> Result<()> {
        let tables = tables.iter().map(|table| table as &dyn Content);
        let mut files: Vec<&dyn Content> = tables.chain(others.iter().map(|file| file as _)).collect();
        let manifest = manifest_file(files.iter().map(|file| file.file_name()), manifest);
        files.push(&manifest);
        let names: Vec<String> = files.iter().map(|file| file.file_name()).collect();
        let (earlier, staging) = (self.earlier(&names)?, self.path.join(STAGING));
        let swap = || {
            fs::create_dir_all(staging.join(OLD)).map_err(|cause| Error::writing(&self.path, cause))?;
            for (name, content) in names.iter().zip(&files) {
                write_through(&staging.join(name), |file| content.write(file))
                    .map_err(|cause| Error::writing(&self.path, cause))?;
            }
            // `run.json` goes first and comes last, and so marks a complete set.
            earlier.iter().rev().try_for_each(|name| self.shift(name, &self.path, &staging.join(OLD)))?;
            names.iter().try_for_each(|name| self.shift(name, &staging, &self.path))
        };
        let swapped = swap();
        swapped.and(self.roll_back())
    }

    fn shift(&self, name: &str, from: &Path, to: &Path) -> Result<()> {
        self.disk.rename(&from.join(name), &to.join(name)).map_err(|cause| {
            Error::writing(
                &self.path.join(name),
                format!("{cause}; if another program has it open, close it and run again"),
            )
        })
    }

    /// Undoes a swap that did not finish, even one that a crash left, and clears the staging folder.
    fn roll_back(&self) -> Result<()> {
        let (staging, old) = (self.path.join(STAGING), self.path.join(STAGING).join(OLD));
        if !staging.exists() {
            return Ok(());
        }
        let coming = listed_in(&staging);
        let mut moved_in = coming.iter().filter(|name| !staging.join(name).exists() && self.path.join(name).exists());
        moved_in.try_for_each(|name| self.shift(name, &self.path, &staging))?;
        // Once the new `run.json` is in place, the old files are not wanted.
        for name in listed_in(&old).iter().filter(|name| !coming.is_empty() && old.join(name).exists()) {
            if self.disk.exists(&self.path.join(name)) {
                let path = self.path.join(name);
                return Err(Error::input(format!(
                    "{} stands where an interrupted run's file belongs; move it",
                    path.display()
                )));
            }
            self.shift(name, &old, &self.path)?;
        }
        // Without it, what is left here says nothing of the folder, should the removal be cut short.
        _ = fs::remove_file(staging.join(MANIFEST));
        fs::remove_dir_all(&staging).map_err(|cause| Error::writing(&staging, cause))
    }
}

/// The files that a folder's `run.json` lists. It cannot name any outside the folder, or of a kind that no run writes.
pub fn listed_in(folder: &Path) -> Vec<String> {
    let mut names = Manifest::read(&System, &folder.join(MANIFEST))
        .and_then(Result::ok)
        .map_or(Vec::new(), |manifest| manifest.files);
    names.retain(|name| is_result(name));
    names
}

#[cfg(test)]
mod tests {
    use std::io;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn publish(disk: &'static dyn Disk, path: &Path, names: &[&str], text: &str) -> Result<()> {
        let manifest = serde_json::json!({
            "format_version": 1, "program_version": "", "build": text, "seed": 1, "experiment": {}, "inputs": {}
        });
        let files: Vec<File> = names.iter().map(|name| File::new(*name, text)).collect();
        Folder::on(disk, path)?.publish(&[], &files, &serde_json::from_value(manifest).unwrap())
    }

    fn contents(path: &Path) -> BTreeSet<(PathBuf, Vec<u8>)> {
        let paths = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(&path).unwrap_or_default())).collect()
    }

    struct Caseless;

    impl Disk for Caseless {
        fn exists(&self, path: &Path) -> bool {
            let mut entries = fs::read_dir(path.parent().unwrap()).unwrap();
            entries.any(|entry| entry.unwrap().file_name().eq_ignore_ascii_case(path.file_name().unwrap()))
        }
    }

    #[test]
    fn a_name_that_differs_only_in_case_is_refused_where_it_is_the_same_file() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("Links.CSV"), "mine").unwrap();
        let error = publish(&Caseless, folder.path(), &["links.csv"], "new").unwrap_err();
        assert!(error.to_string().contains("Links.CSV is no result"), "{error}");
        assert_eq!(fs::read(folder.path().join("Links.CSV")).unwrap(), b"mine");
    }

    /// The renames whose numbers are in the range fail.
    struct Failing(AtomicUsize, std::ops::Range<usize>);

    impl Disk for Failing {
        fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
            if self.1.contains(&self.0.fetch_add(1, Ordering::Relaxed)) {
                Err(io::Error::other("busy"))
            } else {
                fs::rename(from, to)
            }
        }
    }

    #[test]
    fn a_rename_that_fails_at_any_point_leaves_the_last_run_whole() {
        // If all the later renames fail too, it is as if the program had been killed.
        for (first, count) in (0..6).flat_map(|first| [(first, 1), (first, 100)]) {
            let folder = tempfile::tempdir().unwrap();
            publish(&RealDisk, folder.path(), &["links.csv", "audit.csv"], "old").unwrap();
            let before = contents(folder.path());
            let disk = Box::leak(Box::new(Failing(0.into(), first..first + count)));
            let error = publish(disk, folder.path(), &["links.csv", "theory.csv"], "new").unwrap_err().to_string();
            assert!(error.contains("busy") && (error.contains(".csv") || error.contains("run.json")), "{error}");
            if count > 1 {
                Folder::open(folder.path()).unwrap();
            }
            assert_eq!(contents(folder.path()), before, "{first}, {count}");

            fs::write(folder.path().join("demands.csv"), "mine").unwrap();
            assert!(publish(&RealDisk, folder.path(), &["demands.csv"], "newer").is_err());
            assert_eq!(fs::read(folder.path().join("demands.csv")).unwrap(), b"mine");
        }
    }
}
