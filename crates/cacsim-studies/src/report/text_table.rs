//! A table for people: in the terminal, on the page, and for LaTeX.

use std::fmt::{self, Display, Formatter};

use cacsim_core::stats::Interval;
use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthStr;

use super::notation::Notation;

const MOST_ROWS: usize = 20_000;
const MOST_PRINTED: usize = 120;

#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub enum Cell {
    /// It may hold a user's names.
    Text(String),
    /// Numbers and their signs, as the program wrote them.
    Figures(String),
    /// Alternatives, most often one. They are written last, so that a table has one notation.
    #[serde(skip)]
    Probabilities(Vec<Interval>),
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl Cell {
    pub fn interval(interval: Interval) -> Self {
        Self::Probabilities(vec![interval])
    }

    pub fn probability(value: f64) -> Self {
        Self::interval(Interval::around(value, 0.0))
    }

    /// That of a table that has been [`written`](TextTable::written).
    pub fn text(&self) -> &str {
        if let Self::Text(text) | Self::Figures(text) = self { text } else { "" }
    }

    fn probabilities(&self) -> &[Interval] {
        if let Self::Probabilities(all) = self { all } else { &[] }
    }
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct TextTable {
    /// The stem of its file for LaTeX.
    pub name: String,
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Rows that only the CSV holds.
    pub unlisted: usize,
}

impl TextTable {
    pub fn new<T: Into<String>, C: Into<Cell>>(
        title: impl Into<String>,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<C>>,
    ) -> Self {
        let (header, mut all) = (header.into_iter().map(Into::into).collect(), rows.into_iter());
        let rows = all.by_ref().take(MOST_ROWS).map(|row| row.into_iter().map(Into::into).collect()).collect();
        Self { name: "table".into(), title: title.into(), header, rows, unlisted: all.count() }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// With columns in front, each a heading and the one value that it has.
    pub fn prefixed(mut self, cells: &[(String, Cell)]) -> Self {
        self.header.splice(0..0, cells.iter().map(|cell| cell.0.clone()));
        self.rows.iter_mut().for_each(|row| _ = row.splice(0..0, cells.iter().map(|cell| cell.1.clone())));
        self
    }

    /// Adds another's rows, under the headings that they have there.
    pub fn append(&mut self, other: Self) {
        // A class may have the name of another column, so headings that repeat are matched in order.
        let mut places: Vec<usize> = Vec::new();
        for heading in other.header {
            let known = (0..self.header.len()).find(|place| self.header[*place] == heading && !places.contains(place));
            places.push(known.unwrap_or(self.header.len()));
            if known.is_none() {
                self.header.push(heading);
                self.rows.iter_mut().for_each(|row| row.push("".into()));
            }
        }
        let room = MOST_ROWS - self.rows.len();
        self.unlisted += other.unlisted + other.rows.len().saturating_sub(room);
        for cells in other.rows.into_iter().take(room) {
            let mut row = vec![Cell::from(""); self.header.len()];
            places.iter().zip(cells).for_each(|(&place, cell)| row[place] = cell);
            self.rows.push(row);
        }
    }

    /// Leaves out the columns that say nothing.
    pub fn tidy(mut self) -> Self {
        let is_blank =
            |cell: &Cell| ["", "–"].contains(&cell.text()) && cell.probabilities().iter().all(|one| one.value.is_nan());
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| is_blank(&row[column])) {
                self.header.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    /// With its probabilities written out, all in one notation.
    pub fn written(&self) -> Self {
        let notation = Notation::suiting(self.rows.iter().flatten().flat_map(Cell::probabilities).map(|one| one.value));
        self.clone().in_notation(notation)
    }

    /// For readers who think in percent, however small some figure is.
    pub fn in_percent(self) -> Self {
        self.in_notation(Notation::Percent)
    }

    fn in_notation(mut self, notation: Notation) -> Self {
        for cell in self.rows.iter_mut().flatten() {
            if let Cell::Probabilities(all) = cell {
                *cell = Cell::Figures(all.iter().map(|&one| notation.interval(one)).collect::<Vec<_>>().join(" or "));
            }
        }
        self
    }
}

impl Display for TextTable {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let written = self.written();
        let rows = written.rows.iter().take(MOST_PRINTED).map(|row| row.iter().map(Cell::text).collect());
        let mut lines: Vec<Vec<&str>> =
            [self.header.iter().map(String::as_str).collect()].into_iter().chain(rows).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].width()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "─".repeat(width)).collect();
        lines.insert(1, rule.iter().map(String::as_str).collect());
        writeln!(f, "{}", self.title)?;
        for line in lines {
            let padded = |(cell, width): (&&str, &usize)| format!("  {cell}{}", " ".repeat(width - cell.width()));
            writeln!(f, "{}", line.iter().zip(&widths).map(padded).collect::<String>().trim_end())?;
        }
        match self.rows.len().saturating_sub(MOST_PRINTED) {
            0 => Ok(()),
            more if self.unlisted == 0 => writeln!(f, "  … and {more} more rows in report.html"),
            more => writeln!(f, "  … and {} more rows in the CSV", more + self.unlisted),
        }
    }
}
