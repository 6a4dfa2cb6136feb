//! The sheets of an xlsx workbook, cell by cell.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Sheet, Xlsx};

use super::csv_sheet::{CsvSheet, damaged, uncalculated};

pub struct Workbook<'a> {
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    /// Libraries that cannot calculate store 0 for each formula, and ask whoever opens the file to do it.
    awaits_calculation: bool,
}

impl<'a> Workbook<'a> {
    /// `settings` is the text of its `workbook.xml`.
    pub fn open(bytes: &'a [u8], settings: &str) -> Result<Self, String> {
        let flag = settings.split_once("fullCalcOnLoad").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        Ok(Self {
            xlsx: Xlsx::new(Cursor::new(bytes)).map_err(damaged)?,
            awaits_calculation: matches!(flag, Some("1" | "true")),
        })
    }

    pub fn sheets(&self) -> Vec<Sheet> {
        self.xlsx.sheets_metadata().to_vec()
    }

    pub fn holds_anything(&mut self, sheet: &str) -> bool {
        let Ok(mut cells) = self.xlsx.worksheet_cells_reader(sheet) else { return true };
        std::iter::from_fn(|| cells.next_cell().transpose())
            .any(|cell| !cell.is_ok_and(|cell| *cell.get_value() == DataRef::Empty))
    }

    pub fn as_csv(&mut self, name: &str, most_bytes: usize) -> Result<String, String> {
        let mut sheet = CsvSheet::new(self.xlsx.merge_cells_by_sheet_name(name).map_err(damaged)?, most_bytes);
        let mut cells = self.xlsx.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let value = match Data::from(cell.value) {
                Data::DateTime(time) if time.as_f64() == 0.0 && cell.formula.is_some() && self.awaits_calculation => {
                    Data::Empty
                }
                Data::Float(0.0) | Data::Int(0) if cell.formula.is_some() && self.awaits_calculation => Data::Empty,
                value => value,
            };
            if value == Data::Empty && cell.formula.is_some() {
                return Err(uncalculated(cell.pos.0));
            }
            sheet.add(cell.pos, &value)?;
        }
        sheet.finish()
    }
}
