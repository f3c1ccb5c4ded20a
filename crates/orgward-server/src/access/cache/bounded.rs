//! A bounded cache that a slow read can't fill with a stale value.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use foldhash::fast::RandomState;
use parking_lot::Mutex;
use quick_cache::Weighter;
use quick_cache::sync::{Cache, DefaultLifecycle};

const STRIPES: usize = 256;
/// The fewest expected items for which `quick_cache` makes a shard.
const ITEMS_PER_SHARD: usize = 32;
/// The overhead of an entry: the cache's links and its table slot.
const BYTES_PER_ENTRY: usize = 40;

pub trait HeapSize {
    fn heap_bytes(&self) -> usize {
        0
    }
}

impl HeapSize for u64 {}

impl<T: HeapSize> HeapSize for Option<Arc<T>> {
    fn heap_bytes(&self) -> usize {
        self.as_ref().map_or(0, |value| size_of::<(usize, usize, T)>() + T::heap_bytes(value))
    }
}

#[derive(Clone)]
struct InBytes;

impl<K, V: HeapSize> Weighter<K, V> for InBytes {
    fn weight(&self, _: &K, value: &V) -> u64 {
        (BYTES_PER_ENTRY + size_of::<(K, V)>() + value.heap_bytes()) as u64
    }
}

/// The number of times that a key's stripe had been invalidated when a load began.
pub struct Epoch(u64);

pub struct BoundedCache<K, V> {
    cache: Cache<K, V, InBytes, RandomState>,
    epochs: Box<[Mutex<u64>]>,
    hasher: RandomState,
}

impl<K: Hash + Eq + Clone, V: HeapSize + Clone> BoundedCache<K, V> {
    pub fn new(max_bytes: u64) -> BoundedCache<K, V> {
        BoundedCache::for_about(usize::try_from(max_bytes / 256).unwrap_or(usize::MAX), max_bytes)
    }

    /// The cache is sharded by the expected number of items, and rejects any value that is larger
    /// than a shard. Expecting few items keeps the shards large.
    pub fn of_large_values(max_bytes: u64) -> BoundedCache<K, V> {
        BoundedCache::for_about(ITEMS_PER_SHARD, max_bytes)
    }

    /// Has only as many shards as can each hold a value of `largest` bytes.
    pub fn with_room_for(largest: u64, max_bytes: u64) -> BoundedCache<K, V> {
        let shards = usize::try_from(max_bytes / largest).unwrap_or(usize::MAX).max(1);
        BoundedCache::for_about(shards.saturating_mul(ITEMS_PER_SHARD), max_bytes)
    }

    fn for_about(items: usize, max_bytes: u64) -> BoundedCache<K, V> {
        let hasher = RandomState::default();
        let cache =
            Cache::with(items, max_bytes, InBytes, hasher.clone(), DefaultLifecycle::default());
        BoundedCache { cache, epochs: (0..STRIPES).map(|_| Mutex::new(0)).collect(), hasher }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.cache.get(key)
    }

    /// Stores a value that never needs to be invalidated.
    pub fn put(&self, key: K, value: V) {
        self.cache.insert(key, value);
    }

    /// Call this before reading the database, and pass the result to `put_unless_changed`.
    pub fn epoch(&self, key: &K) -> Epoch {
        Epoch(*self.stripe(key).lock())
    }

    /// Stores the value, unless the key was invalidated while the value was being loaded.
    pub fn put_unless_changed(&self, key: K, value: V, read_at: Epoch) {
        let epoch = self.stripe(&key).lock();
        if *epoch == read_at.0 {
            self.cache.insert(key, value);
        }
    }

    pub fn invalidate(&self, key: &K) {
        let mut epoch = self.stripe(key).lock();
        *epoch += 1;
        self.cache.remove(key);
    }

    pub fn clear(&self) {
        self.epochs.iter().for_each(|epoch| *epoch.lock() += 1);
        self.cache.clear();
    }

    pub fn usage(&self) -> [u64; 3] {
        [self.cache.len() as u64, self.cache.weight(), self.cache.capacity()]
    }

    pub fn entries(&self) -> Vec<(K, V)> {
        self.cache.iter().collect()
    }

    fn stripe(&self, key: &K) -> &Mutex<u64> {
        &self.epochs[self.hasher.hash_one(key) as usize % STRIPES]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_that_an_invalidation_overtook_is_not_kept() {
        let cache = BoundedCache::<u64, u64>::new(1 << 20);
        for invalidate in
            [|cache: &BoundedCache<u64, u64>| cache.invalidate(&1), BoundedCache::clear]
        {
            let read_at = cache.epoch(&1);
            invalidate(&cache);
            cache.put_unless_changed(1, 10, read_at);
            assert_eq!(cache.get(&1), None);
        }
        cache.put_unless_changed(1, 11, cache.epoch(&1));
        assert_eq!(cache.get(&1), Some(11));
    }

    #[test]
    fn a_large_value_is_kept() {
        let cache = BoundedCache::<u64, u64>::of_large_values(100);
        cache.put(1, 1);
        assert_eq!(cache.get(&1), Some(1));
        let cache = BoundedCache::<u64, u64>::with_room_for(60, 200);
        cache.put(1, 1);
        assert_eq!(cache.get(&1), Some(1));
    }

    #[test]
    fn it_stays_within_its_bound() {
        let cache = BoundedCache::<u64, u64>::new(56_000);
        (0..100_000).for_each(|key| cache.put(key, key));
        assert!((1..=1100).contains(&cache.entries().len()));
    }
}
