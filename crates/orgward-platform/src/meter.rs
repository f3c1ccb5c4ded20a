//! Hourly usage totals. Requests are counted in memory, and stored in the background.

use foldhash::HashMap;
use orgward_core::ids::SpaceId;
use orgward_core::time::{Duration, Timestamp};
use parking_lot::Mutex;

use super::db::expiry::{Expiring, OVER_A_YEAR};
use super::db::{Database, Reader, params};
use super::error::Result;
use crate::db::Writer;

pub const HOUR: Duration = Duration::minutes(60);
const ROWS_PER_TRANSACTION: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    space: SpaceId,
    hour: Timestamp,
    tenant: SpaceId,
}

impl Slot {
    pub fn new(tenant: SpaceId, space: SpaceId, now: Timestamp) -> Slot {
        Slot { space, hour: now.floor(HOUR), tenant }
    }

    /// Adds to the stored totals: requests served, requests refused, credits.
    pub async fn add(self, conn: &Writer, [requests, refused, credits]: [i64; 3]) -> Result<()> {
        let upsert =
            "INSERT INTO usage_hours (space_id, hour, tenant_id, requests, refused, credits)
            VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (space_id, hour) DO UPDATE SET requests = usage_hours.requests + $4,
                refused = usage_hours.refused + $5, credits = usage_hours.credits + $6";
        conn.execute(
            upsert,
            params![self.space, self.hour, self.tenant, requests, refused, credits],
        )
        .await
        .map(drop)
    }
}

#[derive(Default)]
pub struct Meter {
    counts: Mutex<HashMap<Slot, [i64; 3]>>,
    /// Held during a flush, so that a reader can wait until the counts are stored.
    flushing: tokio::sync::Mutex<()>,
}

impl Meter {
    pub fn count(&self, slot: Slot, was_served: bool) {
        self.counts.lock().entry(slot).or_default()[usize::from(!was_served)] += 1;
    }

    /// Whether the tenant has any usage, either in this node's memory or in the database.
    pub async fn has_counted(&self, conn: &Reader, tenant: SpaceId) -> Result<bool> {
        let is_unstored = self.counts.lock().keys().any(|slot| slot.tenant == tenant);
        let select = "SELECT 1 FROM usage_hours WHERE tenant_id = $1 LIMIT 1";
        Ok(is_unstored || conn.exists(select, params![tenant]).await?)
    }

    /// Stores the counts of one tenant, or of all tenants. Counts that can't be stored are kept for
    /// the next flush.
    pub async fn flush(&self, db: &Database, only: Option<SpaceId>) -> Result<()> {
        let _alone = self.flushing.lock().await;
        let mut taken: Vec<_> = self
            .counts
            .lock()
            .extract_if(|slot, _| only.is_none_or(|id| id == slot.tenant))
            .collect();
        // Every node must write the rows in the same order, or two nodes could deadlock.
        taken.sort_unstable();
        let mut outcome = Ok(());
        for rows in taken.chunks(ROWS_PER_TRANSACTION) {
            let batch = rows.to_vec();
            if outcome.is_ok() {
                let stored = db.transact(async move |conn| {
                    for (slot, counts) in batch {
                        slot.add(conn, counts).await?;
                    }
                    Ok(())
                });
                outcome = stored.await;
            }
            if outcome.is_err() {
                let mut counts = self.counts.lock();
                for (slot, kept) in rows {
                    counts
                        .entry(*slot)
                        .or_default()
                        .iter_mut()
                        .zip(kept)
                        .for_each(|(count, kept)| *count += kept);
                }
            }
        }
        outcome
    }
}

pub const EXPIRING: Expiring = Expiring {
    table: "usage_hours",
    key: "space_id, hour",
    is_old: "hour < $1",
    kept: OVER_A_YEAR,
};
