use orgward_core::ids::{SpaceId, UserId};
use orgward_platform::db::{Invalidation, Reader, Select, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::{Assignment, Policy};
use crate::access::{AppliedPolicy, PoliciesAndSecrets, Tx};

const VERSIONS_KEPT: i64 = 100;

const VERSIONS: &str =
    "SELECT p.id, p.space_id, p.name, v.version, v.document, v.created_by,
    p.created_at, v.created_at AS updated_at FROM policies p JOIN policy_versions v ON v.policy_id = p.id";

from_row!(Policy, |row| {
    object: "policy",
    updated_by: row.get("created_by")?,
    id, space_id, name, version, document, created_at, updated_at,
});
from_row!(Assignment, |row| {
    object: "policy_assignment",
    id, policy_id, level, space_id, group_id, created_at,
});

fn in_force(space: SpaceId) -> Select {
    Select::new(VERSIONS, params![])
        .filter("p.space_id = ? AND v.version = p.version", params![space])
}

pub async fn get(conn: &Reader, space: SpaceId, name: &str) -> Result<Option<Policy>> {
    Ok(in_force(space).filter("p.name = ?", params![name]).fetch(conn, "p.id", 1).await?.pop())
}

pub async fn list(conn: &Reader, space: SpaceId, paging: &Paging) -> Result<List<Policy>> {
    in_force(space).page(conn, "p.id", paging, |policy: &Policy| policy.id).await
}

pub async fn versions(conn: &Reader, id: Uuid, paging: &Paging) -> Result<List<Policy>> {
    let select = Select::new(VERSIONS, params![])
        .filter("p.id = ?", params![id])
        .filter_by("v.version < ?", paging.after::<i64>()?);
    let found = select.fetch(conn, "v.version DESC", u32::from(paging.limit) + 1).await?;
    Ok(List::new(found, paging, |policy: &Policy| policy.version))
}

/// The number of policies in a space, and the total length of their current versions in characters.
pub async fn extent(conn: &Reader, space: SpaceId) -> Result<(u32, u32)> {
    let select = "SELECT COUNT(*) AS count, COALESCE(SUM(LENGTH(v.document)), 0) AS size FROM policies p
        JOIN policy_versions v ON v.policy_id = p.id AND v.version = p.version WHERE p.space_id = $1";
    let extent =
        conn.first_with(select, params![space], |row| Ok((row.get("count")?, row.get("size")?)));
    Ok(extent.await?.unwrap_or_default())
}

pub async fn write(tx: &Tx, policy: &Policy) -> Result<()> {
    let Policy {
        id, space_id, name, version, document, updated_by, created_at, updated_at, ..
    } = policy;

    let stale = assignees(tx, *id).await?;
    let upsert =
        "INSERT INTO policies (id, space_id, name, version, created_at) VALUES ($1, $2, $3, $4, $5)
        ON CONFLICT (id) DO UPDATE SET version = $4";
    tx.execute_invalidating(
        upsert,
        params![id, space_id, name, version, created_at],
        stale.clone(),
    )
    .await?;
    let forget = "DELETE FROM policy_versions WHERE policy_id = $1 AND version <= $2";
    tx.execute_invalidating(forget, params![id, version - VERSIONS_KEPT], stale.clone()).await?;
    let insert = "INSERT INTO policy_versions (policy_id, version, document, created_by, created_at) VALUES ($1, $2, $3, $4, $5)";
    tx.execute_invalidating(
        insert,
        params![id, version, document.text(), updated_by, updated_at],
        stale,
    )
    .await
    .map(drop)
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute_invalidating(
        "DELETE FROM policies WHERE id = $1",
        params![id],
        assignees(tx, id).await?,
    )
    .await
    .map(drop)
}

/// The invalidations for a changed policy: one for each space that the policy is assigned to.
async fn assignees(conn: &Reader, id: Uuid) -> Result<Vec<Invalidation>> {
    let spaces = conn
        .all("SELECT space_id FROM policy_assignments WHERE policy_id = $1", params![id])
        .await?;
    Ok(spaces.into_iter().map(PoliciesAndSecrets::invalidation).collect())
}

pub async fn assignments(conn: &Reader, policy: Uuid, paging: &Paging) -> Result<List<Assignment>> {
    let select = "SELECT a.* FROM (
            SELECT a.id, a.policy_id, s.level, a.space_id, NULL AS group_id, a.created_at
            FROM policy_assignments a JOIN spaces s ON s.id = a.space_id
            UNION ALL SELECT a.id, a.policy_id, 'group', g.tenant_id, g.id, a.created_at
            FROM group_policies a JOIN member_groups g ON g.id = a.group_id
        ) AS a";
    let select = Select::new(select, params![]).filter("a.policy_id = ?", params![policy]);
    select.page(conn, "a.id", paging, |assignment: &Assignment| assignment.id).await
}

/// Returns false if the policy is already assigned to that space or group.
pub async fn assign(
    tx: &Tx,
    Assignment { id, policy_id, space_id, group_id, created_at, .. }: &Assignment,
) -> Result<bool> {
    if group_id.is_some() {
        let insert = "INSERT INTO group_policies (id, policy_id, group_id, created_at) VALUES ($1, $2, $3, $4)
            ON CONFLICT (policy_id, group_id) DO NOTHING";
        return Ok(tx.execute(insert, params![id, policy_id, group_id, created_at]).await? > 0);
    }
    let insert = "INSERT INTO policy_assignments (id, policy_id, space_id, created_at) VALUES ($1, $2, $3, $4)
        ON CONFLICT (policy_id, space_id) DO NOTHING";
    Ok(tx
        .execute_invalidating(
            insert,
            params![id, policy_id, space_id, created_at],
            [PoliciesAndSecrets::invalidation(*space_id)],
        )
        .await?
        > 0)
}

/// Deletes an assignment, and returns the space that the policy was assigned to.
pub async fn unassign(tx: &Tx, policy: Uuid, id: Option<Uuid>) -> Result<Option<SpaceId>> {
    let select = "SELECT space_id FROM policy_assignments WHERE policy_id = $1 AND id = $2";
    let Some(space) = tx.first(select, params![policy, id]).await? else { return Ok(None) };
    let delete = "DELETE FROM policy_assignments WHERE id = $1";
    tx.execute_invalidating(delete, params![id], [PoliciesAndSecrets::invalidation(space)]).await?;
    Ok(Some(space))
}

/// Deletes an assignment, and returns the group that the policy was assigned to.
pub async fn unassign_from_group(tx: &Tx, policy: Uuid, id: Option<Uuid>) -> Result<Option<Uuid>> {
    let delete = "DELETE FROM group_policies WHERE policy_id = $1 AND id = $2 RETURNING group_id";
    Ok(tx.execute_returning(delete, params![policy, id]).await?.pop())
}

pub async fn of_groups(conn: &Reader, tenant: SpaceId, user: UserId) -> Result<Vec<AppliedPolicy>> {
    let select = "SELECT p.id, p.name, p.version, v.document, 'group' AS via,
                         of_user.name AS group_name FROM (
            SELECT a.policy_id, MIN(g.name) AS name FROM effective_group_members m
            JOIN member_groups g ON g.id = m.group_id JOIN group_policies a ON a.group_id = g.id
            WHERE m.user_id = $1 AND m.tenant_id = $2 GROUP BY a.policy_id
        ) AS of_user JOIN policies p ON p.id = of_user.policy_id
        JOIN policy_versions v ON v.policy_id = p.id AND v.version = p.version ORDER BY p.name";
    conn.all(select, params![user, tenant]).await
}

pub async fn names_for_group(conn: &Reader, tenant: SpaceId, group: Uuid) -> Result<Vec<String>> {
    let select = "SELECT p.name FROM group_policies a JOIN policies p ON p.id = a.policy_id
        WHERE a.group_id = $1 AND p.space_id = $2 ORDER BY p.name";
    conn.all(select, params![group, tenant]).await
}
