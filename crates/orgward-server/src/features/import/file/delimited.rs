//! Reads text whose cells are separated by commas, semicolons, tabs or bars.

use orgward_platform::error::{Error, Result};
use orgward_platform::message;

use super::header::Header;
use super::reading::Reading;
use super::{Line, MAX_ROW_BYTES, MAX_TITLE_ROWS, entry, json, no_header, unusable};

const SEPARATORS: [u8; 4] = *b",;\t|";

pub fn read(text: String, reading: &mut Reading) -> Result<()> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let start = &text[..text.floor_char_boundary(MAX_ROW_BYTES)];
    let headers = SEPARATORS.into_iter().rev().filter_map(|separator| {
        let tidy = tidy(start, separator).0;
        let first: Vec<_> = lines(&tidy, separator).take(MAX_TITLE_ROWS).collect();
        Some((Header::find(&first, reading)?, separator))
    });
    let (header, separator) = headers
        .max_by_key(|(header, _)| header.likelihood())
        .ok_or_else(|| json::under_other_text(start).unwrap_or_else(no_header))?;
    let (text, problem) = tidy(&text, separator);
    problem.map_or(Ok(()), Err)?;
    reading
        .table(&header, lines(&text, separator).map(|line| check_quotes(line, &header, separator)))
}

/// Drops spaces before an opening quote, which would make the parser read the quote as plain text.
/// Also returns an error for an unclosed quote or a row that is too long.
fn tidy(text: &str, separator: u8) -> (String, Option<Error>) {
    let (mut tidy, separator) = (String::with_capacity(text.len()), char::from(separator));
    let (mut line, mut row_line, mut row_start, mut blank_from) = (1, 1, 0, Some(0));
    let (mut is_quoted, mut has_just_closed) = (false, false);
    for letter in text.chars() {
        let closes = letter == '"' && is_quoted;
        if letter == '"' {
            blank_from.inspect(|start| tidy.truncate(*start));
            is_quoted = blank_from.is_some() || has_just_closed;
        }
        has_just_closed = closes;
        tidy.push(letter);
        line += usize::from(letter == '\n');
        if !is_quoted && (letter == separator || letter == '\n') {
            blank_from = Some(tidy.len());
        } else if !letter.is_whitespace() {
            blank_from = None;
        }
        if letter == '\n' && !is_quoted {
            (row_line, row_start) = (line, tidy.len());
        } else if tidy.len() - row_start > MAX_ROW_BYTES {
            let problem = if is_quoted {
                open_quote(row_line)
            } else {
                unusable(message!("import-line-too-long", line = row_line))
            };
            return (tidy, Some(problem));
        }
    }
    (tidy, is_quoted.then(|| open_quote(row_line)))
}

fn open_quote(line: impl std::fmt::Display) -> Error {
    unusable(message!("import-open-quote", line = line.to_string()))
}

fn lines(text: &str, separator: u8) -> impl Iterator<Item = Line> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).filter_map(|record| {
        // The parser positions a record at the first of any empty lines before it.
        let at = record.position()?;
        let skipped =
            text.as_bytes()[at.byte() as usize..].iter().take_while(|byte| **byte == b'\n').count();
        Line::new(at.line() as u32 + skipped as u32, record.iter())
    })
}

/// Detects a pair of stray quotes, which would merge all the rows between them into one cell.
fn check_quotes(line: Line, header: &Header, separator: u8) -> Result<Line> {
    let mut hidden = line.cells.iter().flat_map(|cell| cell.lines().skip(1));
    let is_a_row = |text: &str| {
        let mut cells = text.split(char::from(separator));
        text.contains(char::from(separator))
            && header
                .address_position()
                .and_then(|at| cells.nth(at))
                .is_some_and(|cell| entry::mailbox(cell).is_ok())
    };
    let hides_an_address = |(at, cell): (usize, &String)| {
        header.reads(at) && cell.contains('\n') && cell.contains('@')
    };
    if hidden.any(is_a_row)
        || line.number > header.line && line.cells.iter().enumerate().any(hides_an_address)
    {
        Err(open_quote(line.number))
    } else {
        Ok(line)
    }
}
