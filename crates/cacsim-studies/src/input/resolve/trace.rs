//! A file of frame sizes, as they are published: a bare column, or several, with the frames in any order.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::traffic::Source;
use cacsim_core::units::CellSize;

use super::{Context, positive};
use crate::input::spec::{FrameUnit, SourceSpec, to_json};
use crate::input::syntax::spelling::is_amount;
use crate::input::syntax::{InputRow, InputTable, Place};

/// No video has so many seconds between its frames, so such times are in milliseconds.
const LONGEST_GAP: f64 = 5.0;

pub fn read(spec: &SourceSpec, place: &Place, cell: CellSize, context: &mut Context) -> Result<Source> {
    let key = to_json(spec).to_string();
    if let Some(known) = context.traces.get(&key) {
        return Ok(known.clone());
    }
    let document = place.at("file").blame(context.files.read(place.need("file", spec.file.as_ref())?, &None, &None))?;
    let cells = match place.need("unit", spec.unit)? {
        FrameUnit::Bytes => 8.0 / cell.bits,
        FrameUnit::Bits => 1.0 / cell.bits,
        FrameUnit::Cells => 1.0,
    };
    // Under the wrong separator, a whole line is one cell, and no number.
    let is_frame = |row: &InputRow| {
        row.cells().any(|cell| cell.parse::<f64>().is_ok())
            && 2 * row.cells().filter(|cell| is_amount(cell)).count() >= row.width()
    };
    let table = InputTable::bare(&document, limits::CSV_ROWS, is_frame)
        .ok_or_else(|| document.error("no line holds a frame's size"))??;
    let width = table.header.width();
    let find = |key: &str, name: &String| {
        let headed = table
            .titles
            .last()
            .and_then(|header| header.cells().position(|heading| heading.eq_ignore_ascii_case(name)));
        let column = headed
            .or(name.parse::<usize>().ok().and_then(|number| number.checked_sub(1)))
            .filter(|&column| column < width);
        column.ok_or_else(|| place.at(key).error(format!("give a heading, or a number from 1 to {width}")))
    };
    place.check(
        spec.column.is_some() || width == 1,
        format!("the file has {width} columns: give that of the sizes as `column`, counted from 1"),
    )?;
    let sizes = spec.column.as_ref().map_or(Ok(0), |name| find("column", name))?;
    let times = spec.time_column.as_ref().map(|name| find("time_column", name)).transpose()?;
    let number =
        |row: &InputRow, column| table.number(row, column)?.ok_or_else(|| row.error("this frame lacks a value"));
    let frame = |row: &InputRow| match number(row, sizes)? {
        ..0.0 => Err(row.error("this frame's size is negative")),
        size => Ok((times.map_or(Ok(0.0), |column| number(row, column))?, size * cells)),
    };
    let mut frames = table.rows.iter().map(frame).collect::<Result<Vec<(f64, f64)>>>()?;
    frames.sort_by(|a, b| a.0.total_cmp(&b.0));
    let frames: Vec<(f64, f64)> = if let Some(interval) = spec.interval {
        let seconds = positive(interval.0, &place.at("interval"))?;
        frames.iter().map(|frame| (frame.1, seconds)).collect()
    } else {
        place.check(times.is_some(), "give the `interval` between frames, like 40 ms, or a `time_column`")?;
        let merged: Vec<(f64, f64)> = frames
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|frame| frame.1).sum()))
            .collect();
        let usual = (merged[merged.len() - 1].0 - merged[0].0) / (merged.len() - 1).max(1) as f64;
        let unit = if usual >= LONGEST_GAP { 1e-3 } else { 1.0 };
        context.warnings.extend(
            (unit < 1.0).then(|| document.remark("its times are read as milliseconds; `interval` would settle them")),
        );
        let gaps = merged.windows(2).map(|pair| pair[1].0 - pair[0].0).chain([usual]);
        merged.iter().zip(gaps).map(|(frame, gap)| (frame.1, gap * unit)).collect()
    };
    let source = place.blame(Source::trace(&frames))?;
    context.traces.insert(key, source.clone());
    Ok(source)
}
