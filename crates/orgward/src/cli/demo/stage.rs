//! Plays requests through the public API, at times in the past.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Context, ensure};
use axum::body::{Body, to_bytes};
use axum::http::{Request, header};
use orgward_core::ids::SpaceId;
use orgward_core::time::{Span, Timestamp};
use serde_json::Value;

use crate::platform::clock::Clock;
use crate::platform::meter::{HOUR, Slot};
use crate::platform::secret::Secret;
use crate::server::Server;

/// How many seconds the server's clock is behind.
pub struct Calendar(Arc<AtomicU32>);

impl Calendar {
    pub fn starting(days_ago: u32) -> Calendar {
        Calendar(Arc::new(AtomicU32::new(days_ago * 86_400)))
    }

    pub fn clock(&self) -> Clock {
        let (system, behind) = (Clock::system(), self.0.clone());
        Clock::new(move || system.now().minus(Span::seconds_of(behind.load(Ordering::Relaxed))))
    }
}

pub struct Stage<'a> {
    pub server: &'a Server,
    pub key: &'a Secret,
    pub calendar: Calendar,
    /// The URL of a server that takes events.
    pub receiver: String,
}

impl Stage<'_> {
    pub fn go_to(&self, hours_ago: u32) {
        self.calendar.0.store(hours_ago * 3600, Ordering::Relaxed);
    }

    pub fn now(&self) -> Timestamp {
        self.server.app.clock.now()
    }

    /// `user` is whom the backend acts for, or "" for nobody. `route` is a method and a path.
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
            self.server.site.handle(request.body(Body::from(body.to_string()))?).await.into_parts();
        Ok((
            head.status.is_success(),
            serde_json::from_slice(&to_bytes(body, usize::MAX).await?).unwrap_or_default(),
        ))
    }

    /// Counts requests that nobody made: served and refused, for each of the last hours.
    pub async fn add_traffic(
        &self,
        tenant: SpaceId,
        space: SpaceId,
        hours: u32,
        at: impl Fn(Timestamp) -> [i64; 2],
    ) -> anyhow::Result<()> {
        let times = std::iter::successors(Some(self.now()), |time| Some(time.minus(HOUR)))
            .take(hours as usize);
        let counts: Vec<_> = times.map(|time| (Slot::new(tenant, space, time), at(time))).collect();
        let stored = self.server.app.db.transact(async move |conn| {
            for (slot, [served, refused]) in counts {
                slot.add(&conn, [served, refused, 0]).await?;
            }
            Ok(())
        });
        Ok(stored.await?)
    }
}
