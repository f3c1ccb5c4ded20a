//! Collects the rows of every table of an import.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;

use super::columns::{Column, normalize};
use super::entry::{self, Entry, LeftOut, Moved, Position};
use super::header::{Format, Header, Origin};
use super::marks::{self, State};
use super::options::ReadOptions;
use super::row::{Row, about_field};
use super::vendors::{Kind, Table, Vendor};
use super::{Line, Roster, unusable};

/// For each kind of table.
const MAX_ROWS: usize = 100_000;
const MAX_NOTES: usize = 50;

pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    /// The name of the file that is being read, if there are several.
    pub file: Option<Arc<str>>,
    pub roster: Roster,
    /// The entries of a table that has only hashes.
    pub hashes: Vec<Entry>,
    /// The rows of the tables that refer to users by id.
    pub related: Vec<(Table, Position, Row)>,
    /// The ids of the users who were left out.
    pub absent: BTreeSet<String>,
    /// The kind of provider behind each name that the vendor's operator gave one.
    pub providers: HashMap<String, String>,
    counts: HashMap<Table, usize>,
    titles_mapped: BTreeSet<String>,
}

pub fn too_many_rows() -> Error {
    Error::new(Code::TooLarge, message!("import-too-many-rows"))
}

impl Reading<'_> {
    pub fn new(options: &ReadOptions) -> Reading<'_> {
        Reading {
            options,
            file: None,
            roster: Roster::default(),
            hashes: Vec::new(),
            related: Vec::new(),
            absent: BTreeSet::new(),
            providers: HashMap::new(),
            counts: HashMap::new(),
            titles_mapped: BTreeSet::new(),
        }
    }

    pub fn note(&mut self, note: Message) {
        let (notes, note) = (&mut self.roster.notes, note.to_string());
        if notes.len() < MAX_NOTES && !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Fails if what was read as a whole can't be what the caller meant.
    pub fn check(&self) -> Result<()> {
        if let Some(title) = self.options.map.titles().find(|t| !self.titles_mapped.contains(*t)) {
            return Err(Error::invalid("map", message!("import-map-no-column", title)));
        }
        match [Table::Users, Table::Hashes].iter().any(|table| self.counts.contains_key(table)) {
            true => Ok(()),
            false => Err(unusable(message!("import-no-users"))),
        }
    }

    pub fn table(
        &mut self,
        header: &Header,
        lines: impl Iterator<Item = Result<Line>>,
    ) -> Result<()> {
        self.begin(header)?;
        let (mut above, mut usual_width) = (None, None);
        for line in lines {
            let line = line?;
            if line.number < header.line
                && line.cells.iter().any(|cell| entry::mailbox(cell).is_ok())
            {
                if let Some(first) = above.replace(line.number) {
                    let line = header.line;
                    return Err(unusable(message!("import-row-above-header", first, line)));
                }
                self.note(message!("import-note-above-header", line = line.number));
            }
            // A file that was concatenated from several lists may repeat the header.
            if line.number <= header.line || header.is_repeated_in(&line) {
                continue;
            }
            let count = self.counts.entry(header.table()).or_default();
            *count += 1;
            if *count > MAX_ROWS {
                return Err(too_many_rows());
            }
            // Some programs end every row with a separator.
            let has_extra_cells = line.cells.len() > header.width();
            let width = *usual_width.get_or_insert(if has_extra_cells { 0 } else { line.width });
            let at = Position { file: self.file.clone(), line: line.number };
            let mut row = Row::new(header, &line);
            let read = match has_extra_cells || line.width > width.max(header.full_width) {
                true => Err(message!("import-row-too-wide")),
                false => self.row(header, &at, &mut row),
            };
            match read {
                Ok(()) => {}
                Err(problem) if problem.key == "import-firebase-parameters" => {
                    return Err(unusable(problem));
                }
                Err(problem) if header.lists_people() => {
                    let left_out = self.left_out(header, at, &row, problem);
                    self.roster.unreadable.push(left_out);
                }
                Err(problem) => {
                    row.problem = Some(problem);
                    self.related.push((header.table(), at, row));
                }
            }
        }
        Ok(())
    }

    fn begin(&mut self, header: &Header) -> Result<()> {
        header.check()?;
        self.counts.entry(header.table()).or_default();
        match header.origin {
            Origin::Export(vendor, _) => self.take_for(vendor)?,
            Origin::Resembles(vendor, _) if self.options.is_backend => {
                self.note(message!("import-note-resembles", vendor = vendor.name, id = vendor.id));
            }
            Origin::Resembles(vendor, _) => self.take_for(vendor)?,
            Origin::Unknown => {}
        }
        if header.withholds_credentials {
            self.note(message!("import-note-credentials-withheld"));
        }
        let titles = header.columns().map(|(title, _)| normalize(title));
        self.titles_mapped.extend(titles.filter(|title| self.options.map.get(title).is_some()));
        let ignored =
            header.columns().filter(|(title, column)| column.is_none() && !title.is_empty());
        let ignored: Vec<String> =
            ignored.take(50).map(|(title, _)| title.chars().take(50).collect()).collect();
        if !ignored.is_empty() {
            self.note(message!("import-note-columns", titles = ignored.join("`, `")));
        }
        Ok(())
    }

    fn take_for(&mut self, vendor: &'static Vendor) -> Result<()> {
        match self.roster.vendor.replace(vendor) {
            Some(other) if other.id != vendor.id => Err(unusable(message!(
                "import-several-vendors",
                one = other.name,
                other = vendor.name
            ))),
            _ => {
                self.note(message!("import-note-vendor", vendor = vendor.name));
                Ok(())
            }
        }
    }

    fn row(&mut self, header: &Header, at: &Position, row: &mut Row) -> Result<(), Message> {
        let options = self.options;
        if let Some(word) = row.null_word.take() {
            self.note(message!("import-note-null", word));
        }
        let (mut moves, mut may_have_other_ids) = (options.map.moves_accounts(), false);
        if let Origin::Export(vendor, layout) = header.origin {
            (layout.prepare)(row, options)?;
            moves |= vendor.kind == Kind::Accounts;
            may_have_other_ids = vendor.has_table(Table::Hashes);
        }
        if !header.lists_people() {
            self.related.push((header.table(), at.clone(), std::mem::take(row)));
            return Ok(());
        }
        let moves = moves && options.is_backend;
        let is_strict = moves || !matches!(header.origin, Origin::Unknown);
        let state = marks::state(row, is_strict, options.now)?;
        if let Some(word) = row.all(Column::Status).find(|word| marks::status(word).is_none()) {
            self.note(message!(
                "import-note-status",
                word = String::from_iter(word.chars().take(20))
            ));
        }
        let skipped = match state {
            State::Disabled if !moves => Some(message!("import-skipped-disabled")),
            State::Deleted => Some(message!("import-skipped-deleted")),
            State::Bot => Some(message!("import-skipped-bot")),
            State::Active | State::Disabled => None,
        };
        if let Some(reason) = skipped {
            let left_out = self.left_out(header, at.clone(), row, reason);
            self.roster.skipped.push(left_out);
            return Ok(());
        }
        if header.format == Format::Json {
            check_is_flat(row)?;
        }
        let is_disabled = state == State::Disabled;
        let moved = Moved { is_disabled, may_have_other_ids, ..Moved::default() };
        let mut entry = Entry::read(at.clone(), row, moves.then_some(moved))?;
        if is_disabled && row.get(Column::BannedUntil).is_some() {
            entry.warn(message!("import-ban-has-no-end"));
        }
        match header.table() {
            Table::Hashes => self.hashes.push(entry),
            _ => self.roster.entries.push(entry),
        }
        Ok(())
    }

    fn left_out(&mut self, header: &Header, at: Position, row: &Row, reason: Message) -> LeftOut {
        self.absent.extend(row.get(Column::ExternalId).map(str::to_owned));
        // If the cells have shifted, a secret may stand where the address should.
        let has_secrets = header.read.iter().any(|(_, column)| column.is_credential());
        let email = entry::address(row).filter(|text| text.contains('@') || !has_secrets);
        let email = email.map(|text| text.chars().take(254).collect());
        LeftOut { at, email, reason: reason.to_string() }
    }
}

/// Fails if JSON has an object or a list where a name or an id belongs.
fn check_is_flat(row: &Row) -> Result<(), Message> {
    use Column::*;
    for column in
        [FullName, Name, FirstName, LastName, ExternalId, Org, OrgName, Project, ProjectName]
    {
        if row.json("", column).is_ok_and(|value| value.is_object() || value.is_array()) {
            let field = if column == ExternalId { "external_id" } else { "name" };
            return Err(about_field(field)(message!("import-cell-nested")));
        }
    }
    Ok(())
}
