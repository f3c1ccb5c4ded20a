//! Changes who is in a group. Such a change hands out or takes away all that the group and the
//! groups above it hold, so it is checked against the same rules as a change of role.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde_json::{Value, json};

use super::{Group, audit_values, nesting, store};
use crate::access::{Changed, Granted, Roles, Tx};
use crate::features::resources::grants;
use crate::features::{delegations, members, sso};

pub(crate) struct GroupEditor<'a, N> {
    tx: &'a Tx,
    /// The caller's rights in the organization.
    by: &'a Granted<N>,
}

impl<'a, N> GroupEditor<'a, N> {
    pub(crate) fn new(tx: &'a Tx, by: &'a Granted<N>) -> GroupEditor<'a, N> {
        GroupEditor { tx, by }
    }

    /// Adds users to the group. Returns an event for each user who was not in the group yet.
    pub async fn add(&self, group: &Group, users: &[UserId]) -> Result<Vec<Event>> {
        self.allow_joining(group).await?;
        self.insert(group, users).await
    }

    /// Like [`add`](Self::add), but refuses a group whose organization role ranks above the reach of
    /// the tenant's identity provider. Grants on resources don't bind a provider.
    pub async fn add_for_provider(&self, group: &Group, users: &[UserId]) -> Result<Vec<Event>> {
        if users.is_empty() {
            return Ok(Vec::new());
        }
        let tx = self.tx;
        for (space, role) in self.roles_through(group).await? {
            if space == group.org_id && !sso::is_within_reach(tx, space, &role).await? {
                let message = message!("group-above-provider", name = role.name);
                return Err(Error::new(Code::RoleOutOfReach, message));
            }
        }
        self.allow_roles_for_good(group).await?;
        self.insert(group, users).await
    }

    async fn insert(&self, group: &Group, users: &[UserId]) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        for user in users {
            if store::add_member(self.tx, group, *user).await? {
                events.push(group.event_on(Action::GroupMemberAdded, *user));
            }
        }
        Ok(events)
    }

    /// Removes users from the group. Returns an event for each user who was in the group.
    pub async fn remove(&self, group: &Group, users: &[UserId]) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        if !users.is_empty() {
            self.allow_leaving(group).await?;
        }
        for user in users {
            if store::remove_member(self.tx, group.id, *user).await? {
                events.push(group.event_on(Action::GroupMemberRemoved, *user));
                events.extend(
                    delegations::end_for_non_members(self.tx, group.org_id, Some(*user)).await?,
                );
            }
        }
        Ok(events)
    }

    pub(crate) async fn delete_group(&self, group: &Group) -> Result<Changed<()>> {
        self.allow_leaving(group).await?;
        nesting::detach(self.tx, group).await?;
        let shares = grants::delete_all_to(self.tx, group.org_id, group.id).await?;
        store::delete(self.tx, group.id).await?;
        let event =
            group.event(Action::GroupDeleted).before_after(audit_values(group), Value::Null);
        let deleted = Changed::new(
            (),
            grants::with_count(event.with("members", json!(group.member_count)), shares),
        );
        Ok(deleted.and(delegations::end_for_non_members(self.tx, group.org_id, None).await?))
    }

    /// A place in a group has no end, so the caller must be able to hand it out for good.
    async fn allow_roles_for_good(&self, group: &Group) -> Result<()> {
        self.allow(group, self.tx.now(), |role| Change::Share { role }).await?;
        let lasting = self.by.authority_at(self.tx.model(), Timestamp::FOREVER);
        if self.by.authority().holds(Builtin::GroupsManage) && !lasting.holds(Builtin::GroupsManage)
        {
            return Err(members::needs_lasting_role());
        }
        let for_good = self.allow(group, Timestamp::FOREVER, |role| Change::Share { role }).await;
        for_good.map_err(members::for_lack_of_time)
    }

    pub(super) async fn allow_joining(&self, group: &Group) -> Result<()> {
        self.allow_roles_for_good(group).await?;
        grants::check_may_hand_out(
            self.tx,
            self.by,
            &store::with_ancestors(self.tx, group.id).await?,
        )
        .await
    }

    pub(super) async fn allow_leaving(&self, group: &Group) -> Result<()> {
        self.allow(group, self.tx.now(), |role| Change::Withdraw { role }).await
    }

    async fn allow(
        &self,
        group: &Group,
        at: Timestamp,
        change: for<'r> fn(&'r Role) -> Change<'r>,
    ) -> Result<()> {
        let (tx, tenant, in_org) =
            (self.tx, self.by.space(), &self.by.authority_at(self.tx.model(), at));
        let held = self.roles_through(group).await?;
        if held.is_empty() {
            return Ok(());
        }
        let in_projects = tx.facts().authority_in_projects(tx, tenant.id, in_org, at).await?;
        for (space, role) in held {
            let in_project = (space != tenant.id).then(|| in_projects.get(tx.model(), space));
            let authority = in_project.as_ref().unwrap_or(in_org);
            members::allow_at(tx.model(), tenant, role.level, authority, change(&role))?;
        }
        Ok(())
    }

    pub async fn roles_through(&self, group: &Group) -> Result<Vec<(SpaceId, Arc<Role>)>> {
        let held = store::roles_through(self.tx, group.id).await?;
        if held.is_empty() {
            return Ok(Vec::new());
        }
        let roles = Roles::load(self.tx, self.tx.model(), group.org_id).await?;
        let found = held.into_iter().filter_map(|(space, name)| {
            let level = if space == group.org_id { Level::Org } else { Level::Project };
            Some((space, roles.named(level, &name)?.clone()))
        });
        Ok(found.collect())
    }
}
