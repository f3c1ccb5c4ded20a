use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Json, Reader, Select, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::Delegation;
use crate::access::Tx;
use crate::access::facts::SpaceFacts;

const DELEGATIONS: &str =
    "SELECT id, space_id, user_id, risk_tiers, created_by, created_at, expires_at FROM delegations";

from_row!(Delegation, |row| {
    object: "delegation",
    id, space_id, user_id,
    risk_tiers: row.json("risk_tiers")?,
    created_by, created_at, expires_at,
});

pub async fn get(conn: &Reader, space: SpaceId, id: Option<Uuid>) -> Result<Option<Delegation>> {
    conn.first(&format!("{DELEGATIONS} WHERE space_id = $1 AND id = $2"), params![space, id]).await
}

pub async fn list(
    conn: &Reader,
    space: SpaceId,
    now: Timestamp,
    paging: &Paging,
) -> Result<List<Delegation>> {
    let live = "space_id = ? AND (expires_at IS NULL OR expires_at > ?)";
    let select = Select::new(DELEGATIONS, params![]).filter(live, params![space, now]);
    select.page(conn, "id", paging, |delegation: &Delegation| delegation.id).await
}

pub async fn in_space(conn: &Reader, space: SpaceId) -> Result<Vec<Delegation>> {
    conn.all(&format!("{DELEGATIONS} WHERE space_id = $1 ORDER BY id"), params![space]).await
}

/// The delegations in a tenant's projects whose holder has no role there, either directly or
/// through a group. Each comes with its holder's role in the tenant.
pub async fn without_project_role(
    conn: &Reader,
    tenant: SpaceId,
    user: Option<UserId>,
) -> Result<Vec<(Delegation, Option<String>)>> {
    let select = "SELECT d.id, d.space_id, d.user_id, d.risk_tiers, d.created_by, d.created_at,
            d.expires_at, t.role
        FROM delegations d LEFT JOIN memberships t ON t.space_id = d.tenant_id AND t.user_id = d.user_id";
    let has_no_role =
        "NOT EXISTS (SELECT 1 FROM memberships WHERE space_id = d.space_id AND user_id = d.user_id)
        AND NOT EXISTS (SELECT 1 FROM group_roles r JOIN effective_group_members g ON g.group_id = r.group_id
            WHERE r.space_id = d.space_id AND g.user_id = d.user_id)";
    Select::new(select, params![])
        .filter("d.tenant_id = ? AND d.space_id <> d.tenant_id", params![tenant])
        .filter_by("d.user_id = ?", user)
        .filter(has_no_role, params![])
        .fetch_with(conn, "d.id", u32::MAX, |row| Ok((row.nested()?, row.get("role")?)))
        .await
}

/// A user's delegations in the space and, if it is a tenant, in its projects.
pub async fn of_user(conn: &Reader, space: &SpaceFacts, user: UserId) -> Result<Vec<Delegation>> {
    let select =
        format!("{DELEGATIONS} WHERE user_id = $1 AND $2 IN (space_id, tenant_id) ORDER BY id");
    conn.all(&select, params![user, space.id]).await
}

pub async fn insert(tx: &Tx, tenant: SpaceId, delegation: &Delegation) -> Result<()> {
    let Delegation {
        id, space_id, user_id, risk_tiers, created_by, created_at, expires_at, ..
    } = delegation;
    let insert = "INSERT INTO delegations (id, space_id, tenant_id, user_id, risk_tiers, created_by, created_at, expires_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
    tx.execute_invalidating(
        insert,
        params![
            id,
            space_id,
            tenant,
            user_id,
            Json(risk_tiers),
            created_by,
            created_at,
            expires_at
        ],
        [*user_id],
    )
    .await
    .map(drop)
}

pub async fn delete(tx: &Tx, delegation: &Delegation) -> Result<()> {
    tx.execute_invalidating(
        "DELETE FROM delegations WHERE id = $1",
        params![delegation.id],
        [delegation.user_id],
    )
    .await
    .map(drop)
}

pub async fn delete_expired(tx: &Tx, user: UserId, tenant: SpaceId) -> Result<()> {
    let delete = "DELETE FROM delegations WHERE user_id = $1 AND tenant_id = $2 AND expires_at <= $3 RETURNING user_id";
    tx.execute_invalidating_returned(delete, params![user, tenant, tx.now()]).await.map(drop)
}
