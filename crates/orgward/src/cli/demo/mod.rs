//! `orgward demo`: a throw-away server with a sample company.

mod company;
mod directory;
mod from_model;
mod mailbox;
mod provider;
mod receiver;
mod samples;
mod seeder;
mod sharing;
mod welcome;

use std::path::PathBuf;

use anyhow::Context;
use orgward_core::model::presets;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::secret::random;
use orgward_server::app::{Settings, Storage};
use orgward_server::server::Config;

use self::seeder::{ClockOffset, Seeder};
use super::logging::Logging;
use super::options::load_model;
use super::output::print;
use super::serve::{Listen, stop_signal};

#[derive(clap::Args)]
pub struct Args {
    /// A preset, to get a sample company made for it, or a model file, to get a small company with
    /// that file's roles
    // Not ORGWARD_MODEL: a value that is set for a real server must not change the demo.
    #[arg(long, env = "ORGWARD_DEMO_MODEL", value_name = "NAME|FILE", default_value = company::PRESETS[0])]
    model: PathBuf,
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    logging: Logging,
}

pub async fn run(args: Args) -> anyhow::Result<()> {
    let (name, model) = (args.model.to_string_lossy(), load_model(&args.model)?);
    let company_preset = presets::named(&name).filter(|_| company::PRESETS.contains(&&*name));
    args.logging.start();
    let stop = stop_signal()?;
    let folder = tempfile::Builder::new().prefix("orgward-demo-").tempdir();
    let folder = folder.context("can't create a temporary folder")?;
    let clock_offset = ClockOffset::starting(company::AGE_IN_DAYS);
    let config = |mail_server| {
        anyhow::Ok(Config {
            storage: Storage::in_folder(folder.path()),
            model: company_preset.map_or_else(|| load_model(&args.model), company::model)?,
            clock: clock_offset.clock(),
            listen: args.listen.listen.clone(),
            settings: Settings {
                allowed_targets: vec!["127.0.0.1".parse().map_err(anyhow::Error::msg)?],
                mail_server,
                ..Settings::default()
            },
        })
    };
    let mut server = crate::start_server(config(None)?).await?;
    let system_key = server.create_system_key("Backend").await?;
    let password = format!("demo-{}", hex::encode(random::<6>()?));
    let seeder = Seeder {
        server: &server,
        key: &system_key,
        clock_offset: clock_offset.clone(),
        receiver: receiver::start().await?,
    };
    let tour = match samples::named(&name) {
        _ if company_preset.is_some() => company::load(&seeder, &name, &password).await?,
        Some(sample) => sample.load(&seeder, &password).await?,
        None => from_model::load(&seeder, &password).await?,
    };
    seeder.go_to(0);
    if model.offers(SignInMethod::Social) {
        provider::add(&seeder).await?;
    }
    // The sample's history is made without a mail server, so that none of its mails is printed.
    if model.offers(SignInMethod::EmailCode) {
        server.stop().await;
        server = crate::start_server(config(Some(mailbox::start().await?))?).await?;
    }
    print(welcome::welcome(&tour, &model, server.url(), system_key.expose(), &password))?;
    stop.await;
    server.stop().await;
    Ok(())
}
