//! One sheet of a workbook (xlsx, ods or xls), as the text of a CSV file.

mod csv_sheet;
mod ods;
mod xlsx;

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::panic;
use std::sync::Once;

use cacsim_core::error::unknown;
use cacsim_core::units::show::some_of;
use calamine::{Data, Dimensions, Ods, Range, Reader, Sheet, SheetType, SheetVisible, Xls};
use csv_sheet::{CsvSheet, damaged, uncalculated};

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });

/// calamine panics on some damaged files. That becomes an error, and is not printed.
pub fn sheet_as_csv(bytes: &[u8], sheet: Option<&str>, most_bytes: usize) -> Result<String, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() {
                usual(info)
            }
        }));
    });
    IS_READING.set(true);
    let text = panic::catch_unwind(|| read(bytes, sheet, most_bytes));
    IS_READING.set(false);
    text.unwrap_or_else(|_| Err(damaged("its parts do not fit together")))
}

fn read(bytes: &[u8], sheet: Option<&str>, most_bytes: usize) -> Result<String, String> {
    if !bytes.starts_with(b"PK") {
        let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
        let name = choose_whole(&mut workbook, sheet)?;
        let merged = workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        return whole_sheet(&mut workbook, &name, merged, most_bytes);
    }
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("content.xml").is_some() {
        // It is read as a tree, so the limit for records does not apply.
        check_unpacked_size(&mut archive, most_bytes.min(cacsim_core::limits::FILE_BYTES))?;
        let mut merged = ods::merged_cells(&member(&mut archive, "content.xml").unwrap_or_default())?;
        let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        let name = choose_whole(&mut workbook, sheet)?;
        return whole_sheet(&mut workbook, &name, merged.remove(&name).unwrap_or_default(), most_bytes);
    }
    check_unpacked_size(&mut archive, most_bytes)?;
    let mut workbook = xlsx::Workbook::open(bytes, &member(&mut archive, "xl/workbook.xml").unwrap_or_default())?;
    let name = choose(&workbook.sheets(), sheet, |name| workbook.holds_anything(name))?;
    workbook.as_csv(&name, most_bytes)
}

fn member(archive: &mut Archive, name: &str) -> Option<String> {
    io::read_to_string(archive.by_name(name).ok()?).ok()
}

/// The sheet that is wanted, or else the only one that holds anything.
fn choose(
    sheets: &[Sheet],
    wanted: Option<&str>,
    mut holds_anything: impl FnMut(&str) -> bool,
) -> Result<String, String> {
    let sheets = || sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(wanted) = wanted {
        let found = sheets().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        return found
            .map(|sheet| sheet.name.clone())
            .ok_or_else(|| unknown("sheet", wanted, sheets().map(|sheet| sheet.name.as_str())));
    }
    let shown = sheets().filter(|sheet| sheet.visible == SheetVisible::Visible).map(|sheet| &sheet.name);
    match shown.filter(|name| holds_anything(name)).collect::<Vec<_>>()[..] {
        [] => Err("the workbook is empty".into()),
        [only] => Ok(only.clone()),
        ref several => Err(format!(
            "the workbook has several sheets ({}); name one as `sheet`, beside the file's name, or with --sheet",
            some_of(several)
        )),
    }
}

/// The same for the formats whose sheets calamine reads whole.
fn choose_whole<'a>(workbook: &mut impl Reader<Cursor<&'a [u8]>>, wanted: Option<&str>) -> Result<String, String> {
    let sheets = workbook.sheets_metadata().to_vec();
    choose(&sheets, wanted, |name| {
        !workbook.worksheet_range(name).is_ok_and(|cells| cells.used_cells().next().is_none())
    })
}

fn whole_sheet<'a>(
    workbook: &mut impl Reader<Cursor<&'a [u8]>>,
    name: &str,
    merged: Vec<Dimensions>,
    most_bytes: usize,
) -> Result<String, String> {
    let cells = workbook.worksheet_range(name).map_err(|cause| damaged(format!("{cause:?}")))?;
    let formulas = workbook.worksheet_formula(name).unwrap_or_default();
    let is_blank = |place| cells.get_value(place).is_none_or(|value| *value == Data::Empty || *value == "");
    // One formula may give an empty text, but where all do, none was calculated.
    if let Some((first, _)) = used(&formulas).next().filter(|_| used(&formulas).all(|(place, _)| is_blank(place))) {
        return Err(uncalculated(first.0));
    }
    let mut sheet = CsvSheet::new(merged, most_bytes);
    used(&cells).try_for_each(|(place, value)| sheet.add(place, value))?;
    sheet.finish()
}

fn used<T: calamine::CellType>(range: &Range<T>) -> impl Iterator<Item = ((u32, u32), &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, value)| ((top + row as u32, left + column as u32), value))
}

/// By unpacking it, since the sizes that an archive states may be false.
fn check_unpacked_size(archive: &mut Archive, most_bytes: usize) -> Result<(), String> {
    let mut room = most_bytes as u64;
    for index in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(index).map_err(damaged)?.take(room + 1), &mut io::sink());
        room = room.checked_sub(size.map_err(damaged)?).ok_or_else(|| {
            format!("unpacked, it is larger than the limit of {} MiB; save the sheet as CSV", most_bytes >> 20)
        })?;
    }
    Ok(())
}
