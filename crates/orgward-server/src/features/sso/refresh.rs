//! Fetches a provider's metadata or discovery document again.

use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::message::Message;

use super::web::Web;
use super::{Connection, Provider, saml, setup, store};
use crate::access::{AnonymousContext, Changed};

/// Anyone can send a bad response, and mustn't make us flood the provider.
const REFRESHES: Limit =
    Limit { message_key: "too-many-sso-refreshes", most: 1, window: Duration::minutes(1) };

/// The failures that a new certificate, key or endpoint at the provider would cause.
const SIGNS_OF_CHANGE: [&str; 5] = [
    "saml-bad-signature",
    "saml-undecryptable",
    "id-token-unsigned",
    "oidc-keys-unreadable",
    "oidc-token-endpoint-unreachable",
];

/// Fetches the provider's metadata again. If that fails, the old metadata is kept.
pub(super) async fn refreshed(web: &Web, provider: Provider) -> Provider {
    match provider {
        Provider::Saml(old) if let Some(url) = old.metadata_url.clone() => {
            Provider::Saml(match saml::Metadata::fetch(web, &url).await {
                Ok(metadata) if metadata.entity_id == old.metadata.entity_id => {
                    saml::Provider { metadata, refresh_error: None, ..old }
                }
                read => saml::Provider {
                    refresh_error: Some(
                        read.err().unwrap_or(message!("metadata-other-provider")).to_string(),
                    ),
                    ..old
                },
            })
        }
        Provider::Oidc(old) => Provider::Oidc(old.rediscovered(web).await),
        uploaded => uploaded,
    }
}

/// Refreshes the provider if `cause` suggests that it has changed, as Okta's does when an admin
/// activates a new certificate. Returns the provider if it differs from the one that failed.
pub(super) async fn after_failure(
    anonymous: &AnonymousContext,
    seen: &Connection,
    cause: &Message,
) -> Result<Option<Provider>> {
    let (app, tenant) = (anonymous.app(), seen.tenant);
    if !SIGNS_OF_CHANGE.contains(&cause.key) {
        return Ok(None);
    }
    if app.throttle.take(REFRESHES, tenant, app.now()).await.is_err() {
        return Ok(None);
    }
    let provider = refreshed(&Web::of(app), seen.provider.clone()).await;
    if provider == seen.provider {
        return Ok(None);
    }
    let failed = seen.provider.clone();
    let saved = anonymous.change_in(tenant, async move |tx, _| {
        let old = store::get(tx, tx.app(), tenant).await?;
        let Some(old) = old.filter(|old| old.provider == failed) else {
            return Ok(Changed::nothing(None));
        };
        let new = Connection { provider, ..old.clone() };
        store::save(tx, &new).await?;
        let event = setup::changed(Some(&old), &new).with("cause", "failed_sign_in".into());
        Ok(Changed::new(Some(new.provider), event))
    });
    saved.await
}
