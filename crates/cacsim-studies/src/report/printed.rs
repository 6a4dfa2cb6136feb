//! A report as it is printed, with the answer first.

use std::fmt::Write;

use super::{Report, Status, TextTable};

/// A report of more lines is shortened, if it compares policies at several loads.
const MOST_LINES: usize = 40;

impl Report {
    pub fn printed_in_full(&self) -> String {
        let mut text = String::new();
        self.summary.iter().for_each(|finding| _ = writeln!(text, "{}", finding.text));
        self.text_tables.iter().for_each(|table| _ = write!(text, "\n{table}"));
        text
    }

    /// If the whole is too long: the first finding, what was refuted, and the policies at the highest load.
    pub fn printed(&self) -> String {
        let whole = self.printed_in_full();
        let Some(table) = self.at_highest_load().filter(|_| whole.lines().count() > MOST_LINES) else { return whole };
        let refuted = self.summary.iter().skip(1).filter(|finding| finding.status == Status::Refuted);
        let shown = Vec::from_iter(self.summary.iter().take(1).chain(refuted).map(|finding| &*finding.text));
        let more = self.summary.len() - shown.len();
        format!(
            "{}\n\n{table}\nThe report has the other loads, and {more} more findings. `--full` prints them.\n",
            shown.join("\n")
        )
    }

    fn at_highest_load(&self) -> Option<TextTable> {
        let mut table = self.text_tables.first().filter(|_| self.network.is_some())?.clone();
        let column = table.header.iter().position(|heading| heading == "Erlang")?;
        let load = |row: &[super::Cell]| row[column].text().parse().unwrap_or(0.0);
        let (highest, all) = (table.rows.iter().map(|row| load(row)).fold(0.0, f64::max), table.rows.len());
        table.rows.retain(|row| load(row) == highest);
        (table.unlisted == 0 && table.rows.len() < all).then_some(table)
    }
}
