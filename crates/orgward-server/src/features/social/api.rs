use std::sync::Arc;

use axum::extract::State;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::identities::{self, SocialIdentity};
use super::providers::{self, NewSignInProvider, SignInProvider, SignInProviderPatch};
use crate::access::AuthContext;
use crate::app::App;
use crate::features::accounts::password_check::Confirmation;
use crate::features::sign_in;
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes, Tagged, tagged,
};
pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_sign_in_providers, create_sign_in_provider))
        .with(routes!(get_sign_in_provider, update_sign_in_provider, delete_sign_in_provider))
        .with(routes!(get_sign_in_methods))
        .with(routes!(list_my_identities))
        .with(routes!(unlink_my_identity))
        .with(routes!(list_user_identities))
        .with(routes!(unlink_user_identity))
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

#[derive(Serialize, ToSchema)]
struct SignInMethods {
    /// The model's methods, without those that lack a mail server, a host name or a provider.
    methods: Vec<SignInMethod>,
    providers: Vec<OfferedProvider>,
}

#[derive(Serialize, ToSchema)]
struct OfferedProvider {
    name: Name,
    /// Pass this as `provider` to `/oauth/authorize`, to skip Orgward's sign-in page.
    slug: String,
}

/// List the ways to sign in
#[utoipa::path(get, path = "/v1/auth/methods", tag = "Accounts", security(()),
    responses((status = 200, description = "What a sign-in page can offer", body = SignInMethods)))]
async fn get_sign_in_methods(State(app): State<Arc<App>>) -> Result<Json<SignInMethods>> {
    let providers = providers::offered(&app).await?.into_iter();
    let providers = Vec::from_iter(
        providers.map(|SignInProvider { name, slug, .. }| OfferedProvider { name, slug }),
    );
    let works = |method: &SignInMethod| {
        sign_in::works(&app, *method) && (*method != SignInMethod::Social || !providers.is_empty())
    };
    Ok(Json(SignInMethods {
        methods: SignInMethod::OPTIONAL.into_iter().filter(works).collect(),
        providers,
    }))
}

/// List your identities at sign-in providers
#[utoipa::path(get, path = "/v1/me/identities", tag = "Accounts", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<SocialIdentity>)))]
async fn list_my_identities(
    auth: AuthContext,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<SocialIdentity>>> {
    List::page_from_all(identities::list(&auth, auth.self_access()?).await?, query?.1).map(Json)
}

/// Unlink an identity
///
/// Your other sessions that began with it end.
#[utoipa::path(delete, path = "/v1/me/identities/{identity}", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Unlinked")))]
async fn unlink_my_identity(
    ItemId(id): ItemId,
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<NoContent> {
    identities::unlink(&auth, &id, body).await.map(|()| NoContent)
}

/// List a user's identities at sign-in providers
#[utoipa::path(get, path = "/v1/users/{user}/identities", tag = "Users", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<SocialIdentity>)))]
async fn list_user_identities(
    auth: AuthContext,
    ItemId(user): ItemId,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<SocialIdentity>>> {
    List::page_from_all(identities::list_of(&auth, auth.privileged()?, &user).await?, query?.1)
        .map(Json)
}

/// Unlink a user's identity
#[utoipa::path(delete, path = "/v1/users/{user}/identities/{identity}", tag = "Users",
    responses((status = 204, description = "Unlinked")))]
async fn unlink_user_identity(
    auth: AuthContext,
    ItemId(user): ItemId,
    ItemId(id): ItemId<1>,
) -> Result<NoContent> {
    identities::unlink_for(&auth, &user, &id, Ok(())).await.map(|()| NoContent)
}
