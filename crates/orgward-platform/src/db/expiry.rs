//! Deletes rows once their retention period has passed.

use orgward_core::time::{Duration, Timestamp};

use super::{Database, params};
use crate::error::Result;

/// How long an expired link still says that it has expired, and how long the delivery status of a
/// mail or a webhook event is kept.
pub const A_MONTH: Duration = Duration::days(30);
/// How long history, such as usage, is kept.
pub const OVER_A_YEAR: Duration = Duration::days(400);

pub struct Expiring {
    pub table: &'static str,
    /// The columns of the table's primary key.
    pub key: &'static str,
    /// The SQL condition for an expired row. `$1` is the current time minus `kept`.
    pub is_old: &'static str,
    pub kept: Duration,
}

impl Expiring {
    /// Deletes the expired rows a thousand at a time, so that other writes never wait long.
    pub async fn delete(&self, db: &Database, now: Timestamp) -> Result<()> {
        let Expiring { table, key, is_old, kept } = *self;
        loop {
            let delete = format!(
                "DELETE FROM {table} WHERE ({key}) IN (
                    SELECT {key} FROM {table} WHERE {is_old} LIMIT 1000 FOR UPDATE SKIP LOCKED)"
            );
            // These rows expired long ago, so nothing in the authorization cache depends on them.
            let some = db.transact(async move |conn| {
                Ok(conn.run_unchecked(&delete, params![now.minus(kept)]).await?.changed)
            });
            if some.await? == 0 {
                return Ok(());
            }
        }
    }
}
