//! `cacsim init`: the shipped files, which the program carries.

use std::path::Path;

use cacsim_core::error::Result;
use cacsim_core::units::show::counted;
use include_dir::{Dir, DirEntry};

use super::console;
use crate::disk::replace;
use crate::shipped::{EXPERIMENTS, TOPOLOGIES};

pub fn init(root: &Path) -> Result<()> {
    let shipped = [("topologies", &TOPOLOGIES), ("experiments", &EXPERIMENTS)];
    let written = shipped.iter().map(|(name, folder)| copy(folder, &root.join(name))).sum::<Result<usize>>()?;
    let main = root.join("experiments").join("compare-policies.yaml").display().to_string();
    let main = shlex::try_quote(&main).unwrap_or_default();
    console::print(format_args!("Wrote {}. Next: cacsim run {main}\n", counted(written, "file")))
}

/// Gives the number of files written. One that is there already is the user's, and stays.
fn copy(folder: &Dir, root: &Path) -> Result<usize> {
    let copy_entry = |entry: &DirEntry| match (entry, root.join(entry.path())) {
        (DirEntry::Dir(inner), _) => copy(inner, root),
        (DirEntry::File(file), path) if path.exists() => {
            if !std::fs::read(&path).is_ok_and(|bytes| bytes == file.contents()) {
                console::warn(&[format!("kept {}, which differs from the shipped file", path.display())]);
            }
            Ok(0)
        }
        (DirEntry::File(file), path) => replace(&path, file.contents()).map(|()| 1),
    };
    folder.entries().iter().map(copy_entry).sum()
}
