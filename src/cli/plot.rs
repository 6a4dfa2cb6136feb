//! `cacsim plot`.

use cacsim_core::error::{Error, Result, excerpt};
use cacsim_core::units::show::counted;
use cacsim_studies::experiment::{MANIFEST, redraw};
use cacsim_studies::input::{Manifest, Sweep, Written, to_json};
use cacsim_studies::report::File;

use super::args::Plot;
use super::console;
use crate::disk::{Folder, listed_in};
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

    let saved = listed_in(from).into_iter().filter(|name| name != MANIFEST);
    let mut files: Vec<File> =
        saved.filter_map(|name| Some(File::new(&name, std::fs::read(from.join(&name)).ok()?))).collect();
    let drawn = pictures(&redraw(&files, from, &plots, sweep.as_ref())?, &plots)?;
    let count = drawn.len();
    files.retain(|file| drawn.iter().all(|new| new.name != file.name));
    files.extend(drawn);
    if let Some(experiment) = manifest.experiment.as_object_mut() {
        experiment.insert("plots".into(), to_json(&plots));
    }
    folder.publish(&[], &files, &manifest)?;
    console::tell(format_args!("Drew {} in {}.", counted(count, "picture"), out.display()));
    Ok(())
}
