//! What the caller says about how to read a file.

use orgward_core::time::Timestamp;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::passwords::FirebaseParameters;

use super::columns::{Column, normalize};
use super::vendors::{VENDORS, Vendor};

/// The value of `from` that turns the detection of vendors off.
pub const PLAIN: &str = "plain";
const MAX_MAPPED: usize = 50;

const FIELDS: [(&str, Column); 17] = [
    ("email", Column::Email),
    ("name", Column::FullName),
    ("first_name", Column::FirstName),
    ("last_name", Column::LastName),
    ("role", Column::Role),
    ("external_id", Column::ExternalId),
    ("password_hash", Column::PasswordHash),
    ("email_verified", Column::Verified),
    ("totp_secret", Column::Totp),
    ("enabled", Column::Enabled),
    ("disabled", Column::Disabled),
    ("status", Column::Status),
    ("org", Column::Org),
    ("org_name", Column::OrgName),
    ("project", Column::Project),
    ("project_name", Column::ProjectName),
    ("ignore", Column::Ignored),
];

pub struct ReadOptions {
    pub from: Source,
    pub map: ColumnMap,
    pub firebase: Option<FirebaseParameters>,
    pub is_backend: bool,
    /// Whether the import is into one space.
    pub has_space: bool,
    /// Decides whether a ban has ended.
    pub now: Timestamp,
}

#[derive(Clone, Copy, Default)]
pub enum Source {
    #[default]
    Detected,
    Plain,
    Vendor(&'static Vendor),
}

impl Source {
    pub fn parse(from: &str) -> Result<Source> {
        let wanted = normalize(from);
        match VENDORS.iter().find(|vendor| normalize(vendor.id) == wanted) {
            Some(vendor) => Ok(Source::Vendor(vendor)),
            None if from.trim().is_empty() => Ok(Source::Detected),
            None if wanted == PLAIN => Ok(Source::Plain),
            None => {
                let known = VENDORS.iter().map(|vendor| vendor.id).chain([PLAIN]);
                let known = Vec::from_iter(known).join("`, `");
                Err(Error::invalid("from", message!("import-from-unknown", known)))
            }
        }
    }
}

/// Normalized titles, and the column that the caller gave each.
#[derive(Default)]
pub struct ColumnMap(Vec<(String, Column)>);

impl ColumnMap {
    /// Parses `column=field,column=field`. A column's title may contain commas.
    pub fn parse(map: &str) -> Result<ColumnMap> {
        let (mut pairs, mut title) = (ColumnMap::default(), String::new());
        let malformed = || {
            let known = FIELDS.map(|(field, _)| field).join("`, `");
            Error::invalid("map", message!("import-map-malformed", known, most = MAX_MAPPED))
        };
        for piece in map.split(',') {
            let Some((end, field)) = piece.rsplit_once('=') else {
                title += piece;
                continue;
            };
            let title = normalize(&(std::mem::take(&mut title) + end));
            let (_, column) =
                FIELDS.iter().find(|(name, _)| *name == field.trim()).ok_or_else(malformed)?;
            if title.is_empty() || pairs.get(&title).is_some() || pairs.0.len() == MAX_MAPPED {
                return Err(malformed());
            }
            pairs.0.push((title, *column));
        }
        if title.trim().is_empty() { Ok(pairs) } else { Err(malformed()) }
    }

    pub(super) fn get(&self, title: &str) -> Option<Column> {
        self.0.iter().find(|(mapped, _)| mapped == title).map(|(_, column)| *column)
    }

    pub(super) fn titles(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(title, _)| title.as_str())
    }

    /// Whether it names something that only a move of accounts brings.
    pub(super) fn moves_accounts(&self) -> bool {
        self.0.iter().any(|(_, column)| matches!(column, Column::Verified | Column::Totp))
    }
}
