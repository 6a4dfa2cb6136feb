//! A table as spreadsheets save it: any separator, a title above the header, a row of units, empty rows and margins,
//! and decimal commas.

use std::str::FromStr;
use std::sync::Arc;

use cacsim_core::error::{Result, excerpt};

use super::Document;
use super::rows::{self, InputColumn, InputRow, SEPARATORS};
use super::spelling::{is_amount, is_key, is_missing, is_unit, unbracketed};

/// The header must be among so many first rows that hold anything.
const TITLE_ROWS: usize = 12;

pub struct InputTable {
    pub titles: Vec<InputRow>,
    /// In a table without one, this is the first of the rows.
    pub header: InputRow,
    pub units: Option<InputRow>,
    pub rows: Vec<InputRow>,
    separator: u8,
    /// Whether some number can only be read with a decimal comma, and some only with a decimal point.
    has_decimal: [bool; 2],
}

/// The digits of a number with one `mark` in it, before and after.
fn around(text: &str, mark: char) -> Option<(&str, &str)> {
    let (before, after) = text.trim_start_matches(['-', '+']).split_once(mark)?;
    let after = &after[..after.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(after.len())];
    (before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit()) && !after.is_empty())
        .then_some((before, after))
}

fn may_mark_thousands((before, after): (&str, &str)) -> bool {
    (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
}

impl InputTable {
    /// The separator is the one that gives a header. `None` if none does.
    pub fn read(
        document: &Arc<Document>,
        most_rows: usize,
        is_header: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let table = Self::starting(document, most_rows, is_header)?;
        Some(table.and_then(|mut table| {
            table.rows.remove(0);
            let (header, ends) = (&table.header, table.header.ends());
            let is_units = |row: &&InputRow| {
                let is_blank =
                    |index| is_missing(row.cell(index)) || is_key(row.cell(index), &["unit", "units", "node"]);
                ends.unwrap_or([0, 0]).into_iter().all(is_blank)
                    && row.cells().any(|cell| is_unit(unbracketed(cell)))
                    && !row.cells().any(is_amount)
            };
            let has_units = table.rows.first().filter(is_units).is_some();
            // Beside a matrix there may be notes.
            let is_astray = |cell: &str| ends.is_some() || cell.parse::<f64>().is_ok();
            if let Some(row) = table.rows.iter().find(|row| row.cells().skip(header.width()).any(is_astray)) {
                return Err(row.error(
                    "this row has more cells than the header; a number or name with a comma in it needs quotes",
                ));
            }
            table.units = has_units.then(|| table.rows.remove(0));
            Ok(table)
        }))
    }

    /// A table without a header, from the first row that `is_first` accepts, and without comments.
    pub fn bare(
        document: &Arc<Document>,
        most_rows: usize,
        is_first: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let table = Self::starting(document, most_rows, |row| !row.is_comment() && is_first(row))?;
        Some(table.map(|mut table| {
            [&mut table.titles, &mut table.rows].into_iter().for_each(|rows| rows.retain(|row| !row.is_comment()));
            table
        }))
    }

    fn starting(
        document: &Arc<Document>,
        most_rows: usize,
        is_first: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let start = Document::new("", &document.text[..document.text.floor_char_boundary(1 << 20)]);
        let find = |separator| {
            let mut titles = 0;
            let rows = rows::rows(&start, separator);
            let mut early = rows.take_while(|row| {
                titles += usize::from(!row.is_comment());
                titles <= TITLE_ROWS
            });
            Some((separator, early.position(|row| is_first(&row))?))
        };
        let (separator, titles) = SEPARATORS.into_iter().find_map(find)?;
        if let Err(error) = rows::check(document, separator, most_rows) {
            return Some(Err(error));
        }
        let mut all = rows::rows(document, separator);
        let (mut titles, mut rows): (Vec<InputRow>, Vec<InputRow>) =
            (all.by_ref().take(titles).collect(), all.collect());
        let indent = |row: &InputRow| row.cells().take_while(|cell| cell.is_empty()).count();
        let margin = rows.iter().map(indent).min()?;
        rows.iter_mut().chain(&mut titles).for_each(|row| row.margin = margin.min(indent(row)));
        let is_decimal = |mark| {
            rows.iter()
                .flat_map(InputRow::cells)
                .any(|cell| around(cell, mark).is_some_and(|digits| !may_mark_thousands(digits)))
        };
        let has_decimal = [',', '.'].map(is_decimal);
        Some(Ok(Self { titles, header: rows[0].clone(), units: None, rows, separator, has_decimal }))
    }

    /// The first column whose heading is one of `names`, with its unit from there or from the row of units.
    pub fn column(&self, names: &[&str]) -> Option<InputColumn> {
        let mut column = self.header.column(names)?;
        if let Some(units) =
            self.units.as_ref().filter(|units| column.unit.is_empty() && !is_missing(units.cell(column.index)))
        {
            column.unit = unbracketed(units.cell(column.index)).into();
        }
        Some(column)
    }

    /// The unit of a matrix: a word in its corner, in its row of units, or in a title.
    pub fn unit_of_matrix(&self, has_corner: bool) -> Option<&str> {
        let corner = self.header.cells().take(has_corner.into());
        let cells = corner.chain(self.units.iter().chain(self.titles.iter().rev()).flat_map(InputRow::cells));
        let mut words = cells.flat_map(|cell| cell.split([' ', '_', ',', ':', '(', ')', '[', ']']));
        // "Busy hour" and "from s to d" name no unit.
        words.find(|word| {
            word.len() > 1
                && is_unit(word)
                && format!("1 {word}").parse::<cacsim_core::units::Seconds>().is_err()
                && !word.eq_ignore_ascii_case("me")
        })
    }

    /// The cell with a decimal point, and with its heading's unit if it has none of its own. `None` if it is missing.
    pub fn amount(&self, row: &InputRow, column: &InputColumn) -> Result<Option<String>> {
        let (cell, [has_comma, has_point]) = (row.cell(column.index), self.has_decimal);
        let is_ambiguous = match (around(cell, ','), around(cell, '.')) {
            (Some(digits), _) => may_mark_thousands(digits) && (!has_comma || has_point),
            (_, Some(digits)) => may_mark_thousands(digits) && (has_comma || self.separator == b';' && !has_point),
            _ => false,
        };
        if is_ambiguous {
            return Err(row.error(format!(
                "`{}` is ambiguous: its mark may stand for decimals or thousands; write it like 1000 or 1.5",
                excerpt(cell)
            )));
        }
        let text = if around(cell, ',').is_some() { cell.replacen(',', ".", 1) } else { cell.into() };
        let is_bare = text.parse::<f64>().is_ok() && !column.unit.is_empty();
        Ok((!is_missing(cell)).then(|| if is_bare { format!("{text} {}", column.unit) } else { text }))
    }

    pub fn quantity<T: FromStr<Err = String>>(&self, row: &InputRow, column: &InputColumn) -> Result<Option<T>> {
        self.amount(row, column)?.map(|text| text.parse().map_err(|why| row.error(why))).transpose()
    }

    /// A plain number, whatever the heading says.
    pub fn number(&self, row: &InputRow, index: usize) -> Result<Option<f64>> {
        let text = self.amount(row, &InputColumn::bare(index))?;
        text.map(|text| cacsim_core::units::number(&text).map_err(|why| row.error(why))).transpose()
    }

    /// Names the columns other than the `used` ones.
    pub fn unused_columns(&self, used: &[usize]) -> Option<String> {
        let unused =
            self.header.cells().enumerate().filter(|(index, heading)| !used.contains(index) && !heading.is_empty());
        let headings: Vec<String> = unused.map(|(_, heading)| excerpt(heading)).collect();
        (!headings.is_empty()).then(|| format!("columns not used: {}", cacsim_core::units::show::some_of(&headings)))
    }
}
