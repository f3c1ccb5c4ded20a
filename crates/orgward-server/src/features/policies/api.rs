use std::sync::Arc;

use orgward_platform::error::Result;
use orgward_platform::fields::Document;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Assignee, Assignment, Policy};
use crate::access::{AppliedPolicy, AuthContext, SpaceRef, Versioned};
use crate::features::policies::NewPolicy;
use crate::http::{
    AuthedJson, AuthedLongJson, Created, ItemId, Json, Listing, NoContent, NoFilter,
    OptionalListing, Routes, Saved, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_policies, create_policy))
        .with(routes!(get_policy, write_policy, delete_policy))
        .with(routes!(list_policy_versions))
        .with(routes!(list_policy_assignments, assign_policy))
        .with(routes!(unassign_policy))
        .with(routes!(list_member_policies))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewVersion {
    document: Document,
}

/// List the space's own policies
///
/// Needs `policies:read`.
#[utoipa::path(get, path = "/v1/{space}/policies", tag = "Policies", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Policy>)))]
async fn list_policies(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Policy>>> {
    super::list(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Create a policy
///
/// Needs `policies:manage`. The policy has no effect until it is assigned.
#[utoipa::path(post, path = "/v1/{space}/policies", tag = "Policies", request_body = NewPolicy,
    responses((status = 201, description = "The policy", body = Policy)))]
async fn create_policy(
    space: SpaceRef,
    AuthedLongJson(auth, new): AuthedLongJson<NewPolicy>,
) -> Result<Created<Policy>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Get a policy
///
/// Needs `policies:read`.
#[utoipa::path(get, path = "/v1/{space}/policies/{name}", tag = "Policies",
    responses((status = 200, description = "The version in force", body = Policy)))]
async fn get_policy(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Tagged<Json<Policy>>> {
    super::get(&auth, auth.may(&space).await?, &name).await.map(tagged)
}

/// Create a policy, or write its next version
///
/// Needs `policies:manage`. The new version takes effect immediately, wherever the policy is
/// assigned.
#[utoipa::path(put, path = "/v1/{space}/policies/{name}", tag = "Policies", request_body = NewVersion, responses(
    (status = 201, description = "The new policy", body = Policy),
    (status = 200, description = "The version in force", body = Policy)))]
async fn write_policy(
    space: SpaceRef,
    ItemId(name): ItemId,
    AuthedLongJson(auth, new): AuthedLongJson<NewVersion>,
) -> Result<Tagged<Saved<Policy>>> {
    super::write(&auth, &space, &name, new.map(|new| new.document))
        .await
        .map(|(value, is_new)| Tagged(value.version(), Saved { value, is_new }))
}

/// Delete a policy, with its versions and assignments
///
/// Needs `policies:manage`.
#[utoipa::path(delete, path = "/v1/{space}/policies/{name}", tag = "Policies",
    responses((status = 204, description = "Deleted")))]
async fn delete_policy(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<NoContent> {
    super::delete(&auth, &space, &name).await?;
    Ok(NoContent)
}

/// List a policy's versions
///
/// Needs `policies:read`.
#[utoipa::path(get, path = "/v1/{space}/policies/{name}/versions", tag = "Policies", params(Paging),
    responses((status = 200, description = "Newest first", body = List<Policy>)))]
async fn list_policy_versions(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Policy>>> {
    super::versions(&auth, auth.may(&space).await?, &name, &query?.1).await.map(Json)
}

/// List where a policy is assigned
///
/// Needs `policies:read`.
#[utoipa::path(get, path = "/v1/{space}/policies/{name}/assignments", tag = "Policies", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Assignment>)))]
async fn list_policy_assignments(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Assignment>>> {
    super::assignments(&auth, auth.may(&space).await?, &name, &query?.1).await.map(Json)
}

/// Assign a policy to its own space, or to a project or group in that space
///
/// Needs `policies:manage`.
#[utoipa::path(post, path = "/v1/{space}/policies/{name}/assignments", tag = "Policies", request_body = Option<Assignee>,
    responses((status = 201, description = "The assignment", body = Assignment)))]
async fn assign_policy(
    space: SpaceRef,
    ItemId(name): ItemId,
    AuthedJson(auth, to): AuthedJson<Assignee, true>,
) -> Result<Created<Assignment>> {
    super::assign(&auth, &space, &name, to).await.map(Created)
}

/// Remove an assignment
///
/// Needs `policies:manage` in the policy's space.
#[utoipa::path(delete, path = "/v1/{space}/policies/{name}/assignments/{assignment}", tag = "Policies",
    responses((status = 204, description = "Ended")))]
async fn unassign_policy(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
    ItemId(id): ItemId<1>,
) -> Result<NoContent> {
    super::unassign(&auth, &space, &name, &id).await?;
    Ok(NoContent)
}

/// List the policies that apply to a member in this space
///
/// Needs `policies:read`.
#[utoipa::path(get, path = "/v1/{space}/members/{user}/policies", tag = "Policies", params(Paging),
    responses((status = 200, description = "All of them, the organization's first", body = List<AppliedPolicy>)))]
async fn list_member_policies(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(user): ItemId,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<Arc<AppliedPolicy>>>> {
    List::page_from_all(super::of_member(&auth, auth.may(&space).await?, &user).await?, query?.1)
        .map(Json)
}
