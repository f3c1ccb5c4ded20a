//! Who may serve the app's requests: its backend, or a tenant's own gateway.

use orgward_core::ids::SpaceId;
use orgward_core::model::Builtin;
use orgward_platform::error::Result;

use super::facts::Facts;
use super::{AuthContext, PresentedKey, Principal, ResolvedSpace};

/// Proof that the caller is the backend (a system key without `Orgward-Acting-User`) or an API key
/// with `gateway:run`.
#[derive(Clone)]
pub struct Gateway(Option<PresentedKey>);

impl Gateway {
    /// `None` for the backend.
    pub fn key(&self) -> Option<&PresentedKey> {
        self.0.as_ref()
    }

    /// The space that the gateway is limited to, along with its projects. `None` for the backend.
    pub fn home(&self) -> Option<SpaceId> {
        self.key().map(|key| key.facts.space)
    }

    pub(crate) async fn serves(&self, facts: Facts<'_>, space: &ResolvedSpace) -> Result<bool> {
        let Some(key) = self.key() else { return Ok(true) };
        let scopes = Box::pin(facts.key_scopes(key, space)).await?;
        Ok(scopes.is_some_and(|scopes| scopes.contains(Builtin::GatewayRun.id())))
    }
}

impl AuthContext {
    pub async fn gateway(&self) -> Result<Gateway> {
        match self.principal() {
            Principal::Key(key) if self.facts().model().has(Builtin::GatewayRun) => {
                // Boxed, so that this branch doesn't enlarge the future of the backend's
                // verifications.
                Box::pin(self.own_space(key)).await?.require(Builtin::GatewayRun)?;
                Ok(Gateway(Some(key.clone())))
            }
            _ => self.backend().map(|_| Gateway(None)),
        }
    }
}
