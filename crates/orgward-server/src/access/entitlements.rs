//! The terms that a space is served on: its plan, quotas and budget.

use orgward_core::model::{Model, Plan};
use orgward_core::quotas::{Overrides, Quotas};
use orgward_core::time::Timestamp;
use orgward_platform::db::{FromRow, Json, Row};
use orgward_platform::error::Result;
use orgward_platform::limits::Claim;
use serde::Serialize;
use utoipa::ToSchema;

use super::ResolvedSpace;
use super::facts::SpaceFacts;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entitlements {
    pub overrides: Overrides,
    pub monthly_budget: Option<i64>,
    /// The start of the month that `spent` is of.
    pub spent_in: Timestamp,
    pub spent: i64,
    pub balance: i64,
}

/// From columns that are all NULL if the space has no row in `billing`.
impl FromRow for Entitlements {
    fn from_row(row: &mut Row) -> Result<Entitlements> {
        let overrides = row.get::<Option<Json<_>>>("overrides")?.map(|Json(overrides)| overrides);
        Ok(Entitlements {
            overrides: overrides.unwrap_or_default(),
            monthly_budget: row.get("monthly_budget")?,
            spent_in: row.get::<Option<_>>("spent_in")?.unwrap_or_default(),
            spent: row.get::<Option<_>>("spent")?.unwrap_or_default(),
            balance: row.get::<Option<_>>("balance")?.unwrap_or_default(),
        })
    }
}

/// A monthly budget of credits.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct Budget {
    pub limit: i64,
    pub spent: i64,
    pub remaining: i64,
    /// The start of the next month, in UTC.
    pub resets_at: Timestamp,
}

impl Entitlements {
    /// A node whose clock is behind still sees the newer month's spending.
    pub fn spent_this_month(&self, now: Timestamp) -> i64 {
        if self.spent_in >= now.month().0 { self.spent } else { 0 }
    }

    pub fn is_delinquent(&self) -> bool {
        self.balance < 0
    }

    fn budget(&self, now: Timestamp) -> Option<Budget> {
        let (limit, spent) = (self.monthly_budget?, self.spent_this_month(now));
        Some(Budget { limit, spent, remaining: (limit - spent).max(0), resets_at: now.month().1 })
    }
}

impl SpaceFacts {
    /// A tenant's plan.
    pub fn plan<'m>(&self, model: &'m Model) -> Option<&'m Plan> {
        model.plan_named(self.plan.as_deref()?)
    }

    /// A tenant's.
    fn quotas(&self, model: &Model) -> Quotas {
        let (quotas, ceilings) =
            self.plan(model).map(|plan| (plan.quotas, plan.ceilings)).unwrap_or_default();
        self.entitlements.overrides.over(quotas, ceilings)
    }
}

impl ResolvedSpace {
    /// The space's quotas, and for a project in an organization those on the organization's total.
    pub fn quotas(&self, model: &Model) -> (Quotas, Option<Quotas>) {
        let of_tenant = self.tenant_facts().quotas(model);
        if self.is_tenant() {
            return (of_tenant, None);
        }
        let overrides = self.entitlements.overrides;
        let own = overrides.over(of_tenant, self.ceilings(model));
        let mut total = own.shared_with(of_tenant);
        // What the backend grants a project comes on top, or using it would starve the others.
        total.requests_per_minute.take_if(|_| overrides.granted.requests_per_minute.is_some());
        total.concurrent_requests.take_if(|_| overrides.granted.concurrent_requests.is_some());
        (own, Some(total))
    }

    /// How high members may set the quotas. What is set for an organization binds its projects.
    pub fn ceilings(&self, model: &Model) -> Quotas {
        let tenant = self.tenant_facts();
        let of_plan = tenant.plan(model).map(|plan| plan.ceilings).unwrap_or_default();
        if self.is_tenant() {
            of_plan
        } else {
            tenant.entitlements.overrides.over(of_plan, of_plan)
        }
    }

    /// What a request in this space counts against.
    pub fn claims(&self, model: &Model) -> Vec<Claim> {
        let (own, total) = self.quotas(model);
        let all = [(self.id, Some(own)), (self.tenant(), total)].into_iter().filter_map(
            |(space, quotas)| {
                Some(Claim {
                    on: space.0,
                    per_minute: quotas?.most_per_minute(),
                    at_once: quotas?.concurrent_requests,
                })
            },
        );
        all.collect()
    }

    /// Of the space's own budget and its organization's, the one with less left.
    pub fn budget(&self, now: Timestamp) -> Option<Budget> {
        let budgets = [&self.entitlements, &self.tenant_facts().entitlements]
            .into_iter()
            .filter_map(|entitlements| entitlements.budget(now));
        budgets.min_by_key(|budget| budget.remaining)
    }
}
