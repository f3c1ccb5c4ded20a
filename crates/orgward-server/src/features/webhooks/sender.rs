//! The worker that posts each webhook's pending deliveries, at least once. Any node may run it.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::stream::{self, StreamExt, TryStreamExt};
use hyper::StatusCode;
use orgward_core::action::Action;
use orgward_core::chain::Entry;
use orgward_core::ids::ChainId;
use orgward_core::model::Builtin;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::entries_at;
use orgward_platform::error::{Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::message::Message;
use orgward_platform::outbound::workers::{self, BATCH_TIME};
use orgward_platform::outbound::{Poster, Reply, Target};
use serde::Serialize;
use serde_json::json;
use tokio::time::Instant;
use utoipa::ToSchema;
use uuid::Uuid;

use super::deliveries::{self, Status, WebhookDelivery};
use super::{Webhook, WebhookAccess, signing, store};
use crate::access::{AuditTarget, AuthContext, Changed, ResolvedSpace, SpaceRef};
use crate::app::App;
use crate::features::audit::{AuditEntry, DisabledMail, DisabledReason};

const DELIVERIES_PER_BATCH: u32 = 100;
/// How many tenants' events are sent concurrently. Each tenant's events are sent in sequence.
const TENANTS_AT_ONCE: usize = 8;
const DEAD_AFTER: Duration = Duration::days(3);
/// How long all of a webhook's deliveries pause after its receiver was unreachable or overloaded.
const BACKOFF: Duration = Duration::from_seconds(5);
const TESTS: Limit =
    Limit { message_key: "too-many-test-events", most: 60, window: Duration::minutes(60) };

#[derive(Serialize)]
struct Payload<'a, T> {
    #[serde(rename = "type")]
    kind: &'a str,
    timestamp: Timestamp,
    data: T,
}

#[derive(Serialize, ToSchema)]
pub struct WebhookTest {
    pub delivered: bool,
    pub response_status: Option<u32>,
    pub error: Option<String>,
}

struct Attempt {
    status: Option<StatusCode>,
    error: Option<String>,
    /// How long to wait before sending anything else to the receiver.
    pause: Option<Duration>,
}

impl Attempt {
    fn of(outcome: Result<Reply, Message>) -> Attempt {
        match outcome {
            Err(error) => {
                Attempt { status: None, error: Some(error.to_string()), pause: Some(BACKOFF) }
            }
            Ok(reply) => {
                let is_overloaded = matches!(reply.status.as_u16(), 429 | 502..=504);
                let pause = is_overloaded.then(|| reply.retry_after.unwrap_or(BACKOFF));
                Attempt {
                    status: Some(reply.status),
                    error: reply.failure().map(|failure| failure.to_string()),
                    pause,
                }
            }
        }
    }

    fn response_status(&self) -> Option<u32> {
        self.status.map(|status| status.as_u16().into())
    }

    fn is_gone(&self) -> bool {
        self.status == Some(StatusCode::GONE)
    }
}

async fn post(
    app: &App,
    poster: &mut Poster<'_>,
    webhook: &Webhook,
    id: Uuid,
    message: Payload<'_, impl Serialize>,
) -> Result<Attempt> {
    let body = serde_json::to_vec(&message)?;
    let headers = signing::headers(&app.keyring, webhook, id, app.now(), &body)?;
    Ok(Attempt::of(poster.post_json(&headers, body.into()).await))
}

/// Sends a `webhook.test` event immediately, without retries, and reports the result.
pub async fn test(auth: &AuthContext, by: &WebhookAccess, id: &str) -> Result<WebhookTest> {
    let (app, webhook) = (auth.app(), super::get(auth, by, id).await?);
    app.throttle.take(TESTS, by.space.as_ref().map(|space| space.tenant()), app.now()).await?;
    let message = Payload {
        kind: "webhook.test",
        timestamp: app.now(),
        data: json!({"webhook_id": webhook.id}),
    };
    let target = webhook.target()?;
    let mut poster = Poster::new(&target, &app.settings.allowed_targets);
    let attempt = post(app, &mut poster, &webhook, app.clock.new_id(), message).await?;
    Ok(WebhookTest {
        delivered: attempt.error.is_none(),
        response_status: attempt.response_status(),
        error: attempt.error,
    })
}

pub async fn run(app: Arc<App>) {
    // SQLite has only one node, so any lease at startup was left by a server that died.
    if !app.db.readers().is_postgres() {
        _ = app.db.transact(async |conn| store::release_all(conn).await).await;
    }
    let list_due = || store::due(app.db.readers(), app.now());
    workers::run("webhook events", &app.scheduler, &app.webhook_wakeup, list_due, |id| {
        send_batch(AuthContext::operator(app.clone()), id)
    })
    .await;
}

async fn send_batch(auth: AuthContext, id: Uuid) -> Result<()> {
    let (app, now) = (auth.app(), auth.app().now());
    let Some(mut webhook) =
        app.db.transact(async move |conn| store::claim(conn, id, now).await).await?
    else {
        return Ok(());
    };
    let due = deliveries::due(auth.readers(), &webhook, now, DELIVERIES_PER_BATCH).await?;

    app.cache.sync().await?;
    let space = match webhook.space_id {
        Some(id) => {
            Some(auth.facts().resolve_space(id).await?.ok_or_else(|| Error::not_found("space"))?)
        }
        None => None,
    };
    let may_send = webhook.maker.may_still_read(&auth, space.as_ref()).await?;
    let sent = if may_send { send_all(app, &webhook, due).await? } else { Vec::new() };

    let now = app.now();
    if sent.iter().any(|(delivery, _)| delivery.status == Status::Delivered) {
        webhook.failing_since = None;
    } else if !sent.is_empty() {
        webhook.failing_since.get_or_insert(now);
    }
    let reasons = [
        (!may_send, DisabledReason::MakerLostAccess),
        (sent.iter().any(|(_, attempt)| attempt.is_gone()), DisabledReason::Gone),
        (
            webhook.failing_since.is_some_and(|since| since.plus(DEAD_AFTER) <= now),
            DisabledReason::Failing,
        ),
    ];
    if let Some((_, reason)) = reasons.into_iter().find(|(applies, _)| *applies) {
        switch_off(&auth, space, webhook.clone(), reason).await?;
    }
    let pause = sent.iter().filter_map(|(_, attempt)| attempt.pause).max();
    let resume_at = pause.map(|pause| now.plus(pause)).unwrap_or_default();
    let settled = app.db.transact(async move |conn| {
        store::release(conn, &webhook, now, resume_at).await?;
        for (delivery, _) in &sent {
            deliveries::settle(conn, id, delivery).await?;
        }
        Ok(())
    });
    settled.await
}

type Progress = Vec<(WebhookDelivery, Attempt)>;

async fn send_all(app: &App, webhook: &Webhook, due: Vec<WebhookDelivery>) -> Result<Progress> {
    let (target, deadline) = (webhook.target()?, Instant::now() + BATCH_TIME);
    let mut by_chain = BTreeMap::<ChainId, Vec<_>>::new();
    for delivery in due {
        by_chain.entry(delivery.chain).or_default().push(delivery);
    }
    let runs: Vec<_> = by_chain
        .into_iter()
        .map(|(chain, due)| send_in_order(app, (webhook, &target), chain, due, deadline))
        .collect();
    stream::iter(runs).buffer_unordered(TENANTS_AT_ONCE).try_concat().await
}

async fn send_in_order(
    app: &App,
    (webhook, target): (&Webhook, &Target),
    chain: ChainId,
    mut due: Vec<WebhookDelivery>,
    deadline: Instant,
) -> Result<Progress> {
    due.sort_by_key(|delivery| delivery.seq);
    let seqs: Vec<_> = due.iter().map(|delivery| delivery.seq).collect();
    let entries = entries_at(app.db.readers(), &app.keyring, chain, &seqs).await?;
    let mut entries: BTreeMap<i64, Entry> =
        entries.into_iter().map(|found| (found.entry.seq, found.entry)).collect();

    let (mut poster, mut sent) =
        (Poster::new(target, &app.settings.allowed_targets), Progress::new());
    for delivery in due {
        if Instant::now() >= deadline
            || sent.last().is_some_and(|(_, last)| last.pause.is_some() || last.is_gone())
        {
            break;
        }
        let attempt =
            match entries.remove(&delivery.seq).filter(|entry| entry.id == delivery.event_id) {
                Some(entry) => {
                    let message = Payload {
                        kind: &delivery.event_type,
                        timestamp: entry.created_at,
                        data: AuditEntry::from(entry),
                    };
                    post(app, &mut poster, webhook, delivery.event_id, message).await?
                }
                None => Attempt {
                    status: None,
                    error: Some("its entry is missing from the audit log".to_owned()),
                    pause: None,
                },
            };
        sent.push((
            delivery.attempted(app.now(), attempt.response_status(), attempt.error.clone()),
            attempt,
        ));
    }
    Ok(sent)
}

async fn switch_off(
    auth: &AuthContext,
    space: Option<ResolvedSpace>,
    tried: Webhook,
    reason: DisabledReason,
) -> Result<()> {
    let (space, id) =
        (space.map(|space| SpaceRef::of(space.level, space.id)), tried.id.to_string());
    let switched = super::change(
        auth,
        space.as_ref(),
        Action::WebhookDisabled,
        AuditTarget::Item("webhook", id),
        async move |tx, by| {
            let found = store::get(tx, Some(tried.id)).await?;
            let Some(webhook) = found
                .filter(|now| now.enabled && (&now.url, now.maker) == (&tried.url, tried.maker))
            else {
                return Ok(Changed::nothing(()));
            };
            let webhook = Webhook { disabled_reason: Some(reason), ..webhook };
            store::save(tx, None, &webhook).await?;
            let (host, page) = (webhook.host(), format!("webhooks/{}/deliveries", webhook.id));
            let mail = DisabledMail {
                noun: "webhook",
                host: &host,
                reason,
                page,
                permission: Builtin::WebhooksManage,
            };
            mail.mail(tx, by.space.as_ref()).await?;
            Ok(Changed::new(
                (),
                by.event(Action::WebhookDisabled, &webhook).with("reason", json!(reason)),
            ))
        },
    );
    switched.await
}
