//! Mail that waits in the database, encrypted, until a mail server accepts it or it expires.

use orgward_core::ids::SpaceId;
use orgward_core::time::{Duration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Failure, Mail};
use crate::db::expiry::{A_MONTH, Expiring};
use crate::db::{Reader, Writer, from_row, params, stored_by_name};
use crate::error::Result;
use crate::keyring::{Keyring, context};

/// How long a node holds a claimed message, which is longer than an attempt can take. If the node
/// dies, another node sends the message after this time.
const LEASE: Duration = Duration::minutes(1);
const LONGEST_PAUSE: Duration = Duration::minutes(5);

/// A carrier identifies the mail server that sends a message. This one is the platform's own
/// server, and any other carrier is a tenant's id.
pub const PLATFORM: SpaceId = SpaceId(Uuid::nil());

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DeliveryStatus {
    Queued,
    /// The mail server has accepted the message.
    Sent,
    /// An attempt has failed, and the message will be tried again.
    Retrying,
    Failed,
}

stored_by_name!(DeliveryStatus);

pub struct Envelope {
    pub mail_server: SpaceId,
    /// The user or the invitation that the message is about.
    pub about: Uuid,
    /// When the message is no longer worth sending.
    pub expires_at: Timestamp,
}

pub(super) struct Claimed {
    pub id: Uuid,
    sealed: Vec<u8>,
    attempts: u32,
    pub expires_at: Timestamp,
}

from_row!(Claimed { id, sealed, attempts, expires_at });

impl Claimed {
    pub fn mail(&self, keyring: &Keyring) -> Result<Mail> {
        Ok(serde_json::from_slice(&keyring.open(&context::mail(self.id), &self.sealed)?)?)
    }
}

pub async fn queue(
    conn: &Writer,
    keyring: &Keyring,
    id: Uuid,
    envelope: Envelope,
    mail: &Mail,
) -> Result<()> {
    let Envelope { mail_server, about, expires_at } = envelope;
    let sealed = keyring.seal(&context::mail(id), serde_json::to_vec(mail)?)?;
    let insert = "INSERT INTO mail_outbox (id, carrier, about, status, sealed, next_attempt_at, attempts, expires_at)
                  VALUES ($1, $2, $3, $4, $5, 0, 0, $6)";
    conn.execute(
        insert,
        params![id, mail_server, about, DeliveryStatus::Queued, sealed, expires_at],
    )
    .await
    .map(drop)
}

/// Deletes the unsent messages about a user or an invitation.
pub async fn cancel(conn: &Writer, about: Uuid) -> Result<()> {
    conn.execute("DELETE FROM mail_outbox WHERE about = $1 AND sealed IS NOT NULL", params![about])
        .await
        .map(drop)
}

/// Marks all of a carrier's waiting messages as failed.
pub async fn abandon(conn: &Writer, mail_server: SpaceId, reason: &str) -> Result<()> {
    let update =
        "UPDATE mail_outbox SET status = $2, error = $3, next_attempt_at = NULL, sealed = NULL
                  WHERE carrier = $1 AND next_attempt_at IS NOT NULL";
    conn.execute(update, params![mail_server, DeliveryStatus::Failed, reason]).await.map(drop)
}

/// The carriers that have messages due, each with a count. Carriers that keep failing come last.
pub(super) async fn due(conn: &Reader, now: Timestamp) -> Result<Vec<(SpaceId, u32)>> {
    let select = "SELECT carrier, COUNT(*) AS count FROM mail_outbox
                  WHERE next_attempt_at IS NOT NULL AND next_attempt_at <= $1
                  GROUP BY carrier ORDER BY MAX(attempts), COUNT(*)";
    conn.all_with(select, params![now], |row| Ok((row.get("carrier")?, row.get("count")?))).await
}

/// Claims the message that expires first, so that a reset link goes out before a backlog of
/// invitations. Messages that keep failing go last, or enough of them would starve the others.
pub(super) async fn claim(
    conn: &Writer,
    mail_server: SpaceId,
    now: Timestamp,
) -> Result<Option<Claimed>> {
    let claim = "UPDATE mail_outbox SET next_attempt_at = $3, attempts = attempts + 1 WHERE id = (
            SELECT id FROM mail_outbox WHERE carrier = $1 AND next_attempt_at <= $2
            ORDER BY attempts > 2, expires_at, id LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING id, sealed, attempts, expires_at";
    Ok(conn.execute_returning(claim, params![mail_server, now, now.plus(LEASE)]).await?.pop())
}

/// Records the outcome of an attempt. The delay before a retry doubles each time.
pub(super) async fn settle(
    conn: &Writer,
    mail: &Claimed,
    failure: Option<Failure>,
    now: Timestamp,
) -> Result<()> {
    let again_at = now.plus(Duration::from_seconds(1 << mail.attempts.min(16)).min(LONGEST_PAUSE));
    let (status, again_at) = match &failure {
        None => (DeliveryStatus::Sent, None),
        Some(failure) if failure.is_final || again_at >= mail.expires_at => {
            (DeliveryStatus::Failed, None)
        }
        Some(_) => (DeliveryStatus::Retrying, Some(again_at)),
    };
    let update = "UPDATE mail_outbox SET status = $2, error = $3, next_attempt_at = $4,
            sealed = CASE WHEN $4 IS NULL THEN NULL ELSE sealed END
        WHERE id = $1 AND sealed IS NOT NULL";
    conn.execute(update, params![mail.id, status, failure.map(|failure| failure.summary), again_at])
        .await
        .map(drop)
}

pub const EXPIRING: Expiring =
    Expiring { table: "mail_outbox", key: "id", is_old: "expires_at < $1", kept: A_MONTH };

pub async fn count_waiting(conn: &Reader) -> Result<i64> {
    conn.one("SELECT COUNT(*) FROM mail_outbox WHERE next_attempt_at IS NOT NULL", params![]).await
}
