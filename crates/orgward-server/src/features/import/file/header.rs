//! Finds the header, the vendor whose export it is, and what each column holds.

use std::collections::HashMap;

use orgward_platform::error::Result;
use orgward_platform::message;

use super::columns::{Column, OTHER_SPELLINGS, SPELLINGS, look_up, normalize};
use super::options::{ReadOptions, Source};
use super::reading::Reading;
use super::vendors::{self, Kind, Layout, Sample, Table, VENDORS, Vendor};
use super::{Line, entry, unusable};

/// More columns than any export has for Orgward to read, even with several marks.
const MAX_READ: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// Text or a workbook, whose cells a spreadsheet may have changed.
    Cells,
    Json,
}

#[derive(Clone, Copy)]
pub enum Origin {
    Unknown,
    Export(&'static Vendor, &'static Layout),
    /// A vendor's export that is also a usable list of members. Scripts may rely on its being read
    /// as such a list, so of the vendor's own columns only the marks of disabled people count.
    Resembles(&'static Vendor, &'static Layout),
}

pub struct Header {
    /// The header's line number. If the file has no header row, a line above its first row, or 0.
    pub line: u32,
    /// The number of columns, including trailing blank titles.
    pub full_width: usize,
    pub format: Format,
    pub origin: Origin,
    /// Whether it has credentials that this caller may not import.
    pub withholds_credentials: bool,
    columns: Vec<(String, Option<Column>)>,
    /// The positions of the columns that are read. A header can have thousands of others.
    pub read: Vec<(usize, Column)>,
}

/// Of two titles for one column, the one with the lower rank is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Mapped,
    Usual,
    OfVendor(usize),
    Other(usize),
}

impl Header {
    /// Picks, among the file's first rows, the row that looks most like a header.
    pub fn find(first: &[Line], reading: &Reading) -> Option<Header> {
        let unwritten = |titles: Vec<String>, above: &Line| {
            let line = Line { number: above.number - 1, width: titles.len(), cells: titles };
            Header::of(&line, first, Format::Cells, None, reading)
        };
        let of_vendor = |line| unwritten(vendors::unwritten_titles(line)?, line);
        let top = first.first()?;
        if let Some(header) = of_vendor(top) {
            return Some(header);
        }
        let candidates = first.iter().enumerate().rev().filter_map(|(at, line)| {
            let is_data = line.cells.iter().any(|cell| cell.contains('@'));
            Header::of(line, &first[at + 1..], Format::Cells, None, reading).filter(|_| !is_data)
        });
        let is_plain_list =
            first.iter().all(|line| line.cells.len() == 1) && entry::mailbox(&top.cells[0]).is_ok();
        let found =
            candidates.max_by_key(Header::likelihood).or_else(|| first.iter().find_map(of_vendor));
        let list = || Some(Header { line: 0, ..unwritten(vec!["email".to_owned()], top)? });
        found.or_else(|| list().filter(|_| is_plain_list))
    }

    /// Reads a row as a header. `rows` are the first rows below it, and `wrapper` is the vendor
    /// that the JSON around them belongs to.
    pub fn of(
        line: &Line,
        rows: &[Line],
        format: Format,
        wrapper: Option<&'static Vendor>,
        reading: &Reading,
    ) -> Option<Header> {
        let options = reading.options;
        let titles: Vec<_> = line.cells.iter().map(|title| normalize(title)).collect();
        let origin = origin(&Sample { titles: &titles, rows }, format, wrapper, reading);
        let meanings: Vec<_> = titles.iter().map(|title| meaning(title, origin, options)).collect();
        let mut best = HashMap::new();
        for (column, rank) in meanings.iter().flatten() {
            best.entry(*column).and_modify(|best| *best = Rank::min(*best, *rank)).or_insert(*rank);
        }
        let has_address = best.contains_key(&Column::Email) || best.contains_key(&Column::Login);
        let mut withholds_credentials = false;
        let columns = meanings.into_iter().map(|meaning| match meaning? {
            (column, rank) if best[&column] < rank && !column.is_mark() => None,
            (Column::Ignored, _) => None,
            (Column::Person, _) => (!has_address).then_some(Column::Email),
            // A hand-made list with hashes is refused instead, since its author wants them imported.
            (Column::PasswordHash, _) if !matches!(origin, Origin::Export(..)) => {
                Some(Column::PasswordHash)
            }
            (column, _) if column.is_credential() && !options.is_backend => {
                withholds_credentials = true;
                None
            }
            (column, _) => Some(column),
        });
        let columns: Vec<_> = line.cells.iter().cloned().zip(columns).collect();
        let read = columns
            .iter()
            .enumerate()
            .filter_map(|(at, (_, column))| Some((at, (*column)?)))
            .collect();
        let (line, full_width) = (line.number, line.width);
        let header =
            Header { line, full_width, format, origin, withholds_credentials, columns, read };
        (header.address_position().is_some() || !header.lists_people()).then_some(header)
    }

    pub fn table(&self) -> Table {
        match self.origin {
            Origin::Export(_, layout) => layout.table,
            _ => Table::Users,
        }
    }

    pub fn lists_people(&self) -> bool {
        matches!(self.table(), Table::Users | Table::Hashes)
    }

    pub fn likelihood(&self) -> (bool, usize, usize) {
        (self.line > 0, self.read.len(), self.width())
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn position(&self, wanted: Column) -> Option<usize> {
        self.read.iter().find(|(_, column)| *column == wanted).map(|(at, _)| *at)
    }

    pub fn address_position(&self) -> Option<usize> {
        self.position(Column::Email).or_else(|| self.position(Column::Login))
    }

    pub fn reads(&self, position: usize) -> bool {
        self.columns.get(position).is_some_and(|(_, column)| column.is_some())
    }

    /// Each title as the file writes it, and its column if it is read.
    pub fn columns(&self) -> impl Iterator<Item = (&str, Option<Column>)> {
        self.columns.iter().map(|(title, column)| (title.as_str(), *column))
    }

    pub fn is_repeated_in(&self, line: &Line) -> bool {
        line.cells.iter().eq(self.columns.iter().map(|(title, _)| title))
    }

    /// Fails if two columns have the same meaning.
    pub fn check(&self) -> Result<()> {
        let mut seen = HashMap::new();
        for (title, column) in self.columns() {
            let column = column.filter(|column| !column.is_mark() || self.read.len() > MAX_READ);
            if let Some(other) = column.and_then(|column| seen.insert(column, title)) {
                let line = self.line.max(1);
                return Err(unusable(message!("import-duplicate-columns", line, other, title)));
            }
        }
        Ok(())
    }
}

fn origin(
    sample: &Sample,
    format: Format,
    wrapper: Option<&'static Vendor>,
    reading: &Reading,
) -> Origin {
    let options = reading.options;
    let known = match options.from {
        Source::Plain => return Origin::Unknown,
        Source::Vendor(vendor) => Some(vendor),
        Source::Detected => wrapper,
    };
    if let Some(vendor) = known {
        return Origin::Export(vendor, vendor.layout_of(sample).unwrap_or(&vendor.layouts[0]));
    }
    let found = VENDORS.iter().find_map(|vendor| Some((*vendor, vendor.layout_of(sample)?)));
    let Some((vendor, layout)) = found else { return Origin::Unknown };
    let has = |wanted: &[Column]| {
        let mut usual = sample.titles.iter().filter_map(|title| look_up(SPELLINGS, title));
        usual.any(|(column, _)| wanted.contains(&column))
    };
    let names_spaces = has(&[Column::Org, Column::OrgName, Column::Project, Column::ProjectName]);
    let is_usable_as_list = format == Format::Cells
        && reading.file.is_none()
        && layout.table == Table::Users
        && has(&[Column::Email])
        && (options.has_space || names_spaces)
        && !(layout.is_no_plain_list)(sample);
    match vendor.kind {
        Kind::Accounts if is_usable_as_list => Origin::Resembles(vendor, layout),
        _ => Origin::Export(vendor, layout),
    }
}

fn meaning(title: &str, origin: Origin, options: &ReadOptions) -> Option<(Column, Rank)> {
    if let Some(column) = options.map.get(title) {
        return Some((column, Rank::Mapped));
    }
    let (of_vendor, is_of_people) = match origin {
        Origin::Unknown => (None, true),
        Origin::Export(_, layout) => {
            (look_up(layout.columns, title), matches!(layout.table, Table::Users | Table::Hashes))
        }
        Origin::Resembles(_, layout) => {
            (look_up(layout.columns, title).filter(|(column, _)| column.is_mark()), true)
        }
    };
    match of_vendor {
        Some((Column::Company, _)) => (!options.has_space).then_some((Column::Org, Rank::Usual)),
        Some((column, at)) => Some((column, Rank::OfVendor(at))),
        None if !is_of_people => None,
        None => look_up(SPELLINGS, title).map(|(column, _)| (column, Rank::Usual)).or_else(|| {
            look_up(OTHER_SPELLINGS, title).map(|(column, at)| (column, Rank::Other(at)))
        }),
    }
}
