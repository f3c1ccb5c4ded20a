//! Accepting an invitation, and what waits for a user who has one.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;

use super::verification;
use crate::access::{AuthContext, Changed, SelfAccess, Tx};
use crate::app::App;
use crate::features::invitations::{
    Accepted, Invitation, InvitationPreview, InvitationToken, PendingJoins,
};
use crate::features::sessions::NextStep;
use crate::features::spaces::{self, Space};
use crate::features::users::{self, User};
use crate::features::{invitations, members};

/// Tells a user with an unverified email that an invitation is pending. It doesn't say who sent the
/// invitation, because the user may not own the email address.
pub(crate) async fn next_step(app: &App, conn: &Reader, user: &User) -> Result<Option<NextStep>> {
    if user.is_vouched_for() || !invitations::any_pending_for(conn, &user.email, app.now()).await? {
        return Ok(None);
    }
    let can_mail = app.settings.mail_server.is_some();
    Ok(Some(if can_mail { NextStep::VerifyEmail } else { NextStep::OpenInvitation }))
}

/// Accepts an invitation. A token that the platform mailed also verifies the caller's email.
pub async fn accept(auth: &AuthContext, given: Result<InvitationToken>) -> Result<Accepted> {
    let invited = match &given {
        Ok(given) => invitations::tenant_of_token(auth.readers(), &given.token).await?,
        Err(_) => None,
    };
    let tenants = tenants_to_lock(auth, invited).await?;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let given = given?;
        let user = users::find(tx, me.id).await?;
        let pending = invitations::by_token(tx, &given.token, tx.now()).await?;
        pending.check_is_for(&user.email)?;
        me.require_covers(Some(pending.invitation.tenant))?;
        let accepted = join(tx, &user, pending.invitation, given.replace_unused_tenant).await?;
        match pending.proves_mailbox && verification::is_holder(&me, &user) {
            true => {
                let waiting = PendingJoins::among_locked(user.email.clone());
                Ok(accepted.and(verification::mark_verified(tx, &user, waiting).await?))
            }
            false => Ok(accepted),
        }
    };
    auth.change_account_in(tenants, Action::MembershipAccepted, operation).await
}

/// The tenants that joining `tenant` may change: also one that the caller would give up, and those
/// that wait for the caller's address to be verified.
pub(crate) async fn tenants_to_lock(
    auth: &AuthContext,
    tenant: Option<SpaceId>,
) -> Result<Vec<SpaceId>> {
    let (app, user) = (auth.app(), users::find(auth.readers(), auth.self_access()?.id).await?);
    let unused = spaces::unused_tenant_of(app, auth.readers(), user.id).await?;
    let mut tenants = PendingJoins::tenants(app, auth.readers(), &user.email).await?;
    tenants.extend(tenant.into_iter().chain(unused.map(|space| space.id)));
    Ok(tenants)
}

/// If the model allows one tenant per user, deletes the user's unused one so that they can join
/// another. It fails unless the user has agreed to that.
pub(crate) async fn give_up_unused_tenant(
    tx: &Tx,
    user: UserId,
    has_agreed: bool,
) -> Result<Vec<Event>> {
    let unused = spaces::unused_tenant_of(tx.app(), tx, user).await?;
    match unused.filter(|space| tx.has_locked(space.id)) {
        Some(space) if has_agreed => spaces::delete_unused(tx, user, &space).await,
        Some(_) => {
            let refusal = invitations::one_tenant(tx);
            let message = message!("one-tenant-unused", refusal = refusal.message);
            Err(Error { message, ..refusal })
        }
        None => Ok(Vec::new()),
    }
}

async fn join(
    tx: &Tx,
    user: &User,
    invitation: Invitation,
    may_replace: bool,
) -> Result<Changed<Accepted>> {
    let mut events = give_up_unused_tenant(tx, user.id, may_replace).await?;
    let accepted =
        invitations::accept(tx, invitation, user.id).await?.move_events_into(&mut events);
    Ok(Changed::with_events(accepted, events))
}

/// Anyone can sign up with any email, so the list is empty unless the email is verified or the
/// backend set it.
pub async fn invitations_waiting(
    auth: &AuthContext,
    me: SelfAccess,
) -> Result<Vec<InvitationPreview>> {
    let user = users::find(auth.readers(), me.id).await?;
    match user.is_vouched_for() && me.confined_to().is_none() {
        true => invitations::waiting_for(auth.app(), &user.email).await,
        false => Ok(Vec::new()),
    }
}

/// Accepts a pending invitation by its id, without a token.
pub async fn accept_waiting(auth: &AuthContext, id: &str, may_replace: bool) -> Result<Accepted> {
    let tenants = tenants_to_lock(auth, invitations::tenant_of(auth.readers(), id).await?).await?;
    let id = id.to_owned();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        me.require_covers(None)?;
        let user = Some(users::find(tx, me.id).await?).filter(User::is_vouched_for);
        let user = user.ok_or_else(|| Error::not_found("invitation"))?;
        join(tx, &user, invitations::by_id(tx, &id, &user.email).await?, may_replace).await
    };
    auth.change_account_in(tenants, Action::MembershipAccepted, operation).await
}

pub async fn own_next_step(auth: &AuthContext, me: SelfAccess) -> Result<Option<NextStep>> {
    next_step(auth.app(), auth.readers(), &users::get_own(auth, me).await?).await
}

/// What prevents a user from joining, if the model allows only one tenant per user.
pub enum Obstacle {
    /// The user's tenant was never used, so the user can have it deleted.
    UnusedTenant(Box<Space>),
    TenantInUse,
}

pub async fn obstacle(
    auth: &AuthContext,
    me: SelfAccess,
    invited: &InvitationPreview,
) -> Result<Option<Obstacle>> {
    let (app, readers) = (auth.app(), auth.readers());
    if let Some(unused) = spaces::unused_tenant_of(app, readers, me.id).await? {
        return Ok(Some(Obstacle::UnusedTenant(unused.into())));
    }
    let space = spaces::find(readers, invited.space_id).await?;
    let tenant = space.org_id.unwrap_or(space.id);
    let is_in_use = members::has_other_tenant(readers, &app.model, me.id, tenant).await?;
    Ok(is_in_use.then_some(Obstacle::TenantInUse))
}
