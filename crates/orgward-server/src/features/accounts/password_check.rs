//! Checks a password, within the rate limits on guessing.

use std::net::IpAddr;
use std::time::Duration as StdDuration;

use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::passwords::Verdict;
use orgward_platform::secret::Secret;
use orgward_platform::turns;
use serde::Deserialize;
use tokio::time::sleep;
use utoipa::ToSchema;

use crate::access::{AuthContext, SelfAccess, Tx};
use crate::app::App;
use crate::features::sessions;
use crate::features::sign_in::{self, FAILURES_PER_CLIENT};
use crate::features::users::{self, passwords};

/// Counted by the email that was typed, so the limit doesn't reveal whether an account exists.
/// Clients where the account already has a session are counted separately, so that an attacker's
/// guesses don't lock the account's holder out.
const PER_ACCOUNT: Limit =
    Limit { message_key: "too-many-failed-sign-ins", most: 10, window: Duration::minutes(15) };
/// Slows a client that ignores `Retry-After`.
const PAUSE_BEFORE_REFUSAL: StdDuration = StdDuration::from_millis(250);

/// A session younger than this needs no password for a sensitive action.
const FRESH: Duration = Duration::minutes(10);

/// One attempt at a password. It counts as a failure until `uncount` is called, so that parallel
/// guesses count too.
#[derive(Clone)]
pub(crate) struct Attempt {
    email: Email,

    is_familiar: bool,
    /// The account with this email, whether or not the password is right.
    pub account: Option<UserId>,
    /// The hash that the password matched.
    matched: Option<Secret>,
    /// A hash in Orgward's own format, to replace a matched hash that was imported.
    pub replacement: Option<Secret>,
}

impl Attempt {
    /// Tries the password of the account with this address, or only of `user` if they are known.
    pub(crate) async fn make(
        app: &App,
        address: Option<IpAddr>,
        email: &Email,
        user: Option<UserId>,
        password: &Secret,
    ) -> Result<Attempt> {
        let (throttle, client) = (&app.throttle, network_of(address));
        let now = app.now();
        let is_familiar =
            sessions::is_signed_in_from(app.db.readers(), email, address, now).await?;
        let of_account = (email.normal(), is_familiar);
        let of_client = throttle.check(FAILURES_PER_CLIENT, client, now).await;
        if let Err(throttled) = of_client.and(throttle.check(PER_ACCOUNT, of_account, now).await) {
            sleep(PAUSE_BEFORE_REFUSAL).await;
            return Err(throttled);
        }
        let permit = app.hasher.permit(client).await?;
        let read = async {
            match user {
                Some(user) => Ok(vec![(user, passwords::hash_of(app.db.readers(), user).await?)]),
                None => passwords::of_address(app.db.readers(), email).await,
            }
        };
        // Everyone waits for this permit, so its holder must not wait for a turn.
        let mut accounts = turns::during(read).await?.into_iter();
        let (mut account, stored) = accounts.next().unzip();
        let mut stored = stored.flatten();
        // Count only after getting the permit. Otherwise, correct passwords that are waiting for a
        // permit would lock the account.
        throttle.take(PER_ACCOUNT, of_account, app.now()).await?;
        let mut verdict = permit.verify(password, stored.clone()).await?;
        // Where accounts share an address, a browser may have made one in a spelling that its
        // holder never saw, so the password decides.
        if let (Verdict::Wrong, Some((other, hash @ Some(_)))) = (&verdict, accounts.next()) {
            verdict = app.hasher.permit(client).await?.verify(password, hash.clone()).await?;
            if !matches!(verdict, Verdict::Wrong) {
                (account, stored) = (Some(other), hash);
            }
        }
        let (matched, replacement) = match verdict {
            Verdict::Right => (stored, None),
            Verdict::RightNeedsRehash(ours) => (stored, Some(ours)),
            Verdict::Wrong => (None, None),
        };
        Ok(Attempt { email: email.clone(), is_familiar, account, matched, replacement })
    }

    /// The user, if the password is right and neither it nor the address has changed while it was
    /// being hashed.
    pub(crate) async fn proven_user(&self, tx: &Tx) -> Result<Option<UserId>> {
        let Some((user, matched)) = self.account.zip(self.matched.as_ref()) else {
            return Ok(None);
        };
        tx.lock_user(user).await?;
        let now = passwords::of_address(tx, &self.email).await?;
        let is_unchanged = |(id, hash): &(UserId, Option<Secret>)| {
            *id == user && hash.as_ref().is_some_and(|hash| hash.expose() == matched.expose())
        };
        Ok(now.iter().any(is_unchanged).then_some(user))
    }

    pub(crate) async fn uncount(&self, app: &App) {
        app.throttle.give_back(PER_ACCOUNT, (self.email.normal(), self.is_familiar)).await;
    }

    /// After a successful sign-in, earlier failures no longer count.
    pub(crate) async fn clear_earlier_failures(&self, app: &App) {
        app.throttle.clear(PER_ACCOUNT, (self.email.normal(), self.is_familiar)).await;
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Confirmation {
    /// Required unless the session is less than 10 minutes old. Someone with no password signs in
    /// again instead.
    pub current_password: Option<Secret>,
}

pub(crate) async fn clear_failures_of(app: &App, email: &Email) {
    for is_familiar in [false, true] {
        app.throttle.clear(PER_ACCOUNT, (email.normal(), is_familiar)).await;
    }
}

/// Fails unless `password` is the account's password. Use this only when the request has already
/// presented a credential or a link for the account.
pub(crate) async fn check_password(
    app: &App,
    address: Option<IpAddr>,
    user: UserId,
    password: &Secret,
) -> Result<()> {
    sign_in::require_offered(&app.model, SignInMethod::Password)?;
    let email = users::find(app.db.readers(), user).await?.email;
    let attempt = Attempt::make(app, address, &email, Some(user), password).await?;
    app.throttle.take(FAILURES_PER_CLIENT, network_of(address), app.now()).await?;
    if attempt.matched.is_none() {
        return Err(Error::new(Code::WrongPassword, message!("password-wrong")));
    }
    attempt.uncount(app).await;
    app.throttle.give_back(FAILURES_PER_CLIENT, network_of(address)).await;
    Ok(())
}

/// Proof that the caller is the account's holder, and not someone at an unlocked screen.
pub struct Confirmed(());

/// Confirms the caller's identity by their password, by a recent sign-in, or because the backend is
/// acting for the user.
///
/// An operation passes a failure from here into its write, so that a wrong password gets an audit
/// entry.
pub async fn confirm(auth: &AuthContext, confirmation: Result<Confirmation>) -> Result<Confirmed> {
    let (me, confirmation) = (auth.self_access()?, confirmation?);
    me.require_non_sso_session()?;
    if let Some(password) = &confirmation.current_password {
        check_password(auth.app(), auth.address(), me.id, password).await?;
    } else if needs_password(auth).await? {
        return Err(Error::new(Code::ReauthenticationRequired, message!("password-needed-again")));
    }
    Ok(Confirmed(()))
}

/// Whether a sensitive act would need the password now. Fails if it would, and the account has none.
pub async fn needs_password(auth: &AuthContext) -> Result<bool> {
    let me = auth.self_access()?;
    if !is_stale(auth.app(), &me) {
        return Ok(false);
    }
    has_password(auth.app(), auth.readers(), me.id).await?.then_some(true).ok_or_else(sign_in_again)
}

pub(crate) fn require_fresh(app: &App, me: &SelfAccess) -> Result<()> {
    if is_stale(app, me) { Err(sign_in_again()) } else { Ok(()) }
}

fn sign_in_again() -> Error {
    Error::new(Code::ReauthenticationRequired, message!("sign-in-needed-again"))
}

/// A stored password doesn't count in a model without passwords.
pub(crate) async fn has_password(app: &App, conn: &Reader, user: UserId) -> Result<bool> {
    Ok(app.model.offers(SignInMethod::Password) && passwords::hash_of(conn, user).await?.is_some())
}

pub(crate) fn is_stale(app: &App, me: &SelfAccess) -> bool {
    me.session().is_some_and(|session| session.created_at.plus(FRESH) <= app.now())
}
