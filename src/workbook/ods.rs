//! What calamine does not tell of an ods workbook: its merged cells, and its size before it is read.

use std::collections::BTreeMap;

use cacsim_core::limits;
use calamine::Dimensions;
use roxmltree::Node;

use super::csv_sheet::damaged;

const TABLE: &str = "urn:oasis:names:tc:opendocument:xmlns:table:1.0";

/// For each sheet, from the text of `content.xml`.
pub fn merged_cells(content: &str) -> Result<BTreeMap<String, Vec<Dimensions>>, String> {
    cacsim_studies::input::check_xml(content).map_err(|why| why + "; save the sheet as xlsx or CSV")?;
    let tree = roxmltree::Document::parse(content).map_err(damaged)?;
    let count =
        |node: Node, key| node.attribute((TABLE, key)).and_then(|count| count.parse::<u32>().ok()).unwrap_or(1).max(1);
    let (mut all, mut cells) = (BTreeMap::new(), 0usize);
    for table in tree.descendants().filter(|node| node.has_tag_name((TABLE, "table"))) {
        let (mut merged, mut row, mut extent) = (Vec::new(), 0u32, (0, 0));
        for line in table.descendants().filter(|node| node.has_tag_name((TABLE, "table-row"))) {
            let (mut column, next_row) = (0u32, row.saturating_add(count(line, "number-rows-repeated")));
            for cell in line.children().filter(Node::is_element) {
                let [rows, columns] = ["number-rows-spanned", "number-columns-spanned"].map(|key| count(cell, key) - 1);
                let end = (row.saturating_add(rows), column.saturating_add(columns));
                merged.extend((end != (row, column)).then_some(Dimensions { start: (row, column), end }));
                column = column.saturating_add(count(cell, "number-columns-repeated"));
                if cell.has_children()
                    || cell.attributes().any(|key| key.name().contains("value") || key.name() == "formula")
                {
                    extent = (next_row as usize, extent.1.max(column as usize));
                }
            }
            row = next_row;
        }
        // A few bytes can repeat a cell a billion times.
        cells = cells.saturating_add(extent.0.saturating_mul(extent.1));
        limits::check("cells", cells, limits::CSV_CELLS)?;
        all.insert(table.attribute((TABLE, "name")).unwrap_or("").into(), merged);
    }
    Ok(all)
}
