//! Streamed downloads, and CSV that is safe from formula injection.

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures_util::stream::{self, BoxStream, StreamExt};

use super::error::{Error, Result};

pub const CSV: &str = "text/csv; charset=utf-8";
pub const JSON_LINES: &str = "application/x-ndjson";

const FORMULA_STARTS: &str = "=+-@\u{ff1d}\u{ff0b}\u{ff0d}\u{ff20}";

pub struct Download {
    /// The file's name, in plain ASCII. It must hold no text from a user.
    pub name: String,
    pub media_type: &'static str,
    pub chunks: BoxStream<'static, Result<Vec<u8>>>,
}

impl Download {
    pub fn after(self, start: Vec<u8>) -> Download {
        Download { chunks: stream::iter([Ok(start)]).chain(self.chunks).boxed(), ..self }
    }

    /// Adds a byte-order mark to CSV. Excel needs the mark to read UTF-8, but it confuses programs.
    pub fn with_bom(self) -> Download {
        if self.media_type == CSV { self.after("\u{feff}".into()) } else { self }
    }
}

pub fn csv<Row: IntoIterator<Item = impl AsRef<str>>>(
    rows: impl IntoIterator<Item = Row>,
) -> Result<Vec<u8>> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.into_iter().map(|cell| escape_formulas(cell.as_ref())))
            .map_err(Error::internal)?;
    }
    writer.into_inner().map_err(Error::internal)
}

/// Undoes the formula escaping in a cell that Orgward exported.
pub fn unescape_formulas(cell: &str) -> String {
    if !cell.contains('\'') {
        return cell.to_owned();
    }
    let plain = FORMULA_STARTS.chars().fold(cell.to_owned(), |cell, start| {
        cell.replace(&format!("'{start}"), &start.to_string())
    });
    if escape_formulas(&plain) == cell { plain } else { cell.to_owned() }
}

/// Puts an apostrophe before any character that would start a formula. That includes one after a
/// semicolon, a tab or a line break, where a spreadsheet with another separator starts a new cell.
fn escape_formulas(cell: &str) -> String {
    let (mut safe, mut is_start) = (String::with_capacity(cell.len()), true);
    for letter in cell.chars() {
        if is_start && FORMULA_STARTS.contains(letter) {
            safe.push('\'');
        }
        safe.push(letter);
        is_start =
            ";\t\r\n".contains(letter) || is_start && (letter.is_whitespace() || letter == '"');
    }
    safe
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        let disposition = format!("attachment; filename=\"{}\"", self.name);
        let headers = [
            (header::CONTENT_TYPE, self.media_type.to_owned()),
            (header::CONTENT_DISPOSITION, disposition),
        ];
        (headers, Body::from_stream(self.chunks)).into_response()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_cell_starts_a_formula() {
        let cells = ["=1+1", " @SUM(A1)", "a;\"-2", "a\n+b", "a-b=c", "pat@example.com"];
        let safe = ["'=1+1", " '@SUM(A1)", "a;\"'-2", "a\n'+b", "a-b=c", "pat@example.com"];
        assert_eq!(cells.map(super::escape_formulas), safe);
    }
}
