//! A table as spreadsheets save it: any separator, a title above the header, a row of units, empty rows and margins,
//! and decimal commas.

use std::sync::Arc;

use cacsim_core::error::{Result, excerpt};
use cacsim_core::units::show::{counted, some_of};

use super::Document;
use super::rows::{self, FROM, InputColumn, InputRow, SEPARATORS, TO, TableSize, is_end};
use super::spelling::{is_amount, is_key, is_missing, is_unit, seconds_in, size_unit_of, unbracketed, unit_of};

/// The header must be among so many first rows that hold anything.
const TITLE_ROWS: usize = 12;

pub struct InputTable {
    pub titles: Vec<InputRow>,
    /// In a table without one, this is the first of the rows.
    pub header: InputRow,
    pub units: Option<InputRow>,
    /// Empty in a table of records, which gives them by [`each_row`](Self::each_row).
    pub rows: Vec<InputRow>,
    document: Arc<Document>,
    separator: u8,
    /// The empty columns to the left.
    margin: usize,
    /// The rows above the first of the data.
    skipped: usize,
    is_bare: bool,
    /// For each column, whether any number stands in it.
    has_numbers: Vec<bool>,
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
        size: TableSize,
        is_header: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let table = Self::starting(document, size, false, is_header)?;
        Some(table.and_then(|mut table| {
            table.skipped += 1;
            let (header, ends) = (&table.header, table.header.ends_by_any_name());
            let is_units = |row: &InputRow| {
                // A heading that is merged over two rows stands in both.
                let is_blank = |index| {
                    let cell = row.cell(index);
                    is_missing(cell) || is_key(cell, &["unit", "units", "node"]) || cell == header.cell(index)
                };
                ends.unwrap_or([0, 0]).into_iter().all(is_blank)
                    && row.cells().any(|cell| is_unit(unbracketed(cell)))
                    && !row.cells().any(is_amount)
            };
            // Beside a matrix there may be notes.
            let is_astray = |cell: &str| ends.is_some() || cell.parse::<f64>().is_ok();
            let (width, may_stray) = (header.width(), table.has_numbers.len() > header.width());
            if may_stray && let Some(row) = table.each_row().find(|row| row.cells().skip(width).any(is_astray)) {
                return Err(row.error(
                    "this row has more cells than the header; a number or name with a comma in it needs quotes",
                ));
            }
            let units = table.each_row().next().filter(is_units);
            (table.skipped, table.units) = (table.skipped + usize::from(units.is_some()), units);
            Ok(table.holding_rows(size))
        }))
    }

    /// A table without a header, from the first row that `is_first` accepts, and without comments.
    pub fn bare(
        document: &Arc<Document>,
        size: TableSize,
        is_first: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let table = Self::starting(document, size, true, |row| !row.is_comment() && is_first(row))?;
        Some(table.map(|mut table| {
            table.titles.retain(|row| !row.is_comment() && !row.is_rule());
            table.holding_rows(size)
        }))
    }

    fn holding_rows(mut self, size: TableSize) -> Self {
        if !matches!(size, TableSize::Records) {
            self.rows = self.each_row().collect();
        }
        self
    }

    /// Reads the rows of data anew.
    pub fn each_row(&self) -> impl Iterator<Item = InputRow> {
        let all = rows::rows(&self.document, self.separator).skip(self.skipped);
        all.map(|row| row.within(self.margin)).filter(|row| !(self.is_bare && row.is_comment()))
    }

    fn starting(
        document: &Arc<Document>,
        size: TableSize,
        is_bare: bool,
        is_first: impl Fn(&InputRow) -> bool,
    ) -> Option<Result<Self>> {
        let start = Document::new("", &document.text[..document.text.floor_char_boundary(1 << 20)]);
        let find = |separator| {
            let (mut titles, mut loses_data) = (0, false);
            let mut early = rows::rows(&start, separator).take_while(|row| {
                titles += usize::from(!row.is_comment());
                loses_data |= is_bare && row.is_unsplit() && !is_first(row);
                titles <= TITLE_ROWS
            });
            let skipped = early.position(|row| is_first(&row))?;
            drop(early);
            Some((loses_data, separator, skipped))
        };
        let (_, separator, skipped) = SEPARATORS.into_iter().filter_map(find).min_by_key(|found| found.0)?;
        if let Err(error) = rows::check(document, separator, size) {
            return Some(Err(error));
        }
        let (mut margin, mut has_numbers, mut has_decimal) = (usize::MAX, Vec::new(), [false; 2]);
        for row in rows::rows(document, separator).skip(skipped).filter(|row| !(is_bare && row.is_comment())) {
            margin = margin.min(row.indent());
            has_numbers.resize(has_numbers.len().max(row.width()), false);
            for (cell, has_number) in row.cells().zip(&mut has_numbers).filter(|(cell, _)| is_amount(cell)) {
                *has_number = true;
                for (mark, is_known) in [',', '.'].into_iter().zip(&mut has_decimal) {
                    *is_known = *is_known || around(cell, mark).is_some_and(|digits| !may_mark_thousands(digits));
                }
            }
        }
        let mut titles: Vec<InputRow> =
            rows::rows(document, separator).take(skipped + 1).map(|row| row.within(margin)).collect();
        let header = titles.pop()?;
        has_numbers.drain(..margin.min(has_numbers.len()));
        Some(Ok(Self {
            titles,
            header,
            units: None,
            rows: Vec::new(),
            document: document.clone(),
            separator,
            margin,
            skipped,
            is_bare,
            has_numbers,
            has_decimal,
        }))
    }

    /// The most cells in a row.
    pub fn width(&self) -> usize {
        self.has_numbers.len()
    }

    /// For a bare table: makes a header of the line above its rows, or of a comment there, if that has a heading for each
    /// column. It may have separators of its own, and a row of units below it.
    pub fn adopt_header(&mut self) -> bool {
        let width = self.width();
        let is_units = |row: &mut InputRow| row.cells().all(|cell| is_missing(cell) || is_unit(unbracketed(cell)));
        if self.titles.len() > 1 {
            self.units = self.titles.pop_if(is_units);
        }
        let (document, first) = (&self.document, self.header.origin.span.start);
        let line = |start: usize| document.text[start..].lines().next().unwrap_or("");
        let split = |line: &str| {
            // Headings with spaces in them are often two spaces apart.
            let wide: Vec<&str> = line.split("  ").filter(|part| !part.trim().is_empty()).collect();
            let ways = SEPARATORS.map(|separator| (Document::new("", line), separator));
            let mut ways = ways.into_iter().chain([(Document::new("", &wide.join("\t")), b'\t')]);
            ways.find_map(|(line, separator)| {
                rows::rows(&line, separator).next().filter(|row| row.width() == width && !row.cells().any(is_amount))
            })
        };
        let titled = self.titles.last().and_then(|title| {
            (title.width() == width && !title.cells().any(is_amount))
                .then(|| title.clone())
                .or_else(|| split(line(title.origin.span.start)))
        });
        let comment = || {
            let above = document.text[..first].lines().rfind(|line| !line.trim().is_empty())?;
            split(above.strip_prefix(['#', '%'])?)
                .filter(|row| width > 1 || row.cell(0).split(' ').count() <= 2 || size_unit_of(row.cell(0)).is_some())
        };
        self.titles.truncate(self.titles.len() - usize::from(titled.is_some()));
        let found = titled.or_else(comment);
        found.map(|header| self.header = header).is_some()
    }

    /// The first column whose heading is one of `names`, with its unit from there or from the row of units.
    pub fn column(&self, names: &[&str]) -> Option<InputColumn> {
        self.header.column(names).map(|column| self.with_unit(column))
    }

    /// The same among those whose heading adds to the name only what `may_follow` allows.
    pub fn column_if(&self, names: &[&str], may_follow: impl Fn(&str) -> bool) -> Option<InputColumn> {
        let mut columns = names.iter().flat_map(|name| self.header.columns(name));
        columns.find(|column| column.unit.is_empty() || may_follow(&column.unit)).map(|column| self.with_unit(column))
    }

    /// The column at a place, whatever its heading's name.
    pub fn column_at(&self, index: usize) -> InputColumn {
        let unit = unit_of(self.header.cell(index)).filter(|_| !is_amount(self.header.cell(index)));
        self.with_unit(InputColumn { index, unit: unit.unwrap_or("").into() })
    }

    fn with_unit(&self, mut column: InputColumn) -> InputColumn {
        let below = self.units.as_ref().map_or("", |units| units.cell(column.index));
        if column.unit.is_empty() && !is_missing(below) && below != self.header.cell(column.index) {
            column.unit = unbracketed(below).into();
        }
        column
    }

    /// Whether a matrix's corner says that its rows are the destinations, as `to\from` does. A doubt is remarked on.
    pub fn is_transposed(&self, remarks: &mut Vec<String>) -> bool {
        let corner = self.header.cell(0);
        let (rows, columns) = corner.split_once(['\\', '/']).unwrap_or((corner, ""));
        let is_backwards = is_end(rows, &TO) || is_end(columns, &FROM);
        let is_certain = corner.contains('\\');
        remarks.extend((is_backwards && !is_certain).then(|| {
            format!(
                "its corner says `{}`, and its rows are read as the origins; if they are the destinations, write \
                 `to\\from` there",
                excerpt(corner)
            )
        }));
        is_backwards && is_certain
    }

    /// The unit of a matrix: a word in its corner, in its row of units, or in a title.
    pub fn unit_of_matrix(&self, has_corner: bool) -> Option<&str> {
        let corner = self.header.cells().take(has_corner.into());
        let cells = corner.chain(self.units.iter().chain(self.titles.iter().rev()).flat_map(InputRow::cells));
        let mut words = cells.flat_map(|cell| cell.split([' ', '_', ',', ':', '(', ')', '[', ']']));
        // "Busy hour" and "from s to d" name no unit.
        words.find(|word| {
            word.len() > 1 && is_unit(word) && seconds_in(word).is_none() && !word.eq_ignore_ascii_case("me")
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

    /// A plain number, whatever the heading says.
    pub fn number(&self, row: &InputRow, index: usize) -> Result<Option<f64>> {
        let text = self.amount(row, &InputColumn::bare(index))?;
        text.map(|text| cacsim_core::units::number(&text).map_err(|why| row.error(why))).transpose()
    }

    /// Says which lines above it were not read as data.
    pub fn unused_titles(&self) -> Option<String> {
        let titles = self.titles.iter().filter(|row| !row.is_comment()).count();
        (titles > 0).then(|| format!("{} above the table taken for a title", counted(titles, "line")))
    }

    /// Names the columns other than the `used` ones. One without a heading counts if it holds numbers.
    pub fn unused_columns(&self, used: &[usize]) -> Option<String> {
        let has_header = !self.is_bare || !self.header.cells().any(is_amount);
        let name = |(index, &has_numbers): (usize, &bool)| match self.header.cell(index) {
            _ if used.contains(&index) => None,
            heading if has_header && !heading.is_empty() => Some(excerpt(heading)),
            _ => has_numbers.then(|| format!("column {}", index + 1)),
        };
        let names: Vec<String> = self.has_numbers.iter().enumerate().filter_map(name).collect();
        (!names.is_empty()).then(|| format!("columns not used: {}", some_of(&names)))
    }

    /// Both.
    pub fn unused(&self, columns: &[usize]) -> impl Iterator<Item = String> + use<> {
        self.unused_titles().into_iter().chain(self.unused_columns(columns))
    }

    /// Whether a row repeats the header, as where files were joined.
    pub fn is_header_again(&self, row: &InputRow) -> bool {
        row.cell(0) == self.header.cell(0) && row.cells().eq(self.header.cells())
    }
}

/// Says how many rows or columns of totals were not read, if any.
pub fn left_out_totals(count: usize) -> Option<String> {
    (count > 0).then(|| format!("{} of totals left out", counted(count, "line")))
}
