use orgward_core::ids::SpaceId;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::{FromRow, Reader, Row, Writer, params};
use orgward_platform::error::Result;
use orgward_platform::outbound::workers::{Due, LEASE};
use uuid::Uuid;

use super::{LogStream, LogStreamKind, ReceiverTrust};
use crate::access::Tx;
use crate::features::audit::Maker;

/// A stream sends the signed chain head at most this often, and only after new entries.
pub const HEAD_EVERY: Duration = Duration::minutes(5);

/// Selects streams with their lag. `$1` is the current time.
const STREAMS: &str = "SELECT s.id, s.tenant_id, s.kind, s.url, s.disabled_reason, s.created_by, s.created_by_key, s.created_by_secret,
        s.sent_seq, c.seq - s.sent_seq AS lag_entries, COALESCE(($1 - e.created_at) / 1000000, 0) AS lag_seconds, s.last_sent_at, s.failures,
        s.last_error, s.last_error_at, s.created_at, s.sealed, s.head_sent_at, s.ca_certificate, s.certificate_sha256
    FROM log_streams s JOIN audit_chains c ON c.id = s.tenant_id
    LEFT JOIN audit_entries e ON e.chain_id = s.tenant_id AND e.seq = s.sent_seq + 1";
const IS_FREE: &str = "disabled_reason IS NULL AND resume_at <= $1 AND lease_until <= $1";

impl FromRow for LogStream {
    fn from_row(row: &mut Row) -> Result<LogStream> {
        let disabled_reason: Option<_> = row.get("disabled_reason")?;
        let sealed_token: Option<_> = row.get("sealed")?;
        Ok(LogStream {
            object: "log_stream",
            id: row.get("id")?,
            tenant_id: row.get("tenant_id")?,
            kind: row.get("kind")?,
            url: row.get("url")?,
            enabled: disabled_reason.is_none(),
            disabled_reason,
            maker: row.nested()?,
            position: row.get("sent_seq")?,
            has_token: sealed_token.is_some(),
            sealed_token,
            trust: row.nested()?,
            lag_entries: row.get("lag_entries")?,
            lag_seconds: row.get("lag_seconds")?,
            last_sent_at: row.get("last_sent_at")?,
            failures: row.get("failures")?,
            last_error: row.get("last_error")?,
            last_error_at: row.get("last_error_at")?,
            created_at: row.get("created_at")?,
            head_sent_at: row.get("head_sent_at")?,
        })
    }
}

pub async fn get(conn: &Reader, id: Option<Uuid>, now: Timestamp) -> Result<Option<LogStream>> {
    conn.first(&format!("{STREAMS} WHERE s.id = $2"), params![now, id]).await
}

pub async fn list(conn: &Reader, tenant: SpaceId, now: Timestamp) -> Result<Vec<LogStream>> {
    conn.all(&format!("{STREAMS} WHERE s.tenant_id = $2 ORDER BY s.id"), params![now, tenant]).await
}

pub async fn insert(
    tx: &Tx,
    (id, tenant): (Uuid, SpaceId),
    (kind, url, sealed, trust): (LogStreamKind, &str, Option<Vec<u8>>, ReceiverTrust),
    maker: Maker,
    position: i64,
) -> Result<()> {
    let insert = "INSERT INTO log_streams (id, tenant_id, kind, url, sealed, created_by, created_by_key, sent_seq, head_seq, created_at, created_by_secret,
            ca_certificate, certificate_sha256)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $8, $9, $10, $11, $12)";
    tx.execute(
        insert,
        params![
            id,
            tenant,
            kind,
            url,
            sealed,
            maker.user,
            maker.key,
            position,
            tx.now(),
            maker.secret,
            trust.ca_certificate,
            trust.certificate_sha256
        ],
    )
    .await
    .map(drop)
}

pub async fn update(tx: &Tx, stream: &LogStream) -> Result<()> {
    let LogStream { id, url, sealed_token, disabled_reason, maker, trust, .. } = stream;
    let update =
        "UPDATE log_streams SET url = $2, sealed = $3, disabled_reason = $4, created_by = $5,
        created_by_key = $6, created_by_secret = $7, ca_certificate = $8, certificate_sha256 = $9,
        resume_at = 0 WHERE id = $1";
    tx.execute(
        update,
        params![
            id,
            url,
            sealed_token,
            disabled_reason,
            maker.user,
            maker.key,
            maker.secret,
            trust.ca_certificate,
            trust.certificate_sha256
        ],
    )
    .await
    .map(drop)
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("DELETE FROM log_streams WHERE id = $1", params![id]).await.map(drop)
}

pub async fn due(conn: &Reader, now: Timestamp) -> Result<Vec<Due>> {
    let select = format!(
        "SELECT s.id, tenant_id, failures > 0 AS is_failing FROM log_streams s JOIN audit_chains c ON c.id = s.tenant_id
        WHERE {IS_FREE} AND (c.seq > sent_seq OR c.seq > head_seq AND head_sent_at <= $2) ORDER BY lease_until"
    );
    conn.all(&select, params![now, now.minus(HEAD_EVERY)]).await
}

pub async fn claim(conn: &Writer, id: Uuid, now: Timestamp) -> Result<Option<LogStream>> {
    let claim = format!("UPDATE log_streams SET lease_until = $3 WHERE {IS_FREE} AND id = $2");
    let is_ours = conn.execute(&claim, params![now, id, now.plus(LEASE)]).await? > 0;
    get(conn, is_ours.then_some(id), now).await
}

/// The result of sending one batch.
#[derive(Default)]
pub struct Progress {
    pub sent_seq: Option<i64>,
    pub head_seq: Option<i64>,
    /// The cause, and when to try again.
    pub failure: Option<(String, Timestamp)>,
}

pub async fn release(conn: &Writer, id: Uuid, progress: Progress, now: Timestamp) -> Result<()> {
    let Progress { sent_seq, head_seq, failure } = progress;
    conn.execute("UPDATE log_streams SET lease_until = $2 WHERE id = $1", params![id, now]).await?;
    if let Some(seq) = sent_seq.or(head_seq) {
        let update = "UPDATE log_streams SET sent_seq = $2, last_sent_at = $3, failures = 0 WHERE id = $1 AND sent_seq <= $2";
        conn.execute(update, params![id, seq, now]).await?;
    }
    if let Some(seq) = head_seq {
        conn.execute(
            "UPDATE log_streams SET head_seq = $2, head_sent_at = $3 WHERE id = $1",
            params![id, seq, now],
        )
        .await?;
    }
    if let Some((cause, resume_at)) = failure {
        let update = "UPDATE log_streams SET failures = failures + 1, last_error = $2, last_error_at = $3, resume_at = $4 WHERE id = $1";
        conn.execute(update, params![id, cause, now, resume_at]).await?;
    }
    Ok(())
}

pub async fn release_all(conn: &Writer) -> Result<()> {
    conn.execute("UPDATE log_streams SET lease_until = 0", params![]).await.map(drop)
}

/// The number of entries that enabled streams have yet to send.
pub async fn count_waiting(conn: &Reader) -> Result<i64> {
    let select = "SELECT CAST(COALESCE(SUM(c.seq - s.sent_seq), 0) AS BIGINT)
        FROM log_streams s JOIN audit_chains c ON c.id = s.tenant_id WHERE s.disabled_reason IS NULL";
    conn.one(select, params![]).await
}
