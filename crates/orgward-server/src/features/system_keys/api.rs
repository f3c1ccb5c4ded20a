use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::SystemKey;
use crate::access::AuthContext;
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes, WithSecret,
};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_system_keys, create_system_key)).with(routes!(revoke_system_key))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewSystemKey {
    name: Name,
}

/// List system keys
#[utoipa::path(get, path = "/v1/system-keys", tag = "System keys", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<SystemKey>)))]
async fn list_system_keys(
    auth: AuthContext,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<SystemKey>>> {
    super::list(&auth, auth.privileged()?, &query?.1).await.map(Json)
}

/// Create a system key
#[utoipa::path(post, path = "/v1/system-keys", tag = "System keys", request_body = NewSystemKey,
    responses((status = 201, description = "The key and its secret", body = WithSecret<SystemKey>)))]
async fn create_system_key(
    AuthedJson(auth, new): AuthedJson<NewSystemKey>,
) -> Result<Created<WithSecret<SystemKey>>> {
    let (key, secret) = super::create(&auth, new.map(|new| new.name)).await?;
    Ok(Created(WithSecret::new(key, Some(secret))))
}

/// Revoke a system key
#[utoipa::path(delete, path = "/v1/system-keys/{system_key}", tag = "System keys",
    responses((status = 204, description = "Revoked")))]
async fn revoke_system_key(auth: AuthContext, ItemId(key): ItemId) -> Result<NoContent> {
    super::revoke(&auth, &key).await?;
    Ok(NoContent)
}
