//! Gives the program a digest of its source, so that work saved by another build is never mixed in.

use std::path::Path;
use std::{fs, io};

use sha2::{Digest, Sha256};

fn absorb(path: &Path, digest: &mut Sha256) -> io::Result<()> {
    if path.is_file() {
        digest.update(fs::read(path)?);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| absorb(entry, digest))
}

fn main() -> io::Result<()> {
    let mut digest = Sha256::new();
    absorb(Path::new("src"), &mut digest)?;
    let digits: String = digest.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=CACSIM_BUILD={digits}");
    // `cacsim init` holds copies of the last two.
    for folder in ["src", "topologies", "experiments"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    Ok(())
}
