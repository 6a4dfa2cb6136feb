//! A square matrix with an entry for each link, with or without the nodes' names along its sides.

use cacsim_core::error::Result;

use super::draft::Draft;
use super::link_attributes::key_for;
use crate::input::syntax::spelling::{is_amount, is_missing};
use crate::input::syntax::{InputColumn, InputRow, InputTable, Matrix, TableSize};

fn is_no_link(cell: &str) -> bool {
    let digits = cell.split(' ').next().unwrap_or("").replace(',', ".");
    is_missing(cell) || cell == "∞" || digits.parse::<f64>().is_ok_and(|value| value == 0.0 || value.is_infinite())
}

/// `None` if the file is no such matrix.
pub fn read(draft: &mut Draft) -> Option<Result<()>> {
    let is_entry = |cell: &str| is_amount(cell) || is_no_link(cell);
    let is_row = |row: &InputRow| {
        // Notes may follow the entries.
        let entries = || row.cells().skip_while(|cell| cell.is_empty()).skip(1);
        row.width() > 1
            && (entries().all(is_entry)
                || entries().take_while(|cell| is_entry(cell)).filter(|cell| !cell.is_empty()).count() > 1)
    };
    let table = match InputTable::bare(draft.document, TableSize::Links, is_row)? {
        Ok(table) => table,
        Err(error) => return Some(Err(error)),
    };
    let matrix = Matrix::square(table)?;
    let is_hollow = (0..matrix.names.len()).all(|node| is_no_link(matrix.cell(node, node)));
    // An edge list of three rows and three columns is square too.
    (matrix.has_labels || is_hollow || matrix.names.len() > 5).then(|| links(&matrix, draft))
}

fn links(matrix: &Matrix, draft: &mut Draft) -> Result<()> {
    let (names, table) = (&matrix.names, &matrix.table);
    names.iter().zip(&table.rows).try_for_each(|(name, row)| draft.node(name, &[], &row.origin))?;
    let pairs = || (0..names.len()).flat_map(|from| (0..names.len()).map(move |to| (from, to)));
    let linked = || pairs().filter(|&(from, to)| from != to && !is_no_link(matrix.cell(from, to)));
    let is_same = |a: &str, b: &str| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
    let is_symmetric = linked().all(|(from, to)| is_same(matrix.cell(from, to), matrix.cell(to, from)));
    let is_triangle = linked().all(|(from, to)| from < to) || linked().all(|(from, to)| from > to);
    let is_weighted = linked().any(|(from, to)| matrix.cell(from, to).parse() != Ok(1.0));
    let unit = table.unit_of_matrix(matrix.has_labels).unwrap_or("");
    let is_transposed = matrix.has_labels && !is_symmetric && !is_triangle && table.is_transposed(&mut draft.warnings);
    draft.warnings.extend(table.unused_titles());
    for (from, to) in linked().filter(|(from, to)| !is_symmetric || from < to) {
        let (row, index) = (&table.rows[from], to + usize::from(matrix.has_labels));
        let value = table.amount(row, &InputColumn { index, unit: unit.into() })?.unwrap_or_default();
        if !is_amount(&value) {
            return Err(row.error("an adjacency matrix holds only numbers"));
        }
        let key = key_for(&value, draft.capacity_unit).or(is_weighted.then_some("the matrix's entries"));
        let attributes = Vec::from_iter(key.map(|key| (key, value.as_str())));
        let ends = if is_transposed { [&*names[to], &names[from]] } else { [&*names[from], &names[to]] };
        draft.link(ends, !is_symmetric && !is_triangle, &attributes, &row.origin)?;
    }
    let remarks = [
        (!matrix.has_labels, "read as an adjacency matrix without labels, so its nodes are numbered from 1"),
        (
            !is_symmetric && is_triangle,
            "only one half of the matrix is filled in, so each entry is read as a duplex link",
        ),
        (!is_symmetric && !is_triangle, "the matrix is not symmetric, so each entry is read as a one-way link"),
    ];
    draft.warnings.extend(remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1.into()));
    Ok(())
}
