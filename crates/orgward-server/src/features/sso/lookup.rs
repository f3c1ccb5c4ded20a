//! What the sign-in pages may learn about single sign-on before anyone has signed in.

use orgward_core::ids::SpaceId;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{Email, Name};

use super::store;
use crate::access::facts::Facts;
use crate::access::{AnonymousContext, SpaceRef};
use crate::features::accounts::enforcement;
use crate::features::spaces;

/// Whether any tenant has an identity provider.
pub async fn is_in_use(anonymous: &AnonymousContext) -> Result<bool> {
    store::is_in_use(anonymous.app().db.readers()).await
}

/// The tenant whose identity provider signs in the addresses of this domain.
pub async fn tenant_for(anonymous: &AnonymousContext, domain: &str) -> Result<Option<SpaceId>> {
    store::tenant_for(anonymous.app().db.readers(), domain).await
}

/// The name of a tenant that has an identity provider.
pub async fn tenant_name(anonymous: &AnonymousContext, tenant: SpaceId) -> Result<Name> {
    let readers = anonymous.app().db.readers();
    store::get(readers, anonymous.app(), tenant).await?.ok_or_else(super::no_connection)?;
    Ok(spaces::find(readers, tenant).await?.name)
}

/// Finds a tenant's level, which the URLs of single sign-on leave out.
pub async fn tenant_ref(anonymous: &AnonymousContext, tenant: SpaceId) -> Result<SpaceRef> {
    let space = Facts::Cached(&anonymous.app().cache).resolve_space(tenant).await?;
    space.map(|space| SpaceRef::of(space.level, space.id)).ok_or_else(|| Error::not_found("page"))
}

pub async fn is_enforced(anonymous: &AnonymousContext, email: &Email) -> Result<bool> {
    Ok(enforcement::enforcing_tenant(anonymous.app().db.readers(), email).await?.is_some())
}
