//! The map that `cacsim check` draws. It has no `run.json`, so a hidden file beside it holds its digests.

use std::fs;
use std::path::Path;

use cacsim_core::error::{Error, Result};
use cacsim_studies::report::File;

use super::earlier_run::digest;
use super::system::replace;

const DIGESTS: &str = ".network.sha256";

/// Replaces an earlier drawing, unless the user has changed it.
pub fn write_drawing(folder: &Path, files: [(&str, &[u8]); 2]) -> Result<()> {
    let of = |bytes: &[u8]| digest(&File::new("", bytes.to_vec()));
    let known = fs::read_to_string(folder.join(DIGESTS)).ok();
    for (name, _) in files {
        let Ok(present) = fs::read(folder.join(name)) else { continue };
        // A drawing without digests is told by its two files being there together.
        let is_own = known.as_ref().map_or_else(
            || files.iter().all(|file| folder.join(file.0).exists()),
            |known| known.contains(&of(&present)),
        );
        if !is_own {
            return Err(Error::input(format!(
                "{} is not as cacsim drew it, and is left alone; move it, or choose another --out",
                folder.join(name).display()
            )));
        }
    }
    // The old digests stay until both files are replaced.
    let new: String = files.iter().map(|(name, bytes)| format!("{}  {name}\n", of(bytes))).collect();
    replace(&folder.join(DIGESTS), (known.unwrap_or_default() + &new).as_bytes())?;
    files.iter().try_for_each(|(name, bytes)| replace(&folder.join(name), bytes))?;
    replace(&folder.join(DIGESTS), new.as_bytes())
}
