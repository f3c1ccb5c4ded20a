//! PostgreSQL, through tokio-postgres.

mod config;
mod connection;
mod password_file;
mod pool;
mod server;
mod tls;
mod url;

use std::error::Error as _;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::timeout;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::WrongType;

use self::pool::Lease;
pub use self::pool::{Pool, Purpose};
pub use self::server::{SLOW_FAILURE, Server};
use super::{Outcome, Value, duplicate};
use crate::error::{Error, Result};

const STATEMENT_TIMEOUT: Duration = Duration::from_secs(30);

pub async fn run_pooled(pool: &Arc<Pool>, sql: &str, params: Vec<Value>) -> Result<Outcome> {
    pool.acquire().await?.run(sql, &params).await
}

/// One connection, held by a transaction or by a long-running task.
pub struct Session(Mutex<Lease>);

impl Session {
    pub async fn acquire(pool: &Arc<Pool>) -> Result<Session> {
        Ok(Session(Mutex::new(pool.acquire().await?)))
    }

    /// A connection that never returns to the pool, so it may have its own settings and locks.
    pub async fn dedicated(pool: &Arc<Pool>) -> Result<Session> {
        let mut lease = pool.acquire().await?;
        lease.close_on_drop();
        Ok(Session(Mutex::new(lease)))
    }

    pub async fn run(&self, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        self.0.lock().await.run(sql, &params).await
    }

    /// Runs several statements with no time limit, since a migration may take long.
    pub async fn script(&self, sql: &'static str) -> Result<()> {
        Ok(self.0.lock().await.connection()?.script(sql).await?)
    }

    pub async fn prepare(&self, sql: String) -> Result<()> {
        self.0.lock().await.connection()?.check(&sql).await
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

fn no_answer() -> Error {
    Error::unavailable("PostgreSQL doesn't answer")
}

/// Leaves out the server's `DETAIL`, which quotes the values of rows.
fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => error.message().to_owned(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Error {
        // The SQLSTATE prefixes of temporary failures: connection, read-only or timed-out session,
        // authentication, missing database, deadlock, resources, lock timeout, shutdown and I/O.
        const TRANSIENT: [&str; 10] =
            ["08", "25006", "25P03", "28", "3D", "40", "53", "55", "57", "58"];
        let cause = format!("PostgreSQL: {}", describe(&error));
        let is_transient = match error.code() {
            Some(&SqlState::UNIQUE_VIOLATION) => return duplicate(),
            Some(state) => TRANSIENT.iter().any(|class| state.code().starts_with(class)),
            None => !error.source().is_some_and(|cause| cause.is::<WrongType>()),
        };
        if is_transient { Error::unavailable(cause) } else { Error::internal(cause) }
    }
}
