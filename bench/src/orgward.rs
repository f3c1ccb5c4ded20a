//! Orgward itself, with default settings.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use anyhow::Context;
use tempfile::TempDir;

use crate::process::{SERVER_CORE, data_folder, output_of, pinned};
use crate::server::{Request, Server};

/// A data folder and its system key. Several servers can be started on one installation.
pub struct Installation {
    data: Arc<TempDir>,
    database_url: Option<String>,
    key: String,
}

impl Installation {
    /// Uses SQLite, unless a database URL is given.
    pub fn new(database_url: Option<&str>) -> anyhow::Result<Installation> {
        let (data, database_url) = (Arc::new(data_folder()?), database_url.map(str::to_owned));
        let mut new = Installation { data, database_url, key: String::new() };
        let create = ["system-key", "create", "--name", "bench"];
        new.key = output_of(&mut new.on_data(command(SERVER_CORE)?, &create))?;
        Ok(new)
    }

    pub fn serve(&self, options: &[&str]) -> anyhow::Result<Server> {
        self.serve_with(command(SERVER_CORE)?, options)
    }

    /// Unlike [`serve`](Self::serve), leaves it to the system which cores the server runs on.
    pub fn serve_on_all_cores(&self, options: &[&str]) -> anyhow::Result<Server> {
        self.serve_with(without_settings(Command::new(binary()?)), options)
    }

    fn serve_with(&self, orgward: Command, options: &[&str]) -> anyhow::Result<Server> {
        let mut serve = self.on_data(orgward, &["serve", "--listen", "127.0.0.1:0"]);
        Server::start(serve.args(options), &self.key, Some(self.data.clone()))
    }

    /// Copies the SQLite data into an empty database, which servers use from then on.
    pub fn move_to_postgres(self, url: &str) -> anyhow::Result<Installation> {
        let moved = Installation { database_url: Some(url.to_owned()), ..self };
        output_of(&mut moved.on_data(command(SERVER_CORE)?, &["move-to-postgres"]))?;
        Ok(moved)
    }

    pub fn sqlite_file(&self) -> PathBuf {
        self.data.path().join("orgward.db")
    }

    fn on_data(&self, mut command: Command, arguments: &[&str]) -> Command {
        command.args(arguments).arg("--data").arg(self.data.path());
        command.envs(self.database_url.iter().map(|url| ("ORGWARD_DATABASE_URL", url)));
        command
    }
}

/// Starts a server on SQLite, in a new data folder.
pub fn start() -> anyhow::Result<Server> {
    Installation::new(None)?.serve(&[])
}

/// A command for the `orgward` binary next to this executable.
pub fn command(core: u8) -> anyhow::Result<Command> {
    Ok(without_settings(pinned(core, binary()?)))
}

fn binary() -> std::io::Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name("orgward"))
}

/// Removes the shell's `ORGWARD_*` settings, since they might name a real database.
fn without_settings(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("ORGWARD_") {
            command.env_remove(name);
        }
    }
    command
}

pub fn role_change(org: &str, by: &str, user: &str, role: &str) -> Request {
    Request::new("PATCH", format!("/v1/orgs/{org}/members/{user}"))
        .json(&serde_json::json!({"role": role}))
        .header("Orgward-Acting-User", by)
}

pub fn audit_length(server: &Server, org: &str) -> anyhow::Result<u64> {
    let newest = server.get(&format!("/v1/orgs/{org}/audit?limit=1"))?;
    newest["data"][0]["seq"].as_u64().context("an empty audit log")
}
