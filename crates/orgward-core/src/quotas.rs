//! The usage limits that apply in a space.

use serde::{Deserialize, Serialize};

/// Usage limits. A limit that is not set means unlimited, except `burst`, where it means no burst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Quotas {
    pub requests_per_minute: Option<u32>,
    pub burst: Option<u32>,
    pub concurrent_requests: Option<u32>,
    pub storage_gb: Option<u32>,
}

impl Quotas {
    pub const NAMES: [&str; 4] =
        ["requests_per_minute", "burst", "concurrent_requests", "storage_gb"];

    /// In the order of [`Self::NAMES`].
    pub fn values(self) -> [Option<u32>; 4] {
        [self.requests_per_minute, self.burst, self.concurrent_requests, self.storage_gb]
    }

    pub fn from_fn(value: impl FnMut(usize) -> Option<u32>) -> Quotas {
        let [requests_per_minute, burst, concurrent_requests, storage_gb] =
            std::array::from_fn(value);
        Quotas { requests_per_minute, burst, concurrent_requests, storage_gb }
    }

    /// The most requests that are allowed in any one minute, including the burst.
    pub fn most_per_minute(self) -> Option<u32> {
        self.requests_per_minute.map(|rate| rate.saturating_add(self.burst.unwrap_or(0)))
    }

    pub fn storage_bytes(self) -> Option<i64> {
        self.storage_gb.map(|gb| i64::from(gb) * 1_000_000_000)
    }

    /// The limits on the organization's total, for a request in a project whose limits are `self`.
    /// Each limit is the larger of the two. A project with a higher limit can therefore use it, but
    /// adding projects doesn't raise the total.
    pub fn org_total_limits(self, org: Quotas) -> Quotas {
        let (own, org) = (self.values(), org.values());
        let larger = Quotas::from_fn(|at| Some(own[at]?.max(org[at]?)));
        Quotas { burst: own[1].max(org[1]), ..larger }
    }
}

/// The limits that were set for one space. Each limit is in at most one of the two fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overrides {
    /// Set by the space's members. If a ceiling is lowered later, it caps these limits.
    pub chosen: Quotas,
    /// Set by the app's backend. Ceilings don't apply to these limits.
    pub granted: Quotas,
}

impl Overrides {
    pub fn all(self) -> Quotas {
        Quotas::from_fn(|at| self.granted.values()[at].or(self.chosen.values()[at]))
    }

    /// The effective limits. `inherited` holds the limits of the plan or of the organization.
    pub fn over(self, inherited: Quotas, ceilings: Quotas) -> Quotas {
        let ceilings = ceilings.values();
        let (granted, chosen, inherited) =
            (self.granted.values(), self.chosen.values(), inherited.values());
        Quotas::from_fn(|at| {
            let chosen = chosen[at].map(|limit| limit.min(ceilings[at].unwrap_or(u32::MAX)));
            granted[at].or(chosen).or(inherited[at])
        })
    }
}
