//! Reads paths of resources from the cache. Each resource is an entry with a pointer to its parent,
//! so a move or a deletion drops one entry, however much is beneath it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use foldhash::HashMap;
use orgward_core::resources::ResourceFacts;
use orgward_platform::error::Result;
use orgward_platform::metrics::METRICS;
use orgward_platform::turns;
use uuid::Uuid;

use super::AuthzCache;
use crate::access::facts::Path;
use crate::access::facts::resource::{PathBuilder, load};

const KEYS_PER_QUERY: usize = 100;

impl AuthzCache {
    /// A path whose entries all held at one moment. If they were read at different times, a document
    /// could seem to be in a folder that it had left before the folder was shared.
    pub(in crate::access) async fn path(&self, key: Uuid) -> Result<Option<Path>> {
        let generation = self.generation.load(Ordering::SeqCst);
        let mut walk = PathBuilder::from(key);
        while let Some(found) = walk.wanted().and_then(|key| self.resources.get(&key)) {
            walk.add(found);
        }
        if walk.wanted().is_none() && self.generation.load(Ordering::SeqCst) == generation {
            return Ok(walk.finish());
        }
        Box::pin(self.confirmed_path(key)).await
    }

    /// Reads the path until it is the same twice.
    async fn confirmed_path(&self, key: Uuid) -> Result<Option<Path>> {
        let mut path = self.walk_from(PathBuilder::from(key)).await?;
        loop {
            // An entry that was just loaded may be newer than the last invalidation of another.
            self.sync().await?;
            let again = self.walk_from(PathBuilder::from(key)).await?;
            if again == path {
                return Ok(path);
            }
            path = again;
        }
    }

    async fn walk_from(&self, mut walk: PathBuilder) -> Result<Option<Path>> {
        while let Some(key) = walk.wanted() {
            walk.add(self.get(key).await?);
        }
        Ok(walk.finish())
    }

    /// The paths of many resources, for a list. The missing entries of each level are loaded
    /// together.
    pub(crate) async fn paths(
        &self,
        keys: impl IntoIterator<Item = Uuid>,
    ) -> Result<Vec<Option<Path>>> {
        let mut walks = Vec::from_iter(keys.into_iter().map(PathBuilder::from));
        let mut known = HashMap::<Uuid, Option<Arc<ResourceFacts>>>::default();
        loop {
            let mut missing = Vec::new();
            for walk in &mut walks {
                while let Some(key) = walk.wanted() {
                    let Some(found) = known.get(&key).cloned().or_else(|| self.resources.get(&key))
                    else {
                        missing.push(key);
                        break;
                    };
                    walk.add(found);
                }
            }
            if missing.is_empty() {
                return Ok(walks.into_iter().map(PathBuilder::finish).collect());
            }
            missing.sort_unstable();
            missing.dedup();
            for keys in missing.chunks(KEYS_PER_QUERY) {
                turns::take().await;
                METRICS.cache_misses.inc_by(keys.len() as u64);
                let epochs = Vec::from_iter(keys.iter().map(|key| self.resources.epoch(key)));
                let mut found = load(&self.conn, &self.model, keys, None).await?;
                for (key, epoch) in keys.iter().zip(epochs) {
                    let resource = found.remove(key);
                    self.resources.put_unless_changed(*key, resource.clone(), epoch);
                    known.insert(*key, resource);
                }
            }
        }
    }
}
