use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{NewRole, RolePatch, ShownRole};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Query, Routes, Tagged,
    tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_roles, create_role)).with(routes!(get_role, update_role, delete_role))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Deletion {
    /// The role to give to those who hold the deleted role. Required if the deleted role is in use.
    replacement: Option<String>,
}

/// List the tenant's roles
///
/// Lists the model's roles and the tenant's custom roles, at both levels. Open to any member.
#[utoipa::path(get, path = "/v1/{space}/roles", tag = "Roles", params(Paging),
    responses((status = 200, description = "All of them, by level and rank", body = List<ShownRole>)))]
async fn list_roles(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<ShownRole>>> {
    List::page_from_all(super::list(&auth, auth.may(&space).await?).await?, query?.1).map(Json)
}

/// Define a custom role
///
/// Needs `roles:manage`. The caller must also rank above the new role, and hold all of its
/// permissions.
#[utoipa::path(post, path = "/v1/{space}/roles", tag = "Roles", request_body = NewRole,
    responses((status = 201, description = "The role", body = ShownRole)))]
async fn create_role(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewRole>,
) -> Result<Created<ShownRole>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Get a role
#[utoipa::path(get, path = "/v1/{space}/roles/{name}", tag = "Roles",
    responses((status = 200, description = "The role", body = ShownRole)))]
async fn get_role(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Tagged<Json<ShownRole>>> {
    super::get(&auth, auth.may(&space).await?, &name).await.map(tagged)
}

/// Change a custom role
///
/// Has the same requirements as defining the role. The change applies immediately to everyone who
/// holds the role.
#[utoipa::path(patch, path = "/v1/{space}/roles/{name}", tag = "Roles", request_body = RolePatch,
    responses((status = 200, description = "The role", body = ShownRole)))]
async fn update_role(
    space: SpaceRef,
    ItemId(name): ItemId,
    AuthedJson(auth, patch): AuthedJson<RolePatch>,
) -> Result<Tagged<Json<ShownRole>>> {
    super::update(&auth, &space, &name, patch).await.map(tagged)
}

/// Delete a custom role
///
/// Needs `roles:manage`. The caller must also rank above the role.
#[utoipa::path(delete, path = "/v1/{space}/roles/{name}", tag = "Roles", params(Deletion),
    responses((status = 204, description = "Deleted")))]
async fn delete_role(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
    Query(deletion): Query<Deletion>,
) -> Result<NoContent> {
    super::delete(&auth, &space, &name, deletion.map(|deletion| deletion.replacement)).await?;
    Ok(NoContent)
}
