//! CSV as spreadsheets save it: any separator, a title above the header, empty rows, and decimal commas.

use std::str::FromStr;
use std::sync::Arc;

use super::{Document, Origin};
use crate::error::{Error, Result, excerpt};
use crate::limits;

/// The header must be among so many first rows that hold anything.
const TITLE_ROWS: usize = 12;
const SEPARATORS: [u8; 3] = [b'\t', b';', b','];

pub struct Table {
    pub header: Row,
    pub rows: Vec<Row>,
    separator: u8,
    /// Whether some number can only be read with a decimal comma, and some only with a decimal point.
    has_decimal: [bool; 2],
}

pub struct Row {
    cells: csv::StringRecord,
    pub origin: Origin,
}

/// A column, with the unit that its heading gives, as in `capacity (Mb/s)` or `length_km`.
pub struct Column {
    pub index: usize,
    pub unit: String,
}

impl Row {
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or("").trim()
    }

    /// Up to the last that holds anything.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        let filled = (0..self.cells.len()).rfind(|&index| !self.cell(index).is_empty());
        (0..filled.map_or(0, |last| last + 1)).map(|index| self.cell(index))
    }

    /// The first column whose heading is one of `names`.
    pub fn column(&self, names: &[&str]) -> Option<Column> {
        names.iter().find_map(|name| {
            self.cells().enumerate().find_map(|(index, heading)| {
                let (head, unit) = heading.split_at_checked(name.len())?;
                let is_unit = unit.is_empty() || unit.starts_with(['_', ' ', '(', '[']);
                let unit = unit.trim_matches(['_', ' ', '(', ')', '[', ']']).into();
                (head.eq_ignore_ascii_case(name) && is_unit).then_some(Column { index, unit })
            })
        })
    }

    /// The columns that say where a link or a call starts and ends.
    pub fn ends(&self) -> Option<[usize; 2]> {
        let column = |names| {
            self.column(names).filter(|column| ["", "node", "id"].contains(&column.unit.to_lowercase().as_str()))
        };
        Some([
            column(&["from", "source", "src", "origin"])?.index,
            column(&["to", "target", "dst", "destination"])?.index,
        ])
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.origin.error(message)
    }
}

fn rows(document: &Arc<Document>, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(document.text.as_bytes());
    let row = |cells: csv::StringRecord| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let blank = document.text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { origin: document.at(start + blank..usize::MAX), cells }
    };
    reader.into_records().map_while(Result::ok).map(row).filter(|row| row.cells().len() > 0)
}

/// The digits of a number with one `mark` in it, before and after.
fn around(text: &str, mark: char) -> Option<(&str, &str)> {
    let (before, after) = text.trim_start_matches(['-', '+']).split_once(mark)?;
    let after = &after[..after.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(after.len())];
    (before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit()) && !after.is_empty())
        .then_some((before, after))
}

fn may_mark_thousands((before, after): (&str, &str)) -> bool {
    (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
}

impl Table {
    /// The separator is the one that gives a header. `None` if none does.
    pub fn read(document: &Arc<Document>, most_rows: usize, is_header: impl Fn(&Row) -> bool) -> Option<Result<Self>> {
        let start = Document::new("", &document.text[..document.text.floor_char_boundary(1 << 20)]);
        let find =
            |separator| Some((separator, rows(&start, separator).take(TITLE_ROWS).position(|row| is_header(&row))?));
        let (separator, titles) = SEPARATORS.into_iter().find_map(find)?;
        let count = |wanted: u8| document.text.bytes().filter(|&byte| byte == wanted).count();
        let within_limits = limits::check("rows", count(b'\n'), most_rows).and(limits::check(
            "cells",
            count(separator),
            limits::CSV_CELLS,
        ));
        if let Err(why) = within_limits {
            return Some(Err(document.error(why)));
        }
        let mut rows = rows(document, separator).skip(titles);
        let (header, rows): (Row, Vec<Row>) = (rows.next()?, rows.collect());
        let width = header.cells().len();
        if let Some(row) = rows.iter().find(|row| row.cells().len() > width) {
            return Some(Err(
                row.error("this row has more cells than the header; a number or name with a comma in it needs quotes")
            ));
        }
        let is_decimal = |mark| {
            rows.iter()
                .flat_map(Row::cells)
                .any(|cell| around(cell, mark).is_some_and(|digits| !may_mark_thousands(digits)))
        };
        Some(Ok(Self { has_decimal: [',', '.'].map(is_decimal), header, rows, separator }))
    }

    /// The cell with a decimal point, and with its heading's unit if it has none of its own. `None` if it is empty.
    pub fn amount(&self, row: &Row, column: &Column) -> Result<Option<String>> {
        let (cell, [has_comma, has_point]) = (row.cell(column.index), self.has_decimal);
        let is_ambiguous = match (around(cell, ','), around(cell, '.')) {
            (Some(digits), _) => may_mark_thousands(digits) && (!has_comma || has_point),
            (_, Some(digits)) => may_mark_thousands(digits) && (has_comma || self.separator == b';' && !has_point),
            _ => false,
        };
        if is_ambiguous {
            return Err(row.error(format!(
                "`{}` is ambiguous: its mark may stand for decimals or thousands; write it like 1000 or 1.5",
                excerpt(cell)
            )));
        }
        let text = if around(cell, ',').is_some() { cell.replacen(',', ".", 1) } else { cell.into() };
        let is_bare = text.parse::<f64>().is_ok() && !column.unit.is_empty();
        Ok((!cell.is_empty()).then(|| if is_bare { format!("{text} {}", column.unit) } else { text }))
    }

    pub fn quantity<T: FromStr<Err = String>>(&self, row: &Row, column: &Column) -> Result<Option<T>> {
        self.amount(row, column)?.map(|text| text.parse().map_err(|why| row.error(why))).transpose()
    }

    /// A plain number, whatever the heading says.
    pub fn number(&self, row: &Row, index: usize) -> Result<Option<f64>> {
        let text = self.amount(row, &Column { index, unit: String::new() })?;
        text.map(|text| crate::units::number(&text).map_err(|why| row.error(why))).transpose()
    }

    /// Names the columns other than the `used` ones.
    pub fn unused_columns(&self, used: &[usize]) -> Option<String> {
        let unused =
            self.header.cells().enumerate().filter(|(index, heading)| !used.contains(index) && !heading.is_empty());
        let headings: Vec<String> = unused.map(|(_, heading)| excerpt(heading)).collect();
        (!headings.is_empty()).then(|| format!("columns not used: {}", crate::units::show::some_of(&headings)))
    }
}
