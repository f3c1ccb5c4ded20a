//! Signing in with an address, and its password or a mailed code.

use orgward_core::sign_in::SignInMethod;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use super::password_check::Attempt;
use super::sign_up::Newcomer;
use crate::access::{AnonymousContext, SelfAccess};
use crate::features::sessions::Tokens;
use crate::features::sign_in::mailbox::{self, Visitor};
use crate::features::sign_in::{self, FirstFactor, email_code};
use crate::features::users;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Login {
    email: Email,
    password: Option<Secret>,
    /// In place of `password`, the six digits from `POST /v1/auth/email-code`. If the address has no
    /// account, one is created.
    code: Option<Secret>,
    /// A code from the authenticator app, or a recovery code. Required if TOTP is on.
    totp: Option<Secret>,
    /// With `code`, the name of a new account.
    display_name: Option<Name>,
    /// With `code`, an invitation that a new account accepts.
    invitation_token: Option<Secret>,
}

/// `signed_in` is the user of the request's own token, if it has one.
pub async fn sign_in(
    anonymous: &AnonymousContext,
    signed_in: Option<SelfAccess>,
    login: Login,
) -> Result<Tokens> {
    let Login { email, password, code, totp, display_name, invitation_token } = login;
    match (password, code) {
        (Some(password), None) => with_password(anonymous, email, password, totp).await,
        (None, Some(code)) => {
            sign_in::require_offered(&anonymous.app().model, SignInMethod::EmailCode)?;
            let proof = email_code::check(anonymous, &email, &code).await?;
            let newcomer = Newcomer { display_name, invitation_token, ..Newcomer::default() };
            mailbox::sign_in(anonymous, proof, Visitor { newcomer, signed_in, totp }).await
        }
        _ => Err(Error::invalid("password", message!("login-needs-one-proof"))),
    }
}

/// A failure costs one password hash and one audit entry, whether or not the email has an account.
pub async fn with_password(
    anonymous: &AnonymousContext,
    email: Email,
    password: Secret,
    totp: Option<Secret>,
) -> Result<Tokens> {
    let app = anonymous.app();
    sign_in::require_offered(&app.model, SignInMethod::Password)?;
    let attempt =
        Attempt::make(app, anonymous.client_info.address, &email, None, &password).await?;
    let checked = attempt.clone();
    let outcome = sign_in::attempt(anonymous, SignInMethod::Password, async move |tx| {
        checked.account.inspect(|user| tx.attribute_to(*user));
        let wrong = || Error::new(Code::InvalidCredentials, message!("sign-in-wrong"));
        let user = checked.proven_user(tx).await?.ok_or_else(wrong)?;
        if let Some(hash) = &checked.replacement {
            users::passwords::rehash(tx, user, hash).await?;
        }
        sign_in::finish(tx, user, FirstFactor::Password, totp.as_ref()).await
    });
    let outcome = outcome.await;
    if outcome.is_ok() {
        attempt.clear_earlier_failures(app).await;
    } else if !sign_in::is_failure(&outcome) {
        attempt.uncount(app).await;
    }
    outcome
}
