use orgward_core::ids::SpaceId;
use orgward_core::time::Timestamp;
use orgward_platform::db::{FromRow, Json, Reader, Row, Select, Writer, params};
use orgward_platform::error::Result;
use orgward_platform::outbound::workers::{Due, LEASE};
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::Webhook;
use crate::access::Tx;

const COLUMNS: &str = "id, space_id, url, description, events, include_refused, disabled_reason,
    failing_since, created_by, created_by_key, created_by_secret, previous_until, created_at, resume_at, sealed, previous_sealed";

impl FromRow for Webhook {
    fn from_row(row: &mut Row) -> Result<Webhook> {
        let disabled_reason: Option<_> = row.get("disabled_reason")?;
        Ok(Webhook {
            object: "webhook",
            id: row.get("id")?,
            space_id: row.get("space_id")?,
            url: row.get("url")?,
            description: row.get("description")?,
            events: row.json("events")?,
            include_refused: row.get("include_refused")?,
            enabled: disabled_reason.is_none(),
            disabled_reason,
            failing_since: row.get("failing_since")?,
            maker: row.nested()?,
            previous_secret_expires_at: row.get("previous_until")?,
            created_at: row.get("created_at")?,
            resume_at: row.get("resume_at")?,
            secrets: row.nested()?,
        })
    }
}

pub async fn get(conn: &Reader, id: Option<Uuid>) -> Result<Option<Webhook>> {
    conn.first(&format!("SELECT {COLUMNS} FROM webhooks WHERE id = $1"), params![id]).await
}

pub async fn list(conn: &Reader, space: Option<SpaceId>, paging: &Paging) -> Result<List<Webhook>> {
    let select = Select::new(&format!("SELECT {COLUMNS} FROM webhooks"), params![]);
    let select = match space {
        Some(space) => select.filter("space_id = ?", params![space]),
        None => select.filter("space_id IS NULL", params![]),
    };
    select.page(conn, "id", paging, |webhook: &Webhook| webhook.id).await
}

/// Doesn't touch the columns that the sender maintains. `tenant` is used only for a new webhook.
pub async fn save(tx: &Tx, tenant: Option<SpaceId>, webhook: &Webhook) -> Result<()> {
    let Webhook {
        id,
        space_id,
        url,
        description,
        events,
        include_refused,
        disabled_reason,
        maker,
        secrets,
        ..
    } = webhook;
    let upsert = "INSERT INTO webhooks (id, space_id, tenant_id, created_at, url, description, events,
            include_refused, disabled_reason, created_by, created_by_key, sealed, previous_sealed, previous_until, created_by_secret)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
        ON CONFLICT (id) DO UPDATE SET url = $5, description = $6, events = $7, include_refused = $8,
            disabled_reason = $9, created_by = $10, created_by_key = $11, sealed = $12, previous_sealed = $13,
            previous_until = $14, created_by_secret = $15";
    #[rustfmt::skip]
    let values = params![
        id, space_id, tenant, webhook.created_at, url, description, Json(events), include_refused,
        disabled_reason, maker.user, maker.key, secrets.current, secrets.previous,
        webhook.previous_secret_expires_at, maker.secret,
    ];
    tx.execute(upsert, values).await.map(drop)
}

/// Clears past failures, and makes all pending deliveries due immediately.
pub async fn start_afresh(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute(
        "UPDATE webhooks SET failing_since = NULL, resume_at = 0 WHERE id = $1",
        params![id],
    )
    .await?;
    let hurry = "UPDATE webhook_deliveries SET next_attempt_at = 0 WHERE webhook_id = $1 AND next_attempt_at > 0";
    tx.execute(hurry, params![id]).await.map(drop)
}

/// The webhook's deliveries are left to expire, since there may be too many to delete under a
/// tenant's lock.
pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("DELETE FROM webhooks WHERE id = $1", params![id]).await.map(drop)
}

const IS_FREE: &str = "disabled_reason IS NULL AND resume_at <= $1 AND lease_until <= $1";

pub async fn due(conn: &Reader, now: Timestamp) -> Result<Vec<Due>> {
    let select = format!(
        "SELECT id, tenant_id, failing_since IS NOT NULL AS is_failing FROM webhooks w WHERE {IS_FREE}
            AND (SELECT MIN(next_attempt_at) FROM webhook_deliveries d
                WHERE d.webhook_id = w.id AND next_attempt_at IS NOT NULL) <= $1
        ORDER BY lease_until"
    );
    conn.all(&select, params![now]).await
}

pub async fn claim(conn: &Writer, id: Uuid, now: Timestamp) -> Result<Option<Webhook>> {
    let claim = format!(
        "UPDATE webhooks SET lease_until = $3 WHERE {IS_FREE} AND id = $2 RETURNING {COLUMNS}"
    );
    Ok(conn.execute_returning(&claim, params![now, id, now.plus(LEASE)]).await?.pop())
}

/// Releases the lease after a batch. The receiver's failure state is saved only if the webhook's
/// URL hasn't changed meanwhile.
pub async fn release(
    conn: &Writer,
    webhook: &Webhook,
    now: Timestamp,
    resume_at: Timestamp,
) -> Result<()> {
    conn.execute("UPDATE webhooks SET lease_until = $2 WHERE id = $1", params![webhook.id, now])
        .await?;
    let update =
        "UPDATE webhooks SET failing_since = $3, resume_at = $4 WHERE id = $1 AND url = $2";
    conn.execute(update, params![webhook.id, webhook.url, webhook.failing_since, resume_at])
        .await
        .map(drop)
}

pub async fn release_all(conn: &Writer) -> Result<()> {
    conn.execute("UPDATE webhooks SET lease_until = 0", params![]).await.map(drop)
}
