//! Which servers are running on a PostgreSQL database.

use std::time::Duration;

use tokio::time::sleep;

use super::{Reader, params};
use crate::error::Result;

/// Each running node holds this advisory lock in shared mode. The first number spells "orgw", and
/// the second tells schemas apart.
const SHOW_PRESENCE: &str =
    "SELECT 1 FROM pg_advisory_lock_shared(1869768567, 'settings'::regclass::oid::int)";
const ANYONE_PRESENT: &str = "
    SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = 1869768567 AND objid = 'settings'::regclass
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";

/// Counts this process as a running node for as long as the connection lasts.
pub async fn show_presence(conn: &Reader) -> Result<()> {
    conn.exists(SHOW_PRESENCE, params![]).await.map(drop)
}

pub async fn any_running(conn: &Reader) -> Result<bool> {
    // The connection of a node that has just stopped lingers for a moment.
    for _ in 0..20 {
        if !conn.exists(ANYONE_PRESENT, params![]).await? {
            return Ok(false);
        }
        sleep(Duration::from_millis(100)).await;
    }
    Ok(true)
}
