//! Counters that all nodes share, in Redis or Valkey. While Redis is down, calls return `None` at
//! once, and each node counts in its own memory.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use orgward_core::chain::Digest;
use orgward_core::time::Timestamp;
use parking_lot::Mutex;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, RedisResult, Script, ToRedisArgs};
use tokio::time::sleep;
use uuid::Uuid;

use super::rate_limiter::{Admission, Claim, Exceeded, Rate};
use super::throttle::Limit;

/// The longest that a request waits if Redis hangs. Later requests don't wait at all.
const ANSWER_TIMEOUT: Duration = Duration::from_millis(500);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const PROBE_EVERY: Duration = Duration::from_secs(1);
const MAX_UNFREED: usize = 100_000;

/// A Redis URL that displays its host and port, and never its password.
#[derive(Clone)]
pub struct RedisUrl(Client);

impl FromStr for RedisUrl {
    type Err = &'static str;

    fn from_str(url: &str) -> Result<RedisUrl, &'static str> {
        let expected = "expected a URL like redis://:password@host:6379/0, or rediss://… for TLS";
        Client::open(url).map(RedisUrl).map_err(|_| expected)
    }
}

impl fmt::Display for RedisUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.get_connection_info().addr().fmt(f)
    }
}

impl fmt::Debug for RedisUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RedisUrl({self})")
    }
}

pub struct Redis {
    url: RedisUrl,
    script: Script,
    /// Keeps installations apart, and salts the keys of throttles, which are derived from emails.
    installation: Uuid,
    prefix: String,
    conn: Mutex<Option<MultiplexedConnection>>,
    has_warned: AtomicBool,
    /// Leases that were released while Redis was down.
    unfreed: Mutex<Vec<(Uuid, Option<Uuid>)>>,
}

/// How many events a window holds, and when that number drops below the limit.
pub(super) type Count = (u32, Option<Timestamp>);

impl Redis {
    pub fn new(url: RedisUrl, installation: Uuid) -> Redis {
        Redis {
            url,
            script: Script::new(include_str!("redis.lua")),
            installation,
            prefix: format!("{{orgward:{}}}:", hex::encode(&Digest::of(installation).0[..6])),
            conn: Mutex::default(),
            has_warned: AtomicBool::new(false),
            unfreed: Mutex::default(),
        }
    }

    pub fn is_connected(&self) -> bool {
        self.conn.lock().is_some()
    }

    /// Tries to connect once, and logs a failure.
    pub async fn connect(&self) {
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(CONNECT_TIMEOUT))
            .set_response_timeout(Some(ANSWER_TIMEOUT));
        let connect = async {
            let conn = self.url.0.get_multiplexed_async_connection_with_config(&config).await?;
            self.invoke(conn.clone(), "probe", Timestamp::default(), "").await.map(|_| conn)
        };
        match connect.await {
            Ok(conn) => *self.conn.lock() = Some(conn),
            Err(error) => return self.lose(&error),
        }
        if self.has_warned.swap(false, Ordering::Relaxed) {
            tracing::info!(redis = %self.url, "Redis is back: limits are shared again");
        }
    }

    /// A background task that probes Redis, reconnects, and retries the pending releases.
    pub async fn keep_connected(&self) {
        loop {
            sleep(PROBE_EVERY).await;
            if self.run("probe", Timestamp::default(), "").await.is_none() {
                self.connect().await;
            }
            let unfreed = std::mem::take(&mut *self.unfreed.lock());
            for (lease, within) in unfreed {
                self.release(lease, within, Timestamp::default()).await;
            }
        }
    }

    pub(super) async fn admit(
        &self,
        claims: &[Claim],
        lease: Option<(Uuid, Timestamp)>,
        now: Timestamp,
    ) -> Option<Admission> {
        let lease = lease.map(|(id, expiry)| (id.to_string(), expiry.micros())).unwrap_or_default();
        let answer = self.run("admit", now, (lease, claim_args(claims))).await?;
        let (stop, counts) = answer.split_first()?;
        let limits = claims.iter().filter_map(|claim| claim.per_minute);
        let rates = limits.zip(counts.chunks(2).filter_map(count));
        let rates = rates.map(|(limit, (used, grows_at))| Rate::new(limit, used, grows_at, now));
        let stop = match stop {
            0 => None,
            1 => Some(Exceeded::Rate),
            _ => Some(Exceeded::Concurrency),
        };
        Some(Admission::new(stop, Rate::tightest(rates)))
    }

    /// While Redis is down, every release succeeds. It is sent to Redis once Redis is back.
    pub(super) async fn release(&self, lease: Uuid, within: Option<Uuid>, now: Timestamp) -> bool {
        let arguments = (lease.to_string(), within.map(|id| id.to_string()).unwrap_or_default());
        if let Some(answer) = self.run("release", now, arguments).await {
            return answer == [1];
        }
        let mut unfreed = self.unfreed.lock();
        if unfreed.len() < MAX_UNFREED {
            unfreed.push((lease, within));
        }
        true
    }

    pub(super) async fn is_rate_limited(&self, claims: &[Claim], now: Timestamp) -> Option<bool> {
        Some(self.run("is_rate_limited", now, claim_args(claims)).await? == [1])
    }

    /// Returns a throttle's count before this event. The event is counted if `take` is set and the
    /// limit allows it.
    pub(super) async fn throttle(
        &self,
        id: Digest,
        limit: Limit,
        take: bool,
        now: Timestamp,
    ) -> Option<Count> {
        let args = (self.throttle_name(id), limit.most, limit.window.seconds() * 1_000_000);
        count(&self.run(if take { "take" } else { "check" }, now, args).await?)
    }

    pub(super) async fn give_back(&self, id: Digest) {
        self.run("give_back", Timestamp::default(), self.throttle_name(id)).await;
    }

    pub(super) async fn clear(&self, id: Digest) {
        self.run("clear", Timestamp::default(), self.throttle_name(id)).await;
    }

    fn throttle_name(&self, id: Digest) -> String {
        hex::encode(&Digest::of([&self.installation.as_bytes()[..], &id.0].concat()).0[..16])
    }

    async fn run(
        &self,
        operation: &str,
        now: Timestamp,
        args: impl ToRedisArgs,
    ) -> Option<Vec<i64>> {
        let conn = self.conn.lock().clone()?;
        self.invoke(conn, operation, now, args).await.inspect_err(|error| self.lose(error)).ok()
    }

    async fn invoke(
        &self,
        mut conn: MultiplexedConnection,
        operation: &str,
        now: Timestamp,
        args: impl ToRedisArgs,
    ) -> RedisResult<Vec<i64>> {
        let mut call = self.script.key(&self.prefix);
        call.arg(operation).arg(now.micros()).arg(args).invoke_async(&mut conn).await
    }

    fn lose(&self, error: &redis::RedisError) {
        self.conn.lock().take();
        if !self.has_warned.swap(true, Ordering::Relaxed) {
            tracing::warn!(%error, redis = %self.url, "can't use Redis: this node counts limits for itself until it can");
        }
    }
}

fn claim_args(claims: &[Claim]) -> Vec<(String, i64, i64)> {
    let limit = |limit: Option<u32>| limit.map_or(-1, i64::from);
    let args =
        |claim: &Claim| (claim.on.to_string(), limit(claim.per_minute), limit(claim.at_once));
    claims.iter().map(args).collect()
}

fn count(answer: &[i64]) -> Option<Count> {
    let &[total, drops_at] = answer else { return None };
    Some((total.try_into().ok()?, (drops_at >= 0).then(|| Timestamp::from_micros(drops_at))))
}
