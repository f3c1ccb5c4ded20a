//! Several servers on one PostgreSQL.

mod agreement;
mod exactness;
mod limits;
mod resources;
mod sqlite_to_postgres;

use std::process::Command;

use orgward_core::model::presets;
use tempfile::TempDir;

use crate::support::*;

const MASTER_KEY: &str = "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";
const PLANS: &str = "
    [plans]
    small = { quotas = { requests_per_minute = 100000 } }
    large = { quotas = { requests_per_minute = 200000 } }";

fn model() -> String {
    format!("default_plan = 'small'\n{}{PLANS}", presets::DEFAULT.source)
}

/// Three processes, started at the same moment on an empty database.
struct Cluster {
    nodes: Vec<Running>,
    /// A client with the system key, for each node.
    at: Vec<Client>,
    folder: TempDir,
    url: String,
}

impl Cluster {
    fn start(url: &str) -> Cluster {
        Cluster::with_model(url, &model())
    }

    fn with_model(url: &str, model: &str) -> Cluster {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("roles.toml"), model).unwrap();
        let mut cluster =
            Cluster { nodes: Vec::new(), at: Vec::new(), folder, url: url.to_owned() };
        cluster.nodes = at_once([|| Running::serve(&mut cluster.command(&["serve"])); 3]);
        let key = succeeds(&mut cluster.command(&["system-key", "create", "--name", "tests"]));
        cluster.at =
            cluster.nodes.iter().map(|node| Client::new(&node.url).bearer(key.trim())).collect();
        cluster
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = orgward(self.folder.path(), args);
        command.envs([
            ("ORGWARD_DATABASE_URL", &*self.url),
            ("ORGWARD_MASTER_KEY", MASTER_KEY),
            ("ORGWARD_MODEL", "roles.toml"),
            ("ORGWARD_API_RATE_LIMIT", "0"),
        ]);
        command
    }

    /// Creates an organization, an owner and a project of this name, and the guest `<name>-guest`.
    fn tenant(&self, name: &str) -> String {
        let (backend, guest, org) =
            (&self.at[0], format!("{name}-guest"), format!("/v1/orgs/{name}"));
        for user in [name, &guest] {
            backend
                .post(
                    "/v1/users",
                    json!({"external_id": user, "email": email(user), "password": PASSWORD}),
                )
                .created();
        }
        backend
            .post("/v1/orgs", json!({"name": name, "external_id": name, "owner": name}))
            .created();
        backend
            .post("/v1/projects", json!({"name": name, "external_id": name, "org": name}))
            .created();
        backend.add(&org, &guest, "guest").created();
        org
    }
}
