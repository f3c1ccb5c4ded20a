//! Lists the names and addresses under which a chain's actors appear.
//!
//! Those are encrypted with each entry, so no query can search them. They seldom change, though. A
//! node reads through a chain once, and remembers one entry for each way in which an actor appears.
//! It remembers only positions and hashes, so an erased name is gone from the next search.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::fast::RandomState;
use orgward_core::chain::Digest;
use orgward_core::ids::ChainId;
use quick_cache::Weighter;
use quick_cache::sync::{Cache, DefaultLifecycle};
use uuid::Uuid;

use super::SealedPerson;
use super::read::{at, open};
use crate::db::{Reader, Select, from_row, params};
use crate::error::Result;
use crate::keyring::{Keyring, context};

/// How many appearances a node remembers over all chains. Each takes about 100 bytes.
const MAX_REMEMBERED: u64 = 250_000;
const ENTRIES_PER_QUERY: usize = 500;

const ACTORS: &str = "SELECT p.seq, p.person_id, p.sealed FROM audit_entries e
    JOIN audit_people p ON p.chain_id = e.chain_id AND p.seq = e.seq AND p.person_id = e.actor_id";
const PEOPLE: &str = "SELECT seq, person_id, sealed FROM audit_people";

/// A user or a key, as an entry shows them.
pub struct Appearance {
    pub id: Uuid,
    pub email: Option<String>,
    pub name: Option<String>,
}

struct Stored {
    seq: i64,
    person_id: Uuid,
    sealed: Option<Vec<u8>>,
}

from_row!(Stored { seq, person_id, sealed });

impl Stored {
    /// `None` if the person has been erased.
    fn open(&self, keyring: &Keyring, chain: ChainId) -> Option<Appearance> {
        let context = context::audit_person(chain, self.seq, self.person_id);
        let SealedPerson { email, name, .. } = open(keyring, &context, self.sealed.as_ref()?);
        Some(Appearance { id: self.person_id, email, name })
    }
}

#[derive(Clone, Default)]
struct Index {
    /// The last entry that has been read.
    through: i64,
    /// An entry for each actor and each hash of their address and name.
    entries: BTreeMap<(Uuid, [u8; 32]), i64>,
}

#[derive(Clone)]
struct ByAppearances;

impl Weighter<ChainId, Arc<Index>> for ByAppearances {
    fn weight(&self, _: &ChainId, index: &Arc<Index>) -> u64 {
        // Even an index of one appearance has a whole node of a B-tree.
        index.entries.len() as u64 + 10
    }
}

pub struct ActorIndex(Cache<ChainId, Arc<Index>, ByAppearances, RandomState>);

impl Default for ActorIndex {
    fn default() -> ActorIndex {
        // Expecting few items keeps the cache in one shard, so that a large index fits.
        let (hasher, lifecycle) = (RandomState::default(), DefaultLifecycle::default());
        ActorIndex(Cache::with(32, MAX_REMEMBERED, ByAppearances, hasher, lifecycle))
    }
}

impl ActorIndex {
    /// Calls `visit` with each way in which an actor appears in the chain.
    pub async fn visit(
        &self,
        conn: &Reader,
        keyring: &Keyring,
        chain: ChainId,
        mut visit: impl FnMut(Appearance),
    ) -> Result<()> {
        let index = self.up_to_date(conn, keyring, chain).await?;
        let mut wanted: Vec<_> = index.entries.iter().map(|((id, _), seq)| (*seq, *id)).collect();
        wanted.sort_unstable();
        for batch in wanted.chunks(ENTRIES_PER_QUERY) {
            let select = Select::new(PEOPLE, params![]).filter("chain_id = ?", params![chain]);
            let select = at(select, batch.iter().map(|(seq, _)| *seq));
            let people: Vec<Stored> = select.fetch(conn, "seq", u32::MAX).await?;
            let is_actor = |one: &&Stored| batch.binary_search(&(one.seq, one.person_id)).is_ok();
            people
                .iter()
                .filter(is_actor)
                .filter_map(|one| one.open(keyring, chain))
                .for_each(&mut visit);
        }
        Ok(())
    }

    async fn up_to_date(
        &self,
        conn: &Reader,
        keyring: &Keyring,
        chain: ChainId,
    ) -> Result<Arc<Index>> {
        let head = conn.first("SELECT seq FROM audit_chains WHERE id = $1", params![chain]);
        let head: i64 = head.await?.unwrap_or_default();
        let mut index = self.0.get(&chain).unwrap_or_default();
        while index.through < head {
            let last = head.min(index.through + ENTRIES_PER_QUERY as i64);
            let select = Select::new(ACTORS, params![]).filter(
                "e.chain_id = ? AND e.seq > ? AND e.seq <= ?",
                params![chain, index.through, last],
            );
            let actors: Vec<Stored> = select.fetch(conn, "e.seq", u32::MAX).await?;
            // Each batch is kept, so that a search that is given up has not read in vain. The index
            // leaves the cache meanwhile, or it would be copied for each.
            self.0.remove(&chain);
            let growing = Arc::make_mut(&mut index);
            for stored in actors {
                let Some(Appearance { id, email, name }) = stored.open(keyring, chain) else {
                    continue;
                };
                let hash = Digest::of(serde_json::to_vec(&(email, name))?);
                growing.entries.entry((id, hash.0)).or_insert(stored.seq);
            }
            growing.through = last;
            self.0.insert(chain, index.clone());
        }
        Ok(index)
    }
}
