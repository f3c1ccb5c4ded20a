//! Routes for the caller's own account.

use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::AuthContext;
use crate::features::accounts::password::{self, PasswordChange};
use crate::features::accounts::password_check::Confirmation;
use crate::features::accounts::profile::{self, Account, AccountPatch};
use crate::features::accounts::{joining, verification};
use crate::features::invitations::{Accepted, InvitationPreview, InvitationToken, declining};
use crate::http::{
    AnonymousJson, AuthedJson, DONE, Done, ItemId, Json, NoContent, NoFilter, OptionalListing,
    Routes, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(get_me, update_me, delete_me))
        .with(routes!(change_my_password, delete_my_password))
        .with(routes!(send_my_verification))
        .with(routes!(accept_invitation))
        .with(routes!(list_my_invitations))
        .with(routes!(accept_my_invitation))
        .with(routes!(decline_invitation))
        .with(routes!(decline_my_invitation))
}

/// Get your account
#[utoipa::path(get, path = "/v1/me", tag = "Accounts",
    responses((status = 200, description = "The account", body = Account)))]
async fn get_me(auth: AuthContext) -> Result<Tagged<Json<Account>>> {
    profile::get(&auth, auth.self_access()?).await.map(tagged)
}

/// Change your name or email address
#[utoipa::path(patch, path = "/v1/me", tag = "Accounts", request_body = AccountPatch,
    responses((status = 200, description = "The account", body = Account)))]
async fn update_me(
    AuthedJson(auth, patch): AuthedJson<AccountPatch>,
) -> Result<Tagged<Json<Account>>> {
    let me = auth.self_access()?;

    profile::update(&auth, patch?).await?;
    profile::get(&auth, me).await.map(tagged)
}

/// Delete your account and erase its personal data
///
/// Fails with 409 `last_owner` if you are the last owner of a tenant.
#[utoipa::path(delete, path = "/v1/me", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Deleted")))]
async fn delete_me(AuthedJson(auth, body): AuthedJson<Confirmation, true>) -> Result<NoContent> {
    profile::delete(&auth, body).await?;
    Ok(NoContent)
}

/// Change your password, or set a first one
///
/// Ends all of your sessions, including the current one.
#[utoipa::path(post, path = "/v1/me/password", tag = "Accounts", request_body = PasswordChange,
    responses((status = 200, description = "Changed", body = Done)))]
async fn change_my_password(
    AuthedJson(auth, change): AuthedJson<PasswordChange>,
) -> Result<Json<Done>> {
    auth.self_access()?;
    password::change(&auth, change?).await?;
    Ok(DONE)
}

/// Remove your password
///
/// Fails with 409 `last_sign_in_method` unless you have another way to sign in.
#[utoipa::path(delete, path = "/v1/me/password", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Removed")))]
async fn delete_my_password(
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<NoContent> {
    password::remove(&auth, body).await?;
    Ok(NoContent)
}

/// Resend your verification email
#[utoipa::path(post, path = "/v1/me/verify-email", tag = "Accounts",
    responses((status = 200, description = "Queued, unless the address is verified", body = Done)))]
async fn send_my_verification(auth: AuthContext) -> Result<Json<Done>> {
    verification::send_verification(&auth).await?;
    Ok(DONE)
}

/// Accept an invitation
///
/// The caller must be the user whose email address was invited.
#[utoipa::path(post, path = "/v1/invitations/accept", tag = "Invitations", request_body = InvitationToken,
    responses((status = 200, description = "The new member", body = Accepted)))]
async fn accept_invitation(
    AuthedJson(auth, body): AuthedJson<InvitationToken>,
) -> Result<Json<Accepted>> {
    joining::accept(&auth, body).await.map(Json)
}

/// List your pending invitations
///
/// Returns up to 50 invitations, oldest first. The list is empty unless your email address is
/// verified or was set by the backend.
#[utoipa::path(get, path = "/v1/me/invitations", tag = "Invitations", params(Paging), responses((status = 200, description = "Oldest first", body = List<InvitationPreview>)))]
async fn list_my_invitations(
    auth: AuthContext,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<InvitationPreview>>> {
    List::page_from_all(joining::invitations_waiting(&auth, auth.self_access()?).await?, query?.1)
        .map(Json)
}

#[derive(Deserialize, ToSchema)]
struct Acceptance {
    /// If the model allows only one tenant per user, delete your current tenant in order to join,
    /// provided that it was never used.
    #[serde(default)]
    replace_unused_tenant: bool,
}

/// Accept a pending invitation without its token
#[utoipa::path(post, path = "/v1/me/invitations/{invitation}/accept", tag = "Invitations",
    request_body = Option<Acceptance>, responses((status = 200, description = "The new member", body = Accepted)))]
async fn accept_my_invitation(
    ItemId(id): ItemId,
    AuthedJson(auth, body): AuthedJson<Acceptance, true>,
) -> Result<Json<Accepted>> {
    // Earlier releases ignored the body, so existing clients may send anything.
    let may_replace = body.is_ok_and(|body| body.replace_unused_tenant);
    joining::accept_waiting(&auth, &id, may_replace).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct DeclinedInvitation {
    token: Secret,
}

/// Decline an invitation
///
/// The token is enough. The inviter is told by mail, and sees the status `declined`.
#[utoipa::path(post, path = "/v1/invitations/decline", tag = "Invitations", security(()), request_body = DeclinedInvitation,
    responses((status = 200, description = "Declined", body = Done)))]
async fn decline_invitation(
    AnonymousJson(anonymous, body): AnonymousJson<DeclinedInvitation>,
) -> Result<Json<Done>> {
    declining::by_token(&anonymous, body.token).await.map(|()| DONE)
}

/// Decline a pending invitation without its token
#[utoipa::path(post, path = "/v1/me/invitations/{invitation}/decline", tag = "Invitations",
    responses((status = 200, description = "Declined", body = Done)))]
async fn decline_my_invitation(auth: AuthContext, ItemId(id): ItemId) -> Result<Json<Done>> {
    declining::by_id(&auth, &id).await.map(|()| DONE)
}
