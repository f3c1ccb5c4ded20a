use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::Level;
use orgward_platform::db::{Invalidation, Reader, Select, ToSql, Value, from_row, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};

use super::Space;
use crate::access::cache::Name;
use crate::access::{PoliciesAndSecrets, Tx};

const SPACES: &str = "SELECT level, id, parent_id, name, slug, external_id, metadata, status, plan,
    tier_id, created_at, updated_at, require_totp, public_sharing FROM spaces";

from_row!(Space, |row| {
    org_id: row.get("parent_id")?,
    level, id, name, slug, external_id, metadata, status, plan, tier_id, require_totp, created_at,
    public_sharing,    updated_at,
});

pub enum Among<'a> {
    All,
    OneAndItsProjects(SpaceId),
    TenantsOf(UserId),
    /// The spaces where a user has a role, and all projects of the organizations where the user has
    /// one of `roles_reaching_projects`.
    Joined {
        user: UserId,
        roles_reaching_projects: Vec<&'a str>,
        /// The organizations where a custom role or a group's role lets the user see all projects.
        orgs: Vec<SpaceId>,
    },
}

#[derive(Default)]
pub struct Only<'a> {
    pub level: Option<Level>,
    pub org: Option<SpaceId>,
    pub tenant: Option<SpaceId>,
    pub text: Option<&'a str>,
}

pub async fn get(conn: &Reader, id: SpaceId) -> Result<Space> {
    let space = conn.first(&format!("{SPACES} WHERE id = $1"), params![id]).await?;
    space.ok_or_else(|| Error::not_found("space"))
}

pub async fn projects_of(conn: &Reader, org: SpaceId) -> Result<Vec<Space>> {
    conn.all(&format!("{SPACES} WHERE parent_id = $1 ORDER BY id"), params![org]).await
}

pub async fn count_projects(conn: &Reader, org: SpaceId) -> Result<u32> {
    conn.one("SELECT COUNT(*) FROM spaces WHERE parent_id = $1", params![org]).await
}

pub async fn list(
    conn: &Reader,
    among: Among<'_>,
    Only { level, org, tenant, text }: Only<'_>,
    paging: &Paging,
) -> Result<List<Space>> {
    // These ids are joined to `spaces`, so that both SQLite and PostgreSQL start from the few ids
    // instead of scanning every space.
    let (ids, values) = match among {
        Among::All => (None, params![]),
        Among::TenantsOf(user) => {
            let ids = "SELECT DISTINCT tenant_id AS seen FROM memberships WHERE user_id = ?";
            (Some(ids.to_owned()), params![user])
        }
        Among::OneAndItsProjects(id) => {
            let ids = "SELECT id AS seen FROM spaces WHERE id = ?
                       UNION SELECT id FROM spaces WHERE parent_id = ?";
            (Some(ids.to_owned()), params![id, id])
        }
        Among::Joined { user, roles_reaching_projects: roles, orgs } => {
            let ids = format!(
                "SELECT space_id AS seen FROM memberships WHERE user_id = ?
                 UNION SELECT p.id FROM memberships m JOIN spaces p ON p.parent_id = m.space_id
                 WHERE m.user_id = ? AND m.role IN ({})
                UNION SELECT id FROM spaces WHERE parent_id IN ({})
                UNION SELECT r.space_id FROM effective_group_members g
                JOIN group_roles r ON r.group_id = g.group_id WHERE g.user_id = ?",
                Select::placeholders(roles.len()),
                Select::placeholders(orgs.len())
            );
            (
                Some(ids),
                [
                    params![user, user],
                    roles.iter().map(ToSql::to_sql).collect(),
                    orgs.iter().map(ToSql::to_sql).collect(),
                    params![user],
                ]
                .concat(),
            )
        }
    };
    let select = match ids {
        Some(ids) => {
            let from = format!("FROM ({ids}) AS ids CROSS JOIN spaces");
            Select::new(&SPACES.replace("FROM spaces", &from), values)
                .filter("id = seen", params![])
        }
        None => Select::new(SPACES, values),
    };
    matching(select, text.unwrap_or_default())
        .filter_by("level = ?", level.filter(|_| org.is_none()))
        .filter_by("parent_id = ?", org)
        .filter_by("COALESCE(parent_id, id) = ?", tenant)
        .page(conn, "id", paging, |space: &Space| space.id.0)
        .await
}

pub async fn get_all(conn: &Reader, ids: &[SpaceId]) -> Result<Vec<Space>> {
    let among = format!("id IN ({})", Select::placeholders(ids.len()));
    let ids = ids.iter().map(ToSql::to_sql).collect();
    Select::new(SPACES, params![]).filter(&among, ids).fetch(conn, "id", u32::MAX).await
}

pub async fn tenants(conn: &Reader, search: &str, paging: &Paging) -> Result<List<Space>> {
    let select = Select::new(SPACES, params![]).filter("parent_id IS NULL", params![]);
    matching(select, search).page(conn, "id", paging, |space: &Space| space.id.0).await
}

/// Searches by slug, because SQLite and PostgreSQL fold the case of a name differently.
fn matching(select: Select, search: &str) -> Select {
    let search = search.trim();
    if search.is_empty() {
        return select;
    }
    let mut slug = slug::slugify(search);
    slug.truncate(super::MAX_SLUG_BYTES);
    let pattern = (!slug.is_empty()).then(|| format!("%{slug}%"));
    let values = params![pattern, search, search, parse_uuid(search)];
    select.filter("slug LIKE ? OR name = ? OR external_id = ? OR id = ?", values)
}

pub async fn is_name_of_another(conn: &Reader, space: &Space) -> Result<bool> {
    let select =
        "SELECT 1 FROM spaces WHERE (id = $1 OR (level = $2 AND external_id = $3)) AND id <> $4";
    let name = &space.external_id;
    conn.exists(select, params![parse_uuid(name), space.level, name, space.id]).await
}

pub async fn insert(tx: &Tx, space: &Space) -> Result<()> {
    let insert = "INSERT INTO spaces (id, name, slug, external_id, metadata, status, plan, tier_id,
            updated_at, created_at, require_totp, public_sharing, level, parent_id)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $9, $10, $11, $12, $13)";
    write(tx, insert, space, params![space.level, space.org_id]).await
}

pub async fn update(tx: &Tx, space: &Space) -> Result<()> {
    let update = "UPDATE spaces SET name = $2, slug = $3, external_id = $4, metadata = $5,
            status = $6, plan = $7, tier_id = $8, updated_at = $9, require_totp = $10,
        public_sharing = $11
        WHERE id = $1";
    write(tx, update, space, params![]).await
}

async fn write(tx: &Tx, sql: &str, space: &Space, more: Vec<Value>) -> Result<()> {
    let uuid = space.id.to_string();
    let [by_id, by_external_id] =
        [&uuid, &space.external_id].map(|name| Name::Space(space.level, name));
    let Space { id, name, slug, external_id, metadata, status, plan, tier_id, updated_at, .. } =
        space;
    let values = params![
        id,
        name,
        slug,
        external_id,
        metadata,
        status,
        plan,
        tier_id,
        updated_at,
        space.require_totp,
        space.public_sharing
    ];
    tx.execute_invalidating(
        sql,
        [values, more].concat(),
        [Invalidation::from(*id), by_id.into(), by_external_id.into()],
    )
    .await
    .map(drop)
}

/// The delete cascades to the space's policies and secrets, and to the groups' roles in it.
pub async fn delete(tx: &Tx, id: SpaceId) -> Result<()> {
    let stale = [id.into(), PoliciesAndSecrets::invalidation(id)];
    tx.execute_invalidating("DELETE FROM spaces WHERE id = $1", params![id], stale).await.map(drop)
}
