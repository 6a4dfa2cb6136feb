//! A table with a header, and a row for each link.

use cacsim_core::error::Result;

use super::draft::Draft;
use super::link_attributes::{CAPACITY, LENGTH};
use crate::input::syntax::spelling::{is_missing, is_total};
use crate::input::syntax::{InputTable, Place, TreeNode, Value};

pub fn read(table: &InputTable, draft: &mut Draft) -> Result<()> {
    let ends = table.header.ends().unwrap_or([0, 1]);
    let amounts: Vec<_> = [&CAPACITY[..], &["buffer"], &LENGTH]
        .iter()
        .filter_map(|names| Some((names[0], table.column(names)?)))
        .collect();
    let [name, direction] = ["name", "direction"].map(|heading| table.column(&[heading]).map(|column| column.index));
    let used: Vec<usize> =
        amounts.iter().map(|(_, column)| column.index).chain(ends).chain(name).chain(direction).collect();
    draft.warnings.extend(table.unused_columns(&used));
    for row in &table.rows {
        let ends = ends.map(|index| row.cell(index));
        if ends.contains(&"") && row.cells().any(is_total) {
            continue;
        } else if ends.contains(&"") {
            return Err(row.error("this link lacks an end"));
        }
        draft.imply(ends, &row.origin)?;
        let values = amounts.iter().map(|(_, column)| table.amount(row, column)).collect::<Result<Vec<_>>>()?;
        let given = amounts.iter().zip(&values).filter_map(|((key, _), value)| Some((*key, value.as_deref()?)));
        let attributes: Vec<_> = given.chain(name.map(|index| ("name", row.cell(index)))).collect();
        draft.link(ends, false, &attributes, &row.origin)?;
        if let Some(word) =
            direction.map(|index| row.cell(index)).filter(|word| !is_missing(word) && ends[0] != ends[1])
            && let Some(link) = draft.links.last_mut()
        {
            link.direction =
                Place::root(&TreeNode { value: Value::Text(word.into()), origin: row.origin.clone() }).read()?;
        }
    }
    Ok(())
}
