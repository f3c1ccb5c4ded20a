//! Parses uploaded files into a list of people, tolerating the quirks of real files.
//!
//! Text, a workbook or JSON becomes a [`Header`](header::Header) and lines. The header tells which
//! vendor's export it is, the vendor's layout rewrites each row into the usual columns, and the row
//! becomes an [`Entry`]. At the end, the tables of one export are joined.

mod archive;
mod columns;
mod delimited;
mod encoding;
mod entry;
mod header;
mod identities;
mod join;
mod json;
mod marks;
mod options;
mod reading;
mod repair;
mod row;
mod twins;
mod vendors;
mod workbook;

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;

use self::archive::Budget;
pub use self::archive::MAX_UNPACKED_BYTES;
pub use self::columns::normalize;
pub use self::entry::{Entry, LeftOut, Moved, Named, Position};
pub use self::identities::{GITHUB, GOOGLE};
pub use self::options::{ColumnMap, PLAIN, ReadOptions, Source};
use self::reading::Reading;
pub use self::row::Identity;
pub use self::vendors::{VENDORS, Vendor};

pub const MAX_BYTES: usize = 20 << 20;
const MAX_ROW_BYTES: usize = 64 << 10;
const MAX_WORKBOOKS: usize = 4;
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
    pub unreadable: Vec<LeftOut>,
    /// The people who are left out on purpose, such as those whom the file marks as disabled.
    pub skipped: Vec<LeftOut>,
    /// The vendor whose export this was read as.
    pub vendor: Option<&'static Vendor>,
    /// Notes for the user on what was guessed or ignored.
    pub notes: Vec<String>,
}

fn unusable(message: Message) -> Error {
    Error::new(Code::Invalid, message)
}

fn no_header() -> Error {
    unusable(message!("import-no-header"))
}

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Roster> {
    let (mut reading, mut budget) = (Reading::new(options), Budget::new(options.is_backend));
    match budget.unzip(bytes)? {
        None => read_file(bytes, &mut budget, &mut reading)?,
        Some(files) => {
            let mut workbooks = 0;
            for (file, bytes) in files {
                reading.file = Some(file.as_str().into());
                // Each workbook may unpack to far more than the archive's own limit.
                workbooks += usize::from(archive::is_zip(&bytes));
                let read = match workbooks > MAX_WORKBOOKS {
                    true => {
                        Err(unusable(message!("import-too-many-workbooks", most = MAX_WORKBOOKS)))
                    }
                    false => read_file(&bytes, &mut budget, &mut reading),
                };
                match read {
                    // Some tools write nothing at all for a table without rows.
                    Err(error) if error.message.key == "import-empty" => {
                        reading.note(message!("import-in-file", file, problem = error.message));
                    }
                    Err(error) => {
                        let problem = error.message;
                        return Err(Error::new(
                            error.code,
                            message!("import-in-file", file, problem),
                        ));
                    }
                    Ok(()) => {}
                }
            }
        }
    }
    reading.check()?;
    Ok(join::tables(reading))
}

fn read_file(bytes: &[u8], budget: &mut Budget, reading: &mut Reading) -> Result<()> {
    if archive::is_zip(bytes) {
        return workbook::read(bytes, reading);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(unusable(message!("import-old-excel")));
    }
    let (text, guess) = encoding::decode(budget.gunzip(bytes)?.as_deref().unwrap_or(bytes))?;
    if text.trim().is_empty() {
        return Err(unusable(message!("import-empty")));
    }
    match json::is_json(&text) {
        true => json::read(text.trim_end_matches(['\u{1a}', '\r', '\n']), reading)?,
        false => delimited::read(text, reading)?,
    }
    if let Some(encoding) = guess {
        reading.note(message!("import-note-encoding", encoding));
    }
    Ok(())
}
