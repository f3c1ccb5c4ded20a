//! The model's plans as offered to a tenant, and self-service plan changes.

use orgward_core::model::{Model, Plan};
use orgward_core::quotas::Quotas;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::Serialize;
use utoipa::ToSchema;

use crate::access::facts::SpaceFacts;
use crate::access::requirement::BillingManage;
use crate::access::{Changed, Granted, Tx};
use crate::features::{members, spaces};

/// How a tenant can switch to a plan.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PlanChange {
    /// The tenant is already on this plan.
    Current,
    /// By setting `plan` in the tenant's billing settings.
    SelfService,
    /// By following `checkout_url`.
    Checkout,
    /// By sending the platform a plan request.
    Request,
}

#[derive(Serialize, ToSchema)]
pub struct PlanOffer {
    #[schema(example = "plan")]
    object: &'static str,
    /// The plan's name.
    pub id: String,
    /// The seat limit. `null` means unlimited.
    pub seats: Option<u32>,
    pub quotas: Quotas,
    pub checkout_url: Option<String>,
    pub change: PlanChange,
}

/// The listed plans and the tenant's current plan, in the order of the model file.
pub fn list(model: &Model, tenant: &SpaceFacts) -> Vec<PlanOffer> {
    let is_own = |plan: &Plan| tenant.plan(model).is_some_and(|own| own.name == plan.name);
    let offer = |plan: &Plan| PlanOffer {
        object: "plan",
        id: plan.name.clone(),
        seats: plan.seats,
        quotas: plan.quotas,
        checkout_url: plan.checkout_url.clone(),
        change: match plan {
            _ if is_own(plan) => PlanChange::Current,
            Plan { self_service: true, .. } => PlanChange::SelfService,
            Plan { checkout_url: Some(_), .. } => PlanChange::Checkout,
            _ => PlanChange::Request,
        },
    };
    model.plans.iter().filter(|plan| plan.listed || is_own(plan)).map(offer).collect()
}

/// Finds a plan that is offered to the tenant, or fails with a 422 that suggests the closest name.
pub fn offered(model: &Model, tenant: &SpaceFacts, name: &str) -> Result<PlanOffer> {
    let mut offers = list(model, tenant);
    match offers.iter().position(|offer| offer.id == name) {
        Some(at) => Ok(offers.swap_remove(at)),
        None => Err(Error::unknown(
            "plan",
            message!("kind-plan"),
            name,
            offers.iter().map(|offer| offer.id.as_str()),
        )),
    }
}

/// Like [`offered`], but searches all plans, including unlisted plans. For the backend.
pub fn named<'m>(model: &'m Model, name: &str) -> Result<&'m Plan> {
    let choices = model.plans.iter().map(|plan| plan.name.as_str());
    model
        .plan_named(name)
        .ok_or_else(|| Error::unknown("plan", message!("kind-plan"), name, choices))
}

pub(super) async fn move_to(
    tx: &Tx,
    by: &Granted<BillingManage>,
    name: &str,
) -> Result<Changed<()>> {
    let (plan, tenant) = (tx.model().plan_named(name).filter(|plan| plan.listed), by.space().id);
    let Some(plan) = plan.filter(|plan| plan.self_service) else {
        let message = match plan.and_then(|plan| plan.checkout_url.as_ref()) {
            Some(url) => message!("plan-needs-checkout", url),
            None => message!("plan-needs-request"),
        };
        return Err(Error::forbidden(message));
    };
    // Without this check, a tenant could upgrade, fill the seats, and downgrade again.
    let used = members::seats_used(tx, tenant, tx.now()).await?;
    let is_move = by.space().plan.as_deref() != Some(name);
    if let Some(seats) = plan.seats.filter(|seats| is_move && used > i64::from(*seats)) {
        return Err(Error::new(Code::SeatLimit, message!("plan-too-small", used, name, seats)));
    }
    Ok(spaces::set_plan(tx, tenant, name).await?.map(drop))
}
