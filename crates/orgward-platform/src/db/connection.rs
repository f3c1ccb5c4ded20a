//! The two kinds of connection: a [`Reader`], and the [`Writer`] of a transaction.

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

use super::invalidation::{Invalidation, check_leaves_cache_valid};
use super::postgres::{self, Session};
use super::{FromRow, Row, Value, sqlite, statement};
use crate::error::{Code, Error, Result};
use crate::metrics::METRICS;
use crate::turns::Scheduler;
use crate::{message, turns};

/// A query that takes no longer than this on PostgreSQL has mostly been on the network.
const ROUND_TRIP: Duration = Duration::from_millis(2);
const ROWS_BETWEEN_YIELDS: usize = 256;

/// Runs queries, on a pool of connections or inside a transaction. It can't change anything.
///
/// Its query methods refuse a statement that writes. Only a [`Writer`] has `execute`:
///
/// ```
/// async fn clear(conn: &orgward_platform::db::Writer) {
///     _ = conn.execute("DELETE FROM outbox", Vec::new()).await;
/// }
/// ```
///
/// ```compile_fail,E0599
/// async fn clear(conn: &orgward_platform::db::Reader) {
///     _ = conn.execute("DELETE FROM outbox", Vec::new()).await;
/// }
/// ```
///
/// A reader can't be turned into a writer:
///
/// ```compile_fail,E0308
/// use orgward_platform::db::{Reader, Writer};
///
/// fn upgrade(conn: &Reader) -> &Writer {
///     conn
/// }
/// ```
#[derive(Clone)]
pub struct Reader(pub(super) Backend);

#[derive(Clone)]
pub(super) enum Backend {
    SqliteReaders(Arc<sqlite::Readers>),
    SqliteWriter(Arc<sqlite::WriterConn>),
    PostgresPool(Arc<postgres::Pool>),
    PostgresSession(Arc<Session>),
}

/// What a statement returned.
#[derive(Default)]
pub(super) struct Outcome {
    pub rows: Vec<Row>,
    pub changed: u64,
}

impl Outcome {
    pub fn decode<T: FromRow>(self) -> Result<Vec<T>> {
        self.rows.into_iter().map(|mut row| T::from_row(&mut row)).collect()
    }
}

impl Reader {
    pub async fn all<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<Vec<T>> {
        self.all_with(sql, params, T::from_row).await
    }

    /// Like [`all`](Self::all), for a query whose rows have no struct of their own.
    pub async fn all_with<T>(
        &self,
        sql: &str,
        params: Vec<Value>,
        read: impl Fn(&mut Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let rows = self.query(sql, params).await?.rows;
        METRICS.rows.inc_by(rows.len() as u64);
        let mut all = Vec::with_capacity(rows.len());
        for mut row in rows {
            all.push(read(&mut row)?);
            // Outside a request, this may be a thread that answers checks.
            if all.len() % ROWS_BETWEEN_YIELDS == 0 && !turns::is_in_request() {
                tokio::task::yield_now().await;
            }
        }
        Ok(all)
    }

    pub async fn first_with<T>(
        &self,
        sql: &str,
        params: Vec<Value>,
        read: impl FnOnce(&mut Row) -> Result<T>,
    ) -> Result<Option<T>> {
        self.query(sql, params).await?.rows.first_mut().map(read).transpose()
    }

    pub async fn first<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.into_iter().next())
    }

    /// For a query that always returns a row.
    pub async fn one<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<T> {
        let row = self.first(sql, params).await?;
        row.ok_or_else(|| Error::internal(format_args!("no row from: {sql}")))
    }

    pub async fn exists(&self, sql: &str, params: Vec<Value>) -> Result<bool> {
        Ok(!self.query(sql, params).await?.rows.is_empty())
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self.0, Backend::PostgresPool(_) | Backend::PostgresSession(_))
    }

    /// A scheduler that shares these readers, and the rest of the server, among requests.
    pub fn new_scheduler(&self) -> Arc<Scheduler> {
        match &self.0 {
            Backend::PostgresPool(pool) => Scheduler::new(pool.size(), ROUND_TRIP),
            _ => Scheduler::new(sqlite::Readers::count(), Duration::ZERO),
        }
    }

    async fn query(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        // A transaction's reader uses the writer's connection, so the database would allow a write.
        if !statement::is_read_only(sql) {
            return Err(Error::internal(format_args!("a reader can't run: {sql}")));
        }
        self.0.run(sql, params).await
    }
}

/// An open transaction. It dereferences to a [`Reader`] that sees the transaction's own writes.
pub struct Writer {
    reader: Reader,
    has_written: Cell<bool>,
    invalidations: RefCell<Vec<Invalidation>>,
}

impl Deref for Writer {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

impl Writer {
    pub(super) fn new(backend: Backend) -> Writer {
        Writer {
            reader: Reader(backend),
            has_written: Cell::new(false),
            invalidations: RefCell::default(),
        }
    }

    /// Runs a statement, and returns how many rows it changed. It refuses to change cached data.
    pub async fn execute(&self, sql: &str, params: Vec<Value>) -> Result<u64> {
        check_leaves_cache_valid(sql)?;
        Ok(self.run_unchecked(sql, params).await?.changed)
    }

    /// Like [`execute`](Self::execute), for a statement that ends in `RETURNING`.
    pub async fn execute_returning<T: FromRow>(
        &self,
        sql: &str,
        params: Vec<Value>,
    ) -> Result<Vec<T>> {
        check_leaves_cache_valid(sql)?;
        self.run_unchecked(sql, params).await?.decode()
    }

    /// Runs a statement that changes cached data. `stale` names the cache entries that it affects,
    /// including those affected by a cascading delete.
    pub async fn execute_invalidating(
        &self,
        sql: &str,
        params: Vec<Value>,
        stale: impl IntoIterator<Item = impl Into<Invalidation>>,
    ) -> Result<u64> {
        self.invalidations.borrow_mut().extend(stale.into_iter().map(Into::into));
        Ok(self.run_unchecked(sql, params).await?.changed)
    }

    /// Like [`execute_invalidating`](Self::execute_invalidating), for a statement whose `RETURNING`
    /// clause gives the ids of the stale entries. Returns how many rows it changed.
    pub async fn execute_invalidating_returned(
        &self,
        sql: &str,
        params: Vec<Value>,
    ) -> Result<usize> {
        let outcome = self.run_unchecked(sql, params).await?;
        if outcome.changed != outcome.rows.len() as u64 {
            return Err(Error::internal(format_args!("`RETURNING` is missing from: {sql}")));
        }
        let ids: Vec<Uuid> = outcome.decode()?;
        self.invalidations.borrow_mut().extend(ids.iter().copied().map(Invalidation::Changed));
        Ok(ids.len())
    }

    /// What the transaction has invalidated so far, for the write path to publish.
    pub fn take_invalidations(&self) -> Vec<Invalidation> {
        let mut invalidations = self.invalidations.take();
        invalidations.sort_unstable();
        invalidations.dedup();
        invalidations
    }

    /// Runs `work` in a savepoint. If `work` fails, its writes are undone and its locks released,
    /// and the transaction goes on. The outer error is the database's own.
    pub async fn savepoint<T>(&self, work: impl Future<Output = Result<T>>) -> Result<Result<T>> {
        let had_written = self.has_written();
        self.script("SAVEPOINT attempt").await?;
        let outcome = work.await;
        if outcome.is_ok() {
            self.script("RELEASE attempt").await?;
        } else {
            self.script("ROLLBACK TO attempt; RELEASE attempt").await?;
            self.has_written.set(had_written);
        }
        Ok(outcome)
    }

    /// Whether the transaction has changed a row, and so needs an audit entry.
    pub fn has_written(&self) -> bool {
        self.has_written.get()
    }

    /// Runs writes that need no audit entry, because they don't change what a user sees or may do.
    pub async fn bookkeeping<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let had_written = self.has_written();
        let outcome = work.await;
        self.has_written.set(had_written);
        outcome
    }

    pub(super) async fn run_unchecked(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        let outcome = self.reader.0.run(sql, params).await?;
        self.has_written.set(self.has_written() || outcome.changed > 0);
        Ok(outcome)
    }

    /// Runs several statements that take no parameters.
    pub(super) async fn script(&self, sql: &'static str) -> Result<()> {
        match &self.reader.0 {
            Backend::SqliteWriter(writer) => writer.script(sql),
            Backend::PostgresSession(session) => session.script(sql).await,
            _ => Err(Error::internal("a script needs a transaction")),
        }
    }
}

impl Backend {
    async fn run(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        // PostgreSQL can't store this character, and SQLite would cut the text there.
        if params.iter().any(|value| matches!(value, Value::Text(Some(t)) if t.contains('\0'))) {
            return Err(Error::new(Code::Invalid, message!("text-has-nul")));
        }
        METRICS.statements.inc();
        // Without boxing, every future that might use the database would be as large as these.
        match self {
            Backend::SqliteReaders(readers) => Box::pin(in_turn(readers.run(sql, params))).await,
            Backend::SqliteWriter(writer) => writer.run(sql, &params),
            Backend::PostgresPool(pool) => {
                Box::pin(in_turn(postgres::run_pooled(pool, sql, params))).await
            }
            Backend::PostgresSession(session) => Box::pin(session.run(sql, params)).await,
        }
    }
}

async fn in_turn(query: impl Future<Output = Result<Outcome>>) -> Result<Outcome> {
    turns::take().await;
    turns::during(query).await
}
