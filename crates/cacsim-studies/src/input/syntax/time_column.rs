//! A table's column of moments, or of lengths of time.

use cacsim_core::error::{Error, Result, excerpt};
use cacsim_core::units::{Seconds, number};

use super::spelling::{is_missing, seconds_in};
use super::times::{self, DateOrder, GivenTime, ORDERS, unix_unit};
use super::{InputColumn, InputRow, InputTable};

pub struct TimeColumn<'t> {
    table: &'t InputTable,
    pub index: usize,
    /// The seconds in a bare number.
    pub unit: Option<f64>,
    /// Whether the heading gives something that is no unit of time.
    pub has_unknown_unit: bool,
    /// The seconds in the first part of a time like 01:30, if the heading tells.
    leading: Option<f64>,
    order: Option<DateOrder>,
}

/// Whether a heading that ends so may still be that of a time.
pub fn may_follow_time(words: &str) -> bool {
    let words = words.to_lowercase();
    seconds_in(&words).is_some()
        || words.contains(':')
        || words.contains("dd") && words.contains("yy")
        || ["utc", "gmt", "local", "unix", "epoch"].contains(&&*words)
}

impl<'t> TimeColumn<'t> {
    pub fn new(table: &'t InputTable, InputColumn { index, unit }: InputColumn) -> Self {
        let leading = match unit.to_lowercase().as_str() {
            "mm:ss" | "m:ss" | "min:sec" => Some(60.0),
            "hh:mm" | "h:mm" => Some(3600.0),
            _ => None,
        };
        let seconds = seconds_in(&unit).or(unit.parse().ok().map(|Seconds(seconds)| seconds));
        Self {
            table,
            index,
            unit: seconds,
            has_unknown_unit: seconds.is_none() && !unit.is_empty(),
            leading,
            order: None,
        }
    }

    /// For a column of moments: settles what only the whole column shows, and says what it took.
    pub fn of_moments(table: &'t InputTable, column: InputColumn, remarks: &mut Vec<String>) -> Result<Self> {
        let mut column = Self::new(table, column);
        let Some(first) = column.first() else { return Ok(column) };
        let cell = first.cell(column.index);
        let is_dated = |order| times::date(cell, order).is_some();
        if ORDERS.into_iter().any(is_dated) && column.unit.is_none() {
            let heading = table.header.cell(column.index).to_lowercase();
            let headed =
                heading.find("dd").zip(heading.find("mm")).map(|(day, month)| ORDERS[usize::from(month < day)]);
            let shown = headed.map_or_else(|| column.date_order(&first), |order| Ok(Some(order)))?;
            column.order = shown.or(Some(DateOrder::DayFirst));
            let has_short_year = !cell.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
            if let (true, Some(date)) =
                (shown.is_none() || has_short_year, column.order.and_then(|order| times::date(cell, order)))
            {
                remarks.push(format!("dates like `{}` are read as {}", excerpt(cell), date.day()));
            }
        } else if let (None, Ok(Some(value))) = (column.unit, table.number(&first, column.index))
            && let Some((name, seconds)) = unix_unit(value)
        {
            remarks.push(format!("times like {} are read as Unix times, in {name}", excerpt(cell)));
            column.unit = Some(seconds);
        }
        Ok(column)
    }

    /// The first row that has a value here.
    pub fn first(&self) -> Option<InputRow> {
        self.table.each_row().find(|row| !is_missing(row.cell(self.index)))
    }

    /// Says so if the heading promises minutes and seconds, and the cells have hours too. A spreadsheet takes 1:30 so.
    pub fn doubt(&self) -> Option<String> {
        let first =
            self.first().filter(|row| self.leading == Some(60.0) && row.cell(self.index).matches(':').count() == 2)?;
        Some(format!(
            "lengths like `{}` are read as hours, minutes and seconds, though their heading says mm:ss",
            excerpt(first.cell(self.index))
        ))
    }

    /// That which the first telling date shows. `None` if all are on one day, where both give the same run.
    fn date_order(&self, first: &InputRow) -> Result<Option<DateOrder>> {
        let readings =
            |row: &InputRow| ORDERS.map(|order| times::date(row.cell(self.index), order).map(GivenTime::seconds));
        let shift = |[one, other]: [Option<f64>; 2]| Some((one? - other?).round());
        let (mut doubtful, usual) = (None, shift(readings(first)));
        if first.cell(self.index).get(..4).is_some_and(|year| year.parse::<u16>().is_ok()) {
            return Ok(Some(DateOrder::DayFirst));
        }
        for row in self.table.each_row() {
            match readings(&row) {
                [Some(_), None] => return Ok(Some(DateOrder::DayFirst)),
                [None, Some(_)] => return Ok(Some(DateOrder::MonthFirst)),
                [None, None] => {}
                both => doubtful = doubtful.or((shift(both) != usual).then_some(row)),
            }
        }
        let refusal = |row: InputRow| {
            row.error("no date here shows whether days or months come first; write dates like 2026-03-02")
        };
        doubtful.map(refusal).map_or(Ok((usual == Some(0.0)).then_some(DateOrder::DayFirst)), Err)
    }

    /// `None` if the cell is no bare number.
    pub fn bare(&self, row: &InputRow) -> Result<Option<f64>> {
        let cell = row.cell(self.index);
        if !cell.bytes().all(|byte| b"0123456789.,+-eE".contains(&byte)) {
            return Ok(None);
        }
        Ok(self.table.amount(row, &InputColumn::bare(self.index))?.and_then(|text| number(&text).ok()))
    }

    /// The cell as an amount, with a decimal point. `None` if it is missing.
    fn text(&self, row: &InputRow) -> Result<Option<String>> {
        let cell = row.cell(self.index);
        if let (Some(leading), Some((first, second))) = (self.leading, cell.split_once(':'))
            && let (Ok(first), Ok(second)) = (first.parse::<u32>(), number(second))
        {
            return Ok(Some(format!("{} s", leading * (f64::from(first) + second / 60.0))));
        }
        if self.order.is_none() && !cell.contains(':') {
            return self.table.amount(row, &InputColumn::bare(self.index));
        }
        Ok((!is_missing(cell)).then(|| cell.into()))
    }

    pub fn moment(&self, row: &InputRow) -> Result<Option<GivenTime>> {
        if let Some(unit) = self.unit
            && let Some(amount) = self.bare(row)?
        {
            return Ok(Some(GivenTime::Amount(amount * unit)));
        }
        let is_clock = self.leading == Some(3600.0) && row.cell(self.index).contains(':');
        let text = if is_clock { Some(row.cell(self.index).into()) } else { self.text(row)? };
        text.map(|text| GivenTime::parse(&text, self.order).map_err(|why| refusal(row, &why))).transpose()
    }

    pub fn length(&self, row: &InputRow) -> Result<Option<f64>> {
        if let Some(unit) = self.unit
            && let Some(amount) = self.bare(row)?
        {
            return if amount < 0.0 {
                Err(row.error("this length of time is negative"))
            } else {
                Ok(Some(amount * unit))
            };
        }
        self.text(row)?.map(|text| times::length(&text).map_err(|why| refusal(row, &why))).transpose()
    }
}

fn refusal(row: &InputRow, why: &str) -> Error {
    let hint = if why.contains("no unit") { ", or give a unit of time in the heading, like `time (s)`" } else { "" };
    row.error(format!("{why}{hint}"))
}
