use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use orgward_core::decide::{self, GroupName};
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::nesting::Pair;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Invalidation, Reader, Select, ToSql, from_row, params, stored_by_name};
use orgward_platform::error::Result;
use orgward_platform::fields::{fold_case, search_form, spellings};
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::project_roles::GroupRole;
use super::{Group, GroupSource};
use crate::access::facts::SpaceFacts;
use crate::access::{Roles, Tx};
use crate::features::members::{MEMBERS, Member};

pub const GROUPS: &str = "SELECT g.id, g.tenant_id, g.name, g.source, g.external_id,
        (SELECT COUNT(*) FROM group_members WHERE group_id = g.id) AS member_count, g.created_at, g.updated_at, o.role AS org_role, o.expires_at
    FROM member_groups g LEFT JOIN group_roles o ON o.group_id = g.id AND o.space_id = g.tenant_id";
const ROLES: &str = "SELECT g.id, g.name, g.source, r.space_id, r.role, r.expires_at, r.created_at
    FROM group_roles r JOIN member_groups g ON g.id = r.group_id";

stored_by_name!(GroupSource);
from_row!(Group, |row| {
    object: "group",
    org_id: row.get("tenant_id")?,
    id, name, source, external_id, org_role, expires_at, member_count, created_at, updated_at,
});
from_row!(GroupRole, |row| {
    object: "group_role",
    id, name, source,
    project_id: row.get("space_id")?,
    role, expires_at, created_at,
});

fn of_tenant(tenant: SpaceId) -> Select {
    Select::new(GROUPS, params![]).filter("g.tenant_id = ?", params![tenant])
}

pub async fn list(
    conn: &Reader,
    tenant: SpaceId,
    search: Option<&str>,
    paging: &Paging,
) -> Result<List<Group>> {
    of_tenant(tenant)
        .containing("g.search_text", search)
        .page(conn, "g.id", paging, |group: &Group| group.id)
        .await
}

pub async fn get_all(conn: &Reader, tenant: SpaceId, ids: &[Uuid]) -> Result<Vec<Group>> {
    let among = format!("g.id IN ({})", Select::placeholders(ids.len()));
    of_tenant(tenant)
        .filter(&among, ids.iter().map(ToSql::to_sql).collect())
        .fetch(conn, "g.id", u32::MAX)
        .await
}

/// Two groups share a name if one is from SCIM, and the other was made by hand.
pub async fn with_name(conn: &Reader, tenant: SpaceId, name: &str) -> Result<Vec<Group>> {
    let [composed, decomposed, typed] = spellings(name);
    let named = "g.source IN ('manual', 'scim') AND g.folded_name IN (?, ?, ?)";
    of_tenant(tenant)
        .filter(named, params![composed, decomposed, typed])
        .fetch(conn, "g.folded_name", 2)
        .await
}

/// One of the provider's groups, by name, or by the external id that Entra ID sends in its place.
pub async fn of_provider(conn: &Reader, tenant: SpaceId, name: &str) -> Result<Option<Group>> {
    let [composed, decomposed, typed] = spellings(name);
    let named = "g.source = 'scim' AND (g.external_id = ? OR g.folded_name IN (?, ?, ?))";
    let select = of_tenant(tenant).filter(named, params![name, composed, decomposed, typed]);
    Ok(select.fetch(conn, "g.id", 1).await?.pop())
}

pub async fn subgroups(conn: &Reader, group: Uuid, paging: &Paging) -> Result<List<Group>> {
    let within =
        "g.id IN (SELECT group_id FROM group_ancestors WHERE ancestor_id = ? AND is_direct)";
    let select = Select::new(GROUPS, params![]).filter(within, params![group]);
    select.page(conn, "g.id", paging, |group: &Group| group.id).await
}

pub async fn containers(conn: &Reader, group: Uuid, paging: &Paging) -> Result<List<Group>> {
    let around =
        "g.id IN (SELECT ancestor_id FROM group_ancestors WHERE group_id = ? AND is_direct)";
    let select = Select::new(GROUPS, params![]).filter(around, params![group]);
    select.page(conn, "g.id", paging, |group: &Group| group.id).await
}

/// Each of a tenant's groups with each other group that it is in, and whether it is straight in it.
pub async fn pairs(conn: &Reader, tenant: SpaceId) -> Result<BTreeSet<(Pair, bool)>> {
    let select = "SELECT group_id, ancestor_id, is_direct FROM group_ancestors
        WHERE tenant_id = $1 AND group_id <> ancestor_id";
    let pairs = conn.all_with(select, params![tenant], |row| {
        let pair = Pair { inner: row.get("group_id")?, outer: row.get("ancestor_id")? };
        Ok((pair, row.get("is_direct")?))
    });
    pairs.await.map(BTreeSet::from_iter)
}

/// The members of a group and of the groups within it.
pub async fn effective_members(conn: &Reader, group: Uuid) -> Result<Vec<UserId>> {
    let select = "SELECT DISTINCT user_id FROM effective_group_members WHERE group_id = $1";
    conn.all(select, params![group]).await
}

pub async fn count(conn: &Reader, tenant: SpaceId) -> Result<u32> {
    conn.one("SELECT COUNT(*) FROM member_groups WHERE tenant_id = $1", params![tenant]).await
}

pub async fn count_policies(conn: &Reader, group: Uuid) -> Result<u32> {
    conn.one("SELECT COUNT(*) FROM group_policies WHERE group_id = $1", params![group]).await
}

pub async fn count_of_member(conn: &Reader, tenant: SpaceId, user: UserId) -> Result<usize> {
    let select = "SELECT COUNT(*) FROM group_members WHERE user_id = $1 AND tenant_id = $2";
    conn.one(select, params![user, tenant]).await.map(|count: u32| count as usize)
}

/// Groups that already share a name, in two spellings, may keep it.
pub async fn is_name_of_another(conn: &Reader, group: &Group) -> Result<bool> {
    let select = "SELECT 1 FROM member_groups WHERE tenant_id = $1 AND source = $2 AND id <> $3
        AND folded_name IN ($4, $5, $6)
        AND NOT EXISTS (SELECT 1 FROM member_groups WHERE id = $3 AND folded_name = $6)";
    let [composed, decomposed, typed] = spellings(&group.name);
    let values = params![group.org_id, group.source, group.id, composed, decomposed, typed];
    conn.exists(select, values).await
}

pub async fn upsert(tx: &Tx, group: &Group) -> Result<()> {
    let Group { id, org_id, name, source, external_id, updated_at, .. } = group;
    let upsert = "INSERT INTO member_groups (id, tenant_id, name, folded_name, source, external_id, created_at, updated_at,
            search_text)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8)
        ON CONFLICT (id) DO UPDATE SET name = $3, folded_name = $4, external_id = $6, updated_at = $7,
            search_text = $8";
    tx.execute_invalidating(
        upsert,
        params![
            id,
            org_id,
            name,
            fold_case(name),
            source,
            external_id,
            updated_at,
            search_form(name)
        ],
        project_ids(tx, *id).await?,
    )
    .await?;
    let itself = "INSERT INTO group_ancestors (group_id, ancestor_id, tenant_id, is_direct)
        VALUES ($1, $1, $2, FALSE) ON CONFLICT (group_id, ancestor_id) DO NOTHING";
    // A new group has no members yet, so no cache entry is stale.
    tx.execute_invalidating(itself, params![id, org_id], None::<UserId>).await.map(drop)
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    let members = effective_members(tx, id).await?;
    let projects = project_ids(tx, id).await?.into_iter().map(Invalidation::from);
    let stale = projects.chain(members.into_iter().map(Into::into));
    tx.execute_invalidating("DELETE FROM member_groups WHERE id = $1", params![id], stale)
        .await
        .map(drop)
}

/// The projects to invalidate when a group changes: their cache entries hold its name.
async fn project_ids(conn: &Reader, group: Uuid) -> Result<Vec<SpaceId>> {
    conn.all("SELECT space_id FROM group_roles WHERE group_id = $1", params![group]).await
}

fn members_of(group: Uuid) -> Select {
    let select = format!(
        "{MEMBERS} JOIN group_members g ON g.user_id = m.user_id AND g.tenant_id = m.space_id"
    );
    Select::new(&select, params![]).filter("g.group_id = ?", params![group])
}

pub async fn member(conn: &Reader, group: Uuid, user: UserId) -> Result<Option<Member>> {
    let select = members_of(group).filter("g.user_id = ?", params![user]);
    Ok(select.fetch(conn, "m.id", 1).await?.pop())
}

pub async fn members(conn: &Reader, group: Uuid, paging: &Paging) -> Result<List<Member>> {
    let select = members_of(group);
    select.page(conn, "g.user_id", paging, |member: &Member| member.user_id.0).await
}

/// Returns false if the user is already in the group.
pub async fn add_member(tx: &Tx, group: &Group, user: UserId) -> Result<bool> {
    let insert = "INSERT INTO group_members (group_id, user_id, tenant_id) VALUES ($1, $2, $3)
        ON CONFLICT (group_id, user_id) DO NOTHING RETURNING user_id";
    Ok(tx.execute_invalidating_returned(insert, params![group.id, user, group.org_id]).await? > 0)
}

pub async fn remove_member(tx: &Tx, group: Uuid, user: UserId) -> Result<bool> {
    let delete = "DELETE FROM group_members WHERE group_id = $1 AND user_id = $2 RETURNING user_id";
    Ok(tx.execute_invalidating_returned(delete, params![group, user]).await? > 0)
}

pub async fn role(conn: &Reader, group: Uuid, project: SpaceId) -> Result<Option<GroupRole>> {
    conn.first(
        &format!("{ROLES} WHERE r.group_id = $1 AND r.space_id = $2"),
        params![group, project],
    )
    .await
}

pub async fn roles_of(conn: &Reader, group: Uuid) -> Result<Vec<(SpaceId, String)>> {
    conn.all_with(
        "SELECT space_id, role FROM group_roles WHERE group_id = $1 ORDER BY space_id",
        params![group],
        |row| Ok((row.get("space_id")?, row.get("role")?)),
    )
    .await
}

/// The roles that a group's members hold by being in it: its own, and those of the groups above it.
pub async fn roles_through(tx: &Tx, group: Uuid) -> Result<Vec<(SpaceId, String)>> {
    let select = "SELECT DISTINCT r.space_id, r.role FROM group_ancestors a
        JOIN group_roles r ON r.group_id = a.ancestor_id
        WHERE a.group_id = $1 AND (r.expires_at IS NULL OR r.expires_at > $2) ORDER BY 1, 2";
    tx.all_with(select, params![group, tx.now()], |row| {
        Ok((row.get("space_id")?, row.get("role")?))
    })
    .await
}

pub async fn roles_in(conn: &Reader, project: SpaceId, paging: &Paging) -> Result<List<GroupRole>> {
    let select = Select::new(ROLES, params![]).filter("r.space_id = ?", params![project]);
    select.page(conn, "r.group_id", paging, |held: &GroupRole| held.id).await
}

pub async fn projects_of(conn: &Reader, group: Uuid, paging: &Paging) -> Result<List<GroupRole>> {
    let select = Select::new(ROLES, params![])
        .filter("r.group_id = ? AND r.space_id <> g.tenant_id", params![group]);
    select.page(conn, "r.space_id", paging, |held: &GroupRole| held.project_id.0).await
}

pub async fn set_role(
    tx: &Tx,
    group: Uuid,
    space: SpaceId,
    role: &str,
    expires_at: Option<Timestamp>,
) -> Result<()> {
    let upsert = "INSERT INTO group_roles (group_id, space_id, role, expires_at, created_at)
        VALUES ($1, $2, $3, $4, $5)
        ON CONFLICT (group_id, space_id) DO UPDATE SET role = $3, expires_at = $4";
    let values = params![group, space, role, expires_at, tx.now()];
    tx.execute_invalidating(upsert, values, [space]).await.map(drop)
}

pub async fn delete_role(tx: &Tx, group: Uuid, space: SpaceId) -> Result<()> {
    let delete = "DELETE FROM group_roles WHERE group_id = $1 AND space_id = $2";
    tx.execute_invalidating(delete, params![group, space], [space]).await.map(drop)
}

pub async fn expired_roles(tx: &Tx, tenant: SpaceId, most: u32) -> Result<Vec<GroupRole>> {
    let select = Select::new(ROLES, params![]);
    let select = select.filter("r.expires_at <= ? AND g.tenant_id = ?", params![tx.now(), tenant]);
    select.fetch(tx, "r.expires_at", most).await
}

pub async fn rename_role(tx: &Tx, space: SpaceId, from: &str, to: &str) -> Result<u64> {
    let update = "UPDATE group_roles SET role = $3 WHERE space_id = $1 AND role = $2";
    tx.execute_invalidating(update, params![space, from, to], [space]).await
}

/// Up to `most` users who hold a role in a project through groups, oldest account first.
pub async fn holders(
    conn: &Reader,
    project: SpaceId,
    role: &str,
    most: u32,
) -> Result<Vec<UserId>> {
    let select = "SELECT DISTINCT m.user_id FROM group_roles r
        JOIN effective_group_members m ON m.group_id = r.group_id
        WHERE r.space_id = $1 AND r.role = $2 ORDER BY m.user_id LIMIT $3";
    conn.all(select, params![project, role, most]).await
}

/// The roles that each of these users holds in a space through groups.
pub async fn roles_among(
    conn: &Reader,
    roles: &Roles,
    space: &SpaceFacts,
    users: &[UserId],
) -> Result<HashMap<UserId, Vec<decide::GroupRole>>> {
    let select = "SELECT DISTINCT m.user_id, g.id, g.name, g.source = 'scim' AS is_from_scim, r.role, r.expires_at
        FROM group_roles r
        JOIN member_groups g ON g.id = r.group_id JOIN effective_group_members m ON m.group_id = g.id";
    let among = format!("m.user_id IN ({})", Select::placeholders(users.len()));
    let select = Select::new(select, params![])
        .filter("r.space_id = ?", params![space.id])
        .filter(&among, users.iter().map(ToSql::to_sql).collect());
    let mut held = HashMap::<_, Vec<_>>::new();
    let rows = select.fetch_with(conn, "g.id", u32::MAX, |row| {
        let group = GroupName {
            id: row.get("id")?,
            name: row.get("name")?,
            is_from_scim: row.get("is_from_scim")?,
        };
        Ok((row.get("user_id")?, group, row.get::<String>("role")?, row.get("expires_at")?))
    });
    for (user, group, role, expires_at) in rows.await? {
        let role = roles.named(space.level, &role).cloned();
        held.entry(user).or_default().extend(role.map(|role| decide::GroupRole {
            group: Arc::new(group),
            role,
            expires_at,
        }));
    }
    Ok(held)
}

/// The organization roles that a user holds through groups.
pub async fn org_roles_of(conn: &Reader, org: SpaceId, user: UserId) -> Result<Vec<String>> {
    let select = "SELECT DISTINCT r.role FROM effective_group_members m
        JOIN group_roles r ON r.group_id = m.group_id AND r.space_id = m.tenant_id
        WHERE m.user_id = $1 AND m.tenant_id = $2";
    conn.all(select, params![user, org]).await
}

pub async fn with_ancestors(conn: &Reader, group: Uuid) -> Result<Vec<Uuid>> {
    conn.all("SELECT ancestor_id FROM group_ancestors WHERE group_id = $1", params![group]).await
}

/// The numbers of groups that are straight in a group, and that it is straight in.
pub async fn count_links(conn: &Reader, group: Uuid) -> Result<(u32, u32)> {
    let select = "SELECT (SELECT COUNT(*) FROM group_ancestors WHERE ancestor_id = $1 AND is_direct) AS inner_count,
        (SELECT COUNT(*) FROM group_ancestors WHERE group_id = $1 AND is_direct) AS outer_count";
    let counts = conn.first_with(select, params![group], |row| {
        Ok((row.get("inner_count")?, row.get("outer_count")?))
    });
    Ok(counts.await?.unwrap_or_default())
}
