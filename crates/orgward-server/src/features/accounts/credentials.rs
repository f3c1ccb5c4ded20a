//! The rules that hold for all of an account's credentials together.

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde_json::json;

use super::totp;
use crate::access::{AuthContext, SelfAccess, Tx};
use crate::app::App;
use crate::features::social::identities;
use crate::features::users::{User, passwords};
use crate::features::{passkeys, sign_in};

/// Removes every way into an account, and ends its sessions. Call this when someone proves that the
/// account's address is theirs, but not that the account is: whoever set those may be someone else.
pub(crate) async fn drop_all(tx: &Tx, account: &User) -> Result<Vec<Event>> {
    let user = account.id;
    let ended = passwords::replace(tx, user, None).await?;
    let mut events =
        vec![Event::on_user(Action::PasswordDropped, user).with("sessions_ended", json!(ended))];
    // The backend vouches that an account of its making is the address's.
    if !account.made_by_backend {
        events.extend(totp::remove(tx, user).await?);
    }
    events.extend(passkeys::delete_all(tx, user).await?);
    events.extend(identities::delete_all(tx, user).await?);
    Ok(events)
}

/// Whether [`drop_all`] would take anything from someone who didn't come by single sign-on.
pub(crate) async fn has_any(conn: &Reader, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM passwords WHERE user_id = $1
        UNION ALL SELECT 1 FROM totp WHERE user_id = $1
        UNION ALL SELECT 1 FROM passkeys WHERE user_id = $1
        UNION ALL SELECT 1 FROM social_identities WHERE user_id = $1
        UNION ALL SELECT 1 FROM sessions WHERE user_id = $1 AND sso_tenant_id IS NULL LIMIT 1";
    conn.exists(select, params![user]).await
}

pub(crate) async fn has_second_factor(app: &App, conn: &Reader, user: UserId) -> Result<bool> {
    Ok(totp::status(conn, user).await?.enabled
        || app.model.offers(SignInMethod::Passkey)
            && passkeys::any_verifies_user(conn, user).await?)
}

/// Call this before adding or removing a credential, or changing the address. Whoever has stolen
/// one factor could otherwise give themselves the other.
pub(crate) async fn check_may_change(app: &App, conn: &Reader, me: &SelfAccess) -> Result<()> {
    me.require_non_sso_session()?;
    let has_one_factor = me.session().is_some_and(|session| !session.factors.are_two());
    match has_one_factor && has_second_factor(app, conn, me.id).await? {
        true => Err(two_factors_required()),
        false => Ok(()),
    }
}

/// [`check_may_change`], for a page that would otherwise show its form in vain.
pub async fn may_change(auth: &AuthContext) -> Result<()> {
    check_may_change(auth.app(), auth.readers(), &auth.self_access()?).await
}

pub(crate) fn two_factors_required() -> Error {
    Error::new(Code::TwoFactorsRequired, message!("change-needs-two-factors"))
}

/// The methods by which a user could sign in now, apart from single sign-on.
pub(crate) async fn methods_of(app: &App, conn: &Reader, user: &User) -> Result<Vec<SignInMethod>> {
    let mut methods = Vec::new();
    for method in SignInMethod::OPTIONAL.into_iter().filter(|method| sign_in::works(app, *method)) {
        let is_usable = match method {
            SignInMethod::Password => passwords::hash_of(conn, user.id).await?.is_some(),
            SignInMethod::EmailCode => user.is_vouched_for(),
            SignInMethod::Passkey => !passkeys::of_user(conn, user.id).await?.is_empty(),
            SignInMethod::Social => identities::any_is_usable(conn, user.id).await?,
            SignInMethod::Sso | SignInMethod::AdminLink => false,
        };
        methods.extend(is_usable.then_some(method));
    }
    Ok(methods)
}

/// Call this after a user has removed a credential of their own.
pub(crate) async fn check_has_a_way_in(tx: &Tx, user: &User) -> Result<()> {
    match methods_of(tx.app(), tx, user).await?.is_empty() {
        true => Err(Error::new(Code::LastSignInMethod, message!("last-sign-in-method"))),
        false => Ok(()),
    }
}

/// The passkeys and identities of an account, in words, for its holder to look over.
pub(crate) async fn describe_others(tx: &Tx, user: UserId) -> Result<Vec<String>> {
    let select = "SELECT COALESCE(p.name, i.issuer) || COALESCE(' (' || i.email || ')', '')
        FROM social_identities i LEFT JOIN sign_in_providers p ON p.issuer = i.issuer
        WHERE i.user_id = $1
        UNION ALL SELECT 'the passkey ' || name FROM passkeys WHERE user_id = $1 ORDER BY 1";
    tx.all(select, params![user]).await
}
