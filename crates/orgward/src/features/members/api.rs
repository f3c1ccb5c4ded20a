use orgward_core::action::Action;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{Added, Member, MemberFilter};
use crate::access::{Aim, Call, SpaceRef};
use crate::http::{Created, Item, Json, Listing, NoContent, Query, Routes, Sent};
use crate::platform::error::Result;
use crate::platform::paging::{List, Paging};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_members, add_member))
        .with(routes!(get_member, update_member, remove_member))
        .with(routes!(transfer_space))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewMember {
    /// A UUID, an external id or an email.
    user: String,
    /// Without it, the lowest, unless that is the only one.
    role: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MemberPatch {
    role: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Removal {
    /// Also revoke the keys that they made in the space and its projects. Needs `keys:manage`.
    #[serde(default)]
    revoke_keys: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Transfer {
    /// The member who becomes the owner.
    user: String,
    /// The owner who steps down, if there are several and the caller is not one of them.
    from: Option<String>,
}

/// List and search members
///
/// Needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members", tag = "Members", params(MemberFilter, Paging),
    responses((status = 200, description = "In the order of joining", body = List<Member>)))]
async fn list_members(
    call: Call,
    space: SpaceRef,
    Listing(query): Listing<MemberFilter>,
) -> Result<Json<List<Member>>> {
    let (by, (filter, paging)) = (call.may(&space).await?, query?);
    super::list(&call, by, filter, &paging).await.map(Json)
}

/// Add a member
///
/// Needs `members:add`. An email address that can't be added at once is invited, which needs
/// `members:invite`; the answer's `object` says which happened.
#[utoipa::path(post, path = "/v1/{space}/members", tag = "Members", request_body = NewMember,
    responses((status = 201, description = "The member, or an invitation", body = Added)))]
async fn add_member(space: SpaceRef, Sent(call, new): Sent<NewMember>) -> Result<Created<Added>> {
    call.change(&space, Action::MembershipAdded, Aim::Space, async move |tx, by| {
        let NewMember { user, role } = new?;
        super::add(tx, by, &user, role.as_deref()).await
    })
    .await
    .map(Created)
}

/// Get a member
///
/// Needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members/{user}", tag = "Members",
    responses((status = 200, description = "The member", body = Member)))]
async fn get_member(call: Call, space: SpaceRef, Item(user): Item) -> Result<Json<Member>> {
    super::get(&call, call.may(&space).await?, &user).await.map(Json)
}

/// Change a member's role
///
/// Needs `members:update`, and both roles within the caller's reach.
#[utoipa::path(patch, path = "/v1/{space}/members/{user}", tag = "Members", request_body = MemberPatch,
    responses((status = 200, description = "The member", body = Member)))]
pub async fn update_member(
    space: SpaceRef,
    Item(user): Item,
    Sent(call, patch): Sent<MemberPatch>,
) -> Result<Json<Member>> {
    let aim = Aim::Member(user.clone());
    call.change(&space, Action::MembershipRoleChanged, aim, async move |tx, by| {
        super::change_role(tx, by, &user, &patch?.role).await
    })
    .await
    .map(Json)
}

/// Remove a member, or leave
///
/// Removing another needs `members:remove`. Leaving an organization ends every role in its projects.
#[utoipa::path(delete, path = "/v1/{space}/members/{user}", tag = "Members", params(Removal),
    responses((status = 204, description = "Removed")))]
pub async fn remove_member(
    call: Call,
    space: SpaceRef,
    Item(user): Item,
    Query(removal): Query<Removal>,
) -> Result<NoContent> {
    let (action, aim) = (Action::MembershipRemoved, Aim::Member(user.clone()));
    if call.is_user(&user) {
        call.change(&space, action, aim, async move |tx, by| {
            super::leave(tx, by, removal?.revoke_keys).await
        })
        .await?;
    } else {
        call.change(&space, action, aim, async move |tx, by| {
            super::remove(tx, by, &user, removal?.revoke_keys).await
        })
        .await?;
    }
    Ok(NoContent)
}

/// Hand over ownership
///
/// Needs `space:transfer`. The old owner moves to the next role down, in the same step.
#[utoipa::path(post, path = "/v1/{space}/transfer", tag = "Members", request_body = Transfer,
    responses((status = 200, description = "The new owner", body = Member)))]
async fn transfer_space(
    space: SpaceRef,
    Sent(call, transfer): Sent<Transfer>,
) -> Result<Json<Member>> {
    call.change(&space, Action::SpaceTransferred, Aim::Space, async move |tx, by| {
        let Transfer { user, from } = transfer?;
        super::transfer(tx, by, &user, from.as_deref()).await
    })
    .await
    .map(Json)
}
