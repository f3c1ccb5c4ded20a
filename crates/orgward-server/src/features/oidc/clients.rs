//! OpenID Connect clients: the apps that may sign users in through Orgward.

use orgward_core::action::Action;
use orgward_core::ids::parse_uuid;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{Name, check_count, end_of_grace};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::{Host, Url};
use utoipa::ToSchema;
use uuid::Uuid;

use super::store;
use crate::access::{AuthContext, Changed, Privileged, Tx, Version, Versioned};
use crate::app::App;
use crate::features::sessions::app_sessions;

const MAX_URIS: usize = 50;
const MAX_URI_BYTES: usize = 500;

#[derive(Clone, PartialEq, Serialize, ToSchema)]
pub struct OidcClient {
    #[schema(example = "oidc_client")]
    pub(super) object: &'static str,
    pub id: Uuid,
    /// The same as `id`.
    pub client_id: Uuid,
    pub name: Name,
    pub redirect_uris: Vec<String>,
    pub post_logout_redirect_uris: Vec<String>,
    pub public: bool,
    pub require_pkce: bool,
    pub choose_tenant: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Versioned for OidcClient {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewOidcClient {
    name: Name,
    /// The URIs that users may be sent to after signing in. They must match exactly, but for the
    /// port of `http` on loopback.
    redirect_uris: Vec<String>,
    /// The URIs that users may be sent to after signing out. They must match exactly, but for the
    /// port of `http` on loopback.
    #[serde(default)]
    post_logout_redirect_uris: Vec<String>,
    /// Set this for an app that runs in a browser or on a device, and so can't keep a secret.
    #[serde(default)]
    public: bool,
    /// Defaults to true. Only a client with a secret may turn PKCE off.
    require_pkce: Option<bool>,
    /// Whether the user chooses a tenant when the request doesn't name one. Defaults to true.
    choose_tenant: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OidcClientPatch {
    name: Option<Name>,
    redirect_uris: Option<Vec<String>>,
    post_logout_redirect_uris: Option<Vec<String>>,
    require_pkce: Option<bool>,
    choose_tenant: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub struct IssuedOidcClient {
    #[serde(flatten)]
    pub client: OidcClient,
    /// Shown only once. `null` for a public client.
    pub client_secret: Option<String>,
}

impl OidcClient {
    fn event(&self, action: Action) -> Event {
        Event::new(action, "oidc_client", self.id)
    }

    fn audit_values(&self) -> Value {
        let OidcClient {
            name,
            redirect_uris,
            post_logout_redirect_uris,
            public,
            require_pkce,
            choose_tenant,
            ..
        } = self;
        json!({
            "name": name, "redirect_uris": redirect_uris, "post_logout_redirect_uris": post_logout_redirect_uris,
            "public": public, "require_pkce": require_pkce, "choose_tenant": choose_tenant,
        })
    }

    fn check(&self) -> Result<()> {
        if self.redirect_uris.is_empty() {
            return Err(Error::invalid("redirect_uris", message!("redirect-uris-empty")));
        }
        if self.public && !self.require_pkce {
            return Err(Error::invalid("require_pkce", message!("pkce-required")));
        }
        for (field, uris) in [
            ("redirect_uris", &self.redirect_uris),
            ("post_logout_redirect_uris", &self.post_logout_redirect_uris),
        ] {
            check_count(field, uris, MAX_URIS)?;
            uris.iter().try_for_each(|uri| {
                check_uri(uri).map_err(|problem| Error::invalid(field, problem))
            })?;
        }
        Ok(())
    }
}

fn check_uri(uri: &str) -> Result<(), Message> {
    if uri.len() > MAX_URI_BYTES || !uri.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(message!("redirect-uri-too-long"));
    }
    let url = Url::parse(uri).map_err(|_| message!("redirect-uri-relative"))?;
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    match url.scheme() {
        _ if uri.contains(['#', '*']) => Err(message!("redirect-uri-pattern")),
        "https" => Ok(()),
        "http" if is_loopback => Ok(()),
        // A native app's private-use scheme, such as `com.example.app` (RFC 8252).
        scheme if scheme.contains('.') => Ok(()),
        _ => Err(message!("redirect-uri-scheme")),
    }
}

pub async fn list(auth: &AuthContext, _: Privileged, paging: &Paging) -> Result<List<OidcClient>> {
    store::list(auth.readers(), paging).await
}

pub async fn get(auth: &AuthContext, _: Privileged, id: &str) -> Result<OidcClient> {
    find(auth.readers(), id).await
}

/// An app's name, which the sign-in page shows to anyone who has the app's id.
pub async fn name_of(app: &App, id: &str) -> Result<Option<Name>> {
    Ok(store::get(app.db.readers(), parse_uuid(id)).await?.map(|client| client.name))
}

async fn find(conn: &Reader, id: &str) -> Result<OidcClient> {
    store::get(conn, parse_uuid(id)).await?.ok_or_else(|| Error::not_found("client"))
}

pub async fn create(auth: &AuthContext, new: Result<NewOidcClient>) -> Result<IssuedOidcClient> {
    let operation = async move |tx: &Tx, _: Privileged| {
        let new = new?;
        let id = tx.new_id();
        let client = OidcClient {
            object: "oidc_client",
            id,
            client_id: id,
            name: new.name,
            redirect_uris: new.redirect_uris,
            post_logout_redirect_uris: new.post_logout_redirect_uris,
            public: new.public,
            require_pkce: new.require_pkce.unwrap_or(true),
            choose_tenant: new.choose_tenant.unwrap_or(true),
            created_at: tx.now(),
            updated_at: tx.now(),
        };
        client.check()?;
        tx.app().keyring.ensure_id_token_key(tx, &tx.app().clock).await?;
        store::save(tx, &client).await?;
        let client_secret =
            if client.public { None } else { Some(new_secret(tx, id, None).await?) };
        let event = client
            .event(Action::OidcClientCreated)
            .before_after(Value::Null, client.audit_values());
        Ok(Changed::new(IssuedOidcClient { client, client_secret }, event))
    };
    auth.change_system(Action::OidcClientCreated, operation).await
}

pub async fn update(
    auth: &AuthContext,
    id: &str,
    patch: Result<OidcClientPatch>,
) -> Result<OidcClient> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, _: Privileged| {
        let patch = patch?;
        let old = find(tx, &id).await?;
        tx.check_version(&old)?;
        let kept = old.clone();
        let mut client = OidcClient {
            name: patch.name.unwrap_or(kept.name),
            redirect_uris: patch.redirect_uris.unwrap_or(kept.redirect_uris),
            post_logout_redirect_uris: patch
                .post_logout_redirect_uris
                .unwrap_or(kept.post_logout_redirect_uris),
            require_pkce: patch.require_pkce.unwrap_or(kept.require_pkce),
            choose_tenant: patch.choose_tenant.unwrap_or(kept.choose_tenant),
            ..kept
        };
        if client == old {
            return Ok(Changed::nothing(client));
        }
        client.check()?;
        client.updated_at = tx.now();
        store::save(tx, &client).await?;
        let event = client
            .event(Action::OidcClientUpdated)
            .changed_fields(&old.audit_values(), &client.audit_values())
            .with("name", json!(client.name));
        Ok(Changed::new(client, event))
    };
    auth.change_system(Action::OidcClientUpdated, operation).await
}

/// Gives a client a new secret. The old secret keeps working for `grace`.
pub async fn rotate(
    auth: &AuthContext,
    id: &str,
    grace: Result<Duration>,
) -> Result<IssuedOidcClient> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, _: Privileged| {
        let grace = grace?;
        let client = find(tx, &id).await?;
        if client.public {
            return Err(Error::invalid("client", message!("client-is-public")));
        }
        let client_secret = Some(new_secret(tx, client.id, end_of_grace(grace, tx.now())?).await?);
        let event = client.event(Action::OidcClientRotated).with("name", json!(client.name));
        Ok(Changed::new(IssuedOidcClient { client, client_secret }, event))
    };
    auth.change_system(Action::OidcClientRotated, operation).await
}

/// Deletes a client, and ends all of its sessions.
pub async fn delete(auth: &AuthContext, id: &str) -> Result<()> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, _: Privileged| {
        let client = find(tx, &id).await?;
        tx.check_version(&client)?;
        let ended = app_sessions::end_all_of_client(tx, client.id).await?;
        store::delete(tx, client.id).await?;
        Ok(Changed::new(
            (),
            client
                .event(Action::OidcClientDeleted)
                .before_after(client.audit_values(), Value::Null)
                .with("sessions_ended", json!(ended)),
        ))
    };
    auth.change_system(Action::OidcClientDeleted, operation).await
}

async fn new_secret(tx: &Tx, id: Uuid, old_until: Option<Timestamp>) -> Result<String> {
    let secret = Secret::generate("owcs")?;
    store::set_secret(tx, id, secret.hash(), old_until).await.map(|()| secret.expose().to_owned())
}
