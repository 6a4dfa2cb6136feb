//! How a table is declared: once, with each column's name, unit, meaning and value.
//!
//! The CSV files, the checks of figures, `cacsim plot`, Python and the manual's list of columns all read that.

use cacsim_core::stats::Interval;

use super::column::{Column, ColumnHeading, ColumnRole};
use super::table::Table;

/// A table without its rows.
pub struct TableHeading {
    pub name: &'static str,
    /// For the manual: when it is written, and what a row is.
    pub about: &'static str,
    pub columns: Vec<ColumnHeading>,
}

enum Getter<R> {
    Text(fn(&R) -> &str),
    Count(fn(&R) -> u64),
    Number(fn(&R) -> f64),
    /// For three columns.
    Interval(fn(&R) -> Interval),
    /// The name and value of each of some columns, which the experiment names.
    Numbers(fn(&R) -> Vec<(String, f64)>),
    Counts(fn(&R) -> Vec<(String, u64)>),
}

/// `R` is what a row is made from.
pub struct TableDeclaration<R> {
    pub heading: TableHeading,
    getters: Vec<Getter<R>>,
}

impl<R> TableDeclaration<R> {
    pub fn new(name: &'static str, about: &'static str) -> Self {
        Self { heading: TableHeading { name, about, columns: Vec::new() }, getters: Vec::new() }
    }

    fn with(mut self, [name, unit, meaning]: [&'static str; 3], role: ColumnRole, getter: Option<Getter<R>>) -> Self {
        self.heading.columns.push(ColumnHeading { name, unit, meaning, role, label: None });
        self.getters.extend(getter);
        self
    }

    /// A text that tells the table's rows apart.
    pub fn name(self, name: &'static str, meaning: &'static str, value: fn(&R) -> &str) -> Self {
        self.with([name, "", meaning], ColumnRole::Name, Some(Getter::Text(value)))
    }

    pub fn text(self, name: &'static str, meaning: &'static str, value: fn(&R) -> &str) -> Self {
        self.with([name, "", meaning], ColumnRole::Text, Some(Getter::Text(value)))
    }

    pub fn count(self, name: &'static str, unit: &'static str, meaning: &'static str, value: fn(&R) -> u64) -> Self {
        self.with([name, unit, meaning], ColumnRole::Value, Some(Getter::Count(value)))
    }

    /// NaN is left blank. A ratio has the unit `""`.
    pub fn number(self, name: &'static str, unit: &'static str, meaning: &'static str, value: fn(&R) -> f64) -> Self {
        self.with([name, unit, meaning], ColumnRole::Value, Some(Getter::Number(value)))
    }

    /// A value and the ends of its 95% interval, by their three names.
    pub fn interval(
        self,
        [name, low, high]: [&'static str; 3],
        unit: &'static str,
        meaning: &'static str,
        value: fn(&R) -> Interval,
    ) -> Self {
        self.with([name, unit, meaning], ColumnRole::Value, Some(Getter::Interval(value)))
            .with([low, unit, "The lower end of its 95% interval"], ColumnRole::Value, None)
            .with([high, unit, "The upper end of its 95% interval"], ColumnRole::Value, None)
    }

    /// Columns that the experiment names. The `pattern` shows that part in capitals, as in `loss_CLASS`.
    pub fn numbers(self, pattern: &'static str, meaning: &'static str, values: fn(&R) -> Vec<(String, f64)>) -> Self {
        self.with([pattern, "", meaning], ColumnRole::Pattern, Some(Getter::Numbers(values)))
    }

    pub fn counts(
        self,
        pattern: &'static str,
        unit: &'static str,
        meaning: &'static str,
        values: fn(&R) -> Vec<(String, u64)>,
    ) -> Self {
        self.with([pattern, unit, meaning], ColumnRole::Pattern, Some(Getter::Counts(values)))
    }

    /// Gives the last value a label for axes, where its name would not do.
    pub fn label(mut self, label: &'static str) -> Self {
        let back = if let Some(Getter::Interval(_)) = self.getters.last() { 3 } else { 1 };
        self.heading.columns.iter_mut().nth_back(back - 1).into_iter().for_each(|last| last.label = Some(label));
        self
    }

    pub fn policy(self, value: fn(&R) -> &str) -> Self {
        self.name("policy", "The name of the policy", value)
    }

    pub fn class(self, value: fn(&R) -> &str) -> Self {
        self.name("class", "The name of the class", value)
    }

    pub fn load(self, value: fn(&R) -> f64) -> Self {
        self.number("load", "Erlang", "The offered load", value).label(LOAD)
    }

    pub fn blocking(self, meaning: &'static str, value: fn(&R) -> Interval) -> Self {
        self.interval(["blocking", "ci_low", "ci_high"], "", meaning, value).label(BLOCKING)
    }

    pub fn fill(&self, rows: impl IntoIterator<Item = R>) -> Table {
        Table::of(self.heading.name, self.columns(&Vec::from_iter(rows)))
    }

    pub fn columns(&self, rows: &[R]) -> Vec<Column> {
        let (mut headings, mut columns) = (self.heading.columns.iter(), Vec::new());
        for getter in &self.getters {
            let Some(heading) = headings.next() else { break };
            let mut add = |column: Column, heading: &ColumnHeading| columns.push(column.declared(*heading));
            match *getter {
                Getter::Text(value) => add(Column::of_texts(heading.name, rows.iter().map(value)), heading),
                Getter::Count(value) => add(Column::of_counts(heading.name, rows.iter().map(value).collect()), heading),
                Getter::Number(value) => {
                    add(Column::of_numbers(heading.name, rows.iter().map(value).collect()), heading)
                }
                Getter::Interval(value) => {
                    let all: Vec<[f64; 3]> =
                        rows.iter().map(value).map(|found| [found.value, found.low, found.high]).collect();
                    for (part, heading) in [heading].into_iter().chain(headings.by_ref().take(2)).enumerate() {
                        add(Column::of_numbers(heading.name, all.iter().map(|found| found[part]).collect()), heading);
                    }
                }
                Getter::Numbers(values) => {
                    by_name(rows, values).for_each(|(name, values)| add(Column::of_numbers(&name, values), heading));
                }
                Getter::Counts(values) => {
                    by_name(rows, values).for_each(|(name, values)| add(Column::of_counts(&name, values), heading));
                }
            }
        }
        columns
    }
}

pub const LOAD: &str = "Offered load (Erlang)";
pub const BLOCKING: &str = "Blocking probability";

/// Every row must give the same names.
fn by_name<R, T>(rows: &[R], values: fn(&R) -> Vec<(String, T)>) -> impl Iterator<Item = (String, Vec<T>)> + use<R, T> {
    let mut columns: Vec<(String, Vec<T>)> = Vec::new();
    for (place, (name, value)) in rows.iter().flat_map(|row| values(row).into_iter().enumerate()) {
        columns.extend((place == columns.len()).then(|| (name, Vec::new())));
        columns[place].1.push(value);
    }
    columns.into_iter()
}
