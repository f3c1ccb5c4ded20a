//! Point-in-time copies of an SQLite database.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, ensure};
use rusqlite::{Connection, OpenFlags};

use super::migrate;

fn open(path: &Path) -> rusqlite::Result<Connection> {
    let conn = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    conn.busy_timeout(Duration::from_secs(15)).map(|()| conn)
}

/// Copies the database into an empty file, while others keep writing to it. This runs no
/// migrations, so a newer Orgward can back up an older release's data before the upgrade.
pub fn take(database: &Path, empty_file: &Path) -> anyhow::Result<()> {
    let target = empty_file.to_str().context("its path is not UTF-8")?;
    open(database)?.execute("VACUUM INTO ?1", [target])?;
    Ok(())
}

/// Fails unless the file is an intact database that this release can open.
pub fn check(file: &Path) -> anyhow::Result<()> {
    let damaged = "it is not a backup made by Orgward, or it is damaged";
    let conn = open(file)?;
    let verdict: String =
        conn.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0)).ok().context(damaged)?;
    ensure!(verdict == "ok", "it is damaged: {}", verdict.replace('\n', " "));
    let count = "SELECT COUNT(*) FROM migrations WHERE EXISTS (SELECT 1 FROM keyring)";
    let schema: u32 = conn.query_row(count, [], |row| row.get(0)).ok().context(damaged)?;
    ensure!(schema > 0, damaged);
    ensure!(
        schema as usize <= migrate::SCHEMA_VERSION,
        "it is from a newer Orgward: upgrade first"
    );
    Ok(())
}
