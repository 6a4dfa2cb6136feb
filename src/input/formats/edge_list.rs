//! A CSV file with a row for each link.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use crate::error::Result;
use crate::input::syntax::{Node, Place, Table, Value};

const AMOUNTS: [&[&str]; 3] = [&["capacity", "bandwidth", "speed"], &["buffer"], &["length", "distance", "dist"]];

pub fn read(table: &Table, draft: &mut Draft) -> Result<()> {
    let header = &table.header;
    let ends = header.ends().unwrap_or_default();
    let amounts: Vec<_> = AMOUNTS.iter().filter_map(|names| Some((names[0], header.column(names)?))).collect();
    let [name, direction] = ["name", "direction"].map(|heading| header.column(&[heading]).map(|column| column.index));
    let used = amounts.iter().map(|(_, column)| column.index).chain(ends).chain(name).chain(direction);
    draft.warnings.extend(table.unused_columns(&used.collect::<Vec<_>>()));
    for row in &table.rows {
        let ends = ends.map(|index| row.cell(index));
        for end in ends {
            if end.is_empty() {
                return Err(row.error("this link lacks an end"));
            } else if !draft.has_node(end) {
                draft.node(end, &[], &row.origin)?;
            }
        }
        let values = amounts.iter().map(|(_, column)| table.amount(row, column)).collect::<Result<Vec<_>>>()?;
        let given = amounts.iter().zip(&values).filter_map(|((key, _), value)| Some((*key, value.as_deref()?)));
        let attributes: Vec<_> = given.chain(name.map(|index| ("name", row.cell(index)))).collect();
        draft.link(ends, false, &attributes, &row.origin)?;
        if let Some(word) = direction.map(|index| row.cell(index)).filter(|word| !word.is_empty() && ends[0] != ends[1])
            && let Some(link) = draft.links.last_mut()
        {
            link.direction =
                Place::root(&Node { value: Value::Text(word.into()), origin: row.origin.clone() }).read()?;
        }
    }
    let pairs: FxHashSet<_> = draft.links.iter().map(|link| (&link.from, &link.to)).collect();
    if direction.is_none() && pairs.iter().all(|&(from, to)| pairs.contains(&(to, from))) {
        let remedy = "if they are the two directions of one link, add the column `direction` with `one-way`";
        draft
            .warnings
            .push(format!("every link is listed both ways, and each row is read as a link of its own; {remedy}"));
    }
    Ok(())
}
