use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{Domain, NewDomain};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_domains, add_domain))
        .with(routes!(get_domain, remove_domain))
        .with(routes!(verify_domain))
}

/// List the tenant's domains
///
/// Needs `sso:manage`, like every route for domains.
#[utoipa::path(get, path = "/v1/{space}/domains", tag = "Single sign-on", params(Paging),
    responses((status = 200, description = "All of them, oldest first", body = List<Domain>)))]
async fn list_domains(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<Domain>>> {
    List::page_from_all(super::list(&auth, auth.may(&space).await?).await?, query?.1).map(Json)
}

/// Add a domain
///
/// The response has the TXT record to publish in DNS, which proves that you own the domain.
#[utoipa::path(post, path = "/v1/{space}/domains", tag = "Single sign-on", request_body = NewDomain,
    responses((status = 201, description = "The domain", body = Domain)))]
async fn add_domain(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewDomain>,
) -> Result<Created<Domain>> {
    super::add(&auth, &space, new).await.map(Created)
}

/// Get a domain
#[utoipa::path(get, path = "/v1/{space}/domains/{domain}", tag = "Single sign-on",
    responses((status = 200, description = "The domain", body = Domain)))]
async fn get_domain(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Json<Domain>> {
    super::get(&auth, auth.may(&space).await?, &name).await.map(Json)
}

/// Verify a domain by its TXT record
///
/// Until the record is published, the response is a 409 that says what was found in DNS.
#[utoipa::path(post, path = "/v1/{space}/domains/{domain}/verify", tag = "Single sign-on",
    responses((status = 200, description = "The verified domain", body = Domain)))]
async fn verify_domain(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Json<Domain>> {
    super::verify(&auth, &space, &name).await.map(Json)
}

/// Remove a domain
#[utoipa::path(delete, path = "/v1/{space}/domains/{domain}", tag = "Single sign-on",
    responses((status = 204, description = "Removed")))]
async fn remove_domain(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<NoContent> {
    super::remove(&auth, &space, &name).await?;
    Ok(NoContent)
}
