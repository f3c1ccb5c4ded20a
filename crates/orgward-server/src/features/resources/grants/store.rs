use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Level;
use orgward_core::resources::{MEMBERS, ResourceFacts, SubjectType};
use orgward_core::time::Timestamp;
use orgward_platform::db::{FromRow, Invalidation, Reader, Row, Select, params};
use orgward_platform::error::{Error, Result};
use uuid::Uuid;

use super::subject::Subject;
use super::{GrantStatus, ResourceGrant};
use crate::access::{ResourceAccess, Tx};

const GRANTS: &str = "SELECT g.id, g.space_id, g.tenant_id, g.resource_key, r.id AS row_id,
        r.kind || ':' || r.external_id AS resource, r.name AS resource_name,
        g.subject_type, g.subject_id, g.min_role, g.role, g.expires_at, g.created_by, g.created_at,
        COALESCE(u.display_name, m.name, k.name) AS subject_name, COALESCE(u.email, i.email) AS email,
        u.external_id
    FROM resource_grants g JOIN resources r ON r.name_key = g.resource_key
    LEFT JOIN users u ON u.id = g.subject_id LEFT JOIN member_groups m ON m.id = g.subject_id
    LEFT JOIN api_keys k ON k.id = g.subject_id LEFT JOIN invitations i ON i.id = g.subject_id";

impl FromRow for ResourceGrant {
    fn from_row(row: &mut Row) -> Result<ResourceGrant> {
        let to = Subject {
            kind: row.get("subject_type")?,
            id: row.get("subject_id")?,
            min_role: row.get("min_role")?,
        };
        let email: Option<String> = row.get("email")?;
        let (subject, status) = match to.kind {
            SubjectType::Invitation => {
                (format!("user:{}", email.as_deref().unwrap_or_default()), GrantStatus::Pending)
            }
            _ => (to.to_string(), GrantStatus::Active),
        };
        Ok(ResourceGrant {
            object: "grant",
            id: row.get("id")?,
            space_id: row.get("space_id")?,
            resource: row.get("resource")?,
            resource_name: row.get("resource_name")?,
            subject,
            subject_name: row.get("subject_name")?,
            email,
            external_id: row.get("external_id")?,
            role: row.get("role")?,
            status,
            expires_at: row.get("expires_at")?,
            created_by: row.get("created_by")?,
            created_at: row.get("created_at")?,
            invitation: None,
            to,
            tenant: row.get("tenant_id")?,
            on: (row.get("row_id")?, row.get("resource_key")?),
        })
    }
}

pub fn all() -> Select {
    Select::new(GRANTS, params![])
}

/// The grants that count, or that wait with an invitation that can still be accepted.
pub fn standing(now: Timestamp) -> Select {
    let waits = "i.accepted_at IS NULL AND i.revoked_at IS NULL AND i.expires_at > ?";
    let select = all().filter("g.expires_at IS NULL OR g.expires_at > ?", params![now]);
    select.filter(&format!("g.subject_type <> 'invitation' OR ({waits})"), params![now])
}

pub async fn get(conn: &Reader, key: Uuid, id: Option<Uuid>) -> Result<Option<ResourceGrant>> {
    let found: Option<ResourceGrant> =
        conn.first(&format!("{GRANTS} WHERE g.id = $1"), params![id]).await?;
    Ok(found.filter(|grant| grant.on.1 == key))
}

pub async fn matching(
    conn: &Reader,
    key: Uuid,
    subject: &Subject,
    role: &str,
) -> Result<Option<ResourceGrant>> {
    let select = format!(
        "{GRANTS} WHERE g.resource_key = $1 AND g.subject_id = $2 AND g.role = $3 AND g.min_role = $4"
    );
    conn.first(&select, params![key, subject.id, role, subject.min_role]).await
}

pub async fn expired(tx: &Tx, tenant: SpaceId, most: u32) -> Result<Vec<ResourceGrant>> {
    let select = all().filter("g.expires_at <= ? AND g.tenant_id = ?", params![tx.now(), tenant]);
    select.fetch(tx, "g.expires_at", most).await
}

pub async fn count_on(conn: &Reader, key: Uuid) -> Result<u32> {
    conn.one("SELECT COUNT(*) FROM resource_grants WHERE resource_key = $1", params![key]).await
}

pub async fn insert(
    tx: &Tx,
    by: &ResourceAccess,
    on: &ResourceFacts,
    subject: &Subject,
    role: &str,
    expires_at: Option<Timestamp>,
) -> Result<ResourceGrant> {
    let insert = "INSERT INTO resource_grants (id, resource_key, space_id, tenant_id, level, kind,
            subject_type, subject_id, min_role, role, expires_at, created_by, created_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)";
    let (id, space, kind) = (tx.new_id(), by.space(), &tx.model().resource_type(on.kind).name);
    let values = [
        params![id, on.key, space.id, space.tenant(), space.level, kind],
        params![subject.kind, subject.id, subject.min_role, role, expires_at, by.user(), tx.now()],
    ];
    tx.execute_invalidating(insert, values.concat(), [Invalidation::Changed(on.key)]).await?;
    get(tx, on.key, Some(id)).await?.ok_or_else(|| Error::internal("a new grant is missing"))
}

pub async fn set_end(tx: &Tx, grant: &ResourceGrant) -> Result<()> {
    let update = "UPDATE resource_grants SET expires_at = $2 WHERE id = $1 RETURNING resource_key";
    tx.execute_invalidating_returned(update, params![grant.id, grant.expires_at]).await.map(drop)
}

/// Hands a pending grant to the user who accepted its invitation.
pub async fn set_user(
    tx: &Tx,
    id: Uuid,
    user: UserId,
    expires_at: Option<Timestamp>,
) -> Result<()> {
    let update =
        "UPDATE resource_grants SET subject_type = 'user', subject_id = $2, expires_at = $3
        WHERE id = $1 RETURNING resource_key";
    tx.execute_invalidating_returned(update, params![id, user, expires_at]).await.map(drop)
}

pub async fn delete(tx: &Tx, grant: &ResourceGrant) -> Result<()> {
    let delete = "DELETE FROM resource_grants WHERE id = $1 RETURNING resource_key";
    tx.execute_invalidating_returned(delete, params![grant.id]).await.map(drop)
}

/// Deletes a tenant's grants to a user, a group or a key. Returns how many.
pub async fn delete_all_to(tx: &Tx, tenant: SpaceId, subject: impl Into<Uuid>) -> Result<usize> {
    let delete = "DELETE FROM resource_grants WHERE subject_id = $1 AND tenant_id = $2 RETURNING resource_key";
    tx.execute_invalidating_returned(delete, params![subject.into(), tenant]).await
}

/// Each type and role that grants name, with their number.
pub async fn roles_in_use(conn: &Reader) -> Result<Vec<(String, String, i64)>> {
    let select = "SELECT kind, role, COUNT(*) AS count FROM resource_grants GROUP BY kind, role ORDER BY 1, 2";
    conn.all_with(select, params![], |row| {
        Ok((row.get("kind")?, row.get("role")?, row.get("count")?))
    })
    .await
}

/// The roles that grants to `members:<role>` name.
pub async fn min_roles_in_use(conn: &Reader) -> Result<Vec<(Level, String)>> {
    let select = "SELECT DISTINCT level, min_role FROM resource_grants
        WHERE subject_id = $1 AND min_role <> '' ORDER BY 1, 2";
    conn.all_with(select, params![MEMBERS], |row| Ok((row.get("level")?, row.get("min_role")?)))
        .await
}

/// Turns a space's grants to `members:<from>` into grants to `members:<to>`. Where a resource has
/// both, the one that names `to` stays.
pub async fn rename_min_role(tx: &Tx, space: SpaceId, from: &str, to: &str) -> Result<()> {
    let doubles = "DELETE FROM resource_grants WHERE subject_id = $1 AND space_id = $2 AND min_role = $3
        AND EXISTS (SELECT 1 FROM resource_grants o WHERE o.resource_key = resource_grants.resource_key
            AND o.subject_id = $1 AND o.role = resource_grants.role AND o.min_role = $4)
        RETURNING resource_key";
    let update = "UPDATE resource_grants SET min_role = $4
        WHERE subject_id = $1 AND space_id = $2 AND min_role = $3 RETURNING resource_key";
    for statement in [doubles, update] {
        tx.execute_invalidating_returned(statement, params![MEMBERS, space, from, to]).await?;
    }
    Ok(())
}

/// Turns a space's grants of one role into grants of another. A subject that has both on a resource
/// keeps the grant of `to`. Returns how many grants gave `from`.
pub async fn rename_role(
    tx: &Tx,
    space: SpaceId,
    kind: &str,
    from: &str,
    to: &str,
) -> Result<usize> {
    let doubles = "DELETE FROM resource_grants WHERE space_id = $1 AND kind = $2 AND role = $3
        AND EXISTS (SELECT 1 FROM resource_grants o WHERE o.resource_key = resource_grants.resource_key
            AND o.subject_id = resource_grants.subject_id AND o.role = $4 AND o.min_role = resource_grants.min_role)
        RETURNING resource_key";
    let update = "UPDATE resource_grants SET role = $4
        WHERE space_id = $1 AND kind = $2 AND role = $3 RETURNING resource_key";
    let values = params![space, kind, from, to];
    let dropped = tx.execute_invalidating_returned(doubles, values.clone()).await?;
    Ok(dropped + tx.execute_invalidating_returned(update, values).await?)
}

pub async fn count_to(conn: &Reader, subject: Uuid) -> Result<u32> {
    conn.one("SELECT COUNT(*) FROM resource_grants WHERE subject_id = $1", params![subject]).await
}
