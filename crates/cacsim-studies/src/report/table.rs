//! Tidy tables, held as typed columns and rendered to CSV last.

use std::fmt::{self, Debug, Formatter};
use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::OnceLock;

use super::column::{Column, inert};
use super::file::Content;

/// One table of results. Each of its columns can say what it means.
pub struct Table {
    name: &'static str,
    rows: usize,
    columns: OnceLock<Vec<Column>>,
    /// Those of a table that may be too large to hold. It is then written without ever being whole.
    parts: Option<Parts>,
    csv: OnceLock<String>,
}

/// How many there are, which is at least one, and what makes the columns of each.
type Parts = (usize, AssertUnwindSafe<Box<dyn Fn(usize) -> Vec<Column> + Send + Sync>>);

impl Table {
    /// The name of its file, without `.csv`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// In the order of the CSV file.
    pub fn columns(&self) -> &[Column] {
        self.columns.get_or_init(|| {
            let join = |mut whole: Vec<Column>, part: Vec<Column>| {
                whole.iter_mut().zip(&part).for_each(|(whole, part)| whole.extend(Some(part), part.len()));
                whole
            };
            self.parts().reduce(join).unwrap_or_default()
        })
    }

    /// The column with this heading.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns().iter().find(|column| column.name == name)
    }

    /// The number of rows, which is the length of every column.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The text of its file, with numbers at full precision.
    pub fn csv(&self) -> &str {
        self.csv.get_or_init(|| String::from_utf8(self.bytes()).unwrap_or_default())
    }
}

impl Content for Table {
    fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    fn write(&self, file: &mut dyn io::Write) -> io::Result<()> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file);
        let mut fields: Vec<String> = Vec::new();
        let mut write = |columns: &[Column]| {
            if fields.is_empty() {
                fields.extend(columns.iter().map(|column| inert(&column.name).into()));
                writer.write_record(&fields)?;
            }
            (0..columns.first().map_or(0, Column::len)).try_for_each(|row| {
                for (field, column) in fields.iter_mut().zip(columns).filter(|(_, column)| !column.repeats(row)) {
                    field.clear();
                    column.push_field(field, row);
                }
                writer.write_record(&fields)
            })
        };
        match self.columns.get() {
            Some(columns) => write(columns)?,
            None => self.parts().try_for_each(|columns| write(&columns))?,
        }
        writer.flush()
    }
}

impl Debug for Table {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Table").field("name", &self.name).field("columns", &self.columns()).finish()
    }
}

/// Making tables, and joining those of a sweep's cases.
impl Table {
    pub(crate) fn of(name: &'static str, columns: Vec<Column>) -> Self {
        let rows = columns.first().map_or(0, Column::len);
        Self { name, rows, columns: columns.into(), parts: None, csv: OnceLock::new() }
    }

    pub(crate) fn in_parts(
        name: &'static str,
        rows: usize,
        parts: usize,
        part: impl Fn(usize) -> Vec<Column> + Send + Sync + 'static,
    ) -> Self {
        let parts: Parts = (parts, AssertUnwindSafe(Box::new(part)));
        Self { name, rows, columns: OnceLock::new(), parts: Some(parts), csv: OnceLock::new() }
    }

    fn parts(&self) -> impl Iterator<Item = Vec<Column>> {
        self.parts.iter().flat_map(|(count, part)| (0..*count).map(&part.0))
    }

    fn into_columns(mut self) -> Vec<Column> {
        self.columns();
        self.columns.take().unwrap_or_default()
    }

    /// With columns in front, but for any whose name it has already.
    pub(crate) fn prefixed(self, mut columns: Vec<Column>) -> Self {
        columns.retain(|column| self.column(&column.name).is_none());
        Self::of(self.name, columns.into_iter().chain(self.into_columns()).collect())
    }

    /// With another's rows added. A column that only one of them has is blank in the other's rows.
    pub(crate) fn joined(self, other: &Self) -> Self {
        let new: Vec<&Column> = other.columns().iter().filter(|new| self.column(&new.name).is_none()).collect();
        let (name, rows, mut columns) = (self.name, self.rows, self.into_columns());
        columns.extend(new.into_iter().map(|new| new.blank(rows)));
        columns.iter_mut().for_each(|column| column.extend(other.column(&column.name), other.rows));
        Self::of(name, columns)
    }
}
