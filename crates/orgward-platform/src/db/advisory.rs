//! Locks that belong to no row, and last until the transaction ends. SQLite has one writer, so it
//! needs none of them.

use std::collections::BTreeSet;

use orgward_core::chain::Digest;

use super::{Writer, params};
use crate::error::Result;

/// The number spells "orgwsys".
const SYSTEM: i64 = 31_369_511_126_137_203;

impl Writer {
    /// Waits for every transaction that holds or shares the system lock.
    pub async fn lock_system(&self) -> Result<()> {
        self.on_postgres("SELECT 1 FROM pg_advisory_xact_lock($1)", params![SYSTEM]).await
    }

    /// Waits only for a transaction that has called [`lock_system`](Self::lock_system).
    pub async fn share_system_lock(&self) -> Result<()> {
        self.on_postgres("SELECT 1 FROM pg_advisory_xact_lock_shared($1)", params![SYSTEM]).await
    }

    /// Locks names, whether or not anything has them. Every caller takes them in the same order.
    pub async fn lock_names(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let key = |name: &str| Digest::of(name).0.first_chunk().map(|key| i64::from_be_bytes(*key));
        let keys: BTreeSet<_> = names.into_iter().filter_map(|name| key(name.as_ref())).collect();
        if keys.is_empty() {
            return Ok(());
        }
        let lock = "SELECT COUNT(pg_advisory_xact_lock(key::bigint))
            FROM unnest(string_to_array($1, ',')) AS key";
        let keys = Vec::from_iter(keys.iter().map(i64::to_string)).join(",");
        self.on_postgres(lock, params![keys]).await
    }

    async fn on_postgres(&self, sql: &str, params: Vec<super::Value>) -> Result<()> {
        if self.is_postgres() {
            self.exists(sql, params).await?;
        }
        Ok(())
    }
}
