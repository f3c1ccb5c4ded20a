//! Changing a password, and resetting a forgotten one.

use std::time::Duration as StdDuration;

use futures_util::FutureExt;
use orgward_core::action::Action;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Status};
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, sleep_until};
use utoipa::ToSchema;

use super::credentials;
use super::password_check::Confirmation;
use super::{emails, password_check, totp, verification};
use crate::access::{
    AnonymousContext, AuthContext, Changed, Privileged, RefusalCap, SelfAccess, Tx,
};
use crate::features::invitations::PendingJoins;
use crate::features::users::links::{self, IssuedLink, Purpose};
use crate::features::users::{self, User, passwords};
use crate::features::{sessions, sign_in};

const RESETS_PER_CLIENT: Limit =
    Limit { message_key: "too-many-reset-requests", most: 100, window: Duration::minutes(15) };
/// Every reset request is answered after this long, so that timing doesn't reveal an account.
const RESPONSE_TIME: StdDuration = StdDuration::from_millis(200);
const RESET: &[Purpose] = &[Purpose::ResetPassword];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PasswordChange {
    /// Required, unless the account has no password and the session is less than 10 minutes old.
    current_password: Option<Secret>,
    new_password: Secret,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PasswordReset {
    token: Secret,
    password: Secret,
}

impl PasswordChange {
    /// Checks the current password, and hashes the new password.
    async fn hash_new(self, auth: &AuthContext, me: &SelfAccess) -> Result<Secret> {
        me.require_non_sso_session()?;
        let (app, email) = (auth.app(), users::find(auth.readers(), me.id).await?.email);
        let current_password = self.current_password;
        if current_password.is_none()
            && password_check::has_password(app, auth.readers(), me.id).await?
        {
            return Err(Error::invalid("current_password", message!("required")));
        }
        password_check::confirm(auth, Ok(Confirmation { current_password })).await?;
        passwords::hash_new(auth.app(), auth.address(), "new_password", &self.new_password, &email)
            .await
    }
}

pub async fn change(auth: &AuthContext, change: PasswordChange) -> Result<()> {
    let hash = change.hash_new(auth, &auth.self_access()?).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let hash = hash?;
        if passwords::hash_of(tx, me.id).await?.is_none() {
            credentials::check_may_change(tx.app(), tx, &me).await?;
        }
        let event = set(tx, &users::find(tx, me.id).await?, &hash, Action::PasswordChanged).await?;
        // A password reset must not clear this limit. Otherwise, whoever controls the mailbox could
        // guess TOTP codes without end.
        tx.app().throttle.clear(totp::WRONG_CODES, me.id).await;
        Ok(Changed::new((), event))
    };
    auth.change_account(Action::PasswordChanged, operation).await
}

/// Removes the password of someone who has another way in. Their other sessions that began with it end.
pub async fn remove(auth: &AuthContext, confirmation: Result<Confirmation>) -> Result<()> {
    let confirmed = password_check::confirm(auth, confirmation).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        if !passwords::delete(tx, me.id).await? {
            return Err(Error::new(Code::NotFound, message!("password-not-set")));
        }
        let user = users::find(tx, me.id).await?;
        credentials::check_has_a_way_in(tx, &user).await?;
        sessions::end_begun_with(tx, me.id, SignInMethod::Password, None, me.session()).await?;
        emails::warn(tx, &user, "Your password was removed", "Your password was removed.").await?;
        Ok(Changed::new((), Event::on_user(Action::PasswordRemoved, me.id)))
    };
    auth.change_account(Action::PasswordRemoved, operation).await
}

async fn set(tx: &Tx, user: &User, hash: &Secret, action: Action) -> Result<Event> {
    let ended = passwords::replace(tx, user.id, Some(hash)).await?;
    let others = match action {
        Action::PasswordReset => credentials::describe_others(tx, user.id).await?,
        _ => Vec::new(),
    };
    emails::warn_of_new_password(tx, user, &others).await?;
    Ok(Event::on_user(action, user.id).with("sessions_ended", json!(ended)))
}

/// Mails a reset link if the email has an account. Neither the response nor its timing reveals
/// whether the account exists.
pub async fn forgot(anonymous: &AnonymousContext, email: Email) -> Result<()> {
    let (app, answer_at) = (anonymous.app(), Instant::now() + RESPONSE_TIME);
    sign_in::require_offered(&app.model, SignInMethod::Password)?;
    if app.settings.mail_server.is_none() {
        tracing::warn!("someone asked for a reset link, and no mail server is set");
    }
    app.throttle
        .take(RESETS_PER_CLIENT, network_of(anonymous.client_info.address), app.now())
        .await?;
    let anonymous = anonymous.clone();
    let asked = tokio::spawn(async move {
        anonymous.change(async move |tx| mail_reset_link(tx, &email).await).await
    });
    sleep_until(answer_at).await;
    // If the task hasn't finished, it continues in the background.
    asked.now_or_never().and_then(Result::ok).unwrap_or(Ok(()))
}

async fn mail_reset_link(tx: &Tx, email: &Email) -> Result<Changed<()>> {
    let Some(users::User { id: user, status, .. }) = users::lock_by_email(tx, email).await? else {
        return Ok(Changed::nothing(()));
    };
    let event = Event::on_user(Action::PasswordResetRequested, user);
    let sent = if status == Status::Suspended {
        Err(Error::new(Code::UserSuspended, message!("account-suspended")))
    } else if !emails::can_send(tx) {
        Err(Error::new(Code::NoMailServer, message!("reset-needs-mail")))
    } else {
        emails::send_link(tx, Purpose::ResetPassword, user, email).await
    };
    tx.attribute_to(user);
    match sent {
        Ok(()) => Ok(Changed::new((), event)),
        Err(error) if error.code.status() < 500 => {
            Ok(Changed::with_events((), tx.refusal(event, &error, RefusalCap::Uncapped).await))
        }
        Err(error) => Err(error),
    }
}

/// Issues a reset link for the caller to pass on. Unlike a mailed link, it doesn't verify the
/// email.
pub async fn issue_reset_link(
    auth: &AuthContext,
    user: &str,
    confirmed: Result<()>,
) -> Result<IssuedLink> {
    let user = user.to_owned();
    let operation = async move |tx: &Tx, by: Privileged| {
        confirmed?;
        sign_in::require_offered(tx.model(), SignInMethod::Password)?;
        let user = users::get_another(tx, by, &user).await?;
        let link = links::issue(tx, Purpose::ResetPassword, Some(user.id), None).await?;
        Ok(Changed::new(link, Event::on_user(Action::PasswordResetRequested, user.id)))
    };
    auth.change_system(Action::PasswordResetRequested, operation).await
}

/// Sets a password with a reset link. The other credentials stay, unless the link is the first proof
/// of the email, in which case someone else may have set them up.
pub async fn reset(
    anonymous: &AnonymousContext,
    PasswordReset { token, password }: PasswordReset,
) -> Result<()> {
    let (app, readers) = (anonymous.app(), anonymous.app().db.readers());
    let email = links::open(readers, &token, RESET, app.now()).await?.user(readers).await?.email;
    let hash =
        passwords::hash_new(app, anonymous.client_info.address, "password", &password, &email)
            .await?;
    let mailbox = email.clone();
    anonymous
        .change(async move |tx| {
            let waiting = PendingJoins::lock(tx, &mailbox, None).await?;
            let link = links::spend(tx, &token, RESET).await?;
            let user = link.user(tx).await?;
            tx.attribute_to(user.id);
            let mut events = Vec::new();
            if link.mailed_to.as_ref() == Some(&user.email) && !user.email_verified {
                events = verification::mark_verified(tx, &user, waiting).await?;

                events.extend(credentials::drop_all(tx, &user).await?);
            }
            events.push(set(tx, &user, &hash, Action::PasswordReset).await?);
            Ok(Changed::with_events((), events))
        })
        .await?;
    password_check::clear_failures_of(app, &email).await;
    Ok(())
}
