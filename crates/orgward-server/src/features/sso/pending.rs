//! Settings that wait for a test sign-in, while the working settings stay in use.

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::setup::with_provider;
use super::{Connection, Provider, SsoCertificate, SsoKind, certificates};
use crate::access::Tx;

#[derive(Clone, PartialEq)]
pub(super) struct PendingSettings {
    pub provider: Provider,
    /// That of whoever saved the settings, and not of whoever tests or applies them.
    pub max_role: String,
}

/// A provider's settings that are saved, but not in use.
#[derive(Serialize, ToSchema)]
pub struct SsoPendingSettings {
    pub kind: SsoKind,
    pub idp_entity_id: String,
    pub client_id: Option<String>,
    pub certificates: Vec<SsoCertificate>,
    pub reach: String,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SsoPendingAction {
    Apply,
    Discard,
}

impl PendingSettings {
    pub fn shown(&self) -> SsoPendingSettings {
        let (kind, entity_id) = self.provider.identity();
        SsoPendingSettings {
            kind,
            idp_entity_id: entity_id.to_owned(),
            client_id: self.provider.oidc().map(|oidc| oidc.client_id.clone()),
            certificates: certificates(&self.provider),
            reach: self.max_role.clone(),
        }
    }
}

impl Connection {
    /// The connection with its pending settings in use.
    pub(super) fn with_pending_applied(&self, tx: &Tx) -> Result<Connection> {
        let none = || Error::new(Code::Invalid, message!("sso-nothing-pending")).about("pending");
        let PendingSettings { provider, max_role } = self.pending.clone().ok_or_else(none)?;
        Ok(with_provider(tx, self, provider, max_role))
    }

    pub(super) fn pending_provider(&self) -> Option<&Provider> {
        self.pending.as_ref().map(|pending| &pending.provider)
    }

    /// Our SAML settings, also while the provider that is in use speaks OpenID Connect.
    pub(super) fn newest_saml(&self) -> Option<&super::saml::Provider> {
        self.pending_provider().and_then(Provider::saml).or(self.provider.saml())
    }
}
