//! Django's table `auth_user`, or the JSON of `manage.py dumpdata`.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::{Kind, Layout, USERS, Vendor};
use crate::features::import::file::columns::Column;

pub const VENDOR: Vendor = Vendor {
    id: "django",
    name: "Django",
    kind: Kind::Accounts,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has(&["password"]) && sample.has_any(&["model", "issuperuser", "datejoined"])
        },
        columns: &[
            (Column::ExternalId, &["pk", "id"]),
            (Column::PasswordHash, &["password"]),
            (Column::Login, &["username"]),
        ],
        prepare: |row, _| {
            // This marks a user who has no password.
            if row.get(Column::PasswordHash).is_some_and(|hash| hash.starts_with('!')) {
                row.set(Column::PasswordHash, "");
            }
            Ok(())
        },
        ..USERS
    }],
};

#[derive(Deserialize)]
struct Dumped {
    model: String,
    fields: Fields,
}

#[derive(Deserialize)]
struct Fields {
    password: Option<IgnoredAny>,
    #[serde(default, deserialize_with = "is_present")]
    last_login: bool,
}

fn is_present<'de, D: serde::Deserializer<'de>>(value: D) -> Result<bool, D::Error> {
    IgnoredAny::deserialize(value).map(|_| true)
}

/// Drops a dump's records of other models. An app's own model of users has any name, but inherits
/// the fields `password` and `last_login`.
pub fn keep_users(records: &mut Vec<&RawValue>) {
    records.retain(|record| match serde_json::from_str(record.get()) {
        Ok(Dumped { model, fields }) => {
            model == "auth.user" || fields.password.is_some() && fields.last_login
        }
        Err(_) => true,
    });
}
