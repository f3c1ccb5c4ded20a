use orgward_platform::error::Result;
use utoipa_axum::routes;

use super::{SsoConnection, SsoSettings};
use crate::access::{AuthContext, SpaceRef, Versioned};
use crate::http::{AuthedJson, Json, NoContent, Routes, Saved, Tagged, tagged};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(get_sso, create_sso, set_sso, update_sso, delete_sso))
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
