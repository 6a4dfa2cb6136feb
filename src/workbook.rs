//! One sheet of an xlsx workbook, as the text of a CSV file. Each row keeps its number.

use std::io::{self, Cursor, Read};

use cacsim_core::error::unknown;
use cacsim_core::limits;
use cacsim_core::units::show::{exact, rounded, some_of};
use calamine::{CellErrorType, DataRef, Reader, SheetType, SheetVisible, Xlsx};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn sheet_as_csv(bytes: &[u8], sheet: Option<&str>) -> Result<String, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let sheets = || sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(wanted) = sheet {
        let found = sheets().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        let found = found.ok_or_else(|| unknown("sheet", wanted, sheets().map(|sheet| sheet.name.as_str())))?;
        return as_csv(&mut workbook, &found.name);
    }
    let mut holds_anything = |name: &str| {
        let Ok(mut cells) = workbook.worksheet_cells_reader(name) else { return true };
        std::iter::from_fn(|| cells.next_cell().transpose())
            .any(|cell| !cell.is_ok_and(|cell| *cell.get_value() == DataRef::Empty))
    };
    let shown = sheets().filter(|sheet| sheet.visible == SheetVisible::Visible).map(|sheet| &sheet.name);
    match shown.filter(|name| holds_anything(name)).collect::<Vec<_>>()[..] {
        [] => Err("the workbook is empty".into()),
        [only] => as_csv(&mut workbook, only),
        ref several => Err(format!(
            "the workbook has several sheets ({}); name one as `sheet`, beside the file's name, or with --sheet",
            some_of(several)
        )),
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is a damaged workbook, or an archive that must be unpacked first ({cause})")
}

/// By unpacking it, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let (mut archive, mut room) =
        (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, limits::FILE_BYTES as u64);
    for index in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(index).map_err(damaged)?.take(room + 1), &mut io::sink());
        room = room
            .checked_sub(size.map_err(damaged)?)
            .ok_or_else(|| format!("unpacked, it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20))?;
    }
    Ok(())
}

fn as_csv(workbook: &mut Workbook, sheet: &str) -> Result<String, String> {
    let (mut cells, mut text) = (workbook.worksheet_cells_reader(sheet).map_err(damaged)?, String::new());
    let mut last = None;
    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
        let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "));
        let field = match &cell.value {
            DataRef::Empty if cell.formula.is_some() => {
                return Err(format!("a formula in row {} has no saved value; open the workbook and save it", row + 1));
            }
            DataRef::Empty | DataRef::Error(CellErrorType::NA) => continue,
            DataRef::Int(whole) => whole.to_string(),
            DataRef::Float(number) => exact(rounded(*number, 15)),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::DateTime(days) => format!("{} d", days.as_f64()),
            DataRef::Error(fault) => fault.to_string(),
            DataRef::SharedString(text) => quoted(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        };
        if last >= Some((row, column)) {
            return Err(damaged("its cells are out of order"));
        }
        let (last_row, last_column) = last.replace((row, column)).unwrap_or((0, 0));
        let (rows, columns) = (row - last_row, if row > last_row { column } else { column - last_column });
        limits::check("characters in a sheet", text.len() + rows + columns + field.len(), limits::FILE_BYTES)?;
        text.extend(["\n".repeat(rows), ",".repeat(columns), field]);
    }
    Ok(text)
}
