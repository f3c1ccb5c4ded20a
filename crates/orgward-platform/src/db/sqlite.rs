//! SQLite: one writing connection, and a few readers beside it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use parking_lot::Mutex;
use rusqlite::config::DbConfig;
use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, ErrorCode, Statement, ffi};
use tokio::sync::Semaphore;

use super::row::Columns;
use super::{Cell, Outcome, Row, Value, duplicate};
use crate::error::{Error, Result};

const ROW_LOCKS: [&str; 5] = [
    "FOR UPDATE SKIP LOCKED",
    "FOR KEY SHARE SKIP LOCKED",
    "FOR UPDATE",
    "FOR NO KEY UPDATE",
    "FOR KEY SHARE",
];

fn connect(path: &Path, pragmas: &str) -> rusqlite::Result<Connection> {
    let conn = Connection::open(path)?;
    conn.busy_timeout(Duration::from_secs(15))?;
    // Without this setting, a query with `LIMIT ?` would be planned again at every use.
    conn.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    conn.set_prepared_statement_cache_capacity(400);
    conn.execute_batch(pragmas)?;
    Ok(conn)
}

pub struct WriterConn(Mutex<Connection>);

impl WriterConn {
    pub fn open(path: &Path) -> anyhow::Result<WriterConn> {
        // FULL syncs the log at every commit. secure_delete overwrites what an erasure removes. A
        // savepoint's undo data is useless after a crash, so temp_store keeps it in memory.
        let pragmas = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
                       PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;
                       PRAGMA cache_size = -8000; PRAGMA journal_size_limit = 67108864;";
        // Retry, because the busy timeout doesn't apply when two processes switch a new file to
        // WAL.
        let mut conn = connect(path, pragmas);
        for _ in 0..100 {
            match &conn {
                Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                    std::thread::sleep(Duration::from_millis(10));
                    conn = connect(path, pragmas);
                }
                _ => break,
            }
        }
        let conn = conn.map_err(Error::from);
        Ok(WriterConn(Mutex::new(conn.with_context(|| format!("can't open {}", path.display()))?)))
    }

    pub fn run(&self, sql: &str, params: &[Value]) -> Result<Outcome> {
        let conn = self.0.lock();
        // After a full disk or an I/O error, SQLite rolls the transaction back by itself. It would
        // then commit this statement on its own.
        if conn.is_autocommit() {
            return Err(Error::unavailable("SQLite has rolled the transaction back"));
        }
        run(&conn, sql, params)
    }

    pub fn script(&self, sql: &str) -> Result<()> {
        Ok(self.0.lock().execute_batch(sql)?)
    }

    pub fn prepare(&self, sql: &str) -> Result<()> {
        Ok(self.0.lock().prepare(&without_row_lock(sql)).map(drop)?)
    }

    pub fn in_transaction(&self) -> bool {
        !self.0.lock().is_autocommit()
    }
}

pub struct Readers {
    path: PathBuf,
    idle: Mutex<Vec<Connection>>,
    permits: Arc<Semaphore>,
}

impl Readers {
    /// How many connections a pool opens at most.
    pub fn count() -> usize {
        crate::turns::cores().clamp(4, 16)
    }

    pub fn new(path: &Path) -> Readers {
        let permits = Arc::new(Semaphore::new(Readers::count()));
        Readers { path: path.to_owned(), idle: Mutex::default(), permits }
    }

    pub async fn run(self: &Arc<Self>, sql: &str, params: Vec<Value>) -> Result<Outcome> {
        let permit = self.permits.clone().acquire_owned().await.map_err(Error::unavailable)?;
        let (readers, sql) = (self.clone(), sql.to_owned());
        let read = tokio::task::spawn_blocking(move || {
            let idle = readers.idle.lock().pop();
            let conn = idle.map_or_else(|| connect(&readers.path, "PRAGMA query_only = ON"), Ok)?;
            let outcome = run(&conn, &sql, &params);
            readers.idle.lock().push(conn);
            drop(permit);
            outcome
        });
        read.await.map_err(Error::internal)?
    }

    pub fn close(&self) {
        self.permits.close();
        self.idle.lock().clear();
    }
}

fn run(conn: &Connection, sql: &str, params: &[Value]) -> Result<Outcome> {
    let mut statement = conn.prepare_cached(&without_row_lock(sql))?;
    bind(&mut statement, params)?;
    let mut found = statement.raw_query();
    let (mut rows, mut columns) = (Vec::new(), None::<Columns>);
    while let Some(row) = found.next()? {
        let names = || row.as_ref().column_names().map(Into::into).collect();
        let columns = columns.get_or_insert_with(names);
        let cells = (0..columns.len()).map(|column| cell(row.get_ref(column)?));
        rows.push(Row::new(columns.clone(), cells)?);
    }
    Ok(Outcome { rows, changed: conn.changes() })
}

/// SQLite has no row locks, and with its single writer it needs none.
fn without_row_lock(sql: &str) -> Cow<'_, str> {
    let lock = sql.find("FOR ").and_then(|_| ROW_LOCKS.iter().find(|lock| sql.contains(**lock)));
    lock.map_or(sql.into(), |lock| sql.replace(lock, "").into())
}

/// Binds by name, because SQLite treats `$2` as a name and numbers the parameters in the order in
/// which they appear.
fn bind(statement: &mut Statement<'_>, params: &[Value]) -> Result<()> {
    if statement.parameter_count() != params.len() {
        return Err(Error::internal("a statement was given the wrong number of parameters"));
    }
    for position in 1..=params.len() {
        let number = statement.parameter_name(position).and_then(|name| name[1..].parse().ok());
        let value = number.and_then(|number: usize| params.get(number.checked_sub(1)?));
        let value = value.ok_or_else(|| Error::internal("parameters must run from $1 upwards"))?;
        statement.raw_bind_parameter(position, value)?;
    }
    Ok(())
}

fn cell(value: ValueRef<'_>) -> Result<Cell> {
    Ok(match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Int(number),
        ValueRef::Text(text) => {
            Cell::Text(String::from_utf8(text.into()).map_err(Error::internal)?)
        }
        ValueRef::Blob(bytes) => Cell::Bytes(bytes.into()),
        ValueRef::Real(_) => return Err(Error::internal("a column holds a real number")),
    })
}

impl rusqlite::ToSql for Value {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        let value = match self {
            Value::Bool(flag) => flag.map(|flag| ValueRef::Integer(flag.into())),
            Value::Int(number) => number.map(ValueRef::Integer),
            Value::Text(text) => text.as_ref().map(|text| ValueRef::Text(text.as_bytes())),
            Value::Bytes(bytes) => bytes.as_deref().map(ValueRef::Blob),
            Value::Uuid(id) => id.as_ref().map(|id| ValueRef::Blob(id.as_bytes())),
        };
        Ok(ToSqlOutput::Borrowed(value.unwrap_or(ValueRef::Null)))
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        use ErrorCode::{CannotOpen, DatabaseBusy, DiskFull, ReadOnly, SystemIoFailure};
        let cause = format!("SQLite: {error}");
        match error.sqlite_error().map(|error| (error.code, error.extended_code)) {
            Some((_, ffi::SQLITE_CONSTRAINT_UNIQUE | ffi::SQLITE_CONSTRAINT_PRIMARYKEY)) => {
                duplicate()
            }
            Some((CannotOpen | DatabaseBusy | DiskFull | ReadOnly | SystemIoFailure, _)) => {
                Error::unavailable(cause)
            }
            _ => Error::internal(cause),
        }
    }
}
