use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{NamedSecret, SecretValue};
use crate::access::{AuthContext, SpaceRef, Versioned};
use crate::http::{AuthedJson, ItemId, Json, Listing, NoContent, NoFilter, Routes, Saved, Tagged};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_secrets))
        .with(routes!(reveal_secret, set_secret, delete_secret))
        .with(routes!(use_secret))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewValue {
    /// The secret's value, of up to 64 KiB.
    value: Secret,
}

/// List secrets, without their values
///
/// Needs `secrets:use` or `secrets:manage`.
#[utoipa::path(get, path = "/v1/{space}/secrets", tag = "Secrets", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<NamedSecret>)))]
async fn list_secrets(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<NamedSecret>>> {
    super::list(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Reveal a secret
///
/// Needs `secrets:manage`. Each request is recorded in the audit log.
#[utoipa::path(get, path = "/v1/{space}/secrets/{name}", tag = "Secrets",
    responses((status = 200, description = "The value", body = SecretValue)))]
async fn reveal_secret(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Tagged<Json<SecretValue>>> {
    super::show(&auth, &space, &name).await.map(|(value, version)| Tagged(version, Json(value)))
}

/// Create or replace a secret
///
/// Needs `secrets:manage`.
#[utoipa::path(put, path = "/v1/{space}/secrets/{name}", tag = "Secrets", request_body = NewValue, responses(
    (status = 201, description = "Created", body = NamedSecret),
    (status = 200, description = "Replaced", body = NamedSecret)))]
async fn set_secret(
    space: SpaceRef,
    ItemId(name): ItemId,
    AuthedJson(auth, new): AuthedJson<NewValue>,
) -> Result<Tagged<Saved<NamedSecret>>> {
    super::set(&auth, &space, &name, new.map(|new| new.value))
        .await
        .map(|(value, is_new)| Tagged(value.version(), Saved { value, is_new }))
}

/// Delete a secret
///
/// Needs `secrets:manage`.
#[utoipa::path(delete, path = "/v1/{space}/secrets/{name}", tag = "Secrets",
    responses((status = 204, description = "Deleted")))]
async fn delete_secret(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<NoContent> {
    super::delete(&auth, &space, &name).await?;
    Ok(NoContent)
}

/// Fetch a secret on a user's behalf
///
/// Needs a system key with `Orgward-Acting-User`. The acting user must have `secrets:use`.
#[utoipa::path(post, path = "/v1/{space}/secrets/{name}/use", tag = "Secrets",
    responses((status = 200, description = "The value", body = SecretValue)))]
async fn use_secret(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(name): ItemId,
) -> Result<Json<SecretValue>> {
    super::fetch(&auth, auth.may(&space).await?, &name).await.map(Json)
}
