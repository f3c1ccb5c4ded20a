use orgward_core::ids::{SpaceId, UserId};
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{Json, Reader, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::secret::Secret;
use uuid::Uuid;

use super::{InviteLink, InviteLinkStatus};
use crate::access::Tx;
const LINKS: &str =
    "SELECT id, space_id, tenant_id, hint, role, domains, max_uses, uses, created_by,
    created_at, expires_at, revoked_at FROM invite_links";

pub(crate) const EXPIRING: Expiring = Expiring {
    table: "invite_links",
    key: "id",
    is_old: "COALESCE(revoked_at, expires_at) < $1",
    kept: A_MONTH,
};

from_row!(InviteLink, |row| {
    object: "invite_link",
    status: InviteLinkStatus::Active,
    tenant: row.get("tenant_id")?,
    domains: row.get::<Option<Json<_>>>("domains")?.map(|Json(list)| list),
    id, space_id, hint, role, max_uses, uses, created_by, created_at, expires_at, revoked_at,
});

/// The links that are not revoked.
pub async fn list(conn: &Reader, space: SpaceId) -> Result<Vec<InviteLink>> {
    conn.all(
        &format!("{LINKS} WHERE space_id = $1 AND revoked_at IS NULL ORDER BY id"),
        params![space],
    )
    .await
}

pub async fn made_by(conn: &Reader, tenant: SpaceId, user: UserId) -> Result<Vec<InviteLink>> {
    let select = format!("{LINKS} WHERE tenant_id = $1 AND created_by = $2 AND revoked_at IS NULL");
    conn.all(&select, params![tenant, user]).await
}

pub async fn with_token(conn: &Reader, token: &Secret) -> Result<Option<InviteLink>> {
    conn.first(&format!("{LINKS} WHERE secret_sha256 = $1"), params![token.hash()]).await
}

pub async fn insert(tx: &Tx, link: &InviteLink, token: &Secret) -> Result<()> {
    let InviteLink {
        id,
        space_id,
        tenant,
        hint,
        role,
        max_uses,
        created_by,
        created_at,
        expires_at,
        ..
    } = link;
    let insert =
        "INSERT INTO invite_links (id, space_id, tenant_id, secret_sha256, hint, role, domains,
            max_uses, uses, created_by, created_at, expires_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 0, $9, $10, $11)";
    #[rustfmt::skip]
    let values = params![
        id, space_id, tenant, token.hash(), hint, role, link.domains.as_ref().map(Json), max_uses,
        created_by, created_at, expires_at,
    ];
    tx.execute(insert, values).await.map(drop)
}

pub async fn count_use(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("UPDATE invite_links SET uses = uses + 1 WHERE id = $1", params![id]).await.map(drop)
}

pub async fn revoke(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("UPDATE invite_links SET revoked_at = $2 WHERE id = $1", params![id, tx.now()])
        .await
        .map(drop)
}

pub async fn rename_role(tx: &Tx, space: SpaceId, from: &str, to: &str) -> Result<()> {
    let update = "UPDATE invite_links SET role = $3 WHERE space_id = $1 AND role = $2";
    tx.execute(update, params![space, from, to]).await.map(drop)
}
