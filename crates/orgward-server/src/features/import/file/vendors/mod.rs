//! The exports of other products: how to recognize each, and what its columns hold.

mod auth0;
mod better_auth;
mod clerk;
mod directories;
mod django;
mod firebase;
mod keycloak;
mod supabase;

use orgward_platform::message::Message;

pub(super) use self::django::keep_users;
pub(super) use self::firebase::unwritten_titles;
pub(super) use self::keycloak::provider_kind;
use super::Line;
use super::columns::{Column, SPELLINGS, Titles, look_up};
use super::options::ReadOptions;
use super::row::Row;

/// A file is taken for the first vendor that recognizes it.
pub const VENDORS: &[&Vendor] = &[
    &auth0::VENDOR,
    &clerk::VENDOR,
    &firebase::VENDOR,
    &supabase::VENDOR,
    &django::VENDOR,
    &keycloak::VENDOR,
    &better_auth::VENDOR,
    &directories::ENTRA,
    &directories::GOOGLE,
    &directories::OKTA,
    &directories::SLACK,
    &directories::GITHUB,
    &directories::ATLASSIAN,
];

pub struct Vendor {
    /// The value of `from`.
    pub id: &'static str,
    pub name: &'static str,
    pub(super) kind: Kind,
    /// The table of users comes first.
    pub(super) layouts: &'static [Layout],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// It held an app's accounts, which move here with their ids and credentials.
    Accounts,
    /// It lists a company's people. Its ids mean nothing to the app, so they are not imported.
    Directory,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Table {
    Users,
    /// Users again, with their hashes and little else.
    Hashes,
    /// Passwords, TOTP secrets or identities, each with the id of its user.
    Credentials,
    Organizations,
    Members,
}

/// One kind of table in a vendor's export.
pub(super) struct Layout {
    pub table: Table,
    pub recognizes: fn(&Sample) -> bool,
    /// Whether reading it as a plain list of members would go wrong.
    pub is_no_plain_list: fn(&Sample) -> bool,
    /// Titles that the usual ones lack, or that mean something else here.
    pub columns: Titles,
    /// Rewrites a row into the usual columns.
    pub prepare: fn(&mut Row, &ReadOptions) -> Result<(), Message>,
}

const USERS: Layout = Layout {
    table: Table::Users,
    recognizes: |_| false,
    is_no_plain_list: |_| false,
    columns: &[],
    prepare: |_, _| Ok(()),
};

/// The start of a table.
pub(super) struct Sample<'a> {
    /// Normalized.
    pub titles: &'a [String],
    pub rows: &'a [Line],
}

impl Sample<'_> {
    fn has(&self, titles: &[&str]) -> bool {
        titles.iter().all(|wanted| self.titles.iter().any(|title| title == wanted))
    }

    fn has_any(&self, titles: &[&str]) -> bool {
        titles.iter().any(|title| self.has(&[title]))
    }

    fn has_addresses(&self) -> bool {
        let mut usual = self.titles.iter().filter_map(|title| look_up(SPELLINGS, title));
        usual.any(|(column, _)| matches!(column, Column::Email | Column::Person))
    }

    fn cells(&self, title: &str) -> impl Iterator<Item = &str> {
        let at = self.titles.iter().position(|other| other == title);
        self.rows.iter().filter_map(move |row| Some(row.cells.get(at?)?.as_str()))
    }
}

impl Vendor {
    pub(super) fn layout_of(&self, sample: &Sample) -> Option<&'static Layout> {
        self.layouts.iter().rev().find(|layout| (layout.recognizes)(sample))
    }

    pub(super) fn has_table(&self, table: Table) -> bool {
        self.layouts.iter().any(|layout| layout.table == table)
    }
}

/// The vendor that wraps its records in an object with a realm, or with a list of accounts.
pub(super) fn of_wrapper(has_realm: bool, has_accounts: bool) -> Option<&'static Vendor> {
    match (has_realm, has_accounts) {
        (true, _) => Some(&keycloak::VENDOR),
        (_, true) => Some(&better_auth::VENDOR),
        _ => None,
    }
}
