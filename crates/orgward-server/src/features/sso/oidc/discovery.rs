//! Reads a provider's discovery document.

use jsonwebtoken::Algorithm;
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::{ANY_DIRECTORY, Provider};
use crate::features::sso::web::{Web, is_page, quoted};

/// The parts of a discovery document that we keep. The rest is not parsed, so a flaw in it can't
/// block sign-ins.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Discovered {
    issuer: String,
    pub authorization_endpoint: String,
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
    pub jwks_uri: String,
    #[serde(default, deserialize_with = "or_default")]
    pub scopes_supported: Vec<String>,
    #[serde(default, deserialize_with = "or_default")]
    pub token_endpoint_auth_methods_supported: Option<Vec<String>>,
    #[serde(default = "default_algorithms", deserialize_with = "known_algorithms")]
    pub id_token_signing_alg_values_supported: Vec<Algorithm>,
    /// This field and the next are stored only because older nodes can't read a connection without
    /// them.
    #[serde(default, deserialize_with = "or_default")]
    response_types_supported: Vec<String>,
    #[serde(default, deserialize_with = "or_default")]
    subject_types_supported: Vec<String>,
}

/// Treats a value of the wrong type as missing.
fn or_default<'de, D: Deserializer<'de>, T: DeserializeOwned + Default>(
    value: D,
) -> Result<T, D::Error> {
    Ok(serde_json::from_value(Value::deserialize(value)?).unwrap_or_default())
}

fn default_algorithms() -> Vec<Algorithm> {
    vec![Algorithm::RS256]
}

/// Drops the algorithms that we don't support, which include `none`.
fn known_algorithms<'de, D: Deserializer<'de>>(names: D) -> Result<Vec<Algorithm>, D::Error> {
    let Value::Array(names) = Value::deserialize(names)? else { return Ok(default_algorithms()) };
    Ok(names.iter().filter_map(|name| name.as_str()?.parse().ok()).collect())
}

impl Provider {
    pub async fn discover(
        web: &Web,
        issuer: &str,
        client_id: String,
        client_secret: String,
    ) -> Result<Provider, Message> {
        Provider::discover_at(web, issuer, (client_id, client_secret), false).await
    }

    /// With `any_directory`, also takes Microsoft's endpoints that serve every directory.
    pub async fn discover_at(
        web: &Web,
        issuer: &str,
        (client_id, client_secret): (String, String),
        any_directory: bool,
    ) -> Result<Provider, Message> {
        let issuer = issuer.strip_suffix("/.well-known/openid-configuration").unwrap_or(issuer);
        web.permits(issuer).await?;
        let url = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
        let text = web
            .text_at(&url)
            .await
            .map_err(|problem| message!("discovery-missing", url, problem))?;
        let mut json = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
        let discovered: Discovered =
            serde_path_to_error::deserialize(&mut json).map_err(|error| {
                message!("discovery-unreadable", error = quoted(&error.to_string()))
            })?;
        let named = &discovered.issuer;
        let is_at = |name: &str| name.trim_end_matches('/') == issuer.trim_end_matches('/');
        let is_shared =
            ["common", "organizations"].iter().any(|all| is_at(&named.replace(ANY_DIRECTORY, all)));
        if !(is_at(named) || any_directory && is_shared) {
            return Err(advice_on_issuer(named));
        }
        let token_endpoint = discovered
            .token_endpoint
            .as_ref()
            .filter(|_| is_page(&discovered.authorization_endpoint))
            .ok_or(message!("discovery-no-code-flow"))?;
        let userinfo_endpoint = &discovered.userinfo_endpoint;
        for url in [token_endpoint, &discovered.jwks_uri].into_iter().chain(userinfo_endpoint) {
            web.permits(url)
                .await
                .map_err(|problem| message!("discovery-bad-endpoint", problem))?;
        }
        Ok(Provider {
            issuer: named.clone(),
            client_id,
            client_secret,
            previous_secret: None,
            discovered,
        })
    }

    /// Reads the discovery document again. If that fails, the old one is kept.
    pub async fn rediscovered(self, web: &Web) -> Provider {
        let (id, secret) = (self.client_id.clone(), self.client_secret.clone());
        match Provider::discover(web, &self.issuer, id, secret).await {
            Ok(Provider { issuer, discovered, .. }) => Provider { issuer, discovered, ..self },
            Err(_) => self,
        }
    }
}

/// Says which issuer to use, when a document names another than the one that it was found at.
fn advice_on_issuer(named: &str) -> Message {
    // Entra ID's `common` and `organizations` endpoints put this in place of a tenant's id.
    if named.contains(ANY_DIRECTORY) {
        return message!("discovery-entra-no-tenant");
    }
    // Without `/v2.0`, Entra ID names the issuer of its older endpoints.
    let issuer = match named.strip_prefix("https://sts.windows.net/") {
        Some(tenant) => {
            format!("https://login.microsoftonline.com/{}/v2.0", tenant.trim_end_matches('/'))
        }
        None => named.to_owned(),
    };
    message!("discovery-other-issuer", issuer = quoted(&issuer))
}
