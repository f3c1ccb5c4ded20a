use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::joining::{self, InviteLinkPreview};
use super::{InviteLink, IssuedInviteLink, NewInviteLink};
use crate::access::{AuthContext, SpaceRef};
use crate::features::invitations::{Accepted, InvitationToken};
use crate::http::{
    AnonymousJson, AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Routes,
};
pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_invite_links, create_invite_link))
        .with(routes!(revoke_invite_link))
        .with(routes!(preview_invite_link))
        .with(routes!(accept_invite_link))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct InviteLinkToken {
    token: Secret,
}

/// List the invitation links
///
/// Needs `members:invite`. Revoked links are left out.
#[utoipa::path(get, path = "/v1/{space}/invite-links", tag = "Invitations", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<InviteLink>)))]
async fn list_invite_links(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<InviteLink>>> {
    List::page_from_all(super::list(&auth, auth.may(&space).await?).await?, query?.1).map(Json)
}

/// Create an invitation link for many people
///
/// Needs `members:invite`. Each use is judged like an invitation that the link's creator sends then.
#[utoipa::path(post, path = "/v1/{space}/invite-links", tag = "Invitations", request_body = NewInviteLink,
    responses((status = 201, description = "The link and its token", body = IssuedInviteLink)))]
async fn create_invite_link(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewInviteLink>,
) -> Result<Created<IssuedInviteLink>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Revoke an invitation link
#[utoipa::path(delete, path = "/v1/{space}/invite-links/{link}", tag = "Invitations",
    responses((status = 204, description = "Revoked")))]
async fn revoke_invite_link(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    super::revoke(&auth, &space, &id).await.map(|()| NoContent)
}

/// See what an invitation link offers
#[utoipa::path(post, path = "/v1/invite-links/preview", tag = "Invitations", security(()), request_body = InviteLinkToken,
    responses((status = 200, description = "The space and the role", body = InviteLinkPreview)))]
async fn preview_invite_link(
    AnonymousJson(anonymous, body): AnonymousJson<InviteLinkToken>,
) -> Result<Json<InviteLinkPreview>> {
    joining::preview(anonymous.app(), &body.token).await.map(Json)
}

/// Join by an invitation link
#[utoipa::path(post, path = "/v1/invite-links/accept", tag = "Invitations", request_body = InvitationToken,
    responses((status = 200, description = "The new member", body = Accepted)))]
async fn accept_invite_link(
    AuthedJson(auth, body): AuthedJson<InvitationToken>,
) -> Result<Json<Accepted>> {
    joining::accept(&auth, body).await.map(Json)
}
