//! What a change of membership brings with it. The effects are observed before and after the real
//! operation, so a preview can't disagree with the change that follows it.

use orgward_core::action::Action;
use orgward_core::decide::Grants;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use serde_json::json;

use super::dependents::{Dependents, Stopped};
use super::{
    Member, MemberPatch, MembershipGuard, Transfer, change_in_tx, find_in, named, outgoing_owner,
    remove_as, transfer_in_tx,
};
use crate::access::facts::{RolesThroughGroups, SpaceFacts, UserFacts};
use crate::access::requirement::{CanView, MembersRemove, MembersUpdate, SpaceTransfer};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, ResolvedSpace, SpaceRef, Tx};
use crate::features::resources::grants;
use crate::features::{groups, scim, sessions, sso, users};

pub enum MemberChange {
    Remove { user: String, revoke_keys: bool },
    Leave { revoke_keys: bool },
    SetRole { user: String, role: String },
    Transfer(Transfer),
}

/// What a change means for the member who is removed, gets another role, or steps down as owner.
pub struct Effects {
    /// The member as they were before the change.
    pub member: Member,
    pub new_owner: Option<Member>,
    /// The roles that they hold in the space after the change.
    pub grants: Grants,
    pub is_platform_admin: bool,
    /// After a move to a lower organization role, the projects where they hold a higher role than
    /// the new one gives.
    pub projects_with_higher_role: usize,
    pub project_roles_ended: usize,
    pub groups_left: usize,
    /// Their grants on resources that end with their membership of the tenant.
    pub shares_ended: usize,
    /// When their new role ends, if it is a timed one.
    pub role_ends_at: Option<Timestamp>,
    pub delegations_ended: usize,
    pub sent_invitations_revoked: usize,
    pub received_invitations_revoked: usize,
    pub stopped: Stopped,
    pub sign_out: Option<SignOut>,
    /// They would join the tenant again at their next single sign-on.
    pub returns_by_sign_in: bool,
    /// Their SCIM record is active, so the provider can add them to the tenant again.
    pub returns_by_scim: bool,
}

#[derive(Clone, Copy)]
pub enum SignOut {
    Everywhere,
    /// Only the sessions that began at the tenant's identity provider end.
    OfSingleSignOn,
}

/// Makes the change, as [`remove`](super::remove) and its like do, and reports its effects.
pub async fn apply(auth: &AuthContext, space: &SpaceRef, change: MemberChange) -> Result<Effects> {
    let (action, target) = change.audited_as(auth)?;
    auth.change(space, action, target, async move |tx: &Tx, by| observe(tx, by, change).await).await
}

/// Makes the change and undoes it. A refusal is not recorded, since nothing was attempted.
pub async fn preview(
    auth: &AuthContext,
    space: &SpaceRef,
    change: MemberChange,
) -> Result<Effects> {
    let (action, target) = change.audited_as(auth)?;
    let operation = async move |tx: &Tx, by| tx.preview(observe(tx, by, change)).await;
    auth.change(space, action, target, operation).await?
}

impl MemberChange {
    fn audited_as(&self, auth: &AuthContext) -> Result<(Action, AuditTarget)> {
        Ok(match self {
            MemberChange::Remove { user, .. } => {
                (Action::MembershipRemoved, AuditTarget::member(user))
            }
            MemberChange::Leave { .. } => {
                (Action::MembershipRemoved, AuditTarget::Member(auth.self_access()?.id.to_string()))
            }
            MemberChange::SetRole { user, .. } => {
                (Action::MembershipRoleChanged, AuditTarget::member(user))
            }
            MemberChange::Transfer(_) => (Action::SpaceTransferred, AuditTarget::Space),
        })
    }

    /// Checks the permission first, so that a caller without it can't learn who is a member.
    async fn subject(&self, tx: &Tx, by: &Granted<CanView>) -> Result<Member> {
        let user = match self {
            MemberChange::Remove { user, .. } => {
                by.clone().require_also::<MembersRemove>().map(|_| user.clone())?
            }
            MemberChange::SetRole { user, .. } => {
                by.clone().require_also::<MembersUpdate>().map(|_| user.clone())?
            }
            MemberChange::Leave { .. } => tx
                .calling_user()
                .ok_or_else(|| Error::forbidden(message!("only-user-can-leave")))?
                .to_string(),
            MemberChange::Transfer(Transfer { from, .. }) => {
                let by = by.clone().require_also::<SpaceTransfer>()?;
                let top = MembershipGuard::new(tx, by.space())?.top_role();
                return outgoing_owner(tx, &by, top, from.as_deref()).await;
            }
        };
        MembershipGuard::new(tx, by.space())?;
        named(tx, by.space(), &user).await
    }

    /// Returns the new owner, if the change is a transfer.
    async fn run(
        self,
        tx: &Tx,
        by: Granted<CanView>,
        subject: UserId,
    ) -> Result<Changed<Option<Member>>> {
        let user = subject.to_string();
        Ok(match self {
            MemberChange::Remove { revoke_keys, .. } | MemberChange::Leave { revoke_keys } => {
                remove_as(tx, &by, &user, revoke_keys).await?.map(|()| None)
            }
            MemberChange::SetRole { role, .. } => {
                change_in_tx(tx, by.require_also()?, &user, MemberPatch::to_role(&role))
                    .await?
                    .map(|_| None)
            }
            MemberChange::Transfer(transfer) => {
                transfer_in_tx(tx, by.require_also()?, transfer).await?.map(Some)
            }
        })
    }
}

/// The things that can end without an audit event of their own.
struct Holdings {
    rank: Option<i64>,
    groups: usize,
    sessions: usize,
    dependents: Dependents,
}

impl Holdings {
    async fn of(tx: &Tx, space: &ResolvedSpace, user: &UserFacts) -> Result<Holdings> {
        Ok(Holdings {
            rank: user.role_in(space.id).map(|role| role.rank),
            groups: groups::count_of_member(tx, space.id, user.id).await?,
            sessions: sessions::count_of(tx, user.id).await?,
            dependents: Dependents::of(tx, space, user.id).await?,
        })
    }
}

async fn observe(tx: &Tx, by: Granted<CanView>, change: MemberChange) -> Result<Changed<Effects>> {
    let (space, member) = (by.space().clone(), change.subject(tx, &by).await?);
    let id = member.user_id;
    let load = async || tx.facts().user(id).await?.ok_or_else(|| Error::not_found("member"));
    let before = Holdings::of(tx, &space, &*load().await?).await?;
    let mut events = Vec::new();
    let new_owner = change.run(tx, by, id).await?.move_events_into(&mut events);
    let user = load().await?;
    let after = Holdings::of(tx, &space, &user).await?;

    let count = |action, is_meant: &dyn Fn(&Event) -> bool| {
        events.iter().filter(|event| event.action == action && is_meant(event)).count()
    };
    let is_sent_by_them = |event: &Event| {
        event.changes.get("before").is_some_and(|before| before["invited_by"] == json!(id))
    };
    let (returns_by_sign_in, returns_by_scim) = match space.is_tenant() && after.rank.is_none() {
        true => ways_back(tx, space.id, id).await?,
        false => (false, false),
    };
    let effects = Effects {
        grants: user.grants(tx.model(), &space, tx.now()),
        is_platform_admin: user.is_admin,
        projects_with_higher_role: match space.is_tenant() && after.rank < before.rank {
            true => projects_with_higher_role(tx, &space, &user).await?,
            false => 0,
        },
        project_roles_ended: count(Action::MembershipRemoved, &|event| {
            event.space != Some(space.id)
        }),
        groups_left: before.groups.saturating_sub(after.groups),
        shares_ended: grants::count_in(&events),
        role_ends_at: find_in(tx, space.id, id)
            .await?
            .and_then(|now| now.returns_to.and(now.expires_at)),
        delegations_ended: count(Action::DelegationRevoked, &|_| true),
        sent_invitations_revoked: count(Action::InvitationRevoked, &is_sent_by_them),
        received_invitations_revoked: count(Action::InvitationRevoked, &|event| {
            after.rank.is_none() && !is_sent_by_them(event)
        }),
        stopped: before.dependents.stopped_in(&after.dependents),
        sign_out: (after.sessions < before.sessions).then_some(match after.sessions {
            0 => SignOut::Everywhere,
            _ => SignOut::OfSingleSignOn,
        }),
        returns_by_sign_in,
        returns_by_scim,
        member,
        new_owner,
    };
    Ok(Changed::with_events(effects, events))
}

/// Whether a former member can return by single sign-on, and by SCIM.
async fn ways_back(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<(bool, bool)> {
    let user = users::find(tx, user).await?;
    let is_active = scim::is_record_active(tx, tenant, &user).await?;
    let by_sign_in = is_active != Some(false) && sso::admits_uninvited(tx, tenant, &user).await?;
    Ok((by_sign_in, is_active == Some(true)))
}

/// `user` must have been loaded with only their roles in `org` and its projects.
async fn projects_with_higher_role(tx: &Tx, org: &SpaceFacts, user: &UserFacts) -> Result<usize> {
    let inherited = user.grants_in_tenant(org, tx.now()).in_projects(tx.model());
    let inherited = inherited.highest().map(|held| held.role.rank);
    let direct = user.roles.iter().map(|(space, role)| (*space, role));
    let by_groups = RolesThroughGroups::load(tx, tx.model(), org.id, user.id).await?;
    let by_groups = by_groups.all().iter().map(|(space, held)| (*space, &held.role));
    let mut projects: Vec<_> = direct
        .chain(by_groups)
        .filter(|(space, role)| *space != org.id && Some(role.rank) > inherited)
        .map(|(space, _)| space)
        .collect();
    projects.sort_unstable();
    projects.dedup();
    Ok(projects.len())
}
