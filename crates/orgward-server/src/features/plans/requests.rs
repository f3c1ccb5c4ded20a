//! Plan requests, by which a tenant asks the platform for another plan.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Builtin;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Reader, Select, from_row, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::event;
use super::offers::{self, PlanChange};
use crate::access::requirement::{BillingManage, CanView, OfTenant};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, Privileged, SpaceRef, Tx};

const REQUESTS: &str = "SELECT id, tenant_id, plan, requested_by, created_at FROM plan_requests";

type Manager = Granted<OfTenant<BillingManage>>;

#[derive(Serialize, ToSchema)]
pub struct PlanRequest {
    #[schema(example = "plan_request")]
    object: &'static str,
    pub id: Uuid,
    pub tenant_id: SpaceId,
    pub plan: String,
    /// The user who made the request, or the creator of the API key that made it. `null` if the
    /// backend made it.
    pub requested_by: Option<UserId>,
    pub created_at: Timestamp,
}

from_row!(PlanRequest, |row| {
    object: "plan_request",
    id, tenant_id, plan, requested_by, created_at,
});

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewPlanRequest {
    pub plan: String,
}

pub async fn list(auth: &AuthContext, _: Privileged, paging: &Paging) -> Result<List<PlanRequest>> {
    Select::new(REQUESTS, params![])
        .page(auth.readers(), "id", paging, |request: &PlanRequest| request.id)
        .await
}

/// The plan that the tenant has requested, if the caller may see the tenant's plan.
pub async fn pending_plan(auth: &AuthContext, by: &Granted<CanView>) -> Result<Option<String>> {
    let permissions = [Builtin::BillingRead, Builtin::BillingManage, Builtin::QuotasManage];
    if !permissions.into_iter().any(|permission| by.holds(permission)) {
        return Ok(None);
    }
    Ok(find(auth.readers(), by.space().id).await?.map(|request| request.plan))
}

pub(crate) async fn find(conn: &Reader, tenant: SpaceId) -> Result<Option<PlanRequest>> {
    conn.first(&format!("{REQUESTS} WHERE tenant_id = $1"), params![tenant]).await
}

/// Requests a plan, replacing any request for another plan. Also returns whether the request is
/// new.
pub async fn ask(
    auth: &AuthContext,
    space: &SpaceRef,
    plan: Result<String>,
) -> Result<(PlanRequest, bool)> {
    let operation = async move |tx: &Tx, by: Manager| {
        let plan = plan?;
        let tenant = by.space();
        let problem = match offers::offered(tx.model(), tenant, &plan)?.change {
            PlanChange::Request => None,
            PlanChange::Current => Some(message!("plan-is-current")),
            PlanChange::SelfService => Some(message!("plan-is-self-service")),
            PlanChange::Checkout => Some(message!("plan-has-checkout")),
        };
        problem.map_or(Ok(()), |problem| Err(Error::invalid("plan", problem)))?;
        if let Some(same) = find(tx, tenant.id).await?.filter(|earlier| earlier.plan == plan) {
            return Ok(Changed::nothing((same, false)));
        }
        let request = PlanRequest {
            object: "plan_request",
            id: tx.new_id(),
            tenant_id: tenant.id,
            plan: plan.to_owned(),
            requested_by: tx.calling_user().or(by.user()),
            created_at: tx.now(),
        };
        delete(tx, tenant.id).await?;
        let insert = "INSERT INTO plan_requests (tenant_id, id, plan, requested_by, created_at) VALUES ($1, $2, $3, $4, $5)";
        tx.execute(insert, params![tenant.id, request.id, plan, request.requested_by, tx.now()])
            .await?;
        let asked = event(Action::PlanRequested, tenant).with("plan", json!(plan));
        Ok(Changed::new((request, true), asked.with("present_plan", json!(tenant.plan))))
    };
    auth.change(space, Action::PlanRequested, AuditTarget::Space, operation).await
}

/// Closes a request, whether the tenant withdraws it or the platform declines it.
pub async fn close(auth: &AuthContext, space: &SpaceRef) -> Result<()> {
    let operation = async |tx: &Tx, by: Manager| {
        let request =
            find(tx, by.space().id).await?.ok_or_else(|| Error::not_found("plan request"))?;
        delete(tx, request.tenant_id).await?;
        Ok(Changed::new(
            (),
            event(Action::PlanRequestClosed, by.space()).with("plan", json!(request.plan)),
        ))
    };
    auth.change(space, Action::PlanRequestClosed, AuditTarget::Space, operation).await
}

pub(crate) async fn delete(tx: &Tx, tenant: SpaceId) -> Result<()> {
    tx.execute("DELETE FROM plan_requests WHERE tenant_id = $1", params![tenant]).await.map(drop)
}
