//! One typed column of a table.

use std::borrow::Cow;
use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use cacsim_core::units::show::push_exact;

/// A column of a [`Table`](super::Table). It holds numbers, counts or texts, so one of those three methods gives its values.
#[derive(Debug)]
pub struct Column {
    pub(super) name: String,
    pub(super) values: Values,
}

#[derive(Debug)]
pub(super) enum Values {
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

    pub(super) fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Counts(counts) => counts.len(),
            Values::Texts(_, rows) => rows.len(),
        }
    }

    pub(super) fn field(&self, row: usize) -> String {
        let mut field = String::new();
        self.push_field(&mut field, row);
        field
    }

    pub(super) fn push_field(&self, field: &mut String, row: usize) {
        match &self.values {
            Values::Numbers(numbers) if numbers[row].is_nan() => {}
            Values::Numbers(numbers) => push_exact(field, numbers[row]),
            Values::Counts(counts) => _ = write!(field, "{}", counts[row]),
            Values::Texts(texts, rows) => field.push_str(&inert(&texts[rows[row] as usize])),
        }
    }

    pub(super) fn repeats(&self, row: usize) -> bool {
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
    /// NaN for a text.
    pub(super) fn number(&self, row: usize) -> f64 {
        match &self.values {
            Values::Numbers(numbers) => numbers[row],
            Values::Counts(counts) => counts[row] as f64,
            Values::Texts(..) => f64::NAN,
        }
    }

    pub(super) fn text(&self, row: usize) -> Option<&str> {
        if let Values::Texts(texts, rows) = &self.values { Some(&texts[rows[row] as usize]) } else { None }
    }

    pub(super) fn of_texts<'a>(name: &str, texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut column = Self { name: name.into(), values: Values::Texts(IndexSet::default(), Vec::new()) };
        texts.into_iter().for_each(|text| column.values.push_text(text));
        column
    }

    pub(super) fn of_numbers(name: &str, numbers: Vec<f64>) -> Self {
        Self { name: name.into(), values: Values::Numbers(numbers) }
    }

    pub(super) fn of_counts(name: &str, counts: Vec<u64>) -> Self {
        Self { name: name.into(), values: Values::Counts(counts) }
    }

    /// Adds the rows of another, or so many blanks.
    pub(super) fn extend(&mut self, other: Option<&Self>, rows: usize) {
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
    pub(super) fn push_text(&mut self, text: &str) {
        let Self::Texts(texts, rows) = self else { unreachable!("a text in a column of another type") };
        let repeated = rows.last().map(|&last| last as usize).filter(|&last| texts[last] == text);
        let known = repeated.or_else(|| texts.get_index_of(text));
        rows.push(known.unwrap_or_else(|| texts.insert_full(text.into()).0) as u32);
    }
}

/// A spreadsheet runs what starts like a formula, unless an apostrophe comes first.
pub(super) fn inert(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}
