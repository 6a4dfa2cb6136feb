//! A whole run, as `cacsim run` makes it, for a page to offer as downloads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cacsim_core::error::{Error, Result};
use cacsim_studies::report::File;
use cacsim_studies::study::{Halt, Progress, Runner, Share};
use serde_json::json;

use super::loader::Lab;
use super::reply::Reply;
use super::selection::{PageState, Selection};

/// Tells the page of each further percent.
struct ToldProgress<'a> {
    reply: &'a Reply<'a>,
    planned: AtomicU64,
    done: AtomicU64,
}

impl Progress for ToldProgress<'_> {
    fn plan(&self, work: u64) {
        self.planned.fetch_add(work, Relaxed);
    }

    fn advance(&self, work: u64) {
        let (before, planned) = (self.done.fetch_add(work, Relaxed), self.planned.load(Relaxed).max(1));
        let [before, after] = [before, before + work].map(|done| (100.0 * done as f64 / planned as f64) as u64);
        (after > before).then(|| self.reply.send(&json!({"percent": after})));
    }

    fn is_cancelled(&self) -> bool {
        self.reply.is_cancelled()
    }
}

pub fn run(lab: &Lab, scene: &PageState, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&scene.yaml)?;
    let selection = Selection::new(&loaded, scene)?;
    selection.replication(selection.policy, selection.study.highest_load())?;
    let progress = ToldProgress { reply, planned: 0.into(), done: 0.into() };
    let found = loaded.run(&Runner::new(&progress, None, Share::All));
    reply.check("lower `run.calls`, or use `cacsim run`")?;
    let report = found.map_err(|halt| if let Halt::Failed(error) = halt { error } else { Error::cancelled() })?;
    let page = loaded.gallery_and_page(&report)?.into_iter().filter(|file| file.name.ends_with(".html"));
    let tables = report.tables.iter().map(|table| File::new(format!("{}.csv", table.name()), table.csv()));
    let drawings = loaded.drawings(&report)?.into_iter().map(|(name, svg)| File::new(format!("{name}.svg"), svg));
    let files = page.chain(tables).chain(drawings).chain(report.texts.iter().cloned());
    let files = Vec::from_iter(files.map(|file| (file.name, String::from_utf8_lossy(&file.bytes).into_owned())));
    reply.send(&json!({"files": files}));
    Ok(())
}
