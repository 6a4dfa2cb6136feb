//! `cacsim run`.

use std::path::PathBuf;

use cacsim_core::error::{Error, Result};
use cacsim_core::units::show::counted;
use cacsim_studies::study::Share;

use super::args::Run;
use super::console;
use super::{shards, slurm};
use crate::disk::{Folder, Journals, fingerprint};

pub fn run(arguments: &Run, program: &[PathBuf]) -> Result<()> {
    let work = &arguments.work;
    work.start_threads()?;
    let loaded = arguments.source.load()?;
    console::warn(&loaded.notes);
    console::warn(&loaded.warnings);
    if let Some(objection) = loaded.objection_to_shards().filter(|_| arguments.slurm || arguments.shard.is_some()) {
        return Err(Error::input(objection));
    }
    let out = work.folder(&loaded);
    if arguments.slurm {
        return slurm::submit(arguments, &loaded.manifest, &out, program);
    } else if let Some(shard) = arguments.shard {
        return shards::run(&loaded, shard, &out, work.quiet);
    }
    let folder = Folder::open(&out)?.sparing(&loaded.paths).expect(&loaded.possible_files(), &loaded.manifest)?;
    // The name keeps apart the work of other experiments and other builds.
    let path = out.join(format!("unfinished-{}.jsonl", fingerprint(&loaded.manifest)));
    let journals = Journals(vec![Folder::journal(&path)?]);
    if journals.0[0].records() > 0 && !work.quiet {
        console::tell(format_args!("Carrying on from {}.", counted(journals.0[0].records(), "saved replication")));
    }
    work.complete(loaded, &journals, Share::All, &folder)?;
    drop(journals);
    std::fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause))
}
