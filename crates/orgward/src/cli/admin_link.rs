//! `orgward admin-link`.

use orgward_server::app::Settings;
use orgward_server::features::accounts;

use super::options::{StorageArgs, as_operator, base_url};
use super::output::print;

#[derive(clap::Args)]
pub struct Args {
    /// The URL at which users reach the server
    #[arg(long, env = "ORGWARD_PUBLIC_URL", value_name = "URL", value_parser = base_url)]
    #[arg(default_value = "http://127.0.0.1:8080")]
    public_url: String,
    #[command(flatten)]
    storage: StorageArgs,
}

pub async fn run(Args { public_url, storage }: Args) -> anyhow::Result<()> {
    let settings = Settings { public_url, ..Settings::default() };
    as_operator(storage.existing_storage()?, settings, async |auth| {
        let issued = accounts::issue_admin_link(auth).await?;
        print(issued.url.expose())
    })
    .await
}
