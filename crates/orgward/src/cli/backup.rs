//! `orgward backup` and `orgward restore`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use orgward_platform::clock::Clock;
use orgward_platform::data_dir::{DataDir, stamp, sync_folder};
use orgward_platform::db::snapshot;
use orgward_platform::keyring::{Keyring, MasterKey};
use orgward_platform::secret::Secret;
use orgward_server::app::{Settings, Sharing, Storage, Store, WrongMasterKey};
use orgward_server::features::audit;

use super::UsageError;
use super::options::{StorageArgs, operate};
use super::output::print;

#[derive(clap::Args)]
pub struct Args {
    /// The backup file. It holds everything but the master key
    file: PathBuf,
    /// Overwrite an existing backup file, or when restoring, set the existing database aside
    #[arg(long, env = "ORGWARD_FORCE", value_parser = clap::builder::FalseyValueParser::new())]
    force: bool,
    #[command(flatten)]
    storage: StorageArgs,
}

fn require_sqlite(storage: Storage) -> Result<Storage, UsageError> {
    match storage.database_url {
        Some(_) => Err(UsageError(
            "this command is only for SQLite. On PostgreSQL, use pg_dump and pg_restore".to_owned(),
        )),
        None => Ok(storage),
    }
}

pub fn back_up(Args { file, force, storage }: Args) -> anyhow::Result<()> {
    let data = require_sqlite(storage.existing_storage()?)?.data_dir;
    data.check_not_moved()?;
    let folder = file.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
    let write = || {
        ensure!(!file.is_dir(), "it is a folder: name a file");
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        if file.exists() {
            ensure!(force, "it exists. Pass --force to replace it");
            ensure!(
                folder.canonicalize()? != data.0.canonicalize()?,
                "no file in the data folder is ever replaced"
            );
        }
        let copy = tempfile::NamedTempFile::new_in(folder)?;
        snapshot::take(&data.database_path(), copy.path())?;
        snapshot::check(copy.path())?;
        copy.as_file().sync_all()?;
        let size = copy.persist(&file)?.metadata()?.len();
        Ok(sync_folder(folder).map(|()| size)?)
    };
    let size = write().with_context(|| format!("can't back up to {}", file.display()))?;
    print(format_args!(
        "Wrote {} ({:.1} MB). To use it you also need the master key, which is not in it.",
        file.display(),
        size as f64 / 1e6
    ))
}

/// Restores a backup. Every step is tried on a copy first, so that a backup that is refused leaves
/// the data folder unchanged.
pub async fn restore(Args { file, force, storage }: Args) -> anyhow::Result<()> {
    let storage = require_sqlite(storage.storage())?;
    let (data, cannot) = (&storage.data_dir, || format!("can't restore {}", file.display()));
    let mut backup = File::open(&file).with_context(cannot)?;
    let _lock = data.lock().await?;
    let database = data.database_path();
    ensure!(
        force || !database.exists(),
        "there is a database in {}. Pass --force to set it aside",
        data.0.display()
    );

    let staging = tempfile::tempdir_in(&data.0)?;
    let copy = DataDir(staging.path().to_owned()).create_database_file()?;
    std::io::copy(&mut backup, &mut File::create(&copy)?).with_context(cannot)?;
    // A database that an earlier restore set aside may have its last commits in its WAL file.
    if beside(&file, "-wal").exists() {
        fs::copy(beside(&file, "-wal"), beside(&copy, "-wal")).with_context(cannot)?;
    }
    snapshot::check(&copy).with_context(cannot)?;
    let key =
        storage.master_key.clone().map_or_else(|| data.master_key_text(), |key| Ok(Some(key)))?;
    if let Some(key) = key.clone() {
        rekey(staging.path(), key, data.retired_keys()).await.with_context(cannot)?;
    }

    File::open(&copy)?.sync_all()?;
    let aside = set_aside(&database)?;
    File::create(data.restoration_mark())?;
    fs::rename(&copy, &database)?;
    sync_folder(&data.0)?;
    print(format_args!("Restored {} to {}.", file.display(), data.0.display()))?;
    if let Some(aside) = aside {
        print(format_args!("The database that was there is now {}.", aside.display()))?;
    }
    if key.is_none() {
        let path = data.master_key_path();
        eprintln!(
            "warning: no master key was found to check the backup with. Before serving, put it in {} or ORGWARD_MASTER_KEY",
            path.display()
        );
    }
    Ok(())
}

/// Makes sure that the database in `folder` is encrypted with `key`, rotating from a retired key if
/// necessary.
async fn rekey(folder: &Path, key: Secret, retired: Vec<MasterKey>) -> anyhow::Result<()> {
    let master = MasterKey::parse(key.expose())?;
    let storage = Storage { master_key: Some(key), ..Storage::in_folder(folder) };
    let store =
        match Store::open_or_try(&storage, Sharing::Exclusive, Clock::system(), retired).await {
            Err(error) if error.is::<WrongMasterKey>() => {
                anyhow::bail!("it was made under another master key")
            }
            opened => opened?,
        };
    operate(store, Settings::default(), async |auth| {
        if Keyring::load(auth.database().readers(), &master).await.is_err() {
            audit::rotate_master_key(auth, master).await?;
        }
        Ok(())
    })
    .await
}

/// Renames the database along with its write-ahead log. The log holds the old database's last
/// commits, and would damage the new database.
fn set_aside(database: &Path) -> anyhow::Result<Option<PathBuf>> {
    let aside = database.with_added_extension(format!("replaced-{}", stamp(Clock::system().now())));
    let existed = database.exists();
    for suffix in ["", "-wal", "-shm"] {
        let [from, to] = [database, &aside].map(|path| beside(path, suffix));
        if from.exists() {
            fs::rename(&from, to).with_context(|| format!("can't move {}", from.display()))?;
        }
    }
    Ok(existed.then_some(aside))
}

fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
