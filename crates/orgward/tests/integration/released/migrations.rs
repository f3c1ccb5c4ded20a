//! Migrating a release's database loses no row.

use std::collections::BTreeMap;

use orgward_platform::db::{Database, Reader};
use tokio::runtime::Runtime;

use super::releases;
use crate::support::*;

/// Migrating adds rows to these tables, which hold no user data.
const BOOKKEEPING: [&str; 2] = ["migrations", "index_notices"];

async fn row_counts(conn: &Reader) -> BTreeMap<String, i64> {
    let tables = match conn.is_postgres() {
        true => "SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()",
        false => "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
    };
    let mut counts = BTreeMap::new();
    for table in conn.all::<String>(tables, Vec::new()).await.unwrap() {
        let count = conn.one(&format!("SELECT COUNT(*) FROM {table}"), Vec::new()).await;
        counts.insert(table, count.unwrap());
    }
    counts.retain(|table, _| !BOOKKEEPING.contains(&table.as_str()));
    counts
}

async fn assert_keeps_every_row(db: Database) {
    let before = row_counts(db.readers()).await;
    for cascading in ["ledger", "secrets", "policies", "member_groups"] {
        assert!(before[cascading] > 0, "the store has no {cascading} to lose");
    }
    db.migrate().await.unwrap();
    let mut after = row_counts(db.readers()).await;
    after.retain(|table, _| before.contains_key(table));
    assert_eq!(after, before);
    db.close().await;
}

#[test]
fn every_table_of_every_release_keeps_its_rows_on_sqlite() {
    let runtime = Runtime::new().unwrap();
    for release in releases() {
        for store in ["orgward.db", "backup.db"] {
            let folder = tempfile::tempdir().unwrap();
            let copy = folder.path().join(store);
            std::fs::copy(release.join(store), &copy).unwrap();
            runtime.block_on(assert_keeps_every_row(Database::unmigrated_sqlite(&copy).unwrap()));
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_table_of_every_release_keeps_its_rows_on_postgres() {
    let runtime = Runtime::new().unwrap();
    for release in releases() {
        let database = Postgres::from_dump(&release.join("postgres.sql"));
        let db = runtime.block_on(Database::unmigrated_postgres(&database.url, 4)).unwrap();
        runtime.block_on(assert_keeps_every_row(db));
    }
}
