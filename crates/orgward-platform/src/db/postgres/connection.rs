//! One connection, and the statements that it has prepared.

use std::pin::pin;
use std::time::Duration;

use futures_util::TryStreamExt;
use quick_cache::unsync::Cache;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, SimpleQueryMessage, Statement};
use uuid::Uuid;

use super::tls::Connector;
use crate::db::row::Columns;
use crate::db::{Cell, Outcome, Row, Value};
use crate::error::Result;

/// How long a connection gets to say goodbye, or to show that it is alive.
const SHORT_WAIT: Duration = Duration::from_secs(2);

pub struct Connection {
    client: Client,
    statements: Cache<String, (Statement, Columns)>,
    driver: JoinHandle<()>,
    _dropped: oneshot::Sender<()>,
}

impl Connection {
    /// The connection's socket is served by the runtime that this is called on.
    pub async fn open(
        config: &tokio_postgres::Config,
        tls: Connector,
        cached_statements: usize,
    ) -> Result<Connection, tokio_postgres::Error> {
        let (client, socket) = config.connect(tls).await?;
        let (_dropped, dropped) = oneshot::channel::<()>();
        let driver = tokio::spawn(async move {
            // Left alone, the socket would wait for a host that may have vanished.
            let abandoned = async {
                _ = dropped.await;
                sleep(SHORT_WAIT).await;
            };
            tokio::select! {
                _ = socket => {}
                () = abandoned => {}
            }
        });
        Ok(Connection { client, statements: Cache::new(cached_statements), driver, _dropped })
    }

    pub async fn run(&mut self, sql: &str, params: &[Value]) -> Result<Outcome> {
        let (statement, columns) = self.prepared(sql, params).await?;
        let params = params.iter().map(|param| typed(param).0);
        let mut results = pin!(self.client.query_raw(&statement, params).await?);
        let mut rows = Vec::new();
        while let Some(row) = results.try_next().await? {
            rows.push(Row::new(columns.clone(), cells(&row))?);
        }
        Ok(Outcome { rows, changed: results.rows_affected().unwrap_or(0) })
    }

    async fn prepared(&mut self, sql: &str, params: &[Value]) -> Result<(Statement, Columns)> {
        let types = || params.iter().map(|param| typed(param).1);
        if let Some(cached) = self.statements.get(sql)
            && cached.0.params().iter().cloned().eq(types())
        {
            return Ok(cached.clone());
        }
        let statement = self.client.prepare_typed(sql, &types().collect::<Vec<_>>()).await?;
        let columns = statement.columns().iter().map(|column| column.name().into()).collect();
        let prepared = (statement, columns);
        self.statements.insert(sql.to_owned(), prepared.clone());
        Ok(prepared)
    }

    /// Has the server check a statement, without running it.
    pub async fn check(&self, sql: &str) -> Result<()> {
        // In real use the parameters are typed, so it is no error if their types can't be inferred.
        const UNTYPED_PARAMETER: [SqlState; 3] = [
            SqlState::AMBIGUOUS_PARAMETER,
            SqlState::INDETERMINATE_DATATYPE,
            SqlState::AMBIGUOUS_FUNCTION,
        ];
        match self.client.prepare(sql).await {
            Err(error) if error.code().is_some_and(|code| UNTYPED_PARAMETER.contains(code)) => {
                Ok(())
            }
            outcome => Ok(outcome.map(drop)?),
        }
    }

    pub async fn script(&self, sql: &str) -> Result<(), tokio_postgres::Error> {
        self.client.batch_execute(sql).await
    }

    /// The first value of a query's answer. This prepares nothing, so it is safe behind any pooler.
    pub async fn ask(&self, sql: &str) -> Result<Option<String>, tokio_postgres::Error> {
        Ok(self.client.simple_query(sql).await?.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.get(0).map(str::to_owned),
            _ => None,
        }))
    }

    pub fn is_closed(&self) -> bool {
        self.client.is_closed()
    }

    pub async fn answers(&self) -> bool {
        matches!(timeout(SHORT_WAIT, self.script("")).await, Ok(Ok(())))
    }

    /// Waits until the server has been told, so that it no longer counts this connection.
    pub async fn close(self) {
        let Connection { client, statements, driver, _dropped } = self;
        drop((client, statements, _dropped));
        _ = driver.await;
    }
}

fn typed(value: &Value) -> (&(dyn ToSql + Sync), Type) {
    match value {
        Value::Bool(flag) => (flag, Type::BOOL),
        Value::Int(number) => (number, Type::INT8),
        Value::Text(text) => (text, Type::TEXT),
        Value::Bytes(bytes) => (bytes, Type::BYTEA),
        Value::Uuid(id) => (id, Type::UUID),
    }
}

fn cells(row: &tokio_postgres::Row) -> impl Iterator<Item = Result<Cell>> {
    row.columns().iter().enumerate().map(|(at, column)| {
        let cell = match *column.type_() {
            Type::BOOL => row.try_get::<_, Option<bool>>(at)?.map(|flag| Cell::Int(flag.into())),
            Type::INT4 => row.try_get::<_, Option<i32>>(at)?.map(|number| Cell::Int(number.into())),
            Type::INT8 => row.try_get::<_, Option<i64>>(at)?.map(Cell::Int),
            Type::BYTEA => row.try_get::<_, Option<Vec<u8>>>(at)?.map(Cell::Bytes),
            Type::UUID => row.try_get::<_, Option<Uuid>>(at)?.map(|id| Cell::Bytes(id.into())),
            _ => row.try_get::<_, Option<String>>(at)?.map(Cell::Text),
        };
        Ok(cell.unwrap_or(Cell::Null))
    })
}
