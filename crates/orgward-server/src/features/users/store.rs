use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_platform::db::{Invalidation, Reader, Select, Value, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, normal_address, search_text_of_user};
use orgward_platform::paging::{List, Paging};

use super::{User, UserFilter};
use crate::access::Tx;
use crate::access::cache::Name;

const USERS: &str = "SELECT id, email, email_verified, display_name, external_id, status,
    system_role, created_at, updated_at, made_by_backend, provisioned_by FROM users";

/// Takes an address and its spelling. If accounts share the address, the likeliest comes first.
pub(super) const WITH_EMAIL: &str = "WHERE email = $1 OR shared_address = $1
    ORDER BY email = $2 DESC, (email_verified OR made_by_backend) DESC, id";

from_row!(User, |row| {
    object: "user",
    id, email, email_verified, display_name, external_id, status, system_role, created_at,
    updated_at, made_by_backend, provisioned_by,
});

pub async fn get(conn: &Reader, id: UserId) -> Result<Option<User>> {
    conn.first(&format!("{USERS} WHERE id = $1"), params![id]).await
}

pub async fn with_email(conn: &Reader, email: &Email) -> Result<Option<User>> {
    conn.first(&format!("{USERS} {WITH_EMAIL}"), params![email, email.spelling()]).await
}

pub async fn get_all(conn: &Reader, ids: &[UserId], tenant: Option<SpaceId>) -> Result<Vec<User>> {
    let among = format!("id IN ({})", Select::placeholders(ids.len()));
    let ids = ids.iter().flat_map(|id| params![id]).collect();
    let is_known = "system_role = 'admin' OR EXISTS (SELECT 1 FROM memberships WHERE space_id = ? AND user_id = users.id)";
    Select::new(USERS, params![])
        .filter(&among, ids)
        .filter_by(is_known, tenant)
        .fetch(conn, "id", u32::MAX)
        .await
}

pub async fn list(conn: &Reader, filter: UserFilter, paging: &Paging) -> Result<List<User>> {
    let id = filter.q.as_deref().unwrap_or_default().trim();
    Select::new(USERS, params![])
        .containing("search_text", filter.q.as_deref())
        .or("id = ? OR external_id = ?", params![parse_uuid(id), id])
        .filter_by("status = ?", filter.status)
        .filter_by("system_role = ?", filter.system_role)
        .page(conn, "id", paging, |user: &User| user.id.0)
        .await
}

/// False if the user has the address already, since they may share it.
pub async fn is_email_of_another(conn: &Reader, email: &Email, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM users
        WHERE (email = $1 OR shared_address = $1 OR external_id_as_email = $1) AND id <> $2
        AND NOT EXISTS (SELECT 1 FROM users WHERE id = $2 AND shared_address = $1)";
    conn.exists(select, params![email, user]).await
}

/// False if it is the user's external id already.
pub async fn is_name_of_another(conn: &Reader, name: &str, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM users
        WHERE (id = $1 OR external_id = $2 OR email = $3 OR shared_address = $3) AND id <> $4
        AND NOT EXISTS (SELECT 1 FROM users WHERE id = $4 AND external_id = $2)";
    conn.exists(select, params![parse_uuid(name), name, normal_address(name), user]).await
}

pub async fn insert(tx: &Tx, user: &User) -> Result<()> {
    let insert = "INSERT INTO users (id, email, email_verified, display_name, external_id,
            external_id_as_email, status, system_role, search_text, updated_at, created_at, made_by_backend,
            provisioned_by)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $10, $11, $12)";

    write(tx, insert, user).await
}

pub async fn update(tx: &Tx, user: &User) -> Result<()> {
    let update = "UPDATE users SET email = $2, email_verified = $3, display_name = $4,
            external_id = $5, external_id_as_email = $6, status = $7, system_role = $8,
            search_text = $9, updated_at = $10, made_by_backend = $11,
            provisioned_by = $12, shared_address = CASE WHEN email = $2 THEN shared_address END
        WHERE id = $1";
    write(tx, update, user).await
}

async fn write(tx: &Tx, sql: &str, user: &User) -> Result<()> {
    let uuid = user.id.to_string();
    let names = [&*uuid, &*user.email].into_iter().chain(user.external_id.as_deref());
    let stale = names.map(|name| Name::User(name).into()).chain([Invalidation::from(user.id)]);
    tx.execute_invalidating(sql, columns(user), stale).await.map(drop)
}

fn columns(user: &User) -> Vec<Value> {
    let User { id, email, email_verified, display_name, external_id, status, system_role, .. } =
        user;
    let as_email = external_id.as_deref().filter(|id| id.contains('@')).map(normal_address);
    let search_text = search_text_of_user(email, display_name.as_deref());
    params![
        id,
        &**email,
        email_verified,
        display_name,
        external_id,
        as_email,
        status,
        system_role,
        search_text,
        user.updated_at,
        user.made_by_backend,
        user.provisioned_by
    ]
}

pub async fn delete(tx: &Tx, id: UserId) -> Result<()> {
    tx.execute_invalidating("DELETE FROM users WHERE id = $1", params![id], [id]).await.map(drop)
}

/// The email of an active user, if it is known to belong to them.
pub async fn trusted_address(conn: &Reader, user: UserId) -> Result<Option<Email>> {
    let select = "SELECT email FROM users WHERE id = $1 AND status = 'active' 
        AND (email_verified OR made_by_backend OR provisioned_by IS NOT NULL)";
    conn.first(select, params![user]).await
}

pub async fn administrators(conn: &Reader, most: usize) -> Result<Vec<UserId>> {
    conn.all(
        "SELECT id FROM users WHERE system_role = 'admin' ORDER BY id LIMIT $1",
        params![most as u32],
    )
    .await
}

/// Deletes the user's confirmations of identity providers, as the account may have changed hands.
pub async fn forget_confirmations(tx: &Tx, user: UserId) -> Result<()> {
    tx.execute("DELETE FROM sso_confirmations WHERE user_id = $1", params![user]).await.map(drop)
}

/// Deletes the user's ids at the providers that don't cover this domain. A former employer
/// could otherwise still sign in to the account.
pub async fn forget_provider_ids(tx: &Tx, user: UserId, domain: Option<&str>) -> Result<()> {
    let delete = "DELETE FROM sso_identities WHERE user_id = $1 AND tenant_id NOT IN
        (SELECT tenant_id FROM domains WHERE domain = $2 AND verified_at IS NOT NULL)";
    tx.execute(delete, params![user, domain]).await.map(drop)
}
