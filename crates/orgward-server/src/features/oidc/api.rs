use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::clients::{self, IssuedOidcClient, NewOidcClient, OidcClient, OidcClientPatch};
use crate::access::AuthContext;
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_oidc_clients, create_oidc_client))
        .with(routes!(get_oidc_client, update_oidc_client, delete_oidc_client))
        .with(routes!(rotate_oidc_client))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct OidcClientRotation {
    /// How long the old secret keeps working, up to 30 days.
    grace: Option<Duration>,
}

/// List the apps that sign users in through Orgward
#[utoipa::path(get, path = "/v1/oidc-clients", tag = "Sign-in for apps", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<OidcClient>)))]
async fn list_oidc_clients(
    auth: AuthContext,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<OidcClient>>> {
    clients::list(&auth, auth.privileged()?, &query?.1).await.map(Json)
}

/// Register an app
///
/// Users aren't asked for their consent, so register only apps of your own.
#[utoipa::path(post, path = "/v1/oidc-clients", tag = "Sign-in for apps", request_body = NewOidcClient,
    responses((status = 201, description = "The client, with its secret, which is shown only this once", body = IssuedOidcClient)))]
async fn create_oidc_client(
    AuthedJson(auth, new): AuthedJson<NewOidcClient>,
) -> Result<Created<IssuedOidcClient>> {
    clients::create(&auth, new).await.map(Created)
}

/// Get an app
#[utoipa::path(get, path = "/v1/oidc-clients/{client}", tag = "Sign-in for apps",
    responses((status = 200, description = "The client", body = OidcClient)))]
async fn get_oidc_client(
    auth: AuthContext,
    ItemId(id): ItemId,
) -> Result<Tagged<Json<OidcClient>>> {
    clients::get(&auth, auth.privileged()?, &id).await.map(tagged)
}

/// Change an app
#[utoipa::path(patch, path = "/v1/oidc-clients/{client}", tag = "Sign-in for apps", request_body = OidcClientPatch,
    responses((status = 200, description = "The client", body = OidcClient)))]
async fn update_oidc_client(
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<OidcClientPatch>,
) -> Result<Tagged<Json<OidcClient>>> {
    clients::update(&auth, &id, patch).await.map(tagged)
}

/// Rotate an app's secret
#[utoipa::path(post, path = "/v1/oidc-clients/{client}/rotate", tag = "Sign-in for apps", request_body = Option<OidcClientRotation>,
    responses((status = 200, description = "The client, with its secret, which is shown only this once", body = IssuedOidcClient)))]
async fn rotate_oidc_client(
    ItemId(id): ItemId,
    AuthedJson(auth, rotation): AuthedJson<OidcClientRotation, true>,
) -> Result<Json<IssuedOidcClient>> {
    clients::rotate(&auth, &id, rotation.map(|rotation| rotation.grace.unwrap_or_default()))
        .await
        .map(Json)
}

/// Delete an app
///
/// All of the app's sessions end.
#[utoipa::path(delete, path = "/v1/oidc-clients/{client}", tag = "Sign-in for apps",
    responses((status = 204, description = "Deleted")))]
async fn delete_oidc_client(auth: AuthContext, ItemId(id): ItemId) -> Result<NoContent> {
    clients::delete(&auth, &id).await?;
    Ok(NoContent)
}
