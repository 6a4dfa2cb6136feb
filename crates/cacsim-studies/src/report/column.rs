//! One typed column of a table.

use std::borrow::Cow;
use std::fmt::Write;

use cacsim_core::units::show::push_exact;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::labels;

/// What a table's declaration says of a column.
#[derive(Clone, Copy, Debug)]
pub struct ColumnHeading {
    pub name: &'static str,
    pub unit: &'static str,
    pub meaning: &'static str,
    pub role: ColumnRole,
    pub label: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnRole {
    /// A text that tells rows apart, even where it looks like a number.
    Name,
    Text,
    Value,
    /// It stands for columns that the experiment names.
    Pattern,
}

/// A column of a [`Table`](super::Table). It holds numbers, counts or texts, so one of those three methods gives its values.
#[derive(Debug)]
pub struct Column {
    pub(crate) name: String,
    values: Values,
    /// `None` for those that a sweep adds.
    heading: Option<ColumnHeading>,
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

    /// The unit of its values, such as `b/s`. A ratio, a text and a swept quantity have none.
    pub fn unit(&self) -> &str {
        self.heading.map_or("", |heading| heading.unit)
    }

    /// What it holds, in the words of the manual. The columns that a `sweep` adds have no such words.
    pub fn meaning(&self) -> &str {
        self.heading.map_or("", |heading| heading.meaning)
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

    pub(crate) fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Counts(counts) => counts.len(),
            Values::Texts(_, rows) => rows.len(),
        }
    }

    pub(crate) fn field(&self, row: usize) -> String {
        let mut field = String::new();
        self.push_field(&mut field, row);
        field
    }

    pub(crate) fn push_field(&self, field: &mut String, row: usize) {
        match &self.values {
            Values::Numbers(numbers) if numbers[row].is_nan() => {}
            Values::Numbers(numbers) => push_exact(field, numbers[row]),
            Values::Counts(counts) => _ = write!(field, "{}", counts[row]),
            Values::Texts(texts, rows) => field.push_str(&inert(&texts[rows[row] as usize])),
        }
    }

    pub(crate) fn repeats(&self, row: usize) -> bool {
        row > 0
            && match &self.values {
                Values::Numbers(numbers) => numbers[row].to_bits() == numbers[row - 1].to_bits(),
                Values::Counts(counts) => counts[row] == counts[row - 1],
                Values::Texts(_, rows) => rows[row] == rows[row - 1],
            }
    }
}

/// Reading a column whatever it holds.
impl Column {
    pub(crate) fn declared(self, heading: ColumnHeading) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(crate) fn is_name(&self) -> bool {
        self.heading.is_some_and(|heading| heading.role == ColumnRole::Name)
    }

    /// For an axis.
    pub(crate) fn label(&self) -> String {
        self.heading.and_then(|heading| heading.label).map_or_else(|| labels::of(&self.name), String::from)
    }

    /// One like this with so many blanks.
    pub(crate) fn blank(&self, rows: usize) -> Self {
        let blank = match self.values {
            Values::Texts(..) => Self::of_texts(&self.name, vec![""; rows]),
            _ => Self::of_numbers(&self.name, vec![f64::NAN; rows]),
        };
        Self { heading: self.heading, ..blank }
    }

    /// NaN for a text.
    pub(crate) fn number(&self, row: usize) -> f64 {
        match &self.values {
            Values::Numbers(numbers) => numbers[row],
            Values::Counts(counts) => counts[row] as f64,
            Values::Texts(..) => f64::NAN,
        }
    }

    pub(crate) fn text(&self, row: usize) -> Option<&str> {
        if let Values::Texts(texts, rows) = &self.values { Some(&texts[rows[row] as usize]) } else { None }
    }

    pub(crate) fn of_texts<'a>(name: &str, texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut column =
            Self { name: name.into(), values: Values::Texts(IndexSet::default(), Vec::new()), heading: None };
        texts.into_iter().for_each(|text| column.values.push_text(text));
        column
    }

    pub(crate) fn of_numbers(name: &str, numbers: Vec<f64>) -> Self {
        Self { name: name.into(), values: Values::Numbers(numbers), heading: None }
    }

    pub(crate) fn of_counts(name: &str, counts: Vec<u64>) -> Self {
        Self { name: name.into(), values: Values::Counts(counts), heading: None }
    }

    /// Adds the rows of another, or so many blanks.
    pub(crate) fn extend(&mut self, other: Option<&Self>, rows: usize) {
        let length = self.len();
        match (&mut self.values, other.map(|other| &other.values)) {
            (Values::Counts(counts), Some(Values::Counts(more))) => counts.extend(more),
            (values @ Values::Texts(..), _) => {
                (0..rows).for_each(|row| values.push_text(other.and_then(|other| other.text(row)).unwrap_or("")))
            }
            (Values::Numbers(numbers), _) => {
                numbers.extend((0..rows).map(|row| other.map_or(f64::NAN, |other| other.number(row))))
            }
            // A count has no blank.
            _ => {
                self.values = Values::Numbers((0..length).map(|row| self.number(row)).collect());
                self.extend(other, rows);
            }
        }
    }
}

impl Values {
    fn push_text(&mut self, text: &str) {
        let Self::Texts(texts, rows) = self else { unreachable!("a text in a column of another type") };
        let repeated = rows.last().map(|&last| last as usize).filter(|&last| texts[last] == text);
        let known = repeated.or_else(|| texts.get_index_of(text));
        rows.push(known.unwrap_or_else(|| texts.insert_full(text.into()).0) as u32);
    }
}

/// A spreadsheet runs what starts like a formula, unless an apostrophe comes first.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}
