//! The one way to finish a sign-in. A method proves who the user is, and then calls [`finish`].
//! Nothing else can start a session, so a new method can't forget a rule.

pub(super) mod api;
pub mod email_code;
pub mod mailbox;
pub mod rules;

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, UserId};
use orgward_core::model::Model;
use orgward_core::session::SsoSession;
use orgward_core::sign_in::{Factors, SignInMethod};
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Status;
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde_json::json;
use uuid::Uuid;

use crate::access::{AnonymousContext, Changed, RefusalCap, Tx};
use crate::app::App;
use crate::features::accounts::enforcement;
use crate::features::accounts::totp::{self, Factor};
use crate::features::passkeys::RelyingParty;
use crate::features::sessions::{self, Tokens};
use crate::features::users;

pub(crate) const FAILURES_PER_CLIENT: Limit =
    Limit { message_key: "too-many-failures-by-client", most: 100, window: Duration::minutes(15) };
/// Each sign-in is an audit entry for good. A password is exempt, since hashing slows it down.
const SIGN_INS: Limit =
    Limit { message_key: "too-many-sign-ins", most: 600, window: Duration::minutes(60) };

/// How a user has just proved who they are.
pub(crate) enum FirstFactor {
    Password,
    EmailCode,
    Passkey { id: Uuid, verified_user: bool },
    Social { identity: Uuid },
    Sso(SsoSession),
    AdminLink,
}

/// A sign-in that has passed every rule. Only [`finish`] can make one.
pub(crate) struct Admitted {
    pub user: UserId,
    pub factors: Factors,
    pub sso: Option<SsoSession>,
    /// The passkey or social identity that was used.
    pub credential: Option<Uuid>,
    _by_finish: (),
}

pub fn require_offered(model: &Model, method: SignInMethod) -> Result<()> {
    let off = || {
        Error::new(Code::SignInMethodOff, message!("sign-in-method-off", method = method.name()))
    };
    model.offers(method).then_some(()).ok_or_else(off)
}

/// Whether the model offers a method, and the server's settings allow it.
pub fn works(app: &App, method: SignInMethod) -> bool {
    match method {
        SignInMethod::EmailCode => app.model.offers(method) && app.settings.mail_server.is_some(),
        SignInMethod::Passkey => RelyingParty::of(app).is_ok(),
        _ => app.model.offers(method),
    }
}

/// Applies suspension, enforced single sign-on, the second factor and the account's rate limit, and
/// starts a session. The session keeps its factors, by which each tenant's rules judge it at every
/// request. The user must be locked, or new.
pub(crate) async fn finish(
    tx: &Tx,
    user: UserId,
    first: FirstFactor,
    totp: Option<&Secret>,
) -> Result<Changed<Tokens>> {
    let (method, sso, credential, verified_passkey) = match first {
        FirstFactor::Password => (SignInMethod::Password, None, None, false),
        FirstFactor::EmailCode => (SignInMethod::EmailCode, None, None, false),
        FirstFactor::Passkey { id, verified_user } => {
            (SignInMethod::Passkey, None, Some(id), verified_user)
        }
        FirstFactor::Social { identity } => (SignInMethod::Social, None, Some(identity), false),
        FirstFactor::Sso(sso) => (SignInMethod::Sso, Some(sso), None, false),
        FirstFactor::AdminLink => (SignInMethod::AdminLink, None, None, false),
    };
    require_offered(tx.model(), method)?;
    let account = users::lock(tx, user).await?;
    if account.status == Status::Suspended {
        return Err(Error::new(Code::UserSuspended, message!("sign-in-suspended")));
    }
    let provider = sso.as_ref().map(|sso| sso.tenant);
    if provider.is_none() {
        enforcement::check_may_sign_in_without_sso(tx, &account).await?;
    }
    // A tenant's provider answers for the second factor in that tenant.
    let second = match provider.is_some() || verified_passkey {
        true => None,
        false => totp::verify_code(tx, user, totp).await?,
    };
    if method != SignInMethod::Password {
        tx.app().throttle.take(SIGN_INS, (user, provider), tx.now()).await?;
    }

    let factors = Factors { method, passed_totp: second.is_some(), verified_passkey };
    let admitted = Admitted { user, factors, sso, credential, _by_finish: () };
    let (tokens, session) = sessions::start(tx, admitted).await?;
    tx.attribute_to(user);
    let event = Event::on_user(Action::UserSignedIn, user)
        .with("session_id", json!(session))
        .with("method", json!(method));
    let event = match provider {
        Some(tenant) => event.with("sso_tenant_id", json!(tenant)),
        None => event.with("totp", json!(factors.passed_totp)),
    };
    let recovery = match second {
        Some(Factor::RecoveryCode { left }) => {
            Some(Event::on_user(Action::RecoveryCodeUsed, user).with("left", json!(left)))
        }
        Some(Factor::Code) | None => None,
    };
    Ok(Changed::new(tokens, event).and(recovery))
}

/// Runs a stranger's attempt to sign in. A failure is undone, counted against the client and
/// recorded, under the user whom `operation` attributed it to. A one-time proof is therefore not
/// used up when the answer is that a TOTP code is needed too.
pub(crate) async fn attempt<T: Send + 'static>(
    anonymous: &AnonymousContext,
    method: SignInMethod,
    operation: impl AsyncFnOnce(&Tx) -> Result<Changed<T>> + Send + 'static,
) -> Result<T> {
    let (app, client) = (anonymous.app(), network_of(anonymous.client_info.address));
    // Counted beforehand, so that guesses that are sent at once count too.
    app.throttle.take(FAILURES_PER_CLIENT, client, app.now()).await?;
    let outcome = anonymous.change(async move |tx| {
        let outcome = tx.savepoint(operation(tx)).await?;
        let event = async |error: &Error| match error.code {
            Code::TotpRequired => Ok(None),
            _ => Ok(Some(failure_event(tx).await?.with("method", json!(method)))),
        };
        tx.record_outcome(outcome, RefusalCap::Uncapped, event).await
    });
    let outcome = outcome.await.flatten();
    if !is_failure(&outcome) {
        app.throttle.give_back(FAILURES_PER_CLIENT, client).await;
    }
    outcome
}

/// Being asked for a TOTP code is a normal step of signing in.
pub(crate) fn is_failure<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.code != Code::TotpRequired)
}

async fn failure_event(tx: &Tx) -> Result<Event> {
    if let Some(user) = tx.calling_user() {
        if tx.lock_user(user).await? {
            return Ok(Event::on_user(Action::UserSignedIn, user));
        }
        // The attempt created the account, and that has been undone.
        tx.attribute_to_nobody();
    }
    Ok(Event::new(Action::UserSignedIn, "system", ChainId::SYSTEM))
}
