//! The roles that groups hold in projects, and in their organization.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Group, GroupSource, find, require_reader, store};
use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};
use crate::features::delegations;
use crate::features::members::MembershipGuard;

/// Limited because a change of the group's members is authorized in each of its projects.
const MAX_PER_GROUP: usize = 1000;

#[derive(Serialize, ToSchema)]
pub struct GroupRole {
    #[schema(example = "group_role")]
    pub(super) object: &'static str,
    /// The group's id.
    pub id: Uuid,
    pub name: String,
    pub source: GroupSource,
    pub project_id: SpaceId,
    pub role: String,
    pub created_at: Timestamp,
}

impl Versioned for GroupRole {
    fn version(&self) -> Version {
        Version::of((self.id, self.project_id, &self.role))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewGroupRole {
    /// The group's id.
    pub group: String,
    pub role: String,
}

pub async fn in_project(
    auth: &AuthContext,
    by: Granted<CanView>,
    paging: &Paging,
) -> Result<List<GroupRole>> {
    require_reader(&by)?;
    store::roles_in(auth.readers(), by.space().id, paging).await
}

pub async fn of_group(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
    paging: &Paging,
) -> Result<List<GroupRole>> {
    store::projects_of(auth.readers(), super::get(auth, by, id).await?.id, paging).await
}

pub async fn get(auth: &AuthContext, by: Granted<CanView>, id: &str) -> Result<GroupRole> {
    require_reader(&by)?;
    find_role(auth, &by, id).await
}

/// Like [`get`], for a caller who may change the role, even if they may not read groups.
pub async fn get_to_change(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
) -> Result<GroupRole> {
    require_manager(&by)?;
    find_role(auth, &by, id).await
}

async fn find_role(auth: &AuthContext, by: &Granted<CanView>, id: &str) -> Result<GroupRole> {
    let held = store::role(auth.readers(), parse_uuid(id).unwrap_or_default(), by.space().id);
    held.await?.ok_or_else(|| Error::not_found("group"))
}

/// Giving a group a role amounts to adding its members to the project. So a caller who may add,
/// update and remove members one by one does not need `groups:manage`.
pub fn require_manager(by: &Granted<CanView>) -> Result<()> {
    let one_by_one = [Builtin::MembersAdd, Builtin::MembersUpdate, Builtin::MembersRemove];
    if one_by_one.into_iter().all(|permission| by.holds(permission)) {
        Ok(())
    } else {
        by.require(Builtin::GroupsManage)
    }
}

pub async fn give(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewGroupRole>,
) -> Result<GroupRole> {
    let operation = async move |tx: &Tx, by: Granted<CanView>| {
        let NewGroupRole { group: id, role } = require_manager(&by).and(new)?;
        let (group, held) = held_by(tx, &by, &id).await?;
        if held.is_some() {
            return Err(Error::new(Code::AlreadyMember, message!("group-has-role")).about("group"));
        }
        if store::roles_of(tx, group.id).await?.len() >= MAX_PER_GROUP {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-group-roles", most = MAX_PER_GROUP),
            ));
        }
        set(tx, &by, &group, None, &role).await
    };
    auth.change(space, Action::GroupRoleSet, AuditTarget::Space, operation).await
}

pub async fn change(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    role: Result<String>,
) -> Result<GroupRole> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| change_in_tx(tx, by, &id, role).await;
    auth.change(space, Action::GroupRoleSet, target, operation).await
}

pub(crate) async fn change_in_tx(
    tx: &Tx,
    by: Granted<CanView>,
    id: &str,
    role: Result<String>,
) -> Result<Changed<GroupRole>> {
    let role = require_manager(&by).and(role)?;
    let (group, held) = held_by(tx, &by, id).await?;
    let held = held.ok_or_else(|| Error::not_found("group"))?;
    tx.check_version(&held)?;
    set(tx, &by, &group, Some(held), &role).await
}

pub async fn take(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| take_in_tx(tx, by, &id).await;
    auth.change(space, Action::GroupRoleRemoved, target, operation).await
}

pub(crate) async fn take_in_tx(tx: &Tx, by: Granted<CanView>, id: &str) -> Result<Changed<()>> {
    let (group, held) = held_by(tx, &by, id).await?;
    let held = held.ok_or_else(|| Error::not_found("group"))?;
    tx.check_version(&held)?;
    end(tx, &by, &group, &held).await
}

pub(super) async fn set_in_org(
    tx: &Tx,
    by: Granted<CanView>,
    id: &str,
    role: &str,
) -> Result<Changed<()>> {
    let group = find(tx, by.space().id, id).await?;
    let held = store::role(tx, group.id, group.org_id).await?;
    let changed = set(tx, &by, &group, held, role).await;
    let changed = changed.map_err(|error| error.rename_field("role", "org_role"))?;
    Ok(changed.map(drop).and(delegations::end_for_non_members(tx, group.org_id, None).await?))
}

pub(super) async fn take_in_org(tx: &Tx, by: Granted<CanView>, id: &str) -> Result<Changed<()>> {
    let group = find(tx, by.space().id, id).await?;
    let held = store::role(tx, group.id, group.org_id).await?;
    end(tx, &by, &group, &held.ok_or_else(|| Error::not_found("group"))?).await
}

/// An organization's owners are named one by one, so that it is always known that there is one.
pub(super) fn check_is_not_owner(tx: &Tx, role: &Role) -> Result<()> {
    if tx.model().level(Level::Org).is_some_and(|rules| rules.top_role() == role.id) {
        return Err(Error::new(
            Code::RoleOutOfReach,
            message!("group-cannot-own", name = role.name),
        ));
    }
    Ok(())
}

async fn end(
    tx: &Tx,
    by: &Granted<CanView>,
    group: &Group,
    held: &GroupRole,
) -> Result<Changed<()>> {
    withdraw(tx, by, held).await?;
    store::set_role(tx, group.id, by.space().id, None).await?;
    let removed = event(group, by, Action::GroupRoleRemoved)
        .before_after(json!({"role": held.role}), json!(null));
    Ok(Changed::new((), removed)
        .and(delegations::end_for_non_members(tx, group.org_id, None).await?))
}

async fn held_by(tx: &Tx, by: &Granted<CanView>, id: &str) -> Result<(Group, Option<GroupRole>)> {
    require_manager(by)?;
    let group = find(tx, by.space().parent.ok_or_else(|| Error::not_found("group"))?, id).await?;
    let held = store::role(tx, group.id, by.space().id).await?;
    Ok((group, held))
}

async fn withdraw(tx: &Tx, by: &Granted<CanView>, held: &GroupRole) -> Result<()> {
    let guard = MembershipGuard::new(tx, by.space())?;
    let Some(role) = &guard.stored_role(&held.role).await? else { return Ok(()) };
    guard.allow(by.authority(), Change::Withdraw { role }).await
}

async fn set(
    tx: &Tx,
    by: &Granted<CanView>,
    group: &Group,
    held: Option<GroupRole>,
    role: &str,
) -> Result<Changed<GroupRole>> {
    let guard = MembershipGuard::new(tx, by.space())?;
    let role = &guard.role_named(role).await?;
    check_is_not_owner(tx, role)?;
    guard.allow(by.authority(), Change::Share { role }).await?;
    let before = match held {
        Some(held) if held.role == role.name => return Ok(Changed::nothing(held)),
        Some(held) => withdraw(tx, by, &held).await.map(|()| json!({"role": held.role}))?,
        None => json!(null),
    };
    store::set_role(tx, group.id, by.space().id, Some(&role.name)).await?;
    let held =
        store::role(tx, group.id, by.space().id).await?.ok_or_else(|| Error::not_found("group"))?;
    Ok(Changed::new(
        held,
        event(group, by, Action::GroupRoleSet).before_after(before, json!({"role": role.name})),
    ))
}

fn event(group: &Group, by: &Granted<CanView>, action: Action) -> Event {
    group.event(action).in_space(group.org_id, by.space().id)
}
