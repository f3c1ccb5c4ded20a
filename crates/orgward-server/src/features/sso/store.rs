use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Role;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::{Reader, Writer, params};
use orgward_platform::error::Result;
use orgward_platform::keyring::context;

use super::{Connection, PendingSettings, Provider};
use crate::access::Tx;
use crate::app::App;

const REVIEW_EVERY: Duration = Duration::days(1);

pub(super) async fn get(conn: &Reader, app: &App, tenant: SpaceId) -> Result<Option<Connection>> {
    let select = "SELECT id, sealed, trust, reach, default_role, auto_provision,
            enforce, tested_at, has_untested_change, pending_sealed, pending_reach, warned_at, created_at, updated_at,
        groups_attribute, groups_set_by, setup_link_id FROM sso_connections WHERE tenant_id = $1";
    conn.first_with(select, params![tenant], |row| {
        let open = |sealed: Vec<u8>| -> Result<Provider> {
            Ok(serde_json::from_slice(
                &app.keyring.open(&context::sso_connection(tenant), &sealed)?,
            )?)
        };
        let pending = match row.get("pending_sealed")? {
            Some(sealed) => Some(PendingSettings {
                provider: open(sealed)?,
                max_role: row.get("pending_reach")?,
            }),
            None => None,
        };
        Ok(Connection {
            tenant,
            provider: open(row.get("sealed")?)?,
            pending,
            id: row.get("id")?,
            trust: row.get("trust")?,
            max_role: row.get("reach")?,
            default_role: row.get("default_role")?,
            auto_provision: row.get("auto_provision")?,
            enforce: row.get("enforce")?,
            groups_attribute: row.get("groups_attribute")?,
            groups_set_by: row.get("groups_set_by")?,
            setup_link_id: row.get("setup_link_id")?,
            tested_at: row.get("tested_at")?,
            has_untested_change: row.get("has_untested_change")?,
            warned_at: row.get("warned_at")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        })
    })
    .await
}

pub(super) async fn save(tx: &Tx, connection: &Connection) -> Result<()> {
    let Connection {
        tenant,
        id,
        provider,
        trust,
        max_role,
        default_role,
        auto_provision,
        enforce,
        groups_attribute,
        groups_set_by,
        setup_link_id,
        tested_at,
        has_untested_change,
        pending,
        warned_at,
        created_at,
        updated_at,
    } = connection;
    let seal = |provider: &Provider| {
        tx.app().keyring.seal(&context::sso_connection(*tenant), serde_json::to_vec(provider)?)
    };
    let (sealed, pending_sealed) =
        (seal(provider)?, connection.pending_provider().map(seal).transpose()?);
    let pending_reach = pending.as_ref().map(|pending| pending.max_role.clone());
    let upsert = "INSERT INTO sso_connections (tenant_id, id, sealed, trust, reach, default_role, auto_provision,
            enforce, tested_at, warned_at, created_at, updated_at, review_at, has_untested_change,
            pending_sealed, pending_reach,
            groups_attribute, groups_set_by, setup_link_id)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)
        ON CONFLICT (tenant_id) DO UPDATE SET sealed = $3, trust = $4, reach = $5, default_role = $6,
            auto_provision = $7, enforce = $8, tested_at = $9, warned_at = $10, updated_at = $12,
            has_untested_change = $14, pending_sealed = $15, pending_reach = $16,
            groups_attribute = $17, groups_set_by = $18, setup_link_id = $19";
    #[rustfmt::skip]
    let values = params![
        tenant, id, sealed, trust, max_role, default_role, auto_provision, enforce,
        tested_at, warned_at, created_at, updated_at, tx.now().plus(REVIEW_EVERY), has_untested_change,
        pending_sealed, pending_reach,
        groups_attribute, groups_set_by, setup_link_id,
    ];
    tx.execute_invalidating(upsert, values, [*tenant]).await.map(drop)
}

pub async fn delete(tx: &Tx, tenant: SpaceId) -> Result<()> {
    tx.execute_invalidating(
        "DELETE FROM sso_connections WHERE tenant_id = $1",
        params![tenant],
        [tenant],
    )
    .await
    .map(drop)
}

pub async fn rename_role(tx: &Tx, tenant: SpaceId, from: &str, to: &Role) -> Result<()> {
    let updates = [
        "UPDATE sso_setup_links SET reach = $3 WHERE tenant_id = $1 AND reach = $2",
        "UPDATE scim_tokens SET reach = $3 WHERE tenant_id = $1 AND reach = $2",
        "UPDATE domains SET join_role = $3 WHERE tenant_id = $1 AND join_role = $2",
    ];
    for update in updates {
        tx.execute(update, params![tenant, from, to.name]).await?;
    }
    for column in ["default_role", "reach", "pending_reach"] {
        let update = format!(
            "UPDATE sso_connections SET {column} = $3 WHERE tenant_id = $1 AND {column} = $2"
        );
        tx.execute(&update, params![tenant, from, to.name]).await?;
    }
    Ok(())
}

/// The tenant whose provider signs in this domain.
pub async fn tenant_for(conn: &Reader, domain: &str) -> Result<Option<SpaceId>> {
    let select =
        "SELECT c.tenant_id FROM domains d JOIN sso_connections c ON c.tenant_id = d.tenant_id
        WHERE d.domain = $1 AND d.verified_at IS NOT NULL";
    conn.first(select, params![domain]).await
}

pub async fn is_in_use(conn: &Reader) -> Result<bool> {
    conn.exists("SELECT 1 FROM sso_connections LIMIT 1", params![]).await
}

pub async fn due_for_review(conn: &Reader, now: Timestamp) -> Result<Vec<SpaceId>> {
    conn.all(
        "SELECT tenant_id FROM sso_connections WHERE review_at <= $1 ORDER BY review_at LIMIT 20",
        params![now],
    )
    .await
}

/// Claims the tenant's daily review. Returns false if another node has claimed it.
pub async fn claim_review(conn: &Writer, tenant: SpaceId, now: Timestamp) -> Result<bool> {
    let update =
        "UPDATE sso_connections SET review_at = $3 WHERE tenant_id = $1 AND review_at <= $2";
    Ok(conn.execute(update, params![tenant, now, now.plus(REVIEW_EVERY)]).await? > 0)
}

pub(super) async fn has_confirmed(
    conn: &Reader,
    user: UserId,
    connection: &Connection,
) -> Result<bool> {
    let select =
        "SELECT 1 FROM sso_confirmations WHERE user_id = $1 AND tenant_id = $2 AND trust = $3";
    conn.exists(select, params![user, connection.tenant, connection.trust]).await
}

pub(super) async fn confirm(tx: &Tx, user: UserId, connection: &Connection) -> Result<()> {
    let upsert = "INSERT INTO sso_confirmations (user_id, tenant_id, trust, created_at) VALUES ($1, $2, $3, $4)
        ON CONFLICT (user_id, tenant_id) DO UPDATE SET trust = $3, created_at = $4";
    tx.execute(upsert, params![user, connection.tenant, connection.trust, tx.now()]).await.map(drop)
}

pub(super) async fn forget_confirmation(tx: &Tx, user: UserId, tenant: SpaceId) -> Result<()> {
    let delete = "DELETE FROM sso_confirmations WHERE user_id = $1 AND tenant_id = $2";
    tx.execute(delete, params![user, tenant]).await.map(drop)
}
