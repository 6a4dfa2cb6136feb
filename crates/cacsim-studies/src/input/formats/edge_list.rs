//! A table with a header, and a row for each link.

use cacsim_core::error::{Result, excerpt};
use cacsim_core::units::Rate;

use super::draft::Draft;
use super::link_attributes::{CAPACITY, DELAY, LENGTH};
use crate::input::syntax::spelling::{is_amount, is_missing, is_total, seconds_in};
use crate::input::syntax::{InputColumn, InputRow, InputTable, Place, TableSize, TreeNode, Value, left_out_totals};

pub fn read(table: &InputTable, draft: &mut Draft) -> Result<()> {
    let ends = table.header.ends_by_any_name().unwrap_or_else(|| {
        let [from, to] = [0, 1].map(|index| excerpt(table.header.cell(index)));
        draft.warnings.push(format!("the columns `{from}` and `{to}` are read as the ends of each link"));
        [0, 1]
    });
    let amounts: Vec<_> = [&CAPACITY[..], &["buffer"], &LENGTH]
        .iter()
        .filter_map(|names| Some((names[0], table.column(names)?)))
        .collect();
    let [name, direction] = ["name", "direction"].map(|heading| table.column(&[heading]).map(|column| column.index));
    let delay = table.column_if(&DELAY, |unit| seconds_in(unit).is_some());
    let (prices, setup) = (price_columns(&table.header), table.column(&["setupcost"]).map(|column| column.index));
    let measured = amounts.iter().map(|(_, column)| column).chain(&delay);
    let used: Vec<usize> = measured
        .map(|column| column.index)
        .chain(ends)
        .chain(name)
        .chain(direction)
        .chain(setup)
        .chain(prices.iter().map(|column| column.0))
        .collect();
    draft.warnings.extend(table.unused_columns(&used));
    let mut totals = 0;
    for row in table.rows.iter().filter(|row| !table.is_header_again(row) && !row.is_rule()) {
        let ends = ends.map(|index| row.cell(index));
        if ends.contains(&"") && row.cells().any(is_total) {
            totals += 1;
            continue;
        } else if ends.contains(&"") {
            return Err(row.error("this link lacks an end"));
        }
        draft.imply(ends, &row.origin)?;
        let values = amounts.iter().map(|(_, column)| table.amount(row, column)).collect::<Result<Vec<_>>>()?;
        let given = amounts.iter().zip(&values).filter_map(|((key, _), value)| Some((*key, value.as_deref()?)));
        // A delay that is ambiguous is remarked on, like any that cannot be read.
        let delay = delay.as_ref().and_then(|column| table.amount(row, column).unwrap_or(Some("ambiguous".into())));
        let given = given.chain(delay.as_deref().map(|delay| ("delay", delay)));
        let attributes: Vec<_> = given.chain(name.map(|index| ("name", row.cell(index)))).collect();
        draft.link(ends, false, &attributes, &row.origin)?;
        let price = |index: usize| Ok(table.number(row, index)?.map_or(String::new(), |price| price.to_string()));
        let costs = prices.iter().map(|column| price(column.0)).collect::<Result<Vec<_>>>()?;
        let modules = prices.iter().zip(&costs).map(|((_, size), cost)| [*size, cost]);
        draft.price(ends, &setup.map(price).transpose()?.unwrap_or_default(), modules, &row.origin)?;
        if let Some(word) =
            direction.map(|index| row.cell(index)).filter(|word| !is_missing(word) && ends[0] != ends[1])
            && let Some(link) = draft.links.last_mut()
        {
            link.direction =
                Place::root(&TreeNode { value: Value::Text(word.into()), origin: row.origin.clone() }).read()?;
        }
    }
    draft.warnings.extend(left_out_totals(totals));
    draft.sort_numbered_nodes();
    Ok(())
}

/// Those headed like `cost of 622 Mb/s`, each with that capacity.
fn price_columns(header: &InputRow) -> Vec<(usize, &str)> {
    let size = |index: usize| {
        let heading = header.cell(index);
        let (words, size) = heading.split_at(heading.find(|c: char| c.is_ascii_digit())?);
        let is_price = ["cost", "price"].iter().any(|word| words.to_lowercase().contains(word));
        Some((index, size.trim_end_matches([')', ']']))).filter(|(_, size)| is_price && size.parse::<Rate>().is_ok())
    };
    (0..header.width()).filter_map(size).collect()
}

/// The same where the header calls the ends something other than `from` and `to`. `None` if there is no such header.
pub fn read_under_own_header(draft: &mut Draft) -> Option<Result<()>> {
    let amount =
        |row: &InputRow| row.column(&CAPACITY).or(row.column(&LENGTH)).filter(|column| column.index > row.indent() + 1);
    let is_header = |row: &InputRow| {
        !row.is_comment() && !row.cells().any(is_amount) && (row.ends_by_any_name().is_some() || amount(row).is_some())
    };
    let table = InputTable::read(draft.document, TableSize::Links, is_header)?.ok()?;
    // A title may hold the word `capacity` too.
    let fits = |column: InputColumn| {
        table.rows.iter().all(|row| row.width() > 1) && table.rows.iter().any(|row| is_amount(row.cell(column.index)))
    };
    (table.header.ends_by_any_name().is_some() || amount(&table.header).is_some_and(fits)).then(|| {
        draft.warnings.extend(table.unused_titles());
        read(&table, draft).map(|()| draft.guess_direction())
    })
}
