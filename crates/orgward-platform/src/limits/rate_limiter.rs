//! Limits on requests per minute, and leases that limit concurrent requests.

use std::sync::Arc;

use orgward_core::time::{Duration, Timestamp};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::local::LocalRateLimiter;
use super::redis::Redis;

pub(super) const MINUTE: Duration = Duration::minutes(1);

/// A space or a credential that a request counts against. Only the limits that are set are counted.
#[derive(Clone, Copy)]
pub struct Claim {
    pub on: Uuid,
    pub per_minute: Option<u32>,
    pub at_once: Option<u32>,
}

/// The state of the per-minute rate limit that has the fewest requests left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct Rate {
    /// The requests allowed per minute, including the burst.
    pub limit: u32,
    pub remaining: u32,
    /// Seconds until `remaining` grows.
    pub reset: u32,
}

impl Rate {
    pub(super) fn new(limit: u32, used: u32, grows_at: Option<Timestamp>, now: Timestamp) -> Rate {
        let reset = grows_at.map_or(MINUTE, |time| now.until(time)).seconds();
        Rate {
            limit,
            remaining: limit.saturating_sub(used),
            reset: reset.try_into().unwrap_or(u32::MAX),
        }
    }

    pub(super) fn tightest(rates: impl Iterator<Item = Rate>) -> Option<Rate> {
        rates.min_by_key(|rate| (rate.remaining, u32::MAX - rate.reset))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    Rate,
    Concurrency,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Admission {
    pub stop: Option<Exceeded>,
    pub rate: Option<Rate>,
}

impl Admission {
    /// `before` is the state of the rate limit before this request was counted.
    pub(super) fn new(stop: Option<Exceeded>, before: Option<Rate>) -> Admission {
        let taken = u32::from(stop.is_none());
        let rate =
            before.map(|rate| Rate { remaining: rate.remaining.saturating_sub(taken), ..rate });
        Admission { stop, rate }
    }
}

/// Counts requests. Each call is atomic, and with Redis it takes one round trip.
pub struct RateLimiter {
    local: LocalRateLimiter,
    shared: Option<Arc<Redis>>,
}

impl RateLimiter {
    pub fn new(shared: Option<Arc<Redis>>) -> RateLimiter {
        RateLimiter { local: LocalRateLimiter::default(), shared }
    }

    /// Counts a request against every claim, or against none if any claim refuses it. If `lease`
    /// gives an id and an expiry, the request also takes a concurrency slot in each claim.
    pub async fn admit(
        &self,
        claims: &[Claim],
        lease: Option<(Uuid, Timestamp)>,
        now: Timestamp,
    ) -> Admission {
        if lease.is_none() && claims.iter().all(|claim| claim.per_minute.is_none()) {
            return Admission::default();
        }
        if let Some(redis) = &self.shared
            && let Some(admission) = Box::pin(redis.admit(claims, lease, now)).await
        {
            // Count locally too, so that the counts don't start from zero if Redis goes down.
            if admission.stop.is_none() {
                self.local.admit(claims, None, now);
            }
            return admission;
        }
        self.local.admit(claims, lease, now)
    }

    /// Releases a lease. Returns false if there is no such lease, or if it has timed out.
    pub async fn release(&self, lease: Uuid, now: Timestamp) -> bool {
        self.release_within(lease, None, now).await
    }

    /// Like [`release`](Self::release), but only for a lease that has a claim on `within`.
    pub async fn release_within(&self, lease: Uuid, within: Option<Uuid>, now: Timestamp) -> bool {
        let was_here = self.local.release(lease, within, now);
        match &self.shared {
            Some(redis) => redis.release(lease, within, now).await || was_here,
            None => was_here,
        }
    }

    /// Whether the last request was rate limited, and another request would be too.
    pub async fn is_rate_limited(&self, claims: &[Claim], now: Timestamp) -> bool {
        if let Some(redis) = &self.shared
            && let Some(is_limited) = redis.is_rate_limited(claims, now).await
        {
            return is_limited;
        }
        self.local.is_rate_limited(claims, now)
    }

    /// Drops expired leases and empty counters from this node's memory.
    pub fn sweep(&self, now: Timestamp) {
        self.local.sweep(now);
    }
}
