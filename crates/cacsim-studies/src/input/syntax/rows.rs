//! Lines of cells, with a separator or with spaces between them.

use std::borrow::Cow;
use std::sync::Arc;

use cacsim_core::error::{Error, Result};
use cacsim_core::limits;

use super::spelling::{is_amount, is_key, is_spreadsheet_error, is_unit, unbracketed, unit_after};
use super::{Document, Origin};

/// A space stands for any run of spaces and tabs.
pub const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b' '];

pub(super) const FROM: [&str; 5] = ["from", "source", "src", "origin", "node1"];
pub(super) const TO: [&str; 6] = ["to", "target", "dst", "destination", "dest", "node2"];

/// What a heading may call an end of a link or a call.
const NODE_WORDS: [&str; 10] =
    ["node", "site", "end", "endpoint", "city", "pop", "router", "switch", "station", "exchange"];

/// Pairs of headings are sought among so many.
const MOST_HEADINGS: usize = 200;

#[derive(Clone)]
pub struct InputRow {
    cells: csv::StringRecord,
    /// The empty columns to the left of the table.
    margin: usize,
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
        let cell = self.cells.get(self.margin + index).unwrap_or("").trim();
        // A line may end in a separator that the file has no other use for.
        cell.strip_suffix([',', ';']).filter(|number| number.parse::<f64>().is_ok()).unwrap_or(cell)
    }

    pub fn indent(&self) -> usize {
        self.cells().take_while(|cell| cell.is_empty()).count()
    }

    /// Without a table's margin.
    pub(super) fn within(self, margin: usize) -> Self {
        Self { margin: if margin == 0 { 0 } else { margin.min(self.indent()) }, ..self }
    }

    /// Up to the last cell that holds anything.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    /// The columns whose heading is `name`, with whatever follows it as the unit.
    pub(super) fn columns<'a>(&'a self, name: &'a str) -> impl Iterator<Item = InputColumn> + 'a {
        self.cells()
            .enumerate()
            .filter_map(move |(index, heading)| Some(InputColumn { index, unit: unit_after(heading, name)? }))
    }

    /// The first column whose heading is one of `names`. `capacity (Mb/s)` goes before `capacity used`.
    pub fn column(&self, names: &[&str]) -> Option<InputColumn> {
        names
            .iter()
            .find_map(|name| self.columns(name).min_by_key(|column| !column.unit.is_empty() && !is_unit(&column.unit)))
    }

    /// The columns that say where a link or a call starts and ends.
    pub fn ends(&self) -> Option<[usize; 2]> {
        let column =
            |names: &[&str]| end_keys(names).find_map(|key| self.cells().position(|heading| is_key(heading, &[&key])));
        Some([column(&FROM)?, column(&TO)?])
    }

    /// The same, or else two headings that differ as `Node A` and `Node Z` do.
    pub fn ends_by_any_name(&self) -> Option<[usize; 2]> {
        const PAIRS: [[&str; 2]; 7] = [
            ["a", "b"],
            ["a", "z"],
            ["1", "2"],
            ["from", "to"],
            ["start", "end"],
            ["calling", "called"],
            ["caller", "callee"],
        ];
        self.ends().or_else(|| {
            let headings: Vec<String> = self
                .cells()
                .take(MOST_HEADINGS)
                .map(|heading| heading.to_lowercase().replace(['_', '-'], " "))
                .collect();
            PAIRS.iter().find_map(|[first, second]| {
                headings.iter().enumerate().find_map(|(from, heading)| {
                    let before = heading
                        .strip_suffix(first)
                        .filter(|rest| NODE_WORDS.contains(&rest.trim()))
                        .map(|rest| format!("{rest}{second}"));
                    let after = heading
                        .strip_prefix(first)
                        .filter(|rest| NODE_WORDS.contains(&rest.trim()))
                        .map(|rest| format!("{second}{rest}"));
                    let other = before
                        .or(after)
                        .or((heading == first && first.starts_with("call")).then(|| second.to_string()))?;
                    Some([from, headings.iter().position(|heading| *heading == other)?])
                })
            })
        })
    }

    pub fn is_comment(&self) -> bool {
        is_comment(self.cell(0))
    }

    /// Whether it is a line of dashes or the like, as under a header.
    pub fn is_rule(&self) -> bool {
        self.cells().all(|cell| cell.len() > 2 && cell.chars().all(|c| "-=_+| ".contains(c)))
    }

    /// Whether it starts with a number, and then a separator that was not taken for one.
    pub(super) fn is_unsplit(&self) -> bool {
        self.cell(0).split_once([',', ';']).is_some_and(|(first, _)| is_amount(first) && first.parse::<f64>().is_ok())
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.origin.error(message)
    }
}

/// Whether a heading is one of the `names` of an end.
pub(super) fn is_end(heading: &str, names: &[&str]) -> bool {
    end_keys(names).any(|key| is_key(heading, &[&key]))
}

fn end_keys(names: &[&str]) -> impl Iterator<Item = String> {
    names.iter().flat_map(|name| ["", "node", "id"].map(|end| format!("{name}{end}")))
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%']) && !is_spreadsheet_error(line)
}

/// The rows that hold anything.
pub fn rows(document: &Arc<Document>, separator: u8) -> impl Iterator<Item = InputRow> {
    let is_spaced = separator == b' ';
    let text = if is_spaced { spaced(&document.text).into() } else { Cow::from(document.text.as_bytes()) };
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(std::io::Cursor::new(text));
    let row = move |cells: csv::StringRecord| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let skipped = document.text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let cells = if is_spaced { words(&cells) } else { cells };
        InputRow { origin: document.at(start + skipped..usize::MAX), cells, margin: 0 }
    };
    reader.into_records().map_while(Result::ok).map(row).filter(|row| row.width() > 0)
}

/// With spaces in place of tabs and of comments, so that every row keeps its place.
fn spaced(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let is_blank = line.starts_with('#') && is_comment(line);
        bytes.extend(line.bytes().map(|byte| if byte == b'\t' || is_blank && byte != b'\n' { b' ' } else { byte }));
    }
    bytes
}

/// Up to a comment. A unit stays with its heading or its number, and the attributes that NetworkX writes stay one cell.
fn words(cells: &csv::StringRecord) -> csv::StringRecord {
    let mut words: Vec<String> = Vec::new();
    for word in cells.iter().filter(|word| !word.is_empty()).take_while(|&word| word != "#") {
        let (is_past_ends, is_bracketed) = (words.len() > 2, word.starts_with(['(', '[']));
        let belongs = |last: &&mut String| {
            is_bracketed && is_unit(unbracketed(word))
                || is_past_ends
                    && (is_bracketed || last.starts_with('{') || is_unit(word) && last.parse::<f64>().is_ok())
        };
        match words.last_mut().filter(belongs) {
            Some(last) => last.extend([" ", word]),
            None => words.push(word.into()),
        }
    }
    words.into()
}

/// How large a table may be.
#[derive(Clone, Copy)]
pub enum TableSize {
    Links,
    Traffic,
    /// Calls or frames, which are not held all at once.
    Records,
}

pub fn check(document: &Arc<Document>, separator: u8, size: TableSize) -> Result<()> {
    let text = &document.text;
    let count = |wanted: u8| text.bytes().filter(|&byte| byte == wanted).count();
    let rows = |most| limits::check("rows", count(b'\n').saturating_sub(1), most);
    let cells = || {
        let cells = if separator == b' ' { text.split_ascii_whitespace().count() } else { count(separator) };
        limits::check("cells", cells, limits::CSV_CELLS)
    };
    let longest =
        || limits::check("bytes in a row", text.lines().map(str::len).max().unwrap_or(0), limits::RECORD_ROW_BYTES);
    match size {
        TableSize::Links => rows(limits::EDGE_LIST_ROWS).and(cells()),
        TableSize::Traffic => rows(limits::CSV_ROWS).and(cells()),
        TableSize::Records => rows(limits::RECORD_ROWS).and(longest()),
    }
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
