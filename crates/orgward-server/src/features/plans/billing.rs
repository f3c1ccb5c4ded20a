//! A summary of a space's plan, seats, balance and budget.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, ExternalId, Status, null_or_value};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{check_range, event, offers, requests, store};
use crate::access::requirement::{BillingManage, BillingRead};
use crate::access::{
    AuditTarget, AuthContext, Changed, Entitlements, Granted, ResolvedSpace, SpaceRef, Tx, Version,
    Versioned,
};
use crate::app::App;
use crate::features::members;
use crate::features::spaces::{self, SpacePatch};

/// A project in an organization has only a status, a budget and storage. Its other fields are
/// `null`.
#[derive(Serialize, ToSchema)]
pub struct Billing {
    #[schema(example = "billing")]
    object: &'static str,
    /// The space's id.
    pub id: SpaceId,
    pub plan: Option<String>,
    pub tier_id: Option<ExternalId>,
    pub checkout_url: Option<String>,
    /// The plan that the tenant has requested, while the request is open.
    pub requested_plan: Option<String>,
    /// The seat limit. `null` means unlimited.
    pub seats: Option<u32>,
    pub seats_used: Option<i64>,
    pub credits_balance: Option<i64>,
    /// Whether the balance is below zero.
    pub is_delinquent: Option<bool>,
    /// A project is also suspended while its organization is suspended.
    pub status: Status,
    /// The monthly budget, in credits.
    pub budget: Option<i64>,
    /// Credits used this month, in UTC. An organization's total includes its projects.
    pub budget_spent: i64,
    /// Bytes stored. An organization's total includes its projects.
    pub storage_bytes: i64,
    pub contact_email: Option<Email>,
}

impl Versioned for Billing {
    fn version(&self) -> Version {
        let Billing { id, plan, tier_id, status, budget, contact_email, .. } = self;
        Version::of((id, plan, tier_id, status, budget, contact_email))
    }
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct BillingPatch {
    /// The monthly budget, in credits. Once it is used up, requests are refused until the next
    /// month.
    #[serde(deserialize_with = "null_or_value")]
    budget: Option<Option<i64>>,
    #[serde(deserialize_with = "null_or_value")]
    contact_email: Option<Option<Email>>,
    /// Only the backend or a platform administrator may set this, unless the plan is self-service.
    plan: Option<String>,
    /// Only the backend or a platform administrator may set this.
    status: Option<Status>,
    /// Only the backend or a platform administrator may set this.
    #[serde(deserialize_with = "null_or_value")]
    tier_id: Option<Option<ExternalId>>,
}

pub async fn get(auth: &AuthContext, by: Granted<BillingRead>) -> Result<Billing> {
    shown(auth.app(), auth.readers(), by.space()).await
}

/// The version that [`update`] would change. Its caller need not be allowed to read the billing.
pub async fn version(auth: &AuthContext, by: Granted<BillingManage>) -> Result<Version> {
    Ok(shown(auth.app(), auth.readers(), by.space()).await?.version())
}

async fn shown(app: &App, conn: &Reader, space: &ResolvedSpace) -> Result<Billing> {
    let (now, plan, entitlements) = (app.now(), space.plan(&app.model), &space.entitlements);
    let (mut storage_bytes, contact_email) = store::details(conn, space.id).await?;
    let mut seats_used = None;
    if space.is_tenant() {
        storage_bytes = store::total_storage(conn, space.id).await?;
        seats_used = Some(members::seats_used(conn, space.id, now).await?);
    }
    Ok(Billing {
        object: "billing",
        id: space.id,
        plan: space.plan.clone(),
        tier_id: spaces::find(conn, space.id).await?.tier_id,
        checkout_url: plan.and_then(|plan| plan.checkout_url.clone()),
        requested_plan: requests::find(conn, space.id).await?.map(|request| request.plan),
        seats: plan.and_then(|plan| plan.seats),
        seats_used,
        credits_balance: space.is_tenant().then_some(entitlements.balance),
        is_delinquent: space.is_tenant().then(|| entitlements.is_delinquent()),
        status: if space.is_suspended() { Status::Suspended } else { Status::Active },
        budget: entitlements.monthly_budget,
        budget_spent: entitlements.spent_this_month(now),
        storage_bytes,
        contact_email,
    })
}

pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    patch: Result<BillingPatch>,
) -> Result<Billing> {
    let operation = async move |tx: &Tx, by: Granted<BillingManage>| {
        let patch = patch?;
        let BillingPatch { budget, contact_email, mut plan, status, tier_id } = patch;
        let (space, mut events) = (by.space().clone(), Vec::new());
        if tx.is_conditional() {
            tx.check_version(&shown(tx.app(), tx, &space).await?)?;
        }
        if !space.is_tenant() && (contact_email.is_some() || plan.is_some() || tier_id.is_some()) {
            return Err(Error::new(Code::NotFound, message!("billing-of-organization")));
        }
        if let Some(plan) = plan.take_if(|_| !by.is_privileged()) {
            offers::move_to(tx, &by, &plan).await?.move_events_into(&mut events);
        }
        if plan.is_some() || status.is_some() || tier_id.is_some() {
            let patch = SpacePatch::of_billing(plan, status, tier_id, by.is_privileged())?;
            spaces::update_in_tx(tx, by.require_also()?, patch)
                .await?
                .move_events_into(&mut events);
        }
        let old = (space.entitlements.monthly_budget, store::details(tx, space.id).await?.1);
        budget.flatten().map(|budget| check_range("budget", budget, 0)).transpose()?;
        let new = (budget.unwrap_or(old.0), contact_email.unwrap_or_else(|| old.1.clone()));
        if new != old {
            store::set_entitlements(
                tx,
                &space,
                &Entitlements { monthly_budget: new.0, ..space.entitlements.clone() },
            )
            .await?;
            store::set_contact(tx, space.id, new.1.as_ref()).await?;
            let changed = event(Action::BillingUpdated, &space)
                .changed_fields(&json!({"budget": old.0}), &json!({"budget": new.0}));
            events.push(changed.with_also_changed([("contact_email", new.1 != old.1)]));
        }
        Ok(Changed::with_events(shown(tx.app(), tx, &tx.reload(&space).await?).await?, events))
    };
    auth.change(space, Action::BillingUpdated, AuditTarget::Space, operation).await
}
