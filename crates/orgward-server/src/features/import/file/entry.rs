//! Parses the cells of one row into an entry for one person.

use std::sync::Arc;

use orgward_platform::fields::{Email, ExternalId, Name};
use orgward_platform::message::Message;
use orgward_platform::secret::Secret;
use orgward_platform::{message, passwords};
use unicode_normalization::UnicodeNormalization;

use super::columns::Column;
use super::row::{Identity, Row, about_field};
use super::{marks, repair};

/// RFC 4226 asks for 16 bytes, but many systems have issued secrets of 10.
const TOTP_BYTES: std::ops::RangeInclusive<usize> = 10..=128;
const MAX_IDENTITIES: usize = 20;

/// Where a row is.
#[derive(Clone)]
pub struct Position {
    /// The file's name, if there are several files.
    pub file: Option<Arc<str>>,
    pub line: u32,
}

#[derive(Clone)]
pub struct Entry {
    pub at: Position,
    pub email: Email,
    pub name: Option<Name>,
    pub role: Option<String>,
    pub external_id: Option<ExternalId>,
    pub password_hash: Option<Secret>,
    pub org: Option<Named>,
    pub project: Option<Named>,
    /// Set if the backend moves the account here from another system.
    pub moved: Option<Moved>,
    /// What can't be imported, though the rest of the row can.
    pub warnings: Vec<Message>,
}

/// What an account brings along from another system.
#[derive(Clone, Default)]
pub struct Moved {
    /// `None` if the other system has no such mark.
    pub is_verified: Option<bool>,
    pub is_disabled: bool,
    pub totp: Option<Vec<u8>>,
    pub identities: Vec<Identity>,
    /// Whether the other system gives a person another id for each way of signing in.
    pub may_have_other_ids: bool,
}

/// A space that a row refers to, with the name to give it if it has to be created.
#[derive(Clone)]
pub struct Named {
    pub id: ExternalId,
    pub name: Option<Name>,
}

/// A row that is not imported.
pub struct LeftOut {
    pub at: Position,
    pub email: Option<String>,
    pub reason: String,
}

impl Entry {
    pub(super) fn read(at: Position, row: &Row, moved: Option<Moved>) -> Result<Entry, Message> {
        let cell = |column| row.get(column).map(str::to_owned);
        let (email, named) = mailbox(address(row).ok_or(message!("import-row-no-address"))?)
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
                None if name.is_some() && row.has(id) => {
                    Err(about_field(field)(message!("import-row-no-id")))
                }
                id => Ok(id
                    .or_else(|| name.as_deref()?.to_owned().try_into().ok())
                    .map(|id| Named { id, name })),
            }
        };
        let mut entry = Entry {
            at,
            email,
            name: checked("name", name.map(spaced))?,
            role: role(row)?,
            external_id: id("external_id", row.get(Column::ExternalId))?,
            password_hash: None,
            org: space("org", [Column::Org, Column::OrgName])?,
            project: space("project", [Column::Project, Column::ProjectName])?,
            moved,
            warnings: Vec::new(),
        };
        if let Some(moved) = entry.moved.as_mut().filter(|_| row.has(Column::Verified)) {
            let mark = row.get(Column::Verified).unwrap_or("false");
            moved.is_verified = Some(marks::required_flag("email_verified", mark)?);
        }
        entry.add_credentials(row).map(|()| entry)
    }

    /// Adds the credentials in the user's own row, or in a row of another table.
    pub(super) fn add_credentials(&mut self, row: &Row) -> Result<(), Message> {
        if let Some(hash) = row.get(Column::PasswordHash) {
            passwords::check_imported_hash(hash).map_err(about_field("password_hash"))?;
            if self.password_hash.as_ref().is_some_and(|other| other.expose() != hash) {
                return Err(message!("import-several-passwords"));
            }
            self.password_hash = Some(hash.to_owned().into());
        }
        let Some(moved) = &mut self.moved else { return Ok(()) };
        let mut warnings = row.warnings.clone();
        match row.get(Column::Totp) {
            Some(_) if moved.totp.is_some() => warnings.push(message!("import-several-totp")),
            Some(secret) => moved.totp = Some(totp_secret(secret)?),
            None => {}
        }
        for identity in &row.identities {
            if moved.identities.len() == MAX_IDENTITIES || identity.subject.len() > 255 {
                return Err(message!("import-too-many-identities", most = MAX_IDENTITIES));
            }
            if !moved.identities.contains(identity) {
                let provider = identity.provider.chars().take(50).collect();
                moved.identities.push(Identity { provider, ..identity.clone() });
            }
        }
        warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    pub fn warn(&mut self, warning: Message) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn is_verified(&self) -> bool {
        self.moved.as_ref().is_some_and(|moved| moved.is_verified == Some(true))
    }

    pub(super) fn left_out(&self, reason: Message) -> LeftOut {
        let email = Some(self.email.to_string());
        LeftOut { at: self.at.clone(), email, reason: reason.to_string() }
    }
}

/// The row's email, or else its sign-in name if that is an address. Entra ID makes up such a name
/// for each guest, and it has no mailbox.
pub(super) fn address(row: &Row) -> Option<&str> {
    let is_address = |name: &&str| name.contains('@') && !name.to_uppercase().contains("#EXT#");
    row.get(Column::Email).or_else(|| row.get(Column::Login).filter(is_address))
}

pub(super) fn role(row: &Row) -> Result<Option<String>, Message> {
    let role = checked::<Name>("role", row.get(Column::Role).map(str::to_owned))?;
    Ok(role.map(|role| role.to_string()))
}

pub(super) fn id(field: &str, text: Option<&str>) -> Result<Option<ExternalId>, Message> {
    if text.is_some_and(repair::is_reformatted_id) {
        return Err(about_field(field)(message!("import-cell-mangled")));
    }
    checked(field, text.map(str::to_owned))
}

fn totp_secret(text: &str) -> Result<Vec<u8>, Message> {
    let base32 = text.replace([' ', '='], "").to_uppercase();
    let secret = totp_rs::Secret::try_from_base32(base32).map(|secret| secret.as_bytes().to_vec());
    let secret = secret.ok().filter(|secret| TOTP_BYTES.contains(&secret.len()));
    let mut secret =
        secret.ok_or_else(|| about_field("totp_secret")(message!("import-totp-unreadable")))?;
    // HMAC fills a short key up with zeros itself, so the codes stay the same.
    secret.resize(secret.len().max(16), 0);
    Ok(secret)
}

pub(super) fn checked<T: TryFrom<String, Error = Message>>(
    field: &str,
    text: Option<String>,
) -> Result<Option<T>, Message> {
    if text.as_deref().is_some_and(repair::is_mangled) {
        return Err(about_field(field)(message!("import-cell-mangled")));
    }
    text.map(T::try_from).transpose().map_err(about_field(field))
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
