//! Tracks when each key was last used. Requests record the time in memory, and a background task
//! writes it to the database.

use foldhash::HashMap;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Database, params};
use orgward_platform::error::Result;
use parking_lot::Mutex;
use uuid::Uuid;

const KEYS_PER_TRANSACTION: usize = 200;

#[derive(Default)]
pub struct KeyUsage(Mutex<HashMap<Uuid, Timestamp>>);

impl KeyUsage {
    pub fn note(&self, key: Uuid, now: Timestamp) {
        self.0.lock().insert(key, now);
    }

    /// Returns the later of the stored time and the time that has not been flushed yet.
    pub fn latest(&self, key: Uuid, stored: Option<Timestamp>) -> Option<Timestamp> {
        stored.max(self.0.lock().get(&key).copied())
    }

    pub async fn flush(&self, db: &Database) -> Result<()> {
        let waiting: Vec<_> = self.0.lock().iter().map(|(key, at)| (*key, *at)).collect();
        for uses in waiting.chunks(KEYS_PER_TRANSACTION) {
            let batch = uses.to_vec();
            let stored = db.transact(async move |conn| {
                for (key, at) in batch {
                    for table in ["api_keys", "system_keys"] {
                        // Waiting for a locked row could deadlock with a write that holds several.
                        let update = format!(
                            "UPDATE {table} SET last_used_at = $2 WHERE id IN (
                                SELECT id FROM {table} WHERE id = $1 AND COALESCE(last_used_at, 0) < $2
                                FOR UPDATE SKIP LOCKED)"
                        );
                        if conn.execute(&update, params![key, at]).await? > 0 {
                            break;
                        }
                    }
                }
                Ok(())
            });
            stored.await?;
            let mut noted = self.0.lock();
            for (key, at) in uses {
                if noted.get(key) == Some(at) {
                    noted.remove(key);
                }
            }
        }
        Ok(())
    }
}
