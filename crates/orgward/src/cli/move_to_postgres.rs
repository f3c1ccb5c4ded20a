//! `orgward move-to-postgres`.

use std::fs::{self, File};
use std::io::Write;

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use orgward_platform::audit;
use orgward_platform::data_dir::sync_folder;
use orgward_platform::db::Database;
use orgward_platform::db::sqlite_to_postgres::{self, Step};
use orgward_platform::keyring::Keyring;
use orgward_server::app::{Settings, Storage};
use orgward_server::features::audit::{record_move, record_restore};
use parking_lot::Mutex;

use super::UsageError;
use super::options::{StorageArgs, as_operator};
use super::output::print;

pub async fn run(args: StorageArgs) -> anyhow::Result<()> {
    let storage = args.storage();
    let Some(url) = &storage.database_url else {
        return Err(UsageError(
            "name the empty PostgreSQL database with --database-url".to_owned(),
        )
        .into());
    };
    let folder = &storage.data_dir;
    let path = folder.database_path();
    ensure!(path.exists(), "there is no database at {}: pass --data", path.display());
    let _lock = folder.lock().await?;
    let sqlite = Database::sqlite(&path).await?;
    let copied = copy(&storage, &sqlite, url.expose()).await;
    sqlite.close().await;
    let rows = copied.context("nothing was moved")?;
    print(format_args!("Copied {rows} rows, and verified each against the original."))?;

    eprintln!("Verifying the audit logs");
    as_operator(storage.clone(), Settings::default(), async |auth| {
        record_restore(auth, folder).await?;
        record_move(auth).await?;
        let verified = audit::verify_all(auth.database().readers(), auth.keyring()).await;
        verified.context("the move is complete and the copy exact, but an audit log doesn't verify")
    })
    .await?;
    print(format_args!(
        "Every audit log verifies. Start each node with this --database-url and the same master key and model.\n\
         {} is no longer used: delete it once you have checked the new setup.",
        path.display()
    ))
}

/// Copies the database, and returns the number of rows.
async fn copy(storage: &Storage, sqlite: &Database, url: &str) -> anyhow::Result<u64> {
    let folder = &storage.data_dir;
    let master =
        storage.given_key()?.map_or_else(|| folder.read_master_key(), |key| Ok(Some(key)))?;
    let master =
        master.context("the master key is neither in the folder nor in ORGWARD_MASTER_KEY")?;
    Keyring::load(sqlite.readers(), &master).await.context("wrong master key")?;
    let postgres = Database::postgres(url).await?;

    let rows = sqlite_to_postgres::count_rows(sqlite.readers()).await?;
    let progress = progress(rows)?;

    // Create the marker first, so that no other command writes to SQLite during the copy.
    let (mark, was_marked) = (folder.move_mark(), folder.move_mark().exists());
    let mut file = File::options().create(true).append(true).open(&mark)?;
    sync_folder(&folder.0)?;
    let copied = sqlite_to_postgres::copy(sqlite.readers().clone(), &postgres, progress).await;
    postgres.close().await;
    if copied.is_err() && !was_marked {
        fs::remove_file(mark)?;
    }
    copied?;
    // If this write fails, the empty marker only says that the move may not have finished.
    _ = writeln!(file, "This installation has moved to PostgreSQL.");
    Ok(rows)
}

/// Reports progress: as a bar on a terminal, and elsewhere as a line for each table.
fn progress(rows: u64) -> anyhow::Result<impl Fn(Step, &str, u64) + use<>> {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {msg}")?;
    let (bar, shown) = (ProgressBar::new(rows * 2).with_style(style), Mutex::new(String::new()));
    Ok(move |step, table: &str, done| {
        let message = match step {
            Step::Copying => format!("Copying {table}"),
            Step::Comparing => format!("Comparing {table}"),
        };
        if bar.is_hidden() && *shown.lock() != message {
            eprintln!("{:>3}% {message}", bar.position() * 50 / rows.max(1));
            shown.lock().clone_from(&message);
        }
        bar.set_message(message);
        bar.inc(done);
    })
}
