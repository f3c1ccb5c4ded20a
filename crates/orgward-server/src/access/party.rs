//! Whom a request's work counts against. See [`orgward_platform::turns`].

use orgward_core::chain::Digest;
use orgward_platform::turns::{self, Party};

use super::Principal;
use super::access_token::AccessToken;
use super::facts::{Credential, Facts, KeyFacts};
use crate::app::App;

impl Principal {
    pub(crate) fn party(&self) -> Party {
        match self {
            Principal::Backend => Party::default(),
            Principal::User(user) => Party::of(user.id),
            Principal::Key(key) => key.facts.party(),
        }
    }
}

impl KeyFacts {
    /// A key counts against its creator, who could otherwise make a key for each request.
    fn party(&self) -> Party {
        self.current.creator.map_or(Party::of(self.id), Party::of)
    }
}

impl App {
    /// Whether this is a system key, going by the cache as it is. This is not authentication.
    pub(crate) async fn has_system_key(&self, hash: Digest) -> bool {
        let found = self.cache.credential_with(hash).await.ok().flatten();
        matches!(found.as_deref(), Some(Credential::System(key)) if !key.revoked)
    }

    /// Names the request's party before its body is read. This is not authentication, which must
    /// wait for the body's last byte.
    pub(crate) async fn recognize(&self, secret: &str) {
        let (hash, facts) = (Digest::of(secret), Facts::Cached(&self.cache));
        if let Some(token) = AccessToken::read(self, secret, hash) {
            if let Ok(user) = token.admit(self, facts, self.now()).await {
                turns::identify(|| Party::of(user.id));
            }
        } else if let Ok(Some(credential)) = self.cache.credential_with(hash).await
            && let Credential::Space(key) = &*credential
            && !key.revoked
            && key.current.hash == hash
        {
            turns::identify(|| key.party());
            if let Ok(Some(space)) = facts.space(key.space).await {
                turns::in_tenant(space.tenant());
            }
        }
    }
}
