//! `cacsim plot`.

use cacsim_core::error::{Error, Result, excerpt};
use cacsim_core::units::show::counted;
use cacsim_studies::experiment::{MANIFEST, Redrawn, redraw};
use cacsim_studies::input::{Manifest, Sweep, Written, to_json};
use cacsim_studies::report::File;

use super::args::Plot;
use super::console;
use crate::disk::{EarlierRun, Folder};
use crate::host::System;
use crate::pictures::pictures;

pub fn plot(arguments: &Plot) -> Result<()> {
    if let Some(other) = arguments
        .set
        .iter()
        .find(|setting| !["plots.", "plots="].iter().any(|start| setting.trim_start().starts_with(start)))
    {
        return Err(Error::input(format!(
            "`{}` is not under `plots`; any other change needs a new run",
            excerpt(other)
        )));
    }
    let (from, out) = (&arguments.dir, arguments.out.as_ref().unwrap_or(&arguments.dir));
    let path = from.join(MANIFEST);
    let missing = || Error::input(format!("{} holds no finished run: it has no run.json", from.display()));
    let mut manifest = Manifest::read(&System, &path).ok_or_else(missing)??;
    let mut written = Written::saved(&System, manifest.clone(), &path);
    arguments.from.iter().try_for_each(|path| written.adopt_plots(&Written::read(&System, path)?))?;
    arguments.set.iter().try_for_each(|setting| written.set(setting))?;
    let (plots, sweep, folder) = (written.plots()?, Sweep::read(&written.root())?, Folder::open(out)?);
    let is_in_place = from.canonicalize().ok() == out.canonicalize().ok();

    // A file that the user has changed stays as it is, and is no longer the run's.
    let run = EarlierRun::of(from);
    let saved = run.files().into_iter().filter(|name| name != MANIFEST && !(is_in_place && run.is_changed(name)));
    let mut files: Vec<File> =
        saved.filter_map(|name| Some(File::new(&name, std::fs::read(from.join(&name)).ok()?))).collect();
    let Redrawn { drawings, latex } = redraw(|name| std::fs::read(from.join(name)).ok(), from, &plots, sweep.as_ref())?;
    let mut drawn = pictures(&drawings, &plots)?;
    let count = drawn.len();
    drawn.extend(latex);
    files.retain(|file| drawn.iter().all(|new| new.name != file.name));
    files.extend(drawn);
    if let Some(experiment) = manifest.experiment.as_object_mut() {
        experiment.insert("plots".into(), to_json(&plots));
    }
    let folder = if is_in_place { folder.amending_manifest() } else { folder };
    folder.publish(&[], &files, &manifest)?;
    console::tell(format_args!("Drew {} in {}.", counted(count, "picture"), out.display()));
    Ok(())
}
