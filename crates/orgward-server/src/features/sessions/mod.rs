//! Sign-ins: their access and refresh tokens, and their end.

pub(super) mod api;
pub(crate) mod app_sessions;
mod store;

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, SpaceId, UserId, parse_uuid};
use orgward_core::session::SsoSession;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, Writer};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::{Secret, random, reveal};
use orgward_platform::tokens::{Claims, PAGES, TokenKind};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::store::{
    EXPIRING, end_all_through, end_of_domain, is_signed_in_from, keep_only_as_passed, unmark_totp,
};
use crate::access::{AnonymousContext, AuthContext, Changed, Privileged, SelfAccess, Tx};
use crate::app::App;

pub(crate) const ACCESS_LIFETIME: Duration = Duration::minutes(15);
const IDLE_LIFETIME: Duration = Duration::days(30);
const LONGEST_LIFETIME: Duration = Duration::days(90);
/// So long, someone whom their provider has dropped stays signed in, unless SCIM says so sooner.
const SSO_LIFETIME: Duration = Duration::days(1);
/// How long a spent refresh token still works, for another tab that held it too.
const GRACE: Duration = Duration::from_seconds(10);
const MAX_PER_USER: u32 = 100;
const REFRESHES: Limit =
    Limit { message_key: "too-many-refreshes", most: 120, window: Duration::minutes(1) };

#[derive(Serialize, ToSchema)]
pub struct Session {
    #[schema(example = "session")]
    object: &'static str,
    pub id: SessionId,
    pub user_id: UserId,
    /// Whether this request came by it.
    pub current: bool,
    pub passed_totp: bool,
    /// The tenant whose identity provider it came through.
    pub sso_tenant_id: Option<SpaceId>,
    /// The OpenID Connect client, if this is a sign-in to an app.
    pub client_id: Option<Uuid>,
    /// Of a sign-in to an app: the one to Orgward that it ends with.
    pub parent_id: Option<SessionId>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
    pub created_at: Timestamp,
    pub refreshed_at: Timestamp,
    /// Each refresh moves it, up to 90 days from the sign-in.
    pub expires_at: Timestamp,
}

/// How someone who has not proved their address gets at an invitation to it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum NextStep {
    /// Follow the verification link that was mailed, or the invitation's own.
    VerifyEmail,
    /// There is no mail server: get the invitation's link from whoever sent it.
    OpenInvitation,
}

#[derive(Serialize, ToSchema)]
pub struct Tokens {
    #[serde(serialize_with = "reveal")]
    access_token: Secret,
    /// Works once, at `/v1/auth/refresh`.
    #[serde(serialize_with = "reveal")]
    refresh_token: Secret,
    #[schema(example = "Bearer")]
    token_type: &'static str,
    /// How many seconds the access token lasts.
    expires_in: i64,
    /// Only from signing up, if an invitation waits for the address: what lets the user take it up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_step: Option<NextStep>,
    #[serde(skip)]
    claims: Claims,
    #[serde(skip)]
    lifetime: Duration,
}

impl Session {
    /// How they signed in, in the words of RFC 8176, or `fed` for an identity provider.
    pub(crate) fn methods(&self) -> Vec<&'static str> {
        let first = if self.sso_tenant_id.is_some() { "fed" } else { "pwd" };
        [first].into_iter().chain(self.passed_totp.then_some("otp")).collect()
    }

    fn expiry_if_used_at(&self, now: Timestamp) -> Timestamp {
        now.plus(IDLE_LIFETIME).min(self.created_at.plus(self.longest_lifetime()))
    }

    fn longest_lifetime(&self) -> Duration {
        if self.sso_tenant_id.is_some() { SSO_LIFETIME } else { LONGEST_LIFETIME }
    }
}

impl Tokens {
    pub(crate) fn sign_in(&self) -> (UserId, SessionId) {
        (self.claims.sub, self.claims.sid)
    }

    /// The same sign-in as a cookie of the pages, and how long that lasts. Nothing refreshes it.
    pub fn into_cookie(self, app: &App) -> Result<(Secret, Duration)> {
        let exp = self.claims.iat + self.lifetime.seconds();
        let claims = Claims { aud: Some(PAGES.to_owned()), exp, ..self.claims };
        let cookie = app.keyring.tokens.sign(TokenKind::Access, &claims, app.now())?;
        Ok((cookie, self.lifetime))
    }
}

/// Signs in a user who has proved who they are. Past the limit their oldest sign-in ends.
pub(crate) async fn start(tx: &Tx, user: UserId, passed_totp: bool) -> Result<Changed<Tokens>> {
    begin(tx, user, passed_totp, None).await
}

/// Signs in a user for whom a tenant's identity provider has spoken.
pub(crate) async fn start_through(
    tx: &Tx,
    user: UserId,
    sso: SsoSession,
) -> Result<Changed<Tokens>> {
    begin(tx, user, false, Some(sso)).await
}

async fn begin(
    tx: &Tx,
    user: UserId,
    passed_totp: bool,
    sso: Option<SsoSession>,
) -> Result<Changed<Tokens>> {
    let (ip_address, user_agent) = tx.client_info();
    let session = Session {
        object: "session",
        id: SessionId(tx.new_id()),
        user_id: user,
        current: true,
        passed_totp,
        sso_tenant_id: sso.as_ref().map(|sso| sso.tenant),
        client_id: None,
        parent_id: None,
        ip_address,
        user_agent,
        created_at: tx.now(),
        refreshed_at: tx.now(),
        expires_at: tx.now().plus(if sso.is_some() { SSO_LIFETIME } else { IDLE_LIFETIME }),
    };
    let refresh_token = open(tx, &session, sso).await?;
    let tokens = issue(tx, tx.app(), &session, refresh_token).await?;
    let event = Event::on_user(Action::UserSignedIn, user).with("session_id", json!(session.id));
    Ok(Changed::new(
        tokens,
        match session.sso_tenant_id {
            Some(tenant) => event.with("sso_tenant_id", json!(tenant)),
            None => event.with("totp", json!(passed_totp)),
        },
    ))
}

/// Stores a new sign-in, and returns its first refresh token.
async fn open(tx: &Tx, session: &Session, sso: Option<SsoSession>) -> Result<Secret> {
    let family = format!("owrt_{}", hex::encode(random::<16>()?));
    tx.lock_user(session.user_id).await?;
    store::make_room(tx, session, MAX_PER_USER - 1).await?;
    store::insert(tx, session, Digest::of(&family), sso).await?;
    new_refresh_token(tx, tx.app(), session.id, &family).await
}

async fn new_refresh_token(
    conn: &Writer,
    app: &App,
    session: SessionId,
    family: &str,
) -> Result<Secret> {
    let token = Secret::generate(family)?;
    store::add_refresh_token(conn, session, app.clock.new_id(), token.hash()).await.map(|()| token)
}

async fn issue(
    conn: &Reader,
    app: &App,
    session: &Session,
    refresh_token: Secret,
) -> Result<Tokens> {
    let (now, address) = (app.now(), store::address_of(conn, session.user_id).await?);
    let (email, email_verified) = address.ok_or_else(ended)?;
    let claims = Claims {
        aud: None,
        iss: app.settings.public_url.clone(),
        sub: session.user_id,
        sid: session.id,
        iat: now.seconds(),
        exp: now.plus(ACCESS_LIFETIME).seconds(),
        email,
        email_verified,
        amr: session.methods(),
    };
    let access_token = app.keyring.tokens.sign(TokenKind::Access, &claims, now)?;
    Ok(Tokens {
        access_token,
        refresh_token,
        token_type: "Bearer",
        expires_in: ACCESS_LIFETIME.seconds(),
        next_step: None,
        claims,
        lifetime: session.longest_lifetime().min(IDLE_LIFETIME),
    })
}

fn ended() -> Error {
    Error::new(Code::Unauthorized, message!("refresh-token-unknown"))
}

fn family_of(refresh_token: &Secret) -> &str {
    refresh_token.expose().rsplit_once('_').unwrap_or_default().0
}

/// Trades a refresh token for new tokens.
pub async fn refresh(anonymous: &AnonymousContext, token: Secret) -> Result<Tokens> {
    let (session, token) = renew(anonymous, token, None).await?;
    issue(anonymous.app().db.readers(), anonymous.app(), &session, token).await
}

/// Trades a refresh token for the next. One that was spent before may have been stolen, so it ends
/// its sign-in. A refresh changes nobody's rights, and so takes no chain's lock and is no entry.
pub(crate) async fn renew(
    anonymous: &AnonymousContext,
    token: Secret,
    client: Option<Uuid>,
) -> Result<(Session, Secret)> {
    let (app, hash, family) = (anonymous.shared_app(), token.hash(), family_of(&token).to_owned());
    let (id, user) =
        store::of_family(app.db.readers(), Digest::of(&family), client).await?.ok_or_else(ended)?;
    let within_rate = app.throttle.take(REFRESHES, id, app.now()).await;
    let rotated = anonymous.app().db.transact(async move |conn| {
        let session = store::lock(conn, id).await?;
        let now = app.now();
        let session = session.filter(|session| now < session.expires_at).ok_or_else(ended)?;
        if !store::spend(conn, id, hash, now, now.minus(GRACE)).await? {
            return Ok(None);
        }
        // Only now, or a thief could use up the rate, and the reuse would never be seen.
        within_rate?;
        store::extend(conn, id, now, session.expiry_if_used_at(now)).await?;
        Ok(Some((session, new_refresh_token(conn, &app, id, &family).await?)))
    });
    if let Some(renewed) = rotated.await? {
        return Ok(renewed);
    }
    let revoked = anonymous.change(async move |tx| {
        let event = end_one(tx, user, id, Action::SessionRevoked).await?;
        Ok(Changed::nothing(())
            .and(event.map(|event| event.with("reason", json!("refresh_token_reused")))))
    });
    revoked.await?;
    Err(Error::new(Code::Unauthorized, message!("refresh-token-reused")))
}

pub async fn list(auth: &AuthContext, me: SelfAccess, paging: &Paging) -> Result<List<Session>> {
    let sessions =
        store::list(auth.readers(), me.id, me.confined_to(), auth.app().now(), paging).await?;
    let current = me.session().map(|session| session.id);
    Ok(sessions.map(|session| Session { current: Some(session.id) == current, ..session }))
}

/// Ends the sign-in that the caller came by.
pub async fn sign_out(auth: &AuthContext) -> Result<()> {
    let operation = async move |tx: &Tx, me| sign_out_in_tx(tx, me).await;
    auth.change_account(Action::UserSignedOut, operation).await
}

/// [`sign_out`], as one step of a larger change.
pub(crate) async fn sign_out_in_tx(tx: &Tx, me: SelfAccess) -> Result<Changed<()>> {
    let session = me.session().ok_or_else(|| Error::forbidden(message!("sign-out-needs-token")))?;
    Ok(Changed::nothing(()).and(end_one(tx, me.id, session.id, Action::UserSignedOut).await?))
}

/// The same, for one that a new sign-in replaces. If that is the same user's, their apps go on under it.
pub async fn replace_session(auth: &AuthContext, tokens: &Tokens) -> Result<()> {
    let (user, new) = tokens.sign_in();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        if let Some(old) = me.session().filter(|_| me.id == user) {
            tx.lock_user(user).await?;
            store::move_apps(tx, user, old.id, new).await?;
        }
        sign_out_in_tx(tx, me).await
    };
    auth.change_account(Action::UserSignedOut, operation).await
}

pub async fn revoke(auth: &AuthContext, id: &str) -> Result<()> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        me.require_covers(None)?;
        let id = SessionId(parse_uuid(&id).unwrap_or_default());
        let event = end_one(tx, me.id, id, Action::SessionRevoked).await?;
        Ok(Changed::new((), event.ok_or_else(|| Error::not_found("sign-in"))?))
    };
    auth.change_account(Action::SessionRevoked, operation).await
}

/// Signs the caller out everywhere.
pub async fn revoke_all(auth: &AuthContext) -> Result<()> {
    let operation = async |tx: &Tx, me: SelfAccess| {
        me.require_covers(None)?;
        let count = end_all(tx, me.id).await?;
        let event =
            Event::on_user(Action::SessionRevoked, me.id).with("sessions_ended", json!(count));
        Ok(Changed::nothing(()).and((count > 0).then_some(event)))
    };
    auth.change_account(Action::SessionRevoked, operation).await
}

/// Ends every sign-in of a user, and with them their access tokens. Returns how many.
pub(crate) async fn end_all(tx: &Tx, user: UserId) -> Result<usize> {
    tx.lock_user(user).await?;
    store::delete_all(tx, user).await
}

async fn end_one(tx: &Tx, user: UserId, id: SessionId, action: Action) -> Result<Option<Event>> {
    let event = Event::on_user(action, user).with("session_id", json!(id));
    Ok(store::delete(tx, user, id).await?.then_some(event))
}

/// Returns the new keys' ids.
pub async fn rotate_token_keys(auth: &AuthContext) -> Result<Vec<Uuid>> {
    let operation = async |tx: &Tx, _: Privileged| {
        let ids = tx.app().keyring.rotate_token_keys(tx, &tx.app().clock).await?;
        let events = ids.iter().map(|id| Event::new(Action::TokenKeyRotated, "token_key", *id));
        Ok(Changed::nothing(ids.clone()).and(events))
    };
    auth.change_system(Action::TokenKeyRotated, operation).await
}
