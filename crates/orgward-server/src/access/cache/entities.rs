//! For each kind of facts: which cache holds it, how it is loaded, and how much memory it uses.

use std::sync::Arc;

use orgward_core::decide::GroupName;
use orgward_core::ids::{SessionId, SpaceId, UserId};
use orgward_core::model::Role;
use orgward_core::resources::ResourceFacts;
use orgward_core::session::SessionFacts;
use orgward_platform::error::Result;
use uuid::Uuid;

use super::bounded::HeapSize;
use super::{AuthzCache, Entity, FactCache};
use crate::access::access_token::AccessToken;
use crate::access::facts::{Credential, KeyFacts, SpaceFacts, UserFacts, load_session, resource};
use crate::access::{AppliedPolicy, PoliciesAndSecrets};

impl Entity for UserFacts {
    const CAN_BE_LARGE: bool = true;

    fn cache_in(cache: &AuthzCache) -> &FactCache<UserFacts> {
        &cache.users
    }

    async fn read(cache: &AuthzCache, id: Uuid) -> Result<Option<UserFacts>> {
        UserFacts::load(&cache.conn, &cache.model, UserId(id), None).await
    }
}

impl Entity for SpaceFacts {
    const CAN_BE_LARGE: bool = true;

    fn cache_in(cache: &AuthzCache) -> &FactCache<SpaceFacts> {
        &cache.spaces
    }

    async fn read(cache: &AuthzCache, id: Uuid) -> Result<Option<SpaceFacts>> {
        SpaceFacts::load(&cache.conn, &cache.model, SpaceId(id)).await
    }
}

impl Entity for Credential {
    fn cache_in(cache: &AuthzCache) -> &FactCache<Credential> {
        &cache.credentials
    }

    async fn read(cache: &AuthzCache, id: Uuid) -> Result<Option<Credential>> {
        Credential::load(&cache.conn, &cache.model, id).await
    }
}

impl Entity for SessionFacts {
    fn cache_in(cache: &AuthzCache) -> &FactCache<SessionFacts> {
        &cache.sessions
    }

    async fn read(cache: &AuthzCache, id: Uuid) -> Result<Option<SessionFacts>> {
        load_session(&cache.conn, SessionId(id)).await
    }
}

impl Entity for PoliciesAndSecrets {
    const CAN_BE_LARGE: bool = true;

    fn cache_in(cache: &AuthzCache) -> &FactCache<PoliciesAndSecrets> {
        &cache.policies_and_secrets
    }

    async fn read(cache: &AuthzCache, id: Uuid) -> Result<Option<PoliciesAndSecrets>> {
        PoliciesAndSecrets::load(&cache.conn, id).await.map(Some)
    }
}

impl Entity for ResourceFacts {
    const CAN_BE_LARGE: bool = true;

    fn cache_in(cache: &AuthzCache) -> &FactCache<ResourceFacts> {
        &cache.resources
    }

    async fn read(cache: &AuthzCache, key: Uuid) -> Result<Option<ResourceFacts>> {
        let found = resource::load(&cache.conn, &cache.model, &[key], None).await?.remove(&key);
        Ok(found.map(Arc::unwrap_or_clone))
    }
}

impl HeapSize for ResourceFacts {
    fn heap_bytes(&self) -> usize {
        self.name.len() + size_of_val(&*self.grants)
    }
}

impl HeapSize for PoliciesAndSecrets {
    fn heap_bytes(&self) -> usize {
        let policies = self.policies.iter().map(|policy| {
            size_of::<AppliedPolicy>() + policy.name.len() + policy.document.text().len()
        });
        policies.chain(self.secrets.iter().map(|(name, sealed)| name.len() + sealed.len())).sum()
    }
}

impl HeapSize for SessionFacts {}

impl HeapSize for AccessToken {}

/// A role of the model is shared by all entries.
fn own_bytes(role: &Role) -> usize {
    if role.is_custom { size_of::<Role>() + role.name.len() } else { 0 }
}

impl HeapSize for UserFacts {
    fn heap_bytes(&self) -> usize {
        let custom = self.roles.iter().map(|(_, role)| own_bytes(role));
        let indirect = self.indirect.as_deref().map(|held| {
            size_of_val(held)
                + size_of_val(&*held.groups)
                + size_of_val(&*held.delegations)
                + size_of_val(&*held.endings)
        });
        let roles = self.roles.spilled().then(|| size_of_val(&*self.roles));
        self.names.len() + custom.chain(indirect).chain(roles).sum::<usize>()
    }
}

impl HeapSize for SpaceFacts {
    fn heap_bytes(&self) -> usize {
        let group_roles = self.group_roles.iter().map(|held| {
            size_of_val(held)
                + size_of::<GroupName>()
                + held.group.name.len()
                + own_bytes(&held.role)
        });
        let domains = self.sso_domains.iter().map(String::len);
        self.external_id.len() + domains.chain(group_roles).sum::<usize>()
    }
}

impl HeapSize for Credential {
    fn heap_bytes(&self) -> usize {
        let Credential::Space(key) = self else { return 0 };
        let lists = &key.restrictions;
        let texts = key.scope_names.iter().chain(&lists.endpoints).chain([&key.name]);
        size_of::<KeyFacts>()
            + texts.map(|text| size_of::<String>() + text.len()).sum::<usize>()
            + size_of_val(&*lists.ip_allow)
            + size_of_val(&*lists.ip_block)
    }
}
