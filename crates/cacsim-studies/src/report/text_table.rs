//! A table for people, in the terminal and on the page.

use std::fmt::{self, Display, Formatter};

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, rounded};
use unicode_width::UnicodeWidthStr;

const MOST_ROWS: usize = 120;

#[derive(Default)]
pub struct TextTable {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Rows that only the CSV holds.
    pub unlisted: usize,
}

impl TextTable {
    pub fn new<T: Into<String>>(
        title: impl Into<String>,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let (header, mut all) = (header.into_iter().map(Into::into).collect(), rows.into_iter());
        let rows = all.by_ref().take(MOST_ROWS).collect();
        Self { title: title.into(), header, rows, unlisted: all.count() }
    }

    /// With columns in front, each a heading and the one value that it has.
    pub fn prefixed(mut self, cells: &[(String, String)]) -> Self {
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
            self.header.extend(known.is_none().then_some(heading));
        }
        self.rows.iter_mut().for_each(|row| row.resize(self.header.len(), String::new()));
        let room = MOST_ROWS - self.rows.len();
        self.unlisted += other.unlisted + other.rows.len().saturating_sub(room);
        for cells in other.rows.into_iter().take(room) {
            let mut row = vec![String::new(); self.header.len()];
            places.iter().zip(cells).for_each(|(&place, cell)| row[place] = cell);
            self.rows.push(row);
        }
    }

    /// Rewrites the percentages of any column that also holds powers of ten.
    pub fn unify_notation(&mut self) {
        let rewrite = |word: &str| {
            let digits = word.trim_matches(['(', ')', '%']);
            digits.parse::<f64>().ok().filter(|&value| value > 0.0).map_or(word.replace('%', ""), |value| {
                word.replace('%', "").replace(digits, &Notation::Powers.value(value / 100.0))
            })
        };
        for column in 0..self.header.len() {
            if self.rows.iter().any(|row| {
                row[column].contains("e-") && !row[column].contains(|c: char| c.is_alphabetic() && !"eto".contains(c))
            }) {
                let cells = self.rows.iter_mut().map(|row| &mut row[column]).filter(|cell| cell.contains('%'));
                cells.for_each(|cell| *cell = cell.split(' ').map(rewrite).collect::<Vec<_>>().join(" "));
            }
        }
    }

    /// Leaves out the columns that say nothing.
    pub fn tidy(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| ["", "–"].contains(&row[column].as_str())) {
                self.rows.iter_mut().chain([&mut self.header]).for_each(|row| _ = row.remove(column));
            }
        }
        self
    }
}

impl Display for TextTable {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let width = |column: usize| self.rows.iter().chain([&self.header]).map(|row| row[column].width()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        let rule = widths.iter().map(|&width| "─".repeat(width)).collect();
        writeln!(f, "{}", self.title)?;
        for row in [&self.header, &rule].into_iter().chain(&self.rows) {
            let padded = |(cell, width): (&String, &usize)| format!("  {cell}{}", " ".repeat(width - cell.width()));
            writeln!(f, "{}", row.iter().zip(&widths).map(padded).collect::<String>().trim_end())?;
        }
        if self.unlisted > 0 {
            writeln!(f, "  … and {} more rows in the CSV", self.unlisted)?;
        }
        Ok(())
    }
}

/// How the probabilities of one column are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Percent,
    Powers,
}

impl Notation {
    /// In percent, unless that would be mostly zeros.
    pub fn for_column(values: impl IntoIterator<Item = f64>) -> Self {
        let least = values.into_iter().map(f64::abs).filter(|&value| value > 0.0).reduce(f64::min);
        if least.is_none_or(|least| least >= 1e-5) { Self::Percent } else { Self::Powers }
    }

    pub fn value(self, value: f64) -> String {
        match self {
            _ if value == 0.0 || value.is_nan() => brief(value),
            Self::Percent => format!("{}%", self.bare(value, 3)),
            Self::Powers => self.bare(value, 3),
        }
    }

    /// `1.23% ± 0.04` or `3.1e-6 ± 4e-7`; both ends where it is lopsided, and the bound where nothing was seen.
    pub fn interval(self, Interval { value, low, high, .. }: Interval) -> String {
        let (shown, end) = (self.value(value), |end| self.value(rounded(end, 2)));
        match value {
            _ if high.is_nan() || high == low => shown,
            0.0 => format!("0 (< {})", end(high)),
            _ if high - value > 1.2 * (value - low) => format!("{shown} ({} to {})", end(low), end(high)),
            _ => format!("{shown} ± {}", self.bare(high - value, 2)),
        }
    }

    fn bare(self, value: f64, digits: usize) -> String {
        match self {
            Self::Percent => rounded(100.0 * value, digits).to_string(),
            Self::Powers => format!("{:e}", rounded(value, digits)),
        }
    }
}

/// For a sentence.
pub fn probability(interval: Interval) -> String {
    Notation::for_column([interval.value]).interval(interval)
}

pub fn share(value: f64) -> String {
    Notation::for_column([value]).value(value)
}
