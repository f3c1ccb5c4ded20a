//! Sessions: starting them, issuing their access and refresh tokens, and ending them.

pub(super) mod api;
pub(crate) mod app_sessions;
mod store;

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, SpaceId, UserId, parse_uuid};
use orgward_core::session::SsoSession;
use orgward_core::sign_in::{Factors, SignInMethod};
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
    EXPIRING, count_of, end_all_through, end_begun_with, end_of_domain, is_signed_in_from,
    mark_passkey, mark_totp_and_end_others, unmark_passkey, unmark_totp,
};
use crate::access::{AnonymousContext, AuthContext, Changed, Privileged, SelfAccess, Tx};
use crate::app::App;
use crate::features::accounts::sign_up::Arrival;
use crate::features::sign_in::Admitted;
use crate::features::sso::setup_links;

pub(crate) const ACCESS_LIFETIME: Duration = Duration::minutes(15);
const IDLE_LIFETIME: Duration = Duration::days(30);
const LONGEST_LIFETIME: Duration = Duration::days(90);
/// The longest that a user stays signed in after their identity provider has removed them. SCIM can
/// end the session sooner.
const SSO_LIFETIME: Duration = Duration::days(1);
/// How long a spent refresh token keeps working, in case another tab holds the same token.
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
    /// Whether this is the session that made the request.
    pub current: bool,
    pub method: SignInMethod,
    pub passed_totp: bool,
    /// Whether the session has passed TOTP, or used a passkey that verified its user.
    pub two_factors: bool,
    #[serde(skip)]
    verified_passkey: bool,
    #[serde(skip)]
    credential_id: Option<Uuid>,
    /// The tenant whose identity provider signed the user in, if the session began with single
    /// sign-on.
    pub sso_tenant_id: Option<SpaceId>,
    /// The OpenID Connect client, if this is a session in an app.
    pub client_id: Option<Uuid>,
    /// For a session in an app, the Orgward session that it came from. Ending that one ends this
    /// one.
    pub parent_id: Option<SessionId>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
    pub created_at: Timestamp,
    pub refreshed_at: Timestamp,
    /// Each refresh extends the session, up to 90 days after sign-in, or one day after single
    /// sign-on.
    pub expires_at: Timestamp,
}

/// What a user whose email isn't verified must do to accept an invitation to that email.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum NextStep {
    /// Follow the link in the verification mail, or the link in the invitation.
    VerifyEmail,
    /// No mail server is configured, so get the invitation's link from whoever sent it.
    OpenInvitation,
}

#[derive(Serialize, ToSchema)]
pub struct Tokens {
    #[serde(serialize_with = "reveal")]
    access_token: Secret,
    /// Can be used once, at `/v1/auth/refresh`, to get new tokens.
    #[serde(serialize_with = "reveal")]
    refresh_token: Secret,
    #[schema(example = "Bearer")]
    token_type: &'static str,
    /// How many seconds the access token lasts.
    expires_in: i64,
    /// How the user can accept a pending invitation to their email. Only sign-up returns this
    /// field, and only if there is such an invitation.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_step: Option<NextStep>,
    /// `true` if this sign-in was the first proof of the account's address, and the account's other
    /// credentials were removed, because someone else may have set them. Otherwise it is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    credentials_dropped: Option<bool>,
    #[serde(skip)]
    pub arrival: Arrival,
    #[serde(skip)]
    claims: Claims,
    #[serde(skip)]
    lifetime: Duration,
}

impl Session {
    pub(crate) fn factors(&self) -> Factors {
        let Session { method, passed_totp, verified_passkey, .. } = *self;
        Factors { method, passed_totp, verified_passkey }
    }

    fn expiry_if_used_at(&self, now: Timestamp) -> Timestamp {
        now.plus(IDLE_LIFETIME).min(self.created_at.plus(self.longest_lifetime()))
    }

    fn longest_lifetime(&self) -> Duration {
        if self.sso_tenant_id.is_some() { SSO_LIFETIME } else { LONGEST_LIFETIME }
    }
}

impl Tokens {
    pub(crate) fn after(self, arrival: Arrival) -> Tokens {
        let credentials_dropped = arrival.credentials_dropped.then_some(true);
        Tokens { next_step: arrival.next_step, credentials_dropped, arrival, ..self }
    }

    pub(crate) fn sign_in(&self) -> (UserId, SessionId) {
        (self.claims.sub, self.claims.sid)
    }

    /// Converts the session into a cookie for the pages, and returns the cookie's lifetime too. The
    /// cookie is never refreshed.
    pub fn into_cookie(self, app: &App) -> Result<(Secret, Duration)> {
        let exp = self.claims.iat + self.lifetime.seconds();
        let claims = Claims { aud: Some(PAGES.to_owned()), exp, ..self.claims };
        let cookie = app.keyring.tokens.sign(TokenKind::Access, &claims, app.now())?;
        Ok((cookie, self.lifetime))
    }
}

/// Starts a session. If the user has too many, their oldest one ends.
pub(crate) async fn start(tx: &Tx, admitted: Admitted) -> Result<(Tokens, SessionId)> {
    let Admitted { user, factors, sso, credential, .. } = admitted;
    let (ip_address, user_agent) = tx.client_info();
    let session = Session {
        object: "session",
        id: SessionId(tx.new_id()),
        user_id: user,
        current: true,
        method: factors.method,
        passed_totp: factors.passed_totp,
        two_factors: factors.are_two(),
        verified_passkey: factors.verified_passkey,
        credential_id: credential,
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
    Ok((issue(tx, tx.app(), &session, refresh_token).await?, session.id))
}

/// Stores a new session, and returns its first refresh token.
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
        amr: session.factors().amr(),
    };
    let access_token = app.keyring.tokens.sign(TokenKind::Access, &claims, now)?;
    Ok(Tokens {
        access_token,
        refresh_token,
        token_type: "Bearer",
        expires_in: ACCESS_LIFETIME.seconds(),
        next_step: None,
        credentials_dropped: None,
        arrival: Arrival::default(),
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

/// Trades a refresh token for the next one. A token that is reused may have been stolen, so reuse
/// ends its session. A normal refresh changes nobody's rights, so it locks no audit chain and
/// writes no audit entry.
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
        // Apply the rate limit after the check for reuse. Otherwise a thief could exhaust the
        // limit, and the reuse would never be detected.
        within_rate?;
        store::extend(conn, id, now, session.expiry_if_used_at(now)).await?;
        Ok(Some((session, new_refresh_token(conn, &app, id, &family).await?)))
    });
    if let Some(renewed) = rotated.await? {
        return Ok(renewed);
    }
    let revoked = anonymous.change(async move |tx| {
        let event = end_one(tx, user, id, Action::SessionRevoked).await?;
        Ok(Changed::with_events(
            (),
            event.map(|event| event.with("reason", json!("refresh_token_reused"))),
        ))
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

/// Ends the caller's current session.
pub async fn sign_out(auth: &AuthContext) -> Result<()> {
    let operation = async move |tx: &Tx, me| sign_out_in_tx(tx, me).await;
    auth.change_account(Action::UserSignedOut, operation).await
}

/// [`sign_out`], as one step of a larger change.
pub(crate) async fn sign_out_in_tx(tx: &Tx, me: SelfAccess) -> Result<Changed<()>> {
    let session = me.session().ok_or_else(|| Error::forbidden(message!("sign-out-needs-token")))?;
    Ok(Changed::with_events((), end_one(tx, me.id, session.id, Action::UserSignedOut).await?))
}

/// Ends the caller's session because a new session replaces it. If both belong to the same user,
/// the old session's app sessions move to the new one.
pub async fn replace_session(auth: &AuthContext, tokens: &Tokens) -> Result<()> {
    let (user, new) = tokens.sign_in();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        if let Some(old) = me.session().filter(|_| me.id == user) {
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
        Ok(Changed::new((), event.ok_or_else(|| Error::not_found("session"))?))
    };
    auth.change_account(Action::SessionRevoked, operation).await
}

/// Signs the caller out everywhere.
pub async fn revoke_all(auth: &AuthContext) -> Result<()> {
    let operation = async |tx: &Tx, me: SelfAccess| {
        me.require_covers(None)?;
        let links = setup_links::end_made_by(tx, me.id, None).await?;
        let count = end_all(tx, me.id).await?;
        let event =
            Event::on_user(Action::SessionRevoked, me.id).with("sessions_ended", json!(count));
        Ok(Changed::with_events((), (count > 0 || links > 0).then_some(event)))
    };
    auth.change_account(Action::SessionRevoked, operation).await
}

/// Ends all of a user's sessions, and so their access tokens. Returns the number of sessions.
pub(crate) async fn end_all(tx: &Tx, user: UserId) -> Result<usize> {
    tx.lock_user(user).await?;
    store::delete_all(tx, user).await
}

async fn end_one(tx: &Tx, user: UserId, id: SessionId, action: Action) -> Result<Option<Event>> {
    tx.lock_user(user).await?;
    let event = Event::on_user(action, user).with("session_id", json!(id));
    let is_ended = store::delete(tx, user, id).await?;
    if is_ended && action == Action::SessionRevoked {
        setup_links::end_made_in(tx, user, id).await?;
    }
    Ok(is_ended.then_some(event))
}

/// Returns the new keys' ids.
pub async fn rotate_token_keys(auth: &AuthContext) -> Result<Vec<Uuid>> {
    let operation = async |tx: &Tx, _: Privileged| {
        let ids = tx.app().keyring.rotate_token_keys(tx, &tx.app().clock).await?;
        let events = ids.iter().map(|id| Event::new(Action::TokenKeyRotated, "token_key", *id));
        Ok(Changed::with_events(ids.clone(), events))
    };
    auth.change_system(Action::TokenKeyRotated, operation).await
}
