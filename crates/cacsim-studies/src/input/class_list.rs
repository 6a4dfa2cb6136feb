//! The names of a class's students, from a table.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;

use super::syntax::{Document, InputRow, InputTable, TableSize};

/// Headings without their spaces and capitals. A whole name goes before its parts.
const WHOLE: [&str; 5] = ["name", "student", "fullname", "studentname", "students"];
const FIRST: [&str; 3] = ["firstname", "givenname", "forename"];
const LAST: [&str; 3] = ["lastname", "surname", "familyname"];

fn column(row: &InputRow, headings: &[&str]) -> Option<usize> {
    let plain = |cell: &str| String::from_iter(cell.chars().filter(|sign| sign.is_alphanumeric())).to_lowercase();
    row.cells().position(|cell| headings.contains(&&*plain(cell)))
}

fn columns(header: &InputRow) -> Vec<usize> {
    let [whole, first, last] = [&WHOLE[..], &FIRST, &LAST].map(|headings| column(header, headings));
    match (first, last) {
        (None, None) => Vec::from_iter(whole),
        _ => first.or(whole).into_iter().chain(last.or(whole)).collect(),
    }
}

/// A file without a heading for the names has one on each line. A remark says what was guessed.
pub fn students(document: &Arc<Document>, remarks: &mut Vec<String>) -> Result<Vec<String>> {
    let lines = Vec::from_iter(document.text.lines().map(str::trim).filter(|line| !line.is_empty()));
    let table = InputTable::read(document, TableSize::Links, |row| {
        row.width() > 1 && !columns(row).is_empty() && row.cells().all(|cell| cell.len() < 80)
    });
    let is_heading = |line: &str| WHOLE.contains(&&*line.to_lowercase().replace([' ', '"'], ""));
    let names: Vec<String> = match table.filter(|_| {
        lines.iter().any(|line| line.contains([',', ';', '\t', '|'])) && !lines.iter().any(|line| is_heading(line))
    }) {
        Some(table) => {
            let table = table?;
            let name = |row: &InputRow| {
                Vec::from_iter(columns(&table.header).into_iter().map(|column| row.cell(column)))
                    .join(" ")
                    .trim()
                    .to_string()
            };
            table
                .rows
                .iter()
                .map(|row| {
                    Some(name(row)).filter(|name| !name.is_empty()).ok_or_else(|| row.error("this row has no name"))
                })
                .collect::<Result<_>>()?
        }
        None => {
            let start = lines.iter().position(|line| is_heading(line)).map(|heading| heading + 1);
            remarks.extend(
                start
                    .is_none()
                    .then(|| document.remark("it has no heading like `name`, so each line is taken for a name")),
            );
            let unquoted = |line: &&str| {
                line.strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'))
                    .map_or(line.to_string(), |name| name.replace("\"\"", "\""))
            };
            lines[start.unwrap_or(0)..].iter().map(unquoted).collect()
        }
    };
    limits::check("students", names.len(), limits::SWEEP_POINTS).map_err(|why| document.error(why))?;
    if names.is_empty() { Err(document.error("it names no student")) } else { Ok(names) }
}
