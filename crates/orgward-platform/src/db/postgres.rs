//! PostgreSQL, through sqlx.

use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use futures_util::TryStreamExt;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::{
    AssertSqlSafe, Column, ConnectOptions, Connection, Either, Executor, PgPool, Postgres,
    Row as _, SqlSafeStr, TypeInfo,
};
use tokio::sync::Mutex;
use tokio::time::timeout;
use uuid::Uuid;

use super::row::Columns;
use super::{Cell, Outcome, Row, Value, duplicate};
use crate::error::{Error, Result};

/// The size of each pool. A node has three: for the authorization cache, other reads, and writes.
const CONNECTIONS: u32 = 8;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(30);
const OLDEST_VERSION: u32 = 130_000;

/// Refuses a standby, which would return stale data. Makes commits durable whatever the server's
/// default, and keeps a stuck node from holding a tenant's lock for long.
const SESSION_SETTINGS: &str = "
    DO $$ BEGIN
        IF pg_is_in_recovery() THEN RAISE EXCEPTION 'it is a standby, and Orgward needs the primary'; END IF;
    END $$;
    SET lock_timeout = '15s';
    SET idle_in_transaction_session_timeout = '30s';
    SET client_min_messages = warning;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

/// Parses a URL and connects once, since a pool would hide the cause of a failure behind a timeout.
pub async fn options(url: &str) -> anyhow::Result<PgConnectOptions> {
    let expected = "--database-url takes a URL like postgres://user:password@host/database";
    ensure!(url.starts_with("postgres://") || url.starts_with("postgresql://"), expected);
    // The parser's own message may quote the password.
    let options: PgConnectOptions = url.parse().map_err(|_| anyhow!(expected))?;
    let options = options.application_name("orgward").disable_statement_logging();
    let place = format!("PostgreSQL at {}:{}", options.get_host(), options.get_port());
    let conn = timeout(CONNECT_TIMEOUT, options.connect()).await;
    let conn = conn.map_err(|_| anyhow!("no answer from {place}"))?;
    let mut conn = conn.map_err(|error| anyhow!("can't connect to {place}: {error}"))?;
    let recent = conn.server_version_num().is_none_or(|version| version >= OLDEST_VERSION);
    ensure!(recent, "{place} is too old: Orgward needs version 13 or later");
    conn.execute(SESSION_SETTINGS).await.map_err(|error| anyhow!("can't use {place}: {error}"))?;
    conn.close().await.with_context(|| format!("lost {place}"))?;
    Ok(options)
}

pub fn pool(options: PgConnectOptions) -> PgPool {
    pool_options()
        .after_connect(|conn, _| Box::pin(async { conn.execute(SESSION_SETTINGS).await.map(drop) }))
        .connect_lazy_with(options)
}

/// A pool on whose connections PostgreSQL itself refuses every write.
pub fn read_only_pool(options: PgConnectOptions) -> PgPool {
    let pool = pool_options().after_connect(|conn, _| {
        Box::pin(async {
            conn.execute(SESSION_SETTINGS).await?;
            conn.execute("SET default_transaction_read_only = on").await.map(drop)
        })
    });
    pool.connect_lazy_with(options)
}

fn pool_options() -> PgPoolOptions {
    PgPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(CONNECT_TIMEOUT)
}

pub async fn close(pool: &PgPool) {
    // Closing could hang if the server is gone.
    _ = timeout(CONNECT_TIMEOUT, pool.close()).await;
}

pub async fn run_pooled(pool: &PgPool, sql: &str, params: Vec<Value>) -> Result<Outcome> {
    run(&mut pool.acquire().await?, sql, params).await
}

/// One connection, held by a transaction or by a long-running task.
pub struct Session(Mutex<PoolConnection<Postgres>>);

impl Session {
    pub async fn acquire(pool: &PgPool) -> Result<Session> {
        Ok(Session(Mutex::new(pool.acquire().await?)))
    }

    /// A connection that never returns to the pool, so it may have its own settings and locks.
    pub async fn dedicated(pool: &PgPool) -> Result<Session> {
        let mut conn = pool.acquire().await?;
        conn.close_on_drop();
        Ok(Session(Mutex::new(conn)))
    }

    pub async fn run(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        run(&mut *self.0.lock().await, sql, params).await
    }

    /// Runs several statements with no time limit, since a migration may take long.
    pub async fn script(&self, sql: &'static str) -> Result<()> {
        self.0.lock().await.execute(sql).await?;
        Ok(())
    }

    pub async fn prepare(&self, sql: String) -> Result<()> {
        // In real use the parameters are typed, so it is no error if their types can't be inferred.
        const UNTYPED_PARAMETER: [&str; 3] = ["42P08", "42P18", "42725"];
        match self.0.lock().await.prepare(AssertSqlSafe(sql).into_sql_str()).await {
            Err(sqlx::Error::Database(error))
                if error.code().is_some_and(|code| UNTYPED_PARAMETER.contains(&&*code)) =>
            {
                Ok(())
            }
            outcome => Ok(outcome.map(drop)?),
        }
    }

    /// Begins or ends a transaction. If that fails, the connection is never used again.
    pub async fn control(&self, sql: &'static str) -> Result<()> {
        let outcome = timeout(STATEMENT_TIMEOUT, self.script(sql)).await;
        let outcome = outcome.unwrap_or_else(|_| Err(no_answer()));
        if outcome.is_err() {
            self.0.lock().await.close_on_drop();
        }
        outcome
    }
}

async fn run(
    conn: &mut PoolConnection<Postgres>,
    sql: &str,
    params: Vec<Value>,
) -> Result<Outcome> {
    let query = sqlx::query(AssertSqlSafe(sql));
    let query = params.into_iter().fold(query, |query, value| match value {
        Value::Bool(flag) => query.bind(flag),
        Value::Int(number) => query.bind(number),
        Value::Text(text) => query.bind(text),
        Value::Bytes(bytes) => query.bind(bytes),
        Value::Uuid(id) => query.bind(id),
    });
    let collect = async {
        let (mut outcome, mut columns) = (Outcome::default(), None::<Columns>);
        let mut results = (&mut **conn).fetch_many(query);
        while let Some(result) = results.try_next().await? {
            match result {
                Either::Left(done) => outcome.changed += done.rows_affected(),
                Either::Right(row) => {
                    let names =
                        || row.columns().iter().map(|column| column.name().into()).collect();
                    outcome
                        .rows
                        .push(Row::new(columns.get_or_insert_with(names).clone(), cells(&row))?);
                }
            }
        }
        Ok(outcome)
    };
    let outcome = timeout(STATEMENT_TIMEOUT, collect).await;
    // Close the connection after a timeout. The pool would otherwise wait for a host that may have
    // vanished, and the connection would keep its slot meanwhile.
    outcome.unwrap_or_else(|_| {
        conn.close_on_drop();
        Err(no_answer())
    })
}

fn cells(row: &PgRow) -> impl Iterator<Item = Result<Cell>> {
    row.columns().iter().map(|column| {
        let at = column.ordinal();
        let cell = match column.type_info().name() {
            "BOOL" => row.try_get::<Option<bool>, _>(at)?.map(|flag| Cell::Int(flag.into())),
            "INT4" => row.try_get::<Option<i32>, _>(at)?.map(|number| Cell::Int(number.into())),
            "INT8" => row.try_get::<Option<i64>, _>(at)?.map(Cell::Int),
            "BYTEA" => row.try_get::<Option<Vec<u8>>, _>(at)?.map(Cell::Bytes),
            "UUID" => row.try_get::<Option<Uuid>, _>(at)?.map(|id| Cell::Bytes(id.into())),
            _ => row.try_get::<Option<String>, _>(at)?.map(Cell::Text),
        };
        Ok(cell.unwrap_or(Cell::Null))
    })
}

fn no_answer() -> Error {
    Error::unavailable("PostgreSQL doesn't answer")
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Error {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls, WorkerCrashed};
        // The SQLSTATE prefixes of temporary failures: connection, read-only or timed-out session,
        // authentication, missing database, deadlock, resources, lock timeout, shutdown and I/O.
        const TRANSIENT: [&str; 10] =
            ["08", "25006", "25P03", "28", "3D", "40", "53", "55", "57", "58"];
        let cause = format!("PostgreSQL: {error}");
        match error {
            Database(error) if error.is_unique_violation() => duplicate(),
            Database(error) => match error.code() {
                Some(code) if TRANSIENT.iter().any(|class| code.starts_with(class)) => {
                    Error::unavailable(cause)
                }
                _ => Error::internal(cause),
            },
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed | WorkerCrashed => {
                Error::unavailable(cause)
            }
            _ => Error::internal(cause),
        }
    }
}
