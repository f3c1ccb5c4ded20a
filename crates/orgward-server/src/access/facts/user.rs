//! A user's names, status, roles, groups and delegations.

use std::borrow::Cow;
use std::sync::Arc;

use orgward_core::decide::{Grants, GroupRole};
use orgward_core::evaluator::{Delegation, UserRights};
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::{Level, Model, Role};
use orgward_core::resources::Grantee;
use orgward_core::time::{Timestamp, earlier_end};
use orgward_platform::db::{Reader, Select, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Status, SystemRole, fold_case, normal_address};
use smallvec::SmallVec;
use uuid::Uuid;

use super::held_roles::{CustomRoles, RoleName};
use super::terms::Ending;
use super::{SpaceFacts, Within};
use crate::access::ResolvedSpace;

/// The layout is compact, because the cache may hold a million users.
#[derive(Clone, Debug, PartialEq)]
pub struct UserFacts {
    pub id: UserId,
    /// The email, followed directly by the external id if there is one.
    pub(in crate::access) names: Box<str>,
    email_bytes: u32,
    /// Another account has the same address in another spelling, so only this spelling names the user.
    shares_address: bool,
    pub suspended: bool,
    pub is_admin: bool,
    /// Direct roles, sorted by space id.
    pub roles: SmallVec<[(SpaceId, Arc<Role>); 1]>,
    pub(in crate::access) indirect: Option<Box<Indirect>>,
}

/// Groups, delegations and timed roles. They are boxed separately because most users have none.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::access) struct Indirect {
    /// The user's groups and the groups above those, sorted. A group's roles are kept with each
    /// space, so that they aren't repeated for each member.
    pub groups: Arc<[Uuid]>,
    pub delegations: Box<[(SpaceId, Delegation)]>,
    /// Earliest first.
    pub endings: Vec<Ending>,
    /// Empty in the cache. See [`UserFacts::expired`].
    pub expired: Vec<(SpaceId, Level)>,
}

async fn load_delegations(
    conn: &Reader,
    model: &Model,
    user: UserId,
    within: Option<Within>,
) -> Result<Box<[(SpaceId, Delegation)]>> {
    let select = Select::new("SELECT space_id, risk_tiers, expires_at FROM delegations", params![])
        .filter("user_id = ?", params![user])
        .filter_by("tenant_id = ?", within.map(|within| within.chain))
        .filter_by("space_id = ?", within.and_then(|within| within.space));
    let all = select.fetch_with(conn, "id", u32::MAX, |row| {
        let names: Vec<String> = row.json("risk_tiers")?;
        let tiers = names.iter().filter_map(|name| model.risk_tier_named(name));
        let tiers = tiers.fold(0, |set, tier| set | 1 << tier);
        Ok((row.get("space_id")?, Delegation { tiers, expires_at: row.get("expires_at")? }))
    });
    Ok(all.await?.into())
}

async fn load_groups(conn: &Reader, user: UserId, within: Option<Within>) -> Result<Arc<[Uuid]>> {
    let select = "SELECT DISTINCT a.ancestor_id FROM group_members m
        JOIN group_ancestors a ON a.group_id = m.group_id";
    let select = Select::new(select, params![])
        .filter("m.user_id = ?", params![user])
        .filter_by("m.tenant_id = ?", within.map(|within| within.chain));
    Ok(select.fetch(conn, "a.ancestor_id", u32::MAX).await?.into())
}

/// A user and one of their memberships. A user with no memberships has one row, whose membership
/// columns are NULL.
struct UserRow {
    email: String,
    shares_address: bool,
    external_id: Option<String>,
    status: Status,
    system_role: SystemRole,
    has_delegations: bool,
    has_groups: bool,
    space_id: Option<SpaceId>,
    space_level: Option<Level>,
    role: RoleName,
    tenant_id: Option<SpaceId>,
    leaves_at: Option<Timestamp>,
    role_ends_at: Option<Timestamp>,
    former_role: RoleName,
}

from_row!(UserRow, |row| {
    email, shares_address, external_id, status, system_role, has_delegations, has_groups, space_id,
    space_level, tenant_id, leaves_at, role_ends_at,
    role: row.nested()?,
    former_role: RoleName::former(row)?,
});

impl UserRow {
    async fn all(conn: &Reader, id: UserId, within: Option<Within>) -> Result<Vec<UserRow>> {
        let (only, values) = match within {
            None => ("", params![]),
            Some(Within { chain, space: None }) => ("AND m.tenant_id = ?", params![chain]),
            Some(Within { chain, space }) => {
                ("AND m.tenant_id = ? AND m.space_id IN (?, ?)", params![chain, chain, space])
            }
        };
        let select = format!(
            "SELECT u.email, u.shared_address IS NOT NULL AS shares_address, u.external_id,
                u.status, u.system_role,
                EXISTS (SELECT 1 FROM delegations d WHERE d.user_id = u.id) AS has_delegations,
                EXISTS (SELECT 1 FROM group_members g WHERE g.user_id = u.id) AS has_groups,
                m.space_id, m.level AS space_level, m.role, {},
                m.tenant_id, m.leaves_at, m.role_ends_at, m.former_role, {}
            FROM users u LEFT JOIN memberships m ON m.user_id = u.id {only}
            LEFT JOIN custom_roles c ON c.tenant_id = m.tenant_id AND c.name = m.role
                AND c.level = m.level
             LEFT JOIN custom_roles f ON f.tenant_id = m.tenant_id AND f.name = m.former_role
                AND f.level = m.level",
            RoleName::COLUMNS,
            RoleName::OF_FORMER
        );
        let select = Select::new(&select, values).filter("u.id = ?", params![id]);
        select.fetch(conn, "m.space_id", u32::MAX).await
    }
}

/// A membership of a project also ends when that of its organization does.
fn endings(rows: &[UserRow], model: &Model, custom: &CustomRoles) -> Vec<Ending> {
    let mut endings = Vec::new();
    for row in rows {
        let Some((space, level)) = row.space_id.zip(row.space_level) else { continue };
        let in_tenant = rows.binary_search_by_key(&row.tenant_id, |row| row.space_id).ok();
        let leaves_at = earlier_end(row.leaves_at, in_tenant.and_then(|at| rows[at].leaves_at));
        endings.extend(leaves_at.map(|at| Ending { at, space, returns_to: None }));
        endings.extend(row.role_ends_at.map(|at| Ending {
            at,
            space,
            returns_to: custom.or_model_role(model, level, &row.former_role),
        }));
    }
    endings.sort_by_key(|ending| ending.at);
    endings
}

impl UserFacts {
    pub(in crate::access) async fn load(
        conn: &Reader,
        model: &Model,
        id: UserId,
        within: Option<Within>,
    ) -> Result<Option<UserFacts>> {
        let (rows, custom) = loop {
            let rows = UserRow::all(conn, id, within).await?;
            let wanted =
                CustomRoles::named_in(rows.iter().flat_map(|row| [&row.role, &row.former_role]));
            if let Some(custom) = CustomRoles::load(conn, model, wanted).await? {
                break (rows, custom);
            }
        };
        let Some(user) = rows.first() else { return Ok(None) };
        let groups = match user.has_groups {
            true => load_groups(conn, id, within).await?,
            false => Arc::default(),
        };
        let delegations = match user.has_delegations {
            true => load_delegations(conn, model, id, within).await?,
            false => Box::default(),
        };
        let roles = rows.iter().filter_map(|row| {
            row.space_id.zip(custom.or_model_role(model, row.space_level?, &row.role))
        });
        let endings = endings(&rows, model, &custom);
        Ok(Some(UserFacts {
            id,
            names: [&user.email, user.external_id.as_deref().unwrap_or_default()].concat().into(),
            email_bytes: user.email.len() as u32,
            shares_address: user.shares_address,
            suspended: user.status == Status::Suspended,
            is_admin: user.system_role == SystemRole::Admin,
            roles: roles.collect(),
            indirect: (!groups.is_empty() || !delegations.is_empty() || !endings.is_empty())
                .then(|| Box::new(Indirect { groups, delegations, endings, expired: Vec::new() })),
        }))
    }

    pub fn email(&self) -> &str {
        &self.names[..self.email_bytes as usize]
    }

    pub fn normal_email(&self) -> Cow<'_, str> {
        match self.shares_address {
            true => normal_address(self.email()).into(),
            false => self.email().into(),
        }
    }

    pub fn has_email(&self, email: &Email) -> bool {
        self.normal_email() == email.normal()
    }

    pub fn external_id(&self) -> Option<&str> {
        Some(&self.names[self.email_bytes as usize..]).filter(|id| !id.is_empty())
    }

    /// Looks a user up by UUID, external id or email, in that order.
    pub(crate) async fn id_named(conn: &Reader, name: &str) -> Result<Option<UserId>> {
        if name.contains('\0') {
            return Ok(None);
        }
        let select = "SELECT id FROM (
                          SELECT id, 1 AS preference FROM users WHERE id = $1
                          UNION ALL SELECT id, 2 FROM users WHERE external_id = $2
                          UNION ALL SELECT id, 3 FROM users WHERE email = $3
                      ) AS named ORDER BY preference";
        let (spelling, normal) = (fold_case(name), normal_address(name));
        let found = conn.first(select, params![parse_uuid(name), name, spelling]).await?;
        if found.is_some() || normal == spelling {
            return Ok(found);
        }
        let select = "SELECT id FROM users WHERE email = $1 AND shared_address IS NULL";
        conn.first(select, params![normal]).await
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.external_id() == Some(name)
            || self.email() == name
            || parse_uuid(name) == Some(self.id.0)
            || (name.contains('@')
                && *self.email()
                    == *if self.shares_address { fold_case(name) } else { normal_address(name) })
    }

    /// The user's rights in a space, in the form that the evaluator takes.
    pub fn rights(&self, model: &Model, space: &ResolvedSpace, now: Timestamp) -> UserRights {
        let delegations = self.indirect.iter().flat_map(|indirect| &indirect.delegations);
        UserRights {
            grants: self.grants(model, space, now),
            delegations: delegations
                .filter(|(of, _)| *of == space.id)
                .map(|(_, held)| *held)
                .collect(),
            as_platform_admin: self.is_admin.then(|| Box::new(model.permissions_at(space.level))),
            suspended: self.suspended,
        }
    }

    /// Whether the user still has every role and is in every group of an earlier reading.
    pub fn has_all_roles_of(&self, earlier: &UserFacts) -> bool {
        std::ptr::eq(self, earlier)
            || earlier.roles.iter().all(|(space, role)| self.role_in(*space) == Some(role))
                && earlier.groups().iter().all(|group| self.groups().binary_search(group).is_ok())
    }

    pub fn groups(&self) -> &[Uuid] {
        self.indirect.as_ref().map_or(&[], |indirect| &indirect.groups)
    }

    /// The user as a tenant's grants name them, or `None` if they are not a member.
    pub fn grantee_in(&self, tenant: SpaceId) -> Option<Grantee> {
        let groups = self.indirect.as_ref().map(|indirect| indirect.groups.clone());
        self.role_in(tenant).map(|_| Grantee { id: self.id.0, groups, resources_only: false })
    }

    pub fn role_in(&self, space: SpaceId) -> Option<&Arc<Role>> {
        let at = self.roles.binary_search_by_key(&space, |(space, _)| *space).ok()?;
        Some(&self.roles[at].1)
    }

    /// The roles that the user holds in a space at a time, which may be in the future.
    pub fn grants(&self, model: &Model, space: &ResolvedSpace, at: Timestamp) -> Grants {
        if let Some(then) = self.changed_by(at) {
            return then.grants(model, space, at);
        }
        let org_role = space.parent.and_then(|org| self.role_in(org));
        let mut by_groups = self.roles_through_groups(space, at);
        if !space.is_tenant() && !self.groups().is_empty() {
            let in_org = self.roles_through_groups(space.tenant_facts(), at);
            by_groups.extend(in_org.iter().filter_map(|held| held.in_projects(model)));
        }
        Grants {
            direct: self.role_in(space.id).cloned(),
            by_groups,
            ..Grants::inherited_from(model, org_role.map(Arc::as_ref))
        }
    }

    /// The user's own role in a tenant, and those of their groups.
    pub fn grants_in_tenant(&self, tenant: &SpaceFacts, now: Timestamp) -> Grants {
        let direct = self.role_in(tenant.id).cloned();
        Grants { direct, inherited: None, by_groups: self.roles_through_groups(tenant, now) }
    }

    /// Walks the shorter of the two lists, since either can have thousands of groups.
    pub(super) fn roles_through_groups(&self, space: &SpaceFacts, at: Timestamp) -> Vec<GroupRole> {
        let (groups, given) = (self.groups(), &space.group_roles);
        // Someone whose membership has expired is still in their groups until the sweep.
        if groups.is_empty() || given.is_empty() || self.role_in(space.tenant()).is_none() {
            return Vec::new();
        }
        let counts = |held: &&GroupRole| held.counts_at(at);
        if given.len() <= groups.len() {
            let is_theirs = |held: &&GroupRole| groups.binary_search(&held.group.id).is_ok();
            given.iter().filter(is_theirs).filter(counts).cloned().collect()
        } else {
            let place = |id| given.binary_search_by_key(id, |held| held.group.id).ok();
            groups.iter().filter_map(place).map(|at| &given[at]).filter(counts).cloned().collect()
        }
    }
}
