use orgward_core::ids::SpaceId;
use orgward_platform::db::{Json, Reader, params};
use orgward_platform::error::Result;
use orgward_platform::fields::Email;

use crate::access::facts::SpaceFacts;
use crate::access::{Entitlements, Tx};

pub async fn set_entitlements(
    tx: &Tx,
    space: &SpaceFacts,
    entitlements: &Entitlements,
) -> Result<()> {
    let Entitlements { overrides, monthly_budget, spent_in, spent, balance } = entitlements;
    let upsert = "INSERT INTO billing (space_id, tenant_id, overrides, monthly_budget, spent_in, spent, balance, storage_bytes)
        VALUES ($1, $2, $3, $4, $5, $6, $7, 0)
        ON CONFLICT (space_id) DO UPDATE
        SET overrides = $3, monthly_budget = $4, spent_in = $5, spent = $6, balance = $7";
    let values = params![
        space.id,
        space.tenant(),
        Json(overrides),
        monthly_budget,
        spent_in,
        spent,
        balance
    ];
    tx.execute_invalidating(upsert, values, [space.id]).await.map(drop)
}

/// Call [`set_entitlements`] first, which creates the space's row.
pub async fn set_contact(tx: &Tx, space: SpaceId, email: Option<&Email>) -> Result<()> {
    tx.execute("UPDATE billing SET contact_email = $2 WHERE space_id = $1", params![space, email])
        .await
        .map(drop)
}

/// Call [`set_entitlements`] first, which creates the space's row.
pub async fn add_storage(tx: &Tx, space: SpaceId, bytes: i64) -> Result<()> {
    let update = "UPDATE billing SET storage_bytes = storage_bytes + $2 WHERE space_id = $1";
    tx.execute(update, params![space, bytes]).await.map(drop)
}

/// The space's own stored bytes, and its billing contact.
pub async fn details(conn: &Reader, space: SpaceId) -> Result<(i64, Option<Email>)> {
    let select = "SELECT storage_bytes, contact_email FROM billing WHERE space_id = $1";
    Ok(conn
        .first_with(select, params![space], |row| {
            Ok((row.get("storage_bytes")?, row.get("contact_email")?))
        })
        .await?
        .unwrap_or_default())
}

/// The bytes stored by the tenant and all its projects.
pub async fn total_storage(conn: &Reader, tenant: SpaceId) -> Result<i64> {
    let select =
        "SELECT CAST(COALESCE(SUM(storage_bytes), 0) AS BIGINT) FROM billing WHERE tenant_id = $1";
    conn.one(select, params![tenant]).await
}
