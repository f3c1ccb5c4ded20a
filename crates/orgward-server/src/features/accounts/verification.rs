//! Verifying an email address, and changing to a new address.

use orgward_core::action::Action;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::credentials;
use super::password_check::{self, Confirmed};
use super::profile::EmailOutcome;
use super::{emails, enforcement};
use crate::access::{AnonymousContext, AuthContext, Changed, SelfAccess, Tx};
use crate::features::invitations::PendingJoins;
use crate::features::users::links::{self, IssuedLink, Purpose};
use crate::features::users::{self, User};

const CHANGES: Limit =
    Limit { message_key: "too-many-email-changes", most: 10, window: Duration::minutes(60) };
pub const PURPOSES: &[Purpose] = &[Purpose::VerifyEmail, Purpose::ChangeEmail];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EmailProof {
    token: Secret,
    /// The account's password. Send it if the request has no access token for that account.
    password: Option<Secret>,
}

#[derive(Serialize, ToSchema)]
pub struct VerifiedEmail {
    email: Email,
    /// Whether the account's credentials and sessions were removed. This happens if the request
    /// had neither an access token nor the password, because someone else may have set them.
    credentials_dropped: bool,
    /// If the credentials were removed, a link for choosing a new password.
    pub password_reset: Option<IssuedLink>,
}

/// Follows a link that was mailed to verify an address, or to change to one.
pub async fn verify(
    anonymous: &AnonymousContext,
    caller: Option<SelfAccess>,
    proof: EmailProof,
) -> Result<VerifiedEmail> {
    let (app, EmailProof { token, password }) = (anonymous.app(), proof);
    let link = links::open(app.db.readers(), &token, PURPOSES, app.now()).await?;
    let user = link.user(app.db.readers()).await?;
    if let Some(password) = &password {
        password_check::check_password(app, anonymous.client_info.address, user.id, password)
            .await?;
    }
    let is_holder = password.is_some() || caller.is_some_and(|me| is_holder(&me, &user));
    // Otherwise, a mistyped new address would hand the account to whoever receives the mail.
    if link.purpose == Purpose::ChangeEmail && !is_holder {
        return Err(Error::new(Code::Unauthorized, message!("email-change-needs-holder")));
    }
    let email = link.mailed_to.ok_or_else(|| Error::internal("the link has no address"))?;
    anonymous
        .change(async move |tx| {
            let waiting = PendingJoins::lock(tx, &email, None).await?;
            let user = links::spend(tx, &token, PURPOSES).await?.user(tx).await?;
            tx.attribute_to(user.id);
            let mut events = mark_verified(tx, &user, waiting).await?;
            let credentials_dropped = !is_holder && !user.email_verified;
            let mut password_reset = None;
            if credentials_dropped {
                events.extend(credentials::drop_all(tx, &user).await?);
            }
            if credentials_dropped && tx.model().offers(SignInMethod::Password) {
                password_reset =
                    Some(links::issue(tx, Purpose::ResetPassword, Some(user.id), None).await?);
            }
            // Spending the link is a write, which needs an event even if nothing was left to
            // verify.
            if events.is_empty() {
                events.push(Event::on_user(Action::EmailVerified, user.id));
            }
            Ok(Changed::with_events(
                VerifiedEmail { email, credentials_dropped, password_reset },
                events,
            ))
        })
        .await
}

/// Whether the caller has shown that they hold the account. The backend's assertion counts only for
/// an account that the backend created, because someone else may have set any other account's
/// password.
pub(crate) fn is_holder(me: &SelfAccess, user: &User) -> bool {
    me.id == user.id && me.sso().is_none() && (me.session().is_some() || user.made_by_backend)
}

/// Makes `waiting.email` the user's verified email, and adds the memberships that were waiting for
/// that email to be verified.
pub(crate) async fn mark_verified(
    tx: &Tx,
    user: &User,
    waiting: PendingJoins,
) -> Result<Vec<Event>> {
    let is_new = user.email != waiting.email;
    if user.email_verified && !is_new {
        return Ok(Vec::new());
    }
    if is_new {
        enforcement::check_may_leave_domain(tx, user).await?;
    }
    let verified = User { email: waiting.email.clone(), email_verified: true, ..user.clone() };
    let mut events = Vec::new();
    let action = if is_new { Action::EmailChanged } else { Action::EmailVerified };
    users::save(tx, user, verified, action).await?.move_events_into(&mut events);
    if is_new {
        emails::warn_of_change(tx, user, "email address").await?;
    }
    events.extend(waiting.join(tx, user.id).await?);
    Ok(events)
}

/// Returns false, and sends nothing, if the address is verified already.
pub async fn send_verification(auth: &AuthContext) -> Result<bool> {
    let operation = async |tx: &Tx, me: SelfAccess| {
        let user = users::find(tx, me.id).await?;
        if user.email_verified {
            return Ok(Changed::nothing(false));
        }
        if !emails::can_send(tx) {
            return Err(Error::new(Code::NoMailServer, message!("verification-needs-mail")));
        }
        emails::send_link(tx, Purpose::VerifyEmail, user.id, &user.email).await?;
        Ok(Changed::new(true, Event::on_user(Action::EmailVerificationSent, user.id)))
    };
    auth.change_account(Action::EmailVerificationSent, operation).await
}

/// Mails a confirmation link to the new address. If there is no mail server, changes the email at
/// once and leaves it unverified.
pub(super) async fn request_change(
    tx: &Tx,
    user: User,
    email: Email,
    _: Confirmed,
) -> Result<Changed<EmailOutcome>> {
    // Rate limited, because refusing an email that is taken reveals that it has an account.
    tx.app().throttle.take(CHANGES, user.id, tx.now()).await?;
    enforcement::check_may_leave_domain(tx, &user).await?;
    let moved = User {
        email: email.clone(),
        email_verified: false,
        made_by_backend: false,
        ..user.clone()
    };
    if !emails::can_send(tx) {
        let saved = users::save(tx, &user, moved, Action::EmailChanged).await?;
        return Ok(saved.map(|_| EmailOutcome::Changed));
    }
    users::check_names_are_free(tx, &moved).await?;
    emails::send_link(tx, Purpose::ChangeEmail, user.id, &email).await?;
    let event = Event::on_user(Action::EmailChangeRequested, user.id);
    Ok(Changed::new(EmailOutcome::LinkSent, event))
}

/// Ends the link of a pending change, if there is one.
pub(super) async fn cancel_change(tx: &Tx, me: &SelfAccess) -> Result<Changed<EmailOutcome>> {
    if links::pending_email(tx, me.id, tx.now()).await?.is_none() {
        return Ok(Changed::nothing(EmailOutcome::Unchanged));
    }
    me.require_non_sso_session()?;
    links::revoke(tx, Some(me.id), &[Purpose::ChangeEmail]).await?;
    let event = Event::on_user(Action::EmailChangeCancelled, me.id);
    Ok(Changed::new(EmailOutcome::ChangeCancelled, event))
}
