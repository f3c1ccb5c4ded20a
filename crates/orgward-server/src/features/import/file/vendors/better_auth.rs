//! Better Auth's tables `user`, `account`, `organization` and `member`.

use orgward_platform::message;
use orgward_platform::message::Message;

use super::{Kind, Layout, Table, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::marks;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::Row;

const BAN_ENDS: Column = Column::Other("banExpires");
const HAS_TOTP: Column = Column::Other("twoFactorEnabled");
/// Its own roles, from the highest down.
const ROLES: [&str; 3] = ["owner", "admin", "member"];

pub const VENDOR: Vendor = Vendor {
    id: "better-auth",
    name: "Better Auth",
    kind: Kind::Accounts,
    layouts: &[
        Layout {
            recognizes: |sample| {
                sample.has(&["id", "name", "email", "emailverified"])
                    && (sample.has(&["image"])
                        || sample.has(&["createdat", "updatedat"]) && sample.titles.len() == 6)
            },
            columns: &[
                (Column::ExternalId, &["id"]),
                (Column::Verified, &["emailverified"]),
                (Column::PasswordHash, &["password"]),
                (Column::Disabled, &["banned"]),
                // The admin plugin's role is for the whole app, not for an organization.
                (Column::Ignored, &["role"]),
                (BAN_ENDS, &["banexpires"]),
                (HAS_TOTP, &["twofactorenabled"]),
            ],
            prepare: user,
            ..USERS
        },
        Layout {
            table: Table::Credentials,
            recognizes: |sample| {
                sample.has(&["userid", "providerid", "accountid"]) && !sample.has_addresses()
            },
            columns: &[
                (Column::UserId, &["userid"]),
                (Column::Provider, &["providerid"]),
                (Column::Subject, &["accountid"]),
                (Column::PasswordHash, &["password"]),
            ],
            prepare: |row, _| {
                row.link_own_columns();
                Ok(())
            },
            ..USERS
        },
        Layout {
            table: Table::Organizations,
            recognizes: |sample| sample.has(&["id", "name", "slug"]) && !sample.has_addresses(),
            columns: &[(Column::Org, &["id"]), (Column::OrgName, &["name"])],
            ..USERS
        },
        Layout {
            table: Table::Members,
            recognizes: |sample| {
                sample.has(&["organizationid", "userid", "role"]) && !sample.has_addresses()
            },
            columns: &[
                (Column::Org, &["organizationid"]),
                (Column::UserId, &["userid"]),
                (Column::Role, &["role"]),
            ],
            prepare: member,
            ..USERS
        },
    ],
};

fn user(row: &mut Row, options: &ReadOptions) -> Result<(), Message> {
    let is_set = |row: &Row, column| row.get(column).and_then(marks::flag) == Some(true);
    // The app's own secret encrypts the TOTP secrets.
    if is_set(row, HAS_TOTP) {
        row.warnings.push(message!("import-second-factor-left-out"));
    }
    // The mark stays after the ban's end, until the user next signs in.
    if let Some(end) = row.get(BAN_ENDS).filter(|_| is_set(row, Column::Disabled)) {
        match marks::has_passed(end, options.now) {
            Some(true) => row.set(Column::Disabled, false),
            _ => row.warnings.push(message!("import-ban-has-no-end")),
        }
    }
    Ok(())
}

/// A member can have several roles. Among Better Auth's own, the highest includes the others.
fn member(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    let held = row.get(Column::Role).unwrap_or_default().split(',');
    let ranks: Option<Vec<_>> =
        held.map(|role| ROLES.iter().position(|own| *own == role.trim())).collect();
    if let Some(highest) = ranks.into_iter().flatten().min() {
        row.set(Column::Role, ROLES[highest]);
    }
    Ok(())
}
