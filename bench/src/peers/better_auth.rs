//! Better Auth with the small sample in it. `bench/peers/better-auth.js` is the server.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, ensure};
use serde::Deserialize;
use serde_json::json;

use super::{note_version, npm};
use crate::load::in_parallel;
use crate::process::{SERVER_CORE, data_folder, pinned};
use crate::sample::{RATE_LIMIT, ROLES, SMALL};
use crate::server::{Request, Server};

pub struct BetterAuth {
    pub server: Server,
    orgs: Vec<Org>,
}

#[derive(Deserialize)]
struct Org {
    id: String,
    key: String,
    /// The owner's cookie.
    cookie: String,
    /// The members' ids, by seat.
    members: Vec<String>,
}

impl BetterAuth {
    pub fn start() -> anyhow::Result<BetterAuth> {
        let script = npm::install()?.join("better-auth.js");
        std::fs::write(&script, include_str!("../../peers/better-auth.js"))?;
        note_version("Better Auth", &npm::version_of("better-auth")?);
        note_version("better-sqlite3", &npm::version_of("better-sqlite3")?);
        note_version("Node", &npm::node_version()?);
        let data = data_folder()?;
        // Better Auth has no role below member.
        let roles =
            ROLES.map(|role| if matches!(role, "viewer" | "guest") { "member" } else { role });
        let file = data.path().join("auth.db");
        let settings =
            json!({"file": file, "orgs": SMALL.orgs, "roles": roles, "rateLimit": RATE_LIMIT});
        let mut serve = pinned(SERVER_CORE, "node");
        serve.arg(script).arg(settings.to_string());
        serve.envs([("NODE_ENV", "production"), ("BETTER_AUTH_TELEMETRY", "0")]);
        let server = Server::start(&mut serve, "", Some(Arc::new(data)))?;
        Ok(BetterAuth { orgs: serde_json::from_value(server.get("/sample")?)?, server })
    }

    /// Returns one request for each key. An invalid key gets an error status.
    pub fn key_verifications(&self) -> impl Iterator<Item = Request> {
        self.orgs.iter().map(key_verification)
    }

    /// Each key must be valid, and counted against its limit.
    pub fn verify_keys(&self) -> anyhow::Result<()> {
        in_parallel(self.orgs.len(), |org| {
            let answer = self.server.send(&key_verification(&self.orgs[org]))?;
            let is_counted = answer["key"]["requestCount"].as_u64().is_some_and(|count| count > 0);
            ensure!(
                answer["valid"] == true && is_counted,
                "Better Auth answers a key with {answer}"
            );
            Ok(())
        })
    }

    /// Builds a request in which the organization's owner changes a role.
    pub fn role_change(&self, org: usize, seat: usize, role: &str) -> Request {
        let Org { id, cookie, members, .. } = &self.orgs[org];
        let body = json!({"organizationId": id, "memberId": members[seat], "role": role});
        Request::post("/api/auth/organization/update-member-role", &body)
            .header("Cookie", cookie)
            .header("Origin", &self.server.url)
    }

    /// Returns the current role at each pair of organization and seat.
    pub fn roles(&self, seats: &[(usize, usize)]) -> anyhow::Result<Vec<String>> {
        let mut roles: HashMap<String, String> =
            serde_json::from_value(self.server.get("/roles")?)?;
        let role = |&(org, seat): &(usize, usize)| roles.remove(&self.orgs[org].members[seat]);
        seats.iter().map(role).collect::<Option<_>>().context("Better Auth has lost a member")
    }

    /// Returns how many updates so far have really changed a member's role.
    pub fn role_changes(&self) -> anyhow::Result<u64> {
        Ok(serde_json::from_value(self.server.get("/role-changes")?)?)
    }
}

fn key_verification(org: &Org) -> Request {
    Request::post("/verify", &json!({"key": org.key, "permissions": {"data": ["read"]}}))
}
