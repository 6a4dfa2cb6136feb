//! A shard is one journal file, which also holds its experiment and says when it is complete. `merge` joins them.

use std::fs;
use std::path::{Path, PathBuf};

use cacsim_core::error::{Error, Result};
use cacsim_core::units::show::some_of;
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Extensions, Manifest, Written};
use cacsim_studies::study::{Halt, Runner, Shard, Share};

use super::args::Merge;
use super::console::{self, Bar};
use crate::disk::{Folder, Journal, Journals, fingerprint};
use crate::host::System;

const HEADER: &str = "shard";
const TRAILER: &str = "done";

pub fn run(loaded: &Loaded, shard: Shard, out: &Path, is_quiet: bool) -> Result<()> {
    let path = out.join(format!("shard-{}-of-{}.jsonl", shard.index, shard.count));
    let mut journal = Folder::journal(&path)?;
    let saved = journal.read::<(Shard, Manifest)>(HEADER).map(|(shard, manifest)| (shard, fingerprint(&manifest)));
    if saved != Some((shard, fingerprint(&loaded.manifest))) {
        journal.clear()?;
        journal.append(HEADER, &(shard, &loaded.manifest))?;
    }
    let journals = Journals(vec![journal]);
    let bar = Bar::new(is_quiet, loaded);
    let runner = Runner::new(&bar, Some(&journals), Share::Shard(shard));
    if let Err(Halt::Failed(error)) = loaded.run(&runner) {
        return Err(error);
    }
    if !journals.0[0].holds(TRAILER) {
        journals.0[0].append(TRAILER, &true)?;
    }
    if !is_quiet {
        console::tell(format_args!("Wrote {}. Join all {} with `cacsim merge`.", path.display(), shard.count));
    }
    Ok(())
}

struct ShardFile {
    shard: Shard,
    /// Shards of one run agree in this and in their count.
    fingerprint: String,
    journal: Journal,
}

pub fn merge(arguments: &Merge) -> Result<()> {
    arguments.work.start_threads()?;
    let parts: Vec<ShardFile> =
        arguments.dirs.iter().map(|dir| parts_in(dir)).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let kin = |part: &ShardFile| parts.iter().filter(|other| part.is_kin(other)).count();
    // The run that most shards belong to is the one meant.
    let lead =
        parts.iter().rev().max_by_key(|part| kin(part)).ok_or_else(|| Error::input("there are no shards to merge"))?;
    let faults = faults(&parts, lead);
    if !faults.is_empty() {
        return Err(Error::input(format!("cannot merge the shards:\n  {}", faults.join("\n  "))));
    }
    let path = lead.journal.path();
    let (_, manifest): (Shard, Manifest) = lead.journal.read(HEADER).ok_or_else(|| no_shard(path))?;
    let loaded = Loaded::new(&Written::saved(&System, manifest.clone(), path), &Extensions::default())?;
    if (&loaded.manifest.build, &loaded.manifest.program_version) != (&manifest.build, &manifest.program_version) {
        let (version, build) = (manifest.program_version, manifest.build);
        return Err(Error::input(format!(
            "these shards come from cacsim {version}, build {build}; merge them with that, or run them again"
        )));
    }
    let folder = Folder::open(&arguments.work.folder(&loaded))?
        .sparing_like_inputs(&loaded.manifest)
        .expect(&loaded.possible_files(), &loaded.manifest)?;
    let journals = Journals(parts.into_iter().map(|part| part.journal).collect());
    arguments.work.complete(loaded, &journals, Share::None, &folder)
}

fn no_shard(path: &Path) -> Error {
    Error::input(format!("{} is damaged, or is no shard; run that shard again", path.display()))
}

fn parts_in(dir: &Path) -> Result<Vec<ShardFile>> {
    let unreadable = |cause| Error::input(format!("cannot read {}: {cause}", dir.display()));
    let is_shard = |path: &PathBuf| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("shard-"))
            && path.extension() == Some("jsonl".as_ref())
    };
    let mut paths: Vec<PathBuf> =
        fs::read_dir(dir).map_err(unreadable)?.flatten().map(|entry| entry.path()).filter(is_shard).collect();
    if paths.is_empty() {
        return Err(Error::input(format!(
            "{} holds no shard; `cacsim run --shard I/N --out DIR` writes one",
            dir.display()
        )));
    }
    paths.sort();
    let part = |path: &PathBuf| {
        let journal = Journal::closed(path).map_err(unreadable)?;
        let header = journal.read::<(Shard, Manifest)>(HEADER).filter(|(shard, _)| shard.count <= Shard::MOST);
        let (shard, manifest) = header.ok_or_else(|| no_shard(path))?;
        Ok(ShardFile { shard, fingerprint: fingerprint(&manifest), journal })
    };
    paths.iter().map(part).collect()
}

impl ShardFile {
    fn is_kin(&self, other: &Self) -> bool {
        self.shard.count == other.shard.count && self.fingerprint == other.fingerprint
    }

    fn name(&self) -> String {
        self.journal.path().display().to_string()
    }
}

fn faults(parts: &[ShardFile], lead: &ShardFile) -> Vec<String> {
    let (count, mut faults, mut missing) = (lead.shard.count, Vec::new(), Vec::new());
    for part in parts.iter().filter(|part| !part.is_kin(lead)) {
        faults.push(format!(
            "foreign: {} has another experiment, seed, build or number of shards than {}",
            part.name(),
            lead.name()
        ));
    }
    for index in 1..=count {
        match &parts.iter().filter(|part| part.shard.index == index && part.is_kin(lead)).collect::<Vec<_>>()[..] {
            [] => missing.push(format!("{index}/{count}")),
            [only] if only.journal.holds(TRAILER) => {}
            [only] => faults
                .push(format!("unfinished: shard {index}/{count} in {}; run it again, and it carries on", only.name())),
            copies => faults.push(format!(
                "doubled: shard {index}/{count} is in {}",
                some_of(&copies.iter().map(|part| part.name()).collect::<Vec<_>>())
            )),
        }
    }
    faults.extend((!missing.is_empty()).then(|| format!("missing: shard {}", missing.join(", "))));
    faults
}
