use orgward_core::chain::Digest;
use orgward_core::ids::SessionId;
use orgward_core::time::Timestamp;
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{FromRow, Reader, Row, Select, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::clients::OidcClient;
use super::grants::Grant;
use crate::access::Tx;

const CLIENTS: &str =
    "SELECT id, name, redirect_uris, post_logout_redirect_uris, secret_sha256 IS NULL AS is_public,
    require_pkce, choose_tenant, created_at, updated_at FROM oidc_clients";

impl FromRow for OidcClient {
    fn from_row(row: &mut Row) -> Result<OidcClient> {
        let id = row.get("id")?;
        Ok(OidcClient {
            object: "oidc_client",
            id,
            client_id: id,
            name: row.get("name")?,
            redirect_uris: row.json("redirect_uris")?,
            post_logout_redirect_uris: row.json("post_logout_redirect_uris")?,
            public: row.get("is_public")?,
            require_pkce: row.get("require_pkce")?,
            choose_tenant: row.get("choose_tenant")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        })
    }
}

from_row!(Grant, |row| { tenant: row.get("tenant_id")?, scope });

pub async fn get(conn: &Reader, id: Option<Uuid>) -> Result<Option<OidcClient>> {
    conn.first(&format!("{CLIENTS} WHERE id = $1"), params![id]).await
}

pub async fn list(conn: &Reader, paging: &Paging) -> Result<List<OidcClient>> {
    Select::new(CLIENTS, params![]).page(conn, "id", paging, |client: &OidcClient| client.id).await
}

pub async fn save(tx: &Tx, client: &OidcClient) -> Result<()> {
    let upsert = "INSERT INTO oidc_clients (id, name, redirect_uris, post_logout_redirect_uris, require_pkce,
            choose_tenant, created_at, updated_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $7)
        ON CONFLICT (id) DO UPDATE SET name = $2, redirect_uris = $3, post_logout_redirect_uris = $4,
            require_pkce = $5, choose_tenant = $6, updated_at = $7";
    let (after_sign_in, after_sign_out) = (
        serde_json::to_string(&client.redirect_uris)?,
        serde_json::to_string(&client.post_logout_redirect_uris)?,
    );
    let OidcClient { id, name, require_pkce, choose_tenant, updated_at, .. } = client;
    tx.execute(
        upsert,
        params![id, name, after_sign_in, after_sign_out, require_pkce, choose_tenant, updated_at],
    )
    .await
    .map(drop)
}

pub async fn set_secret(
    tx: &Tx,
    id: Uuid,
    hash: Digest,
    old_until: Option<Timestamp>,
) -> Result<()> {
    let update = "UPDATE oidc_clients SET previous_sha256 = secret_sha256, previous_until = $3, secret_sha256 = $2 WHERE id = $1";
    tx.execute(update, params![id, hash, old_until]).await.map(drop)
}

pub async fn has_secret(conn: &Reader, id: Uuid, hash: Digest, now: Timestamp) -> Result<bool> {
    let select = "SELECT 1 FROM oidc_clients WHERE id = $1 AND (secret_sha256 = $2 OR previous_sha256 = $2 AND previous_until > $3)";
    conn.exists(select, params![id, hash, now]).await
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("DELETE FROM oidc_clients WHERE id = $1", params![id]).await.map(drop)
}

pub async fn grant(conn: &Reader, session: SessionId) -> Result<Option<Grant>> {
    conn.first("SELECT tenant_id, scope FROM oidc_grants WHERE session_id = $1", params![session])
        .await
}

pub async fn insert_grant(tx: &Tx, session: SessionId, grant: &Grant) -> Result<()> {
    let insert = "INSERT INTO oidc_grants (session_id, tenant_id, scope, created_at) VALUES ($1, $2, $3, $4)";
    tx.execute(insert, params![session, grant.tenant, grant.scope, tx.now()]).await.map(drop)
}

pub const EXPIRING: Expiring = Expiring {
    table: "oidc_grants",
    key: "session_id",
    is_old: "created_at < $1 AND NOT EXISTS (SELECT 1 FROM sessions WHERE id = session_id)",
    kept: A_MONTH,
};
