//! A user's accounts at providers. A person is an issuer and a subject, and never an address.

use orgward_core::action::Action;
use orgward_core::ids::{UserId, parse_uuid};
use orgward_core::session::SessionFacts;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::flow::{self, Profile};
use crate::access::{AuthContext, Changed, Privileged, SelfAccess, Tx};
use crate::features::accounts::password_check::{self, Confirmation};
use crate::features::accounts::{credentials, emails};
use crate::features::sessions;
use crate::features::users::{self, User};

const MAX_PER_USER: u32 = 20;

#[derive(Serialize, ToSchema)]
pub struct SocialIdentity {
    #[schema(example = "social_identity")]
    object: &'static str,
    pub id: Uuid,
    pub issuer: String,
    /// The provider's id for the person.
    pub subject: String,
    /// The provider's name, or `null` if no provider with this issuer is set up.
    pub provider: Option<Name>,
    /// The address that the provider last gave.
    pub email: Option<String>,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

from_row!(SocialIdentity, |row| {
    object: "social_identity",
    id, issuer, subject, provider, email, created_at, last_used_at,
});

impl SocialIdentity {
    pub fn provider_name(&self) -> &str {
        self.provider.as_deref().unwrap_or(&self.issuer)
    }
}

pub async fn list(auth: &AuthContext, me: SelfAccess) -> Result<Vec<SocialIdentity>> {
    of_user(auth.readers(), me.id).await
}

pub async fn list_of(
    auth: &AuthContext,
    by: Privileged,
    user: &str,
) -> Result<Vec<SocialIdentity>> {
    of_user(auth.readers(), users::get(auth, by, user).await?.id).await
}

async fn of_user(conn: &Reader, user: UserId) -> Result<Vec<SocialIdentity>> {
    let select = "SELECT i.id, i.issuer, i.subject, p.name AS provider, i.email, i.created_at, i.last_used_at
        FROM social_identities i LEFT JOIN sign_in_providers p ON p.issuer = i.issuer
        WHERE i.user_id = $1 ORDER BY i.id";
    conn.all(select, params![user]).await
}

/// The other sessions that began with the identity end.
pub async fn unlink(
    auth: &AuthContext,
    id: &str,
    confirmation: Result<Confirmation>,
) -> Result<()> {
    let (id, confirmed) = (id.to_owned(), password_check::confirm(auth, confirmation).await);
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        credentials::check_may_change(tx.app(), tx, &me).await?;
        let user = users::find(tx, me.id).await?;
        let event = delete(tx, &user, &id, me.session()).await?;
        credentials::check_has_a_way_in(tx, &user).await.map(|()| Changed::new((), event))
    };
    auth.change_account(Action::IdentityUnlinked, operation).await
}

/// Unlinks an identity for a user who has lost control of it.
pub async fn unlink_for(
    auth: &AuthContext,
    user: &str,
    id: &str,
    confirmed: Result<()>,
) -> Result<()> {
    let (user, id) = (user.to_owned(), id.to_owned());
    let operation = async move |tx: &Tx, by: Privileged| {
        confirmed?;
        let user = users::get_another(tx, by, &user).await?;
        Ok(Changed::new((), delete(tx, &user, &id, None).await?))
    };
    auth.change_system(Action::IdentityUnlinked, operation).await
}

async fn delete(tx: &Tx, user: &User, id: &str, kept: Option<&SessionFacts>) -> Result<Event> {
    let mut all = of_user(tx, user.id).await?.into_iter();
    let identity = all.find(|identity| Some(identity.id) == parse_uuid(id));
    let identity = identity.ok_or_else(|| Error::not_found("identity"))?;
    tx.execute("DELETE FROM social_identities WHERE id = $1", params![identity.id]).await?;
    sessions::end_begun_with(tx, user.id, SignInMethod::Social, Some(identity.id), kept).await?;
    warn(tx, user, identity.provider_name(), identity.email.as_deref(), "unlinked").await?;
    Ok(unlinked(user.id, identity.id))
}

pub(super) async fn warn(
    tx: &Tx,
    user: &User,
    provider: &str,
    email: Option<&str>,
    done: &str,
) -> Result<()> {
    let named = email.map(|email| format!(" ({email})")).unwrap_or_default();
    let what = format!("An account at {provider}{named} was {done}.");
    emails::warn(tx, user, &format!("An account at {provider} was {done}"), &what).await
}

/// Finds an identity and its user, and locks the user.
pub(super) async fn lock(
    tx: &Tx,
    issuer: &str,
    profile: &Profile,
) -> Result<Option<(Uuid, UserId)>> {
    let select = "SELECT id, user_id FROM social_identities WHERE issuer = $1 AND subject = $2";
    let find = || {
        tx.first_with(select, params![issuer, profile.subject], |row| {
            Ok((row.get("id")?, row.get("user_id")?))
        })
    };
    let Some(seen) = find().await? else { return Ok(None) };
    tx.lock_user(seen.1).await?;
    // Whoever held the lock may have unlinked it.
    find().await?.filter(|found| *found == seen).map(Some).ok_or_else(flow::lapsed)
}

pub(super) async fn note_use(tx: &Tx, id: Uuid, profile: &Profile) -> Result<()> {
    let update = "UPDATE social_identities SET email = $2, last_used_at = $3 WHERE id = $1";
    tx.execute(update, params![id, profile.email.as_deref(), tx.now()]).await.map(drop)
}

pub(super) async fn has_one_at(conn: &Reader, user: UserId, issuer: &str) -> Result<bool> {
    Ok(of_user(conn, user).await?.iter().any(|identity| identity.issuer == issuer))
}

/// Gives an account that an import has just created an identity that it had elsewhere.
pub(crate) async fn import(tx: &Tx, user: UserId, issuer: &str, subject: &str) -> Result<Event> {
    insert(tx, user, issuer, subject, None).await.map(|(_, event)| event)
}

pub(super) async fn insert(
    tx: &Tx,
    user: UserId,
    issuer: &str,
    subject: &str,
    email: Option<&str>,
) -> Result<(Uuid, Event)> {
    let count = "SELECT COUNT(*) FROM social_identities WHERE user_id = $1";
    if tx.one::<u32>(count, params![user]).await? >= MAX_PER_USER {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-identities", most = MAX_PER_USER),
        ));
    }
    let insert = "INSERT INTO social_identities (id, user_id, issuer, subject, email, created_at)
        VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (issuer, subject) DO NOTHING";
    let id = tx.new_id();
    if tx.execute(insert, params![id, user, issuer, subject, email, tx.now()]).await? == 0 {
        return Err(Error::new(Code::AlreadyExists, message!("identity-taken")));
    }
    let event = Event::on_user(Action::IdentityLinked, user);
    Ok((id, event.with("identity_id", json!(id)).with("issuer", json!(issuer))))
}

/// Whether the user has an identity at a provider that is on.
pub(crate) async fn any_is_usable(conn: &Reader, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM social_identities i JOIN sign_in_providers p ON p.issuer = i.issuer
        WHERE i.user_id = $1 AND p.enabled LIMIT 1";
    conn.exists(select, params![user]).await
}

pub(crate) async fn delete_all(tx: &Tx, user: UserId) -> Result<Vec<Event>> {
    let delete = "DELETE FROM social_identities WHERE user_id = $1 RETURNING id";
    let ids: Vec<Uuid> = tx.execute_returning(delete, params![user]).await?;
    Ok(ids.into_iter().map(|id| unlinked(user, id)).collect())
}

fn unlinked(user: UserId, id: Uuid) -> Event {
    Event::on_user(Action::IdentityUnlinked, user).with("identity_id", json!(id))
}
