//! Authenticates a request: resolves the secret that it presents to a caller.

use std::net::IpAddr;
use std::sync::Arc;

use axum::http::HeaderValue;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::keys::{Use, Verdict};
use orgward_core::model::Builtin;
use orgward_core::time::Timestamp;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::{Admission, Claim};
use orgward_platform::{message, turns};
use uuid::Uuid;

use super::access_token::AccessToken;
use super::facts::{Credential, Facts, KeyFacts, KeySecret, UserFacts};
use super::setup_link::{self, SetupLinkFacts};
use super::{Precondition, UserCredential, UserPrincipal};
use crate::app::App;

const MAX_USER_AGENT_BYTES: usize = 512;
/// A gateway calls Orgward several times for each request that it serves, so its rate limit is this
/// many times higher.
const GATEWAY_RATE_FACTOR: u32 = 60;

/// The credentials in a request's headers.
pub struct Credentials<'a> {
    /// A system key, an API key or an access token.
    pub secret: &'a str,
    pub acting_user: Option<&'a str>,
}

/// Where a request comes from, and what it expects to find.
#[derive(Clone, Default)]
pub struct ClientInfo {
    pub address: Option<IpAddr>,
    pub user_agent: Option<HeaderValue>,
    pub precondition: Option<Arc<Precondition>>,
}

impl ClientInfo {
    pub(super) fn address_text(&self) -> Option<String> {
        self.address.map(|address| address.to_string())
    }

    pub(super) fn user_agent_text(&self) -> Option<String> {
        let bytes = self.user_agent.as_ref()?.as_bytes();
        Some(String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_USER_AGENT_BYTES)]).into_owned())
    }
}

/// The identity that a request is authorized as.
#[derive(Clone)]
pub enum Principal {
    /// The app's backend, or the command line.
    Backend,
    User(UserPrincipal),
    Key(PresentedKey),
}

/// An API key, with the hash of the secret that was presented: the current or the previous secret.
#[derive(Clone)]
pub struct PresentedKey {
    pub facts: Arc<KeyFacts>,
    pub hash: Digest,
}

impl PresentedKey {
    pub fn secret(&self) -> &KeySecret {
        let previous = self.facts.previous.as_ref().filter(|old| old.0.hash == self.hash);
        previous.map_or(&self.facts.current, |old| &old.0)
    }

    pub fn is_revoked(&self, now: Timestamp) -> bool {
        let in_grace = |(old, until): &(KeySecret, Option<Timestamp>)| {
            old.hash == self.hash && until.is_some_and(|until| now < until)
        };
        let live = self.facts.current.hash == self.hash
            || self.facts.previous.as_deref().is_some_and(in_grace);
        self.facts.revoked || !live
    }
}

#[derive(Clone)]
pub(super) enum PresentedCredential {
    /// The command line presents no credential.
    Nothing,
    Key(Arc<Credential>, Digest),
    Token(AccessToken),
    SetupLink(Digest),
}

/// An authenticated request. Proofs of permission are obtained from this context.
#[derive(Clone)]
pub struct AuthContext {
    pub(super) app: Arc<App>,
    pub(super) principal: Principal,
    pub(super) presented: PresentedCredential,
    pub(super) client_info: ClientInfo,
    /// When the request was authenticated. Reads are authorized as of this time.
    pub(super) now: Timestamp,
}

impl AuthContext {
    /// Syncs the cache first, so that it reflects every change acknowledged before the request.
    pub(crate) async fn authenticate(
        app: Arc<App>,
        Credentials { secret, acting_user }: Credentials<'_>,
        client_info: ClientInfo,
    ) -> Result<AuthContext> {
        app.cache.sync().await?;
        let (secret_hash, now) = (Digest::of(secret), app.now());
        let facts = Facts::Cached(&app.cache);
        if let Some(token) = AccessToken::read(&app, secret, secret_hash) {
            let principal = Principal::User(token.admit(&app, facts, now).await?);
            if token.is_for_an_app() {
                return Err(Error::forbidden(message!("token-of-app")));
            }
            if acting_user.is_some() {
                return Err(cannot_act());
            }
            turns::identify(|| principal.party());
            let presented = PresentedCredential::Token(token);
            let auth = AuthContext { app, principal, presented, client_info, now };
            auth.recheck_credential();
            return Ok(auth);
        }
        let credential = app.cache.credential_with(secret_hash).await?.ok_or_else(bad_key)?;
        let acting = match acting_user {
            Some(name) => Some(app.cache.user_named(name).await?),
            None => None,
        };
        let principal = admit(facts, &credential, secret_hash, acting, &client_info, now).await?;
        turns::identify(|| principal.party());
        app.key_usage.note(credential.id(), now);
        let presented = PresentedCredential::Key(credential, secret_hash);
        let auth = AuthContext { app, principal, presented, client_info, now };
        auth.recheck_credential();
        Ok(auth)
    }

    /// The context of the command line, which is trusted because it can open the database and read
    /// the master key.
    pub(crate) fn operator(app: Arc<App>) -> AuthContext {
        AuthContext {
            now: app.now(),
            app,
            principal: Principal::Backend,
            presented: PresentedCredential::Nothing,
            client_info: ClientInfo::default(),
        }
    }

    /// Authenticates the same caller again, under a write's lock.
    pub(super) async fn reauthenticate(
        &self,
        facts: Facts<'_>,
        now: Timestamp,
    ) -> Result<Principal> {
        let (credential, hash) = match &self.presented {
            PresentedCredential::Nothing => return Ok(self.principal.clone()),
            PresentedCredential::Token(token) => {
                return token.admit(&self.app, facts, now).await.map(Principal::User);
            }
            PresentedCredential::SetupLink(hash) => {
                let conn =
                    if let Facts::Locked { conn, .. } = facts { conn } else { self.readers() };
                return Box::pin(setup_link::admit(conn, facts, *hash, now))
                    .await
                    .map(Principal::User);
            }
            PresentedCredential::Key(credential, hash) => (credential, hash),
        };
        let credential = facts.credential(credential.id()).await?.ok_or_else(bad_key)?;
        let acting = match self.user() {
            Some(user) => Some(facts.user(user).await?),
            None => None,
        };
        admit(facts, &credential, *hash, acting, &self.client_info, now).await
    }

    /// Counts the request against the rate limit of its API key or session. System keys have no
    /// limit.
    pub async fn count_request(&self) -> Admission {
        let (on, factor) = match &self.principal {
            Principal::Key(key) if key.secret().scopes.contains(Builtin::GatewayRun.id()) => {
                (key.facts.id.0, GATEWAY_RATE_FACTOR)
            }
            Principal::Key(key) => (key.facts.id.0, 1),
            Principal::User(user) => match &user.credential {
                UserCredential::Session(session) => (session.id.0, 1),
                UserCredential::SetupLink(link) => (link.id, 1),
                UserCredential::SystemKey | UserCredential::NotCalling => {
                    return Admission::default();
                }
            },
            Principal::Backend => return Admission::default(),
        };
        let per_minute = Some(self.app.settings.api_rate_limit.saturating_mul(factor))
            .filter(|limit| *limit > 0);
        self.app
            .rate_limiter
            .admit(&[Claim { on, per_minute, at_once: None }], None, self.app.now())
            .await
    }

    /// Makes the request's edits conditional, unless they are already.
    pub fn expecting(mut self, precondition: Precondition) -> AuthContext {
        self.client_info.precondition.get_or_insert_with(|| Arc::new(precondition));
        self
    }

    /// Whether the backend is acting for a user.
    pub fn is_acting(&self) -> bool {
        matches!(
            &self.principal,
            Principal::User(UserPrincipal { credential: UserCredential::SystemKey, .. })
        )
    }

    /// The time of the request.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    pub fn app(&self) -> &App {
        &self.app
    }

    pub(crate) fn facts(&self) -> Facts<'_> {
        Facts::Cached(&self.app.cache)
    }

    pub(crate) fn readers(&self) -> &Reader {
        self.app.db.readers()
    }

    pub(crate) async fn user_named(&self, name: &str) -> Result<Option<Arc<UserFacts>>> {
        self.app.cache.user_named(name).await
    }

    /// Looks up a user by name. If the name is the caller's own, the result keeps the caller's
    /// session and its restrictions.
    pub(crate) async fn principal_named(&self, name: &str) -> Result<Option<UserPrincipal>> {
        match &self.principal {
            Principal::User(caller) if caller.has_name(name) => Ok(Some(caller.clone())),
            _ => Ok(self.user_named(name).await?.map(UserPrincipal::not_calling)),
        }
    }

    pub fn address(&self) -> Option<IpAddr> {
        self.client_info.address
    }

    /// Resolves a name in a list's filter to an id: a user's id, or the name itself if it is the
    /// UUID of a key or of a deleted user. An unknown name matches nothing, just like a
    /// non-member's name.
    pub(crate) async fn id_for_filter(&self, name: &str) -> Result<Uuid> {
        let user = self.user_named(name).await?.map(|user| user.id.0);
        Ok(user.or(parse_uuid(name)).unwrap_or_default())
    }

    /// The set-up link that the request came through, if it did.
    pub fn setup_link(&self) -> Option<&Arc<SetupLinkFacts>> {
        if let Principal::User(user) = &self.principal { user.setup_link() } else { None }
    }

    pub fn principal(&self) -> &Principal {
        &self.principal
    }

    /// The calling user, or the user whom the backend acts for.
    pub fn user(&self) -> Option<UserId> {
        if let Principal::User(user) = &self.principal { Some(user.id) } else { None }
    }

    /// The only tenant that accepts the caller's session, if the session is limited to one tenant.
    pub fn confined_to(&self) -> Option<SpaceId> {
        if let Principal::User(user) = &self.principal { user.confined_to() } else { None }
    }

    /// Whether `name` is the calling user's UUID, external id or email.
    pub fn is_user(&self, name: &str) -> bool {
        matches!(&self.principal, Principal::User(user) if user.has_name(name))
    }
}

/// `acting` is `Some(None)` if the request names a user who doesn't exist.
async fn admit(
    facts: Facts<'_>,
    credential: &Credential,
    hash: Digest,
    acting: Option<Option<Arc<UserFacts>>>,
    client_info: &ClientInfo,
    now: Timestamp,
) -> Result<Principal> {
    let unauthorized = |detail| Err(Error::new(Code::Unauthorized, detail));
    match (credential, acting) {
        (Credential::System(key), _) if key.revoked => Err(bad_key()),
        (Credential::System(_), None) => Ok(Principal::Backend),
        (Credential::System(_), Some(None)) => unauthorized(message!("acting-user-unknown")),
        (Credential::System(_), Some(Some(user))) if user.suspended => {
            unauthorized(message!("acting-user-suspended"))
        }
        (Credential::System(_), Some(Some(facts))) => {
            Ok(Principal::User(UserPrincipal { facts, credential: UserCredential::SystemKey }))
        }
        (Credential::Space(key), acting) => {
            let key = PresentedKey { facts: key.clone(), hash };
            admit_key(facts, &key, client_info, now).await?;
            match acting {
                Some(_) => Err(cannot_act()),
                None => Ok(Principal::Key(key)),
            }
        }
    }
}

async fn admit_key(
    facts: Facts<'_>,
    key: &PresentedKey,
    client_info: &ClientInfo,
    now: Timestamp,
) -> Result<()> {
    let space = facts.resolve_space(key.facts.space).await?.ok_or_else(bad_key)?;
    let verdict = key.facts.restrictions.verdict(Use {
        now,
        revoked: key.is_revoked(now),
        in_scope: true,
        endpoint: None,
        address: client_info.address,
        space_suspended: space.is_suspended(),
    });
    let restricted = |detail| Err(Error::new(Code::KeyRestricted, detail));
    match verdict {
        Verdict::Valid => {
            turns::in_tenant(space.tenant());
            Ok(())
        }
        Verdict::Expired => Err(Error::new(Code::Unauthorized, message!("key-expired"))),
        Verdict::Endpoint => restricted(message!("key-locked-to-app")),
        Verdict::Ip => restricted(message!("key-ip-refused")),
        Verdict::Suspended => Err(suspended_space()),
        _ => Err(bad_key()),
    }
}

fn cannot_act() -> Error {
    Error::forbidden(message!("acting-needs-system-key"))
}

fn bad_key() -> Error {
    Error::new(Code::Unauthorized, message!("credential-unknown"))
}

pub(super) fn suspended_space() -> Error {
    Error::new(Code::SpaceSuspended, message!("key-space-suspended"))
}
