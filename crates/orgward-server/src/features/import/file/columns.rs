//! What a column can hold, and the titles that it has in any file.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    Email,
    /// Used as the email column if the file has no other.
    Person,
    /// A sign-in name, which is used in a row that has no email if it is an address.
    Login,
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
    /// A directory's name for someone's employer. It counts as `Org` only if nothing else could.
    Company,
    Ignored,
    Verified,
    /// In base32.
    Totp,
    Enabled,
    Disabled,
    /// A word such as "Active" or "Deactivated".
    Status,
    BannedUntil,
    DeletedAt,
    Bot,
    /// In a table that adds to the users, the id of the user.
    UserId,
    Provider,
    /// A user's id at `Provider`.
    Subject,
    /// Something that only one vendor has.
    Other(&'static str),
    /// The same, but it holds credentials, which only the backend may import.
    Credential(&'static str),
}

impl Column {
    /// Whether it says that a person may not sign in. A file can have several such columns.
    pub fn is_mark(self) -> bool {
        use Column::*;
        matches!(self, Enabled | Disabled | Status | BannedUntil | DeletedAt | Bot)
    }

    pub fn is_credential(self) -> bool {
        matches!(self, Column::PasswordHash | Column::Totp | Column::Credential(_))
    }
}

pub type Titles = &'static [(Column, &'static [&'static str])];

/// The accepted titles of each column, as normalized by [`normalize`].
#[rustfmt::skip]
pub const SPELLINGS: Titles = &[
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

/// Titles that give way to those of `SPELLINGS`, so that a file with both isn't ambiguous.
#[rustfmt::skip]
pub const OTHER_SPELLINGS: Titles = &[
    (Column::Email, &["primaryemailaddress", "memberemail", "useremailaddress", "businessemail", "primarysmtpaddress"]),
    (Column::Enabled, &["enabled", "isenabled", "accountenabled", "active", "isactive"]),
    (Column::Disabled, &["disabled", "isdisabled", "suspended", "deactivated", "blocked"]),
    (Column::Status, &["status", "userstatus", "accountstatus", "memberstatus"]),
];

/// The column of a normalized title, and the title's place among that column's titles.
pub fn look_up(titles: Titles, title: &str) -> Option<(Column, usize)> {
    titles.iter().find_map(|(column, spellings)| {
        Some((*column, spellings.iter().position(|spelling| *spelling == title)?))
    })
}
