use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::batch::{self, ResourceBatch, ResourceBatchResults};
use super::holders::{self, ResourceHolders};
use super::{Resource, ResourceFields, ResourceFilter, ResourceRef};
use crate::access::{AuthContext, SpaceRef, Versioned};
use crate::http::{AuthedJson, ItemId, Json, Listing, NoContent, Routes, Saved, Tagged, tagged};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_resources))
        .with(routes!(change_resources))
        .with(routes!(get_resource, put_resource, delete_resource))
        .with(routes!(list_resource_access))
}

impl<S: Sync> FromRequestParts<S> for ResourceRef {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<ResourceRef> {
        let ItemId(kind) = ItemId::<0>::from_request_parts(parts, state).await?;
        let ItemId(id) = ItemId::<1>::from_request_parts(parts, state).await?;
        Ok(ResourceRef { kind, id })
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct AccessQuery {
    /// The permission whose holders are listed.
    permission: String,
}

/// List resources, or those on which someone holds a permission
///
/// Only resources that have a row are listed. Without `checks:run`, a caller lists only their own.
/// A page may be shorter than `limit`, or empty, and still be followed by another.
#[utoipa::path(get, path = "/v1/{space}/resources", tag = "Resources", params(ResourceFilter, Paging),
    responses((status = 200, description = "In no promised order", body = List<Resource>)))]
async fn list_resources(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<ResourceFilter>,
) -> Result<Json<List<Resource>>> {
    let (by, (filter, paging)) = (auth.resources_in(&space).await?, query?);
    super::list(&auth, &by, &filter, &paging).await.map(Json)
}

/// Change up to 1,000 resources and grants at once
///
/// The operations run in order, each under the rules of its own route. If one fails, none is done.
#[utoipa::path(post, path = "/v1/{space}/resources/batch", tag = "Resources", request_body = ResourceBatch,
    responses((status = 200, description = "All were done", body = ResourceBatchResults)))]
async fn change_resources(
    space: SpaceRef,
    AuthedJson(auth, sent): AuthedJson<ResourceBatch>,
) -> Result<Json<ResourceBatchResults>> {
    batch::run(&auth, &space, sent).await.map(Json)
}

/// Get a resource
///
/// Needs a permission on the resource, or `checks:run`.
#[utoipa::path(get, path = "/v1/{space}/resources/{type}/{id}", tag = "Resources",
    responses((status = 200, description = "The resource", body = Resource)))]
async fn get_resource(
    auth: AuthContext,
    space: SpaceRef,
    resource: ResourceRef,
) -> Result<Tagged<Json<Resource>>> {
    super::get(&auth, &auth.resources_in(&space).await?, &resource).await.map(tagged)
}

/// Create, rename, move or restrict a resource
///
/// Only a system key creates a row. Creating and renaming need `resources:write`, restricting needs
/// `resources:share`, and a move needs both, and `resources:write` where the resource goes.
#[utoipa::path(put, path = "/v1/{space}/resources/{type}/{id}", tag = "Resources", request_body = Option<ResourceFields>,
    responses((status = 200, description = "It had a row", body = Resource), (status = 201, description = "Created", body = Resource)))]
async fn put_resource(
    space: SpaceRef,
    resource: ResourceRef,
    AuthedJson(auth, fields): AuthedJson<ResourceFields, true>,
) -> Result<Tagged<Saved<Resource>>> {
    let saved = super::put(&auth, &space, resource, fields).await?;
    Ok(Tagged(saved.value.version(), saved))
}

/// Delete a resource, with all that is beneath it and their grants
///
/// Needs `resources:write` on the resource, and on each restricted one beneath it.
#[utoipa::path(delete, path = "/v1/{space}/resources/{type}/{id}", tag = "Resources",
    responses((status = 204, description = "Deleted")))]
async fn delete_resource(
    auth: AuthContext,
    space: SpaceRef,
    resource: ResourceRef,
) -> Result<NoContent> {
    super::delete(&auth, &space, resource).await.map(|()| NoContent)
}

/// List who holds a permission on a resource, and why
///
/// Needs `checks:run`, or `resources:share` on the resource.
#[utoipa::path(get, path = "/v1/{space}/resources/{type}/{id}/access", tag = "Resources", params(AccessQuery, Paging),
    responses((status = 200, description = "Each member once, oldest account first", body = ResourceHolders)))]
async fn list_resource_access(
    auth: AuthContext,
    space: SpaceRef,
    resource: ResourceRef,
    Listing(query): Listing<AccessQuery>,
) -> Result<Json<ResourceHolders>> {
    let (by, (query, paging)) = (auth.resources_in(&space).await?, query?);
    holders::list(&auth, &by, &resource, &query.permission, &paging).await.map(Json)
}
