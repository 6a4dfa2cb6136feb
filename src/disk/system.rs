//! The calls to the file system that behave differently on macOS and Windows, so that tests can stand in for those.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cacsim_core::error::{Error, Result};

/// As on Linux.
const MOST_LINKS: usize = 40;

pub trait Disk: Sync {
    /// Where names ignore case, this also finds `Links.csv` when asked for `links.csv`.
    fn exists(&self, path: &Path) -> bool {
        path.symlink_metadata().is_ok()
    }

    /// On Windows this fails while another program holds either file open.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }
}

pub struct RealDisk;

impl Disk for RealDisk {}

/// Writes one file whole or not at all, making its folder. A symbolic link is written through.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    // A device or a pipe must be written to, and not replaced.
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes).map_err(|cause| Error::writing(path, cause));
    }
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let target = std::iter::successors(Some(path.into()), follow).take(MOST_LINKS).last().unwrap_or_default();
    let draft = target.with_added_extension(format!("{}.tmp", std::process::id()));
    let write = || {
        if target.is_symlink() {
            return Err(io::Error::other("its symbolic links form a loop"));
        }
        fs::create_dir_all(target.parent().unwrap_or(&target))?;
        write_through(&draft, |file| file.write_all(bytes))?;
        target.metadata().map_or(Ok(()), |old| fs::set_permissions(&draft, old.permissions()))?;
        fs::rename(&draft, &target)
    };
    write().map_err(|cause| {
        _ = fs::remove_file(&draft);
        Error::writing(path, cause)
    })
}

pub fn write_through(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = fs::File::create(path)?;
    write(&mut file)?;
    file.sync_data()
}
