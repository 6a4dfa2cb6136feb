//! Draws a finished run's figures again, from the files that it wrote.

use std::path::Path;

use cacsim_core::error::{Error, Result};
use indexmap::IndexSet;

use crate::input::{FigureSpec, Format, PlotsSpec, Shape, Sweep};
use crate::kinds;
use crate::report::File;
use crate::report::Table;
use crate::report::gallery::{GALLERY, Gallery, drawings, latex_files, with_own};
use crate::report::{Column, ColumnRole};

/// What `cacsim plot` makes of a run.
pub struct Redrawn {
    /// Each figure, by name, as SVG.
    pub drawings: Vec<(String, String)>,
    pub latex: Vec<File>,
}

/// `find` gives the bytes of one of the run's files. `from` is the folder that they are in.
pub fn redraw(
    find: impl Fn(&str) -> Option<Vec<u8>>,
    from: &Path,
    plots: &PlotsSpec,
    sweep: Option<&Sweep>,
) -> Result<Redrawn> {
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
    // A table that is not wanted is still known by its name.
    let read = |name: &'static str| {
        let csv = find(&format!("{name}.csv"))?;
        Some(
            table(name, if is_wanted(&name) { &csv } else { &[] }, sweep)
                .map_err(|why| damaged(&format!("{name}.csv"), &why)),
        )
    };
    let tables = IndexSet::<_>::from_iter(kinds::tables().map(|table| table.name))
        .into_iter()
        .filter_map(read)
        .collect::<Result<Vec<Table>>>()?;
    let gallery = match find(GALLERY) {
        Some(json) => serde_json::from_slice(&json).map_err(|why| damaged(GALLERY, &why))?,
        None => Gallery {
            figures: Vec::from_iter(crate::report::chart::chart(&of_blocking(), &tables, None)),
            ..Gallery::default()
        },
    };
    let (figures, faults) = with_own(&gallery.figures, plots, &tables, sweep);
    if let Some(fault) = faults.first() {
        return Err(Error::input(fault));
    } else if figures.is_empty() {
        return Err(Error::input(format!(
            "this run saved no {GALLERY}; `cacsim run {}` makes one",
            from.join("run.json").display()
        )));
    }
    if gallery.tables.is_empty() && plots.formats().contains(&Format::Tex) {
        let path = from.join("run.json");
        return Err(Error::input(format!(
            "this run saved no tables for LaTeX; `cacsim run {}` makes them",
            path.display()
        )));
    }
    Ok(Redrawn {
        drawings: drawings(&figures, gallery.map.as_ref(), plots)?,
        latex: latex_files(&gallery.tables, plots),
    })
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
        let declared = kinds::tables()
            .filter(|table| table.name == name)
            .flat_map(|table| table.columns)
            .find(|column| column.name == heading);
        let is_name = declared.is_some_and(|column| matches!(column.role, ColumnRole::Name | ColumnRole::Text))
            || sweep.is_some_and(|sweep| sweep.keys.iter().any(|key| key.path == heading && key.unit.is_none()));
        let numbers = cells().map(|cell| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() });
        let column = match numbers.collect::<Option<Vec<f64>>>().filter(|_| !is_name) {
            Some(numbers) => Column::of_numbers(heading, numbers),
            None => Column::of_texts(
                heading,
                cells().map(|cell| {
                    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
                }),
            ),
        };
        declared.into_iter().fold(column, Column::declared)
    };
    Ok(Table::of(name, header.iter().enumerate().map(column).collect()))
}
