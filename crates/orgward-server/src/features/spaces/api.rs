use orgward_core::model::Level;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{NewSpace, Space, SpacePatch};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{AuthedJson, Created, Json, Listing, NoContent, Routes, Tagged, tagged};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_orgs, create_org))
        .with(routes!(list_projects, create_project))
        .with(routes!(get_space, update_space, delete_space))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ProjectFilter {
    /// List only the projects of this organization, given by UUID or external id.
    org: Option<String>,
    /// Only projects whose name contains this text, or that have it as their external id or UUID.
    q: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct OrgFilter {
    /// Only organizations whose name contains this text, or that have it as their external id or
    /// UUID.
    q: Option<String>,
}

/// List the organizations that the caller can view
#[utoipa::path(get, path = "/v1/orgs", tag = "Spaces", params(OrgFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<Space>)))]
async fn list_orgs(
    auth: AuthContext,
    Listing(query): Listing<OrgFilter>,
) -> Result<Json<List<Space>>> {
    let (filter, paging) = query?;
    super::search(&auth, Level::Org, None, filter.q.as_deref(), &paging).await.map(Json)
}

/// List the projects that the caller can view
///
/// A caller who has `projects:list` in an organization gets all of that organization's projects.
#[utoipa::path(get, path = "/v1/projects", tag = "Spaces", params(ProjectFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<Space>)))]
async fn list_projects(
    auth: AuthContext,
    Listing(query): Listing<ProjectFilter>,
) -> Result<Json<List<Space>>> {
    let (filter, paging) = query?;
    let org = filter.org.map(|name| SpaceRef { level: Level::Org, name });
    super::search(&auth, Level::Project, org.as_ref(), filter.q.as_deref(), &paging).await.map(Json)
}

/// Create an organization
#[utoipa::path(post, path = "/v1/orgs", tag = "Spaces", request_body = NewSpace,
    responses((status = 201, description = "The organization", body = Space)))]
async fn create_org(AuthedJson(auth, new): AuthedJson<NewSpace>) -> Result<Created<Space>> {
    let new = new.and_then(|new| match new.org {
        Some(_) => Err(Error::invalid("org", message!("org-only-for-projects"))),
        None => Ok(new),
    });
    super::create_tenant(&auth, Level::Org, new).await.map(Created)
}

/// Create a project
///
/// Creating a project in an organization needs `projects:create` in that organization.
#[utoipa::path(post, path = "/v1/projects", tag = "Spaces", request_body = NewSpace,
    responses((status = 201, description = "The project", body = Space)))]
async fn create_project(AuthedJson(auth, new): AuthedJson<NewSpace>) -> Result<Created<Space>> {
    let new = new?;
    let project = match new.org.clone().map(|name| SpaceRef { level: Level::Org, name }) {
        Some(org) => super::create_project(&auth, &org, Ok(new)).await,
        None => super::create_tenant(&auth, Level::Project, Ok(new)).await,
    };
    project.map(Created)
}

/// Get the space
#[utoipa::path(get, path = "/v1/{space}", tag = "Spaces",
    responses((status = 200, description = "The space", body = Space)))]
async fn get_space(auth: AuthContext, space: SpaceRef) -> Result<Tagged<Json<Space>>> {
    super::get(&auth, auth.may(&space).await?).await.map(tagged)
}

/// Change the space
///
/// Needs `space:update`.
#[utoipa::path(patch, path = "/v1/{space}", tag = "Spaces", request_body = SpacePatch,
    responses((status = 200, description = "The space", body = Space)))]
async fn update_space(
    space: SpaceRef,
    AuthedJson(auth, patch): AuthedJson<SpacePatch>,
) -> Result<Tagged<Json<Space>>> {
    super::update(&auth, &space, patch).await.map(tagged)
}

/// Delete the space
///
/// Needs `space:delete`. The space's projects, memberships and API keys are deleted too. Its audit
/// log is kept.
#[utoipa::path(delete, path = "/v1/{space}", tag = "Spaces",
    responses((status = 204, description = "Deleted")))]
async fn delete_space(auth: AuthContext, space: SpaceRef) -> Result<NoContent> {
    super::delete(&auth, &space, Ok(())).await?;
    Ok(NoContent)
}
