use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::billing::{self, Billing, BillingPatch};
use super::ledger::{self, LedgerEntry, Receipt, TopUp, UsageReport};
use super::offers::{self, PlanOffer};
use super::quotas::{self, QuotasPatch, SpaceQuotas};
use super::requests::{self, NewPlanRequest, PlanRequest};
use super::usage::{self, UsageFilter, UsageTotal};
use crate::access::requirement::{BillingRead, OfTenant};
use crate::access::{AuthContext, Granted, SpaceRef};
use crate::http::{
    AuthedJson, Json, Listing, NoContent, NoFilter, OptionalListing, Routes, Saved, Tagged, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(get_quotas, update_quotas))
        .with(routes!(get_billing, update_billing))
        .with(routes!(list_plans))
        .with(routes!(request_plan, close_plan_request))
        .with(routes!(list_plan_requests))
        .with(routes!(list_ledger, add_credits))
        .with(routes!(list_usage, report_usage))
}

/// Get the effective quotas
#[utoipa::path(get, path = "/v1/{space}/quotas", tag = "Plans",
    responses((status = 200, description = "The quotas", body = SpaceQuotas)))]
async fn get_quotas(auth: AuthContext, space: SpaceRef) -> Result<Tagged<Json<SpaceQuotas>>> {
    quotas::get(auth.app(), auth.may(&space).await?).await.map(tagged)
}

/// Override quotas
///
/// Needs `quotas:manage`. Only the backend and platform administrators may exceed the plan's
/// ceilings.
#[utoipa::path(patch, path = "/v1/{space}/quotas", tag = "Plans", request_body = QuotasPatch,
    responses((status = 200, description = "The quotas", body = SpaceQuotas)))]
async fn update_quotas(
    space: SpaceRef,
    AuthedJson(auth, patch): AuthedJson<QuotasPatch>,
) -> Result<Tagged<Json<SpaceQuotas>>> {
    quotas::update(&auth, &space, patch).await.map(tagged)
}

/// Get the plan, seats, balance and budget
///
/// Needs `billing:read`.
#[utoipa::path(get, path = "/v1/{space}/billing", tag = "Plans",
    responses((status = 200, description = "The state of billing", body = Billing)))]
async fn get_billing(auth: AuthContext, space: SpaceRef) -> Result<Tagged<Json<Billing>>> {
    billing::get(&auth, auth.may(&space).await?).await.map(tagged)
}

/// Compare the plans
///
/// Needs `billing:read`. Each plan's `change` says how this tenant can switch to that plan.
#[utoipa::path(get, path = "/v1/{space}/plans", tag = "Plans", params(Paging),
    responses((status = 200, description = "In the model's order", body = List<PlanOffer>)))]
async fn list_plans(
    auth: AuthContext,
    space: SpaceRef,
    OptionalListing(query): OptionalListing<NoFilter>,
) -> Result<Json<List<PlanOffer>>> {
    let by: Granted<OfTenant<BillingRead>> = auth.may(&space).await?;
    List::page_from_all(offers::list(auth.facts().model(), by.space()), query?.1).map(Json)
}

/// Ask the platform for another plan
///
/// Needs `billing:manage`. The request replaces any earlier request, and is closed when the
/// tenant's plan changes.
#[utoipa::path(post, path = "/v1/{space}/plan-request", tag = "Plans", request_body = NewPlanRequest, responses(
    (status = 201, description = "The request", body = PlanRequest),
    (status = 200, description = "The earlier request for this plan", body = PlanRequest)))]
async fn request_plan(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewPlanRequest>,
) -> Result<Saved<PlanRequest>> {
    requests::ask(&auth, &space, new.map(|new| new.plan))
        .await
        .map(|(value, is_new)| Saved { is_new, value })
}

/// Withdraw or decline a request for a plan
///
/// Needs `billing:manage`.
#[utoipa::path(delete, path = "/v1/{space}/plan-request", tag = "Plans",
    responses((status = 204, description = "Closed")))]
async fn close_plan_request(auth: AuthContext, space: SpaceRef) -> Result<NoContent> {
    requests::close(&auth, &space).await?;
    Ok(NoContent)
}

/// List the open requests for plans
///
/// For the backend and platform administrators.
#[utoipa::path(get, path = "/v1/plan-requests", tag = "Plans", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<PlanRequest>)))]
async fn list_plan_requests(
    auth: AuthContext,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<PlanRequest>>> {
    requests::list(&auth, auth.privileged()?, &query?.1).await.map(Json)
}

/// Set the budget, the contact or the plan
///
/// Needs `billing:manage`.
#[utoipa::path(patch, path = "/v1/{space}/billing", tag = "Plans", request_body = BillingPatch,
    responses((status = 200, description = "The state of billing", body = Billing)))]
async fn update_billing(
    space: SpaceRef,
    AuthedJson(auth, patch): AuthedJson<BillingPatch>,
) -> Result<Tagged<Json<Billing>>> {
    billing::update(&auth, &space, patch).await.map(tagged)
}

/// Read the tenant's ledger
///
/// Needs `billing:read`.
#[utoipa::path(get, path = "/v1/{space}/credits", tag = "Plans", params(Paging),
    responses((status = 200, description = "Newest first", body = List<LedgerEntry>)))]
async fn list_ledger(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<LedgerEntry>>> {
    ledger::list(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Add credits to the tenant's balance
///
/// For the backend and platform administrators.
#[utoipa::path(post, path = "/v1/{space}/credits", tag = "Plans", request_body = TopUp, responses(
    (status = 201, description = "The entry", body = Receipt),
    (status = 200, description = "The entry that was recorded earlier with this id", body = Receipt)))]
async fn add_credits(
    space: SpaceRef,
    AuthedJson(auth, top_up): AuthedJson<TopUp>,
) -> Result<Saved<Receipt>> {
    let receipt = ledger::top_up(&auth, &space, top_up).await?;
    Ok(Saved { is_new: !receipt.duplicate, value: receipt })
}

/// Read requests and spending by the hour or day
///
/// Needs `billing:read`. Hours or days without usage are left out.
#[utoipa::path(get, path = "/v1/{space}/usage", tag = "Plans", params(UsageFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<UsageTotal>)))]
async fn list_usage(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<UsageFilter>,
) -> Result<Json<List<UsageTotal>>> {
    let (by, (filter, paging)) = (auth.may(&space).await?, query?);
    usage::list(&auth, by, filter, &paging).await.map(Json)
}

/// Report credits used, or a change in storage
///
/// For the backend, platform administrators and API keys with `gateway:run`. If the report would
/// exceed the storage quota, the response is a 402 and no part of the report is recorded.
#[utoipa::path(post, path = "/v1/{space}/usage", tag = "Plans", request_body = UsageReport, responses(
    (status = 201, description = "The entry", body = Receipt),
    (status = 200, description = "The entry that was recorded earlier with this id", body = Receipt)))]
async fn report_usage(
    space: SpaceRef,
    AuthedJson(auth, report): AuthedJson<UsageReport>,
) -> Result<Saved<Receipt>> {
    let receipt = ledger::report(&auth, &space, report).await?;
    Ok(Saved { is_new: !receipt.duplicate, value: receipt })
}
