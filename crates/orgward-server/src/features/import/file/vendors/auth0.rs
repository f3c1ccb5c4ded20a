//! Auth0 exports profiles as NDJSON or CSV, and its support sends the hashes as NDJSON.

use orgward_platform::message;
use orgward_platform::message::Message;

use super::{Kind, Layout, Sample, Table, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::{Row, text_of};

const IDENTITIES: Column = Column::Credential("identities");
const FACTORS: Column = Column::Other("multifactor");
const OBJECT_ID: Column = Column::Other("_id");
const OWN_ID: Column = Column::Other("alt_id");
const IDENTIFIERS: Column = Column::Other("identifiers");
const CUSTOM_HASH: Column = Column::Credential("custom_password_hash");

/// What the ids of users start with, before a bar.
const STRATEGIES: [&str; 14] = [
    "auth0",
    "google-oauth2",
    "google-apps",
    "github",
    "windowslive",
    "waad",
    "samlp",
    "oidc",
    "oauth2",
    "apple",
    "facebook",
    "linkedin",
    "email",
    "sms",
];

pub const VENDOR: Vendor = Vendor {
    id: "auth0",
    name: "Auth0",
    kind: Kind::Accounts,
    layouts: &[
        Layout {
            recognizes: has_own_ids,
            is_no_plain_list: |sample| sample.cells("email").any(|cell| cell.starts_with('\'')),
            columns: &[
                (Column::ExternalId, &["userid", "id"]),
                (Column::FullName, &["name"]),
                (Column::Verified, &["emailverified"]),
                (IDENTITIES, &["identities"]),
                (FACTORS, &["multifactor"]),
            ],
            prepare: profile,
            ..USERS
        },
        Layout {
            table: Table::Hashes,
            recognizes: |sample| {
                sample.has(&["id", "connection"])
                    && sample.cells("id").any(|cell| cell.contains("$oid"))
                    || sample.has(&["id", "passwordhash", "connection", "tenant"])
            },
            columns: &[
                (OBJECT_ID, &["id"]),
                (OWN_ID, &["altid"]),
                (IDENTIFIERS, &["identifiers"]),
                (CUSTOM_HASH, &["custompasswordhash"]),
                (Column::Verified, &["emailverified"]),
                // Gives the table a column for addresses even if they are all in `identifiers`.
                (Column::Login, &["username", "connection"]),
            ],
            prepare: hash,
            ..USERS
        },
    ],
};

fn has_own_ids(sample: &Sample) -> bool {
    sample.cells("userid").chain(sample.cells("id")).any(|id| {
        id.trim_start_matches('\'')
            .split_once('|')
            .is_some_and(|(start, _)| STRATEGIES.contains(&start))
    })
}

fn profile(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    // Auth0 names a user after their address until they give a name.
    let [name, email] =
        [Column::FullName, Column::Email].map(|column| row.get(column).map(str::to_lowercase));
    if name == email {
        row.set(Column::FullName, "");
    }
    let id = row.get(Column::ExternalId).unwrap_or_default().to_owned();
    if let Some((provider, subject)) = id.split_once('|') {
        row.link(provider, subject);
    }
    for identity in row.list("identities", IDENTITIES)? {
        row.link(&text_of(&identity["provider"]), &text_of(&identity["user_id"]));
    }
    if row.get(FACTORS).is_some_and(|factors| factors != "[]") {
        row.warnings.push(message!("import-second-factor-left-out"));
    }
    Ok(())
}

fn hash(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    let made = match row.json("_id", OBJECT_ID) {
        Ok(id) if id.is_object() => text_of(&id["$oid"]),
        _ => row.get(OBJECT_ID).unwrap_or_default().to_owned(),
    };
    let id = row.get(OWN_ID).unwrap_or(&made).trim_start_matches("auth0|").to_owned();
    if !id.is_empty() {
        row.fill(Column::ExternalId, format!("auth0|{id}"));
    }
    let identifiers = row.list("identifiers", IDENTIFIERS)?;
    let email = identifiers.iter().find(|identifier| identifier["type"] == "email");
    if let Some(email) = email.filter(|_| row.get(Column::Email).is_none()) {
        row.set(Column::Email, text_of(&email["value"]));
        row.set(Column::Verified, text_of(&email["verified"]));
    }
    if row.get(CUSTOM_HASH).is_some() && row.get(Column::PasswordHash).is_none() {
        return Err(message!("import-hasher-unknown", hasher = "custom_password_hash"));
    }
    Ok(())
}
