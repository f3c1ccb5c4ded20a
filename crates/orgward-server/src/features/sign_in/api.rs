use orgward_platform::error::Result;
use utoipa_axum::routes;

use super::rules::{self, SignInRules};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{AuthedJson, Json, Routes, Tagged, tagged};
pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(get_sign_in_rules, set_sign_in_rules))
}

/// Get the tenant's rules for signing in and inviting
///
/// Needs `space:update`.
#[utoipa::path(get, path = "/v1/{space}/sign-in-rules", tag = "Single sign-on",
    responses((status = 200, description = "The rules", body = SignInRules)))]
async fn get_sign_in_rules(
    auth: AuthContext,
    space: SpaceRef,
) -> Result<Tagged<Json<SignInRules>>> {
    rules::get(&auth, auth.may(&space).await?).await.map(tagged)
}

/// Replace the tenant's rules for signing in and inviting
///
/// Needs `space:update`. The rules bind at the next request. Rules that would shut the caller out get
/// 409 `would_lock_out`.
#[utoipa::path(put, path = "/v1/{space}/sign-in-rules", tag = "Single sign-on", request_body = SignInRules,
    responses((status = 200, description = "The rules", body = SignInRules)))]
async fn set_sign_in_rules(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<SignInRules>,
) -> Result<Tagged<Json<SignInRules>>> {
    rules::set(&auth, &space, new).await.map(tagged)
}
