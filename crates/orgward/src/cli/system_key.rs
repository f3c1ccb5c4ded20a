//! `orgward system-key`.

use clap::Subcommand;
use orgward_core::time::Timestamp;
use orgward_platform::fields::Name;
use orgward_platform::paging::Paging;
use orgward_server::app::Settings;
use orgward_server::features::system_keys::{self, SystemKey};
use orgward_server::operator::Operator;

use super::options::{StorageArgs, as_operator};
use super::output::{print, print_json, table};

#[derive(Subcommand)]
pub enum Command {
    /// Create a system key, and print only its secret. A running server accepts the key at once
    #[command(after_help = "Example:\n  KEY=$(orgward system-key create --name backend)")]
    Create {
        /// A name that says what the key is for
        #[arg(long, env = "ORGWARD_NAME", value_parser = |name: &str| Name::try_from(name.to_owned()))]
        name: Name,
        #[command(flatten)]
        storage: StorageArgs,
    },
    /// List the system keys, without their secrets
    #[command(after_help = "Example:\n  orgward system-key list --json")]
    List {
        /// Print JSON instead of a table
        #[arg(long, env = "ORGWARD_JSON", value_parser = clap::builder::FalseyValueParser::new())]
        json: bool,
        #[command(flatten)]
        storage: StorageArgs,
    },
    /// Revoke a system key. The command returns once running servers refuse the key
    #[command(
        after_help = "Example:\n  orgward system-key revoke 019b4f3e-7c1a-7d52-9a41-0c6f5e2b8d17"
    )]
    Revoke {
        /// The key's id, as `list` shows it
        id: String,
        #[command(flatten)]
        storage: StorageArgs,
    },
}

pub async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Create { name, storage } => {
            as_operator(storage.storage(), Settings::default(), async |auth| {
                let created = system_keys::create(auth, Ok(name)).await?;
                print(created.1.expose())
            })
            .await
        }
        Command::List { json, storage } => {
            let keys =
                as_operator(storage.existing_storage()?, Settings::default(), all_keys).await?;
            if json { print_json(&keys) } else { print(as_table(keys)) }
        }
        Command::Revoke { id, storage } => {
            as_operator(storage.existing_storage()?, Settings::default(), async |auth| {
                Ok(system_keys::revoke(auth, &id).await?)
            })
            .await
        }
    }
}

async fn all_keys(auth: &Operator) -> anyhow::Result<Vec<SystemKey>> {
    let (mut keys, mut paging) = (Vec::new(), Paging::default());
    loop {
        let page = system_keys::list(auth, auth.privileged()?, &paging).await?;
        keys.extend(page.data);
        paging.cursor = page.next_cursor;
        if paging.cursor.is_none() {
            return Ok(keys);
        }
    }
}

fn as_table(keys: Vec<SystemKey>) -> String {
    let time = |time: Option<Timestamp>| {
        time.map_or("-".into(), |time| format!("{:.19}Z", time.to_string()))
    };
    let mut rows =
        vec![["ID", "NAME", "HINT", "CREATED", "LAST USED", "REVOKED"].map(String::from).into()];
    rows.extend(keys.into_iter().map(|key| {
        let times = [Some(key.created_at), key.last_used_at, key.revoked_at].map(time);
        [key.id.to_string(), key.name.to_string(), key.hint].into_iter().chain(times).collect()
    }));
    table(&rows)
}
