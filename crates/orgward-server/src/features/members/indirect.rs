//! Previews the changes to a group or a role that take rights from those who hold them.

use orgward_core::action::Action;
use orgward_core::ids::{UserId, parse_uuid};
use orgward_core::model::Builtin;
use orgward_platform::db::params;
use orgward_platform::error::Result;

use super::dependents::{Dependents, Stopped};
use crate::access::facts::{RolesThroughGroups, UserFacts};
use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, ResolvedSpace, SpaceRef, Tx};
use crate::features::groups::project_roles;
use crate::features::{groups, roles};

/// Each member and each of their keys takes a few queries under the tenant's lock.
const MAX_MEMBERS_EXAMINED: usize = 20;
const MAX_KEYS_EXAMINED: usize = 100;

pub enum IndirectChange {
    DeleteGroup {
        group: String,
    },
    RemoveFromGroup {
        group: String,
        user: String,
    },
    RemoveSubgroup {
        group: String,
        subgroup: String,
    },
    /// Without a role, the group loses its role in the project.
    SetGroupRole {
        group: String,
        role: Option<String>,
    },
    /// Without a role, the group loses its role in the organization.
    SetOrgRole {
        group: String,
        role: Option<String>,
    },
    DeleteRole {
        name: String,
        replacement: Option<String>,
    },
}

pub struct IndirectEffects {
    pub stopped: Stopped,
    /// Too many of those affected have set something up, so not all were examined.
    pub is_partial: bool,
    pub delegations_ended: usize,
    /// For someone who is removed from a group, the projects in which they have no role left.
    pub projects_lost: usize,
    /// The caller can no longer view the space.
    pub locks_caller_out: bool,
}

/// Makes the change and undoes it. A refusal is not recorded, since nothing was attempted.
pub async fn preview(
    auth: &AuthContext,
    space: &SpaceRef,
    change: IndirectChange,
) -> Result<IndirectEffects> {
    let action = change.action();
    let operation = async move |tx: &Tx, by| tx.preview(observe(tx, by, change)).await;
    auth.change(space, action, AuditTarget::Space, operation).await?
}

impl IndirectChange {
    fn action(&self) -> Action {
        match self {
            IndirectChange::DeleteGroup { .. } => Action::GroupDeleted,
            IndirectChange::RemoveFromGroup { .. } => Action::GroupMemberRemoved,
            IndirectChange::RemoveSubgroup { .. } => Action::SubgroupRemoved,
            IndirectChange::SetGroupRole { .. } | IndirectChange::SetOrgRole { .. } => {
                Action::GroupRoleSet
            }
            IndirectChange::DeleteRole { .. } => Action::RoleDeleted,
        }
    }

    /// The change would refuse too, but only after everyone had been examined.
    fn check_permission(&self, by: &Granted<CanView>) -> Result<()> {
        match self {
            IndirectChange::SetGroupRole { .. } => project_roles::require_manager(by),
            IndirectChange::DeleteRole { .. } => by.require(Builtin::RolesManage),
            _ => by.require(Builtin::GroupsManage),
        }
    }

    /// Those who may lose rights and have set something up in the space. It lists one more than are examined.
    async fn affected(&self, tx: &Tx, space: &ResolvedSpace) -> Result<Vec<UserId>> {
        let (holders, key) = match self {
            IndirectChange::RemoveFromGroup { user, .. } => {
                return Ok(Vec::from_iter(UserFacts::id_named(tx, user).await?));
            }
            IndirectChange::DeleteGroup { group } | IndirectChange::RemoveSubgroup { subgroup: group, .. } | IndirectChange::SetOrgRole { group, .. } | IndirectChange::SetGroupRole { group, .. } => (
                "SELECT user_id FROM effective_group_members WHERE group_id = $2 AND tenant_id = $1",
                params![parse_uuid(group)],
            ),
            IndirectChange::DeleteRole { name, .. } => (
                "SELECT m.user_id FROM spaces p JOIN memberships m ON m.space_id = p.id AND m.role = $2
                    WHERE p.id = $1 OR p.parent_id = $1
                UNION SELECT m.user_id FROM effective_group_members m WHERE m.group_id IN (
                    SELECT g.id FROM member_groups g JOIN group_roles r ON r.group_id = g.id
                    WHERE g.tenant_id = $1 AND r.role = $2)
                UNION SELECT invited_by FROM invitations WHERE tenant_id = $1 AND role = $2
                    AND accepted_at IS NULL AND revoked_at IS NULL",
                params![name],
            ),
        };
        let select = format!(
            "WITH s AS (SELECT id FROM spaces WHERE id = $5 OR parent_id = $5)
            SELECT maker FROM (
                SELECT created_by AS maker FROM api_keys
                    WHERE space_id IN (SELECT id FROM s) AND revoked_at IS NULL
                UNION SELECT invited_by FROM invitations WHERE tenant_id = $1 AND expires_at > $3
                    AND accepted_at IS NULL AND revoked_at IS NULL AND $5 IN (space_id, tenant_id)
                UNION SELECT created_by FROM webhooks WHERE space_id IN (SELECT id FROM s)
                UNION SELECT created_by FROM log_streams WHERE tenant_id = $5
                UNION SELECT created_by FROM scim_tokens WHERE tenant_id = $5
            ) AS makers WHERE maker IN ({holders}) ORDER BY maker LIMIT $4"
        );
        let most = MAX_MEMBERS_EXAMINED as i64 + 1;
        tx.all(&select, [params![space.tenant()], key, params![tx.now(), most, space.id]].concat())
            .await
    }

    async fn run(self, tx: &Tx, by: Granted<CanView>) -> Result<Changed<()>> {
        match self {
            IndirectChange::DeleteGroup { group } => {
                groups::delete_in_tx(tx, by.require_also()?, &group).await
            }
            IndirectChange::RemoveFromGroup { group, user } => {
                groups::remove_member_in_tx(tx, by.require_also()?, &group, &user).await
            }
            IndirectChange::RemoveSubgroup { group, subgroup } => {
                groups::nesting::remove_in_tx(tx, by.require_also()?, &group, &subgroup).await
            }
            IndirectChange::SetGroupRole { group, role: Some(role) } => {
                let patch = project_roles::GroupRolePatch { role: Some(role), expires_at: None };
                Ok(project_roles::change_in_tx(tx, by, &group, Ok(patch)).await?.map(drop))
            }
            IndirectChange::SetGroupRole { group, role: None } => {
                project_roles::take_in_tx(tx, by, &group).await
            }
            IndirectChange::SetOrgRole { group, role } => {
                let patch = groups::GroupFields { org_role: Some(role), ..Default::default() };
                Ok(groups::edit_in_tx(tx, by.require_also()?, &group, patch).await?.map(drop))
            }
            IndirectChange::DeleteRole { name, replacement } => {
                roles::delete_in_tx(tx, by.require_also()?, &name, replacement).await
            }
        }
    }
}

async fn observe(
    tx: &Tx,
    by: Granted<CanView>,
    change: IndirectChange,
) -> Result<Changed<IndirectEffects>> {
    let (space, caller) = (by.space().clone(), by.user());
    change.check_permission(&by)?;
    let affected = change.affected(tx, &space).await?;
    let (mut before, mut keys) = (Vec::new(), 0);
    for user in affected.iter().take(MAX_MEMBERS_EXAMINED) {
        if keys < MAX_KEYS_EXAMINED {
            let dependents = Dependents::of(tx, &space, *user).await?;
            keys += dependents.key_scopes.examined();
            before.push((*user, dependents));
        }
    }
    let is_removal = matches!(change, IndirectChange::RemoveFromGroup { .. });
    let removed = affected.first().copied().filter(|_| is_removal);
    let projects_before = projects_only_through_groups(tx, &space, removed).await?;

    let mut events = Vec::new();
    change.run(tx, by).await?.move_events_into(&mut events);

    let (space, mut stopped) = (tx.reload(&space).await?, Stopped::default());
    for (user, before) in &before {
        stopped += before.stopped_in(&Dependents::of(tx, &space, *user).await?);
    }
    let projects_after = projects_only_through_groups(tx, &space, removed).await?;
    let ended = events.iter().filter(|event| event.action == Action::DelegationRevoked);
    let effects = IndirectEffects {
        stopped,
        is_partial: before.len() < affected.len(),
        delegations_ended: ended.count(),
        projects_lost: projects_before.saturating_sub(projects_after),
        locks_caller_out: tx
            .facts()
            .reauthorize::<CanView>(caller, space, tx.now())
            .await?
            .is_none(),
    };
    Ok(Changed::with_events(effects, events))
}

async fn projects_only_through_groups(
    tx: &Tx,
    org: &ResolvedSpace,
    user: Option<UserId>,
) -> Result<usize> {
    let Some(id) = user else { return Ok(0) };
    let reaches_all = |user: &UserFacts| {
        user.is_admin || !user.grants_in_tenant(org, tx.now()).in_projects(tx.model()).is_empty()
    };
    let Some(user) = tx.facts().user(id).await?.filter(|user| !reaches_all(user)) else {
        return Ok(0);
    };
    let held = RolesThroughGroups::load(tx, tx.model(), org.id, id).await?;
    let projects = held.all().chunk_by(|one, next| one.0 == next.0);
    Ok(projects.filter(|roles| user.role_in(roles[0].0).is_none()).count())
}
