use std::sync::Arc;

use axum::extract::State;
use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{NewPasskey, Passkey, PasskeyLogin, PasskeyOptions};
use crate::access::AuthContext;
use crate::app::App;
use crate::features::accounts::password_check::Confirmation;
use crate::features::sessions::Tokens;
use crate::http::{
    AnonymousJson, AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes,
    Tagged, tagged,
};
pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(begin_passkey_sign_in))
        .with(routes!(sign_in_with_passkey))
        .with(routes!(begin_my_passkey))
        .with(routes!(list_my_passkeys, add_my_passkey))
        .with(routes!(rename_my_passkey, delete_my_passkey))
        .with(routes!(list_user_passkeys))
        .with(routes!(delete_user_passkey))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PasskeyPatch {
    name: Name,
}

/// Start signing in with a passkey
#[utoipa::path(post, path = "/v1/auth/passkey-options", tag = "Accounts", security(()),
    responses((status = 200, description = "The options for the browser", body = PasskeyOptions)))]
async fn begin_passkey_sign_in(State(app): State<Arc<App>>) -> Result<Json<PasskeyOptions>> {
    super::begin_sign_in(&app).map(Json)
}

/// Sign in with a passkey
///
/// If the response is 401 `totp_required`, repeat the request with a code in `totp`.
#[utoipa::path(post, path = "/v1/auth/passkey", tag = "Accounts", security(()), request_body = PasskeyLogin,
    responses((status = 200, description = "Signed in", body = Tokens)))]
async fn sign_in_with_passkey(
    AnonymousJson(anonymous, login): AnonymousJson<PasskeyLogin>,
) -> Result<Json<Tokens>> {
    super::sign_in(&anonymous, login).await.map(Json)
}

/// Start adding a passkey
#[utoipa::path(post, path = "/v1/me/passkey-options", tag = "Accounts",
    responses((status = 200, description = "The options for the browser", body = PasskeyOptions)))]
async fn begin_my_passkey(auth: AuthContext) -> Result<Json<PasskeyOptions>> {
    super::begin(&auth, auth.self_access()?).await.map(Json)
}

/// List your passkeys
#[utoipa::path(get, path = "/v1/me/passkeys", tag = "Accounts", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Passkey>)))]
async fn list_my_passkeys(
    auth: AuthContext,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<Passkey>>> {
    List::page_from_all(super::list(&auth, auth.self_access()?).await?, query?.1).map(Json)
}

/// Add a passkey
#[utoipa::path(post, path = "/v1/me/passkeys", tag = "Accounts", request_body = NewPasskey,
    responses((status = 201, description = "The passkey", body = Passkey)))]
async fn add_my_passkey(AuthedJson(auth, new): AuthedJson<NewPasskey>) -> Result<Created<Passkey>> {
    auth.self_access()?;
    super::add(&auth, new?).await.map(Created)
}

/// Rename a passkey
#[utoipa::path(patch, path = "/v1/me/passkeys/{passkey}", tag = "Accounts", request_body = PasskeyPatch,
    responses((status = 200, description = "The passkey", body = Passkey)))]
async fn rename_my_passkey(
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<PasskeyPatch>,
) -> Result<Tagged<Json<Passkey>>> {
    super::rename(&auth, &id, patch.map(|patch| patch.name)).await.map(tagged)
}

/// Remove a passkey
///
/// Your other sessions that began with it end.
#[utoipa::path(delete, path = "/v1/me/passkeys/{passkey}", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Removed")))]
async fn delete_my_passkey(
    ItemId(id): ItemId,
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<NoContent> {
    super::remove(&auth, &id, body).await.map(|()| NoContent)
}

/// List a user's passkeys
#[utoipa::path(get, path = "/v1/users/{user}/passkeys", tag = "Users", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Passkey>)))]
async fn list_user_passkeys(
    auth: AuthContext,
    ItemId(user): ItemId,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<Passkey>>> {
    List::page_from_all(super::list_of(&auth, auth.privileged()?, &user).await?, query?.1).map(Json)
}

/// Remove a passkey that a user has lost
#[utoipa::path(delete, path = "/v1/users/{user}/passkeys/{passkey}", tag = "Users",
    responses((status = 204, description = "Removed")))]
async fn delete_user_passkey(
    auth: AuthContext,
    ItemId(user): ItemId,
    ItemId(id): ItemId<1>,
) -> Result<NoContent> {
    super::remove_for(&auth, &user, &id, Ok(())).await.map(|()| NoContent)
}
