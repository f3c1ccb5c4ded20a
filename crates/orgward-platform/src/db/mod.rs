//! One set of queries for SQLite and PostgreSQL.
//!
//! Queries are plain SQL with `$1` parameters, in the dialect that both engines share. A query may
//! end in a row lock, such as `FOR UPDATE`. The lock is removed on SQLite, which has one writer.

mod advisory;
mod connection;
pub mod expiry;
mod invalidation;
mod keyed_mutex;
pub mod migrate;
pub mod nodes;
mod postgres;
mod row;
mod select;
pub mod snapshot;
mod sqlite;
pub mod sqlite_to_postgres;
pub mod statement;
mod value;
mod write_queue;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

use self::connection::{Backend, Outcome};
pub use self::connection::{Reader, Writer};
pub use self::invalidation::{CACHED_TABLES, Invalidation};
use self::keyed_mutex::{KeyGuard, KeyedMutex};
use self::postgres::{Pool, Purpose, Server, Session};
pub use self::row::{FromRow, Row, from_row};
pub use self::select::Select;
pub use self::value::{Cell, FromSql, Json, ToSql, Value, params, stored_by_name};
use self::write_queue::WriteQueue;
use super::error::{Code, Error, Result};
use crate::message;
use crate::turns::{self, Resource, Turn};

/// How many connections a process opens to PostgreSQL at most. One node and one command together fit
/// PgBouncer's default pool of 20.
pub const DEFAULT_CONNECTIONS: u32 = 18;

/// An open database.
pub struct Database {
    readers: Reader,
    cache_readers: Reader,
    writer: WriteQueue,
    chain_locks: KeyedMutex,
    account_writers: Arc<Resource>,
}

impl Database {
    /// Opens and migrates a file that no server has open.
    pub async fn sqlite(path: &Path) -> anyhow::Result<Database> {
        let db = Database::unmigrated_sqlite(path)?;
        db.migrate().await?;
        Ok(db)
    }

    /// Opens and migrates a database, unless that would stop running nodes from answering.
    pub async fn postgres(url: &str) -> anyhow::Result<Database> {
        let db = Database::unmigrated_postgres(url, DEFAULT_CONNECTIONS).await?;
        db.migrate_unless_served().await.map(|()| db)
    }

    pub fn unmigrated_sqlite(path: &Path) -> anyhow::Result<Database> {
        let writer = WriteQueue::sqlite(sqlite::WriterConn::open(path)?)?;
        let readers = || Reader(Backend::SqliteReaders(Arc::new(sqlite::Readers::new(path))));
        Ok(Database::new(readers(), readers(), writer))
    }

    pub async fn unmigrated_postgres(url: &str, connections: u32) -> anyhow::Result<Database> {
        let server = Server::reach(url).await?;
        let [readers, cache_readers] = [Purpose::Reads, Purpose::Cache].map(|purpose| {
            Reader(Backend::PostgresPool(Pool::new(server.clone(), purpose, connections)))
        });
        Ok(Database::new(readers, cache_readers, WriteQueue::postgres(server, connections)?))
    }

    fn new(readers: Reader, cache_readers: Reader, writer: WriteQueue) -> Database {
        // PostgreSQL's pool for writing is as large as that for reading.
        let slots = match &readers.0 {
            Backend::PostgresPool(pool) => pool.size().div_ceil(2),
            _ => 1,
        };
        let account_writers = Resource::of_slots("writer", slots, (slots - 1).max(1));
        Database {
            readers,
            cache_readers,
            writer,
            chain_locks: KeyedMutex::default(),
            account_writers,
        }
    }

    /// Applies the missing migrations. Nodes of an older release answer 503 afterwards.
    pub async fn migrate(&self) -> Result<()> {
        self.transact(async |conn| migrate::run(conn).await).await
    }

    /// Whether the database was last migrated by an older release.
    pub async fn is_outdated(&self) -> Result<bool> {
        Ok((1..migrate::SCHEMA_VERSION).contains(&migrate::applied(&self.readers).await?))
    }

    /// Migrates, but fails if nodes of an older release are running on PostgreSQL.
    pub async fn migrate_unless_served(&self) -> anyhow::Result<()> {
        // `is_outdated` is checked twice, since a node of this release may have started meanwhile.
        let has_older_nodes = self.readers.is_postgres()
            && self.is_outdated().await?
            && nodes::any_running(&self.readers).await?
            && self.is_outdated().await?;
        anyhow::ensure!(
            !has_older_nodes,
            "nodes of an older Orgward are running on this database: upgrade them first, or use their release for this command"
        );
        Ok(self.migrate().await?)
    }

    /// For reads outside a transaction. They see every commit that came before them.
    pub fn readers(&self) -> &Reader {
        &self.readers
    }

    /// Readers reserved for the authorization cache, so that a slow listing can't delay a check.
    pub fn cache_readers(&self) -> &Reader {
        &self.cache_readers
    }

    /// On PostgreSQL, waits for this node's other writes that need the same lock, so that one busy
    /// tenant can't take every connection. On SQLite it doesn't wait, so that writes can share a
    /// commit.
    pub async fn queue_for_lock(&self, lock: Uuid) -> Option<KeyGuard> {
        if self.readers.is_postgres() { Some(self.chain_locks.wait(lock).await) } else { None }
    }

    /// On PostgreSQL, waits until few enough of this node's writes are about accounts. They all end
    /// at the system's audit chain, and must leave connections to tenants while they wait for it.
    pub async fn queue_for_accounts(&self) -> Option<Turn> {
        if !self.readers.is_postgres() {
            return None;
        }
        let party = turns::current().map(|request| request.party()).unwrap_or_default();
        Some(self.account_writers.take(party, 1).await)
    }

    /// A PostgreSQL connection that the caller keeps, with its own locks and
    /// the `SET` statements in `settings`. On SQLite, returns the ordinary readers.
    pub async fn dedicated_reader(&self, settings: &'static str) -> Result<Reader> {
        let Backend::PostgresPool(pool) = &self.cache_readers.0 else {
            return Ok(self.readers.clone());
        };
        let session = Session::dedicated(pool).await?;
        session.script(settings).await?;
        Ok(Reader(Backend::PostgresSession(Arc::new(session))))
    }

    /// Reports that PostgreSQL could not be reached. If it took long to find that out, others fail
    /// at once from now on, until it answers again.
    pub fn report_unreachable(&self, after: Duration) {
        if let Backend::PostgresPool(pool) = &self.cache_readers.0
            && after > postgres::SLOW_FAILURE
        {
            pool.server.report_silence();
        }
    }

    /// Runs `work` in a transaction, and commits durably if it succeeds.
    ///
    /// This is for bookkeeping, such as a delivery's status. It writes no audit entry and can't
    /// change cached data. Any change that users see goes through the server's write path instead.
    pub async fn transact<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(&Writer) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let work = async move |conn: Writer| {
            let value = work(&conn).await?;
            match conn.take_invalidations().is_empty() {
                true => Ok(value),
                false => Err(Error::internal("cached data was changed outside the write path")),
            }
        };
        self.transact_then(work, |_| {}).await
    }

    /// Like [`transact`](Self::transact). If `work` succeeds, `settled` runs after the commit is
    /// attempted and before the result is returned, even if the caller has gone away.
    pub async fn transact_then<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(Writer) -> Result<T> + Send + 'static,
        settled: impl FnOnce(&T) + Send + 'static,
    ) -> Result<T> {
        self.writer.submit(work, settled).await
    }

    /// Runs any statement, with none of a [`Writer`]'s checks. Tests use it to change data without
    /// the server's knowledge.
    #[doc(hidden)]
    pub async fn run_unchecked<T: FromRow + Send + 'static>(&self, sql: String) -> Result<Vec<T>> {
        self.transact(async move |conn| conn.run_unchecked(&sql, params![]).await?.decode()).await
    }

    /// Has the database check a statement against the schema, without running it. For tests.
    #[doc(hidden)]
    pub async fn prepare(&self, sql: String) -> Result<()> {
        self.transact(async move |conn| match &conn.0 {
            Backend::SqliteWriter(writer) => writer.prepare(&sql),
            Backend::PostgresSession(session) => session.prepare(sql).await,
            _ => Err(Error::internal("a transaction has no pool")),
        })
        .await
    }

    pub async fn size_in_bytes(&self) -> Result<i64> {
        let select = match self.readers.is_postgres() {
            true => "SELECT pg_database_size(current_database())",
            false => "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
        };
        self.readers.one(select, params![]).await
    }

    /// Lets waiting writes finish, and closes every connection.
    pub async fn close(&self) {
        for readers in [&self.readers, &self.cache_readers] {
            match &readers.0 {
                Backend::SqliteReaders(readers) => readers.close(),
                Backend::PostgresPool(pool) => pool.close().await,
                _ => {}
            }
        }
        self.writer.close().await;
    }
}

fn duplicate() -> Error {
    Error::new(Code::AlreadyExists, message!("value-just-taken"))
}
