//! The report of an import, with the outcome of each row.

use orgward_platform::message::Message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::file::{Entry, LeftOut};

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
    /// The file that has the row, if an archive of several was imported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The row's line number in the file, starting at 1.
    pub line: u32,
    pub email: Option<String>,
    pub display_name: Option<String>,
    pub role: Option<String>,
    /// The role that the person or their invitation keeps, if it is not the row's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept_role: Option<String>,
    pub outcome: ImportOutcome,
    /// The reason for the outcome, if it needs explaining.
    pub detail: Option<String>,
    /// Whether the row was left out on purpose, for example because the file marks the person as
    /// disabled. Its outcome is then `unchanged`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub skipped: bool,
    /// What the row has that was not imported, such as a second factor that can't be moved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The link of a new invitation. It is shown only once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accept_url: Option<String>,
}

/// What is known about an import before any row is processed.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct ImportSummary {
    /// If true, nothing was changed, and the outcomes say what would happen.
    pub dry_run: bool,
    /// The number of rows.
    pub total: usize,
    /// The product whose export the file was read as, by its name in `from`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vendor: Option<String>,
    /// Notes on what was guessed or ignored while reading the file.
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
            file: entry.at.file.as_deref().map(str::to_owned),
            line: entry.at.line,
            skipped: false,
            warnings: entry.warnings.iter().map(Message::to_string).collect(),
            email: Some(entry.email.to_string()),
            display_name: entry.name.as_deref().map(str::to_owned),
            role: entry.role.clone(),
            kept_role: None,
            outcome,
            detail: None,
            accept_url: None,
        }
    }

    pub(super) fn failed(entry: &Entry, detail: impl Into<String>) -> ImportedRow {
        ImportedRow { warnings: Vec::new(), ..ImportedRow::new(entry, ImportOutcome::Error) }
            .because(detail)
    }

    /// `state` is what the person is already: "invited" or "a member".
    pub(super) fn keeping(entry: &Entry, state: &str, role: String) -> ImportedRow {
        let row = ImportedRow::new(entry, ImportOutcome::Unchanged);
        let row = row.because(format!("Already {state}, and stays `{role}`."));
        ImportedRow { kept_role: Some(role), ..row }
    }

    pub(super) fn because(self, detail: impl Into<String>) -> ImportedRow {
        ImportedRow { detail: Some(detail.into()), ..self }
    }

    pub(super) fn warning(mut self, warnings: &[Message]) -> ImportedRow {
        self.warnings.extend(warnings.iter().map(Message::to_string));
        self
    }

    pub(super) fn skipped(left_out: LeftOut) -> ImportedRow {
        ImportedRow { outcome: ImportOutcome::Unchanged, skipped: true, ..left_out.into() }
    }

    /// Sorts by file and line.
    pub fn sort(rows: &mut [ImportedRow]) {
        rows.sort_by(|one, other| (&one.file, one.line).cmp(&(&other.file, other.line)));
    }
}

impl From<LeftOut> for ImportedRow {
    fn from(LeftOut { at, email, reason }: LeftOut) -> ImportedRow {
        ImportedRow {
            file: at.file.as_deref().map(str::to_owned),
            line: at.line,
            email,
            display_name: None,
            role: None,
            kept_role: None,
            outcome: ImportOutcome::Error,
            detail: Some(reason),
            skipped: false,
            warnings: Vec::new(),
            accept_url: None,
        }
    }
}
