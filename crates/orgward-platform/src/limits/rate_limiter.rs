//! Requests a minute, and leases on concurrent ones.

use std::sync::Arc;

use orgward_core::time::{Duration, Timestamp};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::local::LocalRateLimiter;
use super::redis::Redis;

pub(super) const MINUTE: Duration = Duration::minutes(1);

/// One thing that a request counts against: a space, or a credential. With no limit, no count.
#[derive(Clone, Copy)]
pub struct Claim {
    pub on: Uuid,
    pub per_minute: Option<u32>,
    pub at_once: Option<u32>,
}

/// The state of the tightest limit on requests a minute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct Rate {
    /// With the burst.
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
    /// From the rate as it was before the request.
    pub(super) fn new(stop: Option<Exceeded>, before: Option<Rate>) -> Admission {
        let taken = u32::from(stop.is_none());
        let rate =
            before.map(|rate| Rate { remaining: rate.remaining.saturating_sub(taken), ..rate });
        Admission { stop, rate }
    }
}

/// Where requests are counted. Each call is one atomic step, and with Redis one round trip.
pub struct RateLimiter {
    local: LocalRateLimiter,
    shared: Option<Arc<Redis>>,
}

impl RateLimiter {
    pub fn new(shared: Option<Arc<Redis>>) -> RateLimiter {
        RateLimiter { local: LocalRateLimiter::default(), shared }
    }

    /// Counts a request against every claim, or if one refuses it against none. With a lease and its
    /// expiry, the request also takes a slot of each.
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
            // Counted here too, so that an outage doesn't start from nothing.
            if admission.stop.is_none() {
                self.local.admit(claims, None, now);
            }
            return admission;
        }
        self.local.admit(claims, lease, now)
    }

    /// False if there is no such lease, or it has timed out.
    pub async fn release(&self, lease: Uuid, now: Timestamp) -> bool {
        self.release_within(lease, None, now).await
    }

    /// The same, but it finds only a lease that was admitted with a claim on `within`.
    pub async fn release_within(&self, lease: Uuid, within: Option<Uuid>, now: Timestamp) -> bool {
        let was_here = self.local.release(lease, within, now);
        match &self.shared {
            Some(redis) => redis.release(lease, within, now).await || was_here,
            None => was_here,
        }
    }

    /// Whether a request was refused for its rate, and one would still be.
    pub async fn is_rate_limited(&self, claims: &[Claim], now: Timestamp) -> bool {
        if let Some(redis) = &self.shared
            && let Some(is_limited) = redis.is_rate_limited(claims, now).await
        {
            return is_limited;
        }
        self.local.is_rate_limited(claims, now)
    }

    /// Forgets what counts for nothing any more.
    pub fn sweep(&self, now: Timestamp) {
        self.local.sweep(now);
    }
}
