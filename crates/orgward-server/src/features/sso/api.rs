use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::setup_links::{self, IssuedSsoSetupLink, NewSsoSetupLink, SsoSetupLink};
use super::{SsoConnection, SsoSettings};
use crate::access::{AuthContext, SpaceRef, Versioned};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes, Saved, Tagged,
    tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(get_sso, create_sso, set_sso, update_sso, delete_sso))
        .with(routes!(list_sso_setup_links, create_sso_setup_link))
        .with(routes!(revoke_sso_setup_link))
}

async fn save(
    space: SpaceRef,
    AuthedJson(auth, settings): AuthedJson<SsoSettings>,
    is_patch: bool,
) -> Result<Tagged<Saved<SsoConnection>>> {
    super::save(&auth, &space, settings, is_patch)
        .await
        .map(|(value, is_new)| Tagged(value.version(), Saved { value, is_new }))
}

/// Get the tenant's connection to its identity provider
///
/// Needs `sso:manage`, like every route for single sign-on.
#[utoipa::path(get, path = "/v1/{space}/sso", tag = "Single sign-on",
    responses((status = 200, description = "The connection", body = SsoConnection)))]
async fn get_sso(auth: AuthContext, space: SpaceRef) -> Result<Tagged<Json<SsoConnection>>> {
    super::get(&auth, auth.may(&space).await?).await?.ok_or_else(super::no_connection).map(tagged)
}

/// Connect an identity provider
///
/// A tenant has at most one connection, so this does the same as PUT.
#[utoipa::path(post, path = "/v1/{space}/sso", tag = "Single sign-on", request_body = SsoSettings,
    responses(
        (status = 201, description = "The new connection", body = SsoConnection),
        (status = 200, description = "The connection", body = SsoConnection)))]
async fn create_sso(
    space: SpaceRef,
    sent: AuthedJson<SsoSettings>,
) -> Result<Saved<SsoConnection>> {
    save(space, sent, false).await.map(|Tagged(_, saved)| saved)
}

/// Connect an identity provider, replacing any other
///
/// Fields that are left out return to their defaults. The caller's role becomes the connection's
/// `reach`: the highest role that the provider can sign in without the member's confirmation.
#[utoipa::path(put, path = "/v1/{space}/sso", tag = "Single sign-on", request_body = SsoSettings,
    responses(
        (status = 201, description = "The new connection", body = SsoConnection),
        (status = 200, description = "The connection", body = SsoConnection)))]
async fn set_sso(
    space: SpaceRef,
    sent: AuthedJson<SsoSettings>,
) -> Result<Tagged<Saved<SsoConnection>>> {
    save(space, sent, false).await
}

/// Change the connection
///
/// Fields that are left out keep their values. A platform administrator can turn enforcement off
/// with `{"enforce": false}`.
#[utoipa::path(patch, path = "/v1/{space}/sso", tag = "Single sign-on", request_body = SsoSettings,
    responses((status = 200, description = "The connection", body = SsoConnection)))]
async fn update_sso(
    space: SpaceRef,
    sent: AuthedJson<SsoSettings>,
) -> Result<Tagged<Saved<SsoConnection>>> {
    save(space, sent, true).await
}

/// Remove the connection
///
/// The sessions that came through the provider end. No member is removed.
#[utoipa::path(delete, path = "/v1/{space}/sso", tag = "Single sign-on",
    responses((status = 204, description = "Removed")))]
async fn delete_sso(auth: AuthContext, space: SpaceRef) -> Result<NoContent> {
    super::remove(&auth, &space).await?;
    Ok(NoContent)
}

/// List the tenant's set-up links
#[utoipa::path(get, path = "/v1/{space}/sso-setup-links", tag = "Single sign-on", params(Paging),
    responses((status = 200, description = "Those that have not expired, oldest first", body = List<SsoSetupLink>)))]
async fn list_sso_setup_links(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<SsoSetupLink>>> {
    List::page_from_all(setup_links::list(&auth, auth.may(&space).await?).await?, query?.1)
        .map(Json)
}

/// Create a link with which someone sets up single sign-on
///
/// Whoever opens it needs no account, and acts as the calling member, who is mailed at each change.
#[utoipa::path(post, path = "/v1/{space}/sso-setup-links", tag = "Single sign-on", request_body = Option<NewSsoSetupLink>,
    responses((status = 201, description = "The link", body = IssuedSsoSetupLink)))]
async fn create_sso_setup_link(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewSsoSetupLink, true>,
) -> Result<Created<IssuedSsoSetupLink>> {
    setup_links::create(&auth, &space, new).await.map(Created)
}

/// Revoke a set-up link
///
/// What was set up through it stays.
#[utoipa::path(delete, path = "/v1/{space}/sso-setup-links/{link}", tag = "Single sign-on",
    responses((status = 204, description = "Revoked")))]
async fn revoke_sso_setup_link(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    setup_links::revoke(&auth, &space, &id).await.map(|()| NoContent)
}
