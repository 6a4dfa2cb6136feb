//! Lines of cells, with a separator or with spaces between them.

use std::sync::Arc;

use cacsim_core::error::{Error, Result};
use cacsim_core::limits;

use super::spelling::{is_key, unit_after};
use super::{Document, Origin};

/// A space stands for any run of spaces and tabs.
pub const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b' '];

#[derive(Clone)]
pub struct InputRow {
    cells: csv::StringRecord,
    /// The empty columns to the left of the table.
    pub(super) margin: usize,
    pub origin: Origin,
}

/// A column, with the unit that its heading gives, as in `capacity (Mb/s)` or `length_km`.
pub struct InputColumn {
    pub index: usize,
    pub unit: String,
}

impl InputColumn {
    pub fn bare(index: usize) -> Self {
        Self { index, unit: String::new() }
    }
}

impl InputRow {
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(self.margin + index).unwrap_or("").trim()
    }

    /// Up to the last cell that holds anything.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    /// The first column whose heading is one of `names`.
    pub fn column(&self, names: &[&str]) -> Option<InputColumn> {
        names.iter().find_map(|name| {
            self.cells()
                .enumerate()
                .find_map(|(index, heading)| Some(InputColumn { index, unit: unit_after(heading, name)? }))
        })
    }

    /// The columns that say where a link or a call starts and ends.
    pub fn ends(&self) -> Option<[usize; 2]> {
        let column = |names: &[&str]| {
            let mut keys = names.iter().flat_map(|name| ["", "node", "id"].map(|end| format!("{name}{end}")));
            keys.find_map(|key| self.cells().position(|heading| is_key(heading, &[&key])))
        };
        Some([
            column(&["from", "source", "src", "origin", "node1"])?,
            column(&["to", "target", "dst", "destination", "dest", "node2"])?,
        ])
    }

    pub(super) fn is_comment(&self) -> bool {
        self.cell(0).starts_with(['#', '%'])
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.origin.error(message)
    }
}

/// The rows that hold anything.
pub fn rows(document: &Arc<Document>, separator: u8) -> impl Iterator<Item = InputRow> {
    let is_spaced = separator == b' ';
    let text = if is_spaced { document.text.replace('\t', " ").into() } else { std::borrow::Cow::from(&document.text) };
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .comment(is_spaced.then_some(b'#'))
        .has_headers(false)
        .flexible(true)
        .from_reader(std::io::Cursor::new(text.into_owned()));
    let row = move |cells: csv::StringRecord| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let lines = document.text.as_bytes()[start..].split_inclusive(|&byte| byte == b'\n');
        let skipped: usize =
            lines.take_while(|line| line[0] == b'\n' || is_spaced && line[0] == b'#').map(<[u8]>::len).sum();
        let cells = if is_spaced { words(&cells) } else { cells };
        InputRow { origin: document.at(start + skipped..usize::MAX), cells, margin: 0 }
    };
    reader.into_records().map_while(Result::ok).map(row).filter(|row| row.width() > 0)
}

/// Up to a comment. A unit stays with its heading or its number, and the attributes that NetworkX writes stay one cell.
fn words(cells: &csv::StringRecord) -> csv::StringRecord {
    let mut words: Vec<String> = Vec::new();
    for word in cells.iter().filter(|word| !word.is_empty()).take_while(|&word| word != "#") {
        let is_past_ends = words.len() > 2;
        let is_unit = word.starts_with(['(', '['])
            || super::spelling::is_unit(word) && words.last().is_some_and(|last| last.parse::<f64>().is_ok());
        match words.last_mut().filter(|last| is_past_ends && (is_unit || last.starts_with('{'))) {
            Some(last) => last.extend([" ", word]),
            None => words.push(word.into()),
        }
    }
    words.into()
}

pub fn check(document: &Arc<Document>, separator: u8, most_rows: usize) -> Result<()> {
    let count = |wanted: u8| document.text.bytes().filter(|&byte| byte == wanted).count();
    let cells = if separator == b' ' { document.text.split_ascii_whitespace().count() } else { count(separator) };
    limits::check("rows", count(b'\n'), most_rows)
        .and(limits::check("cells", cells, limits::CSV_CELLS))
        .map_err(|why| document.error(why))?;
    match unclosed_quote(document.text.as_bytes(), separator) {
        Some(at) => {
            Err(document.at(at..at + 1).error("this quote is never closed, and would swallow the rows after it"))
        }
        None => Ok(()),
    }
}

/// A quote that runs to the end of the file, or into the middle of a cell in a later row.
fn unclosed_quote(text: &[u8], separator: u8) -> Option<usize> {
    let is_edge = |at: usize| text.get(at).is_none_or(|byte| [separator, b'\n'].contains(byte));
    let next_quote = |from: usize| Some(from + text.get(from..)?.iter().position(|&byte| byte == b'"')?);
    let mut at = 0;
    while let Some(open) = next_quote(at) {
        at = open + 1;
        if is_edge(open.wrapping_sub(1)) {
            loop {
                let Some(close) = next_quote(at) else { return Some(open) };
                at = close + 1;
                if text.get(at) != Some(&b'"') {
                    break;
                }
                at += 1;
            }
            if !is_edge(at) && text[open..at].contains(&b'\n') {
                return Some(open);
            }
        }
    }
    None
}
