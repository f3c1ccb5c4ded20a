use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::joining::{self, JoinOffer, JoinOutcome};
use super::{Domain, DomainPatch, NewDomain};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_domains, add_domain))
        .with(routes!(get_domain, update_domain, remove_domain))
        .with(routes!(list_my_join_offers))
        .with(routes!(accept_my_join_offer))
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
) -> Result<Tagged<Json<Domain>>> {
    super::get(&auth, auth.may(&space).await?, &name).await.map(tagged)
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

/// Set who may join from a domain
///
/// People with a verified address in a verified domain are offered the tenant, and need no single sign-on.
#[utoipa::path(patch, path = "/v1/{space}/domains/{domain}", tag = "Single sign-on", request_body = DomainPatch,
    responses((status = 200, description = "The domain", body = Domain)))]
async fn update_domain(
    space: SpaceRef,
    ItemId(name): ItemId,
    AuthedJson(auth, patch): AuthedJson<DomainPatch>,
) -> Result<Tagged<Json<Domain>>> {
    super::update(&auth, &space, &name, patch).await.map(tagged)
}

/// List the tenants that your verified address lets you join
#[utoipa::path(get, path = "/v1/me/join-offers", tag = "Invitations", params(Paging),
    responses((status = 200, description = "At most one", body = List<JoinOffer>)))]
async fn list_my_join_offers(
    auth: AuthContext,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<JoinOffer>>> {
    List::page_from_all(Vec::from_iter(joining::offer(&auth, auth.self_access()?).await?), query?.1)
        .map(Json)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct JoinConsent {
    /// If the model allows only one tenant per user, delete your current tenant in order to join,
    /// provided that it was never used.
    #[serde(default)]
    replace_unused_tenant: bool,
}

/// Join a tenant that is offered to you, or ask to
#[utoipa::path(post, path = "/v1/me/join-offers/{tenant}/accept", tag = "Invitations", request_body = Option<JoinConsent>,
    responses((status = 200, description = "The new member, or the approval", body = JoinOutcome)))]
async fn accept_my_join_offer(
    ItemId(tenant): ItemId,
    AuthedJson(auth, body): AuthedJson<JoinConsent, true>,
) -> Result<Json<JoinOutcome>> {
    joining::join(&auth, &tenant, body.map(|body| body.replace_unused_tenant)).await.map(Json)
}
