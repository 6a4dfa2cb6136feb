//! Traffic in a file: rows of from, to, class and Erlangs, a matrix, or another tool's demands.

use std::sync::Arc;

use cacsim_core::error::{Result, excerpt};
use cacsim_core::units::show::{counted, some_of};

use super::Names;
use super::traffic_context::{TrafficContext, TrafficEntry};
use super::traffic_matrix::{self, amount};
use crate::input::formats::{self, DemandEnds, DemandList};
use crate::input::spec::AmountSpec;
use crate::input::syntax::spelling::{erlangs_in, is_total};
use crate::input::syntax::{Document, InputRow, InputTable, TableSize, left_out_totals};

const AMOUNT: [&str; 7] = ["erlangs", "erlang", "load", "traffic", "demand", "amount", "offeredtraffic"];

/// The entries, and whether they are in Erlangs.
pub fn read(
    document: &Arc<Document>,
    labels: Option<bool>,
    traffic_context: &TrafficContext,
    warnings: &mut Vec<String>,
) -> Result<(Vec<TrafficEntry>, bool)> {
    let mut remarks = Vec::new();
    let (mut entries, unit) = if let Some(list) = formats::demands(document)? {
        let taken = "it names no unit, so its demands are read as Erlangs, unless `loads` scales them";
        remarks.extend(list.unit.is_none().then(|| taken.into()));
        (listed(&list, document, traffic_context, &mut remarks)?, list.unit.unwrap_or_default())
    } else if let Some(table) = InputTable::read(document, TableSize::Traffic, |row| {
        row.ends_by_any_name().is_some() && row.column(&AMOUNT).is_some()
    }) {
        rows(&table?, traffic_context, &mut remarks)?
    } else {
        traffic_matrix::read(document, labels, &AMOUNT, traffic_context, &mut remarks)?
    };
    let erlangs = if unit.is_empty() { Some(1.0) } else { erlangs_in(&unit) };
    entries.iter_mut().for_each(|entry| entry.amount *= erlangs.unwrap_or(1.0));
    remarks.extend(
        erlangs.is_none().then(|| format!("`{}` is not Erlang, so the amounts give only proportions", excerpt(&unit))),
    );
    warnings.extend(remarks.iter().map(|remark| document.remark(remark)));
    Ok((entries, erlangs.is_some()))
}

fn listed(
    list: &DemandList,
    document: &Document,
    traffic_context: &TrafficContext,
    remarks: &mut Vec<String>,
) -> Result<Vec<TrafficEntry>> {
    let (nodes, names) = (&traffic_context.topology.nodes, &traffic_context.node_names);
    let own = if let DemandEnds::NamesOrPlaces(own) = &list.ends { &own[..] } else { &[] };
    // A name that the topology has elsewhere shows that the order differs, unless it is only Net2Plan's own for a place.
    let is_placeable = |(place, name): (usize, &String)| {
        names.get(name).is_none_or(|node| node == place) || *name == format!("Node {place}")
    };
    let is_unknown = |demand: &AmountSpec| [&demand.from, &demand.to].iter().any(|end| names.get(end).is_none());
    let own =
        (own.len() == nodes.len() && list.demands.iter().any(is_unknown) && own.iter().enumerate().all(is_placeable))
            .then(|| {
                let pairs = own.iter().zip(nodes).map(|(own, node)| format!("{} is {}", excerpt(own), node.name));
                remarks.push(format!(
                    "its nodes have other names than the topology's, and are matched by position: {}",
                    some_of(&Vec::from_iter(pairs))
                ));
                Names::of("node", own)
            });
    let node = |end: &str| {
        let place = || {
            let refusal = || format!("`{}` is no place among the topology's {} nodes", excerpt(end), nodes.len());
            end.parse().ok().filter(|&place| place < nodes.len()).ok_or_else(refusal)
        };
        if matches!(list.ends, DemandEnds::Places) { place() } else { own.as_ref().unwrap_or(names).find(end) }
            .map(|node| node as u32)
            .map_err(|why| document.error(why))
    };
    if list.demands.is_empty() || list.demands.iter().any(|demand| !(0.0..=1e18).contains(&demand.amount)) {
        return Err(document.error("it holds no demands, or one that is negative or too large"));
    }
    list.demands
        .iter()
        .map(|demand| {
            Ok(TrafficEntry { ends: (node(&demand.from)?, node(&demand.to)?), class: None, amount: demand.amount })
        })
        .collect()
}

fn rows(
    table: &InputTable,
    traffic_context: &TrafficContext,
    remarks: &mut Vec<String>,
) -> Result<(Vec<TrafficEntry>, String)> {
    let [from, to] = table.header.ends_by_any_name().unwrap_or_default();
    let erlangs = table.column(&AMOUNT).ok_or_else(|| table.header.error("the column `erlangs` is missing"))?;
    let class = table.column(&["class"]).map(|column| column.index);
    remarks.extend(table.unused(&[from, to, erlangs.index, class.unwrap_or(from)]));
    let is_sum = |row: &InputRow| {
        [from, to].iter().any(|&end| traffic_context.node_names.get(row.cell(end)).is_none())
            && row.cells().any(is_total)
    };
    let (mut entries, mut blank) = (Vec::new(), 0);
    remarks.extend(left_out_totals(table.rows.iter().filter(|row| is_sum(row)).count()));
    for row in table.rows.iter().filter(|row| !is_sum(row) && !table.is_header_again(row) && !row.is_rule()) {
        let node = |index| {
            traffic_context.node_names.find(row.cell(index)).map(|node| node as u32).map_err(|why| row.error(why))
        };
        let class = class.map(|index| row.cell(index)).filter(|name| !name.is_empty());
        let class =
            class.map(|name| traffic_context.class_names.find(name)).transpose().map_err(|why| row.error(why))?;
        let (ends, amount) = ((node(from)?, node(to)?), amount(table, row, erlangs.index)?);
        blank += usize::from(amount.is_none());
        entries.extend(amount.map(|amount| TrafficEntry { ends, class, amount }));
    }
    remarks.extend((blank > 0).then(|| format!("{} without an amount, and so without traffic", counted(blank, "row"))));
    let titled = table
        .unit_of_matrix(false)
        .filter(|unit| erlangs.unit.is_empty() && erlangs_in(unit) != Some(1.0) && erlangs_in(unit).is_some());
    remarks.extend(titled.map(|unit| format!("the amounts are read in {unit}, as the title says")));
    Ok((entries, titled.map_or(erlangs.unit, String::from)))
}
