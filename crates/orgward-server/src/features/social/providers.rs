//! The providers that a platform administrator has set up.

use orgward_core::action::Action;
use orgward_core::ids::parse_uuid;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{ExternalId, Name};
use orgward_platform::message;
use orgward_platform::outbound::Target;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{GITHUB, GOOGLE, store};
use crate::access::{AuthContext, Changed, Privileged, Tx, Version, Versioned};
use crate::app::App;
use crate::features::sign_in;
use crate::features::sso::oidc;
use crate::features::sso::web::Web;

const MAX_PROVIDERS: usize = 20;
const MICROSOFT: &str = "https://login.microsoftonline.com/common/v2.0";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SignInProviderKind {
    Google,
    Microsoft,
    Github,
    Oidc,
}

#[derive(Clone, PartialEq, Serialize, ToSchema)]
pub struct SignInProvider {
    #[schema(example = "sign_in_provider")]
    pub(super) object: &'static str,
    pub id: Uuid,
    pub kind: SignInProviderKind,
    /// What its button says after "Continue with".
    pub name: Name,
    /// Its name in addresses.
    pub slug: String,
    pub issuer: String,
    pub client_id: String,
    /// The address to enter at the provider.
    pub redirect_uri: String,
    pub enabled: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    #[serde(skip)]
    pub(super) client: Client,
}

/// It holds the client's secret, so it has no `Debug`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Client {
    OpenId(Box<oidc::Provider>),
    Github { client_id: String, client_secret: String },
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSignInProvider {
    kind: SignInProviderKind,
    client_id: ExternalId,
    client_secret: Secret,
    /// Required for `oidc`. The others default to the vendor's own: set it for one directory at
    /// Microsoft, for a GitHub Enterprise Server, or for a stand-in in your tests.
    issuer: Option<String>,
    /// Required for `oidc`.
    name: Option<Name>,
    /// The default is made from `name`. It is part of the redirect URI, and can't be changed.
    slug: Option<String>,
    /// The default is true.
    enabled: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignInProviderPatch {
    name: Option<Name>,
    client_id: Option<ExternalId>,
    client_secret: Option<Secret>,
    /// Turning a provider off ends no session and unlinks nobody.
    enabled: Option<bool>,
}

impl Versioned for SignInProvider {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

impl SignInProviderKind {
    /// The vendor's name and issuer.
    pub fn defaults(self) -> Option<(&'static str, &'static str)> {
        match self {
            SignInProviderKind::Google => Some(("Google", GOOGLE)),
            SignInProviderKind::Microsoft => Some(("Microsoft", MICROSOFT)),
            SignInProviderKind::Github => Some(("GitHub", GITHUB)),
            SignInProviderKind::Oidc => None,
        }
    }
}

impl Client {
    /// Contacts the provider, so this runs before any lock is taken.
    async fn at(
        app: &App,
        kind: SignInProviderKind,
        issuer: &str,
        (client_id, client_secret): (String, String),
    ) -> Result<Client> {
        if !(1..=2000).contains(&client_secret.len()) {
            return Err(Error::invalid("client_secret", message!("sso-setting-required")));
        }
        let client = match kind {
            SignInProviderKind::Github => {
                Target::web(issuer).map(|_| Client::Github { client_id, client_secret })
            }
            _ => {
                let (web, is_microsoft) = (Web::of(app), kind == SignInProviderKind::Microsoft);
                oidc::Provider::discover_at(&web, issuer, (client_id, client_secret), is_microsoft)
                    .await
                    .map(|found| Client::OpenId(Box::new(found)))
            }
        };
        client.map_err(|problem| Error::invalid("issuer", problem))
    }

    /// The client's id and secret.
    pub(super) fn credentials(&self) -> (&str, &str) {
        match self {
            Client::OpenId(client) => (&client.client_id, &client.client_secret),
            Client::Github { client_id, client_secret } => (client_id, client_secret),
        }
    }
}

/// Each provider has its own, so that none can be sent a code that another has issued.
pub fn redirect_uri(app: &App, slug: &str) -> String {
    format!("{}/login/social/{slug}/callback", app.settings.public_url)
}

/// The providers that a sign-in page offers.
pub async fn offered(app: &App) -> Result<Vec<SignInProvider>> {
    if !app.model.offers(SignInMethod::Social) {
        return Ok(Vec::new());
    }
    Ok(store::all(app, app.db.readers())
        .await?
        .into_iter()
        .filter(|provider| provider.enabled)
        .collect())
}

pub async fn list(auth: &AuthContext, _: Privileged) -> Result<Vec<SignInProvider>> {
    store::all(auth.app(), auth.readers()).await
}

pub async fn get(auth: &AuthContext, _: Privileged, name: &str) -> Result<SignInProvider> {
    store::find(auth.app(), auth.readers(), name).await
}

pub async fn create(auth: &AuthContext, new: Result<NewSignInProvider>) -> Result<SignInProvider> {
    let prepared = prepare(auth.app(), auth.privileged()?, new).await;
    let operation = async move |tx: &Tx, _: Privileged| {
        let (provider, others) = (prepared?, store::all(tx.app(), tx).await?);
        if others.len() >= MAX_PROVIDERS {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-providers", most = MAX_PROVIDERS),
            ));
        }
        if let Some(other) = others
            .iter()
            .find(|other| other.slug == provider.slug || other.issuer == provider.issuer)
        {
            let field = if other.issuer == provider.issuer { "issuer" } else { "slug" };
            return Err(Error::new(Code::AlreadyExists, message!("provider-taken")).about(field));
        }
        store::save(tx, &provider).await?;
        let event = provider
            .event(Action::ProviderCreated)
            .before_after(Value::Null, provider.audit_values());
        Ok(Changed::new(provider, event))
    };
    auth.change_system(Action::ProviderCreated, operation).await
}

async fn prepare(
    app: &App,
    _: Privileged,
    new: Result<NewSignInProvider>,
) -> Result<SignInProvider> {
    let NewSignInProvider { kind, client_id, client_secret, issuer, name, slug, enabled } = new?;
    sign_in::require_offered(&app.model, SignInMethod::Social)?;
    let required = |field| move || Error::invalid(field, message!("required"));
    let (usual_name, usual_issuer) = kind.defaults().unzip();
    let name =
        name.or_else(|| usual_name?.to_owned().try_into().ok()).ok_or_else(required("name"))?;
    let issuer = issuer.as_deref().or(usual_issuer).ok_or_else(required("issuer"))?.trim();
    let issuer = issuer.trim_end_matches("/.well-known/openid-configuration").trim_end_matches('/');
    let slug = slug.unwrap_or_else(|| slug::slugify(&*name));
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
    if !(1..=40).contains(&slug.len()) || !slug.chars().all(is_plain) || parse_uuid(&slug).is_some()
    {
        return Err(Error::invalid("slug", message!("provider-slug-invalid")));
    }
    let credentials = (client_id.to_string(), client_secret.expose().trim().to_owned());
    Ok(SignInProvider {
        object: "sign_in_provider",
        id: app.clock.new_id(),
        client: Client::at(app, kind, issuer, credentials).await?,
        client_id: client_id.to_string(),
        redirect_uri: redirect_uri(app, &slug),
        issuer: issuer.to_owned(),
        enabled: enabled.unwrap_or(true),
        created_at: app.now(),
        updated_at: app.now(),
        kind,
        name,
        slug,
    })
}

/// A new client's id or secret also reads the provider's endpoints again.
pub async fn update(
    auth: &AuthContext,
    name: &str,
    patch: Result<SignInProviderPatch>,
) -> Result<SignInProvider> {
    let (seen, patch) = (get(auth, auth.privileged()?, name).await?, patch?);
    let mut client = None;
    if patch.client_id.is_some() || patch.client_secret.is_some() {
        let (id, secret) = seen.client.credentials();
        let id = patch.client_id.as_deref().unwrap_or(id).to_owned();
        let secret = patch.client_secret.as_ref().map_or(secret, Secret::expose).trim().to_owned();
        client = Some(Client::at(auth.app(), seen.kind, &seen.issuer, (id, secret)).await?);
    }
    let operation = async move |tx: &Tx, _: Privileged| {
        let old = store::find(tx.app(), tx, &seen.id.to_string()).await?;
        tx.check_version(&old)?;
        let client = client.unwrap_or_else(|| old.client.clone());
        let mut new = SignInProvider {
            name: patch.name.unwrap_or_else(|| old.name.clone()),
            enabled: patch.enabled.unwrap_or(old.enabled),
            client_id: client.credentials().0.to_owned(),
            client,
            ..old.clone()
        };
        if new == old {
            return Ok(Changed::nothing(old));
        }
        new.updated_at = tx.now();
        store::save(tx, &new).await?;
        let event = new
            .event(Action::ProviderUpdated)
            .changed_fields(&old.audit_values(), &new.audit_values());
        let has_new_secret = old.client.credentials().1 != new.client.credentials().1;
        Ok(Changed::new(new, event.with_also_changed([("client_secret", has_new_secret)])))
    };
    auth.change_system(Action::ProviderUpdated, operation).await
}

/// Ends the sessions that came through the provider. Its identities stay, and work again if a
/// provider with the same issuer is added.
pub async fn delete(auth: &AuthContext, name: &str) -> Result<()> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, _: Privileged| {
        let old = store::find(tx.app(), tx, &name).await?;
        tx.check_version(&old)?;
        let event =
            old.event(Action::ProviderDeleted).before_after(old.audit_values(), Value::Null);
        Ok(Changed::new((), event.with("sessions_ended", json!(store::delete(tx, &old).await?))))
    };
    auth.change_system(Action::ProviderDeleted, operation).await
}

impl SignInProvider {
    fn event(&self, action: Action) -> Event {
        Event::new(action, "sign_in_provider", self.id).with("name", json!(self.name))
    }

    fn audit_values(&self) -> Value {
        let SignInProvider { kind, name, slug, issuer, client_id, enabled, .. } = self;
        json!({"kind": kind, "name": name, "slug": slug, "issuer": issuer, "client_id": client_id, "enabled": enabled})
    }
}
