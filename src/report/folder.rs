//! The output folder: one run at a time, and its files replaced whole or not at all.

use std::fs::{self, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::input::Manifest;
use crate::study::Journal;

/// The stem of every file that a run may write. No other file is ever replaced or removed.
const RESULTS: &str = "audit bandwidth blocking calls cells classes demands differences dimension divided dropped links \
                       loss map ratio region report run runs theory timeline tradeoff trials";
const MANIFEST: &str = "run.json";
/// New files gather here, so that a full disk leaves the old ones whole.
const STAGING: &str = ".staging";

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

/// `output/NAME`, with nothing left in the name that could lead elsewhere.
pub fn default_folder(name: &str) -> PathBuf {
    let safe = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
    let name: String = name.chars().take(60).map(safe).collect();
    Path::new("output").join(Some(name.trim_matches(['.', '-'])).filter(|name| !name.is_empty()).unwrap_or("run"))
}

/// Writes one file whole or not at all, making its folder.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    // A device or a pipe must be written to, and not replaced.
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes).map_err(|cause| Error::writing(path, cause));
    }
    let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let written = fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| write_through(&draft, bytes));
    written.and_then(|()| fs::rename(&draft, path)).map_err(|cause| {
        _ = fs::remove_file(&draft);
        Error::writing(path, cause)
    })
}

fn write_through(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::File::create(path)?;
    file.write_all(bytes)?;
    file.sync_data()
}

pub struct Folder {
    path: PathBuf,
    /// The files of the last run.
    earlier: Vec<PathBuf>,
    _lock: fs::File,
}

impl Folder {
    /// Takes the folder before the long work starts, so that a fault with it costs nothing.
    pub fn open(path: &Path) -> Result<Self> {
        let lock = Self::lock(&path.join(".lock"))?;
        let listed = Manifest::read(&path.join(MANIFEST)).and_then(Result::ok).map(|manifest| manifest.files);
        let entries = fs::read_dir(path).map_err(|cause| Error::writing(path, cause))?;
        let mut earlier: Vec<PathBuf> =
            entries.flatten().map(|entry| entry.path()).filter(|file| is_result(file)).collect();
        earlier.sort();
        let is_own = |file: &&PathBuf| listed.iter().flatten().any(|name| file.ends_with(name));
        // A run that was cut short while it moved its files in has made this check already.
        match earlier.iter().find(|file| !is_own(file)).filter(|_| !path.join(STAGING).exists()) {
            Some(file) => Err(Error::input(format!(
                "{} is no result of an earlier run, and a run could overwrite it; move it, or choose another --out",
                file.display()
            ))),
            None => Ok(Self { path: path.into(), earlier, _lock: lock }),
        }
    }

    /// Opens a file for appending, and holds it against other runs until it is dropped.
    fn lock(path: &Path) -> Result<fs::File> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        let file = fs::File::options().create(true).read(true).append(true).open(path);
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

    /// Replaces the last run's files. `run.json` comes last, and so marks a complete set.
    pub fn publish<'a>(&self, files: impl IntoIterator<Item = &'a File>, manifest: &Manifest) -> Result<()> {
        let mut files: Vec<&File> = files.into_iter().collect();
        let names: Vec<String> = files.iter().map(|file| file.name.clone()).chain([MANIFEST.into()]).collect();
        let manifest = File::new(MANIFEST, Manifest { files: names.clone(), ..manifest.clone() }.json());
        files.push(&manifest);
        let staging = self.path.join(STAGING);
        let move_in = || {
            fs::create_dir_all(&staging)?;
            for file in &files {
                debug_assert!(is_result(Path::new(&file.name)), "{} is not in RESULTS", file.name);
                write_through(&staging.join(&file.name), &file.bytes)?;
            }
            let mut stale = self.earlier.iter().filter(|file| !names.iter().any(|name| file.ends_with(name)));
            stale.try_for_each(fs::remove_file)?;
            names.iter().try_for_each(|name| fs::rename(staging.join(name), self.path.join(name)))?;
            fs::remove_dir_all(&staging)
        };
        move_in().map_err(|cause| {
            names.iter().for_each(|name| _ = fs::remove_file(staging.join(name)));
            Error::writing(&self.path, cause)
        })
    }
}

fn is_result(file: &Path) -> bool {
    let Some((stem, extension)) = file.file_name().and_then(|name| name.to_str()?.split_once('.')) else {
        return false;
    };
    let extensions: &[&str] = match stem {
        "run" => &["json"],
        "report" => &["html"],
        "divided" => &["yaml"],
        _ => &["csv", "svg", "png"],
    };
    RESULTS.split(' ').any(|known| known == stem) && extensions.contains(&extension)
}
