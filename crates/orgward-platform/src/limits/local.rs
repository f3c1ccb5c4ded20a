//! Counts requests and leases in this node's memory.

use std::collections::BTreeSet;

use foldhash::HashMap;
use orgward_core::time::Timestamp;
use parking_lot::Mutex;
use uuid::Uuid;

use super::rate_limiter::{Admission, Claim, Exceeded, MINUTE, Rate};
use super::window::Window;

/// Beyond this many leases, a new lease is stored only if a concurrency limit depends on it.
const MAX_LEASES: usize = 200_000;

#[derive(Default)]
pub struct LocalRateLimiter(Mutex<State>);

#[derive(Default)]
struct State {
    uses: HashMap<Uuid, Use>,
    /// Each lease's expiry, and the ids of the spaces and credentials that it counts against.
    leases: HashMap<Uuid, (Timestamp, Vec<Uuid>)>,
}

#[derive(Default)]
struct Use {
    window: Window,
    refused_last: bool,
    slots: BTreeSet<(Timestamp, Uuid)>,
}

impl Use {
    fn slots_taken(&mut self, now: Timestamp) -> usize {
        while self.slots.first().is_some_and(|(expiry, _)| *expiry <= now) {
            self.slots.pop_first();
        }
        self.slots.len()
    }
}

impl State {
    fn tightest(&mut self, claims: &[Claim], now: Timestamp) -> Option<Rate> {
        Rate::tightest(claims.iter().filter_map(|claim| {
            let limit = claim.per_minute?;
            let window = &mut self.uses.entry(claim.on).or_default().window;
            Some(Rate::new(limit, window.count(now), window.drops_below(limit), now))
        }))
    }
}

impl LocalRateLimiter {
    pub fn admit(
        &self,
        claims: &[Claim],
        lease: Option<(Uuid, Timestamp)>,
        now: Timestamp,
    ) -> Admission {
        let state = &mut *self.0.lock();
        let rate = state.tightest(claims, now);
        let mut is_full = |claim: &Claim| {
            let taken = state.uses.entry(claim.on).or_default().slots_taken(now);
            claim.at_once.is_some_and(|most| taken >= most as usize)
        };
        let stop = match rate {
            Some(Rate { remaining: 0, .. }) => Some(Exceeded::Rate),
            _ => (lease.is_some() && claims.iter().any(&mut is_full))
                .then_some(Exceeded::Concurrency),
        };
        let matters =
            state.leases.len() < MAX_LEASES || claims.iter().any(|claim| claim.at_once.is_some());
        let lease = lease.filter(|_| stop.is_none() && matters);
        for claim in claims {
            let counted = state.uses.entry(claim.on).or_default();
            if claim.per_minute.is_some() {
                counted.refused_last = stop == Some(Exceeded::Rate);
                if stop.is_none() {
                    counted.window.add(MINUTE, now);
                }
            }
            counted
                .slots
                .extend(lease.filter(|_| claim.at_once.is_some()).map(|(id, expiry)| (expiry, id)));
        }
        if let Some((id, expiry)) = lease {
            state.leases.insert(id, (expiry, claims.iter().map(|claim| claim.on).collect()));
        }
        Admission::new(stop, rate)
    }

    pub fn release(&self, lease: Uuid, within: Option<Uuid>, now: Timestamp) -> bool {
        let state = &mut *self.0.lock();
        let holds = |on| state.leases.get(&lease).is_some_and(|(_, held)| held.contains(&on));
        if !within.is_none_or(holds) {
            return false;
        }
        let Some((expiry, held)) = state.leases.remove(&lease) else { return false };
        for on in held {
            state.uses.get_mut(&on).map(|counted| counted.slots.remove(&(expiry, lease)));
        }
        now < expiry
    }

    pub fn is_rate_limited(&self, claims: &[Claim], now: Timestamp) -> bool {
        let state = &mut *self.0.lock();
        state.tightest(claims, now).is_some_and(|rate| rate.remaining == 0)
            && claims
                .iter()
                .any(|claim| state.uses.get(&claim.on).is_some_and(|counted| counted.refused_last))
    }

    pub fn sweep(&self, now: Timestamp) {
        let state = &mut *self.0.lock();
        state.leases.retain(|_, (expiry, _)| now < *expiry);
        state
            .uses
            .retain(|_, counted| counted.window.count(now) > 0 || counted.slots_taken(now) > 0);
    }
}
