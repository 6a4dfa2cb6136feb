//! Tidy tables, held as typed columns and rendered to CSV last.

use std::sync::OnceLock;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::stats::Interval;
use crate::units::show::exact;

/// One table of results. The manual's page on results says what each column means.
///
/// ```
/// # let results = cacsim::Experiment::from_file("experiments/tutorial/1-erlang-b.yaml")?.set("run.calls=1000")?.run()?;
/// let table = results.find_table("blocking").expect("a study of blocking has this table");
/// let blocked = table.column("blocked").and_then(|column| column.counts()).expect("calls are counted");
/// assert_eq!(blocked.len(), table.rows());
/// # Ok::<(), cacsim::Error>(())
/// ```
#[derive(Debug)]
pub struct Table {
    name: &'static str,
    columns: Vec<Column>,
    /// The column that the next value goes into.
    next: usize,
    csv: OnceLock<String>,
}

/// A column of a [`Table`]. It holds numbers, counts or texts, so one of those three methods gives its values.
#[derive(Debug)]
pub struct Column {
    name: String,
    values: Values,
}

#[derive(Debug)]
enum Values {
    Numbers(Vec<f64>),
    Counts(Vec<u64>),
    /// The distinct texts, and each row's place among them. Names repeat down a million rows.
    Texts(IndexSet<String, FxBuildHasher>, Vec<u32>),
}

impl Column {
    /// Its heading in the CSV file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its values, if they are real numbers. What the CSV file leaves blank is NaN.
    pub fn numbers(&self) -> Option<&[f64]> {
        if let Values::Numbers(numbers) = &self.values { Some(numbers) } else { None }
    }

    /// Its values, if they are whole numbers.
    pub fn counts(&self) -> Option<&[u64]> {
        if let Values::Counts(counts) = &self.values { Some(counts) } else { None }
    }

    /// Its values, if they are names or words.
    pub fn texts(&self) -> Option<impl ExactSizeIterator<Item = &str>> {
        let Values::Texts(texts, rows) = &self.values else { return None };
        Some(rows.iter().map(|&row| texts[row as usize].as_str()))
    }

    fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Counts(counts) => counts.len(),
            Values::Texts(_, rows) => rows.len(),
        }
    }

    fn field(&self, row: usize) -> String {
        match &self.values {
            Values::Numbers(numbers) if numbers[row].is_nan() => String::new(),
            Values::Numbers(numbers) => exact(numbers[row]),
            Values::Counts(counts) => counts[row].to_string(),
            Values::Texts(texts, rows) => inert(&texts[rows[row] as usize]),
        }
    }
}

/// A spreadsheet runs what starts like a formula, unless an apostrophe comes first.
fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.into() }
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
        self.csv.get_or_init(|| String::from_utf8(self.render()).unwrap_or_default())
    }

    /// Writing to memory cannot fail, so its results are not looked at.
    pub(super) fn render(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        _ = writer.write_record(self.columns.iter().map(|column| inert(&column.name)));
        (0..self.rows()).for_each(|row| _ = writer.write_record(self.columns.iter().map(|column| column.field(row))));
        writer.into_inner().unwrap_or_default()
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
        let Values::Texts(texts, rows) = self.next_column(|| Values::Texts(IndexSet::default(), Vec::new())) else {
            unreachable!("a text in a column of another type")
        };
        rows.push(texts.get_index_of(text).unwrap_or_else(|| texts.insert_full(text.into()).0) as u32);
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
