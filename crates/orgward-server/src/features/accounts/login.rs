//! Signing in with a password.

use orgward_core::sign_in::SignInMethod;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use super::password_check::Attempt;
use crate::access::AnonymousContext;
use crate::features::sessions::Tokens;
use crate::features::sign_in::{self, FirstFactor};
use crate::features::users;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Login {
    email: Email,
    password: Secret,
    /// A code from the authenticator app, or a recovery code. Required if TOTP is on.
    totp: Option<Secret>,
}

/// A failure costs one password hash and one audit entry, whether or not the email has an account.
pub async fn sign_in(
    anonymous: &AnonymousContext,
    Login { email, password, totp }: Login,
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
