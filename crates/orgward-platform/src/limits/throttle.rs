//! Throttles on what can be abused, such as guessing passwords and sending mail.

use std::net::IpAddr;
use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::time::{Duration, Timestamp};
use parking_lot::Mutex;
use quick_cache::sync::Cache;
use serde::Serialize;

use super::redis::{Count, Redis};
use super::window::Window;
use crate::error::{Error, Result};
use crate::message::Message;

const MAX_COUNTERS: usize = 200_000;

/// At most `most` events in any span of `window`.
#[derive(Clone, Copy)]
pub struct Limit {
    /// The key of the message that says which limit was hit. It also keeps this limit's counters
    /// apart from those of other limits.
    pub message_key: &'static str,
    pub most: u32,
    pub window: Duration,
}

impl Limit {
    fn check_count(self, (used, drops_at): Count, now: Timestamp) -> Result<()> {
        if used < self.most {
            return Ok(());
        }
        Err(Error::rate_limited(
            Message::new(self.message_key),
            drops_at.map_or(self.window, |time| now.until(time)),
        ))
    }

    /// The id of the counter for `key`, which is the same on every node.
    fn id(self, key: impl Serialize) -> Digest {
        Digest::of(serde_json::to_vec(&(self.message_key, key)).unwrap_or_default())
    }
}

pub struct Throttle {
    counters: Cache<[u8; 32], Arc<Mutex<Window>>>,
    shared: Option<Arc<Redis>>,
}

impl Throttle {
    pub fn new(shared: Option<Arc<Redis>>) -> Throttle {
        Throttle { counters: Cache::new(MAX_COUNTERS), shared }
    }

    /// Counts an event, or fails if the limit is reached. A refused event isn't counted.
    pub async fn take(&self, limit: Limit, key: impl Serialize, now: Timestamp) -> Result<()> {
        self.count(limit, limit.id(key), true, now).await
    }

    /// Fails as [`take`](Self::take) would, and counts nothing.
    pub async fn check(&self, limit: Limit, key: impl Serialize, now: Timestamp) -> Result<()> {
        self.count(limit, limit.id(key), false, now).await
    }

    /// Takes back the latest event.
    pub async fn give_back(&self, limit: Limit, key: impl Serialize) {
        let id = limit.id(key);
        if let Some(counter) = self.counters.get(&id.0) {
            counter.lock().undo_latest();
        }
        if let Some(redis) = &self.shared {
            Box::pin(redis.give_back(id)).await;
        }
    }

    pub async fn clear(&self, limit: Limit, key: impl Serialize) {
        let id = limit.id(key);
        self.counters.remove(&id.0);
        if let Some(redis) = &self.shared {
            Box::pin(redis.clear(id)).await;
        }
    }

    async fn count(&self, limit: Limit, id: Digest, take: bool, now: Timestamp) -> Result<()> {
        if let Some(redis) = &self.shared
            && let Some(count) = Box::pin(redis.throttle(id, limit, take, now)).await
        {
            limit.check_count(count, now)?;
            // Count locally too, so that the counts don't start from zero if Redis goes down.
            _ = self.count_here(limit, id, take, now);
            return Ok(());
        }
        self.count_here(limit, id, take, now)
    }

    fn count_here(&self, limit: Limit, id: Digest, take: bool, now: Timestamp) -> Result<()> {
        let counter = match take {
            true => self.counters.get_or_insert_with(&id.0, || Result::<_>::Ok(Arc::default()))?,
            false => self.counters.get(&id.0).unwrap_or_default(),
        };
        let mut window = counter.lock();
        limit.check_count((window.count(now), window.drops_below(limit.most)), now)?;
        if take {
            window.add(limit.window, now);
        }
        Ok(())
    }
}

/// The network that one client can control: a single IPv4 address, or a whole IPv6 /64.
pub fn network_of(address: Option<IpAddr>) -> Option<u128> {
    address.map(|address| match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits() >> 64 << 64,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMIT: Limit =
        Limit { message_key: "too-many-imports", most: 60, window: Duration::minutes(1) };

    #[tokio::test]
    async fn a_client_over_its_rate_keeps_getting_its_share_and_never_more() {
        let (throttle, mut passed) = (Throttle::new(None), Vec::new());
        for at in (0..60_000).map(|tick| tick * 10_000) {
            passed.extend(throttle.take(LIMIT, 1, Timestamp::from_micros(at)).await.map(|()| at));
        }
        assert_eq!(passed.len(), 600);
        assert!(passed.windows(61).all(|run| run[60] - run[0] >= 60_000_000));
    }

    #[tokio::test]
    async fn a_refusal_says_how_long_to_wait() {
        let (throttle, start) = (Throttle::new(None), Timestamp::from_micros(0));
        for _ in 0..60 {
            throttle.take(LIMIT, 1, start).await.unwrap();
        }
        let later = Timestamp::from_micros(20_500_000);
        assert_eq!(throttle.check(LIMIT, 1, later).await.unwrap_err().retry_after, Some(40));
        throttle.take(LIMIT, 2, later).await.unwrap();
        throttle.give_back(LIMIT, 1).await;
        throttle.take(LIMIT, 1, later).await.unwrap();
        throttle.take(LIMIT, 1, later).await.unwrap_err();
    }
}
