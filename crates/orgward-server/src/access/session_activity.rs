//! When sessions were last used in tenants that limit idle time. A request notes the time in memory,
//! and a background task stores it for the other nodes. A node that hasn't heard of a use yet can only
//! refuse a session early.

use std::collections::BTreeMap;

use orgward_core::ids::{SessionId, SpaceId};
use orgward_core::session::SessionFacts;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::params;
use orgward_platform::error::Result;
use parking_lot::Mutex;
use uuid::Uuid;

use super::{AuthContext, Tx};

/// A use this soon after the last one isn't noted.
const PRECISION: Duration = Duration::from_seconds(15);
const SESSIONS_PER_TRANSACTION: usize = 200;

/// The uses that are not stored yet.
#[derive(Default)]
pub struct SessionActivity(Mutex<BTreeMap<(SessionId, SpaceId), Timestamp>>);

impl SessionActivity {
    pub fn last_use(&self, session: &SessionFacts, tenant: SpaceId) -> Option<Timestamp> {
        let stored = session.activity.iter().find(|(of, _)| *of == tenant).map(|(_, time)| *time);
        stored.max(self.0.lock().get(&(session.id, tenant)).copied())
    }

    pub(super) fn note(&self, session: &SessionFacts, tenant: SpaceId, now: Timestamp) {
        if self.last_use(session, tenant).is_none_or(|last| last.plus(PRECISION) <= now) {
            self.0.lock().insert((session.id, tenant), now);
        }
    }

    /// An app's session starts out as idle as the session that it comes from.
    pub(crate) async fn pass_on(
        &self,
        tx: &Tx,
        parent: &SessionFacts,
        child: SessionId,
    ) -> Result<()> {
        let of_parent = (parent.id, SpaceId(Uuid::nil()))..=(parent.id, SpaceId(Uuid::max()));
        let noted = Vec::from_iter(
            self.0.lock().range(of_parent).map(|((_, tenant), time)| (*tenant, *time)),
        );
        for (tenant, time) in parent.activity.iter().chain(&noted) {
            store(tx, child, *tenant, *time).await?;
        }
        Ok(())
    }

    pub(crate) async fn flush(&self, auth: &AuthContext) -> Result<()> {
        let mut noted = Vec::from_iter(self.0.lock().iter().map(|(key, time)| (*key, *time)));
        noted.sort_by_key(|((_, tenant), _)| *tenant);
        let by_tenant = noted.chunk_by(|one, next| one.0.1 == next.0.1);
        for uses in by_tenant.flat_map(|uses| uses.chunks(SESSIONS_PER_TRANSACTION)) {
            let batch = uses.to_vec();
            let stored = auth.clean_up(uses[0].0.1, async move |tx| {
                for ((session, tenant), time) in batch {
                    store(tx, session, tenant, time).await?;
                }
                Ok(())
            });
            stored.await?;
            let mut noted = self.0.lock();
            for (key, time) in uses {
                if noted.get(key) == Some(time) {
                    noted.remove(key);
                }
            }
        }
        Ok(())
    }
}

async fn store(tx: &Tx, session: SessionId, tenant: SpaceId, time: Timestamp) -> Result<()> {
    // A session that is locked is being ended, and waiting for it could deadlock.
    let lock = "SELECT 1 FROM sessions WHERE id = $1 FOR KEY SHARE SKIP LOCKED";
    if tx.exists(lock, params![session]).await? {
        let upsert =
            "INSERT INTO session_activity (session_id, tenant_id, active_at) VALUES ($1, $2, $3)
            ON CONFLICT (session_id, tenant_id) DO UPDATE SET active_at = $3
            WHERE session_activity.active_at < $3";
        tx.execute_invalidating(upsert, params![session, tenant, time], [session]).await?;
    }
    Ok(())
}
