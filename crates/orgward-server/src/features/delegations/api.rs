use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{Delegation, NewDelegation};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_delegations, create_delegation)).with(routes!(revoke_delegation))
}

/// List the delegations in force
///
/// Needs `delegations:manage`.
#[utoipa::path(get, path = "/v1/{space}/delegations", tag = "Approvals", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Delegation>)))]
async fn list_delegations(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Delegation>>> {
    super::list(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Let a member decide approvals in the given risk tiers
///
/// Needs `delegations:manage`. The caller, or the creator of the calling API key, must also hold
/// `approvals:decide`.
#[utoipa::path(post, path = "/v1/{space}/delegations", tag = "Approvals", request_body = NewDelegation,
    responses((status = 201, description = "The delegation", body = Delegation)))]
pub async fn create_delegation(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewDelegation>,
) -> Result<Created<Delegation>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// End a delegation
///
/// Needs `delegations:manage`.
#[utoipa::path(delete, path = "/v1/{space}/delegations/{delegation}", tag = "Approvals",
    responses((status = 204, description = "Ended")))]
pub async fn revoke_delegation(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    super::revoke(&auth, &space, &id).await?;
    Ok(NoContent)
}
