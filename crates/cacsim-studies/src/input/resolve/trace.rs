//! A file of frame sizes, as they are published: a bare column, or several, with the frames in any order.

use cacsim_core::error::{Result, excerpt};
use cacsim_core::traffic::Source;
use cacsim_core::units::show::{brief, counted};
use cacsim_core::units::{BufferSize, CellSize, Rate};

use super::frame_times::{self, TraceFrame};
use super::{Context, call_clock, positive};
use crate::input::spec::{FrameUnit, SourceSpec, to_json};
use crate::input::syntax::spelling::{is_amount, is_missing, is_spreadsheet_error, is_total, size_unit_of, unit_after};
use crate::input::syntax::times::GivenTime;
use crate::input::syntax::{InputColumn, InputRow, InputTable, Place, TableSize, TimeColumn, left_out_totals};

/// No video has so many seconds between its frames, so such times are in milliseconds.
const LONGEST_GAP: f64 = 5.0;

pub fn read(spec: &SourceSpec, place: &Place, cell: CellSize, context: &mut Context) -> Result<Source> {
    let key = to_json(spec).to_string();
    if let Some(known) = context.traces.get(&key) {
        return Ok(known.clone());
    }
    let file = place.need("file", spec.file.as_ref())?;
    let document = place.at("file").blame(context.files.read_records(file, &spec.sheet, &spec.encoding))?;
    let mut table = InputTable::bare(&document, TableSize::Records, is_frame)
        // Words may outnumber the numbers, as in ffprobe's `packet,video,0.04,5000,K_`.
        .or_else(|| {
            InputTable::bare(&document, TableSize::Records, |row| row.cells().any(|cell| cell.parse::<f64>().is_ok()))
        })
        .ok_or_else(|| document.error("no line holds a frame's size"))??;
    let is_spoilt = |title: &&InputRow| {
        title.width() > 1 && title.width() == table.width() && title.cells().any(|cell| cell.parse::<f64>().is_ok())
    };
    if let Some(title) = table.titles.last().filter(is_spoilt).filter(|title| !is_numbering(title)) {
        return Err(title.error("this line is neither a frame like those below it, nor a header"));
    }
    let has_header = table.adopt_header();
    let mut reader = TraceReader { table: &table, has_header, count: usize::MAX, place, remarks: Vec::new() };
    let source = place.blame(Source::trace(&reader.frames(spec, cell)?))?;
    let remarks = reader.remarks.iter().map(|remark| document.remark(remark));
    context.warnings.extend(Vec::from_iter(remarks.filter(|remark| !context.warnings.contains(remark))));
    context.traces.insert(key, source.clone());
    Ok(source)
}

/// Under the wrong separator, a whole line is one cell, and no number. A frame whose values are missing is no title.
fn is_frame(row: &InputRow) -> bool {
    let is_number = |cell: &str| {
        let has_comma = row.width() > 1 && cell.replacen(',', ".", 1).parse::<f64>().is_ok();
        cell.parse::<f64>().is_ok() || has_comma || cell.parse::<BufferSize>().is_ok()
    };
    let is_lacking = |cell: &str| is_missing(cell) || is_spreadsheet_error(cell) && !cell.contains([',', ';', ' ']);
    let values = row.cells().filter(|cell| is_amount(cell) || !cell.is_empty() && is_lacking(cell)).count();
    row.cells().all(is_lacking) || row.cells().any(is_number) && 2 * values >= row.width() && !is_numbering(row)
}

/// pandas heads columns that have no names `,0,1`.
fn is_numbering(row: &InputRow) -> bool {
    row.cell(0).is_empty() && row.cells().skip(1).zip(0..).all(|(cell, place)| cell.parse() == Ok(place))
}

struct TraceReader<'a> {
    table: &'a InputTable,
    has_header: bool,
    /// Of the frames, once their sizes are read.
    count: usize,
    place: &'a Place<'a>,
    remarks: Vec<String>,
}

impl<'a> TraceReader<'a> {
    fn rows(&self) -> impl Iterator<Item = InputRow> + use<'a> {
        self.table.each_row().filter(|row| is_amount(row.cell(0)) || !row.cells().any(is_total)).take(self.count)
    }

    fn frames(&mut self, spec: &SourceSpec, cell: CellSize) -> Result<Vec<TraceFrame>> {
        let (table, place, width) = (self.table, self.place, self.table.width());
        place.check(
            spec.column.is_some() || width == 1,
            format!("the file has {width} columns: give that of the sizes as `column`, counted from 1"),
        )?;
        let sizes = self.column("column", spec.column.as_deref().unwrap_or("1"))?;
        let [times, gaps] = [("time_column", &spec.time_column), ("gap_column", &spec.gap_column)]
            .map(|(key, name)| name.as_ref().map(|name| self.column(key, name)).transpose());
        let (times, gaps) = (times?, gaps?);
        let used: Vec<usize> =
            [Some(&sizes), times.as_ref(), gaps.as_ref()].into_iter().flatten().map(|column| column.index).collect();
        place.check(
            used[1..].iter().all(|&index| index != sizes.index),
            "one column cannot hold both the sizes and the times",
        )?;
        self.remarks.extend(table.unused(&used));
        let cells = self.sizes(&sizes, spec.unit, cell)?;
        place.check(!cells.is_empty(), "no line holds a frame's size")?;
        let lines = cells.len();
        let interval = spec.interval.map(|interval| positive(interval.0, &place.at("interval"))).transpose()?;
        let (mut frames, has_unit) = if let Some(gaps) = gaps {
            place.forbid(&["interval", "time_column"], "beside `gap_column`")?;
            let gaps = TimeColumn::new(table, gaps);
            let (gaps, has_unit) = self.values(&gaps, |row| gaps.length(row))?;
            place.at("gap_column").check(gaps.iter().all(|&gap| gap >= 0.0), "a gap is negative")?;
            if gaps.len() > 20 && gaps.is_sorted_by(|a, b| a < b) {
                self.remarks.push("its gaps only grow, as times would; times are given as `time_column`".into());
            }
            (frame_times::by_gaps(&Vec::from_iter(cells.into_iter().zip(gaps))), has_unit)
        } else if let Some(times) = times {
            let (times, has_unit) = self.times(times)?;
            let mut frames: Vec<TraceFrame> = cells.into_iter().zip(times).collect();
            frames.sort_by(|a, b| a.1.total_cmp(&b.1));
            (if interval.is_some() { frames } else { frame_times::by_times(&frames) }, has_unit)
        } else {
            place.check(
                interval.is_some(),
                "give the `interval` between frames, like 40 ms, or a `time_column` or `gap_column`",
            )?;
            (cells.into_iter().map(|cells| (cells, 0.0)).collect(), true)
        };
        if let Some(seconds) = interval {
            return Ok(frames.iter().map(|frame| (frame.0, seconds)).collect());
        }
        if frames.len() < lines {
            self.remarks.push(format!(
                "lines with the same time are added up, which makes {} of {}; if the times are too coarse or start again, give \
                 an `interval` in their place",
                counted(frames.len(), "frame"),
                counted(lines, "line")
            ));
        }
        if !has_unit {
            let mean = frame_times::usual_gap(&frames);
            let (name, unit) = if mean >= LONGEST_GAP { ("milliseconds", 1e-3) } else { ("seconds", 1.0) };
            frames.iter_mut().for_each(|frame| frame.1 *= unit);
            self.remarks.push(format!(
                "its times have no unit, and are read as {name}, which gives {} frames a second; a heading like `time (ms)` \
                 or an `interval` would settle them",
                brief(1.0 / (mean * unit))
            ));
        }
        self.remarks.extend(frame_times::suspect_peak(&frames));
        Ok(frames)
    }

    /// By its heading, with or without the unit, or by its place.
    fn column(&self, key: &str, name: &str) -> Result<InputColumn> {
        let (table, width) = (self.table, self.table.width());
        let short = name.to_lowercase().replace([' ', '_', '-'], "");
        let headed = |is_it: &dyn Fn(&str) -> bool| table.header.cells().position(is_it).filter(|_| self.has_header);
        let without_unit = || {
            (0..width).filter(|_| self.has_header).find(|&index| {
                unit_after(table.header.cell(index), &short)
                    .is_some_and(|unit| unit == table.column_at(index).unit || unit.is_empty())
            })
        };
        let place = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match headed(&|heading| heading.eq_ignore_ascii_case(name)).or_else(without_unit).or(place) {
            Some(index) if index < width => Ok(if self.has_header { table.column_at(index) } else { InputColumn::bare(index) }),
            _ if let (None, false, Some(title)) = (place, self.has_header, table.titles.last()) => Err(title.error(format!(
                "this line has {}, and the frames have {}, so `{}` cannot be found; give `{key}` as a number, counted from 1",
                counted(title.width(), "heading"),
                counted(width, "column"),
                excerpt(name)
            ))),
            _ => Err(self.place.at(key).error(format!("give a heading, or a number from 1 to {width}"))),
        }
    }

    /// In cells. A unit in the file goes before the experiment's.
    fn sizes(&mut self, column: &InputColumn, given: Option<FrameUnit>, cell: CellSize) -> Result<Vec<f64>> {
        let in_cells = |size: BufferSize| (!matches!(size, BufferSize::Seconds(_))).then(|| size.cells(0.0, cell));
        let heading = if self.has_header { self.table.header.cell(column.index) } else { "" };
        let named =
            format!("1 {}", column.unit).parse().ok().and_then(in_cells).map(|cells| (column.unit.as_str(), cells));
        let named = named.or(size_unit_of(heading).map(|(name, bits)| (name, bits / cell.bits)));
        let (headed, at_column) = (named.map(|named| named.1), self.place.at("column"));
        at_column.check(
            format!("1 {}", column.unit).parse::<Rate>().is_err(),
            format!("`{}` holds rates, and not the sizes of frames", excerpt(heading)),
        )?;
        let beside = self.rows().next().map(|row| row.cell(column.index + 1).to_string()).unwrap_or_default();
        at_column.check(
            beside.len() < 2 || size_unit_of(&beside).is_none(),
            format!(
                "the unit `{}` stands in a column of its own; give it in the heading of the sizes, and remove it",
                excerpt(&beside)
            ),
        )?;
        if headed.is_none() && heading.ends_with([')', ']']) {
            self.remarks.push(format!(
                "the unit in `{}` is not known, so the sizes are read in the `unit` given",
                excerpt(heading)
            ));
        }
        let given = given.map(|unit| match unit {
            FrameUnit::Bytes => 8.0 / cell.bits,
            FrameUnit::Bits => 1.0 / cell.bits,
            FrameUnit::Cells => 1.0,
        });
        if headed.zip(given).is_some_and(|(headed, given)| (headed / given - 1.0).abs() > 1e-9) {
            self.remarks.push(format!(
                "the sizes are read in `{}`, as their heading says, and not in the `unit` given",
                named.unwrap_or_default().0
            ));
        }
        let size = |row: InputRow| {
            let text = self
                .table
                .amount(&row, &InputColumn::bare(column.index))?
                .ok_or_else(|| row.error("this frame lacks a value"))?;
            let size = match cacsim_core::units::number(&text) {
                Ok(size) => size * self.place.need("unit", headed.or(given))?,
                Err(why) => text.parse().ok().and_then(in_cells).ok_or_else(|| row.error(why))?,
            };
            if size < 0.0 { Err(row.error("this frame's size is negative")) } else { Ok(size) }
        };
        let mut sizes = self.rows().map(size).collect::<Result<Vec<f64>>>()?;
        let is_split = |row: &InputRow| {
            row.cell(column.index).split_once('.').is_some_and(|(_, end)| end.len() == 3 && end != "000")
        };
        if let Some(row) = self
            .rows()
            .take(100)
            .find(is_split)
            .filter(|_| headed.or(given).is_some_and(|unit| unit * cell.bits <= 8.0))
        {
            self.remarks.push(format!(
                "the point in sizes like {} is read as a decimal point",
                excerpt(row.cell(column.index))
            ));
        }
        // A last line that is the sum of all the others needs no label.
        let sum: f64 = sizes.iter().rev().skip(1).sum();
        self.count = sizes.len()
            - usize::from(sizes.len() > 10 && sizes.last().is_some_and(|last| (last / sum - 1.0).abs() < 1e-9));
        sizes.truncate(self.count);
        self.remarks.extend(left_out_totals(self.table.each_row().count() - self.count));
        Ok(sizes)
    }

    /// A column's numbers, and whether they are in seconds and not in a unit that nobody gave.
    fn values(&self, column: &TimeColumn, read: impl Fn(&InputRow) -> Result<Option<f64>>) -> Result<(Vec<f64>, bool)> {
        let is_bare =
            column.unit.is_none() && column.first().map(|row| column.bare(&row)).transpose()?.flatten().is_some();
        let value = |row: InputRow| {
            let value = if is_bare { self.table.number(&row, column.index)? } else { read(&row)? };
            value.ok_or_else(|| row.error("this frame lacks a value"))
        };
        Ok((self.rows().map(value).collect::<Result<_>>()?, !is_bare))
    }

    fn times(&mut self, column: InputColumn) -> Result<(Vec<f64>, bool)> {
        let heading = if self.has_header { self.table.header.cell(column.index).to_lowercase() } else { String::new() };
        let column = TimeColumn::of_moments(self.table, column, &mut self.remarks)?;
        let (mut times, has_unit) = self.values(&column, |row| Ok(column.moment(row)?.map(GivenTime::seconds)))?;
        if column.first().is_some_and(|row| matches!(column.moment(&row), Ok(Some(GivenTime::Clock(_))))) {
            call_clock::pass_midnights(&mut Vec::from_iter(&mut times));
        }
        let names_gaps = heading
            .split(|c: char| !c.is_alphabetic())
            .any(|word| ["gap", "delta", "iat", "interarrival"].contains(&word));
        self.place.at("time_column").check(
            frame_times::are_times(&times) && (!names_gaps || times.is_sorted_by(|a, b| a < b)),
            "these numbers do not rise as the times of frames do. If each is the time to the next frame, give their column \
             as `gap_column`; if they are times, sort the file by them",
        )?;
        Ok((times, has_unit))
    }
}
