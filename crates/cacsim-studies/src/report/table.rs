//! Tidy tables, held as typed columns and rendered to CSV last.

use std::io;
use std::sync::OnceLock;

use indexmap::IndexSet;

use super::column::{Column, Values, inert};
use super::file::Content;
use cacsim_core::stats::Interval;

/// One table of results. The manual's page on results says what each column means.
#[derive(Debug)]
pub struct Table {
    name: &'static str,
    columns: Vec<Column>,
    /// The column that the next value goes into.
    next: usize,
    csv: OnceLock<String>,
}

impl Table {
    /// The name of its file, without `.csv`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// In the order of the CSV file.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column with this heading.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The number of rows, which is the length of every column.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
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
        let mut fields: Vec<String> = self.columns.iter().map(|column| inert(&column.name).into()).collect();
        writer.write_record(&fields)?;
        for row in 0..self.rows() {
            for (field, column) in fields.iter_mut().zip(&self.columns).filter(|(_, column)| !column.repeats(row)) {
                field.clear();
                column.push_field(field, row);
            }
            writer.write_record(&fields)?;
        }
        writer.flush()
    }
}

/// Joining the tables of a sweep's cases.
impl Table {
    pub(super) fn of(name: &'static str, columns: Vec<Column>) -> Self {
        Self { name, columns, next: 0, csv: OnceLock::new() }
    }

    /// Puts columns in front, but for any whose name it has already.
    pub(super) fn prefix(&mut self, mut columns: Vec<Column>) {
        columns.retain(|column| self.column(&column.name).is_none());
        self.columns.splice(0..0, columns);
    }

    /// Adds another's rows. A column that only one of them has is blank in the other's rows.
    pub(super) fn append(&mut self, other: &Self) {
        let rows = self.rows();
        for new in &other.columns {
            if self.column(&new.name).is_none() {
                let is_text = matches!(new.values, Values::Texts(..));
                self.columns.push(if is_text {
                    Column::of_texts(&new.name, vec![""; rows])
                } else {
                    Column::of_numbers(&new.name, vec![f64::NAN; rows])
                });
            }
        }
        self.columns.iter_mut().for_each(|column| column.extend(other.column(&column.name), other.rows()));
    }
}

/// Filling a table, row by row. The first row settles each column's type.
impl Table {
    pub(super) fn new<T: Into<String>>(name: &'static str, columns: impl IntoIterator<Item = T>) -> Self {
        let mut table = Self { name, columns: Vec::new(), next: 0, csv: OnceLock::new() };
        table.add_columns(columns);
        table
    }

    /// Before the first row.
    pub(super) fn add_columns<T: Into<String>>(&mut self, names: impl IntoIterator<Item = T>) {
        self.columns
            .extend(names.into_iter().map(|name| Column { name: name.into(), values: Values::Numbers(Vec::new()) }));
    }

    fn next_column(&mut self, empty: fn() -> Values) -> &mut Values {
        let column = &mut self.columns[self.next];
        self.next += 1;
        if column.len() == 0 {
            column.values = empty();
        }
        &mut column.values
    }

    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.next_column(|| Values::Texts(IndexSet::default(), Vec::new())).push_text(text);
        self
    }

    pub(super) fn number(&mut self, value: f64) -> &mut Self {
        let Values::Numbers(numbers) = self.next_column(|| Values::Numbers(Vec::new())) else {
            unreachable!("a number in a column of another type")
        };
        numbers.push(value);
        self
    }

    pub(super) fn count(&mut self, count: u64) -> &mut Self {
        let Values::Counts(counts) = self.next_column(|| Values::Counts(Vec::new())) else {
            unreachable!("a count in a column of another type")
        };
        counts.push(count);
        self
    }

    pub(super) fn numbers(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Self {
        values.into_iter().fold(self, Self::number)
    }

    pub(super) fn counts(&mut self, counts: &[u32]) -> &mut Self {
        counts.iter().fold(self, |table, &count| table.count(count.into()))
    }

    pub(super) fn interval(&mut self, interval: Interval) -> &mut Self {
        self.numbers([interval.value, interval.low, interval.high])
    }

    pub(super) fn end(&mut self) {
        debug_assert_eq!(self.next, self.columns.len(), "a row of {} is incomplete", self.name);
        self.next = 0;
    }
}
