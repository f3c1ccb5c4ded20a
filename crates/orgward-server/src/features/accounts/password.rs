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

use super::{emails, password_check, totp, verification};
use crate::access::{
    AnonymousContext, AuthContext, Changed, Privileged, RefusalCap, SelfAccess, Tx,
};
use crate::features::invitations::PendingJoins;
use crate::features::sign_in;
use crate::features::users::links::{self, IssuedLink, Purpose};
use crate::features::users::{self, User, passwords};

const RESETS_PER_CLIENT: Limit =
    Limit { message_key: "too-many-reset-requests", most: 100, window: Duration::minutes(15) };
/// Every reset request is answered after this long, so that timing doesn't reveal an account.
const RESPONSE_TIME: StdDuration = StdDuration::from_millis(200);
const RESET: &[Purpose] = &[Purpose::ResetPassword];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PasswordChange {
    current_password: Secret,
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
        let email = users::find(auth.readers(), me.id).await?.email;
        password_check::check_password(auth.app(), auth.address(), me.id, &self.current_password)
            .await?;
        passwords::hash_new(auth.app(), auth.address(), "new_password", &self.new_password, &email)
            .await
    }
}

pub async fn change(auth: &AuthContext, change: PasswordChange) -> Result<()> {
    let hash = change.hash_new(auth, &auth.self_access()?).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let hash = hash?;
        let event = set(tx, &users::find(tx, me.id).await?, &hash, Action::PasswordChanged).await?;
        // A password reset must not clear this limit. Otherwise, whoever controls the mailbox could
        // guess TOTP codes without end.
        tx.app().throttle.clear(totp::WRONG_CODES, me.id).await;
        Ok(Changed::new((), event))
    };
    auth.change_account(Action::PasswordChanged, operation).await
}

async fn set(tx: &Tx, user: &User, hash: &Secret, action: Action) -> Result<Event> {
    let ended = passwords::replace(tx, user.id, Some(hash)).await?;
    emails::warn_of_change(tx, user, "password").await?;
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

/// Sets a password with a reset link. TOTP stays on, unless the link is the first proof of the
/// email, in which case someone else may have set TOTP up.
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
                if !user.made_by_backend {
                    events.extend(totp::remove(tx, user.id).await?);
                }
            }
            events.push(set(tx, &user, &hash, Action::PasswordReset).await?);
            Ok(Changed::with_events((), events))
        })
        .await?;
    password_check::clear_failures_of(app, &email).await;
    Ok(())
}
