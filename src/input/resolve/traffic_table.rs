//! Traffic in CSV: rows of from, to, class and Erlangs, or a square matrix with a row for each origin.

use std::sync::Arc;

use super::stage::{Entry, Stage};
use crate::error::{Result, excerpt};
use crate::input::syntax::{Document, Row, Table};

const AMOUNT: [&str; 6] = ["erlangs", "erlang", "load", "traffic", "demand", "amount"];

/// The entries, and whether they are in Erlangs.
pub fn read(document: &Arc<Document>, stage: &Stage, warnings: &mut Vec<String>) -> Result<(Vec<Entry>, bool)> {
    // A misspelt node must not hide a matrix's header, and a title that names one must not pass for it.
    let is_matrix = |row: &Row| {
        let known = row.cells().skip(1).filter(|cell| stage.node_names.get(cell).is_some()).count();
        known >= 2 || known == 1 && row.cell(0).is_empty()
    };
    let table = Table::read(document, crate::limits::CSV_ROWS, |row| row.ends().is_some() || is_matrix(row)).unwrap_or_else(|| {
        Err(document.error("no header found: give the columns from, to and erlangs, or a matrix with the topology's nodes across its top"))
    })?;
    let Some(ends) = table.header.ends() else { return Ok((matrix(&table, stage)?, true)) };
    let unit = table.header.column(&AMOUNT).map(|column| column.unit).unwrap_or_default();
    let is_in_erlangs = ["", "e", "erl", "erlang", "erlangs"].contains(&unit.to_lowercase().as_str());
    let proportions =
        || format!("{}: `{}` is not Erlang, so the amounts give only proportions", document.name, excerpt(&unit));
    warnings.extend((!is_in_erlangs).then(proportions));
    Ok((rows(&table, ends, stage, warnings)?, is_in_erlangs))
}

fn amount(table: &Table, row: &Row, index: usize) -> Result<Option<f64>> {
    match table.number(row, index)? {
        Some(amount) if !(0.0..=1e18).contains(&amount) => {
            Err(row.error(format!("`{}` is negative or too large", excerpt(row.cell(index)))))
        }
        amount => Ok(amount),
    }
}

fn node(row: &Row, index: usize, stage: &Stage) -> Result<u32> {
    stage.node_names.find(row.cell(index)).map(|node| node as u32).map_err(|why| row.error(why))
}

fn rows(table: &Table, [from, to]: [usize; 2], stage: &Stage, warnings: &mut Vec<String>) -> Result<Vec<Entry>> {
    let header = &table.header;
    let erlangs = header.column(&AMOUNT).ok_or_else(|| header.error("the column `erlangs` is missing"))?.index;
    let class = header.column(&["class"]).map(|column| column.index);
    let unused = table.unused_columns(&[from, to, erlangs, class.unwrap_or(from)]);
    warnings.extend(unused.map(|unused| format!("{}: {unused}", header.origin.document.name)));
    let entry = |row: &Row| {
        let class = class.map(|index| row.cell(index)).filter(|name| !name.is_empty());
        Ok(Entry {
            ends: (node(row, from, stage)?, node(row, to, stage)?),
            class: class.map(|name| stage.class_names.find(name)).transpose().map_err(|why| row.error(why))?,
            amount: amount(table, row, erlangs)?.ok_or_else(|| row.error("this row gives no Erlangs"))?,
        })
    };
    table.rows.iter().map(entry).collect()
}

fn matrix(table: &Table, stage: &Stage) -> Result<Vec<Entry>> {
    let header = &table.header;
    // Without a corner cell, every column would be read as its neighbour.
    let has_corner =
        stage.node_names.get(header.cell(0)).is_none() || header.cells().skip(1).any(|cell| cell == header.cell(0));
    if !has_corner {
        return Err(header.error("a matrix starts with a corner cell, and each row with its origin's name"));
    }
    let columns = (1..header.cells().len()).map(|index| node(header, index, stage)).collect::<Result<Vec<_>>>()?;
    let mut seen = rustc_hash::FxHashSet::default();
    if !columns.iter().all(|&to| seen.insert(to)) {
        return Err(header.error("a node has two columns"));
    }
    let mut entries = Vec::new();
    for row in &table.rows {
        let from = node(row, 0, stage)?;
        if !seen.remove(&from) {
            return Err(row.error("the matrix must be square: this node has a second row, or no column"));
        }
        for (index, &to) in (1..).zip(&columns).filter(|&(index, _)| !["-", "–"].contains(&row.cell(index))) {
            entries.extend(amount(table, row, index)?.map(|amount| Entry { ends: (from, to), class: None, amount }));
        }
    }
    match columns.iter().find(|to| seen.contains(to)) {
        Some(&to) => {
            Err(header
                .error(format!("the matrix must be square: `{}` has no row", stage.topology.nodes[to as usize].name)))
        }
        None => Ok(entries),
    }
}
