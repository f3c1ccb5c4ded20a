//! A user's names, status, roles and delegations.

use std::sync::Arc;

use orgward_core::decide::{Grants, GroupName, GroupRole};
use orgward_core::evaluator::{Delegation, UserRights};
use orgward_core::ids::{ChainId, SpaceId, UserId, parse_uuid};
use orgward_core::model::{Level, Model, Role};
use smallvec::SmallVec;
use uuid::Uuid;

use super::SpaceFacts;
use crate::access::RoleDefinition;
use crate::access::roles::MaybeDefinition;
use crate::platform::db::{Json, Reader, Select, params};
use crate::platform::error::Result;
use crate::platform::fields::{Status, SystemRole, fold_case};

/// Laid out to be small, since an index may hold a million.
#[derive(Clone, Debug, PartialEq)]
pub struct UserFacts {
    pub id: UserId,
    /// The email, and then the external id if there is one.
    pub(in crate::access) names: Box<str>,
    email_bytes: u32,
    pub suspended: bool,
    pub is_admin: bool,
    /// Direct roles, in the order of their spaces' ids.
    pub roles: SmallVec<[(SpaceId, Arc<Role>); 1]>,
    pub(in crate::access) indirect: Option<Box<Indirect>>,
}

/// What most users lack.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::access) struct Indirect {
    /// The project roles of their groups, in the order of the projects' ids.
    pub group_roles: Box<[(SpaceId, GroupRole)]>,
    pub delegations: Box<[(SpaceId, Delegation)]>,
}

async fn load_delegations(
    conn: &Reader,
    model: &Model,
    user: UserId,
) -> Result<Box<[(SpaceId, Delegation)]>> {
    let select =
        "SELECT space_id, risk_tiers, expires_at FROM delegations WHERE user_id = $1 ORDER BY id";
    let rows: Vec<(_, Json<Vec<String>>, _)> = conn.all(select, params![user]).await?;
    let all = rows.into_iter().map(|(space, Json(names), expires_at)| {
        let tiers = names.iter().filter_map(|name| model.risk_tier_named(name));
        (space, Delegation { tiers: tiers.fold(0, |set, tier| set | 1 << tier), expires_at })
    });
    Ok(all.collect())
}

async fn load_group_roles(
    conn: &Reader,
    model: &Model,
    user: UserId,
    only_in: Option<ChainId>,
) -> Result<Box<[(SpaceId, GroupRole)]>> {
    let select = format!(
        "SELECT r.space_id, g.id, g.name, r.role, {}
        FROM group_members m JOIN group_roles r ON r.group_id = m.group_id
        JOIN member_groups g ON g.id = m.group_id
        LEFT JOIN custom_roles c ON c.tenant_id = m.tenant_id AND c.name = r.role",
        RoleDefinition::COLUMNS
    );
    let select = Select::new(&select, params![])
        .filter("m.user_id = ?", params![user])
        .filter_by("m.tenant_id = ?", only_in);
    let rows: Vec<(SpaceId, Uuid, String, String, MaybeDefinition)> =
        select.fetch(conn, "r.space_id, g.id", u32::MAX).await?;
    let held = rows.into_iter().filter_map(|(project, id, name, role, custom)| {
        let role = custom.or_of_model(model, Level::Project, &role)?;
        Some((project, GroupRole { group: Arc::new(GroupName { id, name }), role }))
    });
    Ok(held.collect())
}

impl UserFacts {
    pub(in crate::access) async fn load(
        conn: &Reader,
        model: &Model,
        id: UserId,
        only_in: Option<ChainId>,
    ) -> Result<Option<UserFacts>> {
        type User = (String, Option<String>, Status, SystemRole, bool, bool);
        type Membership = (Option<SpaceId>, Option<Level>, Option<String>, MaybeDefinition);
        let tenant = if only_in.is_some() { "AND m.tenant_id = ?" } else { "" };
        let select = format!(
            "SELECT u.email, u.external_id, u.status, u.system_role,
                EXISTS (SELECT 1 FROM delegations d WHERE d.user_id = u.id),
                EXISTS (SELECT 1 FROM group_members g WHERE g.user_id = u.id),
                m.space_id, m.level, m.role, {}
            FROM users u LEFT JOIN memberships m ON m.user_id = u.id {tenant}
            LEFT JOIN custom_roles c ON c.tenant_id = m.tenant_id AND c.name = m.role",
            RoleDefinition::COLUMNS
        );
        let select = Select::new(&select, only_in.map(|chain| params![chain]).unwrap_or_default());
        let rows: Vec<(User, Membership)> =
            select.filter("u.id = ?", params![id]).fetch(conn, "m.space_id", u32::MAX).await?;
        let roles = rows.iter().filter_map(|(_, (space, level, role, custom))| {
            Some(((*space)?, custom.or_of_model(model, (*level)?, role.as_deref()?)?))
        });
        let is_in_groups = rows.first().is_some_and(|(user, _)| user.5);
        let group_roles = if is_in_groups {
            load_group_roles(conn, model, id, only_in).await?
        } else {
            Box::default()
        };
        let is_delegate = rows.first().is_some_and(|(user, _)| user.4);
        let delegations =
            if is_delegate { load_delegations(conn, model, id).await? } else { Box::default() };
        Ok(rows.first().map(|((email, external_id, status, system_role, ..), _)| UserFacts {
            id,
            names: [email, external_id.as_deref().unwrap_or_default()].concat().into(),
            email_bytes: email.len() as u32,
            suspended: *status == Status::Suspended,
            is_admin: *system_role == SystemRole::Admin,
            roles: roles.collect(),
            indirect: (!group_roles.is_empty() || !delegations.is_empty())
                .then(|| Box::new(Indirect { group_roles, delegations })),
        }))
    }

    pub fn email(&self) -> &str {
        &self.names[..self.email_bytes as usize]
    }

    pub fn external_id(&self) -> Option<&str> {
        Some(&self.names[self.email_bytes as usize..]).filter(|id| !id.is_empty())
    }

    pub fn group_roles(&self) -> &[(SpaceId, GroupRole)] {
        self.indirect.as_ref().map_or(&[], |indirect| &indirect.group_roles)
    }

    /// Looks a user up by UUID, external id or email, in that order.
    pub async fn id_named(conn: &Reader, name: &str) -> Result<Option<UserId>> {
        if name.contains('\0') {
            return Ok(None);
        }
        let select = "SELECT id, 1 FROM users WHERE id = $1
                      UNION ALL SELECT id, 2 FROM users WHERE external_id = $2
                      UNION ALL SELECT id, 3 FROM users WHERE email = $3 ORDER BY 2";
        conn.first(select, params![parse_uuid(name), name, fold_case(name)]).await
    }

    pub fn answers_to(&self, name: &str) -> bool {
        self.external_id() == Some(name)
            || self.email() == name
            || parse_uuid(name) == Some(self.id.0)
            || (name.contains('@') && *self.email() == *fold_case(name))
    }

    /// What the user holds in a space, as the evaluator takes it.
    pub fn rights(&self, model: &Model, space: &SpaceFacts) -> UserRights {
        let delegations = self.indirect.iter().flat_map(|indirect| &indirect.delegations);
        UserRights {
            grants: self.grants(model, space),
            delegations: delegations
                .filter(|(of, _)| *of == space.id)
                .map(|(_, held)| *held)
                .collect(),
            as_platform_admin: self.is_admin.then(|| Box::new(model.permissions_at(space.level))),
            suspended: self.suspended,
        }
    }

    pub fn role_in(&self, space: SpaceId) -> Option<&Arc<Role>> {
        let at = self.roles.binary_search_by_key(&space, |(space, _)| *space).ok()?;
        Some(&self.roles[at].1)
    }

    pub fn grants(&self, model: &Model, space: &SpaceFacts) -> Grants {
        self.grants_in(model, space.id, space.parent)
    }

    pub fn grants_in(&self, model: &Model, space: SpaceId, org: Option<SpaceId>) -> Grants {
        let from = self.group_roles().partition_point(|(project, _)| *project < space);
        let by_groups =
            self.group_roles()[from..].iter().take_while(|(project, _)| *project == space);
        Grants {
            direct: self.role_in(space).cloned(),
            by_groups: by_groups.map(|(_, held)| held.clone()).collect(),
            ..Grants::brought_by(model, org.and_then(|org| self.role_in(org)).map(Arc::as_ref))
        }
    }
}
