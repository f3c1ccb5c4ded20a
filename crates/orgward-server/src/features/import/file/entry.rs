//! Parses the cells of one row into an entry for one person.

use orgward_platform::download::unescape_formulas;
use orgward_platform::error::Error;
use orgward_platform::fields::{Email, ExternalId, Name};
use orgward_platform::message::Message;
use orgward_platform::secret::Secret;
use orgward_platform::{message, passwords};
use unicode_normalization::UnicodeNormalization;

use super::Line;
use super::columns::{Column, Header};

#[derive(Clone)]
pub struct Entry {
    pub line: u32,
    pub email: Email,
    pub name: Option<Name>,
    pub role: Option<String>,
    pub external_id: Option<ExternalId>,
    pub password_hash: Option<Secret>,
    pub org: Option<Named>,
    pub project: Option<Named>,
}

/// A space that a row refers to, with the name to give it if it has to be created.
#[derive(Clone)]
pub struct Named {
    pub id: ExternalId,
    pub name: Option<Name>,
}

pub struct Unreadable {
    pub line: u32,
    pub email: Option<String>,
    pub problem: String,
}

impl Unreadable {
    pub(super) fn new(header: &Header, line: &Line, problem: String) -> Unreadable {
        let email = header.cell(line, Column::Email).map(|cell| cell.chars().take(254).collect());
        Unreadable { line: line.number, email, problem }
    }
}

impl Entry {
    pub(super) fn read(header: &Header, line: &Line) -> Result<Entry, Message> {
        let cell = |column| header.cell(line, column).map(unescape_formulas);
        let (email, named) =
            mailbox(&cell(Column::Email).ok_or(message!("import-row-no-address"))?)
                .map_err(about_field("email"))?;
        let name =
            match [Column::FullName, Column::FirstName, Column::LastName, Column::Name].map(cell) {
                [Some(full), ..] => Some(full),
                [_, Some(first), Some(last), _] => Some(format!("{first} {last}")),
                [_, Some(first), None, Some(name)] if !name.contains(&first) => {
                    Some(format!("{first} {name}"))
                }
                [_, first, last, name] => name.or(first).or(last).or(named),
            };
        let space = |field, [id, name]: [Column; 2]| {
            let name: Option<Name> = checked(field, cell(name).map(spaced))?;
            match checked(field, cell(id))? {
                None if name.is_some() && header.position(id).is_some() => {
                    Err(about_field(field)(message!("import-row-no-id")))
                }
                id => Ok(id
                    .or_else(|| name.as_deref()?.to_owned().try_into().ok())
                    .map(|id| Named { id, name })),
            }
        };
        let hash = cell(Column::PasswordHash);
        hash.as_deref()
            .map_or(Ok(()), passwords::check_imported_hash)
            .map_err(about_field("password_hash"))?;
        Ok(Entry {
            line: line.number,
            email,
            name: checked("name", name.map(spaced))?,
            role: checked::<Name>("role", cell(Column::Role))?.map(|role| role.to_string()),
            external_id: checked("external_id", cell(Column::ExternalId))?,
            password_hash: hash.map(Secret::from),
            org: space("org", [Column::Org, Column::OrgName])?,
            project: space("project", [Column::Project, Column::ProjectName])?,
        })
    }
}

fn about_field(field: &str) -> impl Fn(Message) -> Message {
    move |problem| Error::invalid(field, problem).detail()
}

fn checked<T: TryFrom<String, Error = Message>>(
    field: &str,
    text: Option<String>,
) -> Result<Option<T>, Message> {
    if text.as_deref().is_some_and(is_mangled) {
        return Err(about_field(field)(message!("import-cell-mangled")));
    }
    text.map(T::try_from).transpose().map_err(about_field(field))
}

/// Whether a spreadsheet has damaged the text: it is an error value such as `#N/A`, a long number
/// rounded to scientific notation, or contains a Unicode replacement character.
fn is_mangled(text: &str) -> bool {
    let is_error = text.starts_with('#') && (text.ends_with(['!', '?']) || text == "#N/A");
    is_error
        || text.contains('\u{fffd}')
        || text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok()
}

fn spaced(text: String) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// Parses `address` or `Name <address>`, and returns the address and the name, if any.
pub(super) fn mailbox(cell: &str) -> Result<(Email, Option<String>), Message> {
    let (name, address) =
        cell.trim().strip_suffix('>').and_then(|cell| cell.rsplit_once('<')).unwrap_or(("", cell));
    if address.split([' ', ',', ';']).filter(|word| word.contains('@')).count() > 1
        || name.contains('<')
    {
        return Err(message!("import-several-addresses"));
    }
    let address = address.trim().to_lowercase();
    let name = name.trim().trim_matches('"');
    Ok((
        address.trim_start_matches("mailto:").to_owned().try_into()?,
        (!name.is_empty()).then(|| name.to_owned()),
    ))
}
