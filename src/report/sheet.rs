//! A table for people, in the terminal and on the page.

use std::fmt::{self, Display, Formatter};

use unicode_width::UnicodeWidthStr;

use crate::stats::Interval;
use crate::units::show::{brief, exact, percent, rounded};

const MOST_ROWS: usize = 120;

#[derive(Default)]
pub struct Sheet {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Rows that only the CSV holds.
    pub unlisted: usize,
}

impl Sheet {
    pub fn new<T: Into<String>>(
        title: impl Into<String>,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let (header, mut all) = (header.into_iter().map(Into::into).collect(), rows.into_iter());
        let rows = all.by_ref().take(MOST_ROWS).collect();
        Self { title: title.into(), header, rows, unlisted: all.count() }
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

impl Display for Sheet {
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

/// A probability with its interval: `1.23% ± 0.04`, `3.1e-6 ± 4e-7`, or the bound where nothing was seen.
pub fn probability(interval: Interval) -> String {
    let Interval { value, high, .. } = interval;
    match value {
        _ if high.is_nan() || high == value => share(value),
        0.0 => format!("0 (< {})", share(rounded(high, 2))),
        1e-4.. => format!("{} ± {}", percent(value), exact(rounded(100.0 * (high - value), 2))),
        _ => format!("{} ± {:.1e}", brief(value), high - value),
    }
}

/// In percent, unless that would be mostly zeros.
pub fn share(value: f64) -> String {
    if value.abs() >= 1e-4 { percent(value) } else { brief(value) }
}
