use orgward_core::ids::SpaceId;
use orgward_core::model::{Level, Model};
use orgward_platform::db::{Invalidation, Reader, Writer, migrate, params};
use orgward_platform::error::Result;
use uuid::Uuid;

use crate::access::cache::StoredModel;

pub async fn setting(conn: &Reader, name: &str) -> Result<Option<String>> {
    conn.first("SELECT value FROM settings WHERE name = $1", params![name]).await
}

const SET: &str = "INSERT INTO settings (name, value) VALUES ($1, $2)
                   ON CONFLICT (name) DO UPDATE SET value = $2";

pub async fn set(conn: &Writer, name: &str, value: &str) -> Result<()> {
    conn.execute(SET, params![name, value]).await.map(drop)
}

/// Stores the model as the current model. Every node then compares it with its own.
pub async fn set_model(conn: &Writer, model: &Model) -> Result<()> {
    let values = params![StoredModel::SETTING, StoredModel::value_of(model)];
    conn.execute_invalidating(SET, values, [Invalidation::Model]).await.map(drop)
}

pub async fn levels_in_use(conn: &Reader) -> Result<Vec<(Level, i64)>> {
    conn.all_with(
        "SELECT level, COUNT(*) AS count FROM spaces GROUP BY level ORDER BY level",
        params![],
        |row| Ok((row.get("level")?, row.get("count")?)),
    )
    .await
}

/// The roles in use that the model must define, with how many members and groups hold each.
pub async fn roles_in_use(conn: &Reader) -> Result<Vec<(Level, String, i64)>> {
    let former = match migrate::has_applied(conn, "0011_expiry").await? {
        true => {
            "UNION ALL SELECT tenant_id, level, former_role FROM memberships WHERE former_role IS NOT NULL"
        }
        false => "",
    };
    let select = format!("SELECT level, role, COUNT(*) AS count FROM (
            SELECT tenant_id, level, role FROM memberships {former}
            UNION ALL SELECT COALESCE(s.parent_id, s.id), s.level, r.role FROM group_roles r JOIN spaces s ON s.id = r.space_id
        ) AS held
        WHERE NOT EXISTS (SELECT 1 FROM custom_roles c
            WHERE c.tenant_id = held.tenant_id AND c.name = held.role AND c.level = held.level)
        GROUP BY level, role ORDER BY level, role");
    conn.all_with(&select, params![], |row| {
        Ok((row.get("level")?, row.get("role")?, row.get("count")?))
    })
    .await
}

/// Each custom role's level and name, and the model role whose rank it shares.
pub async fn custom_roles(conn: &Reader) -> Result<Vec<(Level, String, String)>> {
    conn.all_with(
        "SELECT DISTINCT level, name, rank_of FROM custom_roles ORDER BY 1, 2, 3",
        params![],
        |row| Ok((row.get("level")?, row.get("name")?, row.get("rank_of")?)),
    )
    .await
}

pub async fn plans_in_use(conn: &Reader) -> Result<Vec<(String, i64)>> {
    let select = "SELECT plan, COUNT(*) AS count FROM spaces WHERE plan IS NOT NULL GROUP BY plan ORDER BY plan";
    conn.all_with(select, params![], |row| Ok((row.get("plan")?, row.get("count")?))).await
}

/// The spaces that use a role, except in tenants that have a custom role of the same name.
pub async fn spaces_with(conn: &Reader, level: Level, role: &str) -> Result<Vec<SpaceId>> {
    let select = "SELECT s.id FROM spaces s WHERE s.level = $1
        AND s.id IN (SELECT space_id FROM memberships WHERE level = $1 AND $2 IN (role, former_role)
            UNION SELECT space_id FROM invitations WHERE role = $2
            UNION SELECT space_id FROM invite_links WHERE role = $2
            UNION SELECT tenant_id FROM domains WHERE join_role = $2
            UNION SELECT space_id FROM group_roles WHERE role = $2
            UNION SELECT space_id FROM resource_grants WHERE min_role = $2
            UNION SELECT tenant_id FROM sso_connections WHERE $2 IN (default_role, reach, pending_reach))
        AND NOT EXISTS (SELECT 1 FROM custom_roles c
            WHERE c.tenant_id = COALESCE(s.parent_id, s.id) AND c.level = $1 AND c.name = $2)
        ORDER BY 1";
    conn.all(select, params![level, role]).await
}

/// The tenants whose custom roles refer to this model role in `rank_of` or `in_projects`.
pub async fn tenants_building_on(
    conn: &Reader,
    level: Level,
    role: &str,
) -> Result<Vec<(SpaceId, Level)>> {
    let select = "SELECT DISTINCT s.id, s.level FROM custom_roles c JOIN spaces s ON s.id = c.tenant_id
        WHERE (c.level = $1 AND c.rank_of = $2) OR ($1 = 'project' AND c.in_projects = $2) ORDER BY 1";
    conn.all_with(select, params![level, role], |row| Ok((row.get("id")?, row.get("level")?))).await
}

pub async fn tenants_without(conn: &Reader, level: Level, role: &str) -> Result<i64> {
    let for_good = match migrate::has_applied(conn, "0011_expiry").await? {
        true => "AND leaves_at IS NULL AND role_ends_at IS NULL",
        false => "",
    };
    let select = format!(
        "SELECT COUNT(*) FROM spaces s WHERE level = $1 AND parent_id IS NULL
        AND NOT EXISTS (SELECT 1 FROM memberships WHERE space_id = s.id AND role = $2 {for_good})"
    );
    conn.one(&select, params![level, role]).await
}

pub async fn spaces_with_several(conn: &Reader, level: Level, role: &str) -> Result<i64> {
    let select = "SELECT COUNT(*) FROM (SELECT 1 FROM memberships WHERE level = $1 AND role = $2
        GROUP BY space_id HAVING COUNT(*) > 1) AS crowded";
    conn.one(select, params![level, role]).await
}

pub async fn users_in_several_tenants(conn: &Reader) -> Result<i64> {
    let select = "SELECT COUNT(*) FROM (SELECT 1 FROM memberships
        GROUP BY user_id HAVING COUNT(DISTINCT tenant_id) > 1) AS roaming";
    conn.one(select, params![]).await
}

pub async fn project_members_outside_their_tenant(conn: &Reader) -> Result<i64> {
    let select = "SELECT COUNT(*) FROM memberships m WHERE space_id <> tenant_id
        AND NOT EXISTS (SELECT 1 FROM memberships WHERE space_id = m.tenant_id AND user_id = m.user_id)";
    conn.one(select, params![]).await
}

pub async fn spaces_miscounted(conn: &Reader) -> Result<i64> {
    let select = "SELECT COUNT(*) FROM spaces s
        WHERE member_count <> (SELECT COUNT(*) FROM memberships WHERE space_id = s.id)";
    conn.one(select, params![]).await
}

/// Describes the first few unrevoked keys and custom roles that list this permission.
pub async fn keys_and_roles_naming(conn: &Reader, permission: &str) -> Result<Vec<String>> {
    // Not LIKE, which ignores case on SQLite.
    let select = "SELECT kind, id, space_id FROM (
            SELECT 'key' AS kind, id, space_id, scopes || project_scopes AS names
            FROM api_keys WHERE revoked_at IS NULL
            UNION ALL SELECT 'custom role', id, tenant_id, permissions || own FROM custom_roles
        ) AS lists WHERE REPLACE(names, $1, '') <> names ORDER BY id LIMIT 20";
    let found: Vec<(String, Uuid, SpaceId)> = conn
        .all_with(select, params![format!("\"{permission}\"")], |row| {
            Ok((row.get("kind")?, row.get("id")?, row.get("space_id")?))
        })
        .await?;
    Ok(found
        .iter()
        .map(|(kind, id, space)| format!("the {kind} {id} of the space {space}"))
        .collect())
}

pub async fn spaces_granting(
    conn: &Reader,
    kind: &str,
    role: &str,
) -> Result<Vec<(SpaceId, Level)>> {
    let select = "SELECT id, level FROM spaces
        WHERE id IN (SELECT space_id FROM resource_grants WHERE kind = $1 AND role = $2) ORDER BY id";
    conn.all_with(select, params![kind, role], |row| Ok((row.get("id")?, row.get("level")?))).await
}
