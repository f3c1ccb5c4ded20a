//! Imports members from a file. Each batch of rows gets its own transaction, so that no lock is
//! held for long.

mod account;
pub(super) mod api;
mod batch;
pub mod export;
pub mod file;
mod options;
mod plan;
mod report;
mod row;

use std::collections::{HashMap, VecDeque};

use axum::body::Bytes;
use orgward_core::action::Action;
use orgward_core::time::Duration;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::turns::{self, Turn};
use tokio::sync::Semaphore;

pub use self::file::MAX_BYTES;
pub use self::options::{ImportOptions, SIGNER_KEY_HEADER};
use self::plan::{Batch, Plan};
pub use self::report::{ImportOutcome, ImportReport, ImportSummary, ImportedRow};
use crate::access::requirement::{MembersInvite, MembersUpdate};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, ResolvedSpace, SpaceRef};
use crate::features::members::{MembershipGuard, SeatForecast};

const IMPORTS: Limit =
    Limit { message_key: "too-many-imports", most: 30, window: Duration::minutes(10) };
/// Limits how many files are parsed at once, since a workbook can take hundreds of megabytes.
static READERS: Semaphore = Semaphore::const_new(2);

/// Proof that the caller may import, obtained before the file is read.
pub struct Importer {
    auth: AuthContext,
    /// The space to import into. If `None`, each row names its space or is an account alone.
    space: Option<ResolvedSpace>,
    options: ImportOptions,
}

pub struct Import {
    importer: Importer,
    pub summary: ImportSummary,
    settled: Vec<ImportedRow>,
    batches: VecDeque<Batch>,
    forecasts: HashMap<String, SeatForecast>,
    /// The error that aborted the import. All remaining rows are reported with this error.
    failure: Option<Error>,
    _only_import: Option<Turn>,
}

impl Importer {
    pub async fn to_space(
        auth: AuthContext,
        space: &SpaceRef,
        options: Result<ImportOptions>,
    ) -> Result<Importer> {
        let admitted = auth.change(
            space,
            Action::MembershipInvited,
            AuditTarget::Space,
            async move |tx, by: Granted<MembersInvite>| {
                let (mut options, resolved) = (options?, by.space().clone());
                MembershipGuard::new(tx, &resolved)?;
                if options.update_roles {
                    by.clone().require_also::<MembersUpdate>()?;
                }
                if !by.is_privileged() {
                    tx.app().throttle.take(IMPORTS, by.user().ok_or(resolved.id), tx.now()).await?;
                }
                options.default_role.take_if(|role| role.trim().is_empty());
                Ok(Changed::nothing((resolved, options)))
            },
        );
        let (space, options) = admitted.await?;
        Ok(Importer { auth, space: Some(space), options })
    }

    pub fn anywhere(auth: AuthContext, options: Result<ImportOptions>) -> Result<Importer> {
        auth.backend()?;
        let mut options = options?;
        options.default_role.take_if(|role| role.trim().is_empty());
        Ok(Importer { auth, space: None, options })
    }

    /// Whether the caller is the backend, which adds members directly instead of inviting them.
    fn is_backend(&self) -> bool {
        self.auth.backend().is_ok()
    }

    /// Parses the whole file before any write, so that an unreadable file changes nothing.
    pub async fn read(self, bytes: Bytes) -> Result<Import> {
        if bytes.len() > MAX_BYTES {
            return Err(Error::new(Code::TooLarge, message!("import-too-large")));
        }
        let options = self.read_options()?;
        let only_import = turns::one_at_a_time().await;
        // The turn comes first, so that nobody holds a permit while they wait for one.
        turns::take().await;
        let read = async {
            let permit = READERS.acquire().await.map_err(Error::internal)?;
            turns::compute(move || (file::read(&bytes, &options), permit).0).await?
        };
        let roster = turns::during(read).await?;
        let total = roster.entries.len() + roster.unreadable.len() + roster.skipped.len();
        let vendor = roster.vendor.map(|vendor| vendor.id.to_owned());
        let Plan { batches, settled, notes } = plan::make(&self, roster).await?;
        let summary = ImportSummary { dry_run: self.options.dry_run, total, vendor, notes };
        Ok(Import {
            importer: self,
            summary,
            settled,
            batches,
            forecasts: HashMap::new(),
            failure: None,
            _only_import: only_import,
        })
    }
}

impl Import {
    /// Imports the next batch. Every row is reported exactly once, even after an error.
    pub async fn next(&mut self) -> Option<Vec<ImportedRow>> {
        if !self.settled.is_empty() {
            return Some(std::mem::take(&mut self.settled));
        }
        let batch = self.batches.pop_front()?;
        let error = match &self.failure {
            Some(error) => error.clone(),
            None => match batch::run(&self.importer, batch.clone(), &mut self.forecasts).await {
                Ok(rows) => return Some(rows),
                Err(error) => error,
            },
        };
        if self.failure.is_none()
            && (error.code.status() >= 500 || error.code == Code::Unauthorized)
        {
            tracing::error!(%error, "an import was aborted");
            self.failure = Some(error.clone());
        }
        Some(
            batch
                .entries
                .iter()
                .map(|entry| ImportedRow::failed(entry, error.detail().to_string()))
                .collect(),
        )
    }

    pub async fn finish(mut self) -> ImportReport {
        let mut rows = Vec::with_capacity(self.summary.total);
        while let Some(done) = self.next().await {
            rows.extend(done);
        }
        ImportedRow::sort(&mut rows);
        ImportReport { summary: self.summary, rows }
    }
}
