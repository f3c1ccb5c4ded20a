//! Passkeys: adding them to an account, and signing in with one.

pub(super) mod api;
mod store;
mod webauthn;

use orgward_core::action::Action;
use orgward_core::ids::{UserId, parse_uuid};
use orgward_core::session::SessionFacts;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::store::{any_verifies_user, list as of_user};
use self::webauthn::{Assertion, Ceremony};
pub use self::webauthn::{PasskeyOptions, RelyingParty};
use crate::access::{
    AnonymousContext, AuthContext, Changed, Privileged, SelfAccess, Tx, Version, Versioned,
};
use crate::app::App;
use crate::features::accounts::password_check::{self, Confirmation};
use crate::features::accounts::{credentials, emails};
use crate::features::sessions::{self, Tokens};
use crate::features::sign_in::{self, FirstFactor};
use crate::features::users::links::{self, Purpose};
use crate::features::users::{self, User};

const MAX_PER_USER: usize = 20;

#[derive(Serialize, ToSchema)]
pub struct Passkey {
    #[schema(example = "passkey")]
    object: &'static str,
    pub id: Uuid,
    pub name: Name,
    /// Whether it checks a PIN or a fingerprint. It then counts as two factors.
    pub verifies_user: bool,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewPasskey {
    name: Name,
    /// From `POST /v1/me/passkey-options`.
    ceremony: String,
    /// What `navigator.credentials.create` gave, after `toJSON()`.
    #[schema(value_type = Object)]
    credential: Box<RawValue>,
    /// Required unless the session is less than 10 minutes old.
    current_password: Option<Secret>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PasskeyLogin {
    /// From `POST /v1/auth/passkey-options`.
    ceremony: String,
    /// What `navigator.credentials.get` gave, after `toJSON()`.
    #[schema(value_type = Object)]
    credential: Box<RawValue>,
    /// Required if TOTP is on and the passkey didn't verify its user.
    totp: Option<Secret>,
}

impl Versioned for Passkey {
    fn version(&self) -> Version {
        Version::of(&self.name)
    }
}

pub fn begin_sign_in(app: &App) -> Result<PasskeyOptions> {
    RelyingParty::of(app)?.request_options(app)
}

pub async fn sign_in(anonymous: &AnonymousContext, login: PasskeyLogin) -> Result<Tokens> {
    let site = RelyingParty::of(anonymous.app())?;
    let assertion = Assertion::read(login.credential.get())?;
    let ceremony = Ceremony::open(anonymous.app(), &login.ceremony, None)?;
    sign_in::attempt(anonymous, SignInMethod::Passkey, async move |tx| {
        let find = async || {
            store::with_credential_id(tx, assertion.credential_id())
                .await?
                .ok_or_else(webauthn::wrong)
        };
        let (_, user, _) = find().await?;
        tx.lock_user(user).await?;
        let (id, user, mut stored) = find().await?;
        let verified_user = site.verify_assertion(&ceremony, &assertion, user, &mut stored)?;
        tx.attribute_to(user);
        ceremony.spend(tx).await?;
        store::note_use(tx, id, stored).await?;
        sign_in::finish(tx, user, FirstFactor::Passkey { id, verified_user }, login.totp.as_ref())
            .await
    })
    .await
}

pub async fn list(auth: &AuthContext, me: SelfAccess) -> Result<Vec<Passkey>> {
    store::list(auth.readers(), me.id).await
}

pub async fn list_of(auth: &AuthContext, by: Privileged, user: &str) -> Result<Vec<Passkey>> {
    store::list(auth.readers(), users::get(auth, by, user).await?.id).await
}

/// Fails now if the passkey would be refused, so that no authenticator is left with a useless one.
pub async fn begin(auth: &AuthContext, me: SelfAccess) -> Result<PasskeyOptions> {
    let (site, conn) = (RelyingParty::of(auth.app())?, auth.readers());
    credentials::check_may_change(auth.app(), conn, &me).await?;
    let existing = store::credentials_of(conn, me.id).await?;
    check_has_room(existing.len())?;
    site.creation_options(auth.app(), &users::find(conn, me.id).await?, existing)
}

fn check_has_room(existing: usize) -> Result<()> {
    let full =
        || Error::new(Code::LimitReached, message!("too-many-passkeys", most = MAX_PER_USER));
    (existing < MAX_PER_USER).then_some(()).ok_or_else(full)
}

/// The account's first second factor counts for the session that adds it, as TOTP does.
pub async fn add(auth: &AuthContext, new: NewPasskey) -> Result<Passkey> {
    let NewPasskey { name, ceremony, credential, current_password } = new;
    let confirmed = password_check::confirm(auth, Ok(Confirmation { current_password })).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        check_has_room(store::list(tx, me.id).await?.len())?;
        let site = RelyingParty::of(tx.app())?;
        let ceremony = Ceremony::open(tx.app(), &ceremony, Some(me.id))?;
        let stored = site.verify_registration(&ceremony, credential.get())?;
        ceremony.spend(tx).await?;
        let verifies_user = stored.verifies_user;
        if verifies_user && !credentials::has_second_factor(tx.app(), tx, me.id).await? {
            sessions::mark_passkey(tx, me.session().map(|session| session.id)).await?;
            links::revoke(tx, Some(me.id), &[Purpose::ChangeEmail]).await?;
        }
        let (id, created_at) = (tx.new_id(), tx.now());
        let passkey =
            Passkey { object: "passkey", id, name, verifies_user, created_at, last_used_at: None };
        if !store::insert(tx, me.id, &passkey, stored).await? {
            return Err(Error::new(Code::AlreadyExists, message!("passkey-taken")));
        }
        warn(tx, &users::find(tx, me.id).await?, &passkey, "added").await?;
        let event =
            event(Action::PasskeyAdded, me.id, id).with("verifies_user", json!(verifies_user));
        Ok(Changed::new(passkey, event))
    };
    auth.change_account(Action::PasskeyAdded, operation).await
}

pub async fn rename(auth: &AuthContext, id: &str, name: Result<Name>) -> Result<Passkey> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let name = name?;
        me.require_non_sso_session()?;
        let passkey = find(tx, me.id, &id).await?;
        tx.check_version(&passkey)?;
        if passkey.name == name {
            return Ok(Changed::nothing(passkey));
        }
        store::rename(tx, passkey.id, &name).await?;
        let event = event(Action::PasskeyRenamed, me.id, passkey.id);
        Ok(Changed::new(Passkey { name, ..passkey }, event))
    };
    auth.change_account(Action::PasskeyRenamed, operation).await
}

/// The other sessions that began with the passkey end.
pub async fn remove(
    auth: &AuthContext,
    id: &str,
    confirmation: Result<Confirmation>,
) -> Result<()> {
    let (id, confirmed) = (id.to_owned(), password_check::confirm(auth, confirmation).await);
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        let (user, passkey) = (users::find(tx, me.id).await?, find(tx, me.id, &id).await?);
        tx.check_version(&passkey)?;
        let event = delete(tx, me.id, &passkey, me.session()).await?;
        credentials::check_has_a_way_in(tx, &user).await?;
        warn(tx, &user, &passkey, "removed").await.map(|()| Changed::new((), event))
    };
    auth.change_account(Action::PasskeyRemoved, operation).await
}

/// Removes a passkey for a user who has lost it.
pub async fn remove_for(
    auth: &AuthContext,
    user: &str,
    id: &str,
    confirmed: Result<()>,
) -> Result<()> {
    let (user, id) = (user.to_owned(), id.to_owned());
    let operation = async move |tx: &Tx, by: Privileged| {
        confirmed?;
        let user = users::get_another(tx, by, &user).await?;
        let passkey = find(tx, user.id, &id).await?;
        warn(tx, &user, &passkey, "removed").await?;
        Ok(Changed::new((), delete(tx, user.id, &passkey, None).await?))
    };
    auth.change_system(Action::PasskeyRemoved, operation).await
}

pub(crate) async fn delete_all(tx: &Tx, user: UserId) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for passkey in store::list(tx, user).await? {
        events.push(delete(tx, user, &passkey, None).await?);
    }
    Ok(events)
}

async fn delete(
    tx: &Tx,
    user: UserId,
    passkey: &Passkey,
    kept: Option<&SessionFacts>,
) -> Result<Event> {
    store::delete(tx, passkey.id).await?;
    sessions::end_begun_with(tx, user, SignInMethod::Passkey, Some(passkey.id), kept).await?;
    if !store::any_verifies_user(tx, user).await? {
        sessions::unmark_passkey(tx, user).await?;
    }
    Ok(event(Action::PasskeyRemoved, user, passkey.id))
}

async fn find(conn: &Reader, user: UserId, id: &str) -> Result<Passkey> {
    let mut all = store::list(conn, user).await?.into_iter();
    all.find(|passkey| Some(passkey.id) == parse_uuid(id))
        .ok_or_else(|| Error::not_found("passkey"))
}

/// A passkey's name may be a person's, so it stays out of the log.
fn event(action: Action, user: UserId, passkey: Uuid) -> Event {
    Event::on_user(action, user).with("passkey_id", json!(passkey))
}

async fn warn(tx: &Tx, user: &User, passkey: &Passkey, done: &str) -> Result<()> {
    let what = format!("The passkey \"{}\" was {done}.", &*passkey.name);
    emails::warn(tx, user, &format!("A passkey was {done}"), &what).await
}
