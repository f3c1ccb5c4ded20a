//! The mail servers that tenants have set for themselves.

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::Timestamp;

use super::MailServer;
use crate::db::{Reader, Writer, params};
use crate::error::{Error, Result};
use crate::keyring::{Keyring, context};
use crate::secret::Secret;

pub struct TenantServer {
    pub server: MailServer,
    /// The sender, exactly as the tenant entered it.
    pub from: String,
    pub updated_at: Timestamp,
}

pub async fn get(
    conn: &Reader,
    keyring: &Keyring,
    tenant: SpaceId,
) -> Result<Option<TenantServer>> {
    let select = "SELECT sealed, sender, updated_at FROM mail_servers WHERE tenant_id = $1";
    let row: Option<(Vec<u8>, String, Timestamp)> = conn
        .first_with(select, params![tenant], |row| {
            Ok((row.get("sealed")?, row.get("sender")?, row.get("updated_at")?))
        })
        .await?;
    let Some((sealed, from, updated_at)) = row else { return Ok(None) };
    let url =
        String::from_utf8_lossy(&keyring.open(&context::mail_server(tenant), &sealed)?).parse();
    let server = MailServer {
        url: url.map_err(Error::internal)?,
        from: from.parse().map_err(Error::internal)?,
    };
    Ok(Some(TenantServer { server, from, updated_at }))
}

/// Who set the tenant's mail server, if there is one. An inner `None` means the app's backend.
pub async fn set_by(conn: &Reader, tenant: SpaceId) -> Result<Option<Option<UserId>>> {
    conn.first("SELECT set_by FROM mail_servers WHERE tenant_id = $1", params![tenant]).await
}

pub async fn set(
    conn: &Writer,
    keyring: &Keyring,
    tenant: SpaceId,
    url: &Secret,
    from: &str,
    by: Option<UserId>,
    now: Timestamp,
) -> Result<()> {
    let sealed = keyring.seal(&context::mail_server(tenant), url.expose().into())?;
    let upsert =
        "INSERT INTO mail_servers (tenant_id, sealed, sender, updated_at, set_by)
                  VALUES ($1, $2, $3, $4, $5)
                  ON CONFLICT (tenant_id) DO UPDATE SET sealed = $2, sender = $3, updated_at = $4, set_by = $5";
    conn.execute(upsert, params![tenant, sealed, from, now, by]).await.map(drop)
}

pub async fn delete(conn: &Writer, tenant: SpaceId) -> Result<()> {
    conn.execute("DELETE FROM mail_servers WHERE tenant_id = $1", params![tenant]).await.map(drop)
}
