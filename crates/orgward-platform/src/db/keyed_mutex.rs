//! Lets writes that need the same lock wait in memory, instead of each holding a connection.

use uuid::Uuid;

use crate::turns::{self, Locks, Turn};

pub struct KeyGuard {
    _lock: Turn,
    _connection: Option<Turn>,
}

pub struct KeyedMutex(Locks);

impl Default for KeyedMutex {
    fn default() -> KeyedMutex {
        KeyedMutex(Locks::new("writer"))
    }
}

impl KeyedMutex {
    /// The share of the connections comes first, or a write could hold the lock while it waits for
    /// its own party's writes to other tenants.
    pub async fn wait(&self, lock: Uuid) -> KeyGuard {
        let _connection = turns::share_of_writers().await;
        KeyGuard { _lock: self.0.take(lock).await, _connection }
    }
}
