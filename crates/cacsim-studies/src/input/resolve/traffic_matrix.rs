//! A square matrix of traffic with a row for each origin, by the nodes' names or in their order.

use std::sync::Arc;

use cacsim_core::error::{Result, excerpt};
use cacsim_core::units::show::{counted, some_of};
use rustc_hash::FxHashSet;

use super::traffic_context::{TrafficContext, TrafficEntry};
use crate::input::syntax::spelling::{is_amount, is_missing, is_total, unit_after};
use crate::input::syntax::{Document, InputRow, InputTable, TableSize, left_out_totals};

/// The entries, and their unit. The corner may be a heading with one of the `headings`.
pub fn read(
    document: &Arc<Document>,
    labels: Option<bool>,
    headings: &[&str],
    traffic_context: &TrafficContext,
    remarks: &mut Vec<String>,
) -> Result<(Vec<TrafficEntry>, String)> {
    let (nodes, is_node) =
        (&traffic_context.topology.nodes, |cell: &str| traffic_context.node_names.get(cell).is_some());
    // A misspelt node must not hide a matrix's header, and a title that names one must not pass for it.
    let is_header = |row: &InputRow| {
        let known = row.cells().skip(1).filter(|cell| is_node(cell)).count();
        known >= 2 || known == 1 && row.cell(0).is_empty()
    };
    let labelled = || {
        let table = InputTable::read(document, TableSize::Traffic, is_header)?;
        Some(table.and_then(|table| {
            let (mut remarks, corner) = (Vec::new(), table.header.cell(0));
            let headed =
                headings.iter().find_map(|name| unit_after(corner, name)).filter(|_| corner.ends_with([')', ']']));
            let unit = table.unit_of_matrix(true).map(String::from).or(headed).unwrap_or_default();
            Ok((by_name(&table, traffic_context, &mut remarks)?, unit, remarks))
        }))
    };
    let is_row = |row: &InputRow| row.width() > 1 && row.cells().all(|cell| is_amount(cell) || is_missing(cell));
    let bare = InputTable::bare(document, TableSize::Traffic, is_row).transpose()?;
    let flattened = bare.as_ref().and_then(|table| flattened(table, nodes.len()));
    let bare = bare.filter(|table| table.is_bare_square(table.rows.len()));
    let size = bare.as_ref().map(|table| table.rows.len());
    let bare = bare.filter(|_| size == Some(nodes.len()) && labels != Some(true));
    // Numbered nodes can make a matrix readable both ways. A number in the corner is then an entry.
    let may_have_labels = labels != Some(false)
        && bare.as_ref().is_none_or(|table| !is_amount(table.header.cell(0)) || table.titles.iter().any(is_header));
    match (labelled().filter(|_| may_have_labels), bare) {
        (Some(Ok((entries, unit, more))), bare) => {
            remarks.extend(more);
            remarks.extend(bare.map(|_| {
                "its first row and column are read as names of nodes; if they are traffic, give `labels: false`".into()
            }));
            Ok((entries, unit))
        }
        (_, Some(table)) => {
            let names = some_of(&nodes.iter().map(|node| &node.name).collect::<Vec<_>>());
            remarks.extend(
                labels
                    .is_none()
                    .then(|| format!("the matrix has no labels, and is read in the order of the nodes: {names}")),
            );
            remarks.extend(table.unused_titles());
            let columns: Vec<(usize, u32)> = (0..nodes.len()).zip(0..).collect();
            let rows = (0..).zip(&table.rows).map(|(from, row)| entries(&table, row, from, &columns));
            Ok((rows.collect::<Result<Vec<_>>>()?.concat(), table.unit_of_matrix(false).unwrap_or("").into()))
        }
        _ if let Some(what) = flattened => Err(document.error(what)),
        (Some(Err(error)), None) if size.is_none_or(|size| size == nodes.len() + 1) || labels == Some(true) => {
            Err(error)
        }
        _ => Err(document.error(match size {
            Some(size) => format!(
                "a matrix without labels needs a row for each of the topology's {} nodes, and this has {size}",
                nodes.len()
            ),
            None => {
                "no header found: give the columns from, to and erlangs, or a square matrix of the topology's nodes"
                    .into()
            }
        })),
    }
}

/// Says so, if each line holds a whole matrix. A few other columns, or several estimates of each pair, may go with it.
fn flattened(table: &InputTable, nodes: usize) -> Option<String> {
    let (width, pairs) = (table.width(), nodes * nodes);
    let is_flattened = width > nodes + 1 && (width % pairs == 0 || width == pairs - nodes || width == pairs + 1);
    is_flattened.then(|| {
        format!(
            "it has {} of {width} numbers, so each line seems to be a whole matrix of the {nodes} nodes, for one period; give \
             one period, as {nodes} rows of {nodes} numbers",
            counted(table.rows.len(), "line")
        )
    })
}

pub fn amount(table: &InputTable, row: &InputRow, index: usize) -> Result<Option<f64>> {
    match table.number(row, index)? {
        Some(amount) if !(0.0..=1e18).contains(&amount) => {
            Err(row.error(format!("`{}` is negative or too large", excerpt(row.cell(index)))))
        }
        amount => Ok(amount),
    }
}

/// `columns` holds each one's index and node.
fn entries(table: &InputTable, row: &InputRow, from: u32, columns: &[(usize, u32)]) -> Result<Vec<TrafficEntry>> {
    let entry = |&(index, to): &(usize, u32)| {
        Ok(amount(table, row, index)?.map(|amount| TrafficEntry { ends: (from, to), class: None, amount }))
    };
    columns.iter().map(entry).filter_map(Result::transpose).collect()
}

fn by_name(
    table: &InputTable,
    traffic_context: &TrafficContext,
    remarks: &mut Vec<String>,
) -> Result<Vec<TrafficEntry>> {
    let (header, names) = (&table.header, &traffic_context.node_names);
    // Without a corner cell, every column would be read as its neighbour.
    if names.get(header.cell(0)).is_some() && header.cells().skip(1).all(|cell| cell != header.cell(0)) {
        return Err(header.error("a matrix starts with a corner cell, and each row with its origin's name"));
    }
    // pandas calls its totals `All`.
    let is_margin = |label: &str| is_total(label) || label == "All";
    let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    let (mut columns, mut seen, mut notes, mut totals) = (Vec::new(), FxHashSet::default(), 0, 0);
    for (index, heading) in header.cells().enumerate().skip(1) {
        match names.find(heading) {
            Ok(to) if seen.insert(to as u32) => columns.push((index, to as u32)),
            Ok(_) => return Err(header.error("a node has two columns")),
            Err(_) if is_margin(heading) => totals += 1,
            Err(why) if table.rows.iter().any(|row| is_number(row.cell(index))) => return Err(header.error(why)),
            Err(_) => notes += usize::from(!heading.is_empty()),
        }
    }
    let mut all = Vec::new();
    for row in &table.rows {
        match names.find(row.cell(0)) {
            Ok(from) if seen.remove(&(from as u32)) => all.extend(entries(table, row, from as u32, &columns)?),
            Ok(_) => return Err(row.error("the matrix must be square: this node has a second row, or no column")),
            Err(_) if is_margin(row.cell(0)) => totals += 1,
            Err(why) if row.cells().skip(1).any(is_number) => return Err(row.error(why)),
            Err(_) => notes += 1,
        }
    }
    remarks.extend((notes > 0).then(|| format!("{} of notes beside the matrix, not used", counted(notes, "line"))));
    remarks.extend(table.unused_titles().into_iter().chain(left_out_totals(totals)));
    if table.is_transposed(remarks) {
        all.iter_mut().for_each(|entry| entry.ends = (entry.ends.1, entry.ends.0));
    }
    match columns.iter().find(|(_, to)| seen.contains(to)) {
        Some(&(_, to)) => Err(header.error(format!(
            "the matrix must be square: `{}` has no row",
            traffic_context.topology.nodes[to as usize].name
        ))),
        None => Ok(all),
    }
}
