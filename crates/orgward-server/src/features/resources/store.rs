use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_core::resources::{Parent, ResourceFacts};
use orgward_platform::db::{Invalidation, Reader, Select, from_row, params};
use orgward_platform::error::Result;
use uuid::Uuid;

use super::Resource;
use crate::access::Tx;

/// The columns of a [`Resource`] `r`, whose parent must be joined as `p`.
pub const COLUMNS: &str = "r.id, r.name_key, r.kind, r.external_id, r.name, r.restricted, r.height,
    r.created_at, r.updated_at, p.kind || ':' || p.external_id AS parent";

from_row!(Resource, |row| {
    object: "resource",
    row: row.get("id")?,
    key: row.get("name_key")?,
    id: row.get("external_id")?,
    kind, parent, name, restricted, height, created_at, updated_at,
});

pub fn select() -> Select {
    let select =
        format!("SELECT {COLUMNS} FROM resources r LEFT JOIN resources p ON p.id = r.parent_id");
    Select::new(&select, params![])
}

/// Finds the row even if an ancestor has been deleted. A path tells whether it counts.
pub async fn get(conn: &Reader, key: Uuid) -> Result<Option<Resource>> {
    Ok(select().filter("r.name_key = ?", params![key]).fetch(conn, "r.name_key", 1).await?.pop())
}

pub async fn insert(
    tx: &Tx,
    space: SpaceId,
    resource: &Resource,
    parent: Option<Parent>,
) -> Result<()> {
    let Resource { row, key, kind, id, name, restricted, .. } = resource;
    let insert =
        "INSERT INTO resources (id, name_key, space_id, kind, external_id, parent_id, parent_key,
            name, restricted, height, created_at, updated_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, 0, $10, $10)";
    let (parent_id, parent_key) = pointer(space, parent);
    let values =
        params![row, key, space, kind, id, parent_id, parent_key, name, restricted, tx.now()];
    tx.execute_invalidating(insert, values, [Invalidation::Changed(*key)]).await.map(drop)
}

pub async fn update(
    tx: &Tx,
    space: SpaceId,
    resource: &Resource,
    parent: Option<Parent>,
) -> Result<()> {
    let Resource { row, key, name, restricted, .. } = resource;
    let update = "UPDATE resources SET parent_id = $2, parent_key = $3, name = $4, restricted = $5,
        updated_at = $6 WHERE id = $1";
    let (parent_id, parent_key) = pointer(space, parent);
    let values = params![row, parent_id, parent_key, name, restricted, tx.now()];
    tx.execute_invalidating(update, values, [Invalidation::Changed(*key)]).await.map(drop)
}

fn pointer(space: SpaceId, parent: Option<Parent>) -> (Uuid, Option<Uuid>) {
    (parent.map_or(space.0, |parent| parent.id), parent.map(|parent| parent.key))
}

/// Deletes one row and its grants. Returns the number of grants.
pub async fn delete(tx: &Tx, key: Uuid) -> Result<u64> {
    let stale = [Invalidation::Changed(key)];
    let grants = "DELETE FROM resource_grants WHERE resource_key = $1";
    let count = tx.execute_invalidating(grants, params![key], stale).await?;
    tx.execute_invalidating("DELETE FROM resources WHERE name_key = $1", params![key], stale)
        .await?;
    Ok(count)
}

/// Corrects the heights of a parent and its ancestors, after a child has come or gone.
pub async fn update_heights(tx: &Tx, path: &[Arc<ResourceFacts>]) -> Result<()> {
    let select = "SELECT COALESCE((SELECT MAX(height) + 1 FROM resources WHERE parent_id = $1 AND height > 0),
        (SELECT height + 1 FROM resources WHERE parent_id = $1 LIMIT 1), 0)";
    for node in path {
        let height: i64 = tx.one(select, params![node.id]).await?;
        let update = "UPDATE resources SET height = $2 WHERE id = $1 AND height <> $2";
        if tx.execute(update, params![node.id, height]).await? == 0 {
            break;
        }
    }
    Ok(())
}

/// The keys of up to `most` restricted resources beneath a resource, at any depth.
pub async fn restricted_beneath(conn: &Reader, id: Uuid, most: u32) -> Result<Vec<Uuid>> {
    let select = "WITH RECURSIVE parents AS (
            SELECT id FROM resources WHERE id = $1
            UNION ALL SELECT r.id FROM parents JOIN resources r ON r.parent_id = parents.id AND r.height > 0)
        SELECT r.name_key FROM parents CROSS JOIN resources r
        WHERE r.parent_id = parents.id AND r.restricted LIMIT $2";
    conn.all(select, params![id, most]).await
}

pub async fn has_restricted(conn: &Reader, space: SpaceId) -> Result<bool> {
    conn.exists(
        "SELECT 1 FROM resources WHERE space_id = $1 AND restricted LIMIT 1",
        params![space],
    )
    .await
}

/// Each type that has rows, with their number.
pub async fn kinds_in_use(conn: &Reader) -> Result<Vec<(String, i64)>> {
    let select = "SELECT kind, COUNT(*) AS count FROM resources GROUP BY kind ORDER BY kind";
    conn.all_with(select, params![], |row| Ok((row.get("kind")?, row.get("count")?))).await
}

/// Each type that sits in another, with the type of its parent.
pub async fn nestings_in_use(conn: &Reader) -> Result<Vec<(String, String)>> {
    let select = "SELECT DISTINCT r.kind, p.kind AS parent_kind
        FROM resources r JOIN resources p ON p.id = r.parent_id ORDER BY 1, 2";
    conn.all_with(select, params![], |row| Ok((row.get("kind")?, row.get("parent_kind")?))).await
}
