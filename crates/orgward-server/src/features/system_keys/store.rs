use orgward_core::chain::Digest;
use orgward_core::ids::SystemKeyId;
use orgward_platform::db::{Reader, Select, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::SystemKey;
use crate::access::Tx;
use crate::access::cache::Name;

const KEYS: &str = "SELECT id, name, hint, created_at, last_used_at, revoked_at FROM system_keys";

from_row!(SystemKey, |row| {
    object: "system_key",
    id, name, hint, created_at, last_used_at, revoked_at,
});

pub async fn get(conn: &Reader, id: Option<Uuid>) -> Result<Option<SystemKey>> {
    conn.first(&format!("{KEYS} WHERE id = $1"), params![id]).await
}

pub async fn list(conn: &Reader, paging: &Paging) -> Result<List<SystemKey>> {
    Select::new(KEYS, params![]).page(conn, "id", paging, |key: &SystemKey| key.id.0).await
}

pub async fn insert(tx: &Tx, key: &SystemKey, hash: Digest) -> Result<()> {
    let insert = "INSERT INTO system_keys (id, name, hint, secret_sha256, created_at)
                  VALUES ($1, $2, $3, $4, $5)";
    tx.execute_invalidating(
        insert,
        params![key.id, key.name, key.hint, hash, key.created_at],
        [Name::Secret(hash)],
    )
    .await
    .map(drop)
}

pub async fn revoke(tx: &Tx, id: SystemKeyId) -> Result<()> {
    let update = "UPDATE system_keys SET revoked_at = $2 WHERE id = $1";
    tx.execute_invalidating(update, params![id, tx.now()], [id]).await.map(drop)
}
