//! Maps the hash of a name to the id that the name last resolved to. A hit is only a guess, which
//! the caller must verify against the entity's facts.

use foldhash::HashMap;
use parking_lot::RwLock;
use uuid::Uuid;

const PARTS: usize = 256;
/// Twice the size of a slot, including its share of the free slots, because a table grows by
/// doubling.
const BYTES_PER_NAME: u64 = 48;

/// Uses plain hash tables and not a cache that tracks usage: with a million names, each pointer
/// that a lookup follows is a CPU cache miss. A part is cleared when it is full.
pub struct NameCache {
    parts: Box<[RwLock<HashMap<u32, Uuid>>]>,
    most_in_a_part: usize,
}

impl NameCache {
    pub fn new(max_bytes: u64) -> NameCache {
        let most = usize::try_from(max_bytes / BYTES_PER_NAME).unwrap_or(usize::MAX);
        let parts = (0..PARTS).map(|_| RwLock::default()).collect();
        NameCache { parts, most_in_a_part: (most / PARTS).max(1) }
    }

    pub fn get(&self, hash: u64) -> Option<Uuid> {
        self.part(hash).read().get(&(hash as u32)).copied()
    }

    pub fn put(&self, hash: u64, id: Uuid) {
        let mut part = self.part(hash).write();
        if part.len() >= self.most_in_a_part {
            part.clear();
        }
        part.insert(hash as u32, id);
    }

    pub fn usage(&self) -> [u64; 3] {
        let entries: u64 = self.parts.iter().map(|part| part.read().len() as u64).sum();
        [entries, entries * BYTES_PER_NAME, (self.most_in_a_part * PARTS) as u64 * BYTES_PER_NAME]
    }

    fn part(&self, hash: u64) -> &RwLock<HashMap<u32, Uuid>> {
        &self.parts[(hash >> 32) as usize % PARTS]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_is_kept_within_the_bound() {
        let name_cache = NameCache::new(100_000);
        for number in 0..100_000_u64 {
            let (hash, id) = (number << 32 | number, Uuid::from_u128(number.into()));
            name_cache.put(hash, id);
            assert_eq!(name_cache.get(hash), Some(id));
        }
        let [_, filled, allowed] = name_cache.usage();
        assert!(0 < filled && filled <= allowed && allowed <= 100_000);
    }
}
