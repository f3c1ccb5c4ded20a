use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::access_requests::{self, NewAccessRequest};
use super::{Approval, ApprovalStatus, NewApproval};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{AuthedJson, Created, ItemId, Json, Listing, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_approvals, request_approval))
        .with(routes!(request_access))
        .with(routes!(get_approval))
        .with(routes!(approve_approval))
        .with(routes!(reject_approval))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ApprovalFilter {
    #[param(inline)]
    status: Option<ApprovalStatus>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Ruling {
    comment: Option<Name>,
}

/// List the approvals that the caller may decide, or has requested
#[utoipa::path(get, path = "/v1/{space}/approvals", tag = "Approvals", params(ApprovalFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<Approval>)))]
async fn list_approvals(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<ApprovalFilter>,
) -> Result<Json<List<Approval>>> {
    let (by, (filter, paging)) = (auth.in_tenant_of(&space).await?, query?);
    super::list(&auth, &by, filter.status, &paging).await.map(Json)
}

/// Request an approval
///
/// Needs `approvals:request`. The members who may decide the approval are notified by email.
#[utoipa::path(post, path = "/v1/{space}/approvals", tag = "Approvals", request_body = NewApproval,
    responses((status = 201, description = "The approval", body = Approval)))]
async fn request_approval(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewApproval>,
) -> Result<Created<Approval>> {
    super::request(&auth, &space, new).await.map(Created)
}

/// Ask for a role in the space, or on one of its resources
///
/// Any member of the tenant may ask, for themselves. The request is an approval. Those who could give
/// the role are notified by email, and approving gives it.
#[utoipa::path(post, path = "/v1/{space}/access-requests", tag = "Approvals", request_body = NewAccessRequest,
    responses((status = 201, description = "The approval", body = Approval)))]
async fn request_access(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewAccessRequest>,
) -> Result<Created<Approval>> {
    access_requests::request(&auth, &space, new).await.map(Created)
}

/// Get an approval that the caller may decide, or has requested
#[utoipa::path(get, path = "/v1/{space}/approvals/{approval}", tag = "Approvals",
    responses((status = 200, description = "The approval", body = Approval)))]
async fn get_approval(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Json<Approval>> {
    super::get(&auth, &auth.in_tenant_of(&space).await?, &id).await.map(Json)
}

/// Approve a request
///
/// Needs `approvals:decide`, or a delegation for the approval's risk tier. Requesters can't decide
/// their own requests. A request for access needs the right to give its role instead.
#[utoipa::path(post, path = "/v1/{space}/approvals/{approval}/approve", tag = "Approvals",
    request_body = Option<Ruling>, responses((status = 200, description = "The approval", body = Approval)))]
async fn approve_approval(
    space: SpaceRef,
    ItemId(id): ItemId,
    sent: AuthedJson<Ruling, true>,
) -> Result<Json<Approval>> {
    decide(space, id, sent, true).await
}

/// Reject a request
///
/// Needs `approvals:decide`, or a delegation for the approval's risk tier. Requesters can't decide
/// their own requests. A request for access needs the right to give its role instead.
#[utoipa::path(post, path = "/v1/{space}/approvals/{approval}/reject", tag = "Approvals",
    request_body = Option<Ruling>, responses((status = 200, description = "The approval", body = Approval)))]
async fn reject_approval(
    space: SpaceRef,
    ItemId(id): ItemId,
    sent: AuthedJson<Ruling, true>,
) -> Result<Json<Approval>> {
    decide(space, id, sent, false).await
}

async fn decide(
    space: SpaceRef,
    id: String,
    AuthedJson(auth, ruling): AuthedJson<Ruling, true>,
    approves: bool,
) -> Result<Json<Approval>> {
    let comment = ruling.map(|ruling| ruling.comment);
    super::decide(&auth, &space, &id, approves, comment).await.map(Json)
}
