//! Copies every row from SQLite to an empty PostgreSQL database, in one transaction.
//!
//! The tables and columns are read from the schemas, so a new migration needs no change here.

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{Cell, Database, FromRow, Reader, Row, Value, params};
use crate::db::Writer;
use crate::error::{Error, Result};

const ROWS_PER_STATEMENT: u32 = 200;

/// Lists the tables in order of creation, so that each comes after the tables that it refers to.
const TABLES: &str =
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'
    AND name NOT IN ('migrations', 'index_notices') ORDER BY rowid";
const COLUMNS: &str =
    "SELECT attname::text AS name, atttypid::regtype::text AS kind FROM pg_attribute
    WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum";

#[derive(Clone, Copy)]
pub enum Step {
    Copying,
    Comparing,
}

struct Table {
    name: String,
    columns: String,
    types: Vec<String>,
}

/// A checksum of a table's rows that doesn't depend on their order.
#[derive(Default, PartialEq)]
struct Checksum {
    rows: u64,
    sum: u128,
}

struct Cells(Vec<Cell>);

impl FromRow for Cells {
    fn from_row(row: &mut Row) -> Result<Cells> {
        Ok(Cells(row.rest()))
    }
}

pub async fn count_rows(sqlite: &Reader) -> Result<u64> {
    let mut total = 0;
    for table in sqlite.all::<String>(TABLES, params![]).await? {
        total += sqlite.one::<i64>(&format!("SELECT COUNT(*) FROM {table}"), params![]).await?;
    }
    Ok(total.unsigned_abs())
}

/// Commits only if the rows read back from PostgreSQL equal those read from SQLite. `progress` is
/// called twice for each batch: when it is copied and when it is compared. Nothing may write to
/// SQLite meanwhile.
pub async fn copy(
    sqlite: Reader,
    postgres: &Database,
    progress: impl Fn(Step, &str, u64) + Send + 'static,
) -> Result<()> {
    let work = async move |target: &Writer| {
        // A server that starts during the copy waits for this lock, and so creates no keys itself.
        target.script("SET LOCAL idle_in_transaction_session_timeout = 0; SELECT 1 FROM audit_chains FOR UPDATE").await?;
        if target.exists("SELECT 1 FROM keyring LIMIT 1", params![]).await? {
            return Err(Error::internal(
                "the PostgreSQL database holds an installation already: name an empty one",
            ));
        }
        for name in sqlite.all(TABLES, params![]).await? {
            let table = Table::read(target, name).await?;
            let copied = table.copy(&sqlite, target, &progress).await?;
            if table.checksum(target, &progress).await? != copied {
                return Err(Error::internal(format_args!(
                    "the copy of `{}` differs from the original",
                    table.name
                )));
            }
        }
        // Without this, the first queries would be planned for empty tables.
        target.script("ANALYZE").await
    };
    postgres.transact(work).await
}

impl Table {
    async fn read(target: &Writer, name: String) -> Result<Table> {
        let columns: Vec<(String, String)> = target
            .all_with(COLUMNS, params![name], |row| Ok((row.get("name")?, row.get("kind")?)))
            .await?;
        let (names, types): (Vec<_>, _) = columns.into_iter().unzip();
        Ok(Table { name, columns: names.join(", "), types })
    }

    async fn copy(
        &self,
        sqlite: &Reader,
        target: &Writer,
        progress: &impl Fn(Step, &str, u64),
    ) -> Result<Checksum> {
        let Table { name, columns, .. } = self;
        // In the order of insertion, so an organization comes before its projects.
        let select = format!(
            "SELECT rowid AS row_number, {columns} FROM {name} WHERE rowid > $1 ORDER BY rowid LIMIT $2"
        );
        let (mut after, mut checksum) = (i64::MIN, Checksum::default());
        loop {
            let rows: Vec<(i64, Cells)> = sqlite
                .all_with(&select, params![after, ROWS_PER_STATEMENT], |row| {
                    Ok((row.get("row_number")?, row.nested()?))
                })
                .await?;
            let (Some((last, _)), count) = (rows.last(), rows.len()) else { return Ok(checksum) };
            after = *last;
            rows.iter().for_each(|(_, cells)| checksum.add(cells));
            let cells =
                rows.into_iter().flat_map(|(_, cells)| cells.0.into_iter().zip(&self.types));
            let values: Option<Vec<Value>> = cells.map(|(cell, kind)| typed(cell, kind)).collect();
            let mistyped =
                || Error::internal(format_args!("`{name}` holds a value of the wrong type"));
            target.run_unchecked(&self.insert(count), values.ok_or_else(mistyped)?).await?;
            progress(Step::Copying, name, count as u64);
        }
    }

    fn insert(&self, rows: usize) -> String {
        let (Table { name, columns, .. }, width) = (self, self.types.len());
        let row = |row| {
            (1..=width)
                .map(|column| format!("${}", row * width + column))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let values = (0..rows).map(row).collect::<Vec<_>>().join("), (");
        let insert = format!("INSERT INTO {name} ({columns}) VALUES ({values})");
        if name != "audit_chains" {
            return insert;
        }
        // The first migration has already created the system chain.
        format!("{insert} ON CONFLICT (id) DO UPDATE SET ({columns}) = ROW(EXCLUDED.*)")
    }

    async fn checksum(
        &self,
        target: &Writer,
        progress: &impl Fn(Step, &str, u64),
    ) -> Result<Checksum> {
        let Table { name, columns, .. } = self;
        target
            .run_unchecked(
                &format!("DECLARE all_{name} CURSOR FOR SELECT {columns} FROM {name}"),
                params![],
            )
            .await?;
        let (fetch, mut checksum) =
            (format!("FETCH {ROWS_PER_STATEMENT} FROM all_{name}"), Checksum::default());
        loop {
            let rows: Vec<Cells> = target.run_unchecked(&fetch, params![]).await?.decode()?;
            if rows.is_empty() {
                return target
                    .run_unchecked(&format!("CLOSE all_{name}"), params![])
                    .await
                    .map(|_| checksum);
            }
            rows.iter().for_each(|cells| checksum.add(cells));
            progress(Step::Comparing, name, rows.len() as u64);
        }
    }
}

impl Checksum {
    fn add(&mut self, Cells(cells): &Cells) {
        let mut hasher = Sha256::new();
        for cell in cells {
            let (kind, bytes): (u8, &[u8]) = match cell {
                Cell::Null => (0, &[]),
                Cell::Int(number) => (1, &number.to_be_bytes()),
                Cell::Text(text) => (2, text.as_bytes()),
                Cell::Bytes(bytes) => (3, bytes),
            };
            hasher = hasher
                .chain_update([kind])
                .chain_update(bytes.len().to_be_bytes())
                .chain_update(bytes);
        }
        let hash = hasher.finalize().iter().fold(0, |hash, byte| hash << 8 | u128::from(*byte));
        *self = Checksum { rows: self.rows + 1, sum: self.sum.wrapping_add(hash) };
    }
}

fn typed(cell: Cell, kind: &str) -> Option<Value> {
    Some(match (kind, cell) {
        ("boolean", Cell::Int(flag)) => Value::Bool(Some(flag != 0)),
        ("boolean", Cell::Null) => Value::Bool(None),
        ("bigint", Cell::Int(number)) => Value::Int(Some(number)),
        ("bigint", Cell::Null) => Value::Int(None),
        ("text", Cell::Text(text)) => Value::Text(Some(text)),
        ("text", Cell::Null) => Value::Text(None),
        ("bytea", Cell::Bytes(bytes)) => Value::Bytes(Some(bytes)),
        ("bytea", Cell::Null) => Value::Bytes(None),
        ("uuid", Cell::Bytes(bytes)) => Value::Uuid(Some(Uuid::from_slice(&bytes).ok()?)),
        ("uuid", Cell::Null) => Value::Uuid(None),
        _ => return None,
    })
}
