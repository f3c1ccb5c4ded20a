use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::project_roles::{self, GroupRole, GroupRolePatch};
use super::{Group, GroupFields, nesting};
use crate::access::{AuthContext, SpaceRef};
use crate::features::groups::project_roles::NewGroupRole;
use crate::features::members::Member;
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_groups, create_group))
        .with(routes!(get_group, rename_group, delete_group))
        .with(routes!(list_group_members, add_group_member))
        .with(routes!(remove_group_member))
        .with(routes!(list_subgroups, add_subgroup))
        .with(routes!(remove_subgroup))
        .with(routes!(list_group_projects))
        .with(routes!(list_project_groups, add_project_group))
        .with(routes!(get_project_group, update_project_group, remove_project_group))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct GroupFilter {
    /// Only groups whose name contains this text, ignoring case.
    q: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewGroupMember {
    /// A member of the organization, by UUID, external id or email.
    user: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewSubgroup {
    /// The id or the name of the group to put in.
    group: String,
}

/// List groups
///
/// Needs `members:read` or `groups:manage`, like every other request that reads groups.
#[utoipa::path(get, path = "/v1/orgs/{org}/groups", tag = "Groups", params(GroupFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<Group>)))]
async fn list_groups(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<GroupFilter>,
) -> Result<Json<List<Group>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    super::list(&auth, by, filter.q.as_deref(), &paging).await.map(Json)
}

/// Create a group
///
/// Needs `groups:manage`.
#[utoipa::path(post, path = "/v1/orgs/{org}/groups", tag = "Groups", request_body = GroupFields,
    responses((status = 201, description = "The group", body = Group)))]
async fn create_group(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<GroupFields>,
) -> Result<Created<Group>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Get a group
#[utoipa::path(get, path = "/v1/orgs/{org}/groups/{group}", tag = "Groups",
    responses((status = 200, description = "The group", body = Group)))]
async fn get_group(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Tagged<Json<Group>>> {
    super::get(&auth, auth.may(&space).await?, &id).await.map(tagged)
}

/// Rename a group, or set its role in the organization
///
/// Needs `groups:manage`. The caller must also be allowed to assign the role.
#[utoipa::path(patch, path = "/v1/orgs/{org}/groups/{group}", tag = "Groups", request_body = GroupFields,
    responses((status = 200, description = "The group", body = Group)))]
async fn rename_group(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<GroupFields>,
) -> Result<Tagged<Json<Group>>> {
    super::edit(&auth, &space, &id, patch).await.map(tagged)
}

/// Delete a group
///
/// Needs `groups:manage`. The caller must also be allowed to manage each of the group's roles.
#[utoipa::path(delete, path = "/v1/orgs/{org}/groups/{group}", tag = "Groups",
    responses((status = 204, description = "Deleted")))]
async fn delete_group(auth: AuthContext, space: SpaceRef, ItemId(id): ItemId) -> Result<NoContent> {
    super::delete(&auth, &space, &id).await?;
    Ok(NoContent)
}

/// List a group's members
#[utoipa::path(get, path = "/v1/orgs/{org}/groups/{group}/members", tag = "Groups", params(Paging),
    responses((status = 200, description = "With their roles in the organization", body = List<Member>)))]
async fn list_group_members(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Member>>> {
    super::list_members(&auth, auth.may(&space).await?, &id, &query?.1).await.map(Json)
}

/// Add a member to a group
///
/// Needs `groups:manage`. The caller must also be allowed to assign each of the group's roles in
/// that role's project.
#[utoipa::path(post, path = "/v1/orgs/{org}/groups/{group}/members", tag = "Groups", request_body = NewGroupMember,
    responses((status = 201, description = "The member", body = Member)))]
async fn add_group_member(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, new): AuthedJson<NewGroupMember>,
) -> Result<Created<Member>> {
    super::add_member(&auth, &space, &id, new.map(|new| new.user)).await.map(Created)
}

/// Remove a member from a group
///
/// Needs `groups:manage`. The caller must also be allowed to manage each of the group's roles.
#[utoipa::path(delete, path = "/v1/orgs/{org}/groups/{group}/members/{user}", tag = "Groups",
    responses((status = 204, description = "Removed")))]
async fn remove_group_member(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
    ItemId(user): ItemId<1>,
) -> Result<NoContent> {
    super::remove_member(&auth, &space, &id, &user).await?;
    Ok(NoContent)
}

/// List a group's roles in projects
#[utoipa::path(get, path = "/v1/orgs/{org}/groups/{group}/projects", tag = "Groups", params(Paging),
    responses((status = 200, description = "Oldest project first", body = List<GroupRole>)))]
async fn list_group_projects(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<GroupRole>>> {
    project_roles::of_group(&auth, auth.may(&space).await?, &id, &query?.1).await.map(Json)
}

/// List the groups that have a role in a project
#[utoipa::path(get, path = "/v1/projects/{project}/groups", tag = "Groups", params(Paging),
    responses((status = 200, description = "Oldest group first", body = List<GroupRole>)))]
async fn list_project_groups(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<GroupRole>>> {
    project_roles::in_project(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Give a group a role in a project
///
/// Needs `groups:manage` in the project, or all of `members:add`, `members:update` and
/// `members:remove`. The caller must also be allowed to assign the role. The same requirements
/// apply to changing or removing a group's role.
#[utoipa::path(post, path = "/v1/projects/{project}/groups", tag = "Groups", request_body = NewGroupRole,
    responses((status = 201, description = "The group's role", body = GroupRole)))]
async fn add_project_group(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewGroupRole>,
) -> Result<Created<GroupRole>> {
    project_roles::give(&auth, &space, new).await.map(Created)
}

/// Get a group's role in a project
#[utoipa::path(get, path = "/v1/projects/{project}/groups/{group}", tag = "Groups",
    responses((status = 200, description = "The group's role", body = GroupRole)))]
async fn get_project_group(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Tagged<Json<GroupRole>>> {
    project_roles::get(&auth, auth.may(&space).await?, &id).await.map(tagged)
}

/// Change a group's role in a project
#[utoipa::path(patch, path = "/v1/projects/{project}/groups/{group}", tag = "Groups", request_body = GroupRolePatch,
    responses((status = 200, description = "The group's role", body = GroupRole)))]
async fn update_project_group(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<GroupRolePatch>,
) -> Result<Tagged<Json<GroupRole>>> {
    project_roles::change(&auth, &space, &id, patch).await.map(tagged)
}

/// Remove a group's role in a project
#[utoipa::path(delete, path = "/v1/projects/{project}/groups/{group}", tag = "Groups",
    responses((status = 204, description = "Removed")))]
async fn remove_project_group(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    project_roles::take(&auth, &space, &id).await?;
    Ok(NoContent)
}

/// List the groups that are straight in a group
#[utoipa::path(get, path = "/v1/orgs/{org}/groups/{group}/groups", tag = "Groups", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Group>)))]
async fn list_subgroups(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Group>>> {
    nesting::subgroups(&auth, auth.may(&space).await?, &id, &query?.1).await.map(Json)
}

/// Put a group into a group
///
/// Needs `groups:manage`. The caller must also be allowed to hand out all that the outer group and
/// the groups above it hold.
#[utoipa::path(post, path = "/v1/orgs/{org}/groups/{group}/groups", tag = "Groups", request_body = NewSubgroup,
    responses((status = 201, description = "The subgroup", body = Group)))]
async fn add_subgroup(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, new): AuthedJson<NewSubgroup>,
) -> Result<Created<Group>> {
    nesting::add(&auth, &space, &id, new.map(|new| new.group)).await.map(Created)
}

/// Take a group out of a group
///
/// Needs `groups:manage`.
#[utoipa::path(delete, path = "/v1/orgs/{org}/groups/{group}/groups/{subgroup}", tag = "Groups",
    responses((status = 204, description = "Removed")))]
async fn remove_subgroup(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
    ItemId(subgroup): ItemId<1>,
) -> Result<NoContent> {
    nesting::remove(&auth, &space, &id, &subgroup).await.map(|()| NoContent)
}
