//! `firebase auth:export` writes JSON, or CSV with no header.

use orgward_platform::message;
use orgward_platform::message::Message;

use super::{Kind, Layout, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::{Row, about_field, text_of};
use crate::features::import::file::{Line, marks};

const SALT: Column = Column::Credential("salt");
const PROVIDERS: Column = Column::Credential("providerUserInfo");
/// The columns of the CSV file that hold the user's id at a provider.
const IDS: [(&str, Column); 4] = [
    ("google.com", Column::Credential("googleId")),
    ("facebook.com", Column::Credential("facebookId")),
    ("twitter.com", Column::Credential("twitterId")),
    ("github.com", Column::Credential("githubId")),
];
const CREATED_AT: Column = Column::Other("createdAt");

#[rustfmt::skip]
const CSV_TITLES: [&str; 28] = [
    "localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl",
    "googleId", "", "", "", "facebookId", "", "", "", "twitterId", "", "", "", "githubId", "", "", "",
    "createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes",
];
/// Custom attributes are JSON without quotation marks around it, so they spill over this many cells.
const SPILL: usize = 300;

pub const VENDOR: Vendor = Vendor {
    id: "firebase",
    name: "Firebase",
    kind: Kind::Accounts,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has(&["localid"])
                && sample.has_any(&["emailverified", "salt", "provideruserinfo"])
        },
        is_no_plain_list: |sample| sample.has(&["salt"]),
        columns: &[
            (Column::ExternalId, &["localid", "uid"]),
            (Column::Verified, &["emailverified"]),
            (SALT, &["salt", "passwordsalt"]),
            (PROVIDERS, &["provideruserinfo"]),
            (IDS[0].1, &["googleid"]),
            (IDS[1].1, &["facebookid"]),
            (IDS[2].1, &["twitterid"]),
            (IDS[3].1, &["githubid"]),
            (CREATED_AT, &["createdat"]),
        ],
        prepare,
        ..USERS
    }],
};

/// The titles of the columns, if the line is one of Firebase's CSV file.
pub fn unwritten_titles(line: &Line) -> Option<Vec<String>> {
    let [_, email, is_verified, ..] = &line.cells[..] else { return None };
    let fits = line.width >= 24
        && (email.is_empty() || email.contains('@'))
        && marks::flag(is_verified).is_some();
    fits.then(|| CSV_TITLES.into_iter().chain([""; SPILL]).map(str::to_owned).collect())
}

fn prepare(row: &mut Row, options: &ReadOptions) -> Result<(), Message> {
    // A comma in a picture's URL isn't quoted either, and would move `disabled` to another column.
    // The rest of the URL then stands in the next cell, where a number belongs.
    let is_number =
        |text: &str| text.chars().all(|letter| letter.is_ascii_digit() || ".,E+".contains(letter));
    let mut numbers = IDS.iter().map(|(_, column)| *column).chain([CREATED_AT]);
    if row.has(IDS[0].1) && !numbers.all(|column| row.get(column).is_none_or(is_number)) {
        return Err(message!("import-row-shifted"));
    }
    for provider in row.list("providerUserInfo", PROVIDERS)? {
        row.link(&text_of(&provider["providerId"]), &text_of(&provider["rawId"]));
    }
    for (provider, column) in IDS {
        if let Some(subject) = row.get(column).map(str::to_owned) {
            row.link(provider, &subject);
        }
    }
    if let Some(hash) = row.get(Column::PasswordHash) {
        let parameters = options.firebase.as_ref().ok_or(message!("import-firebase-parameters"))?;
        let hash = parameters.hash(row.get(SALT).unwrap_or_default(), hash);
        row.set(Column::PasswordHash, hash.map_err(about_field("passwordHash"))?);
    }
    Ok(())
}
