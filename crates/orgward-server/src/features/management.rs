//! The project management routes. They offer the usual member, invitation and delegation
//! operations, with the paths and response shapes that some apps already publish to customers.

use orgward_core::action::Action;
use orgward_core::ids::InvitationId;
use orgward_core::model::Builtin;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};
use crate::features::delegations::{self, Delegation, NewDelegation};
use crate::features::invitations;
use crate::features::invitations::api::InvitationFilter;
use crate::features::invitations::{Invitation, NewInvitation, SentInvitation};
use crate::features::members::api::Removal;
use crate::features::members::{self, Added, Member, MemberFilter, MemberPatch};
use crate::http::{
    AuthedJson, Created, ItemId, Json, NoContent, NoFilter, OptionalListing, Query, Routes, Tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(manage_list_members, manage_add_member))
        .with(routes!(manage_update_member, manage_remove_member))
        .with(routes!(manage_list_invitations))
        .with(routes!(manage_resend_invitation))
        .with(routes!(manage_revoke_invitation))
        .with(routes!(manage_list_delegations, manage_create_delegation))
        .with(routes!(manage_revoke_delegation))
        .with(routes!(manage_search_members))
}

#[derive(Serialize, ToSchema)]
pub struct ManagedInvitation {
    invitation_id: InvitationId,
    #[serde(flatten)]
    invitation: Invitation,
}

#[derive(Serialize, ToSchema)]
pub struct ManagedSentInvitation {
    invitation_id: InvitationId,
    #[serde(flatten)]
    sent: SentInvitation,
}

impl From<SentInvitation> for ManagedSentInvitation {
    fn from(sent: SentInvitation) -> ManagedSentInvitation {
        ManagedSentInvitation { invitation_id: sent.invitation.id, sent }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum ManagedAddition {
    Member(Member),
    Invited(ManagedSentInvitation),
}

/// Returns the requested page, or every item if the request has no `limit` and no `cursor`.
async fn read<T, F: Future<Output = Result<List<T>>>>(
    paging: Option<Paging>,
    page: impl Fn(Paging) -> F,
) -> Result<Json<List<T>>> {
    if let Some(paging) = paging {
        return page(paging).await.map(Json);
    }
    let (mut all, mut cursor) = (Vec::new(), None);
    loop {
        let list = page(Paging { limit: Paging::MAX_LIMIT, cursor }).await?;
        all.extend(list.data);
        cursor = list.next_cursor;
        if cursor.is_none() {
            return Ok(Json(List::whole(all)));
        }
    }
}

/// List members
#[utoipa::path(get, path = "/{project}/v1/management/project/members", tag = "Project management",
    params(MemberFilter, Paging), responses((status = 200, description = "All, unless paged", body = List<Member>)))]
pub async fn manage_list_members(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<MemberFilter>,
) -> Result<Json<List<Member>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    let (auth, by, filter) = (&auth, &by, &filter);
    read(paging, |page| async move { members::list(auth, by.clone(), filter.clone(), &page).await })
        .await
}

/// Search members by name and email
#[utoipa::path(get, path = "/{project}/v1/project-members/search", tag = "Project management",
    params(MemberFilter, Paging), responses((status = 200, description = "All, unless paged", body = List<Member>)))]
async fn manage_search_members(
    auth: AuthContext,
    space: SpaceRef,
    query: OptionalListing<MemberFilter>,
) -> Result<Json<List<Member>>> {
    manage_list_members(auth, space, query).await
}

/// Add a member directly if possible, or else invite them
#[utoipa::path(post, path = "/{project}/v1/management/project/members", tag = "Project management",
    request_body = NewInvitation, responses((status = 201, description = "The member, or an invitation", body = ManagedAddition)))]
async fn manage_add_member(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewInvitation>,
) -> Result<Created<ManagedAddition>> {
    add_or_invite(&auth, &space, new).await.map(Created)
}

pub async fn add_or_invite(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewInvitation>,
) -> Result<ManagedAddition> {
    let operation = async move |tx: &Tx, by| {
        require_add_or_invite(&by)?;
        add_or_invite_in_tx(tx, by, new?).await
    };
    auth.change(space, Action::MembershipAdded, AuditTarget::Space, operation).await
}

/// [`add_or_invite`], as one step of a larger change.
pub(crate) async fn add_or_invite_in_tx(
    tx: &Tx,
    by: Granted<CanView>,
    new: NewInvitation,
) -> Result<Changed<ManagedAddition>> {
    let added = match by.holds(Builtin::MembersAdd) {
        true => {
            members::add_in_tx(
                tx,
                by.require_also()?,
                new.email.spelling(),
                new.role.as_deref(),
                new.membership_expires_at,
            )
            .await?
        }
        false => invitations::create_in_tx(tx, by.require_also()?, new).await?.map(Added::Invited),
    };
    Ok(added.map(|added| match added {
        Added::Member(member) => ManagedAddition::Member(member),
        Added::Invited(sent) => ManagedAddition::Invited(sent.into()),
    }))
}

/// Change a member's role
#[utoipa::path(patch, path = "/{project}/v1/management/project/members/{user}", tag = "Project management",
    request_body = MemberPatch, responses((status = 200, description = "The member", body = Member)))]
pub async fn manage_update_member(
    space: SpaceRef,
    user: ItemId,
    sent: AuthedJson<MemberPatch>,
) -> Result<Tagged<Json<Member>>> {
    members::api::update_member(space, user, sent).await
}

/// Remove a member
#[utoipa::path(delete, path = "/{project}/v1/management/project/members/{user}", tag = "Project management",
    params(Removal), responses((status = 204, description = "Removed")))]
pub async fn manage_remove_member(
    auth: AuthContext,
    space: SpaceRef,
    user: ItemId,
    removal: Query<Removal>,
) -> Result<NoContent> {
    members::api::remove_member(auth, space, user, removal).await
}

/// List invitations
#[utoipa::path(get, path = "/{project}/v1/management/project/invitations", tag = "Project management",
    params(InvitationFilter, Paging), responses((status = 200, description = "All, unless paged", body = List<ManagedInvitation>)))]
pub async fn manage_list_invitations(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<InvitationFilter>,
) -> Result<Json<List<ManagedInvitation>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    let (auth, by, status) = (&auth, &by, filter.status());
    let Json(list) =
        read(
            paging,
            |page| async move { invitations::list(auth, by.clone(), status, &page).await },
        )
        .await?;
    Ok(Json(list.map(|invitation| ManagedInvitation { invitation_id: invitation.id, invitation })))
}

/// Send an invitation again
#[utoipa::path(post, path = "/{project}/v1/management/project/invitations/{invitation}/resend", tag = "Project management",
    responses((status = 200, description = "The invitation and a new link", body = ManagedSentInvitation)))]
async fn manage_resend_invitation(
    auth: AuthContext,
    space: SpaceRef,
    id: ItemId,
) -> Result<Json<ManagedSentInvitation>> {
    invitations::api::resend_invitation(auth, space, id).await.map(|Json(sent)| Json(sent.into()))
}

/// Revoke an invitation
#[utoipa::path(delete, path = "/{project}/v1/management/project/invitations/{invitation}", tag = "Project management",
    responses((status = 204, description = "Revoked")))]
pub async fn manage_revoke_invitation(
    auth: AuthContext,
    space: SpaceRef,
    id: ItemId,
) -> Result<NoContent> {
    invitations::api::revoke_invitation(auth, space, id).await
}

/// List delegations
#[utoipa::path(get, path = "/{project}/v1/management/project/delegations", tag = "Project management",
    params(Paging), responses((status = 200, description = "All, unless paged", body = List<Delegation>)))]
pub async fn manage_list_delegations(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<Delegation>>> {
    let (auth, by) = (&auth, &auth.may(&space).await?);
    read(query?.1, |page| async move { delegations::list(auth, by.clone(), &page).await }).await
}

/// Delegate the right to approve
#[utoipa::path(post, path = "/{project}/v1/management/project/delegations", tag = "Project management",
    request_body = NewDelegation, responses((status = 201, description = "The delegation", body = Delegation)))]
pub async fn manage_create_delegation(
    space: SpaceRef,
    sent: AuthedJson<NewDelegation>,
) -> Result<Created<Delegation>> {
    delegations::api::create_delegation(space, sent).await
}

/// End a delegation
#[utoipa::path(delete, path = "/{project}/v1/management/project/delegations/{delegation}",
    tag = "Project management", responses((status = 204, description = "Ended")))]
pub async fn manage_revoke_delegation(
    auth: AuthContext,
    space: SpaceRef,
    id: ItemId,
) -> Result<NoContent> {
    delegations::api::revoke_delegation(auth, space, id).await
}

pub(crate) fn require_add_or_invite(by: &Granted<CanView>) -> Result<()> {
    if by.holds(Builtin::MembersAdd) { Ok(()) } else { by.require(Builtin::MembersInvite) }
}
