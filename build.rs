//! Gives the program a digest of its source, so that work saved by another build is never mixed in.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use sha2::{Digest, Sha256};

const SOURCES: [&str; 3] = ["src", "crates/cacsim-core/src", "crates/cacsim-studies/src"];

/// By their paths with slashes, and with line feeds alone, so that every system agrees.
fn gather(folder: &str, texts: &mut BTreeMap<String, String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = format!("{folder}/{}", entry?.file_name().display());
        if Path::new(&path).is_dir() {
            gather(&path, texts)?;
        } else if let Ok(text) = fs::read_to_string(&path) {
            texts.insert(path, text.replace("\r\n", "\n"));
        }
    }
    Ok(())
}

/// The files that `path` declares as modules or names in quotes, and so on from those. Stray files are never reached.
fn absorb(path: &str, texts: &mut BTreeMap<String, String>, digest: &mut Sha256) {
    let Some(text) = texts.remove(path) else { return };
    digest.update(&text);
    let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
    let modules = text
        .lines()
        .filter_map(|line| line.strip_suffix(';')?.rsplit_once("mod "))
        .flat_map(|(_, name)| [format!("{name}.rs"), format!("{name}/mod.rs")]);
    for name in modules.chain(text.split('"').map(String::from)) {
        absorb(&format!("{folder}/{name}"), texts, digest);
    }
}

fn main() -> io::Result<()> {
    let (mut texts, mut digest) = (BTreeMap::new(), Sha256::new());
    for folder in SOURCES.into_iter().filter(|folder| Path::new(folder).is_dir()) {
        gather(folder, &mut texts)?;
        absorb(&format!("{folder}/lib.rs"), &mut texts, &mut digest);
        println!("cargo::rerun-if-changed={folder}");
    }
    // In a package the other crates lie elsewhere, and the lock file has their checksums.
    if !Path::new("crates").is_dir() {
        digest.update(fs::read("Cargo.lock").unwrap_or_default());
    }
    let digits: String = digest.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=CACSIM_BUILD={digits}");
    // `cacsim init` holds copies of these.
    for folder in ["topologies", "experiments"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    Ok(())
}
