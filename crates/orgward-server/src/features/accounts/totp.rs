//! The second step of signing in: time-based codes (RFC 6238), and recovery codes.

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::UserId;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::secret::{Secret, random, reveal};
use serde::Serialize;
use totp_rs::{Builder, Totp};
use utoipa::ToSchema;

use super::{credentials, emails};
use crate::access::{AuthContext, Changed, Privileged, SelfAccess, Tx};
use crate::features::accounts::password_check;
use crate::features::accounts::password_check::Confirmation;
use crate::features::users::links::{self, Purpose};
use crate::features::{sessions, users};

const CONFIRMATIONS: Limit =
    Limit { message_key: "too-many-totp-tries", most: 10, window: Duration::minutes(15) };
/// Separate from the limit on passwords, which a password reset clears. It gives an attacker about
/// a 2% chance of guessing a code in a year.
pub(super) const WRONG_CODES: Limit =
    Limit { message_key: "too-many-wrong-codes", most: 20, window: Duration::days(1) };
const RECOVERY_CODE_BYTES: usize = 10;
const RECOVERY_CODES: usize = 10;

#[derive(Serialize, ToSchema)]
pub struct TotpStatus {
    pub enabled: bool,
    pub recovery_codes_left: i64,
}

#[derive(Serialize, ToSchema)]
pub struct TotpSetup {
    /// The secret in base32, for typing into an authenticator app.
    #[serde(serialize_with = "reveal")]
    pub secret: Secret,
    /// The secret as an `otpauth://` URL, for a QR code.
    #[serde(serialize_with = "reveal")]
    pub otpauth_url: Secret,
}

#[derive(Serialize, ToSchema)]
pub struct RecoveryCodes {
    /// Each code can be used once in place of a TOTP code. The codes are not shown again.
    pub recovery_codes: Vec<String>,
}

pub enum Factor {
    Code,
    RecoveryCode { left: i64 },
}

struct Enrolment {
    totp: Totp,
    is_confirmed: bool,
}

/// Six digits every 30 seconds with SHA-1, which every authenticator app supports. The previous and
/// the next code are accepted too.
fn generator(secret: Vec<u8>) -> Builder {
    Builder::new().with_secret(secret).with_skew(1)
}

async fn enrolment(tx: &Tx, user: UserId) -> Result<Option<Enrolment>> {
    let select = "SELECT sealed, confirmed_at FROM totp WHERE user_id = $1";
    let row: Option<(Vec<u8>, Option<Timestamp>)> = tx
        .first_with(select, params![user], |row| Ok((row.get("sealed")?, row.get("confirmed_at")?)))
        .await?;
    let Some((sealed, confirmed_at)) = row else { return Ok(None) };
    let totp =
        generator(tx.app().keyring.open(&context::totp(user), &sealed)?).build_noncompliant();
    Ok(Some(Enrolment { totp, is_confirmed: confirmed_at.is_some() }))
}

pub async fn own_status(auth: &AuthContext, me: SelfAccess) -> Result<TotpStatus> {
    status(auth.readers(), me.id).await
}

pub async fn status_of(auth: &AuthContext, _: Privileged, user: UserId) -> Result<TotpStatus> {
    status(auth.readers(), user).await
}

pub(crate) async fn status(conn: &Reader, user: UserId) -> Result<TotpStatus> {
    let select = "SELECT (SELECT COUNT(*) FROM recovery_codes WHERE user_id = $1) FROM totp
                  WHERE user_id = $1 AND confirmed_at IS NOT NULL";
    let left: Option<i64> = conn.first(select, params![user]).await?;
    Ok(TotpStatus { enabled: left.is_some(), recovery_codes_left: left.unwrap_or(0) })
}

/// Generates a secret. Signing in doesn't require TOTP until a code confirms the secret.
pub async fn begin(auth: &AuthContext, confirmation: Result<Confirmation>) -> Result<TotpSetup> {
    let confirmed = password_check::confirm(auth, confirmation).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        if status(tx, me.id).await?.enabled {
            return Err(Error::new(Code::AlreadyExists, message!("totp-already-on")));
        }
        let secret = random::<20>()?.to_vec();
        let sealed = tx.app().keyring.seal(&context::totp(me.id), secret.clone())?;
        let upsert = "INSERT INTO totp (user_id, sealed, last_step) VALUES ($1, $2, 0)
                  ON CONFLICT (user_id) DO UPDATE SET sealed = $2";
        tx.execute(upsert, params![me.id, sealed]).await?;
        // In the URL a colon ends the issuer.
        let issuer = tx.app().settings.app_name.replace(':', "");
        let totp =
            generator(secret).with_account_name(me.email()).with_issuer(Some(issuer)).build();
        let totp = totp.map_err(Error::internal)?;
        let setup = TotpSetup {
            secret: totp.secret().to_base32().into(),
            otpauth_url: totp.to_url().map_err(Error::internal)?.into(),
        };
        Ok(Changed::new(setup, Event::on_user(Action::TotpSetupStarted, me.id)))
    };
    auth.change_account(Action::TotpSetupStarted, operation).await
}

/// Turns TOTP on for an account that an import has just created. It has no recovery codes yet.
pub(crate) async fn import(tx: &Tx, user: UserId, secret: Vec<u8>) -> Result<Event> {
    let sealed = tx.app().keyring.seal(&context::totp(user), secret)?;
    let insert =
        "INSERT INTO totp (user_id, sealed, confirmed_at, last_step) VALUES ($1, $2, $3, 0)";
    tx.execute(insert, params![user, sealed, tx.now()]).await?;
    Ok(Event::on_user(Action::TotpEnabled, user))
}

/// Turns TOTP on. The current session counts as having passed TOTP. The user's other sessions end,
/// and any pending email change is cancelled, since those sessions may have started it.
pub async fn confirm(auth: &AuthContext, code: Result<Secret>) -> Result<RecoveryCodes> {
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let code = &code?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        let begun = enrolment(tx, me.id).await?.filter(|enrolment| !enrolment.is_confirmed);
        let begun = begun.ok_or_else(|| Error::new(Code::NotFound, message!("totp-not-begun")))?;
        tx.app().throttle.take(CONFIRMATIONS, me.id, tx.now()).await?;
        if !accept_once(tx, me.id, &begun.totp, &normalize(code)).await? {
            return Err(Error::invalid("code", message!("totp-code-not-current")));
        }
        tx.execute(
            "UPDATE totp SET confirmed_at = $2 WHERE user_id = $1",
            params![me.id, tx.now()],
        )
        .await?;
        sessions::mark_totp_and_end_others(tx, me.id, me.session().map(|session| session.id))
            .await?;
        links::revoke(tx, Some(me.id), &[Purpose::ChangeEmail]).await?;
        tx.app().throttle.clear(WRONG_CODES, me.id).await;
        warn(tx, me.id).await?;
        Ok(Changed::new(
            new_recovery_codes(tx, me.id).await?,
            Event::on_user(Action::TotpEnabled, me.id),
        ))
    };
    auth.change_account(Action::TotpEnabled, operation).await
}

pub async fn renew_recovery_codes(
    auth: &AuthContext,
    confirmation: Result<Confirmation>,
) -> Result<RecoveryCodes> {
    let confirmed = password_check::confirm(auth, confirmation).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        check_may_change_totp(tx, &me).await?;
        warn(tx, me.id).await?;
        Ok(Changed::new(
            new_recovery_codes(tx, me.id).await?,
            Event::on_user(Action::RecoveryCodesRenewed, me.id),
        ))
    };
    auth.change_account(Action::RecoveryCodesRenewed, operation).await
}

pub async fn turn_off(auth: &AuthContext, confirmation: Result<Confirmation>) -> Result<()> {
    let confirmed = password_check::confirm(auth, confirmation).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        check_may_change_totp(tx, &me).await?;
        warn(tx, me.id).await?;
        Ok(Changed::with_events((), remove(tx, me.id).await?))
    };
    auth.change_account(Action::TotpDisabled, operation).await
}

/// Turns TOTP off for a user who has lost their device and their recovery codes.
pub async fn turn_off_for(auth: &AuthContext, user: &str, confirmed: Result<()>) -> Result<()> {
    let user = user.to_owned();
    let operation = async move |tx: &Tx, by: Privileged| {
        confirmed?;
        let user = users::get_another(tx, by, &user).await?;
        let Some(removed) = remove(tx, user.id).await? else { return Ok(Changed::nothing(())) };
        warn(tx, user.id).await.map(|()| Changed::new((), removed))
    };
    auth.change_system(Action::TotpDisabled, operation).await
}

async fn warn(tx: &Tx, user: UserId) -> Result<()> {
    emails::warn_of_change(tx, &users::find(tx, user).await?, "two-step sign-in").await
}

pub(crate) async fn remove(tx: &Tx, user: UserId) -> Result<Option<Event>> {
    if tx.execute("DELETE FROM totp WHERE user_id = $1", params![user]).await? == 0 {
        return Ok(None);
    }
    sessions::unmark_totp(tx, user).await?;
    Ok(Some(Event::on_user(Action::TotpDisabled, user)))
}

async fn check_may_change_totp(tx: &Tx, me: &SelfAccess) -> Result<()> {
    credentials::check_may_change(tx.app(), tx, me).await?;
    let off = || Error::new(Code::NotFound, message!("totp-not-on"));
    status(tx, me.id).await?.enabled.then_some(()).ok_or_else(off)
}

/// Checks and consumes the code of a sign-in attempt. Returns `None` if the user has TOTP off.
pub(crate) async fn verify_code(
    tx: &Tx,
    user: UserId,
    code: Option<&Secret>,
) -> Result<Option<Factor>> {
    let Some(Enrolment { totp, is_confirmed: true }) = enrolment(tx, user).await? else {
        return Ok(None);
    };
    let needed = || Error::new(Code::TotpRequired, message!("totp-code-required"));
    let code = code.map(normalize).filter(|code| !code.is_empty()).ok_or_else(needed)?;
    if code.len() != RECOVERY_CODE_BYTES * 2 {
        tx.app().throttle.take(WRONG_CODES, user, tx.now()).await?;
        if accept_once(tx, user, &totp, &code).await? {
            tx.app().throttle.give_back(WRONG_CODES, user).await;
            return Ok(Some(Factor::Code));
        }
    }
    let spend = "DELETE FROM recovery_codes WHERE user_id = $1 AND code_sha256 = $2";
    if tx.execute(spend, params![user, recovery_hash(user, &code)]).await? > 0 {
        return Ok(Some(Factor::RecoveryCode {
            left: status(tx, user).await?.recovery_codes_left,
        }));
    }
    Err(Error::new(Code::InvalidTotp, message!("totp-code-wrong")))
}

async fn accept_once(tx: &Tx, user: UserId, totp: &Totp, code: &str) -> Result<bool> {
    let Some(step) = totp.check(code, tx.now().seconds().unsigned_abs()) else { return Ok(false) };
    let update = "UPDATE totp SET last_step = $2 WHERE user_id = $1 AND last_step < $2";
    Ok(tx.execute(update, params![user, step.cast_signed()]).await? > 0)
}

async fn new_recovery_codes(tx: &Tx, user: UserId) -> Result<RecoveryCodes> {
    tx.execute("DELETE FROM recovery_codes WHERE user_id = $1", params![user]).await?;
    let mut recovery_codes = Vec::new();
    for _ in 0..RECOVERY_CODES {
        let groups: Vec<_> = random::<RECOVERY_CODE_BYTES>()?.chunks(2).map(hex::encode).collect();
        let insert = "INSERT INTO recovery_codes (user_id, code_sha256) VALUES ($1, $2)";
        tx.execute(insert, params![user, recovery_hash(user, &groups.concat())]).await?;
        recovery_codes.push(groups.join("-"));
    }
    Ok(RecoveryCodes { recovery_codes })
}

/// The user's id salts the hash, so that a guess tests one user's codes and not everyone's.
fn recovery_hash(user: UserId, code: &str) -> Digest {
    Digest::of(format!("{user}/{code}"))
}

/// Normalizes a code by removing the spaces, dashes and capitals that people add.
fn normalize(code: &Secret) -> String {
    code.expose().replace(|c: char| c == '-' || c.is_whitespace(), "").to_lowercase()
}
