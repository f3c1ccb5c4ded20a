//! The trip to a provider and back. The browser carries its state, sealed, and an answer is taken
//! only together with the request that it answers.

use orgward_core::ids::SessionId;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Timestamp;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::keyring::context;
use orgward_platform::limits::network_of;
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::secret::random;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use super::providers::{Client, SignInProvider, SignInProviderKind};
use super::{github, store};
use crate::access::{AnonymousContext, AuthContext};
use crate::app::App;
use crate::features::accounts::credentials;
use crate::features::accounts::password_check::{self, Confirmation};
use crate::features::sealed::{Authentic, Payload};
use crate::features::sign_in;
use crate::features::sso::flow::{Callback, Freshness, TIMEOUT};
use crate::features::sso::oidc::{self, CodeFlow};
use crate::features::sso::web::{Web, quoted};

const MAX_NEXT_BYTES: usize = 1500;

#[derive(Serialize, Deserialize)]
pub struct Request {
    id: Uuid,
    provider: Uuid,
    nonce: String,
    verifier: String,
    pub next: String,
    /// The session that asked to link an identity. `None` for a sign-in.
    linking_for: Option<SessionId>,
    made_at: Timestamp,
}

/// What a provider has said of the person in this browser.
#[derive(Clone, Serialize, Deserialize)]
pub struct Assertion {
    pub(super) id: Uuid,
    pub(super) provider: Uuid,
    pub provider_name: Name,
    pub profile: Profile,
    pub next: String,
    pub linking_for: Option<SessionId>,
    made_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Profile {
    pub(super) subject: String,
    pub email: Option<Email>,
    pub(super) trust: AddressTrust,
    pub(super) name: Option<Name>,
}

/// What a provider's word for an address is worth.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum AddressTrust {
    /// The person, or their directory's admin, may have typed it.
    Unverified,
    /// It was theirs at some time. It may have passed to someone else since.
    VerifiedOnce,
    /// The provider runs the mailbox, so it is theirs now.
    RunsMailbox,
}

impl Payload for Request {
    const CONTEXT: &str = context::SOCIAL_REQUEST;

    fn expires_at(&self) -> Timestamp {
        self.made_at.plus(TIMEOUT)
    }
}

impl Payload for Assertion {
    const CONTEXT: &str = context::SOCIAL_ASSERTION;

    fn expires_at(&self) -> Timestamp {
        self.made_at.plus(TIMEOUT)
    }
}

impl Request {
    fn code_flow<'a>(&'a self, provider: &'a SignInProvider) -> CodeFlow<'a> {
        CodeFlow {
            redirect_uri: &provider.redirect_uri,
            state: self.id,
            nonce: &self.nonce,
            verifier: &self.verifier,
            groups_claim: None,
        }
    }
}

pub fn lapsed() -> Error {
    Error::new(Code::SocialSignInFailed, message!("social-lapsed"))
}

pub(super) async fn enabled(app: &App, conn: &Reader, name: &str) -> Result<SignInProvider> {
    sign_in::require_offered(&app.model, SignInMethod::Social)?;
    let found = Some(store::find(app, conn, name).await?).filter(|provider| provider.enabled);
    found.ok_or_else(|| Error::not_found("sign-in provider"))
}

/// Returns what the browser must keep, and where it must go.
pub async fn start(
    app: &App,
    provider: &str,
    next: &str,
    freshness: Freshness,
) -> Result<(Authentic<Request>, String)> {
    begin(app, provider, next, freshness, None).await
}

/// Starts linking an identity to the caller's account.
pub async fn start_linking(
    auth: &AuthContext,
    provider: &str,
    next: &str,
    confirmation: Result<Confirmation>,
) -> Result<(Authentic<Request>, String)> {
    password_check::confirm(auth, confirmation).await?;
    credentials::may_change(auth).await?;
    let session = auth.self_access()?.session().map(|session| session.id).ok_or_else(lapsed)?;
    // The person must get to choose which of their accounts there is linked.
    let freshness = Freshness { must_sign_in_again: true, max_age: None };
    begin(auth.app(), provider, next, freshness, Some(session)).await
}

async fn begin(
    app: &App,
    provider: &str,
    next: &str,
    freshness: Freshness,
    linking_for: Option<SessionId>,
) -> Result<(Authentic<Request>, String)> {
    let provider = enabled(app, app.db.readers(), provider).await?;
    let request = Request {
        id: Uuid::from_bytes(random()?),
        provider: provider.id,
        nonce: hex::encode(random::<16>()?),
        verifier: hex::encode(random::<32>()?),
        next: if next.len() <= MAX_NEXT_BYTES { next.to_owned() } else { String::new() },
        linking_for,
        made_at: app.now(),
    };
    // Google and GitHub document no `prompt=login`. The nearest is to have the person choose.
    let can_only_ask =
        matches!(provider.kind, SignInProviderKind::Google | SignInProviderKind::Github);
    let asks = can_only_ask && freshness.must_sign_in_again;
    let freshness =
        Freshness { must_sign_in_again: freshness.must_sign_in_again && !asks, ..freshness };
    let mut url = match &provider.client {
        Client::OpenId(client) => {
            client.authorization_url(&request.code_flow(&provider), None, freshness)?
        }
        Client::Github { .. } => {
            github::authorization_url(&provider, &request.code_flow(&provider))?
        }
    };
    url.query_pairs_mut().extend_pairs(asks.then_some(("prompt", "select_account")));
    Ok((Authentic(request), url.into()))
}

/// Reads the provider's answer. The cause of a failure goes to the system's audit log, and the
/// person is told only what to do next.
pub async fn read(
    anonymous: &AnonymousContext,
    provider: &str,
    request: Option<Authentic<Request>>,
    callback: Callback<'_>,
) -> Result<Authentic<Assertion>> {
    let (app, client) = (anonymous.app(), network_of(anonymous.client_info.address));
    let provider = enabled(app, app.db.readers(), provider).await?;
    let is_answered = |request: &Authentic<Request>| {
        request.provider == provider.id && request.id.to_string() == callback.state
    };
    let Authentic(request) = request.filter(is_answered).ok_or_else(lapsed)?;
    app.throttle.check(sign_in::FAILURES_PER_CLIENT, client, app.now()).await?;
    let failure = |message| Error::new(Code::SocialSignInFailed, message);
    let profile = match callback.error {
        Some("access_denied") => {
            return Err(failure(message!("social-cancelled", name = &*provider.name)));
        }
        Some(error) => Err(message!("social-refused", error = quoted(error))),
        None => profile(app, &provider, &request.code_flow(&provider), callback.code).await,
    };
    let profile = match profile {
        Ok(profile) => profile,
        Err(cause) => {
            let cause = failure(cause);
            _ = sign_in::attempt::<()>(anonymous, SignInMethod::Social, async move |_| Err(cause))
                .await;
            return Err(failure(message!("social-failed", name = &*provider.name)));
        }
    };
    let Request { id, next, linking_for, made_at, .. } = request;
    Ok(Authentic(Assertion {
        id,
        provider: provider.id,
        provider_name: provider.name,
        profile,
        next,
        linking_for,
        made_at,
    }))
}

async fn profile(
    app: &App,
    provider: &SignInProvider,
    flow: &CodeFlow<'_>,
    code: &str,
) -> Result<Profile, Message> {
    let web = Web::of(app);
    let Client::OpenId(client) = &provider.client else {
        return github::profile(&web, provider, flow, code).await;
    };
    let claims = client.claims(&web, flow, code, app.now()).await?;
    let text = |name| claims.get(name).and_then(Value::as_str);
    let email = oidc::address(&claims).and_then(|email| Email::try_from(email.to_owned()).ok());
    let is_verified =
        text("email").is_some() && claims.get("email_verified").is_some_and(oidc::is_true);
    let is_at_google =
        text("hd").is_some() || email.as_ref().is_some_and(|email| email.domain() == "gmail.com");
    let trust = match provider.kind {
        // Any directory's admin can give a user any address.
        SignInProviderKind::Microsoft => AddressTrust::Unverified,
        _ if !is_verified => AddressTrust::Unverified,
        SignInProviderKind::Google if is_at_google => AddressTrust::RunsMailbox,
        _ => AddressTrust::VerifiedOnce,
    };
    let subject = oidc::subject(&claims).filter(|subject| subject.len() <= 255);
    let subject = subject.ok_or_else(|| message!("id-token-claim-unreadable", claim = "sub"))?;
    // Each of Microsoft's directories is an issuer of its own.
    let directory = text("tid").filter(|_| provider.kind == SignInProviderKind::Microsoft);
    let subject =
        directory.map_or_else(|| subject.clone(), |directory| format!("{directory}/{subject}"));
    Ok(Profile {
        subject,
        email,
        trust,
        name: oidc::name(&claims).and_then(|name| name.try_into().ok()),
    })
}
