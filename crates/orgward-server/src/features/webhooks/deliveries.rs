//! A webhook's past and pending deliveries, and replaying them.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, parse_uuid};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{Reader, Select, Writer, from_row, params, stored_by_name};
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::{Webhook, WebhookAccess};
use crate::access::{AuditTarget, AuthContext, Changed, SpaceRef, Tx};

/// The delay after each failed attempt, in seconds. They add up to a little over three days.
const PAUSES: [u32; 10] = [5, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];
const DELIVERIES: &str = "SELECT id, event_id, event_type, status, attempts,
    next_attempt_at, last_attempt_at, response_status, error, created_at, chain_id, seq FROM webhook_deliveries";
const AGAIN: &str =
    "UPDATE webhook_deliveries SET status = 'pending', attempts = 0, next_attempt_at = 0";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = WebhookDeliveryStatus)]
pub enum Status {
    /// The delivery hasn't been attempted yet, or is waiting for a retry.
    Pending,
    Delivered,
    /// Every attempt has failed, and no more will be made.
    Failed,
}

stored_by_name!(Status);

#[derive(Clone, Serialize, ToSchema)]
pub struct WebhookDelivery {
    #[schema(example = "webhook_delivery")]
    object: &'static str,
    pub id: Uuid,
    /// The audit entry's id, which is sent as `webhook-id`.
    pub event_id: Uuid,
    pub event_type: String,
    pub status: Status,
    pub attempts: u32,
    /// When the next retry is due. `null` unless the delivery is waiting for a retry.
    pub next_attempt_at: Option<Timestamp>,
    pub last_attempt_at: Option<Timestamp>,
    /// The HTTP status of the last attempt. `error` also describes the last attempt.
    pub response_status: Option<u32>,
    pub error: Option<String>,
    pub created_at: Timestamp,
    #[serde(skip)]
    pub(super) chain: ChainId,
    #[serde(skip)]
    pub(super) seq: i64,
}

from_row!(WebhookDelivery, |row| {
    object: "webhook_delivery",
    chain: row.get("chain_id")?,
    seq, id, event_id, event_type, status, attempts, next_attempt_at, last_attempt_at,
    response_status, error, created_at,
});

impl WebhookDelivery {
    /// A retry also waits for the end of the webhook's pause.
    fn shown(self, resume_at: Timestamp) -> WebhookDelivery {
        let retry = self.next_attempt_at.filter(|_| self.attempts > 0);
        let due = retry.map(|time| time.max(resume_at));
        WebhookDelivery {
            next_attempt_at: due.filter(|time| *time != Timestamp::default()),
            ..self
        }
    }

    pub(super) fn attempted(
        self,
        now: Timestamp,
        response_status: Option<u32>,
        error: Option<String>,
    ) -> WebhookDelivery {
        // Add up to 10% of jitter, so that deliveries that failed together aren't retried together.
        let spread = |pause: &u32| pause + pause * u32::from(self.id.as_bytes()[15]) / 2560;
        let (status, pause) = match (&error, PAUSES.get(self.attempts as usize)) {
            (None, _) => (Status::Delivered, None),
            (Some(_), None) => (Status::Failed, None),
            (Some(_), Some(pause)) => {
                (Status::Pending, Some(Duration::from_seconds(spread(pause))))
            }
        };
        let next_attempt_at = pause.map(|pause| now.plus(pause));
        WebhookDelivery {
            status,
            attempts: self.attempts + 1,
            next_attempt_at,
            last_attempt_at: Some(now),
            response_status,
            error,
            ..self
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DeliveryFilter {
    #[param(inline)]
    pub status: Option<Status>,
    /// Only undelivered events whose last attempt failed, whether or not they will be retried.
    #[serde(default)]
    pub failing: bool,
}

fn of(webhook: &Webhook) -> Select {
    Select::new(DELIVERIES, params![]).filter("webhook_id = ?", params![webhook.id])
}

/// Newest first.
pub async fn list(
    auth: &AuthContext,
    by: &WebhookAccess,
    webhook: &str,
    filter: DeliveryFilter,
    paging: &Paging,
) -> Result<List<WebhookDelivery>> {
    by.require_audit_read()?;
    let webhook = super::get(auth, by, webhook).await?;
    let select = of(&webhook).filter_by("status = ?", filter.status).filter_by(
        "error IS NOT NULL AND status <> ?",
        filter.failing.then_some(Status::Delivered),
    );
    let select = select.filter_by("id < ?", paging.after::<Uuid>()?);
    let found = select.fetch(auth.readers(), "id DESC", u32::from(paging.limit) + 1).await?;
    // An attempt that was recorded meanwhile may have paused the webhook.
    let resume_at = super::get(auth, by, &webhook.id.to_string()).await?.resume_at;
    Ok(List::new(found, paging, |delivery: &WebhookDelivery| delivery.id)
        .map(|delivery| delivery.shown(resume_at)))
}

/// Lets the sender go on at once. This also locks the webhook's row before its deliveries, in the
/// same order as the sender.
async fn end_pause(tx: &Tx, webhook: &Webhook) -> Result<()> {
    tx.execute("UPDATE webhooks SET resume_at = 0 WHERE id = $1", params![webhook.id])
        .await
        .map(drop)
}

/// Queues a delivery again, whatever its status.
pub async fn replay(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    webhook: &str,
    id: &str,
) -> Result<WebhookDelivery> {
    let target = AuditTarget::item("webhook", webhook);
    let (webhook, id) = (webhook.to_owned(), id.to_owned());
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let (_, webhook, id) =
            (by.require_audit_read()?, super::find(tx, &by, &webhook).await?, parse_uuid(&id));
        end_pause(tx, &webhook).await?;
        tx.execute(&format!("{AGAIN} WHERE webhook_id = $1 AND id = $2"), params![webhook.id, id])
            .await?;
        let found = of(&webhook).filter("id = ?", params![id]).fetch(tx, "id", 1).await?.pop();
        let delivery: WebhookDelivery = found.ok_or_else(|| Error::not_found("delivery"))?;
        let event =
            by.event(Action::WebhookReplayed, &webhook).with("event_id", json!(delivery.event_id));
        Ok(Changed::new(delivery.shown(Timestamp::default()), event))
    };
    super::change(auth, space, Action::WebhookReplayed, target, operation).await
}

/// Queues every undelivered event that has had a failed attempt. Returns how many were queued.
pub async fn replay_failed(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    webhook: &str,
) -> Result<u64> {
    let target = AuditTarget::item("webhook", webhook);
    let webhook = webhook.to_owned();
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let (_, webhook) = (by.require_audit_read()?, super::find(tx, &by, &webhook).await?);
        end_pause(tx, &webhook).await?;
        let update =
            format!("{AGAIN} WHERE webhook_id = $1 AND status <> 'delivered' AND attempts > 0");
        let count = tx.execute(&update, params![webhook.id]).await?;
        Ok(Changed::new(
            count,
            by.event(Action::WebhookReplayed, &webhook).with("deliveries", json!(count)),
        ))
    };
    super::change(auth, space, Action::WebhookReplayed, target, operation).await
}

/// Returns the `most` deliveries that have waited longest. For a webhook of the installation, adds
/// up to three more batches from other tenants, so that one tenant's burst doesn't delay the rest.
pub(super) async fn due(
    conn: &Reader,
    webhook: &Webhook,
    now: Timestamp,
    most: u32,
) -> Result<Vec<WebhookDelivery>> {
    let mut due: Vec<WebhookDelivery> = Vec::new();
    for _ in 0..if webhook.space_id.is_some() { 1 } else { 4 } {
        let mut select = of(webhook)
            .filter("next_attempt_at IS NOT NULL AND next_attempt_at <= ?", params![now]);
        for served in BTreeSet::from_iter(due.iter().map(|delivery| delivery.chain)) {
            select = select.filter("chain_id <> ?", params![served]);
        }
        let found = select.fetch(conn, "next_attempt_at, id", most).await?;
        let is_all = found.len() < most as usize;
        due.extend(found);
        if is_all {
            break;
        }
    }
    Ok(due)
}

pub(super) async fn settle(conn: &Writer, webhook: Uuid, delivery: &WebhookDelivery) -> Result<()> {
    let WebhookDelivery {
        id,
        status,
        attempts,
        next_attempt_at,
        last_attempt_at,
        response_status,
        error,
        ..
    } = delivery;
    let update = "UPDATE webhook_deliveries SET status = $3, attempts = $4, next_attempt_at = $5,
        last_attempt_at = $6, response_status = $7, error = $8 WHERE webhook_id = $1 AND id = $2";
    let values = params![
        webhook,
        id,
        status,
        attempts,
        next_attempt_at,
        last_attempt_at,
        response_status,
        error
    ];
    conn.execute(update, values).await.map(drop)
}

pub(crate) const EXPIRING: Expiring = Expiring {
    table: "webhook_deliveries",
    key: "webhook_id, id",
    is_old: "created_at < $1",
    kept: A_MONTH,
};

pub(crate) async fn count_waiting(conn: &Reader) -> Result<i64> {
    let select = "SELECT COUNT(*) FROM webhook_deliveries WHERE next_attempt_at IS NOT NULL
        AND webhook_id IN (SELECT id FROM webhooks WHERE disabled_reason IS NULL)";
    conn.one(select, params![]).await
}
