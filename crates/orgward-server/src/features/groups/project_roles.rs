//! The roles that groups hold in projects, and in their organization.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::time::{Timestamp, capped_end, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::null_or_value;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Group, GroupSource, find, require_reader, store};
use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};
use crate::features::delegations;
use crate::features::members::{self, MembershipGuard};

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
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl Versioned for GroupRole {
    fn version(&self) -> Version {
        Version::of((self.id, self.project_id, &self.role, self.expires_at))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewGroupRole {
    /// The group's id.
    pub group: String,
    pub role: String,
    /// When the role ends. If the caller's own role ends sooner, the group's ends with it.
    pub expires_at: Option<Timestamp>,
}

/// Each field that is present replaces the current value.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GroupRolePatch {
    pub role: Option<String>,
    /// When the group loses the role, or `null` for never.
    #[serde(deserialize_with = "null_or_value")]
    pub expires_at: Option<Option<Timestamp>>,
}

impl GroupRole {
    fn has_ended(&self, now: Timestamp) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }

    fn audit_values(&self) -> Value {
        match self.expires_at {
            Some(end) => json!({"role": self.role, "expires_at": end}),
            None => json!({"role": self.role}),
        }
    }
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
        let NewGroupRole { group: id, role, expires_at } = require_manager(&by).and(new)?;
        let (group, held) = held_by(tx, &by, &id).await?;
        if held.as_ref().is_some_and(|held| !held.has_ended(tx.now())) {
            return Err(Error::new(Code::AlreadyMember, message!("group-has-role")).about("group"));
        }
        if store::roles_of(tx, group.id).await?.len() >= MAX_PER_GROUP {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-group-roles", most = MAX_PER_GROUP),
            ));
        }
        set(
            tx,
            &by,
            &group,
            held,
            GroupRolePatch { role: Some(role), expires_at: Some(expires_at) },
        )
        .await
    };
    auth.change(space, Action::GroupRoleSet, AuditTarget::Space, operation).await
}

pub async fn change(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    patch: Result<GroupRolePatch>,
) -> Result<GroupRole> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| change_in_tx(tx, by, &id, patch).await;
    auth.change(space, Action::GroupRoleSet, target, operation).await
}

pub(crate) async fn change_in_tx(
    tx: &Tx,
    by: Granted<CanView>,
    id: &str,
    patch: Result<GroupRolePatch>,
) -> Result<Changed<GroupRole>> {
    let patch = require_manager(&by).and(patch)?;
    let (group, held) = held_by(tx, &by, id).await?;
    let held = held.ok_or_else(|| Error::not_found("group"))?;
    tx.check_version(&held)?;
    set(tx, &by, &group, Some(held), patch).await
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
    patch: GroupRolePatch,
) -> Result<Changed<()>> {
    let group = find(tx, by.space().id, id).await?;
    let held = store::role(tx, group.id, group.org_id).await?;
    let changed = set(tx, &by, &group, held, patch).await;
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
    let removed = Changed::new((), delete(tx, group, held).await?);
    Ok(removed.and(delegations::end_for_non_members(tx, group.org_id, None).await?))
}

async fn delete(tx: &Tx, group: &Group, held: &GroupRole) -> Result<Event> {
    store::delete_role(tx, group.id, held.project_id).await?;
    let event = group.event(Action::GroupRoleRemoved).in_space(group.org_id, held.project_id);
    Ok(event.before_after(held.audit_values(), json!(null)))
}

async fn delete_ended(tx: &Tx, group: &Group, held: &GroupRole) -> Result<Event> {
    Ok(delete(tx, group, held).await?.with("reason", json!("expired")))
}

/// Removes up to `most` of the roles of a tenant's groups whose time has come.
pub(crate) async fn settle_expiries(tx: &Tx, tenant: SpaceId, most: u32) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for held in store::expired_roles(tx, tenant, most).await? {
        let group = find(tx, tenant, &held.id.to_string()).await?;
        events.push(delete_ended(tx, &group, &held).await?);
    }
    if !events.is_empty() {
        events.extend(delegations::end_for_non_members(tx, tenant, None).await?);
    }
    Ok(events)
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
    mut held: Option<GroupRole>,
    patch: GroupRolePatch,
) -> Result<Changed<GroupRole>> {
    let mut events = Vec::new();
    if let Some(ended) = held.take_if(|held| held.has_ended(tx.now())) {
        events.push(delete_ended(tx, group, &ended).await?);
    }
    let (space, guard) = (by.space().id, MembershipGuard::new(tx, by.space())?);
    let name = patch.role.as_ref().or(held.as_ref().map(|held| &held.role));
    let name = name.ok_or_else(|| Error::invalid("role", message!("required")))?;
    let role = &guard.role_named(name).await?;
    check_is_not_owner(tx, role)?;
    guard.allow(by.authority(), Change::Share { role }).await?;
    members::check_is_future(tx, "expires_at", patch.expires_at.flatten())?;

    let lapse =
        guard.lapse(by, &[Builtin::GroupsManage, Builtin::MembersAdd], Change::Share { role });
    let wanted = patch.expires_at.unwrap_or(held.as_ref().and_then(|held| held.expires_at));
    let expires_at = match &held {
        Some(held) if gains_nothing(&guard, held, role).await? => {
            capped_end(wanted, held.expires_at, lapse)
        }
        _ => earlier_end(wanted, lapse),
    };
    let before = match held {
        Some(held) if held.role == role.name && held.expires_at == expires_at => {
            return Ok(Changed::nothing(held));
        }
        Some(held) => withdraw(tx, by, &held).await.map(|()| held.audit_values())?,
        None => json!(null),
    };
    store::set_role(tx, group.id, space, &role.name, expires_at).await?;
    let held = store::role(tx, group.id, space).await?.ok_or_else(|| Error::not_found("group"))?;
    let event = group.event(Action::GroupRoleSet).in_space(group.org_id, space);
    events.push(event.before_after(before, held.audit_values()));
    Ok(Changed::with_events(held, events))
}

async fn gains_nothing(guard: &MembershipGuard<'_>, held: &GroupRole, role: &Role) -> Result<bool> {
    Ok(guard.stored_role(&held.role).await?.is_some_and(|old| !guard.is_gain(&old, role)))
}
