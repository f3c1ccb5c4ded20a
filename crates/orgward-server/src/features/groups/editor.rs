//! Changes who is in a group. Such a change hands out or takes away all that the group and the
//! groups above it hold, so it is checked against the same rules as a change of role.

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::{Level, Role};
use orgward_platform::audit::Event;
use orgward_platform::error::Result;
use serde_json::{Value, json};

use super::{Group, audit_values, nesting, store};
use crate::access::{Changed, Granted, Roles, Tx};
use crate::features::{delegations, members};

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
        let mut events = Vec::new();
        if !users.is_empty() {
            self.allow_joining(group).await?;
        }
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
        store::delete(self.tx, group.id).await?;
        let event =
            group.event(Action::GroupDeleted).before_after(audit_values(group), Value::Null);
        let deleted = Changed::new((), event.with("members", json!(group.member_count)));
        Ok(deleted.and(delegations::end_for_non_members(self.tx, group.org_id, None).await?))
    }

    pub(super) async fn allow_joining(&self, group: &Group) -> Result<()> {
        self.allow(group, |role| Change::Share { role }).await
    }

    pub(super) async fn allow_leaving(&self, group: &Group) -> Result<()> {
        self.allow(group, |role| Change::Withdraw { role }).await
    }

    async fn allow(&self, group: &Group, change: for<'r> fn(&'r Role) -> Change<'r>) -> Result<()> {
        let (tx, tenant) = (self.tx, self.by.space());
        let held = store::roles_through(tx, group.id).await?;
        if held.is_empty() {
            return Ok(());
        }
        let roles = Roles::load(tx, tx.model(), tenant.id).await?;
        let in_projects =
            tx.facts().authority_in_projects(tx, tenant.id, self.by.authority()).await?;
        for (space, name) in held {
            let (level, authority) = (Level::Project, in_projects.get(tx.model(), space));
            let Some(role) = roles.named(level, &name) else { continue };
            members::allow_at(tx.model(), tenant, level, &authority, change(role))?;
        }
        Ok(())
    }
}
