//! Options that several commands share: where the data is, and which model.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use axum::http::Uri;
use orgward_core::model::{Model, nearest, presets};
use orgward_platform::clock::Clock;
use orgward_platform::data_dir::DataDir;
use orgward_platform::db::DEFAULT_CONNECTIONS;
use orgward_platform::secret::Secret;
use orgward_server::app::{Settings, Sharing, Storage, Store};
use orgward_server::operator::Operator;

use super::UsageError;

const MAX_MODEL_BYTES: u64 = 1 << 20;

#[derive(clap::Args)]
pub struct StorageArgs {
    /// The folder for the SQLite database and the master key. If ORGWARD_MASTER_KEY is set, it is
    /// used instead of the key file
    #[arg(long, env = "ORGWARD_DATA", value_name = "DIR", default_value = "./orgward-data")]
    data: PathBuf,
    /// Use PostgreSQL instead of SQLite: postgres://user:password@host/database
    #[arg(long, env = "ORGWARD_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,
    /// The most connections that this process opens to PostgreSQL
    #[arg(long, env = "ORGWARD_DATABASE_CONNECTIONS", value_name = "N")]
    #[arg(default_value_t = DEFAULT_CONNECTIONS, value_parser = clap::value_parser!(u32).range(4..=1000))]
    database_connections: u32,
}

impl StorageArgs {
    pub fn storage(self) -> Storage {
        // No flag for the master key: arguments are visible to other users of the machine.
        let master_key = std::env::var_os("ORGWARD_MASTER_KEY");
        Storage {
            data_dir: DataDir(self.data),
            database_url: self.database_url.map(Secret::from),
            database_connections: self.database_connections,
            master_key: master_key.map(|key| key.to_string_lossy().into_owned().into()),
        }
    }

    /// Like `storage`, but fails if there is no database yet, which usually means a wrong folder.
    pub fn existing_storage(self) -> anyhow::Result<Storage> {
        let storage = self.storage();
        let path = storage.data_dir.database_path();
        let exists = storage.database_url.is_some() || path.exists();
        ensure!(
            exists,
            "there is no database at {}: pass --data or --database-url",
            path.display()
        );
        Ok(storage)
    }
}

/// Loads a preset or a file. A preset wins, so write `./standard` for a file of that name.
pub fn load_model(name: &Path) -> anyhow::Result<Model> {
    let shown = name.to_string_lossy();
    let source = match presets::named(&shown) {
        Some(preset) => preset.source.to_owned(),
        None if name.exists() => read_model(name).with_context(|| format!("can't read {shown}"))?,
        None => {
            let names = || presets::ALL.iter().map(|preset| preset.name);
            let hint = match nearest(&shown, names()) {
                Some(preset) => format!("did you mean `{preset}`?"),
                None => format!("the presets are {}", names().collect::<Vec<_>>().join(", ")),
            };
            return Err(
                UsageError(format!("`{shown}` is neither a file nor a preset: {hint}")).into()
            );
        }
    };
    Model::parse(&source).map_err(|error| anyhow!(error.render(&shown)))
}

fn read_model(path: &Path) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_MODEL_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_MODEL_BYTES, "a model file is at most 1 MiB");
    ensure!(!bytes.contains(&0), "it is not UTF-8 text (is it UTF-16?): save it as UTF-8");
    String::from_utf8(bytes).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = before.split(|byte| *byte == b'\n').count();
        anyhow!("line {line} is not UTF-8: save the file as UTF-8")
    })
}

pub fn base_url(text: &str) -> Result<String, &'static str> {
    let is_web =
        |url: Uri| matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some();
    match text.parse().is_ok_and(is_web) && !text.contains(['?', '#', '@']) {
        true => Ok(text.trim_end_matches('/').to_owned()),
        false => Err("expected a URL like https://teams.example.com, with no query"),
    }
}

/// Opens the installation and runs `work` as the operator. A server may be running on it meanwhile.
pub async fn as_operator<T>(
    storage: Storage,
    settings: Settings,
    work: impl AsyncFnOnce(&Operator) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    operate(Store::open(&storage, Sharing::BesideServer, Clock::system()).await?, settings, work)
        .await
}

pub async fn operate<T>(
    store: Store,
    settings: Settings,
    work: impl AsyncFnOnce(&Operator) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let operator = Operator::with_last_model(store, settings).await?;
    let outcome = work(&operator).await;
    operator.close().await;
    outcome
}
