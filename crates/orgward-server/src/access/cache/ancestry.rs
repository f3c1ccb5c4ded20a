//! Lets a check skip the ancestors that can't matter to its subject. Following ten pointers through
//! a large cache waits for memory ten times, so each parent gets a summary of its whole chain.
//!
//! A summary is never invalidated by name, since a move would then cost as much as what it moves.
//! It is current for as long as no resource in its chain has been invalidated.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::ensure;
use orgward_core::resources::{ResourceFacts, SubjectMask};
use orgward_platform::error::Result;
use uuid::Uuid;

use super::AuthzCache;
use super::bounded::HeapSize;
use crate::access::facts::Path;
use crate::access::facts::resource::PathBuilder;

const STRIPES: usize = 1 << 14;

/// How often ids have been invalidated. Ids share counters, so a summary may go out of date early.
pub(super) struct ChangeCounts(Box<[AtomicU32]>);

impl ChangeCounts {
    pub fn new() -> ChangeCounts {
        ChangeCounts((0..STRIPES).map(|_| AtomicU32::new(0)).collect())
    }

    /// Call this after dropping the id's entry, so that a summary of the old entry has the old count.
    pub fn count(&self, id: Uuid) {
        self.stripe(id).fetch_add(1, Ordering::SeqCst);
    }

    pub fn count_all(&self) {
        self.0.iter().for_each(|stripe| _ = stripe.fetch_add(1, Ordering::SeqCst));
    }

    fn of(&self, id: Uuid) -> u64 {
        self.stripe(id).load(Ordering::SeqCst).into()
    }

    fn stripe(&self, id: Uuid) -> &AtomicU32 {
        &self.0[id.as_u128() as usize % STRIPES]
    }
}

/// A summary of a resource and its ancestors.
pub(super) struct Ancestry {
    /// The id of the resource's row.
    row: Uuid,
    /// Each one's key and to whom it matters, nearest first.
    chain: Box<[(Uuid, SubjectMask)]>,
    /// The sum of their change counts, each read before its entry.
    changes: u64,
}

impl Ancestry {
    fn is_current(&self, counts: &ChangeCounts) -> bool {
        self.chain.iter().map(|(key, _)| counts.of(*key)).sum::<u64>() == self.changes
    }
}

impl HeapSize for Ancestry {
    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.chain)
    }
}

fn chain_of(path: &[Arc<ResourceFacts>]) -> Box<[(Uuid, SubjectMask)]> {
    path.iter().map(|node| (node.key, node.matters_to())).collect()
}

impl AuthzCache {
    /// Like [`Self::path`], but may leave out the ancestors that don't matter to `subjects`.
    pub(in crate::access) async fn path_for(
        &self,
        key: Uuid,
        subjects: SubjectMask,
    ) -> Result<Option<Path>> {
        if let Some(path) = self.summarized_path(key, subjects) {
            return Ok(path);
        }
        let path = self.path(key).await?;
        if let Some(parent) = path.as_ref().and_then(|path| path.get(1)) {
            self.summarize(parent.key);
        }
        Ok(path)
    }

    /// The outer `None` says that the cache doesn't know.
    fn summarized_path(&self, key: Uuid, subjects: SubjectMask) -> Option<Option<Path>> {
        let generation = self.generation.load(Ordering::SeqCst);
        let Some(first) = self.resources.get(&key)? else { return Some(None) };
        let (parent, mut path) = (first.parent, Path::with_capacity(4));
        path.push(first);
        if let Some(parent) = parent {
            let ancestry = self.ancestries.get(&parent.key)??;
            (ancestry.row == parent.id && ancestry.is_current(&self.changes)).then_some(())?;
            for (at, (key, matters_to)) in ancestry.chain.iter().enumerate() {
                if matters_to.overlaps(subjects) {
                    // An entry that was loaded again may be newer than its invalidation.
                    let next = ancestry.chain.get(at + 1).map(|(key, _)| *key);
                    let node = self.resources.get(key)??;
                    (node.parent.map(|parent| parent.key) == next).then(|| path.push(node))?;
                }
            }
        }
        (self.generation.load(Ordering::SeqCst) == generation).then_some(Some(path))
    }

    fn summarize(&self, key: Uuid) {
        let (mut walk, mut changes) = (PathBuilder::from(key), 0);
        while let Some(key) = walk.wanted() {
            changes += self.changes.of(key);
            let Some(found) = self.resources.get(&key) else { return };
            walk.add(found);
        }
        if let Some(path) = walk.finish() {
            let ancestry = Ancestry { row: path[0].id, chain: chain_of(&path), changes };
            self.ancestries.put(key, Some(Arc::new(ancestry)));
        }
    }

    pub(super) async fn verify_ancestries(&self) -> anyhow::Result<()> {
        for (key, ancestry) in self.ancestries.entries() {
            let Some(ancestry) = ancestry.filter(|it| it.is_current(&self.changes)) else {
                continue;
            };
            let path = self.path(key).await?.unwrap_or_default();
            let is_right = ancestry.chain == chain_of(&path) && ancestry.row == path[0].id;
            ensure!(is_right, "the summary of {path:?} is {:?}", ancestry.chain);
        }
        Ok(())
    }
}
