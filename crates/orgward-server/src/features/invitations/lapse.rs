//! Finds the pending invitations that can't be accepted as things stand.

use std::collections::HashMap;

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use uuid::Uuid;

use super::{Invitation, InvitationStatus, store};
use crate::access::facts::{Facts, SpaceFacts};
use crate::access::requirement::MembersInvite;
use crate::access::{ResolvedSpace, Roles, Tx};
use crate::app::App;
use crate::features::members;
use crate::features::sign_in::rules;

pub(super) fn inviter_lost_rights() -> Error {
    Error::new(Code::RoleOutOfReach, message!("inviter-lost-rights"))
}

pub(super) fn role_gone() -> Error {
    Error::new(Code::TokenRevoked, message!("invitation-role-gone"))
}

/// Sets `needs_resend` on invitations of one tenant.
pub(super) async fn mark(
    facts: Facts<'_>,
    roles: &Roles,
    invitations: &mut [Invitation],
    now: Timestamp,
) -> Result<()> {
    let is_pending = |sent: &&mut Invitation| sent.status == InvitationStatus::Pending;
    let mut pending = Vec::from_iter(invitations.iter_mut().filter(is_pending));
    pending.sort_by_key(|invitation| invitation.space_id);
    for of_space in pending.chunk_by_mut(|one, next| one.space_id == next.space_id) {
        let Some(space) = facts.resolve_space(of_space[0].space_id).await? else { continue };
        let mut known = HashMap::new();
        for invitation in of_space {
            let offer = (invitation.invited_by, invitation.role.clone());
            if !known.contains_key(&offer) {
                known.insert(
                    offer.clone(),
                    has_lapsed(facts, roles, &space, invitation, now).await?,
                );
            }
            invitation.needs_resend = known[&offer];
        }
    }
    Ok(())
}

/// Whether the inviter can no longer grant the role. A role that is gone isn't mended by a resend.
async fn has_lapsed(
    facts: Facts<'_>,
    roles: &Roles,
    space: &ResolvedSpace,
    invitation: &Invitation,
    now: Timestamp,
) -> Result<bool> {
    let Some(role) = roles.named(space.level, &invitation.role) else { return Ok(false) };
    let inviter = facts.reauthorize::<MembersInvite>(invitation.invited_by, space.clone(), now);
    let Some(inviter) = inviter.await? else { return Ok(true) };
    let change = Change::Add { user: UserId(Uuid::nil()), to: role };
    let (model, tenant) = (facts.model(), space.tenant_facts());
    let allowed = members::allow_at(model, tenant, space.level, inviter.authority(), change);
    Ok(allowed.is_err_and(|error| error.code == Code::RoleOutOfReach))
}

/// [`mark`], for a read.
pub(super) async fn mark_from_cache(
    app: &App,
    tenant: SpaceId,
    invitations: &mut [Invitation],
) -> Result<()> {
    let roles = Roles::load(app.db.readers(), &app.model, tenant).await?;
    mark(Facts::Cached(&app.cache), &roles, invitations, app.now()).await
}

/// The refusal that accepting would meet, whoever accepts.
pub(super) async fn refusal(app: &App, invitation: &Invitation) -> Result<Option<Error>> {
    let (conn, facts) = (app.db.readers(), Facts::Cached(&app.cache));
    let space = facts.resolve_space(invitation.space_id).await?;
    let space = space.ok_or_else(|| Error::not_found("space"))?;
    let roles = Roles::load(conn, &app.model, invitation.tenant).await?;
    if roles.named(space.level, &invitation.role).is_none() {
        return Ok(Some(role_gone()));
    }
    if has_lapsed(facts, &roles, &space, invitation, app.now()).await? {
        return Ok(Some(inviter_lost_rights()));
    }
    let tenant = space.tenant_facts();
    let invitable = rules::check_may_invite(conn, tenant.id, &invitation.email).await;
    match invitable
        .and(members::check_room_for_invitee(conn, &app.model, tenant, &invitation.email).await)
    {
        Err(error) if error.is_refusal() => Ok(Some(error)),
        checked => checked.map(|()| None),
    }
}

/// Counts a user's invitations to a space and its projects that need a resend.
pub(crate) async fn count_lapsed(tx: &Tx, space: &SpaceFacts, user: UserId) -> Result<usize> {
    let mut sent = store::pending_from_or_to(tx, space.tenant(), user).await?;
    sent.retain(|invitation| {
        invitation.invited_by == Some(user)
            && (space.is_tenant() || invitation.space_id == space.id)
    });
    let roles = Roles::load(tx, tx.model(), space.tenant()).await?;
    mark(tx.facts(), &roles, &mut sent, tx.now()).await?;
    Ok(sent.iter().filter(|invitation| invitation.needs_resend).count())
}
