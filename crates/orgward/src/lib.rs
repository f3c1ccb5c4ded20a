//! The `orgward` command line, which puts the server and its pages together.
//!
//! This library exists for the binary and its tests, and has no stable Rust API. The stable
//! interfaces are the HTTP API, the command line, the model file and the stored formats.

pub mod cli;

use orgward_server::server::{Config, Server};

/// Starts a server with the API and the pages.
pub async fn start_server(config: Config) -> anyhow::Result<Server> {
    Server::start(config, orgward_pages::routes).await
}
