//! An edge list without a header: two ends on each line, and perhaps numbers.

use cacsim_core::error::Result;
use cacsim_core::units::show::counted;

use super::draft::Draft;
use super::edge_list;
use super::link_attributes::key_for;
use crate::input::syntax::spelling::{is_amount, is_missing};
use crate::input::syntax::{InputColumn, InputRow, InputTable, TableSize};

fn is_link(row: &InputRow) -> bool {
    row.cells().filter(|cell| !cell.is_empty()).count() >= 2
        && !filled(row).take(2).any(|end| end.contains(" {"))
        && filled(row).skip(2).all(|cell| is_amount(cell) || is_missing(cell) || cell.starts_with('{'))
}

fn filled(row: &InputRow) -> impl Iterator<Item = &str> {
    row.cells().skip_while(|cell| cell.is_empty())
}

/// `None` if the file is no such list.
pub fn read(draft: &mut Draft) -> Option<Result<()>> {
    let mut table = match InputTable::bare(draft.document, TableSize::Links, is_link)? {
        Ok(table) => table,
        Err(error) => return Some(Err(error)),
    };
    // A damaged matrix, or a table that lacks a column, would pass for links from names to numbers.
    let is_lopsided = |row: &&InputRow| !is_amount(row.cell(0)) && row.cell(1).parse::<f64>().is_ok();
    if let Some(row) = table
        .rows
        .iter()
        .find(is_lopsided)
        .filter(|_| 2 * table.rows.iter().filter(is_lopsided).count() > table.rows.len())
    {
        return Some(Err(row.error(
            "a name and a number are no link. An edge list needs the headings `from` and `to` for that, and an adjacency \
             matrix needs only numbers, with the same names along both sides",
        )));
    }
    // Two words of a title, or two counts, look like a link unless the links have more columns or numbers for ends.
    let shape = |row: &InputRow| (row.width().min(3), row.cells().take(2).all(is_amount));
    if let [first, second, later @ ..] = &table.rows[..]
        && shape(first) != shape(second)
        && !later.is_empty()
        && later.iter().all(|row| shape(row) == shape(second))
        && if shape(first).1 {
            first.width() == 2 && first.cell(1).parse() == Ok(later.len() + 1)
        } else {
            !first.cells().take(2).any(|word| is_end(&table.rows[1..], word))
        }
    {
        table.titles.push(table.rows.remove(0));
    }
    let is_spoilt = |title: &&InputRow| {
        title.cells().take(2).all(|end| !is_amount(end) || title.width() > 2)
            && title.cells().take(2).any(|end| is_end(&table.rows, end))
    };
    match table.titles.iter().find(is_spoilt).or(table.rows.iter().find(|row| !is_link(row) || row.cell(0).is_empty()))
    {
        Some(_)
            if 2 * table.rows.iter().filter(|row| is_link(row)).count() <= table.rows.len() + table.titles.len() =>
        {
            None
        }
        Some(row) => Some(Err(row.error("this line is no link: give two ends, and after them only numbers"))),
        None => Some(links(table, draft)),
    }
}

fn is_end(links: &[InputRow], word: &str) -> bool {
    links.iter().any(|row| row.cells().take(2).any(|end| end == word))
}

fn links(mut table: InputTable, draft: &mut Draft) -> Result<()> {
    let (width, first) = (table.rows.iter().map(InputRow::width).max().unwrap_or(0), &table.rows[0]);
    // A header in words of its own, such as `u v km`, still names the later columns.
    if let Some(header) =
        table.titles.pop_if(|title| width > 2 && title.width() == first.width() && !title.cells().any(is_amount))
    {
        table.header = header;
        edge_list::read(&table, draft)?;
    } else {
        let unit = draft.capacity_unit.filter(|_| width == 3);
        let unnamed: Vec<String> = (2..width).map(|index| format!("column {}", index + 1)).collect();
        for row in &table.rows {
            let ends = [row.cell(0), row.cell(1)];
            let values = (2..row.width())
                .map(|index| table.amount(row, &InputColumn::bare(index)))
                .collect::<Result<Vec<_>>>()?;
            let named = values.iter().zip(&unnamed).filter_map(|(value, unnamed)| {
                let value = value.as_deref()?;
                Some((key_for(value, unit).unwrap_or(unnamed), value))
            });
            let written =
                row.cells().skip(2).filter_map(|cell| cell.strip_prefix('{')?.strip_suffix('}')).flat_map(|pairs| {
                    let plain = |text| str::trim_matches(text, [' ', '\'', '"']);
                    pairs
                        .split(',')
                        .filter_map(move |pair| pair.split_once(':').map(|(key, value)| (plain(key), plain(value))))
                });
            draft.imply(ends, &row.origin)?;
            draft.link(ends, false, &named.chain(written).collect::<Vec<_>>(), &row.origin)?;
        }
    }
    let (counts, titles): (Vec<&InputRow>, Vec<&InputRow>) =
        table.titles.iter().partition(|row| row.cells().all(|cell| cell.parse::<usize>().is_ok()));
    let found = [draft.nodes(), table.rows.len()];
    if let Some(row) =
        counts.iter().find(|row| row.cells().any(|count| !count.parse().is_ok_and(|count| found.contains(&count))))
    {
        let [nodes, links] = [counted(found[0], "node"), counted(found[1], "link")];
        return Err(
            row.error(format!("this count fits neither the {nodes} nor the {links} below: the file may be cut short"))
        );
    }
    draft.warnings.extend(
        (!titles.is_empty()).then(|| format!("{} above the table taken for a title", counted(titles.len(), "line"))),
    );
    draft.sort_numbered_nodes();
    draft.guess_direction();
    Ok(())
}
