use std::net::IpAddr;

use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, SpaceId, UserId};
use orgward_core::session::{SessionFacts, SsoSession};
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Timestamp;
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{Reader, Select, Writer, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use orgward_platform::limits::network_of;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::Session;
use crate::access::Tx;
use crate::features::sso::setup_links;

/// The most per session. Each tab that refreshes within the grace period gets its own token.
const MAX_REFRESH_TOKENS: u32 = 64;

const SESSIONS: &str = "SELECT id, user_id, method, passed_totp, verified_passkey,
    passed_totp OR verified_passkey AS two_factors, credential_id, sso_tenant_id, client_id,
    parent_id, ip_address, user_agent, created_at, refreshed_at, expires_at FROM sessions";

from_row!(Session, |row| {
    object: "session",
    current: false,
    id, user_id, method, passed_totp, two_factors, verified_passkey, credential_id,
    sso_tenant_id, client_id, parent_id, ip_address, user_agent,
    created_at, refreshed_at, expires_at,
});

pub async fn list(
    conn: &Reader,
    user: UserId,
    only_through: Option<SpaceId>,
    now: Timestamp,
    paging: &Paging,
) -> Result<List<Session>> {
    let select = Select::new(SESSIONS, params![])
        .filter("user_id = ? AND expires_at > ?", params![user, now])
        .filter_by("sso_tenant_id = ?", only_through);
    select.page(conn, "id", paging, |session: &Session| session.id.0).await
}

pub async fn of_family(
    conn: &Reader,
    family: Digest,
    client: Option<Uuid>,
) -> Result<Option<(SessionId, UserId)>> {
    let select = "SELECT id, user_id FROM sessions WHERE family_sha256 = $1 AND client_id IS NOT DISTINCT FROM $2";
    conn.first_with(select, params![family, client], |row| {
        Ok((row.get("id")?, row.get("user_id")?))
    })
    .await
}

pub async fn lock(conn: &Writer, id: SessionId) -> Result<Option<Session>> {
    conn.first(&format!("{SESSIONS} WHERE id = $1 FOR NO KEY UPDATE"), params![id]).await
}

pub async fn is_signed_in_from(
    conn: &Reader,
    email: &Email,
    address: Option<IpAddr>,
    now: Timestamp,
) -> Result<bool> {
    let select = "SELECT DISTINCT s.ip_address FROM users u JOIN sessions s ON s.user_id = u.id
        WHERE (u.email = $1 OR u.shared_address = $1) AND s.expires_at > $2
        AND s.sso_tenant_id IS NULL AND s.ip_address IS NOT NULL";
    let known: Vec<String> = conn.all(select, params![email, now]).await?;
    let mut networks = known.iter().filter_map(|known| network_of(known.parse().ok()));
    Ok(networks.any(|network| Some(network) == network_of(address)))
}

pub async fn address_of(conn: &Reader, user: UserId) -> Result<Option<(String, bool)>> {
    conn.first_with("SELECT email, email_verified FROM users WHERE id = $1", params![user], |row| {
        Ok((row.get("email")?, row.get("email_verified")?))
    })
    .await
}

pub async fn insert(
    tx: &Tx,
    session: &Session,
    family: Digest,
    sso: Option<SsoSession>,
) -> Result<()> {
    let Session {
        id,
        user_id,
        passed_totp,
        sso_tenant_id,
        ip_address,
        user_agent,
        created_at,
        expires_at,
        ..
    } = session;
    let (reach, confirmed) = sso.map(|sso| (sso.max_role, sso.confirmed)).unzip();
    let insert =
        "INSERT INTO sessions (id, user_id, family_sha256, passed_totp, ip_address, user_agent,
            created_at, expires_at, sso_tenant_id, sso_reach, sso_confirmed, refreshed_at, client_id, parent_id,
        method, verified_passkey, credential_id)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)";
    let values = params![
        id,
        user_id,
        family,
        passed_totp,
        ip_address,
        user_agent,
        created_at,
        expires_at,
        sso_tenant_id,
        reach,
        confirmed,
        session.refreshed_at,
        session.client_id,
        session.parent_id,
        session.method,
        session.verified_passkey,
        session.credential_id
    ];
    tx.execute_invalidating(insert, values, [*id]).await.map(drop)
}

pub async fn extend(
    conn: &Writer,
    id: SessionId,
    now: Timestamp,
    expires_at: Timestamp,
) -> Result<()> {
    let update = "UPDATE sessions SET refreshed_at = $2, expires_at = $3 WHERE id = $1";
    conn.execute(update, params![id, now, expires_at]).await.map(drop)
}

/// Marks the session `only` as having passed TOTP, and ends the user's other sessions.
pub async fn mark_totp_and_end_others(
    tx: &Tx,
    user: UserId,
    only: Option<SessionId>,
) -> Result<()> {
    tx.lock_user(user).await?;
    setup_links::end_made_by(tx, user, None).await?;
    let update = "UPDATE sessions SET passed_totp = COALESCE(id = $2, FALSE) WHERE user_id = $1 RETURNING id";
    tx.execute_invalidating_returned(update, params![user, only]).await?;
    let delete = "DELETE FROM sessions WHERE user_id = $1 AND NOT passed_totp RETURNING id";
    tx.execute_invalidating_returned(delete, params![user]).await.map(drop)
}

pub async fn unmark_totp(tx: &Tx, user: UserId) -> Result<()> {
    tx.lock_user(user).await?;
    let update = "UPDATE sessions SET passed_totp = FALSE WHERE user_id = $1 RETURNING id";
    tx.execute_invalidating_returned(update, params![user]).await.map(drop)
}

pub async fn mark_passkey(tx: &Tx, session: Option<SessionId>) -> Result<()> {
    let update = "UPDATE sessions SET verified_passkey = TRUE WHERE id = $1 RETURNING id";
    tx.execute_invalidating_returned(update, params![session]).await.map(drop)
}

pub async fn unmark_passkey(tx: &Tx, user: UserId) -> Result<()> {
    let update = "UPDATE sessions SET verified_passkey = FALSE
        WHERE user_id = $1 AND verified_passkey RETURNING id";
    tx.execute_invalidating_returned(update, params![user]).await.map(drop)
}

pub async fn add_refresh_token(
    conn: &Writer,
    session: SessionId,
    id: Uuid,
    hash: Digest,
) -> Result<()> {
    let trim = "DELETE FROM refresh_tokens WHERE session_id = $1 AND id NOT IN (
        SELECT id FROM refresh_tokens WHERE session_id = $1 ORDER BY id DESC LIMIT $2)";
    conn.execute(trim, params![session, MAX_REFRESH_TOKENS - 1]).await?;
    let insert = "INSERT INTO refresh_tokens (session_id, secret_sha256, id) VALUES ($1, $2, $3)";
    conn.execute(insert, params![session, hash, id]).await.map(drop)
}

/// Marks a refresh token as spent. Returns false if the token was never issued, or was already
/// spent at or before the time `graceless`.
pub async fn spend(
    conn: &Writer,
    session: SessionId,
    hash: Digest,
    now: Timestamp,
    grace_cutoff: Timestamp,
) -> Result<bool> {
    let forget = "DELETE FROM refresh_tokens WHERE session_id = $1 AND spent_at <= $2";
    conn.execute(forget, params![session, grace_cutoff]).await?;
    let spend = "UPDATE refresh_tokens SET spent_at = COALESCE(spent_at, $3)
                 WHERE session_id = $1 AND secret_sha256 = $2";
    Ok(conn.execute(spend, params![session, hash, now]).await? > 0)
}

/// Deletes a session and the app sessions that are its children.
pub async fn delete(tx: &Tx, user: UserId, id: SessionId) -> Result<bool> {
    let delete =
        "DELETE FROM sessions WHERE user_id = $1 AND (id = $2 OR parent_id = $2) RETURNING id";
    Ok(tx.execute_invalidating_returned(delete, params![user, id]).await? > 0)
}

/// Of the user's sessions with the same identity provider and app as `new`, keeps the newest
/// `count`. This way no provider or app can push out the user's other sessions.
pub async fn make_room(tx: &Tx, new: &Session, count: u32) -> Result<()> {
    let alike = "FROM sessions WHERE user_id = $1 AND sso_tenant_id IS NOT DISTINCT FROM $2
        AND client_id IS NOT DISTINCT FROM $3";
    let delete = format!(
        "DELETE {alike} AND id NOT IN (SELECT id {alike} ORDER BY id DESC LIMIT $4) RETURNING id"
    );
    tx.execute_invalidating_returned(
        &delete,
        params![new.user_id, new.sso_tenant_id, new.client_id, count],
    )
    .await
    .map(drop)
}

pub async fn move_apps(tx: &Tx, user: UserId, from: SessionId, to: SessionId) -> Result<()> {
    tx.execute(
        "UPDATE sessions SET parent_id = $3 WHERE user_id = $1 AND parent_id = $2",
        params![user, from, to],
    )
    .await
    .map(drop)
}

/// Returns the number of sessions that were ended.
pub async fn end_all_of_client(tx: &Tx, client: Uuid) -> Result<usize> {
    tx.execute_invalidating_returned(
        "DELETE FROM sessions WHERE client_id = $1 RETURNING id",
        params![client],
    )
    .await
}

pub async fn delete_all(tx: &Tx, user: UserId) -> Result<usize> {
    tx.execute_invalidating_returned(
        "DELETE FROM sessions WHERE user_id = $1 RETURNING id",
        params![user],
    )
    .await
}

/// Ends the sessions that came through a tenant's identity provider, for one user or for all.
pub async fn end_all_through(tx: &Tx, tenant: SpaceId, user: Option<UserId>) -> Result<()> {
    setup_links::end_made_through(tx, tenant, user).await?;
    let delete = "DELETE FROM sessions WHERE sso_tenant_id = $1 AND ($2 IS NULL OR user_id = $2) RETURNING id";
    tx.execute_invalidating_returned(delete, params![tenant, user]).await.map(drop)
}

/// Ends the sessions that began with a credential that is being removed, except for the one that
/// removes it and its apps.
pub async fn end_begun_with(
    tx: &Tx,
    user: UserId,
    method: SignInMethod,
    credential: Option<Uuid>,
    kept: Option<&SessionFacts>,
) -> Result<()> {
    let delete = "DELETE FROM sessions WHERE user_id = $1 AND method = $2
        AND credential_id IS NOT DISTINCT FROM $3 AND COALESCE(parent_id, id) IS DISTINCT FROM $4
        RETURNING id";
    setup_links::end_made_by(tx, user, None).await?;
    let values = params![user, method, credential, kept.map(|session| session.id)];
    tx.execute_invalidating_returned(delete, values).await.map(drop)
}

pub async fn count_of(conn: &Reader, user: UserId) -> Result<usize> {
    let select = "SELECT COUNT(*) FROM sessions WHERE user_id = $1";
    conn.one(select, params![user]).await.map(|count: u32| count as usize)
}

/// Like [`end_all_through`], for the users whose email is in one domain.
pub async fn end_of_domain(tx: &Tx, tenant: SpaceId, domain: &str) -> Result<()> {
    let delete = "DELETE FROM sessions WHERE sso_tenant_id = $1
        AND (SELECT COALESCE(shared_address, email) FROM users WHERE id = user_id) LIKE $2 RETURNING id";
    tx.execute_invalidating_returned(delete, params![tenant, format!("%@{domain}")]).await.map(drop)
}

/// Deleting these needs no cache invalidation, because their access tokens expired long ago.
pub const EXPIRING: Expiring =
    Expiring { table: "sessions", key: "id", is_old: "expires_at < $1", kept: A_MONTH };
