//! Signing up, and accepting an invitation.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use super::{emails, enforcement, verification};
use crate::access::{AnonymousContext, AuthContext, Changed, SelfAccess, Tx};
use crate::app::App;
use crate::features::invitations::{
    Accepted, Invitation, InvitationPreview, InvitationToken, PendingJoins,
};
use crate::features::sessions::{NextStep, Tokens};
use crate::features::sign_in::{self, FAILURES_PER_CLIENT, FirstFactor};
use crate::features::spaces::{self, Space};
use crate::features::users::links::Purpose;
use crate::features::users::{self, User};
use crate::features::{invitations, members};

const SIGNUPS_PER_CLIENT: Limit =
    Limit { message_key: "too-many-sign-ups", most: 1000, window: Duration::minutes(60) };

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Signup {
    email: Email,
    password: Secret,
    display_name: Option<Name>,
    /// An invitation to accept while signing up. The invitation must be for `email`.
    invitation_token: Option<Secret>,
    /// The name of the new tenant, if the model creates a tenant for each new user.
    tenant_name: Option<Name>,
    /// If an invitation is pending, create no tenant, because the caller will offer the invitation
    /// first.
    #[serde(skip)]
    pub offers_invitation_first: bool,
}

pub async fn sign_up(anonymous: &AnonymousContext, signup: Signup) -> Result<Tokens> {
    let (app, client) = (anonymous.app(), network_of(anonymous.client_info.address));
    let now = app.now();
    sign_in::require_offered(&app.model, SignInMethod::Password)?;
    match &signup.invitation_token {
        Some(token) => invitations::by_token(app.db.readers(), token, now)
            .await?
            .check_is_for(&signup.email)?,
        None if app.model.signup.open => {}
        None => {
            return Err(Error::new(Code::SignupClosed, message!("sign-up-closed")));
        }
    }
    app.throttle.check(FAILURES_PER_CLIENT, client, now).await?;
    app.throttle.take(SIGNUPS_PER_CLIENT, client, now).await?;
    let hash = app
        .hasher
        .hash_new(anonymous.client_info.address, "password", &signup.password, &signup.email)
        .await?;
    match anonymous.change(async move |tx| register(tx, signup, &hash).await).await {
        Err(error) if error.code == Code::AlreadyExists => {
            // This response reveals that the email has an account, so it counts against the
            // client's rate limit.
            _ = app.throttle.take(FAILURES_PER_CLIENT, client, now).await;
            Err(Error::new(Code::AlreadyExists, message!("email-has-account")).about("email"))
        }
        outcome => outcome,
    }
}

async fn register(tx: &Tx, signup: Signup, hash: &Secret) -> Result<Changed<Tokens>> {
    let Signup {
        email, display_name, invitation_token, tenant_name, offers_invitation_first, ..
    } = signup;
    let invited = match &invitation_token {
        Some(token) => Some(invitations::lock(tx, token, &email).await?),
        None => None,
    };
    enforcement::check_may_sign_up(
        tx,
        &email,
        invited.as_ref().map(|(pending, _)| pending.invitation.tenant),
    )
    .await?;
    let email_verified = invited.as_ref().is_some_and(|(pending, _)| pending.proves_mailbox);
    let offered = || invited.as_ref()?.0.invitation.display_name.clone();
    let display_name = display_name.or_else(offered);
    let user = User { display_name, email_verified, ..User::new(tx, email) };
    tx.attribute_to(user.id);
    let mut events = vec![users::insert(tx, &user, Some(hash)).await?];
    let is_invited = invited.is_some();
    if let Some((pending, waiting)) = invited {
        invitations::accept(tx, pending.invitation, user.id).await?.move_events_into(&mut events);
        if email_verified {
            events.extend(waiting.join(tx, user.id).await?);
        }
    }
    let next_step = next_step(tx.app(), tx, &user).await?;
    let defers_tenant = offers_invitation_first && next_step.is_some();
    if tx.model().signup.creates_tenant && !is_invited && !defers_tenant {
        spaces::create_first_tenant(tx, user.id, tenant_name).await?.move_events_into(&mut events);
    }
    if !email_verified && emails::can_send(tx) {
        match emails::send_link(tx, Purpose::VerifyEmail, user.id, &user.email).await {
            Ok(()) => events.push(Event::on_user(Action::EmailVerificationSent, user.id)),
            // The user can request the verification mail later.
            Err(error) if error.code == Code::RateLimited => {}
            Err(error) => return Err(error),
        }
    }
    let mut tokens = sign_in::finish(tx, user.id, FirstFactor::Password, None)
        .await?
        .move_events_into(&mut events);
    tokens.next_step = next_step;
    Ok(Changed::with_events(tokens, events))
}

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
        Ok(given) => invitations::by_token(auth.readers(), &given.token, auth.now()).await.ok(),
        Err(_) => None,
    };
    let tenants = tenants_to_lock(auth, invited.map(|pending| pending.invitation.tenant)).await?;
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
