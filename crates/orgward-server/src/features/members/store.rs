use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Level;
use orgward_core::time::Timestamp;
use orgward_platform::db::{FromRow, Reader, Row, Select, ToSql, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::normal_address;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::Member;
use super::terms::Term;
use crate::access::Tx;
use crate::access::facts::SpaceFacts;

pub const MEMBERS: &str = "SELECT m.id, m.user_id, u.email, u.display_name, u.external_id, m.role, m.joined_at,
        m.leaves_at, m.role_ends_at, m.former_role FROM memberships m JOIN users u ON u.id = m.user_id";

impl FromRow for Member {
    fn from_row(row: &mut Row) -> Result<Member> {
        let member = Member {
            object: "member",
            id: row.get("id")?,
            user_id: row.get("user_id")?,
            email: row.get("email")?,
            display_name: row.get("display_name")?,
            external_id: row.get("external_id")?,
            role: row.get("role")?,
            joined_at: row.get("joined_at")?,
            expires_at: None,
            returns_to: None,
            leaves_at: None,
            role_ends_at: None,
        };
        let former = row.get::<Option<String>>("former_role")?.zip(row.get("role_ends_at")?);
        Ok(member.with_term(Term { former, leaves_at: row.get("leaves_at")? }))
    }
}

pub struct TenantMember {
    pub id: Uuid,
    pub user: UserId,
    pub external_id: Option<String>,
    pub suspended: bool,
    pub tenant_role: String,
    /// The member's direct role in the queried space, if any.
    pub role: Option<String>,
}

from_row!(TenantMember, |row| {
    id,
    user: row.get("user_id")?,
    external_id, suspended, tenant_role, role,
});

pub async fn get(conn: &Reader, space: SpaceId, user: UserId) -> Result<Option<Member>> {
    conn.first(&format!("{MEMBERS} WHERE m.space_id = $1 AND m.user_id = $2"), params![space, user])
        .await
}

pub async fn list(
    conn: &Reader,
    space: SpaceId,
    search: Option<&str>,
    roles: Option<&[&str]>,
    paging: &Paging,
) -> Result<List<Member>> {
    let mut select = Select::new(MEMBERS, params![]).filter("m.space_id = ?", params![space]);
    if let Some(roles) = roles {
        let condition = format!("m.role IN ({})", Select::placeholders(roles.len()));
        select = select.filter(&condition, roles.iter().map(ToSql::to_sql).collect());
    }
    let select = select.containing("u.search_text", search);
    select.page(conn, "m.id", paging, |member: &Member| member.id).await
}

pub async fn of_tenant(
    conn: &Reader,
    space: &SpaceFacts,
    paging: &Paging,
) -> Result<List<TenantMember>> {
    let select = "SELECT t.id, t.user_id, u.external_id, u.status = 'suspended' AS suspended,
                         t.role AS tenant_role, m.role
        FROM memberships t JOIN users u ON u.id = t.user_id
        LEFT JOIN memberships m ON m.space_id = ? AND m.user_id = t.user_id";
    Select::new(select, params![space.id])
        .filter("t.space_id = ?", params![space.tenant()])
        .page(conn, "t.id", paging, |member: &TenantMember| member.id)
        .await
}

/// Returns up to two holders of a role, so that the cost is the same in a space of any size.
pub async fn two_holders(conn: &Reader, space: SpaceId, role: &str) -> Result<Vec<UserId>> {
    let select =
        "SELECT user_id FROM memberships WHERE space_id = $1 AND role = $2 ORDER BY id LIMIT 2";
    conn.all(select, params![space, role]).await
}

pub async fn tenants_of(conn: &Reader, user: UserId) -> Result<Vec<SpaceId>> {
    let select = "SELECT DISTINCT tenant_id FROM memberships WHERE user_id = $1 ORDER BY tenant_id";
    conn.all(select, params![user]).await
}

/// Whether the account's address is verified, or the backend created the account.
pub async fn is_vouched_for(conn: &Reader, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM users WHERE id = $1 AND (email_verified OR made_by_backend)";
    conn.exists(select, params![user]).await
}

/// Whether `name` is the user's email, and nobody has vouched for that address.
pub async fn is_unverified_email(conn: &Reader, user: UserId, name: &str) -> Result<bool> {
    let select = "SELECT 1 FROM users WHERE id = $1 AND COALESCE(shared_address, email) = $2
        AND NOT (email_verified OR made_by_backend) AND provisioned_by IS NULL";
    conn.exists(select, params![user, normal_address(name)]).await
}

pub async fn insert(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
    role: &str,
    leaves_at: Option<Timestamp>,
) -> Result<()> {
    let insert =
        "INSERT INTO memberships (space_id, user_id, id, tenant_id, level, role, joined_at, leaves_at)
                  VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
    let values = params![
        space.id,
        user,
        tx.new_id(),
        space.tenant(),
        space.level,
        role,
        tx.now(),
        leaves_at
    ];
    tx.execute_invalidating(insert, values, [user]).await?;
    add_to_count(tx, space.id, 1).await
}

pub async fn count(conn: &Reader, space: SpaceId) -> Result<i64> {
    conn.one("SELECT member_count FROM spaces WHERE id = $1", params![space]).await
}

async fn add_to_count(tx: &Tx, space: SpaceId, change: i64) -> Result<()> {
    let update = "UPDATE spaces SET member_count = member_count + $2 WHERE id = $1";
    tx.execute(update, params![space, change]).await.map(drop)
}

pub async fn set_role(tx: &Tx, space: SpaceId, member: &Member) -> Result<()> {
    let Member { user_id, role, returns_to, role_ends_at, leaves_at, .. } = member;
    let update =
        "UPDATE memberships SET role = $3, former_role = $4, role_ends_at = $5, leaves_at = $6
        WHERE space_id = $1 AND user_id = $2";
    let values = params![space, user_id, role, returns_to, role_ends_at, leaves_at];
    tx.execute_invalidating(update, values, [*user_id]).await.map(drop)
}

/// The spaces of a tenant in which a user's membership or timed role is over, the tenant first.
pub async fn overdue(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<Vec<SpaceId>> {
    let select = "SELECT space_id FROM memberships WHERE user_id = $1 AND tenant_id = $2
        AND (leaves_at <= $3 OR role_ends_at <= $3) ORDER BY level, space_id";
    tx.all(select, params![user, tenant, tx.now()]).await
}

/// Whether any holder of a role in a space holds it for a limited time, or will return to it.
pub async fn has_timed_holder(conn: &Reader, space: SpaceId, role: &str) -> Result<bool> {
    let select = "SELECT 1 FROM memberships WHERE space_id = $1 AND (former_role = $2
        OR (role = $2 AND (leaves_at IS NOT NULL OR role_ends_at IS NOT NULL))) LIMIT 1";
    conn.exists(select, params![space, role]).await
}

pub async fn rename_role(tx: &Tx, space: SpaceId, from: &str, to: &str) -> Result<usize> {
    let former = "UPDATE memberships SET former_role = $3 WHERE space_id = $1 AND former_role = $2 RETURNING user_id";
    tx.execute_invalidating_returned(former, params![space, from, to]).await?;
    let update =
        "UPDATE memberships SET role = $3 WHERE space_id = $1 AND role = $2 RETURNING user_id";
    tx.execute_invalidating_returned(update, params![space, from, to]).await
}

/// Ends the user's memberships in the space and in its projects, and returns them, projects first.
pub async fn delete(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
) -> Result<Vec<(SpaceId, Level, String)>> {
    let column = if space.is_tenant() { "tenant_id" } else { "space_id" };
    let rows = format!("FROM memberships WHERE user_id = $1 AND {column} = $2");
    let select = format!("SELECT space_id, level, role {rows} ORDER BY level DESC, space_id");
    let ended: Vec<(SpaceId, _, _)> = tx
        .all_with(&select, params![user, space.id], |row| {
            Ok((row.get("space_id")?, row.get("level")?, row.get("role")?))
        })
        .await?;
    tx.execute_invalidating(&format!("DELETE {rows}"), params![user, space.id], [user]).await?;
    for (left, ..) in &ended {
        add_to_count(tx, *left, -1).await?;
    }
    Ok(ended)
}

pub async fn delete_all(tx: &Tx, space: SpaceId) -> Result<usize> {
    let delete = "DELETE FROM memberships WHERE space_id = $1 RETURNING user_id";
    tx.execute_invalidating_returned(delete, params![space]).await
}

pub async fn holders(conn: &Reader, space: SpaceId, role: &str, most: u32) -> Result<Vec<UserId>> {
    let select =
        "SELECT user_id FROM memberships WHERE space_id = $1 AND role = $2 ORDER BY id LIMIT $3";
    conn.all(select, params![space, role, most]).await
}
