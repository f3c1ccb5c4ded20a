//! Removes the rows beneath a deleted resource or space, a few at a time. They stopped counting when
//! it was deleted.

use orgward_core::ids::SpaceId;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::Result;
use uuid::Uuid;

use super::store;
use crate::access::{AuthContext, Tx};

/// How many rows one transaction removes, give or take one resource's grants.
const BATCH: u64 = 200;

/// `parent` is the id of a deleted row, or of a deleted space.
pub(super) async fn schedule(tx: &Tx, tenant: SpaceId, parent: impl Into<Uuid>) -> Result<()> {
    let insert = "INSERT INTO resource_purges (parent_id, tenant_id) SELECT $1, $2
        WHERE EXISTS (SELECT 1 FROM resources WHERE parent_id = $1)";
    tx.execute(insert, params![parent.into(), tenant]).await.map(drop)
}

/// Deletes a row, and schedules what is beneath it. Returns the number of its own grants.
pub(super) async fn delete_row(tx: &Tx, tenant: SpaceId, id: Uuid, key: Uuid) -> Result<u64> {
    schedule(tx, tenant, id).await?;
    store::delete(tx, key).await
}

/// Whether a tenant has rows that no longer count.
pub(super) async fn is_pending(conn: &Reader, tenant: SpaceId) -> Result<bool> {
    conn.exists("SELECT 1 FROM resource_purges WHERE tenant_id = $1 LIMIT 1", params![tenant]).await
}

/// Removes one batch for each tenant. Returns whether there was anything to remove.
pub(crate) async fn run_once(auth: &AuthContext) -> Result<bool> {
    let select = "SELECT DISTINCT tenant_id FROM resource_purges";
    let tenants: Vec<SpaceId> = auth.readers().all(select, params![]).await?;
    for &tenant in &tenants {
        auth.clean_up(tenant, async move |tx: &Tx| remove_some(tx, tenant).await).await?;
    }
    Ok(!tenants.is_empty())
}

async fn remove_some(tx: &Tx, tenant: SpaceId) -> Result<()> {
    let (next, mut removed) =
        ("SELECT parent_id FROM resource_purges WHERE tenant_id = $1 LIMIT 1", 0);
    while let Some(parent) = tx.first::<Uuid>(next, params![tenant]).await? {
        let children = "SELECT id, name_key FROM resources WHERE parent_id = $1 LIMIT $2";
        let values = params![parent, BATCH as i64];
        let children =
            tx.all_with(children, values, |row| Ok((row.get("id")?, row.get("name_key")?)));
        let children: Vec<(Uuid, Uuid)> = children.await?;
        if children.is_empty() {
            removed += tx
                .execute("DELETE FROM resource_purges WHERE parent_id = $1", params![parent])
                .await?;
        }
        for (id, key) in children {
            removed += 1 + delete_row(tx, tenant, id, key).await?;
            if removed >= BATCH {
                break;
            }
        }
        if removed >= BATCH {
            break;
        }
    }
    Ok(())
}
