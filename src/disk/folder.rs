//! The output folder: one run at a time, and its files replaced whole or not at all.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, TryLockError};
use std::path::{Path, PathBuf};

use cacsim_core::error::{Error, Result};
use cacsim_studies::experiment::MANIFEST;
use cacsim_studies::input::Manifest;
use cacsim_studies::report::{Content, File, Table, file_stem};

use super::earlier_run::{Digesting, EarlierRun, manifest_file};
use super::journal::Journal;
use super::system::{Disk, RealDisk, write_through};

/// New files gather here, so that a full disk leaves the old ones whole.
const STAGING: &str = ".staging";
/// Within it, the last run's files wait until the new ones are all in place.
const OLD: &str = "old";

pub fn default_folder(name: &str) -> PathBuf {
    Path::new("output").join(file_stem(name))
}

pub struct Folder {
    path: PathBuf,
    disk: &'static dyn Disk,
    /// The files that the run has read, with links followed.
    inputs: BTreeSet<PathBuf>,
    /// Whether the new `run.json` is made from the old one, and so loses nothing of it.
    amends_manifest: bool,
    _lock: fs::File,
}

/// The files of the last run that are still there.
struct Earlier {
    /// Those that may go, with `run.json` last.
    replaceable: Vec<String>,
    /// Those that stay because this run read them, with their digests.
    spared: BTreeMap<String, String>,
}

impl Folder {
    /// Takes the folder before the long work starts, so that a fault with it costs nothing.
    pub fn open(path: &Path) -> Result<Self> {
        Self::on(&RealDisk, path)
    }

    fn on(disk: &'static dyn Disk, path: &Path) -> Result<Self> {
        let folder = Self {
            path: path.into(),
            disk,
            inputs: BTreeSet::new(),
            amends_manifest: false,
            _lock: Self::lock(&path.join(".lock"))?,
        };
        folder.roll_back()?;
        Ok(folder)
    }

    /// For a run that has read these files. None of them is then removed or replaced.
    pub fn sparing(self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()).collect(), ..self }
    }

    /// The same for a run that was read elsewhere, of whose files only the names and texts are left.
    pub fn sparing_like_inputs(self, manifest: &Manifest) -> Self {
        let like = |(name, text): (&String, &std::sync::Arc<str>)| {
            Some(self.path.join(Path::new(name).file_name()?))
                .filter(|path| fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()))
        };
        let inputs: Vec<PathBuf> = manifest.inputs.iter().filter_map(like).collect();
        self.sparing(inputs)
    }

    pub fn amending_manifest(self) -> Self {
        Self { amends_manifest: true, ..self }
    }

    /// Fails if a file that must stay stands where one of these would go.
    pub fn expect(self, names: &[String], manifest: &Manifest) -> Result<Self> {
        self.earlier(names, manifest).map(|_| self)
    }

    /// Fails if any but a replaceable file stands where one of `coming` would go.
    fn earlier(&self, coming: &[String], manifest: &Manifest) -> Result<Earlier> {
        let entries = fs::read_dir(&self.path).map_err(|cause| Error::writing(&self.path, cause))?;
        let present: BTreeSet<String> =
            entries.flatten().map(|entry| entry.file_name().to_string_lossy().into()).collect();
        let (run, mut replaceable, mut spared) = (EarlierRun::of(&self.path), Vec::new(), BTreeMap::new());
        let mut reasons = BTreeMap::new();
        for name in run.known_files().into_iter().filter(|name| present.contains(name)) {
            if name == MANIFEST && (self.amends_manifest || run.is_repeated_by(manifest)) {
                replaceable.push(name);
            } else if self.path.join(&name).canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
                spared.extend(run.digest(&name).map(|digest| (name.clone(), digest.clone())));
                reasons.insert(name, "is read by this run");
            } else if run.is_changed(&name) {
                reasons.insert(name, "was changed after an earlier run wrote it");
            } else {
                replaceable.push(name);
            }
        }
        let wanted: Vec<String> = coming.iter().map(|name| name.to_lowercase()).collect();
        let is_in_the_way = |name: &&String| {
            let lower = name.to_lowercase();
            let spelt = wanted.iter().position(|name| *name == lower).map(|place| &coming[place]);
            spelt.is_some_and(|spelt| {
                spelt == *name || !present.contains(spelt) && self.disk.exists(&self.path.join(spelt))
            })
        };
        match present.iter().filter(|name| !replaceable.contains(name)).find(is_in_the_way) {
            Some(name) => Err(Error::input(format!(
                "{} {}, and a run could overwrite it; move it, or choose another --out",
                self.path.join(name).display(),
                reasons.get(name).unwrap_or(&"is no result of an earlier run")
            ))),
            None => Ok(Earlier { replaceable, spared }),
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
        let files: Vec<&dyn Content> = tables.chain(others.iter().map(|file| file as _)).collect();
        let names: Vec<String> = files.iter().map(|file| file.file_name()).chain([MANIFEST.into()]).collect();
        let (Earlier { replaceable, spared }, staging) = (self.earlier(&names, manifest)?, self.path.join(STAGING));
        let stage = |content: &dyn Content| {
            let (name, mut digest) = (content.file_name(), String::new());
            let written = write_through(&staging.join(&name), |file| {
                let mut file = Digesting::new(file);
                content.write(&mut file).map(|()| digest = file.finish())
            });
            written.map(|()| (name, digest)).map_err(|cause| Error::writing(&self.path, cause))
        };
        let swap = || {
            fs::create_dir_all(staging.join(OLD)).map_err(|cause| Error::writing(&self.path, cause))?;
            stage(&manifest_file(files.iter().copied().map(stage).collect::<Result<_>>()?, spared, manifest))?;
            // `run.json` goes first and comes last, and so marks a complete set.
            replaceable.iter().rev().try_for_each(|name| self.shift(name, &self.path, &staging.join(OLD)))?;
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
        let coming = EarlierRun::of(&staging).files();
        let mut moved_in = coming.iter().filter(|name| !staging.join(name).exists() && self.path.join(name).exists());
        moved_in.try_for_each(|name| self.shift(name, &self.path, &staging))?;
        // Once the new `run.json` is in place, the old files are not wanted.
        for name in
            EarlierRun::of(&old).known_files().iter().filter(|name| !coming.is_empty() && old.join(name).exists())
        {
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
