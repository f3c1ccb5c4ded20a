use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::acceptance::{self, InvitationPreview};
use super::{Invitation, InvitationStatus, InvitationToken, SentInvitation};
use crate::access::{AuthContext, SpaceRef};
use crate::features::invitations::NewInvitation;
use crate::http::{AnonymousJson, AuthedJson, Created, ItemId, Json, Listing, NoContent, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_invitations, create_invitation))
        .with(routes!(get_invitation, revoke_invitation))
        .with(routes!(resend_invitation))
        .with(routes!(preview_invitation))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct InvitationFilter {
    #[serde(default)]
    #[param(inline)]
    status: Wanted,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Wanted {
    #[default]
    Pending,
    Accepted,
    Revoked,
    Expired,
    Declined,
    All,
}

impl InvitationFilter {
    pub fn status(&self) -> Option<InvitationStatus> {
        match self.status {
            Wanted::Pending => Some(InvitationStatus::Pending),
            Wanted::Accepted => Some(InvitationStatus::Accepted),
            Wanted::Revoked => Some(InvitationStatus::Revoked),
            Wanted::Expired => Some(InvitationStatus::Expired),
            Wanted::Declined => Some(InvitationStatus::Declined),
            Wanted::All => None,
        }
    }
}

/// List invitations
///
/// Needs `members:invite`.
#[utoipa::path(get, path = "/v1/{space}/invitations", tag = "Invitations", params(InvitationFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<Invitation>)))]
async fn list_invitations(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<InvitationFilter>,
) -> Result<Json<List<Invitation>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    super::list(&auth, by, filter.status(), &paging).await.map(Json)
}

/// Invite someone
///
/// Needs `members:invite`. The caller must also be allowed to assign the role.
#[utoipa::path(post, path = "/v1/{space}/invitations", tag = "Invitations", request_body = NewInvitation,
    responses((status = 201, description = "The invitation and a link to pass on", body = SentInvitation)))]
async fn create_invitation(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewInvitation>,
) -> Result<Created<SentInvitation>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Get an invitation
///
/// Needs `members:invite`.
#[utoipa::path(get, path = "/v1/{space}/invitations/{invitation}", tag = "Invitations",
    responses((status = 200, description = "The invitation", body = Invitation)))]
async fn get_invitation(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Json<Invitation>> {
    super::get(&auth, auth.may(&space).await?, &id).await.map(Json)
}

/// Send an invitation again
///
/// Has the same requirements as creating the invitation. The old links stop working, the expiry
/// period starts over, and the caller becomes the inviter.
#[utoipa::path(post, path = "/v1/{space}/invitations/{invitation}/resend", tag = "Invitations",
    responses((status = 200, description = "The invitation and a new link", body = SentInvitation)))]
pub async fn resend_invitation(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Json<SentInvitation>> {
    super::resend(&auth, &space, &id).await.map(Json)
}

/// Revoke an invitation
///
/// Needs `members:invite`. The caller must also be allowed to manage the invitation's role.
#[utoipa::path(delete, path = "/v1/{space}/invitations/{invitation}", tag = "Invitations",
    responses((status = 204, description = "Revoked")))]
pub async fn revoke_invitation(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    super::revoke(&auth, &space, &id).await?;
    Ok(NoContent)
}

/// Preview an invitation by its token
///
/// This request changes nothing. It is a POST so that the token stays out of URLs and access logs.
#[utoipa::path(post, path = "/v1/invitations/preview", tag = "Invitations", security(()), request_body = InvitationToken,
    responses((status = 200, description = "The invitation", body = InvitationPreview)))]
async fn preview_invitation(
    AnonymousJson(anonymous, body): AnonymousJson<InvitationToken>,
) -> Result<Json<InvitationPreview>> {
    acceptance::preview(&anonymous, &body.token).await.map(Json)
}
