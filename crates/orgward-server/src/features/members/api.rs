use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{Added, Member, MemberFilter, MemberPatch};
use crate::access::{AuthContext, SpaceRef};
use crate::features::members::{NewMember, Transfer};
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, Query, Routes, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_members, add_member))
        .with(routes!(get_member, update_member, remove_member))
        .with(routes!(transfer_space))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Removal {
    /// Also revoke the API keys that the member created in the space and its projects. Needs
    /// `keys:manage`.
    #[serde(default)]
    revoke_keys: bool,
}

/// List and search members
///
/// Needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members", tag = "Members", params(MemberFilter, Paging),
    responses((status = 200, description = "In the order of joining", body = List<Member>)))]
async fn list_members(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<MemberFilter>,
) -> Result<Json<List<Member>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    super::list(&auth, by, filter, &paging).await.map(Json)
}

/// Add a member
///
/// Needs `members:add`. If `user` is an email address that can't be added directly, it is invited
/// instead, which needs `members:invite`. The response's `object` says which happened.
#[utoipa::path(post, path = "/v1/{space}/members", tag = "Members", request_body = NewMember,
    responses((status = 201, description = "The member, or an invitation", body = Added)))]
async fn add_member(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewMember>,
) -> Result<Created<Added>> {
    super::add(&auth, &space, new).await.map(Created)
}

/// Get a member
///
/// Needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members/{user}", tag = "Members",
    responses((status = 200, description = "The member", body = Member)))]
async fn get_member(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(user): ItemId,
) -> Result<Tagged<Json<Member>>> {
    super::get(&auth, auth.may(&space).await?, &user).await.map(tagged)
}

/// Change a member's role, or when it ends
///
/// Needs `members:update`. The caller must also be allowed to manage the member's current role and
/// to assign the new role.
#[utoipa::path(patch, path = "/v1/{space}/members/{user}", tag = "Members", request_body = MemberPatch,
    responses((status = 200, description = "The member", body = Member)))]
pub async fn update_member(
    space: SpaceRef,
    ItemId(user): ItemId,
    AuthedJson(auth, patch): AuthedJson<MemberPatch>,
) -> Result<Tagged<Json<Member>>> {
    super::change_role(&auth, &space, &user, patch).await.map(tagged)
}

/// Remove a member, or leave
///
/// Removing another member needs `members:remove`. A member who leaves an organization also loses
/// every role in its projects.
#[utoipa::path(delete, path = "/v1/{space}/members/{user}", tag = "Members", params(Removal),
    responses((status = 204, description = "Removed")))]
pub async fn remove_member(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(user): ItemId,
    Query(removal): Query<Removal>,
) -> Result<NoContent> {
    let revoke_keys = removal.map(|removal| removal.revoke_keys);
    if auth.is_user(&user) {
        super::leave(&auth, &space, revoke_keys).await?;
    } else {
        super::remove(&auth, &space, &user, revoke_keys).await?;
    }
    Ok(NoContent)
}

/// Transfer ownership
///
/// Needs `space:transfer`. In the same step, the previous owner moves to the next lower role.
#[utoipa::path(post, path = "/v1/{space}/transfer", tag = "Members", request_body = Transfer,
    responses((status = 200, description = "The new owner", body = Member)))]
async fn transfer_space(
    space: SpaceRef,
    AuthedJson(auth, transfer): AuthedJson<Transfer>,
) -> Result<Json<Member>> {
    super::transfer(&auth, &space, transfer).await.map(Json)
}
