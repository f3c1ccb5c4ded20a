//! The data folder: the SQLite file, the master key, and the lock that one server holds.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail};
use orgward_core::time::Timestamp;

use super::keyring::MasterKey;
use super::secret::Secret;

const RETIRED_KEY: &str = "master.key.retired-";

#[derive(Clone, Debug)]
pub struct DataDir(pub PathBuf);

/// Keeps other servers out of the folder until the lock is dropped or its process dies.
pub struct ServerLock {
    _held: File,
}

impl DataDir {
    pub fn database_path(&self) -> PathBuf {
        self.0.join("orgward.db")
    }

    pub fn master_key_path(&self) -> PathBuf {
        self.0.join("master.key")
    }

    /// A marker file that exists from a restore until the audit log has recorded the restore.
    pub fn restoration_mark(&self) -> PathBuf {
        self.0.join("restored")
    }

    /// A marker file for a move to PostgreSQL. It is created empty when the move starts, filled
    /// when the move finishes, and removed if the move fails.
    pub fn move_mark(&self) -> PathBuf {
        self.0.join("moved-to-postgres")
    }

    /// Fails if a move to PostgreSQL has started, since the data left here would be stale.
    pub fn check_not_moved(&self) -> anyhow::Result<()> {
        let mark = self.move_mark();
        match mark.metadata().map(|found| found.len()) {
            Ok(0) => bail!(
                "a move to PostgreSQL didn't finish: run it again. If it then finds an installation in PostgreSQL, the copy is complete. To stay on SQLite, delete {}",
                mark.display()
            ),
            Ok(_) => bail!(
                "this installation has moved to PostgreSQL: pass --database-url. To go back to its data from before the move, delete {}",
                mark.display()
            ),
            Err(_) => Ok(()),
        }
    }

    /// Makes sure that the SQLite file exists, readable by its owner alone.
    pub fn create_database_file(&self) -> anyhow::Result<PathBuf> {
        let path = self.database_path();
        // Don't open an existing file: closing any handle to it drops the locks that SQLite holds
        // on it in this process.
        if !path.exists() {
            self.open_private(path.clone())?;
        }
        Ok(path)
    }

    pub async fn lock(&self) -> anyhow::Result<ServerLock> {
        let file = self.open_private(self.lock_path())?;
        // Retry, because a command that looks for a running server holds the lock for an instant.
        for _ in 0..20 {
            match file.try_lock() {
                Ok(()) => return Ok(ServerLock { _held: file }),
                Err(TryLockError::WouldBlock) => {
                    tokio::time::sleep(Duration::from_millis(25)).await
                }
                Err(TryLockError::Error(error)) => {
                    return Err(error).context("can't take the lock");
                }
            }
        }
        bail!("an Orgward server is running on {}: stop it first", self.0.display())
    }

    pub fn has_server(&self) -> bool {
        match File::open(self.lock_path()) {
            Ok(file) => file.try_lock_shared().is_err(),
            Err(error) => error.kind() != ErrorKind::NotFound,
        }
    }

    pub fn master_key_text(&self) -> anyhow::Result<Option<Secret>> {
        let path = self.master_key_path();
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            text => Ok(Some(text.with_context(|| unreadable_key(&path))?.trim().to_owned().into())),
        }
    }

    pub fn read_master_key(&self) -> anyhow::Result<Option<MasterKey>> {
        let key = self.master_key_text()?.map(|text| MasterKey::parse(text.expose()));
        key.transpose().with_context(|| unreadable_key(&self.master_key_path()))
    }

    /// Writes a new master key. If another process writes one first, returns that key instead.
    pub fn create_master_key(&self) -> anyhow::Result<MasterKey> {
        self.write_key(self.master_key_path(), &MasterKey::generate()?, false)?;
        self.read_master_key()?.context("the new master key has vanished")
    }

    /// Replaces the master key. Saves the old key to a separate file, and returns that file's path.
    pub fn replace_master_key(&self, new: &Secret, now: Timestamp) -> anyhow::Result<PathBuf> {
        let old = self.master_key_text()?.context("the master key has vanished")?;
        let retired = self.0.join(format!("{RETIRED_KEY}{}", stamp(now)));
        self.write_key(retired.clone(), &old, false)?;
        self.write_key(self.master_key_path(), new, true).map(|()| retired)
    }

    /// The old master keys that rotations have saved.
    pub fn retired_keys(&self) -> Vec<MasterKey> {
        let files = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let files =
            files.filter(|file| file.file_name().to_string_lossy().starts_with(RETIRED_KEY));
        files
            .filter_map(|file| MasterKey::parse(&fs::read_to_string(file.path()).ok()?).ok())
            .collect()
    }

    /// Writes a key file atomically.
    fn write_key(&self, path: PathBuf, key: &Secret, may_replace: bool) -> anyhow::Result<()> {
        self.create()?;
        let write = || -> anyhow::Result<()> {
            let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
            writeln!(file, "{}", key.expose())?;
            file.as_file().sync_all()?;
            match if may_replace { file.persist(&path) } else { file.persist_noclobber(&path) } {
                Err(lost) if lost.error.kind() != ErrorKind::AlreadyExists => bail!(lost.error),
                _ => Ok(sync_folder(&self.0)?),
            }
        };
        write().with_context(|| format!("can't write {}", path.display()))
    }

    fn lock_path(&self) -> PathBuf {
        self.0.join("server.lock")
    }

    fn create(&self) -> anyhow::Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let created = builder.recursive(true).create(&self.0);
        created.with_context(|| format!("can't create the data folder {}", self.0.display()))
    }

    fn open_private(&self, path: PathBuf) -> anyhow::Result<File> {
        self.create()?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.create(true).write(true).truncate(false).open(&path);
        file.with_context(|| format!("can't open {}", path.display()))
    }
}

fn unreadable_key(path: &Path) -> String {
    format!("can't read the master key in {}", path.display())
}

/// Formats a time for use in a file name.
pub fn stamp(time: Timestamp) -> String {
    time.to_string().replace(['-', ':', '.'], "")
}

/// Syncs a folder, so that files created or renamed in it survive a crash.
pub fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
