//! Calls listed one by one: a staged scene in YAML, or a trace in CSV.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::ids::ClassId;
use cacsim_core::traffic::{Class, Demands, Holding, ListedCall};
use rustc_hash::FxHashMap;

use super::Context;
use super::traffic_context::TrafficContext;
use crate::input::spec::{CallSpec, FileSpec, Shape};
use crate::input::syntax::{Document, InputTable, Origin, Place};

/// (from, to, class), the time, and the holding time.
type CallRow = ((u32, u32, ClassId), f64, f64);

/// The calls in order of time, and the demands that they make up. A class without a `holding` gets its calls' mean.
pub fn read(
    spec: &Shape<String, Vec<CallSpec>, FileSpec>,
    place: &Place,
    traffic_context: &TrafficContext,
    context: &mut Context,
) -> Result<(Vec<ListedCall>, Demands, Vec<Class>)> {
    let mut calls = match spec {
        Shape::List(list) => list
            .iter()
            .zip(place.node.items())
            .map(|(spec, node)| call(spec, &node.origin, traffic_context))
            .collect::<Result<_>>()?,
        Shape::Word(file) => trace(&place.blame(context.files.read(file, &None, &None))?, traffic_context, context)?,
        Shape::Map(FileSpec { file, sheet, encoding }) => {
            trace(&place.blame(context.files.read(file, sheet, encoding))?, traffic_context, context)?
        }
    };
    calls.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut classes = traffic_context.classes.to_vec();
    for (index, class) in
        ClassId::all(classes.len()).zip(&mut classes).filter(|(_, class)| class.holding.mean().is_nan())
    {
        let own = calls.iter().filter(|call| call.0.2 == index);
        let (count, sum) = own.fold((0.0, 0.0), |(count, sum), call| (count + 1.0, sum + call.2));
        class.holding = Holding::Exponential { mean: if count > 0.0 { sum / count } else { 1.0 } };
    }
    let demands =
        Demands::new(calls.iter().map(|&((from, to, class), _, holding)| (from, to, class, holding)), &classes);
    let demands = demands.ok_or_else(|| place.error("no call is listed"))?;
    let key = |demand: &cacsim_core::traffic::Demand| (demands.pairs[demand.pair as usize], demand.class);
    let index: FxHashMap<_, _> = demands.list.iter().map(key).zip(demands.ids()).collect();
    let listed = calls.iter().map(|&((from, to, class), time, holding)| ListedCall {
        time,
        demand: index[&((from, to), class)],
        holding,
    });
    Ok((listed.collect(), demands, classes))
}

fn call(spec: &CallSpec, origin: &Origin, traffic_context: &TrafficContext) -> Result<CallRow> {
    let (from, to) = traffic_context.node_names.ends(&spec.from, &spec.to).map_err(|why| origin.error(why))?;
    let class = match &spec.class {
        Some(name) => traffic_context.class_names.find(name).map_err(|why| origin.error(why))?,
        None if traffic_context.classes.len() == 1 => 0,
        None => return Err(origin.error("this call has no `class`, and there are several")),
    };
    match spec.holding.map_or(traffic_context.classes[class].holding.mean(), |holding| holding.0) {
        holding if holding > 0.0 => Ok(((from, to, ClassId::new(class)), spec.time.0, holding)),
        _ => Err(origin.error("this call needs a `holding` time above 0, its own or its class's")),
    }
}

fn trace(document: &Arc<Document>, traffic_context: &TrafficContext, context: &mut Context) -> Result<Vec<CallRow>> {
    let table = InputTable::read(document, cacsim_core::limits::CSV_ROWS, |row| row.ends().is_some());
    let table = table
        .ok_or_else(|| document.error("no header found: give the columns time, from, to, class and holding"))??;
    let (header, [from, to]) = (&table.header, table.header.ends().unwrap_or_default());
    let time = table.column(&["time", "arrival"]).ok_or_else(|| header.error("the column `time` is missing"))?;
    let (class, holding) = (table.column(&["class"]), table.column(&["holdingtime", "holding", "duration"]));
    let used: Vec<usize> =
        [&class, &holding].into_iter().flatten().map(|column| column.index).chain([time.index, from, to]).collect();
    context.warnings.extend(table.unused_columns(&used).map(|unused| document.remark(unused)));
    let seconds = |row, column| {
        let hint = |why| {
            cacsim_core::error::Error::input(format!(
                "{why}\nA heading may give the unit for its whole column, like `time (s)`."
            ))
        };
        table.quantity(row, column).map_err(hint)
    };
    let mut calls = Vec::new();
    for row in &table.rows {
        let spec = CallSpec {
            time: seconds(row, &time)?.ok_or_else(|| row.error("this call has no time"))?,
            from: row.cell(from).into(),
            to: row.cell(to).into(),
            class: class.as_ref().map(|column| row.cell(column.index).to_string()).filter(|name| !name.is_empty()),
            holding: holding.as_ref().map(|column| seconds(row, column)).transpose()?.flatten(),
        };
        calls.push(call(&spec, &row.origin, traffic_context)?);
    }
    Ok(calls)
}
