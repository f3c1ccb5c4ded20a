//! `orgward rotate`.

use anyhow::Context;
use clap::Subcommand;
use orgward_platform::clock::Clock;
use orgward_platform::keyring::MasterKey;
use orgward_platform::secret::Secret;
use orgward_server::app::{Settings, Sharing, Storage, Store};
use orgward_server::features::{audit, sessions};

use super::UsageError;
use super::options::{StorageArgs, as_operator, operate};
use super::output::print;

#[derive(Subcommand)]
#[allow(clippy::enum_variant_names, reason = "they are the subcommands' names")]
pub enum Command {
    /// Sign audit logs with a new key from now on, and print its id. Old exports still verify
    #[command(after_help = "Example:\n  orgward rotate signing-key")]
    SigningKey(StorageArgs),
    /// Sign tokens with new keys, starting in ten minutes, and print their ids. Nobody is signed
    /// out
    #[command(after_help = "Example:\n  orgward rotate token-key")]
    TokenKey(StorageArgs),
    /// Switch to a new master key, which is taken from ORGWARD_NEW_MASTER_KEY or else generated
    #[command(after_help = "Example:\n  orgward rotate master-key --data /var/lib/orgward")]
    MasterKey(StorageArgs),
}

pub async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::SigningKey(storage) => {
            as_operator(storage.existing_storage()?, Settings::default(), async |auth| {
                let rotated = audit::rotate_signing_key(auth).await?;
                print(rotated)
            })
            .await
        }
        Command::TokenKey(storage) => {
            as_operator(storage.existing_storage()?, Settings::default(), async |auth| {
                sessions::rotate_token_keys(auth).await?.iter().try_for_each(print)
            })
            .await
        }
        Command::MasterKey(storage) => rotate_master_key(storage.existing_storage()?).await,
    }
}

async fn rotate_master_key(storage: Storage) -> anyhow::Result<()> {
    let (folder, is_in_file) = (&storage.data_dir, storage.master_key.is_none());
    let text: Secret = match std::env::var_os("ORGWARD_NEW_MASTER_KEY") {
        Some(key) => key.to_string_lossy().trim().to_owned().into(),
        None if is_in_file => MasterKey::generate()?,
        None => {
            let advice = "the master key is in ORGWARD_MASTER_KEY, so put the new one in ORGWARD_NEW_MASTER_KEY";
            return Err(UsageError(advice.to_owned()).into());
        }
    };
    let new = MasterKey::parse(text.expose()).context("can't read ORGWARD_NEW_MASTER_KEY")?;
    // An interrupted rotation may have left the database encrypted with a retired key.
    let store =
        Store::open_or_try(&storage, Sharing::Exclusive, Clock::system(), folder.retired_keys())
            .await?;
    operate(store, Settings::default(), async |auth| {
        // Write the new key to disk before anything is encrypted with it.
        let retired = is_in_file.then(|| folder.replace_master_key(&text, auth.app().now())).transpose()?;
        audit::rotate_master_key(auth, new).await.context("the rotation is not complete: run it again")?;
        match retired {
            Some(retired) => print(format_args!(
                "The new master key is in {}. Start every server with it, and keep a copy away from the backups.\n\
                 Earlier backups need the old key, which is now in {}.",
                folder.master_key_path().display(),
                retired.display(),
            )),
            None => print("Done. Restart every server with the new key in ORGWARD_MASTER_KEY.\nEarlier backups need the old key."),
        }
    })
    .await
}
