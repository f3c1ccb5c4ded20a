use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::providers::{self, NewSignInProvider, SignInProvider, SignInProviderPatch};
use crate::access::AuthContext;
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes, Tagged, tagged,
};
pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_sign_in_providers, create_sign_in_provider)).with(routes!(
        get_sign_in_provider,
        update_sign_in_provider,
        delete_sign_in_provider
    ))
}

/// List the platform's sign-in providers
#[utoipa::path(get, path = "/v1/sign-in-providers", tag = "Sign-in providers", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<SignInProvider>)))]
async fn list_sign_in_providers(
    auth: AuthContext,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<SignInProvider>>> {
    List::page_from_all(providers::list(&auth, auth.privileged()?).await?, query?.1).map(Json)
}

/// Add a sign-in provider
///
/// The model must list `social` in `[sign_in] methods`.
#[utoipa::path(post, path = "/v1/sign-in-providers", tag = "Sign-in providers", request_body = NewSignInProvider,
    responses((status = 201, description = "The provider", body = SignInProvider)))]
async fn create_sign_in_provider(
    AuthedJson(auth, new): AuthedJson<NewSignInProvider>,
) -> Result<Created<SignInProvider>> {
    providers::create(&auth, new).await.map(Created)
}

/// Get a sign-in provider, by its id or slug
#[utoipa::path(get, path = "/v1/sign-in-providers/{provider}", tag = "Sign-in providers",
    responses((status = 200, description = "The provider", body = SignInProvider)))]
async fn get_sign_in_provider(
    auth: AuthContext,
    ItemId(name): ItemId,
) -> Result<Tagged<Json<SignInProvider>>> {
    providers::get(&auth, auth.privileged()?, &name).await.map(tagged)
}

/// Change a sign-in provider
#[utoipa::path(patch, path = "/v1/sign-in-providers/{provider}", tag = "Sign-in providers", request_body = SignInProviderPatch,
    responses((status = 200, description = "The provider", body = SignInProvider)))]
async fn update_sign_in_provider(
    ItemId(name): ItemId,
    AuthedJson(auth, patch): AuthedJson<SignInProviderPatch>,
) -> Result<Tagged<Json<SignInProvider>>> {
    providers::update(&auth, &name, patch).await.map(tagged)
}

/// Remove a sign-in provider
///
/// The sessions that came through it end. Users' identities stay, and work again if a provider with the
/// same issuer is added.
#[utoipa::path(delete, path = "/v1/sign-in-providers/{provider}", tag = "Sign-in providers",
    responses((status = 204, description = "Removed")))]
async fn delete_sign_in_provider(auth: AuthContext, ItemId(name): ItemId) -> Result<NoContent> {
    providers::delete(&auth, &name).await.map(|()| NoContent)
}
