use orgward_core::chain::Digest;
use orgward_core::ids::{KeyId, SpaceId, UserId};
use orgward_core::keys::Restrictions;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Invalidation, Json, Reader, Select, Value, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::{ApiKey, KeyStatus};
use crate::access::Tx;
use crate::access::cache::Name;

const KEYS: &str = "SELECT id, space_id, name, hint, scopes, project_scopes,
        endpoints, ip_allow, ip_block, expires_at,
        created_by, created_at, rotated_at, previous_until, revoked_at, last_used_at, resources_only FROM api_keys";

from_row!(ApiKey, |row| {
    object: "api_key",
    id, space_id, name, hint,
    scopes: row.json("scopes")?,
    project_scopes: row.json("project_scopes")?,
    restrictions: row.nested()?,
    status: KeyStatus::Active,
    previous_secret_expires_at: row.get("previous_until")?,
    created_by, created_at, rotated_at, revoked_at, last_used_at, resources_only,
});

pub async fn get(conn: &Reader, space: SpaceId, id: Option<Uuid>) -> Result<Option<ApiKey>> {
    conn.first(&format!("{KEYS} WHERE id = $1 AND space_id = $2"), params![id, space]).await
}

pub async fn list(
    conn: &Reader,
    space: SpaceId,
    creator: Option<Uuid>,
    status: Option<(KeyStatus, Timestamp)>,
    paging: &Paging,
) -> Result<List<ApiKey>> {
    let condition = match status {
        Some((KeyStatus::Active, _)) => {
            "revoked_at IS NULL AND (expires_at IS NULL OR expires_at > ?)"
        }
        Some((KeyStatus::Expired, _)) => "revoked_at IS NULL AND expires_at <= ?",
        _ => "revoked_at IS NOT NULL",
    };
    Select::new(KEYS, params![])
        .filter("space_id = ?", params![space])
        .filter_by("created_by = ?", creator)
        .filter_by(condition, status.map(|(_, now)| now))
        .page(conn, "id", paging, |key: &ApiKey| key.id.0)
        .await
}

/// The unrevoked keys of a space and its projects that this user created, or whose previous secret
/// the user created and is still in its grace period.
pub async fn with_secret_created_by(
    conn: &Reader,
    space: SpaceId,
    user: UserId,
    now: Timestamp,
) -> Result<Vec<ApiKey>> {
    let select = format!(
        "{KEYS} WHERE (created_by = $1 OR (previous_created_by = $1 AND previous_until > $3))
            AND revoked_at IS NULL
            AND (space_id = $2 OR space_id IN (SELECT id FROM spaces WHERE parent_id = $2))
         ORDER BY id"
    );
    conn.all(&select, params![user, space, now]).await
}

pub async fn count_unrevoked(conn: &Reader, space: SpaceId) -> Result<u32> {
    conn.one(
        "SELECT COUNT(*) FROM api_keys WHERE space_id = $1 AND revoked_at IS NULL",
        params![space],
    )
    .await
}

pub async fn end_grace(tx: &Tx, id: KeyId) -> Result<()> {
    let update = "UPDATE api_keys SET previous_until = NULL WHERE id = $1";
    tx.execute_invalidating(update, params![id], [id]).await.map(drop)
}

pub async fn slug_of(conn: &Reader, space: SpaceId) -> Result<String> {
    conn.one("SELECT slug FROM spaces WHERE id = $1", params![space]).await
}

pub async fn insert(tx: &Tx, key: &ApiKey, hash: Digest) -> Result<()> {
    let insert =
        "INSERT INTO api_keys (id, name, scopes, project_scopes, endpoints, ip_allow, ip_block,
            expires_at, created_by, space_id, hint, secret_sha256, created_at, resources_only)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)";
    let fixed = params![key.space_id, key.hint, hash, key.created_at, key.resources_only];
    tx.execute_invalidating(insert, [settings(key), fixed].concat(), [Name::Secret(hash)])
        .await
        .map(drop)
}

pub async fn update(tx: &Tx, key: &ApiKey) -> Result<()> {
    let update = "UPDATE api_keys SET name = $2, scopes = $3, project_scopes = $4, endpoints = $5,
            ip_allow = $6, ip_block = $7, expires_at = $8, created_by = $9
        WHERE id = $1";
    tx.execute_invalidating(update, settings(key), [key.id]).await.map(drop)
}

fn settings(key: &ApiKey) -> Vec<Value> {
    let Restrictions { endpoints, ip_allow, ip_block, expires_at } = &key.restrictions;
    params![
        key.id,
        key.name,
        Json(&key.scopes),
        Json(&key.project_scopes),
        Json(endpoints),
        Json(ip_allow),
        Json(ip_block),
        expires_at,
        key.created_by,
    ]
}

pub async fn rotate(tx: &Tx, key: &ApiKey, hash: Digest) -> Result<()> {
    let rotate =
        "UPDATE api_keys SET previous_sha256 = secret_sha256, previous_created_by = created_by,
            previous_scopes = scopes, previous_project_scopes = project_scopes, previous_until = $2,
            secret_sha256 = $3, hint = $4, rotated_at = $5
        WHERE id = $1";
    let values = params![key.id, key.previous_secret_expires_at, hash, key.hint, key.rotated_at];
    tx.execute_invalidating(
        rotate,
        values,
        [Invalidation::from(key.id), Name::Secret(hash).into()],
    )
    .await?;
    update(tx, key).await
}

pub async fn revoke(tx: &Tx, id: KeyId) -> Result<()> {
    tx.execute_invalidating(
        "UPDATE api_keys SET revoked_at = $2 WHERE id = $1",
        params![id, tx.now()],
        [id],
    )
    .await
    .map(drop)
}

pub async fn delete_all(tx: &Tx, space: SpaceId) -> Result<usize> {
    let delete = "DELETE FROM api_keys WHERE space_id = $1 RETURNING id";
    tx.execute_invalidating_returned(delete, params![space]).await
}
