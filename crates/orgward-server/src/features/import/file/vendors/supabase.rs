//! Supabase's tables `auth.users`, `auth.identities` and `auth.mfa_factors`.

use orgward_platform::message;
use orgward_platform::message::Message;

use super::{Kind, Layout, Table, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::{Row, about_field};

const CONFIRMED_AT: Column = Column::Other("email_confirmed_at");
const METADATA: Column = Column::Other("raw_user_meta_data");
const FACTOR_TYPE: Column = Column::Other("factor_type");
const FACTOR_STATUS: Column = Column::Other("status");

pub const VENDOR: Vendor = Vendor {
    id: "supabase",
    name: "Supabase",
    kind: Kind::Accounts,
    layouts: &[
        Layout {
            recognizes: |sample| {
                sample.has_any(&["emailconfirmedat", "rawusermetadata", "banneduntil"])
                    && sample.has(&["id"])
                    || sample.has(&["aud", "encryptedpassword"])
            },
            is_no_plain_list: |sample| {
                sample.cells("role").any(|role| role.eq_ignore_ascii_case("authenticated"))
            },
            columns: &[
                (Column::ExternalId, &["id"]),
                // This is the role in PostgreSQL.
                (Column::Ignored, &["role"]),
                (Column::BannedUntil, &["banneduntil"]),
                (Column::DeletedAt, &["deletedat"]),
                (CONFIRMED_AT, &["emailconfirmedat"]),
                (METADATA, &["rawusermetadata"]),
            ],
            prepare: user,
            ..USERS
        },
        Layout {
            table: Table::Credentials,
            recognizes: |sample| {
                sample.has(&["userid", "provider", "identitydata"])
                    || sample.has(&["userid", "provider", "providerid"]) && !sample.has_addresses()
            },
            columns: &[
                (Column::UserId, &["userid"]),
                (Column::Provider, &["provider"]),
                (Column::Subject, &["providerid", "id"]),
            ],
            prepare: |row, _| {
                row.link_own_columns();
                Ok(())
            },
            ..USERS
        },
        Layout {
            table: Table::Credentials,
            recognizes: |sample| sample.has(&["userid", "factortype", "status", "secret"]),
            columns: &[
                (Column::UserId, &["userid"]),
                (Column::Totp, &["secret"]),
                (FACTOR_TYPE, &["factortype"]),
                (FACTOR_STATUS, &["status"]),
            ],
            prepare: factor,
            ..USERS
        },
    ],
};

/// Users can write their own metadata, so only the name is taken from it, and no identity.
fn user(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    if row.has(CONFIRMED_AT) {
        let time = row.get(CONFIRMED_AT);
        if time.is_some_and(|time| !time.contains(|letter: char| letter.is_ascii_digit())) {
            return Err(about_field("email_confirmed_at")(message!("import-cell-not-time")));
        }
        row.fill(Column::Verified, time.is_some());
    }
    let metadata = row.json("raw_user_meta_data", METADATA)?;
    let found = |keys: &[&str]| {
        keys.iter().find_map(|key| metadata[key].as_str()).unwrap_or_default().trim()
    };
    row.fill(Column::FullName, found(&["full_name", "name", "display_name"]));
    row.fill(Column::FirstName, found(&["first_name"]));
    row.fill(Column::LastName, found(&["last_name"]));
    Ok(())
}

fn factor(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    let is_in_use = row.get(FACTOR_STATUS) == Some("verified");
    // Supabase can store a secret encrypted, as JSON.
    let is_readable = row.get(FACTOR_TYPE) == Some("totp")
        && row.get(Column::Totp).is_some_and(|secret| !secret.starts_with('{'));
    if is_in_use && !is_readable {
        row.warnings.push(message!("import-second-factor-left-out"));
    }
    if !is_in_use || !is_readable {
        row.set(Column::Totp, "");
    }
    Ok(())
}
