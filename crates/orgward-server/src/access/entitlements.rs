//! A space's entitlements: its plan, quotas and budget.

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
    /// The start of the month that `spent` refers to.
    pub spent_in: Timestamp,
    pub spent: i64,
    pub balance: i64,
}

/// The columns are all NULL if the space has no row in `billing`.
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
    /// The plan of a tenant. A project in an organization has none.
    pub fn plan<'m>(&self, model: &'m Model) -> Option<&'m Plan> {
        model.plan_named(self.plan.as_deref()?)
    }

    /// The quotas of a tenant: its plan's quotas, with its overrides applied.
    fn quotas(&self, model: &Model) -> Quotas {
        let (quotas, ceilings) =
            self.plan(model).map(|plan| (plan.quotas, plan.ceilings)).unwrap_or_default();
        self.entitlements.overrides.over(quotas, ceilings)
    }
}

impl ResolvedSpace {
    /// Returns the space's own quotas. For a project in an organization, also returns the quotas on
    /// the organization's total.
    pub fn quotas(&self, model: &Model) -> (Quotas, Option<Quotas>) {
        let of_tenant = self.tenant_facts().quotas(model);
        if self.is_tenant() {
            return (of_tenant, None);
        }
        let overrides = self.entitlements.overrides;
        let own = overrides.over(of_tenant, self.ceilings(model));
        let mut total = own.org_total_limits(of_tenant);
        // A quota that the backend grants to a project doesn't count toward the organization's
        // total. Otherwise, using that quota would starve the other projects.
        total.requests_per_minute.take_if(|_| overrides.granted.requests_per_minute.is_some());
        total.concurrent_requests.take_if(|_| overrides.granted.concurrent_requests.is_some());
        (own, Some(total))
    }

    /// The highest quotas that members may set. An organization's overrides also cap its projects.
    pub fn ceilings(&self, model: &Model) -> Quotas {
        let tenant = self.tenant_facts();
        let of_plan = tenant.plan(model).map(|plan| plan.ceilings).unwrap_or_default();
        if self.is_tenant() {
            of_plan
        } else {
            tenant.entitlements.overrides.over(of_plan, of_plan)
        }
    }

    /// The limits that a request in this space counts against.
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

    /// The space's own budget or its organization's budget, whichever has less remaining.
    pub fn budget(&self, now: Timestamp) -> Option<Budget> {
        let budgets = [&self.entitlements, &self.tenant_facts().entitlements]
            .into_iter()
            .filter_map(|entitlements| entitlements.budget(now));
        budgets.min_by_key(|budget| budget.remaining)
    }
}
