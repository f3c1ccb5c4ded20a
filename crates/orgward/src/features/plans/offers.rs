//! The model's plans as a tenant sees them, and moving to one without the platform's help.

use orgward_core::model::{Model, Plan};
use orgward_core::quotas::Quotas;
use serde::Serialize;
use utoipa::ToSchema;

use crate::access::facts::SpaceFacts;
use crate::access::need::BillingManage;
use crate::access::{Changed, Granted, Tx};
use crate::features::{members, spaces};
use crate::platform::error::{Code, Error, Result};

/// How a tenant gets onto a plan.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PlanChange {
    /// It is on it.
    Current,
    /// By setting `plan` in its billing.
    SelfService,
    /// By following `checkout_url`.
    Checkout,
    /// By asking the platform.
    Request,
}

#[derive(Serialize, ToSchema)]
pub struct PlanOffer {
    #[schema(example = "plan")]
    object: &'static str,
    /// The plan's name.
    pub id: String,
    /// `null` is no limit.
    pub seats: Option<u32>,
    pub quotas: Quotas,
    pub checkout_url: Option<String>,
    pub change: PlanChange,
}

/// In the order of the model file.
pub fn list(model: &Model, tenant: &SpaceFacts) -> Vec<PlanOffer> {
    let offer = |plan: &Plan| PlanOffer {
        object: "plan",
        id: plan.name.clone(),
        seats: plan.seats,
        quotas: plan.quotas,
        checkout_url: plan.checkout_url.clone(),
        change: match plan {
            _ if tenant.plan(model).is_some_and(|own| own.name == plan.name) => PlanChange::Current,
            Plan { self_service: true, .. } => PlanChange::SelfService,
            Plan { checkout_url: Some(_), .. } => PlanChange::Checkout,
            _ => PlanChange::Request,
        },
    };
    model.plans.iter().map(offer).collect()
}

/// The plan that a request names, or a 422 that suggests the nearest.
pub fn named<'m>(model: &'m Model, name: &str) -> Result<&'m Plan> {
    let choices = model.plans.iter().map(|plan| plan.name.as_str());
    model.plan_named(name).ok_or_else(|| Error::unknown("plan", "plan", name, choices))
}

pub(super) async fn move_to(
    tx: &Tx,
    by: &Granted<BillingManage>,
    name: &str,
) -> Result<Changed<()>> {
    let (plan, tenant) = (tx.model().plan_named(name), by.space().id);
    let Some(plan) = plan.filter(|plan| plan.self_service) else {
        let way = match plan.and_then(|plan| plan.checkout_url.as_ref()) {
            Some(url) => format!("Go to {url}"),
            None => "Ask for it with a plan request.".to_owned(),
        };
        return Err(Error::forbidden(format!(
            "Only the backend or a platform administrator sets a `plan` that is not self-service. {way}"
        )));
    };
    // Or a tenant could move up, fill the seats, and move down again.
    let used = members::seats_used(tx, tenant, tx.now()).await?;
    let is_move = by.space().plan.as_deref() != Some(name);
    if let Some(seats) = plan.seats.filter(|seats| is_move && used > i64::from(*seats)) {
        let detail = format!(
            "{used} seats are used, and the plan `{name}` has {seats}. Remove members or revoke invitations first."
        );
        return Err(Error::new(Code::SeatLimit, detail));
    }
    Ok(spaces::set_plan(tx, tenant, name).await?.map(drop))
}
