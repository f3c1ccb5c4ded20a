//! What the sign-in pages may learn about single sign-on before anyone has signed in.

use orgward_core::ids::SpaceId;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Name;

use super::store;
use crate::access::facts::Facts;
use crate::access::{SpaceRef, Visit};
use crate::features::spaces;

/// Whether any tenant has an identity provider.
pub async fn is_in_use(visit: &Visit) -> Result<bool> {
    store::is_in_use(visit.app().db.readers()).await
}

/// The tenant whose identity provider signs in the addresses of this domain.
pub async fn tenant_for(visit: &Visit, domain: &str) -> Result<Option<SpaceId>> {
    store::tenant_for(visit.app().db.readers(), domain).await
}

/// The name of a tenant that has an identity provider.
pub async fn tenant_name(visit: &Visit, tenant: SpaceId) -> Result<Name> {
    let readers = visit.app().db.readers();
    store::get(readers, visit.app(), tenant).await?.ok_or_else(super::no_connection)?;
    Ok(spaces::find(readers, tenant).await?.name)
}

/// The addresses of single sign-on name a tenant without its level.
pub async fn tenant_ref(visit: &Visit, tenant: SpaceId) -> Result<SpaceRef> {
    let place = Facts::Cached(&visit.app().cache).place(tenant).await?;
    place.map(|place| SpaceRef::of(place.level, place.id)).ok_or_else(|| Error::not_found("page"))
}
