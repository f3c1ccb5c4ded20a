//! The Orgward server and command line.
//!
//! This library exists for the `orgward` binary and its tests, and has no stable Rust API. The stable
//! interfaces are the HTTP API, the command line, the model file and the stored formats.

pub mod access;
pub mod app;
mod background;
pub mod cli;
pub mod features;
mod http;
pub mod operator;
pub mod pages;
pub mod platform;
pub mod server;

/// Starts a server with the API and the pages.
pub async fn start_server(config: server::Config) -> anyhow::Result<server::Server> {
    server::Server::start(config, pages::routes).await
}
