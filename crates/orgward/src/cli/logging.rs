//! Sets up the log on standard error.

use std::io::{IsTerminal, stderr};

use clap::ValueEnum;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{Layer, fmt};

#[derive(clap::Args)]
pub struct Logging {
    /// One of error, warn, info and debug. At debug, every check is logged too
    #[arg(long, env = "ORGWARD_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// The format of the log [default: text on a terminal, json elsewhere]
    #[arg(long, env = "ORGWARD_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<Format>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Logging {
    pub fn start(&self) {
        let on_terminal = stderr().is_terminal();
        let lines = fmt::layer().with_writer(stderr).with_target(false).log_internal_errors(false);
        let lines = match self.log_format.unwrap_or(if on_terminal {
            Format::Text
        } else {
            Format::Json
        }) {
            Format::Text => lines.with_ansi(on_terminal).boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        // Libraries stay quiet, since they don't know which of their values are secret.
        let targets = Targets::new()
            .with_target("orgward", self.log_level)
            .with_default(self.log_level.min(LevelFilter::WARN));
        tracing_subscriber::registry().with(lines).with(targets).init();
    }
}
