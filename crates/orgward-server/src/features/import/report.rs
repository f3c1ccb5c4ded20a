//! What came of each row.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::file::{Entry, Unreadable};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ImportOutcome {
    Added,
    Invited,
    Updated,
    Unchanged,
    Error,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct ImportedRow {
    /// In the file, from 1.
    pub line: u32,
    pub email: Option<String>,
    pub display_name: Option<String>,
    pub role: Option<String>,
    pub outcome: ImportOutcome,
    /// Why, unless it is plain.
    pub detail: Option<String>,
    /// A new invitation's link, shown this once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accept_url: Option<String>,
}

/// What is known before the first row is tried.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct ImportSummary {
    /// If so, the outcomes say what would happen, and nothing has changed.
    pub dry_run: bool,
    /// How many rows there are.
    pub total: usize,
    /// What was guessed or left out in reading the file.
    pub notes: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ImportReport {
    #[serde(flatten)]
    pub summary: ImportSummary,
    pub rows: Vec<ImportedRow>,
}

impl ImportOutcome {
    pub const ALL: [(ImportOutcome, &str); 5] = [
        (ImportOutcome::Added, "added"),
        (ImportOutcome::Invited, "invited"),
        (ImportOutcome::Updated, "updated"),
        (ImportOutcome::Unchanged, "unchanged"),
        (ImportOutcome::Error, "failed"),
    ];
}

impl ImportedRow {
    pub(super) fn new(entry: &Entry, outcome: ImportOutcome) -> ImportedRow {
        ImportedRow {
            line: entry.line,
            email: Some(entry.email.to_string()),
            display_name: entry.name.as_deref().map(str::to_owned),
            role: entry.role.clone(),
            outcome,
            detail: None,
            accept_url: None,
        }
    }

    pub(super) fn failed(entry: &Entry, detail: impl Into<String>) -> ImportedRow {
        ImportedRow::new(entry, ImportOutcome::Error).because(detail)
    }

    pub(super) fn because(self, detail: impl Into<String>) -> ImportedRow {
        ImportedRow { detail: Some(detail.into()), ..self }
    }
}

impl From<Unreadable> for ImportedRow {
    fn from(Unreadable { line, email, problem }: Unreadable) -> ImportedRow {
        ImportedRow {
            line,
            email,
            display_name: None,
            role: None,
            outcome: ImportOutcome::Error,
            detail: Some(problem),
            accept_url: None,
        }
    }
}
