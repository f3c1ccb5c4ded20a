use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::tokens::{self, IssuedScimToken, ScimToken};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_scim_tokens, create_scim_token))
        .with(routes!(rotate_scim_token))
        .with(routes!(revoke_scim_token))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewScimToken {
    name: Option<Name>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ScimTokenRotation {
    /// How long the old secret keeps working, up to 30 days.
    grace: Option<Duration>,
}

/// List SCIM tokens
///
/// Needs `sso:manage`, like every route for SCIM tokens.
#[utoipa::path(get, path = "/v1/{space}/scim-tokens", tag = "Single sign-on", params(Paging),
    responses((status = 200, description = "All of them, oldest first", body = List<ScimToken>)))]
async fn list_scim_tokens(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<ScimToken>>> {
    List::page_from_all(tokens::list(&auth, auth.may(&space).await?).await?, query?.1).map(Json)
}

/// Create a SCIM token
///
/// The token authenticates an identity provider at `/scim/v2`. It can manage only the roles that
/// the caller may manage, and stops working if the caller loses `sso:manage`.
#[utoipa::path(post, path = "/v1/{space}/scim-tokens", tag = "Single sign-on", request_body = Option<NewScimToken>,
    responses((status = 201, description = "The token, with its secret, which is shown only this once", body = IssuedScimToken)))]
async fn create_scim_token(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewScimToken, true>,
) -> Result<Created<IssuedScimToken>> {
    tokens::create(&auth, &space, new.map(|new| new.name)).await.map(Created)
}

/// Rotate a SCIM token
///
/// The caller becomes the token's creator, so the new secret acts with the caller's authority.
#[utoipa::path(post, path = "/v1/{space}/scim-tokens/{token}/rotate", tag = "Single sign-on", request_body = Option<ScimTokenRotation>,
    responses((status = 200, description = "The token, with its secret, which is shown only this once", body = IssuedScimToken)))]
async fn rotate_scim_token(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, rotation): AuthedJson<ScimTokenRotation, true>,
) -> Result<Json<IssuedScimToken>> {
    tokens::rotate(&auth, &space, &id, rotation.map(|rotation| rotation.grace.unwrap_or_default()))
        .await
        .map(Json)
}

/// Revoke a SCIM token
#[utoipa::path(delete, path = "/v1/{space}/scim-tokens/{token}", tag = "Single sign-on",
    responses((status = 204, description = "Revoked")))]
async fn revoke_scim_token(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    tokens::revoke(&auth, &space, &id).await?;
    Ok(NoContent)
}
