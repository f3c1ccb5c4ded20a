use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{NewGrant, ResourceGrant};
use crate::access::{AuthContext, SpaceRef};
use crate::features::resources::ResourceRef;
use crate::http::{AuthedJson, ItemId, Json, Listing, NoContent, NoFilter, Routes, Saved};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_resource_grants, create_resource_grant))
        .with(routes!(revoke_resource_grant))
        .with(routes!(list_grants))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct GrantFilter {
    /// Whose grants to list, written as in a grant: `user:bob`, `group:Design` or `anyone`.
    subject: String,
}

/// List the grants on a resource
///
/// Needs `resources:share` on the resource. The grants on its ancestors are not included.
#[utoipa::path(get, path = "/v1/{space}/resources/{type}/{id}/grants", tag = "Resources", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<ResourceGrant>)))]
async fn list_resource_grants(
    auth: AuthContext,
    space: SpaceRef,
    resource: ResourceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<ResourceGrant>>> {
    super::list(&auth, &auth.resources_in(&space).await?, &resource, &query?.1).await.map(Json)
}

/// Share a resource
///
/// Needs `resources:share` and every permission of the role on the resource. An address outside the
/// tenant is invited in the model's `guest_role`, which needs `members:invite`.
#[utoipa::path(post, path = "/v1/{space}/resources/{type}/{id}/grants", tag = "Resources", request_body = NewGrant,
    responses((status = 200, description = "It stood already, and now has this `expires_at`", body = ResourceGrant),
        (status = 201, description = "The grant", body = ResourceGrant)))]
async fn create_resource_grant(
    space: SpaceRef,
    resource: ResourceRef,
    AuthedJson(auth, new): AuthedJson<NewGrant>,
) -> Result<Saved<ResourceGrant>> {
    super::give(&auth, &space, resource, new).await
}

/// Revoke a grant
///
/// Needs `resources:share` and every permission of the grant's role on the resource.
#[utoipa::path(delete, path = "/v1/{space}/resources/{type}/{id}/grants/{grant}", tag = "Resources",
    responses((status = 204, description = "Revoked")))]
async fn revoke_resource_grant(
    auth: AuthContext,
    space: SpaceRef,
    resource: ResourceRef,
    ItemId(grant): ItemId<2>,
) -> Result<NoContent> {
    super::revoke(&auth, &space, resource, &grant).await.map(|()| NoContent)
}

/// List what has been shared with one subject
///
/// An organization's list includes its projects. Users may list their own grants. Another subject's
/// need `members:read` or `checks:run`, and each is listed only for a caller who has `checks:run` in
/// its space or `resources:share` on its resource.
#[utoipa::path(get, path = "/v1/{space}/grants", tag = "Resources", params(GrantFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<ResourceGrant>)))]
async fn list_grants(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<GrantFilter>,
) -> Result<Json<List<ResourceGrant>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    super::held_by(&auth, by, &filter.subject, &paging).await.map(Json)
}
