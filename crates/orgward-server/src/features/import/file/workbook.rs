//! Reads an XLSX workbook, a cell at a time.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;

use super::header::Header;
use super::reading::Reading;
use super::{Line, MAX_TITLE_ROWS, no_header, unusable};

const MAX_UNPACKED_BYTES: u64 = 200 << 20;
/// A workbook's shared strings are held in memory, where they take several times their size.
const MAX_SHARED_TEXT_BYTES: u64 = 50 << 20;
const MAX_COLUMNS: usize = 500;
const MAX_SHEETS: usize = 30;
/// Many cells can refer to one long shared string, so a cell is cut off at a length that is enough
/// for any column.
const MAX_CELL_BYTES: usize = 1024;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    unusable(message!("import-workbook-damaged", cause = cause.to_string()))
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(repacked(bytes)?)).map_err(damaged)?;
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<_> = shown.map(|sheet| sheet.name.clone()).collect();
    if names.len() > MAX_SHEETS {
        return Err(unusable(message!("import-too-many-sheets")));
    }
    let mut found = None;
    for name in &names {
        let first = lines(&mut workbook, name)?.take(MAX_TITLE_ROWS).collect::<Result<Vec<_>>>()?;
        let header = Header::find(&first, reading);
        let header = header.filter(|header| header.lists_people() || names.len() == 1);
        if let Some((other, _)) = header.and_then(|header| found.replace((name, header))) {
            return Err(unusable(message!("import-several-sheets", other, name)));
        }
    }
    let (name, header) = found.ok_or_else(no_header)?;
    // Only the first cell of a merged range has the value, so the others would get the defaults.
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(damaged)?;
    if let Some(range) = merged.iter().find(|range| {
        range.start.0 >= header.line
            && range.end.0 > range.start.0
            && header.reads(range.start.1 as usize)
    }) {
        return Err(unusable(message!("import-merged-cells", line = range.start.0 + 1)));
    }
    reading.table(&header, lines(&mut workbook, name)?)?;
    if names.len() > 1 {
        reading.note(message!("import-note-sheet", name));
    }
    Ok(())
}

/// Repacks the archive without its styles and themes, since the reader can expand a few styles into
/// gigabytes. The size limit is checked by unpacking, because the declared sizes may be false.
fn repacked(bytes: &[u8]) -> Result<Vec<u8>> {
    let (mut archive, mut total) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, 0);
    let mut plain = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let size = io::copy(&mut part.take(MAX_UNPACKED_BYTES + 1 - total), &mut io::sink())
            .map_err(damaged)?;
        total += size;
        if total > MAX_UNPACKED_BYTES
            || name.contains("sharedstrings") && size > MAX_SHARED_TEXT_BYTES
        {
            return Err(Error::new(Code::TooLarge, message!("import-workbook-too-large")));
        }
        if !name.contains("styles") && !name.contains("theme") {
            plain.raw_copy_file(archive.by_index_raw(index).map_err(damaged)?).map_err(damaged)?;
        }
    }
    Ok(plain.finish().map_err(damaged)?.into_inner())
}

fn lines<'a>(
    workbook: &'a mut Workbook,
    sheet: &str,
) -> Result<impl Iterator<Item = Result<Line>> + 'a> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut row, mut cells, mut has_ended) = (0, Vec::<String>::new(), false);
    let mut next = move || loop {
        let cell = if has_ended { None } else { reader.next_cell().map_err(damaged)? };
        has_ended = cell.is_none();
        let at = cell.as_ref().map(|cell| cell.get_position());
        let mut line = None;
        if at.is_none_or(|(next, _)| next != row) {
            line = Line::new(row.saturating_add(1), cells.iter().map(String::as_str));
            cells.clear();
        }
        let Some((cell, (next, column))) = cell.zip(at) else { return Ok(line) };
        let (text, column) = (text_of(cell.get_value()), column as usize);
        row = next;
        if column < MAX_COLUMNS && !text.trim().is_empty() {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        if line.is_some() {
            return Ok(line);
        }
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

fn text_of(value: &DataRef) -> String {
    let start = |text: &str| text[..text.floor_char_boundary(MAX_CELL_BYTES)].to_owned();
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            start(text)
        }
        DataRef::SharedString(text) => start(text),
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet keeps 15 digits, so a longer id is no longer what was typed.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(time) => time.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
