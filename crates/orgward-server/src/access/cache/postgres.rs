//! Keeps the authorization cache consistent on PostgreSQL, with any number of nodes.
//!
//! Each request waits for a query that starts after the request arrived. That query fetches the
//! invalidations of every transaction that is visible in its snapshot but was not visible in the
//! previous query's snapshot. A sequence number couldn't do this, because transactions don't commit
//! in sequence order. All waiting requests share one query.

use std::time::Duration;

use orgward_platform::db::{Database, Reader, from_row, nodes, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::metrics::METRICS;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{Instant, sleep, timeout};

use super::AuthzCache;
use super::sync::Waiter;

/// An idle node catches up this often, so that it never falls behind the horizon, below which
/// invalidations have been deleted.
const IDLE_CATCH_UP: Duration = Duration::from_secs(10);
const QUERY_TIMEOUT: Duration = Duration::from_secs(5);
const KEEP_INVALIDATIONS: Duration = Duration::from_secs(600);

/// The first row holds the snapshot and the horizon. The other rows hold invalidations.
const CATCH_UP: &str = "
    SELECT pg_current_snapshot()::text AS snapshot, xid AS horizon, NULL::bytea AS notices FROM index_horizon
    UNION ALL SELECT NULL, NULL, notices FROM index_notices
    WHERE xid >= $1 AND xid < pg_snapshot_xmax(pg_current_snapshot())::text::bigint
    UNION ALL SELECT NULL, NULL, notices FROM index_notices
    WHERE xid = ANY (string_to_array($2, ',')::bigint[])";

struct CatchUpRow {
    snapshot: Option<String>,
    horizon: Option<i64>,
    invalidations: Option<Vec<u8>>,
}

from_row!(CatchUpRow, |row| { snapshot, horizon, invalidations: row.get("notices")? });

/// Plans the query once, as an index scan, because the table's size changes too fast for the
/// planner's statistics to follow.
const PLAN_ONCE: &str =
    "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET jit = off";

/// The transactions that a snapshot saw: those below `xmax`, except for those in `running`.
struct Position {
    xmin: i64,
    xmax: i64,
    running: String,
}

impl Position {
    fn parse(snapshot: &str) -> Option<Position> {
        let mut parts = snapshot.split(':');
        let (xmin, xmax) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some(Position { xmin, xmax, running: parts.next()?.to_owned() })
    }

    fn leads_to(&self, next: &Position, horizon: i64) -> bool {
        self.xmax <= next.xmax && self.xmin >= horizon
    }
}

pub async fn follow(cache: &AuthzCache, db: &Database, waiters: &mut UnboundedReceiver<Waiter>) {
    let answer = async {
        let mut reader = CatchUp { cache, db, link: None };
        let mut waiting: Vec<Waiter> = Vec::new();
        loop {
            let outcome = reader.catch_up().await.and_then(|()| cache.check_is_current());
            waiting.drain(..).for_each(|waiter| _ = waiter.send(outcome.clone()));
            _ = timeout(IDLE_CATCH_UP, waiters.recv_many(&mut waiting, usize::MAX)).await;
        }
    };
    let prune = async {
        let mut old_enough = 0;
        loop {
            match prune(db, old_enough).await {
                Ok(oldest_running) => old_enough = oldest_running,
                Err(error) => tracing::warn!(%error, "can't delete old invalidations"),
            }
            sleep(KEEP_INVALIDATIONS).await;
        }
    };
    tokio::join!(answer, prune);
}

struct CatchUp<'a> {
    cache: &'a AuthzCache,
    db: &'a Database,
    /// A position is valid only on the connection that produced it. After a crash or a failover,
    /// the database may have lost commits that the cache has seen, and may reuse their transaction
    /// ids.
    link: Option<(Reader, Position)>,
}

impl CatchUp<'_> {
    async fn catch_up(&mut self) -> Result<()> {
        let _timer = METRICS.sync_seconds.start_timer();
        let attempts = async {
            // The kept connection may have died while it was idle.
            if self.link.is_some() && self.query().await.is_ok() {
                return Ok(());
            }
            self.query().await
        };
        let began = Instant::now();
        let outcome = timeout(QUERY_TIMEOUT, attempts).await;
        outcome
            .unwrap_or_else(|_| Err(Error::unavailable("PostgreSQL doesn't answer")))
            .inspect_err(|_| self.db.report_unreachable(began.elapsed()))
    }

    async fn query(&mut self) -> Result<()> {
        let (conn, seen) = match self.link.take() {
            Some((conn, seen)) => (conn, Some(seen)),
            None => (self.connect().await?, None),
        };
        let (xmax, running) =
            seen.as_ref().map_or((i64::MAX, ""), |seen| (seen.xmax, &seen.running));
        let rows: Vec<CatchUpRow> = conn.all(CATCH_UP, params![xmax, running]).await?;

        let now =
            rows.iter().find_map(|row| Position::parse(row.snapshot.as_ref()?).zip(row.horizon));
        let (position, horizon) = now.ok_or_else(|| Error::internal("no snapshot was returned"))?;
        if seen.is_some_and(|seen| seen.leads_to(&position, horizon)) {
            let invalidations = rows.iter().filter_map(|row| row.invalidations.as_deref());
            invalidations.for_each(|invalidations| self.cache.apply_stored(invalidations));
        } else {
            self.cache.invalidate_all();
        }
        self.cache.fence.settle(&conn, &self.cache.model).await?;
        self.link = Some((conn, position));
        Ok(())
    }

    async fn connect(&self) -> Result<Reader> {
        let conn = self.db.dedicated_reader(PLAN_ONCE).await?;
        nodes::show_presence(&conn).await?;
        Ok(conn)
    }
}

/// Deletes the invalidations of transactions below `horizon`. Returns the id of the oldest
/// transaction that is still running.
async fn prune(db: &Database, horizon: i64) -> Result<i64> {
    db.transact(async move |conn| {
        conn.exists("SELECT 1 FROM index_horizon FOR UPDATE", params![]).await?;
        // A dump that was restored into another cluster can leave transaction ids from the future.
        let prune = "
            WITH now AS (SELECT pg_snapshot_xmin(pg_current_snapshot())::text::bigint AS oldest,
                                pg_snapshot_xmax(pg_current_snapshot())::text::bigint AS next),
            deleted AS (DELETE FROM index_notices USING now
                        WHERE xid < LEAST($1, oldest) OR xid >= next)
            UPDATE index_horizon SET xid = LEAST(GREATEST(xid, $1), oldest) FROM now RETURNING oldest";
        let oldest = conn.execute_returning(prune, params![horizon]).await?.pop();
oldest.ok_or_else(|| Error::internal("`index_horizon` is empty"))
    })
    .await
}
