//! Sends requests to the public API with the server's clock set back, to build up a history.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Context, ensure};
use axum::body::{Body, to_bytes};
use axum::http::{Request, header};
use orgward_core::ids::SpaceId;
use orgward_core::model::Model;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::clock::Clock;
use orgward_platform::meter::{HOUR, Slot};
use orgward_platform::secret::Secret;
use orgward_server::server::Server;
use serde_json::{Value, json};

use super::welcome::ADMINISTRATOR;

/// How many seconds the server's clock is behind.
#[derive(Clone)]
pub struct ClockOffset(Arc<AtomicU32>);

impl ClockOffset {
    pub fn starting(days_ago: u32) -> ClockOffset {
        ClockOffset(Arc::new(AtomicU32::new(days_ago * 86_400)))
    }

    pub fn clock(&self) -> Clock {
        let (system, behind) = (Clock::system(), self.0.clone());
        Clock::new(move || {
            system.now().minus(Duration::from_seconds(behind.load(Ordering::Relaxed)))
        })
    }
}

pub struct Seeder<'a> {
    pub server: &'a Server,
    pub key: &'a Secret,
    pub clock_offset: ClockOffset,
    /// The URL of the receiver for webhooks and log streams.
    pub receiver: String,
}

impl Seeder<'_> {
    pub fn go_to(&self, hours_ago: u32) {
        self.clock_offset.0.store(hours_ago * 3600, Ordering::Relaxed);
    }

    pub fn now(&self) -> Timestamp {
        self.server.operator().app().now()
    }

    /// Sends a request with the system key, and fails unless it succeeds. `user` is the acting
    /// user, or "" for none. `route` is a method and a path.
    pub async fn call(&self, user: &str, route: &str, body: Value) -> anyhow::Result<Value> {
        let (is_done, answer) = self.attempt(user, route, body).await?;
        ensure!(is_done, "can't load the sample company at {route}: {answer}");
        Ok(answer)
    }

    pub async fn attempt(
        &self,
        user: &str,
        route: &str,
        body: Value,
    ) -> anyhow::Result<(bool, Value)> {
        let (method, path) = route.split_once(' ').context("a route has a method")?;
        let request = Request::builder().method(method).uri(format!("/v1/{path}"));
        let request = request
            .header(header::AUTHORIZATION, format!("Bearer {}", self.key.expose()))
            .header(header::CONTENT_TYPE, "application/json");
        let request =
            if user.is_empty() { request } else { request.header("Orgward-Acting-User", user) };
        let (head, body) =
            self.server.handle(request.body(Body::from(body.to_string()))?).await.into_parts();
        Ok((
            head.status.is_success(),
            serde_json::from_slice(&to_bytes(body, usize::MAX).await?).unwrap_or_default(),
        ))
    }

    /// Adds a user with the email `<id>@acme.example`. Without a password, the user can't sign in.
    pub async fn add_user(
        &self,
        id: &str,
        name: &str,
        password: Option<&str>,
    ) -> anyhow::Result<()> {
        let user = json!({
            "external_id": id, "display_name": name, "email": format!("{id}@acme.example"),
            "email_verified": true, "password": password,
        });
        self.call("", "POST users", user).await.map(drop)
    }

    pub async fn add_administrator(&self, password: &str) -> anyhow::Result<()> {
        let user = json!({
            "display_name": "Pat Platform", "email": ADMINISTRATOR, "email_verified": true,
            "password": password, "system_role": "admin",
        });
        self.call("", "POST users", user).await.map(drop)
    }

    /// A table of these users and their direct roles, with a header row.
    pub async fn roster(
        &self,
        ids: impl IntoIterator<Item = &str>,
    ) -> anyhow::Result<Vec<Vec<String>>> {
        let mut rows = vec![["User", "Email", "Roles"].map(String::from).into()];
        for id in ids {
            let spaces = self.call("", &format!("GET users/{id}/spaces"), json!({})).await?;
            let direct = spaces["data"]
                .as_array()
                .into_iter()
                .flatten()
                .filter(|held| held["via"] == "direct");
            let roles = direct.filter_map(|held| {
                Some(format!("{} of {}", held["role"].as_str()?, held["external_id"].as_str()?))
            });
            rows.push(vec![
                id.to_owned(),
                format!("{id}@acme.example"),
                roles.collect::<Vec<_>>().join(", "),
            ]);
        }
        Ok(rows)
    }

    pub fn model(&self) -> &Model {
        &self.server.operator().app().model
    }

    /// Stores invented counts of served and refused requests for each of the last `hours` hours.
    pub async fn add_traffic(
        &self,
        space: &str,
        hours: u32,
        at: impl Fn(Timestamp) -> [i64; 2],
    ) -> anyhow::Result<()> {
        let mut found = self.call("", &format!("GET {space}"), json!({})).await?;
        let space: SpaceId = serde_json::from_value(found["id"].take())?;
        let tenant = serde_json::from_value(found["org_id"].take()).unwrap_or(space);
        let times = std::iter::successors(Some(self.now()), |time| Some(time.minus(HOUR)))
            .take(hours as usize);
        let counts: Vec<_> = times.map(|time| (Slot::new(tenant, space, time), at(time))).collect();
        let stored = self.server.operator().database().transact(async move |conn| {
            for (slot, [served, refused]) in counts {
                slot.add(conn, [served, refused, 0]).await?;
            }
            Ok(())
        });
        Ok(stored.await?)
    }
}
