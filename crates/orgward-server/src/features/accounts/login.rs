//! Signing in with a password.

use orgward_core::action::Action;
use orgward_core::ids::ChainId;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Status};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use super::enforcement;
use super::password_check::Attempt;
use super::totp::{self, Factor};
use crate::access::{AnonymousContext, Changed, RefusalCap, Tx};
use crate::features::sessions::{self, Tokens};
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
    let attempt =
        Attempt::make(app, anonymous.client_info.address, &email, None, &password).await?;
    let checked = attempt.clone();
    let outcome = anonymous.change(async move |tx| {
        checked.account.inspect(|user| tx.attribute_to(*user));
        let outcome = admit(tx, &checked, totp).await;
        let event = match checked.account {
            Some(user) => Event::on_user(Action::UserSignedIn, user),
            None => Event::new(Action::UserSignedIn, "system", ChainId::SYSTEM),
        };
        // Asking for a TOTP code is a normal step of signing in, so it isn't audited as a refusal.
        let event = async |error: &Error| Ok((error.code != Code::TotpRequired).then_some(event));
        tx.record_outcome(outcome, RefusalCap::Uncapped, event).await
    });
    let outcome = outcome.await.flatten();
    match &outcome {
        Ok(_) => {
            attempt.uncount(app).await;
            attempt.clear_earlier_failures(app).await;
        }
        Err(error) if error.code == Code::TotpRequired => attempt.uncount(app).await,
        Err(_) => {}
    }
    outcome
}

async fn admit(tx: &Tx, attempt: &Attempt, code: Option<Secret>) -> Result<Changed<Tokens>> {
    let wrong = || Error::new(Code::InvalidCredentials, message!("sign-in-wrong"));
    let user = attempt.proven_user(tx).await?.ok_or_else(wrong)?;
    let account = users::find(tx, user).await?;
    if account.status == Status::Suspended {
        return Err(Error::new(Code::UserSuspended, message!("sign-in-suspended")));
    }
    enforcement::check_password_is_allowed(tx, &account).await?;
    let factor = totp::verify_code(tx, user, code.as_ref()).await?;
    if let Some(hash) = &attempt.replacement {
        users::passwords::rehash(tx, user, hash).await?;
    }
    let signed_in = sessions::start(tx, user, factor.is_some()).await?;
    let Some(Factor::RecoveryCode { left }) = factor else { return Ok(signed_in) };
    Ok(signed_in.and([Event::on_user(Action::RecoveryCodeUsed, user).with("left", json!(left))]))
}
