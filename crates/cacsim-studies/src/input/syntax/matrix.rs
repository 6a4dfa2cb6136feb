//! A table whose rows and columns stand for the same things, which only the table itself names.

use rustc_hash::FxHashSet;

use super::spelling::{is_amount, is_missing, is_total};
use super::{InputRow, InputTable};

pub struct Matrix {
    /// Its rows are the matrix's.
    pub table: InputTable,
    /// Numbers from 1, where it has no labels.
    pub names: Vec<String>,
    pub has_labels: bool,
}

impl Matrix {
    /// From a table without a header. `None` unless it is square, with the same labels along both sides or with none.
    pub fn square(mut table: InputTable) -> Option<Self> {
        // Labels that are numbers look like a first row, and others like a title.
        for is_in_rows in [false, true] {
            let header = if is_in_rows { table.rows.first() } else { table.titles.last() };
            let Some(header) = header.cloned() else { continue };
            let rows: Vec<&InputRow> =
                table.rows[is_in_rows.into()..].iter().filter(|row| !is_total(row.cell(0))).collect();
            let names: Vec<String> = rows.iter().map(|row| row.cell(0).into()).collect();
            // A header between spaces has no corner, and a number in the corner is an entry.
            let is_cornerless = rows.iter().any(|row| row.width() > header.width()) && header.cell(0) == names[0];
            let has_corner = !is_amount(header.cell(0));
            let labels = header.cells().skip(usize::from(!is_cornerless)).skip_while(|cell| cell.is_empty());
            let are_distinct = names.iter().collect::<FxHashSet<_>>().len() == names.len();
            if names.len() > 1
                && are_distinct
                && (has_corner || is_cornerless)
                && labels.take(names.len()).map(str::to_lowercase).eq(names.iter().map(|name| name.to_lowercase()))
            {
                table.rows = rows.into_iter().cloned().collect();
                table.header = header;
                table.titles.truncate(table.titles.len() - usize::from(!is_in_rows));
                return Some(Self { table, names, has_labels: true });
            }
        }
        let size = table.rows.len();
        table.is_bare_square(size).then(|| Self {
            names: (1..=size).map(|node| node.to_string()).collect(),
            table,
            has_labels: false,
        })
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.table.rows[row].cell(column + usize::from(self.has_labels))
    }
}

impl InputTable {
    /// Whether it has so many rows and columns, of nothing but amounts.
    pub fn is_bare_square(&self, size: usize) -> bool {
        let is_entry = |cell: &str| is_amount(cell) || is_missing(cell) || cell.parse::<f64>().is_ok();
        self.rows.len() == size
            && self.rows.iter().map(InputRow::width).max() == Some(size)
            && self.rows.iter().all(|row| row.cells().all(is_entry))
    }
}
