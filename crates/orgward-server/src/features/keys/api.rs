use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{ApiKey, KeyFilter, KeyPatch, NewKey, Rotation};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, Routes, Tagged, WithSecret, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_keys, create_key))
        .with(routes!(get_key, update_key, revoke_key))
        .with(routes!(rotate_key))
}

/// List keys
///
/// Needs `keys:read`.
#[utoipa::path(get, path = "/v1/{space}/keys", tag = "Keys", params(KeyFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<ApiKey>)))]
async fn list_keys(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<KeyFilter>,
) -> Result<Json<List<ApiKey>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    super::list(&auth, by, filter, &paging).await.map(Json)
}

/// Create or import a key
///
/// Needs `keys:manage` and each of the key's scopes.
#[utoipa::path(post, path = "/v1/{space}/keys", tag = "Keys", request_body = NewKey,
    responses((status = 201, description = "The key and its secret", body = WithSecret<ApiKey>)))]
async fn create_key(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewKey>,
) -> Result<Created<WithSecret<ApiKey>>> {
    let (key, secret) = super::create(&auth, &space, new).await?;
    Ok(Created(WithSecret::new(key, secret)))
}

/// Get a key
///
/// Needs `keys:read`.
#[utoipa::path(get, path = "/v1/{space}/keys/{key}", tag = "Keys",
    responses((status = 200, description = "The key", body = ApiKey)))]
async fn get_key(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(key): ItemId,
) -> Result<Tagged<Json<ApiKey>>> {
    super::get(&auth, auth.may(&space).await?, &key).await.map(tagged)
}

/// Edit a key
///
/// Needs `keys:manage` and each of the key's scopes, old and new. The caller becomes the key's
/// creator.
#[utoipa::path(patch, path = "/v1/{space}/keys/{key}", tag = "Keys", request_body = KeyPatch,
    responses((status = 200, description = "The key", body = ApiKey)))]
async fn update_key(
    space: SpaceRef,
    ItemId(key): ItemId,
    AuthedJson(auth, patch): AuthedJson<KeyPatch>,
) -> Result<Tagged<Json<ApiKey>>> {
    super::update(&auth, &space, &key, patch).await.map(tagged)
}

/// Give a key a new secret
///
/// Needs `keys:manage` and each of the key's scopes. The caller becomes the key's creator.
#[utoipa::path(post, path = "/v1/{space}/keys/{key}/rotate", tag = "Keys", request_body = Option<Rotation>,
    responses((status = 200, description = "The key and its new secret", body = WithSecret<ApiKey>)))]
async fn rotate_key(
    space: SpaceRef,
    ItemId(key): ItemId,
    AuthedJson(auth, rotation): AuthedJson<Rotation, true>,
) -> Result<Json<WithSecret<ApiKey>>> {
    let (key, secret) = super::rotate(&auth, &space, &key, rotation).await?;
    Ok(Json(WithSecret::new(key, Some(secret))))
}

/// Revoke a key permanently
///
/// Needs `keys:manage`.
#[utoipa::path(delete, path = "/v1/{space}/keys/{key}", tag = "Keys",
    responses((status = 204, description = "Revoked")))]
async fn revoke_key(auth: AuthContext, space: SpaceRef, ItemId(key): ItemId) -> Result<NoContent> {
    super::revoke(&auth, &space, &key).await?;
    Ok(NoContent)
}
