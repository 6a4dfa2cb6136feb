//! A sheet's cells as the text of a CSV file. Each row keeps its number, and a merged cell's value fills all that it covers.

use std::collections::BTreeMap;

use cacsim_core::limits;
use cacsim_core::units::show::{exact, rounded};
use calamine::{CellErrorType, Data, Dimensions, ExcelDateTime};

/// Row and column, from 0.
type CellPlace = (u32, u32);

/// A time of fewer days than this is a length or a clock time, and no date in 1900.
const FEW_DAYS: f64 = 3650.0;

pub fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is a damaged workbook, or an archive that must be unpacked first ({cause})")
}

pub fn uncalculated(row: u32) -> String {
    format!(
        "a formula in row {} has not been calculated; open the workbook, recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it",
        u64::from(row) + 1
    )
}

pub struct CsvSheet {
    text: String,
    most_bytes: usize,
    /// The far corner of each merged cell, by its first.
    merged: BTreeMap<CellPlace, CellPlace>,
    /// Cells that wait for the end of their row: a merged cell's, and those of the row being read.
    waiting: BTreeMap<CellPlace, String>,
    last_added: Option<CellPlace>,
    last_written: CellPlace,
}

impl CsvSheet {
    pub fn new(merged: Vec<Dimensions>, most_bytes: usize) -> Self {
        let merged = merged.into_iter().map(|cell| (cell.start, cell.end)).collect();
        Self {
            text: String::new(),
            most_bytes,
            merged,
            waiting: BTreeMap::new(),
            last_added: None,
            last_written: (0, 0),
        }
    }

    /// Cells come row by row.
    pub fn add(&mut self, position: CellPlace, value: &Data) -> Result<(), String> {
        let Some(field) = field(value) else { return Ok(()) };
        if self.last_added >= Some(position) {
            return Err(damaged("its cells are out of order"));
        }
        self.last_added = Some(position);
        self.write_above(position.0)?;
        // What a merged cell covers is not shown, though a value may be left in it.
        self.waiting.entry(position).or_insert(field);
        Ok(())
    }

    pub fn finish(mut self) -> Result<String, String> {
        self.write_above(u32::MAX).map(|()| self.text)
    }

    fn write_above(&mut self, end: u32) -> Result<(), String> {
        while let Some(row) = self.waiting.first_key_value().map(|(position, _)| position.0).filter(|&row| row < end) {
            let is_lone = self.waiting.range(..(row + 1, 0)).nth(1).is_none();
            while let Some(cell) = self.waiting.first_entry().filter(|cell| cell.key().0 == row) {
                let (position, field) = cell.remove_entry();
                // A title that is merged over the table's width stays one cell.
                if let Some(corner) = self.merged.remove(&position).filter(|_| !(is_lone && field.starts_with('"'))) {
                    self.spread(position, corner, &field)?;
                }
                self.write(position, &field)?;
            }
        }
        Ok(())
    }

    fn spread(&mut self, first: CellPlace, corner: CellPlace, field: &str) -> Result<(), String> {
        let covered = (first.0..=corner.0).flat_map(|row| (first.1..=corner.1).map(move |column| (row, column)));
        for position in covered.skip(1) {
            self.waiting.insert(position, field.into());
            limits::check("merged cells", self.waiting.len(), limits::CSV_ROWS)?;
            limits::check("characters in a sheet", self.waiting.len() * field.len(), self.most_bytes)?;
        }
        Ok(())
    }

    fn write(&mut self, (row, column): CellPlace, field: &str) -> Result<(), String> {
        let (last_row, last_column) = std::mem::replace(&mut self.last_written, (row, column));
        let [rows, columns] =
            [row - last_row, if row > last_row { column } else { column - last_column }].map(|count| count as usize);
        limits::check("characters in a sheet", self.text.len() + rows + columns + field.len(), self.most_bytes)?;
        self.text.extend(std::iter::repeat_n('\n', rows).chain(std::iter::repeat_n(',', columns)));
        self.text.push_str(field);
        Ok(())
    }
}

/// `None` if the cell is empty.
fn field(value: &Data) -> Option<String> {
    Some(match value {
        Data::Empty => return None,
        Data::Error(CellErrorType::NA) => "#N/A".into(),
        Data::Error(fault) => fault.to_string(),
        Data::Int(whole) => whole.to_string(),
        Data::Float(number) => exact(rounded(*number, 15)),
        Data::Bool(truth) => truth.to_string(),
        Data::DateTime(time) => date_or_length(time),
        // An ods file writes a clock time as a length.
        Data::DurationIso(text)
            if let [hours, minutes, seconds, ""] =
                text.trim_start_matches("PT").split(['H', 'M', 'S']).collect::<Vec<_>>()[..] =>
        {
            format!("{hours}:{minutes}:{seconds}")
        }
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
        }
    })
}

/// To the millisecond, so that times which look alike are alike.
fn date_or_length(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    let clock = |days: f64| {
        let millis = (days * 86_400_000.0).round() as u64;
        format!("{:02}:{:02}:{:02}.{:03}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60, millis % 1000)
    };
    if !(0.0..3e6).contains(&days) {
        format!("{days} d")
    } else if time.is_duration() || days < FEW_DAYS {
        clock(days)
    } else {
        let (year, month, day, hours, minutes, seconds, millis) = time.to_ymd_hms_milli();
        format!("{year}-{month:02}-{day:02} {hours:02}:{minutes:02}:{seconds:02}.{millis:03}")
    }
}
