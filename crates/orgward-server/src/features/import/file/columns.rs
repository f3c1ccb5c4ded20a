//! Finds the header, and what each column holds.

use orgward_platform::error::Result;
use orgward_platform::message;

use super::{Line, entry, unusable};

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Email,
    /// Used as the email column if the file has no other.
    Person,
    FullName,
    /// The full name, or the last name if the row also has a first name.
    Name,
    FirstName,
    LastName,
    Role,
    ExternalId,
    PasswordHash,
    Org,
    OrgName,
    Project,
    ProjectName,
    /// Written by Orgward's own export, and ignored on import.
    JoinedAt,
}

/// The accepted titles of each column, as normalized by [`loosely`].
#[rustfmt::skip]
const SPELLINGS: &[(Column, &[&str])] = &[
    (Column::Email, &[
        "email", "emails", "emailaddress", "emailaddresses", "mail", "mailaddress", "emailid", "useremail", "workemail",
        "primaryemail", "emailaddressrequired", "emailadresse", "mailadresse", "emailadres", "courriel", "adresseemail",
        "adressemail", "correo", "correoelectronico", "epost", "eposta",
    ]),
    (Column::Person, &["user", "username", "userprincipalname", "login", "member", "person", "contact", "address"]),
    (Column::FullName, &["fullname", "displayname", "membername", "anzeigename", "nomcomplet", "nombrecompleto"]),
    (Column::Name, &["name", "nom", "nombre", "nome", "naam"]),
    (Column::FirstName, &["firstname", "firstnamerequired", "givenname", "first", "forename", "vorname", "prenom", "voornaam"]),
    (Column::LastName, &[
        "lastname", "lastnamerequired", "familyname", "last", "surname", "nachname", "nomdefamille", "apellido", "apellidos",
        "cognome", "achternaam",
    ]),
    (Column::Role, &["role", "roles", "rolename", "userrole", "memberrole", "accesslevel", "rolle", "rol", "ruolo"]),
    (Column::ExternalId, &["externalid", "userexternalid"]),
    (Column::PasswordHash, &["passwordhash", "passworddigest", "hashedpassword", "encryptedpassword"]),
    (Column::Org, &["org", "orgid", "organization", "organisation", "organizationid", "organisationid"]),
    (Column::OrgName, &["orgname", "organizationname", "organisationname"]),
    (Column::Project, &["project", "projectid"]),
    (Column::ProjectName, &["projectname"]),
    (Column::JoinedAt, &["joinedat"]),
];

/// Normalizes text for comparison by dropping case, accents, spaces and punctuation.
pub fn normalize(text: &str) -> String {
    slug::slugify(text).replace('-', "")
}

pub struct Header {
    /// The header's line number, or 0 for a plain list of addresses, which needs no header.
    pub line: u32,
    /// The number of columns, including trailing blank titles.
    pub full_width: usize,
    columns: Vec<(String, Option<Column>)>,
}

impl Header {
    /// Picks, among the file's first rows, the row that looks most like a header.
    pub fn find(first: &[Line]) -> Option<Header> {
        let found = first.iter().rev().filter_map(Header::of).max_by_key(Header::likelihood);
        let is_plain_list = first.iter().all(|line| line.cells.len() == 1)
            && entry::mailbox(&first.first()?.cells[0]).is_ok();
        found.or(is_plain_list.then(|| Header {
            line: 0,
            full_width: 1,
            columns: vec![("email".to_owned(), Some(Column::Email))],
        }))
    }

    fn of(line: &Line) -> Option<Header> {
        let known = |title: &str| {
            let title = normalize(title);
            SPELLINGS
                .iter()
                .find(|(_, spellings)| spellings.contains(&&*title))
                .map(|(column, _)| *column)
        };
        let mut columns: Vec<_> =
            line.cells.iter().map(|title| (title.clone(), known(title))).collect();
        let has_email = columns.iter().any(|(_, column)| *column == Some(Column::Email));
        for (_, column) in columns.iter_mut().filter(|(_, column)| *column == Some(Column::Person))
        {
            *column = (!has_email).then_some(Column::Email);
        }
        let header = Header { line: line.number, full_width: line.width, columns };
        (header.position(Column::Email).is_some()
            && !line.cells.iter().any(|cell| cell.contains('@')))
        .then_some(header)
    }

    pub fn likelihood(&self) -> (bool, usize, usize) {
        (
            self.line > 0,
            self.columns.iter().filter(|(_, column)| column.is_some()).count(),
            self.width(),
        )
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn position(&self, wanted: Column) -> Option<usize> {
        self.columns.iter().position(|(_, column)| *column == Some(wanted))
    }

    pub fn reads(&self, position: usize) -> bool {
        self.columns.get(position).is_some_and(|(_, column)| column.is_some())
    }

    /// Returns `None` if the cell is blank or missing.
    pub fn cell<'l>(&self, line: &'l Line, column: Column) -> Option<&'l str> {
        line.cells.get(self.position(column)?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn is_repeated_in(&self, line: &Line) -> bool {
        line.cells.iter().eq(self.columns.iter().map(|(title, _)| title))
    }

    /// Fails if two columns have the same meaning. Otherwise returns a note on any ignored columns.
    pub fn check(&self) -> Result<Vec<String>> {
        let mut ignored = Vec::new();
        for (at, (title, column)) in self.columns.iter().enumerate() {
            match column.and_then(|column| self.position(column)) {
                Some(first) if first < at => {
                    let (other, line) = (&self.columns[first].0, self.line);
                    return Err(unusable(message!("import-duplicate-columns", line, other, title)));
                }
                None if !title.is_empty() => {
                    ignored.push(title.chars().take(50).collect::<String>())
                }
                _ => {}
            }
        }
        ignored.truncate(50);
        Ok(Vec::from_iter(
            (!ignored.is_empty())
                .then(|| format!("These columns were left out: `{}`.", ignored.join("`, `"))),
        ))
    }
}
