use orgward_core::ids::SpaceId;
use orgward_core::model::Level;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Invalidation, Json, Reader, from_row, params};
use orgward_platform::error::Result;
use uuid::Uuid;

use super::RoleUsage;
use crate::access::{RoleDefinition, Tx};

pub struct Stored {
    pub id: Uuid,
    pub definition: RoleDefinition,
}

from_row!(Stored, |row| { id, definition: row.nested()? });

pub async fn all(conn: &Reader, tenant: SpaceId) -> Result<Vec<Stored>> {
    let select = format!(
        "SELECT id, {} FROM custom_roles c WHERE tenant_id = $1 ORDER BY id",
        RoleDefinition::COLUMNS
    );
    conn.all(&select, params![tenant]).await
}

pub async fn save(tx: &Tx, tenant: SpaceId, Stored { id, definition }: &Stored) -> Result<()> {
    let RoleDefinition { name, level, description, rank_of, permissions, own, in_projects } =
        definition;
    let upsert = "INSERT INTO custom_roles (id, tenant_id, name, level, description, rank_of, permissions, own,
            in_projects, created_at, updated_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $10)
        ON CONFLICT (id) DO UPDATE SET description = $5, rank_of = $6, permissions = $7, own = $8,
            in_projects = $9, updated_at = $10";
    tx.execute_invalidating(
        upsert,
        params![
            id,
            tenant,
            name,
            level,
            description,
            rank_of,
            Json(permissions),
            Json(own),
            in_projects,
            tx.now()
        ],
        holders(tx, tenant, name).await?,
    )
    .await
    .map(drop)
}

pub async fn delete(tx: &Tx, tenant: SpaceId, role: &Stored) -> Result<()> {
    let stale = holders(tx, tenant, &role.definition.name).await?;
    tx.execute_invalidating("DELETE FROM custom_roles WHERE id = $1", params![role.id], stale)
        .await
        .map(drop)
}

/// Those whose cache entries contain a custom role: the users who hold it, and the projects in
/// which a group does.
async fn holders(conn: &Reader, tenant: SpaceId, name: &str) -> Result<Vec<Invalidation>> {
    let select = "SELECT m.user_id FROM spaces s JOIN memberships m ON m.space_id = s.id AND m.role = $2
            WHERE s.id = $1 OR s.parent_id = $1
        UNION SELECT m.user_id FROM spaces s JOIN memberships m ON m.space_id = s.id AND m.former_role = $2
        WHERE s.id = $1 OR s.parent_id = $1
        UNION SELECT r.space_id FROM member_groups g JOIN group_roles r ON r.group_id = g.id AND r.role = $2
            WHERE g.tenant_id = $1";
    let ids: Vec<Uuid> = conn.all(select, params![tenant, name]).await?;
    Ok(ids.into_iter().map(Invalidation::Changed).collect())
}

pub async fn spaces_using(
    tx: &Tx,
    tenant: SpaceId,
    level: Level,
    role: &str,
) -> Result<Vec<SpaceId>> {
    let select =
        "SELECT s.id FROM spaces s WHERE (s.id = $1 OR s.parent_id = $1) AND s.level = $2 AND (
            EXISTS (SELECT 1 FROM memberships WHERE space_id = s.id AND role = $3)
            OR EXISTS (SELECT 1 FROM memberships WHERE space_id = s.id AND former_role = $3)
            OR EXISTS (SELECT 1 FROM group_roles WHERE space_id = s.id AND role = $3)
        OR EXISTS (SELECT 1 FROM domains WHERE tenant_id = s.id AND join_role = $3
            AND join_policy <> 'off')
        OR EXISTS (SELECT 1 FROM invite_links WHERE space_id = s.id AND role = $3
            AND revoked_at IS NULL)
            OR EXISTS (SELECT 1 FROM sso_connections WHERE tenant_id = s.id AND default_role = $3)
            OR EXISTS (SELECT 1 FROM invitations WHERE space_id = s.id AND role = $3
                AND accepted_at IS NULL AND revoked_at IS NULL AND expires_at > $4))
        ORDER BY s.id";
    tx.all(select, params![tenant, level, role, tx.now()]).await
}

from_row!(RoleUsage, |row| { members, groups: row.get("group_count")?, invitations, is_sso_default });

/// Counts what [`spaces_using`] looks for.
pub async fn usage(
    conn: &Reader,
    tenant: SpaceId,
    level: Level,
    role: &str,
    now: Timestamp,
) -> Result<RoleUsage> {
    let select = "WITH s AS (SELECT id FROM spaces WHERE (id = $1 OR parent_id = $1) AND level = $2)
        SELECT (SELECT COUNT(DISTINCT user_id) FROM s JOIN memberships ON space_id = s.id AND $3 IN (role, former_role)) AS members,
            (SELECT COUNT(DISTINCT group_id) FROM s JOIN group_roles ON space_id = s.id AND role = $3) AS group_count,
            (SELECT COUNT(*) FROM s JOIN invitations ON space_id = s.id AND role = $3
                WHERE accepted_at IS NULL AND revoked_at IS NULL AND expires_at > $4) AS invitations,
            EXISTS (SELECT 1 FROM s JOIN sso_connections ON tenant_id = s.id AND default_role = $3) AS is_sso_default";
    conn.one(select, params![tenant, level, role, now]).await
}
