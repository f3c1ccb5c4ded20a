//! Lets writes that need the same lock wait in memory, instead of each holding a connection.

use std::sync::{Arc, Weak};

use foldhash::HashMap;
use tokio::sync::{Mutex, OwnedMutexGuard};
use uuid::Uuid;

pub type KeyGuard = OwnedMutexGuard<()>;

#[derive(Default)]
pub struct KeyedMutex(parking_lot::Mutex<HashMap<Uuid, Weak<Mutex<()>>>>);

impl KeyedMutex {
    pub async fn wait(&self, lock: Uuid) -> KeyGuard {
        self.queue_for(lock).lock_owned().await
    }

    fn queue_for(&self, lock: Uuid) -> Arc<Mutex<()>> {
        let mut queues = self.0.lock();
        if let Some(queue) = queues.get(&lock).and_then(Weak::upgrade) {
            return queue;
        }
        if queues.len() == queues.capacity() {
            queues.retain(|_, queue| queue.strong_count() > 0);
        }
        let queue = Arc::default();
        queues.insert(lock, Arc::downgrade(&queue));
        queue
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn only_the_same_lock_waits_and_finished_queues_are_dropped() {
        let chain_locks = KeyedMutex::default();
        let held = chain_locks.wait(Uuid::nil()).now_or_never().unwrap();
        assert!(
            (1..10_000).all(|id| chain_locks.wait(Uuid::from_u128(id)).now_or_never().is_some())
        );
        assert!(chain_locks.0.lock().len() < 100);
        assert!(chain_locks.wait(Uuid::nil()).now_or_never().is_none());
        drop(held);
        assert!(chain_locks.wait(Uuid::nil()).now_or_never().is_some());
    }
}
