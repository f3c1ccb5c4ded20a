//! Cerbos in its fastest setup over HTTP: the caller looks up the role, and the policy has no
//! conditions.

use std::process::Stdio;
use std::sync::Arc;

use anyhow::ensure;
use serde_json::json;
use tempfile::TempDir;

use super::{note_version, npm};
use crate::load::{Load, in_parallel};
use crate::process::{Process, SERVER_CORE, free_address, pinned};
use crate::sample::{Question, SMALL};
use crate::server::{Request, Server};

const PACKAGE: &str = "@cerbos/cerbos-linux-x64";

pub struct Cerbos(pub Server);

impl Cerbos {
    pub fn start() -> anyhow::Result<Cerbos> {
        let binary = npm::install()?.join("node_modules").join(PACKAGE).join("cerbos-linux-x64");
        note_version("Cerbos", &npm::version_of(PACKAGE)?);
        let (folder, address) = (TempDir::new()?, free_address()?);
        let [policies, socket, config] =
            ["policies", "grpc.sock", "config.yaml"].map(|name| folder.path().join(name));
        std::fs::create_dir(&policies)?;
        std::fs::write(policies.join("org.yaml"), include_str!("../../peers/cerbos-policy.yaml"))?;
        // JSON is YAML too.
        let settings = json!({
            "server": {
                "httpListenAddr": address,
                // Cerbos's HTTP server forwards each request to this gRPC socket.
                "grpcListenAddr": format!("unix:{}", socket.display()),
                "metricsEnabled": false,
            },
            "storage": {"driver": "disk", "disk": {"directory": policies, "watchForChanges": false}},
            "audit": {"enabled": false},
            "telemetry": {"disabled": true},
        });
        std::fs::write(&config, settings.to_string())?;
        let mut serve = pinned(SERVER_CORE, binary);
        serve.args(["server", "--log-level=error", "--config"]).arg(config);
        // Cerbos logs an error for each request that is cut off at the end of a turn.
        serve.env("CERBOS_NO_TELEMETRY", "1").stdout(Stdio::null()).stderr(Stdio::null());
        let process = Process::listening(&mut serve, address)?;
        Ok(Cerbos(Server::new(process, format!("http://{address}"), "", Some(Arc::new(folder)))))
    }

    pub fn checks(&self) -> anyhow::Result<Load<'_>> {
        Load::cycle(&self.0, (0..SMALL.memberships()).map(|at| check(&SMALL.question(at))))
    }

    pub fn verify_answers(&self) -> anyhow::Result<()> {
        in_parallel(SMALL.memberships(), |at| {
            let question = SMALL.question(at);
            let answer = self.0.send(&check(&question))?;
            let effect = if question.is_allowed() { "EFFECT_ALLOW" } else { "EFFECT_DENY" };
            let is_right = answer["results"][0]["actions"]["data:write"] == effect;
            ensure!(is_right, "Cerbos answers {} with {answer}", question.json());
            Ok(())
        })
    }
}

fn check(Question { user, org, role }: &Question) -> Request {
    let body = json!({
        "principal": {"id": user, "roles": [role.unwrap_or("outsider")]},
        "resources": [{"resource": {"kind": "org", "id": org}, "actions": ["data:write"]}],
    });
    Request::post("/api/check/resources", &body)
}
