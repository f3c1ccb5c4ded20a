//! Signing in through an identity provider, from our request to the provider's response.
//!
//! The server keeps no state in between: the browser carries the request in an encrypted cookie. A
//! response is accepted only together with the request that it answers, and only once.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::keyring::context;
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::secret::random;
use orgward_platform::turns;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::admission::{AssertedUser, sign_in_asserted};
use super::confirmation::Pending;
use super::identities::ProviderId;
use super::oidc::CodeFlow;
use super::replacement::Replacement;
use super::test_sign_in::{self, TestReport, mark_change_tested};
use super::web::{Web, quoted};
use super::{
    Connection, Manager, Provider, SsoAddresses, domains, groups, no_connection, refresh, saml,
    store,
};
use crate::access::{AnonymousContext, AuthContext, Changed, RefusalCap, Tx};
use crate::app::App;
use crate::features::sealed::{self, Authentic, Payload};
use crate::features::sessions::Tokens;

/// How long a user may take to sign in at their provider.
pub const TIMEOUT: Duration = Duration::minutes(30);
const RESPONSES: Limit =
    Limit { message_key: "too-many-sso-sign-ins", most: 1200, window: Duration::minutes(1) };
/// The attributes are passed on in a URL, so they must be small.
const MAX_ATTRIBUTE_BYTES: usize = 1200;

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub(super) id: Uuid,
    pub tenant: SpaceId,
    trust: Uuid,
    pub next: String,
    /// The user who is testing the connection, if this is a test. A test signs nobody in.
    pub tester: Option<UserId>,
    /// The digest of the set-up link through which they test it.
    #[serde(default)]
    pub setup_link: Option<Digest>,
    /// For a test of pending settings, their fingerprint.
    pub(super) pending: Option<Digest>,
    /// Whether this request replaces a sign-in that the provider initiated.
    pub is_restart: bool,
    pub(super) nonce: String,
    pub(super) verifier: String,
    pub made_at: Timestamp,
}

impl Request {
    fn code_flow<'a>(&'a self, ours: &'a SsoAddresses, connection: &'a Connection) -> CodeFlow<'a> {
        CodeFlow {
            redirect_uri: &ours.redirect_uri,
            state: self.id,
            nonce: &self.nonce,
            verifier: &self.verifier,
            groups_claim: connection.groups_attribute.as_deref(),
        }
    }
}

impl Payload for Request {
    const CONTEXT: &str = context::SSO_REQUEST;

    fn expires_at(&self) -> Timestamp {
        self.made_at.plus(TIMEOUT)
    }
}

/// What a provider asserts about a user.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Identity {
    pub id: Option<ProviderId>,
    pub email: Option<String>,
    pub name: Option<String>,
    /// The first few attributes that the provider sent, for the report of a test.
    pub attributes: Vec<(String, String)>,
    /// Every value of every attribute, which is too much to pass on.
    #[serde(skip)]
    pub(super) all_values: Vec<(String, String)>,
}

impl Identity {
    pub(super) fn new(
        id: Option<ProviderId>,
        email: Option<&str>,
        name: Option<String>,
        attributes: impl IntoIterator<Item = (String, String)>,
    ) -> Identity {
        let (cut, mut bytes) = (|text: &str, most| text.chars().take(most).collect::<String>(), 0);
        let attributes = attributes
            .into_iter()
            .map(|(name, value)| (cut(&name, 100), cut(&value, 80)))
            .take_while(|(name, value)| {
                bytes += name.len() + value.len() + 8;
                bytes <= MAX_ATTRIBUTE_BYTES
            });
        Identity {
            id,
            email: email.map(|email| cut(email, 300)),
            name: name.map(|name| cut(&name, 200)),
            attributes: attributes.collect(),
            all_values: Vec::new(),
        }
    }
}

/// A provider's response, after it has been checked. If a check failed, `said` holds the cause as
/// the audit log records it, without personal data.
#[derive(Serialize, Deserialize)]
pub struct ProviderResponse {
    tenant: SpaceId,
    /// The id of the request that this response answers.
    request: Option<Uuid>,
    said: Result<(Identity, CheckedWith), String>,
    read_at: Timestamp,
}

/// The settings with which a response passed its checks.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum CheckedWith {
    /// The connection's provider, which had this fingerprint.
    Current(Digest),
    PreviousSecret,
    /// The pending settings, which had this fingerprint. They may only be tested.
    Pending(Digest),
}

impl CheckedWith {
    /// Whether these are the settings that the request was made with. A SAML response chooses them
    /// itself, before its signature is checked.
    fn fits(self, request: &Request, connection: &Connection) -> bool {
        let pending = if let CheckedWith::Pending(settings) = self { Some(settings) } else { None };
        let are_saved = |settings| {
            connection.pending_provider().is_some_and(|saved| saved.fingerprint() == settings)
        };
        pending == request.pending && pending.is_none_or(are_saved)
    }
}

impl Payload for ProviderResponse {
    const CONTEXT: &str = context::SSO_ANSWER;

    fn expires_at(&self) -> Timestamp {
        self.read_at.plus(Duration::minutes(2))
    }
}

impl ProviderResponse {
    /// Whether the response is unsolicited. An attacker could have planted such a response in this
    /// browser.
    pub fn is_unsolicited(&self) -> bool {
        self.said.is_ok() && self.request.is_none()
    }
}

/// How the browser gets to the provider.
pub enum AuthnRequest {
    Redirect(String),
    Post { url: String, request: String },
}

pub enum Outcome {
    SignedIn(Tokens),
    Unconfirmed(Authentic<Pending>),
    HasUnusedTenant(Authentic<Replacement>),
    Tested(Authentic<TestReport>),
}

/// How recently the user must have proved who they are to their provider. An app can demand this.
#[derive(Clone, Copy)]
pub struct Freshness {
    pub must_sign_in_again: bool,
    /// In seconds.
    pub max_age: Option<u32>,
}

pub struct Tester<'a> {
    pub auth: &'a AuthContext,
    pub by: Manager,
}

pub struct Start<'a> {
    pub next: &'a str,
    /// The email that the user typed, which an OpenID provider gets as `login_hint`.
    pub hint: Option<&'a str>,
    pub freshness: Freshness,
    pub tester: Option<Tester<'a>>,
    pub is_restart: bool,
}

async fn connection_of(app: &App, tenant: SpaceId) -> Result<Connection> {
    store::get(app.db.readers(), app, tenant).await?.ok_or_else(no_connection)
}

pub async fn start(
    app: &App,
    tenant: SpaceId,
    Start { next, hint, freshness, tester, is_restart }: Start<'_>,
) -> Result<(Authentic<Request>, AuthnRequest)> {
    let connection = connection_of(app, tenant).await?;
    let auth = tester.filter(|tester| tester.by.space().id == tenant).map(|tester| tester.auth);
    let (tester, setup_link) = (
        auth.and_then(AuthContext::user),
        auth.and_then(AuthContext::setup_link).map(|link| link.hash),
    );
    let pending = connection.pending_provider().filter(|_| tester.is_some());
    let request = Request {
        id: Uuid::from_bytes(random()?),
        tenant,
        trust: connection.trust,
        next: next.to_owned(),
        tester,
        setup_link,
        pending: pending.map(Provider::fingerprint),
        is_restart,
        nonce: hex::encode(random::<16>()?),
        verifier: hex::encode(random::<32>()?),
        made_at: app.now(),
    };
    let ours = SsoAddresses::of(app, tenant);
    let authn_request = match pending.unwrap_or(&connection.provider) {
        Provider::Saml(saml) => saml.authn_request(&ours, &request, freshness)?,
        Provider::Oidc(oidc) => AuthnRequest::Redirect(
            oidc.authorization_url(&request.code_flow(&ours, &connection), hint, freshness)?.into(),
        ),
    };
    Ok((Authentic(request), authn_request))
}

/// Our SAML metadata. It includes our certificate once a provider has been saved.
pub async fn metadata(app: &App, tenant: SpaceId) -> Result<String> {
    let connection = store::get(app.db.readers(), app, tenant).await?;
    Ok(super::saml::own_metadata(
        &SsoAddresses::of(app, tenant),
        connection.as_ref().and_then(Connection::newest_saml),
    ))
}

/// Reads a SAML response. The cross-site POST carries no cookie, so [`finish`] runs in a separate
/// request.
pub async fn read_saml(
    anonymous: &AnonymousContext,
    tenant: SpaceId,
    encoded: String,
) -> Result<Authentic<ProviderResponse>> {
    let (app, now) = (anonymous.app(), anonymous.app().now());
    app.throttle.take(RESPONSES, network_of(anonymous.client_info.address), now).await?;
    let (connection, encoded) = (connection_of(app, tenant).await?, Arc::<str>::from(encoded));
    let read_with = async |provider: &Provider, kind: fn(Digest) -> CheckedWith| {
        let saml = provider.saml().ok_or_else(no_connection)?.clone();
        let (ours, encoded) = (SsoAddresses::of(app, tenant), encoded.clone());
        let read = turns::compute(move || saml.read(&ours, &encoded, now)).await?;
        let checked_with = kind(provider.fingerprint());
        Ok::<_, Error>(read.map(|(request, identity)| (request, (identity, checked_with))))
    };
    let response = encoded.clone();
    let read = match connection.pending_provider() {
        Some(pending)
            if turns::compute(move || saml::answers_test_of_pending(&response)).await? =>
        {
            read_with(pending, CheckedWith::Pending).await?
        }
        _ => match read_with(&connection.provider, CheckedWith::Current).await? {
            Err(cause) => match refresh::after_failure(anonymous, &connection, &cause).await? {
                Some(refreshed) => read_with(&refreshed, CheckedWith::Current).await?,
                None => Err(cause),
            },
            read => read,
        },
    };
    let request = read.as_ref().ok().and_then(|(request, _)| *request);
    record_response(anonymous, &connection, request, read.map(|(_, said)| said)).await
}

/// The query parameters with which an OpenID provider redirects the browser back to us.
pub struct Callback<'a> {
    pub state: &'a str,
    pub code: &'a str,
    pub error: Option<&'a str>,
}

pub async fn read_oidc(
    anonymous: &AnonymousContext,
    tenant: SpaceId,
    request: Option<&Authentic<Request>>,
    callback: Callback<'_>,
) -> Result<Authentic<ProviderResponse>> {
    let (app, now) = (anonymous.app(), anonymous.app().now());
    app.throttle.take(RESPONSES, network_of(anonymous.client_info.address), now).await?;
    let connection = connection_of(app, tenant).await?;
    let request = request.filter(|request| {
        request.trust == connection.trust && request.id.to_string() == callback.state
    });
    let is_of_pending = request.is_some_and(|request| request.pending.is_some());
    let (provider, checked_with) = match connection.pending_provider().filter(|_| is_of_pending) {
        Some(pending) => (pending, CheckedWith::Pending(pending.fingerprint())),
        None => (&connection.provider, CheckedWith::Current(connection.provider.fingerprint())),
    };
    let oidc = provider.oidc().ok_or_else(no_connection)?;
    let said = match (request, callback.error) {
        (None, _) => Err(UNEXPECTED_RESPONSE),
        (_, Some(error)) => Err(message!("sso-provider-refused", error = quoted(error))),
        (Some(request), None) => {
            let (web, ours) = (Web::of(app), SsoAddresses::of(app, tenant));
            let (flow, is_test) = (request.code_flow(&ours, &connection), request.tester.is_some());
            let redeemed = oidc.redeem(&web, &flow, is_test, callback.code, now).await;
            redeemed.map(|(identity, took_previous_secret)| match took_previous_secret {
                true => (identity, CheckedWith::PreviousSecret),
                false => (identity, checked_with),
            })
        }
    };
    // The code may be spent, so what the refresh finds helps only the next sign-in.
    if !is_of_pending && let Err(cause) = &said {
        refresh::after_failure(anonymous, &connection, cause).await?;
    }
    record_response(anonymous, &connection, request.map(|request| request.id), said).await
}

const UNEXPECTED_RESPONSE: Message = message!("sso-response-unexpected");

async fn record_response(
    anonymous: &AnonymousContext,
    connection: &Connection,
    request: Option<Uuid>,
    said: Result<(Identity, CheckedWith), Message>,
) -> Result<Authentic<ProviderResponse>> {
    let tenant = connection.tenant;
    if let Some((request, (identity, _))) = request.zip(said.as_ref().ok()) {
        groups::keep(anonymous.app(), connection, request, identity).await?;
    }
    if let Err(cause) = &said {
        note_failure(anonymous, tenant, cause.clone()).await?;
    }
    let said = said.map_err(|cause| cause.to_string());
    Ok(Authentic(ProviderResponse { tenant, request, said, read_at: anonymous.app().now() }))
}

pub async fn note_failure(
    anonymous: &AnonymousContext,
    tenant: SpaceId,
    cause: Message,
) -> Result<()> {
    let cap = RefusalCap::SsoResponses(tenant);
    if cap.check(anonymous.app()).await.is_err() {
        return Ok(());
    }
    let error = failure(cause);
    anonymous
        .change_in(tenant, async move |tx, _| {
            let connection = store::get(tx, tx.app(), tenant).await?.ok_or_else(no_connection)?;
            let entry = tx.refusal(connection.event(Action::SsoSignedIn), &error, cap).await;
            Ok(Changed::with_events((), entry))
        })
        .await
}

pub(super) fn failure(message: Message) -> Error {
    Error::new(Code::SsoFailed, message)
}

/// The generic error for a failed sign-in. An anonymous caller isn't told the cause.
pub fn refusal() -> Error {
    failure(message!("sso-failed"))
}

pub async fn finish(
    anonymous: &AnonymousContext,
    request: Option<Authentic<Request>>,
    Authentic(answer): Authentic<ProviderResponse>,
) -> Result<Outcome> {
    let request = request.filter(|request| request.tenant == answer.tenant);
    let (request, (identity, checked_with)) = match (request, answer.said) {
        (Some(Authentic(request)), Ok(said)) if Some(request.id) == answer.request => {
            (request, said)
        }
        (request, said) => {
            if said.is_ok() {
                note_failure(anonymous, answer.tenant, UNEXPECTED_RESPONSE).await?;
            }
            let test = request.filter(|request| request.tester.is_some()).ok_or_else(refusal)?;
            let problem = said.err().map_or(UNEXPECTED_RESPONSE, Message::verbatim);
            return Ok(TestReport::new(&test, None, Some(problem)).into());
        }
    };
    let outcome = anonymous.change_in(request.tenant, async move |tx, tenant| {
        let mut connection =
            store::get(tx, tx.app(), tenant.id).await?.ok_or_else(no_connection)?;
        let is_fresh = sealed::spend(tx, request.id, request.expires_at()).await?
            && request.trust == connection.trust
            && checked_with.fits(&request, &connection);
        let email = if is_fresh {
            address_of(tx, tenant.id, &identity).await
        } else {
            Err(failure(UNEXPECTED_RESPONSE))
        };
        if email.is_ok() && checked_with == CheckedWith::Current(connection.provider.fingerprint())
        {
            mark_change_tested(tx, &mut connection).await?;
        }
        if let Some(tester) = request.tester {
            let report = test_sign_in::record(
                tx,
                tenant,
                connection,
                &request,
                tester,
                identity,
                email.err(),
            );
            return Ok(report.await?.map(|report| Ok(report.into())));
        }
        let asserted = email.map(|email| AssertedUser {
            id: identity.id,
            email,
            name: identity.name.and_then(|name| name.try_into().ok()),
            request: Some(request.id),
            next: request.next,
            replaces: None,
            confirmed_as: None,
        });
        sign_in_asserted(tx, &tenant, connection, asserted).await
    });
    outcome.await.flatten()
}

async fn address_of(tx: &Tx, tenant: SpaceId, identity: &Identity) -> Result<Email> {
    let email = identity.email.clone().and_then(|email| Email::try_from(email).ok());
    let email = email.ok_or_else(|| failure(message!("sso-no-email")))?;
    match domains::holder(tx, email.domain()).await? == Some(tenant) {
        true => Ok(email),
        false => Err(failure(message!("sso-other-domain", domain = quoted(email.domain())))),
    }
}
