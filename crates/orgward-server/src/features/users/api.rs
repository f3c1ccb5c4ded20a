use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{NewUser, User, UserFilter, UserPatch};
use crate::access::AuthContext;
use crate::http::{AuthedJson, Created, ItemId, Json, Listing, NoContent, Routes, Tagged, tagged};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_users, create_user)).with(routes!(get_user, update_user, delete_user))
}

/// List and search users
#[utoipa::path(get, path = "/v1/users", tag = "Users", params(UserFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<User>)))]
async fn list_users(
    auth: AuthContext,
    Listing(query): Listing<UserFilter>,
) -> Result<Json<List<User>>> {
    let (by, (filter, paging)) = (auth.privileged()?, query?);
    super::list(&auth, by, filter, &paging).await.map(Json)
}

/// Create a user
#[utoipa::path(post, path = "/v1/users", tag = "Users", request_body = NewUser,
    responses((status = 201, description = "The user", body = User)))]
async fn create_user(AuthedJson(auth, new): AuthedJson<NewUser>) -> Result<Created<User>> {
    auth.privileged()?;
    super::create(&auth, new?).await.map(Created)
}

/// Get a user
#[utoipa::path(get, path = "/v1/users/{user}", tag = "Users",
    responses((status = 200, description = "The user", body = User)))]
async fn get_user(auth: AuthContext, ItemId(user): ItemId) -> Result<Tagged<Json<User>>> {
    super::get(&auth, auth.privileged()?, &user).await.map(tagged)
}

/// Change or suspend a user
#[utoipa::path(patch, path = "/v1/users/{user}", tag = "Users", request_body = UserPatch,
    responses((status = 200, description = "The user", body = User)))]
async fn update_user(
    ItemId(user): ItemId,
    AuthedJson(auth, patch): AuthedJson<UserPatch>,
) -> Result<Tagged<Json<User>>> {
    super::update(&auth, &user, patch).await.map(tagged)
}

/// Delete a user, and erase their personal data
///
/// Fails with 409 `last_owner` if the user is the last owner of a tenant.
#[utoipa::path(delete, path = "/v1/users/{user}", tag = "Users",
    responses((status = 204, description = "Deleted")))]
async fn delete_user(auth: AuthContext, ItemId(user): ItemId) -> Result<NoContent> {
    super::delete(&auth, &user).await?;
    Ok(NoContent)
}
