//! Draws a finished run's figures again, from the files that it wrote.

use std::fs;
use std::path::Path;

use super::column::Column;
use super::folder::{File, Folder, listed_in};
use super::gallery::{GALLERY, Gallery, pictures, with_own};
use super::headings;
use super::table::Table;
use crate::error::{Error, Result};
use crate::input::{FigureSpec, Manifest, Shape, Sweep, Written, to_json};

/// `change` is given the run's experiment, to change its `plots`. Gives the number of pictures.
pub fn redraw(from: &Path, to: &Path, change: impl FnOnce(&mut Written) -> Result<()>) -> Result<usize> {
    let path = from.join("run.json");
    let missing = || Error::input(format!("{} holds no finished run: it has no run.json", from.display()));
    let mut manifest = Manifest::read(&path).ok_or_else(missing)??;
    let mut written = Written::saved(manifest.clone(), &path);
    change(&mut written)?;
    let (plots, sweep, folder) = (written.plots()?, Sweep::read(&written.root())?, Folder::open(to)?);
    let saved = listed_in(from).into_iter().filter(|name| name != "run.json");
    let mut files: Vec<File> =
        saved.filter_map(|name| Some(File::new(&name, fs::read(from.join(&name)).ok()?))).collect();
    let find = |name: &str| files.iter().find(|file| file.name == name).map(|file| &file.bytes[..]);
    let damaged = |name: &str, why: &dyn std::fmt::Display| {
        Error::input(format!("{} is damaged: {why}", from.join(name).display()))
    };
    let is_wanted = |name: &&str| {
        *name == "blocking"
            || *name == "theory"
            || plots
                .figures()
                .iter()
                .any(|figure| figure.table.as_deref().is_some_and(|table| table.trim_end_matches(".csv") == *name))
    };
    let read = |name: &'static str| {
        Some(
            table(name, find(&format!("{name}.csv"))?, sweep.as_ref())
                .map_err(|why| damaged(&format!("{name}.csv"), &why)),
        )
    };
    let tables = headings::tables().filter(is_wanted).filter_map(read).collect::<Result<Vec<Table>>>()?;
    let gallery = match find(GALLERY) {
        Some(json) => serde_json::from_slice(json).map_err(|why| damaged(GALLERY, &why))?,
        None => Gallery { figures: Vec::from_iter(super::chart::chart(&of_blocking(), &tables, None)), map: None },
    };
    let (figures, faults) = with_own(&gallery.figures, &plots, &tables, sweep.as_ref());
    if let Some(fault) = faults.first() {
        return Err(Error::input(fault));
    } else if figures.is_empty() {
        return Err(Error::input(format!("this run saved no {GALLERY}; `cacsim run {}` makes one", path.display())));
    }
    let drawn = pictures(&figures, gallery.map.as_ref(), &plots)?;
    files.retain(|file| drawn.iter().all(|new| new.name != file.name));
    if let Some(experiment) = manifest.experiment.as_object_mut() {
        experiment.insert("plots".into(), to_json(&plots));
    }
    let count = drawn.len();
    folder.publish(&[], &files.into_iter().chain(drawn).collect::<Vec<_>>(), &manifest).map(|()| count)
}

/// The one automatic figure that a run without saved figures still gives.
fn of_blocking() -> FigureSpec {
    let [table, x, y, series] = ["blocking", "load", "blocking", "policy"].map(|name| Some(name.into()));
    let filter = Some([("class".into(), Shape::Word("all".into()))].into());
    FigureSpec { name: "blocking".into(), table, x, y, series, filter, ..FigureSpec::default() }
}

fn table(name: &'static str, csv: &[u8], sweep: Option<&Sweep>) -> csv::Result<Table> {
    let mut reader = csv::Reader::from_reader(csv);
    let (header, rows) = (reader.headers()?.clone(), reader.records().collect::<csv::Result<Vec<_>>>()?);
    let column = |(index, heading): (usize, &str)| {
        let cells = || rows.iter().map(|row| &row[index]);
        let is_name = headings::NAMES.contains(&heading)
            || sweep.is_some_and(|sweep| sweep.keys.iter().any(|key| key.path == heading && key.unit.is_none()));
        let numbers = cells().map(|cell| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() });
        match numbers.collect::<Option<Vec<f64>>>().filter(|_| !is_name) {
            Some(numbers) => Column::of_numbers(heading, numbers),
            None => Column::of_texts(
                heading,
                cells().map(|cell| {
                    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
                }),
            ),
        }
    };
    Ok(Table::of(name, header.iter().enumerate().map(column).collect()))
}
