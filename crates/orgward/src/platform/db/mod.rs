//! One set of queries for SQLite and PostgreSQL.
//!
//! Queries are plain SQL with `$1` parameters, in the dialect that both engines share. A query may
//! end in a row lock (`FOR UPDATE` and its kin), which SQLite's single writer has no need of.

pub mod expiry;
pub mod migrate;
pub mod moving;
pub mod nodes;
mod postgres;
mod select;
pub mod snapshot;
mod sqlite;
mod turns;
mod value;
mod writer;

use std::path::Path;
use std::sync::Arc;

use uuid::Uuid;

use self::postgres::Session;
pub use self::select::Select;
use self::turns::{Turn, Turns};
pub use self::value::{Cell, FromRow, FromSql, Json, Row, ToSql, Value};
pub(crate) use self::value::{from_row, params, stored_by_name};
use self::writer::Writer;
use super::error::{Code, Error, Result};
use super::metrics::METRICS;

/// Somewhere to run queries: a pool of readers, or one open transaction.
#[derive(Clone)]
pub struct Conn(Target);

#[derive(Clone)]
enum Target {
    SqliteReaders(Arc<sqlite::Readers>),
    SqliteWriter(Arc<sqlite::WriterConn>),
    PostgresPool(sqlx::PgPool),
    PostgresSession(Arc<Session>),
}

/// What a statement gave back.
#[derive(Default)]
struct Outcome {
    rows: Vec<Row>,
    changed: u64,
}

impl Conn {
    pub async fn all<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<Vec<T>> {
        let rows = self.run(sql, params).await?.rows;
        rows.into_iter().map(|mut row| T::from_row(&mut row)).collect()
    }

    pub async fn first<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.into_iter().next())
    }

    pub async fn one<T: FromRow>(&self, sql: &str, params: Vec<Value>) -> Result<T> {
        let row = self.first(sql, params).await?;
        row.ok_or_else(|| Error::internal(format_args!("no row from: {sql}")))
    }

    pub async fn exists(&self, sql: &str, params: Vec<Value>) -> Result<bool> {
        Ok(!self.run(sql, params).await?.rows.is_empty())
    }

    /// Runs a statement, and says how many rows it changed.
    pub async fn execute(&self, sql: &str, params: Vec<Value>) -> Result<u64> {
        Ok(self.run(sql, params).await?.changed)
    }

    /// Runs `work` so that an error undoes its writes and frees its locks, and the transaction goes on.
    pub async fn attempt<T>(&self, work: impl Future<Output = Result<T>>) -> Result<Result<T>> {
        self.script("SAVEPOINT attempt").await?;
        let outcome = work.await;
        let end = if outcome.is_ok() {
            "RELEASE attempt"
        } else {
            "ROLLBACK TO attempt; RELEASE attempt"
        };
        self.script(end).await.map(|()| outcome)
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self.0, Target::PostgresPool(_) | Target::PostgresSession(_))
    }

    async fn run(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        // PostgreSQL can't store it, and SQLite would cut the text there.
        if params.iter().any(|value| matches!(value, Value::Text(Some(t)) if t.contains('\0'))) {
            return Err(Error::new(Code::Invalid, "Text can't hold the character U+0000."));
        }
        METRICS.statements.inc();
        // Boxed, or every future that might touch the database would be as large as these.
        match &self.0 {
            Target::SqliteReaders(readers) => Box::pin(readers.run(sql, params)).await,
            Target::SqliteWriter(writer) => writer.run(sql, &params),
            Target::PostgresPool(pool) => Box::pin(postgres::run_pooled(pool, sql, params)).await,
            Target::PostgresSession(session) => Box::pin(session.run(sql, params)).await,
        }
    }

    /// Runs several statements inside a transaction.
    async fn script(&self, sql: &'static str) -> Result<()> {
        match &self.0 {
            Target::SqliteWriter(writer) => writer.script(sql),
            Target::PostgresSession(session) => session.script(sql).await,
            _ => Err(Error::internal("a script needs a transaction")),
        }
    }
}

/// An open database.
pub struct Database {
    readers: Conn,
    index_readers: Conn,
    writer: Writer,
    turns: Turns,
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
        let db = Database::unmigrated_postgres(url).await?;
        db.migrate_unless_served().await.map(|()| db)
    }

    pub fn unmigrated_sqlite(path: &Path) -> anyhow::Result<Database> {
        let writer = Writer::sqlite(sqlite::WriterConn::open(path)?)?;
        let readers = || Conn(Target::SqliteReaders(Arc::new(sqlite::Readers::new(path))));
        Ok(Database::new(readers, writer))
    }

    pub async fn unmigrated_postgres(url: &str) -> anyhow::Result<Database> {
        let options = postgres::options(url).await?;
        let readers = || Conn(Target::PostgresPool(postgres::pool(options.clone())));
        Ok(Database::new(readers, Writer::postgres(options.clone())?))
    }

    fn new(readers: impl Fn() -> Conn, writer: Writer) -> Database {
        Database { readers: readers(), index_readers: readers(), writer, turns: Turns::default() }
    }

    /// Nodes of an older release answer 503 from here on.
    pub async fn migrate(&self) -> Result<()> {
        self.transact(async |conn| migrate::run(&conn).await).await
    }

    /// Whether an older release was the last to migrate it.
    pub async fn is_outdated(&self) -> Result<bool> {
        Ok((1..migrate::KNOWN).contains(&migrate::applied(&self.readers).await?))
    }

    /// Migrates, unless older nodes are running on PostgreSQL.
    pub async fn migrate_unless_served(&self) -> anyhow::Result<()> {
        // Asked twice, since a node of this release may have started meanwhile.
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
    pub fn readers(&self) -> &Conn {
        &self.readers
    }

    /// Readers of the index's own, so that no slow list holds up a check.
    pub fn index_readers(&self) -> &Conn {
        &self.index_readers
    }

    /// On PostgreSQL, waits for this node's other writes under the same lock, so that one busy
    /// tenant can't take every connection. On SQLite they should meet, and share a commit.
    pub async fn turn_for(&self, lock: Uuid) -> Option<Turn> {
        if self.readers.is_postgres() { Some(self.turns.wait(lock).await) } else { None }
    }

    /// One PostgreSQL connection to keep, which spares each query the pool's round trips.
    pub async fn dedicated_reader(&self) -> Result<Conn> {
        match &self.index_readers.0 {
            Target::PostgresPool(pool) => {
                let session = Session::for_good(pool).await?;
                Ok(Conn(Target::PostgresSession(Arc::new(session))))
            }
            _ => Ok(self.readers.clone()),
        }
    }

    /// Runs `work` in a transaction, and commits durably if it succeeds.
    ///
    /// Changes to what users see go through `access::write` instead, which judges and audits them.
    pub async fn transact<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(Conn) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.transact_then(work, |_| {}).await
    }

    /// Like [`transact`](Self::transact). `settled` runs after the commit was tried and before the
    /// answer, even if the caller has gone away.
    pub async fn transact_then<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(Conn) -> Result<T> + Send + 'static,
        settled: impl FnOnce(&T) + Send + 'static,
    ) -> Result<T> {
        self.writer.submit(work, settled).await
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
        for readers in [&self.readers, &self.index_readers] {
            match &readers.0 {
                Target::SqliteReaders(readers) => readers.close(),
                Target::PostgresPool(pool) => postgres::close(pool).await,
                _ => {}
            }
        }
        self.writer.close().await;
    }
}

fn duplicate() -> Error {
    Error::new(Code::AlreadyExists, "Another request has just taken this id or value. Use another.")
}
