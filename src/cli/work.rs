//! What `run` and `merge` share: the threads, the folder, and seeing a study through to its files.

use std::path::PathBuf;

use cacsim_core::error::{Error, Result};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::study::{Runner, Share};

use super::args::Work;
use super::console::{self, Bar};
use crate::Results;
use crate::disk::{Folder, Journals, default_folder};

impl Work {
    pub fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().map_err(|cause| Error::other(format!("cannot start the threads: {cause}")))
    }

    pub fn folder(&self, loaded: &Loaded) -> PathBuf {
        self.out.clone().unwrap_or_else(|| default_folder(&loaded.name))
    }

    pub fn complete(&self, loaded: Loaded, journals: &Journals, share: Share, folder: &Folder) -> Result<()> {
        let report = self.folder(&loaded).join("report.html");
        let (seed, bar) = (loaded.manifest.seed, Bar::new(self.quiet, &loaded));
        let results = Results::of(loaded, &Runner::new(&bar, Some(journals), share))?;
        drop(bar);
        results.publish(folder)?;
        if !self.quiet {
            console::print(if self.full { results.report.printed_in_full() } else { results.report.printed() })?;
            console::print(format_args!("\nThe seed was {seed}.\n"))?;
            console::tell(format_args!("Wrote {}, with the tables and plots beside it.", report.display()));
        }
        console::warn(&results.report.warnings);
        Ok(())
    }
}
