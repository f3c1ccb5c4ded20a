//! A lock for each id, which exists only while somebody holds it or waits for it.

use std::sync::{Arc, Weak};

use foldhash::HashMap;
use parking_lot::Mutex;
use uuid::Uuid;

use super::{Resource, Turn, current};

pub struct Locks {
    name: &'static str,
    in_use: Mutex<HashMap<Uuid, Weak<Resource>>>,
}

impl Locks {
    /// `name` labels the locks in the metrics.
    pub fn new(name: &'static str) -> Locks {
        Locks { name, in_use: Mutex::default() }
    }

    pub async fn take(&self, id: Uuid) -> Turn {
        let party = current().map(|request| request.party()).unwrap_or_default();
        self.lock_for(id).take(party, 1).await
    }

    fn lock_for(&self, id: Uuid) -> Arc<Resource> {
        let mut in_use = self.in_use.lock();
        if let Some(lock) = in_use.get(&id).and_then(Weak::upgrade) {
            return lock;
        }
        if in_use.len() == in_use.capacity() {
            in_use.retain(|_, lock| lock.strong_count() > 0);
        }
        let lock = Resource::of_slots(self.name, 1, 1);
        in_use.insert(id, Arc::downgrade(&lock));
        lock
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn only_the_same_lock_waits_and_unused_locks_are_dropped() {
        let locks = Locks::new("test");
        let held = locks.take(Uuid::nil()).now_or_never().unwrap();
        assert!((1..10_000).all(|id| locks.take(Uuid::from_u128(id)).now_or_never().is_some()));
        assert!(locks.in_use.lock().len() < 100);
        assert!(locks.take(Uuid::nil()).now_or_never().is_none());
        drop(held);
        assert!(locks.take(Uuid::nil()).now_or_never().is_some());
    }
}
