//! Rows that are deleted some time after they have ceased to matter.

use orgward_core::time::{Duration, Timestamp};

use super::{Database, params};
use crate::error::Result;

/// So long, an expired link still says that it has expired, and a mail or a webhook's event how it fared.
pub const A_MONTH: Duration = Duration::days(30);
/// For what people look back on, a year and then some.
pub const OVER_A_YEAR: Duration = Duration::days(400);

pub struct Expiring {
    pub table: &'static str,
    /// The columns of its primary key.
    pub key: &'static str,
    /// A condition in which `$1` is the present time less `kept`.
    pub is_old: &'static str,
    pub kept: Duration,
}

impl Expiring {
    /// A thousand at a time, so that no write waits long behind it.
    pub async fn delete(&self, db: &Database, now: Timestamp) -> Result<()> {
        let Expiring { table, key, is_old, kept } = *self;
        loop {
            let delete = format!(
                "DELETE FROM {table} WHERE ({key}) IN (
                    SELECT {key} FROM {table} WHERE {is_old} LIMIT 1000 FOR UPDATE SKIP LOCKED)"
            );
            // These rows stopped counting long ago, so no cached answer depends on them.
            let some = db.transact(async move |conn| {
                Ok(conn.run_unchecked(&delete, params![now.minus(kept)]).await?.changed)
            });
            if some.await? == 0 {
                return Ok(());
            }
        }
    }
}
