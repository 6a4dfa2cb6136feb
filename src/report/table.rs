//! Tidy CSV at full precision.

use super::File;
use crate::stats::Interval;
use crate::units::show::exact;

/// Writing to memory cannot fail, so its results are not looked at.
pub struct Table {
    name: &'static str,
    writer: csv::Writer<Vec<u8>>,
}

impl Table {
    pub fn new<T: AsRef<str>>(name: &'static str, columns: impl IntoIterator<Item = T>) -> Self {
        let mut table = Self { name, writer: csv::WriterBuilder::new().flexible(true).from_writer(Vec::new()) };
        columns.into_iter().for_each(|column| _ = table.text(column.as_ref()));
        table.end();
        table
    }

    /// A spreadsheet runs what starts like a formula, unless an apostrophe comes first.
    pub fn text(&mut self, text: &str) -> &mut Self {
        if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            self.field(&format!("'{text}"))
        } else {
            self.field(text)
        }
    }

    /// What is not a number is left blank.
    pub fn number(&mut self, value: f64) -> &mut Self {
        if value.is_nan() { self.field("") } else { self.field(&exact(value)) }
    }

    pub fn numbers(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Self {
        values.into_iter().fold(self, Self::number)
    }

    pub fn count(&mut self, count: u64) -> &mut Self {
        self.field(&count.to_string())
    }

    pub fn interval(&mut self, interval: Interval) -> &mut Self {
        self.numbers([interval.value, interval.low, interval.high])
    }

    fn field(&mut self, field: &str) -> &mut Self {
        _ = self.writer.write_field(field);
        self
    }

    pub fn end(&mut self) {
        _ = self.writer.write_record(None::<&[u8]>);
    }

    pub fn finish(self) -> File {
        File::new(format!("{}.csv", self.name), self.writer.into_inner().unwrap_or_default())
    }
}
