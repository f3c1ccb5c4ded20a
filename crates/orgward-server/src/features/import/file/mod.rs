//! Parses an uploaded CSV or XLSX file into a list of people, tolerating the quirks of real files.

mod columns;
mod delimited;
mod encoding;
mod entry;
mod workbook;

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;

use self::columns::Header;
pub use self::columns::normalize;
pub use self::entry::{Entry, Named, Unreadable};

pub const MAX_BYTES: usize = 20 << 20;
const MAX_ROWS: usize = 100_000;
/// The header must be within this many rows of the top, not counting blank rows.
const MAX_TITLE_ROWS: usize = 50;

/// A row that is not blank, with its cells trimmed.
struct Line {
    number: u32,
    /// The cells, without trailing blank cells.
    cells: Vec<String>,
    /// The number of cells, including trailing blank cells.
    width: usize,
}

impl Line {
    fn new<'a>(number: u32, cells: impl Iterator<Item = &'a str>) -> Option<Line> {
        let is_blank = |c: char| {
            c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{1a}')
        };
        let mut cells: Vec<_> = cells.map(|cell| cell.trim_matches(is_blank).to_owned()).collect();
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Line { number, cells, width })
    }
}

#[derive(Default)]
pub struct Roster {
    pub entries: Vec<Entry>,
    pub unreadable: Vec<Unreadable>,
    /// Notes for the user on what was guessed or ignored.
    pub notes: Vec<String>,
}

fn unusable(message: Message) -> Error {
    Error::new(Code::Invalid, message)
}

fn no_header() -> Error {
    unusable(message!("import-no-header"))
}

pub fn read(bytes: &[u8]) -> Result<Roster> {
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(bytes);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(unusable(message!("import-old-excel")));
    }
    let (text, guess) = encoding::decode(bytes)?;
    if text.trim().is_empty() {
        return Err(unusable(message!("import-empty")));
    }
    let mut roster = delimited::read(text)?;
    roster.notes.extend(guess.map(|name| format!("The file is not in Unicode, and was read as {name}. If a name looks wrong, save it as CSV UTF-8.")));
    Ok(roster)
}

fn gather(header: &Header, lines: impl Iterator<Item = Result<Line>>) -> Result<Roster> {
    let mut roster = Roster { notes: header.check()?, ..Roster::default() };
    let (mut above, mut usual_width) = (None, None);
    for line in lines {
        let line = line?;
        if line.number < header.line && line.cells.iter().any(|cell| entry::mailbox(cell).is_ok()) {
            if let Some(first) = above.replace(line.number) {
                return Err(unusable(message!(
                    "import-row-above-header",
                    first,
                    line = header.line
                )));
            }
            roster
                .notes
                .push(format!("Line {} stands above the header, and was left out.", line.number));
        }
        // A file that was concatenated from several lists may repeat the header.
        if line.number <= header.line || header.is_repeated_in(&line) {
            continue;
        }
        if roster.entries.len() + roster.unreadable.len() == MAX_ROWS {
            return Err(Error::new(Code::TooLarge, message!("import-too-many-rows")));
        }
        // Some programs end every row with a separator.
        let width = *usual_width.get_or_insert(if line.cells.len() > header.width() {
            0
        } else {
            line.width
        });
        let entry =
            match line.cells.len() > header.width() || line.width > width.max(header.full_width) {
                true => Err(message!("import-row-too-wide")),
                false => Entry::read(header, &line),
            };
        match entry {
            Ok(entry) => roster.entries.push(entry),
            Err(problem) => {
                roster.unreadable.push(Unreadable::new(header, &line, problem.to_string()))
            }
        }
    }
    Ok(roster)
}
