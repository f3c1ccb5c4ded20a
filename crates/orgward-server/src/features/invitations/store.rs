use orgward_core::chain::Digest;
use orgward_core::ids::{InvitationId, SpaceId, UserId};
use orgward_core::model::Level;
use orgward_core::time::Timestamp;
use orgward_platform::db::expiry::{Expiring, OVER_A_YEAR};
use orgward_platform::db::{Reader, Row, Select, Value, from_row, params, stored_by_name};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::{Delivery, Invitation, InvitationStatus};
use crate::access::Tx;

/// Computes an invitation's status. The SQL parameter is the current time.
const STATUS: &str = "CASE WHEN i.accepted_at IS NOT NULL THEN 'accepted'
    WHEN i.declined THEN 'declined'
    WHEN i.revoked_at IS NOT NULL THEN 'revoked' WHEN i.expires_at <= ? THEN 'expired' ELSE 'pending' END";

stored_by_name!(InvitationStatus);

from_row!(Invitation, |row| {
    object: "invitation",
    needs_resend: false,
    tenant: row.get("tenant_id")?,
    id, space_id, email, display_name, role, status, invited_by, created_at, expires_at, accepted_at, revoked_at,
    membership_expires_at,
    delivery: delivery(row)?,
});

fn delivery(row: &mut Row) -> Result<Option<Delivery>> {
    let Some(status) = row.get("mail_status")? else { return Ok(None) };
    Ok(Some(Delivery { status, error: row.get("mail_error")? }))
}

fn select(status: Option<InvitationStatus>, now: Timestamp) -> Select {
    let select = format!(
        "SELECT i.id, i.space_id, i.tenant_id, i.email, i.display_name, i.role, {STATUS} AS status,
            i.invited_by, i.created_at, i.expires_at, i.accepted_at, i.revoked_at, i.membership_expires_at, m.status AS mail_status, m.error AS mail_error
         FROM invitations i LEFT JOIN mail_outbox m ON m.id = i.mail_id"
    );
    let select = Select::new(&select, params![now]);
    match status {
        Some(status) => select.filter(&format!("{STATUS} = ?"), params![now, status]),
        None => select,
    }
}

async fn pending(tx: &Tx, condition: &str, values: Vec<Value>) -> Result<Vec<Invitation>> {
    select(Some(InvitationStatus::Pending), tx.now())
        .filter(condition, values)
        .fetch(tx, "i.id", u32::MAX)
        .await
}

pub async fn get(conn: &Reader, id: InvitationId, now: Timestamp) -> Result<Option<Invitation>> {
    Ok(select(None, now).filter("i.id = ?", params![id]).fetch(conn, "i.id", 1).await?.pop())
}

pub async fn list(
    conn: &Reader,
    space: SpaceId,
    status: Option<InvitationStatus>,
    now: Timestamp,
    paging: &Paging,
) -> Result<List<Invitation>> {
    let select = select(status, now).filter("i.space_id = ?", params![space]);
    select.page(conn, "i.id", paging, |invitation: &Invitation| invitation.id.0).await
}

pub async fn pending_for(tx: &Tx, email: &Email) -> Result<Vec<Invitation>> {
    all_pending_for(tx, email, tx.now()).await
}

pub async fn all_pending_for(
    conn: &Reader,
    email: &Email,
    now: Timestamp,
) -> Result<Vec<Invitation>> {
    let select = select(Some(InvitationStatus::Pending), now).filter("i.email = ?", params![email]);
    select.fetch(conn, "i.id", u32::MAX).await
}

pub async fn oldest_pending_for(
    conn: &Reader,
    email: &Email,
    now: Timestamp,
) -> Result<Vec<Invitation>> {
    let select = select(Some(InvitationStatus::Pending), now).filter("i.email = ?", params![email]);
    select.fetch(conn, "i.id", Paging::DEFAULT_LIMIT.into()).await
}

/// The pending invitations of an address to one space. There are several only if an earlier release
/// took two spellings for different addresses.
pub async fn pending_to(tx: &Tx, space: SpaceId, email: &Email) -> Result<Vec<Invitation>> {
    // Without statistics, SQLite would read the space's invitations instead of the address's few.
    let theirs = pending_for(tx, email).await?;
    Ok(theirs.into_iter().filter(|invitation| invitation.space_id == space).collect())
}

pub async fn pending_in(tx: &Tx, space: SpaceId) -> Result<Vec<Invitation>> {
    pending(tx, "i.space_id = ?", params![space]).await
}

pub async fn pending_from_or_to(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<Vec<Invitation>> {
    let theirs = "i.id IN (SELECT id FROM invitations WHERE invited_by = ? AND tenant_id = ?
        UNION SELECT id FROM invitations
            WHERE email = (SELECT COALESCE(shared_address, email) FROM users WHERE id = ?) AND tenant_id = ?)";
    pending(tx, theirs, params![user, tenant, user, tenant]).await
}

/// The invitations that the user accepted, and those to their address that nobody has accepted.
pub async fn naming(
    conn: &Reader,
    user: UserId,
    email: Option<&Email>,
) -> Result<Vec<(InvitationId, SpaceId)>> {
    let select = "SELECT id, tenant_id FROM invitations WHERE accepted_by = $1
        UNION SELECT id, tenant_id FROM invitations WHERE email = $2 AND accepted_by IS NULL ORDER BY 1";
    conn.all_with(select, params![user, email], |row| Ok((row.get("id")?, row.get("tenant_id")?)))
        .await
}

/// Whether nobody has vouched for the inviter's address, not even this tenant's identity provider.
pub async fn is_unverified(
    conn: &Reader,
    inviter: Option<UserId>,
    tenant: SpaceId,
) -> Result<bool> {
    let select = "SELECT 1 FROM users WHERE id = $1 AND NOT email_verified AND NOT made_by_backend
        AND provisioned_by IS DISTINCT FROM $2";
    conn.exists(select, params![inviter, tenant]).await
}

/// The names of the space and the inviter, as shown to the invitee.
pub struct Names {
    pub level: Level,
    pub space: String,
    pub inviter_email: Option<String>,
    pub inviter_name: Option<String>,
}

from_row!(Names, |row| {
    level,
    space: row.get("name")?,
    inviter_email: row.get("email")?,
    inviter_name: row.get("display_name")?,
});

pub async fn names(conn: &Reader, invitation: &Invitation) -> Result<Names> {
    let select = "SELECT s.level, s.name, u.email, u.display_name
                  FROM spaces s LEFT JOIN users u ON u.id = $2 WHERE s.id = $1";
    let names = conn.first(select, params![invitation.space_id, invitation.invited_by]).await?;
    names.ok_or_else(|| Error::not_found("space"))
}

/// What is stored about one of an invitation's tokens.
pub struct Token {
    pub invitation_id: InvitationId,
    pub proves_mailbox: bool,
    /// Whether the invitation has since been resent with new tokens.
    pub replaced: bool,
}

from_row!(Token { invitation_id, proves_mailbox, replaced });

pub async fn token(conn: &Reader, hash: Digest) -> Result<Option<Token>> {
    let select = "SELECT invitation_id, proves_mailbox, replaced FROM invitation_tokens WHERE secret_sha256 = $1";
    conn.first(select, params![hash]).await
}

pub async fn add_token(
    tx: &Tx,
    id: InvitationId,
    hash: Digest,
    proves_mailbox: bool,
) -> Result<()> {
    let insert =
        "INSERT INTO invitation_tokens (secret_sha256, invitation_id, proves_mailbox, replaced)
                  VALUES ($1, $2, $3, FALSE)";
    tx.execute(insert, params![hash, id, proves_mailbox]).await.map(drop)
}

pub async fn insert(tx: &Tx, invitation: &Invitation) -> Result<()> {
    let Invitation {
        id,
        space_id,
        tenant,
        email,
        role,
        invited_by,
        created_at,
        expires_at,
        display_name,
        ..
    } = invitation;
    let insert = "INSERT INTO invitations (id, space_id, tenant_id, email, role, invited_by, created_at, expires_at,
            display_name, membership_expires_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)";
    tx.execute(
        insert,
        params![
            id,
            space_id,
            tenant,
            email,
            role,
            invited_by,
            created_at,
            expires_at,
            display_name,
            invitation.membership_expires_at
        ],
    )
    .await
    .map(drop)
}

/// Stores a new inviter and expiry, and marks the existing tokens as replaced.
pub async fn renew(
    tx: &Tx,
    Invitation { id, invited_by, expires_at, membership_expires_at, .. }: &Invitation,
) -> Result<()> {
    tx.execute(
        "UPDATE invitation_tokens SET replaced = TRUE WHERE invitation_id = $1",
        params![id],
    )
    .await?;
    let update =
        "UPDATE invitations SET invited_by = $2, expires_at = $3, membership_expires_at = $4,
        mail_id = NULL WHERE id = $1";
    tx.execute(update, params![id, invited_by, expires_at, membership_expires_at]).await.map(drop)
}

pub async fn set_mail(tx: &Tx, id: InvitationId, mail: Uuid) -> Result<()> {
    tx.execute("UPDATE invitations SET mail_id = $2 WHERE id = $1", params![id, mail])
        .await
        .map(drop)
}

pub async fn accept(tx: &Tx, id: InvitationId, user: UserId) -> Result<()> {
    let update = "UPDATE invitations SET accepted_at = $2, accepted_by = $3 WHERE id = $1";
    tx.execute(update, params![id, tx.now(), user]).await.map(drop)
}

pub async fn revoke(tx: &Tx, id: InvitationId) -> Result<()> {
    tx.execute("UPDATE invitations SET revoked_at = $2 WHERE id = $1", params![id, tx.now()])
        .await
        .map(drop)
}

pub async fn decline(tx: &Tx, id: InvitationId) -> Result<()> {
    let update = "UPDATE invitations SET revoked_at = $2, declined = TRUE WHERE id = $1";
    tx.execute(update, params![id, tx.now()]).await.map(drop)
}

pub async fn rename_role(tx: &Tx, space: SpaceId, from: &str, to: &str) -> Result<()> {
    let update = "UPDATE invitations SET role = $3 WHERE space_id = $1 AND role = $2";
    tx.execute(update, params![space, from, to]).await.map(drop)
}

pub async fn delete(tx: &Tx, id: InvitationId) -> Result<()> {
    tx.execute("DELETE FROM invitations WHERE id = $1", params![id]).await.map(drop)
}

/// Only tokens are deleted. The invitation stays, because erasing a person uses it to find the
/// audit entries that hold their address.
pub const EXPIRING: Expiring = Expiring {
    table: "invitation_tokens",
    key: "secret_sha256",
    is_old: "(SELECT expires_at FROM invitations WHERE id = invitation_id) < $1",
    kept: OVER_A_YEAR,
};
