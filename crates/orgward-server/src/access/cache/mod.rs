//! The in-memory authorization cache, from which checks are answered.
//!
//! Users, spaces, keys and resources are loaded one at a time, on first use, into bounded caches. A write
//! publishes an invalidation for each thing that it changed, and every node drops those entries
//! before it serves another request.

mod ancestry;
mod bounded;
mod entities;
mod fence;
mod name_cache;
mod names;
mod postgres;
mod resources;
mod sync;

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::ensure;
use foldhash::quality::RandomState;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::model::{Level, Model};
use orgward_core::resources::ResourceFacts;
use orgward_core::session::SessionFacts;
use orgward_core::time::Timestamp;
use orgward_platform::clock::Clock;
use orgward_platform::db::{Invalidation, Reader};
use orgward_platform::error::{Error, Result};
use orgward_platform::metrics::METRICS;
use orgward_platform::turns::{self, Locks};
use uuid::Uuid;

use self::ancestry::{Ancestry, ChangeCounts};
use self::bounded::{BoundedCache, HeapSize};
use self::fence::Fence;
pub use self::fence::StoredModel;
use self::name_cache::NameCache;
use self::names::KnownNames;
pub use self::names::Name;
use self::sync::Follower;
pub use self::sync::OtherWriters;
use super::PoliciesAndSecrets;
use super::access_token::AccessToken;
use super::facts::{Credential, SpaceFacts, UserFacts};
use super::session_activity::SessionActivity;

const MIB: u64 = 1 << 20;
/// A project in which 5,000 groups with long names have a role.
const LARGEST_SPACE: u64 = 5 * MIB;

/// A resource with 10,000 grants.
const LARGEST_RESOURCE: u64 = MIB;
/// The share of the memory that resources get, in percent, if the model has any.
const FOR_RESOURCES: u64 = 40;

type FactCache<T> = BoundedCache<Uuid, Option<Arc<T>>>;

pub struct AuthzCache {
    pub session_activity: SessionActivity,
    model: Arc<Model>,
    conn: Reader,
    clock: Arc<Clock>,
    users: FactCache<UserFacts>,
    spaces: FactCache<SpaceFacts>,
    credentials: FactCache<Credential>,
    sessions: FactCache<SessionFacts>,
    policies_and_secrets: FactCache<PoliciesAndSecrets>,
    /// By the key of the resource's name.
    resources: FactCache<ResourceFacts>,
    ancestries: FactCache<Ancestry>,
    changes: ChangeCounts,
    /// Changes whenever invalidations are applied.
    generation: AtomicU64,
    /// Access tokens whose signature has been verified, by their hash.
    tokens: BoundedCache<Digest, AccessToken>,
    name_cache: NameCache,
    /// Names that the database doesn't have. Maps a name's fingerprint to the name's hash.
    absent: BoundedCache<u64, u64>,
    known: KnownNames,
    hasher: RandomState,
    loading: Locks,
    follower: Follower,
    fence: Fence,
}

/// A kind of facts that the authorization cache holds.
pub(super) trait Entity: Sized + PartialEq + std::fmt::Debug + HeapSize {
    /// Whether a tenant can make an entry large. Only one request at a time then loads it, so that
    /// it can't take all of the cache's connections.
    const CAN_BE_LARGE: bool = false;

    fn cache_in(cache: &AuthzCache) -> &FactCache<Self>;

    fn read(cache: &AuthzCache, id: Uuid) -> impl Future<Output = Result<Option<Self>>> + Send;
}

impl AuthzCache {
    pub(crate) fn new(
        model: Arc<Model>,
        conn: Reader,
        clock: Arc<Clock>,
        writers: OtherWriters,
        cache_mib: u64,
    ) -> AuthzCache {
        let for_resources =
            if model.has_resources() { cache_mib * MIB * FOR_RESOURCES / 100 } else { 0 };
        let share = |percent: u64| (cache_mib * MIB - for_resources) * percent / 100;
        AuthzCache {
            session_activity: SessionActivity::default(),
            model,
            conn,
            clock,
            users: BoundedCache::new(share(45)),
            spaces: BoundedCache::with_room_for(LARGEST_SPACE, share(8)),
            credentials: BoundedCache::new(share(12)),
            policies_and_secrets: BoundedCache::of_large_values(share(9)),
            resources: BoundedCache::with_room_for(
                LARGEST_RESOURCE,
                for_resources - for_resources / 5,
            ),
            ancestries: BoundedCache::new(for_resources / 5),
            changes: ChangeCounts::new(),
            generation: AtomicU64::new(0),
            sessions: BoundedCache::new(share(5)),
            tokens: BoundedCache::new(share(5)),
            name_cache: NameCache::new(share(15)),
            absent: BoundedCache::new(share(1)),
            known: KnownNames::default(),
            hasher: RandomState::default(),
            loading: Locks::new("cache"),
            follower: Follower::new(writers),
            fence: Fence::default(),
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub async fn user_named(&self, name: &str) -> Result<Option<Arc<UserFacts>>> {
        let fits = |user: &UserFacts| user.has_name(name);
        let found = self.named(Name::User(name), parse_uuid(name), fits).await?;
        Ok(found.map(|user| self.as_of_now(user)))
    }

    /// Reads the clock only for a user who has a timed role.
    pub(super) fn as_of_now(&self, user: Arc<UserFacts>) -> Arc<UserFacts> {
        if user.has_timed_roles() { user.as_of(self.now()) } else { user }
    }

    pub async fn space_named(&self, level: Level, name: &str) -> Result<Option<Arc<SpaceFacts>>> {
        let id = parse_uuid(name);
        let fits = |space: &SpaceFacts| {
            space.level == level && (Some(space.id.0) == id || space.external_id == name)
        };
        self.named(Name::Space(level, name), id, fits).await
    }

    pub async fn credential_with(&self, hash: Digest) -> Result<Option<Arc<Credential>>> {
        self.named(Name::Secret(hash), None, |key: &Credential| key.has(hash)).await
    }

    pub async fn policies_and_secrets(&self, space: SpaceId) -> Result<Arc<PoliciesAndSecrets>> {
        self.get(PoliciesAndSecrets::id_of(space)).await?.ok_or_else(|| Error::not_found("space"))
    }

    pub(super) fn token(
        &self,
        hash: Digest,
        verify: impl FnOnce() -> Option<AccessToken>,
    ) -> Option<AccessToken> {
        self.tokens.get(&hash).or_else(|| verify().inspect(|token| self.tokens.put(hash, *token)))
    }

    /// Gets facts by an id that was read from the database. An id that a caller supplied must go
    /// through [`Self::named`].
    pub(super) async fn get<T: Entity>(&self, id: Uuid) -> Result<Option<Arc<T>>> {
        let cache = T::cache_in(self);
        if let Some(facts) = cache.get(&id) {
            return Ok(facts);
        }
        Box::pin(self.load(id)).await
    }

    async fn load<T: Entity>(&self, id: Uuid) -> Result<Option<Arc<T>>> {
        let cache = T::cache_in(self);
        let only_loader = if T::CAN_BE_LARGE { Some(self.loading.take(id).await) } else { None };
        if let Some(facts) = only_loader.as_ref().and_then(|_| cache.get(&id)) {
            return Ok(facts);
        }
        METRICS.cache_misses.inc();
        let epoch = cache.epoch(&id);
        // Checks may be waiting for this entry, so its queries wait for no turn.
        let facts = turns::during(T::read(self, id)).await?.map(Arc::new);
        cache.put_unless_changed(id, facts.clone(), epoch);
        Ok(facts)
    }

    async fn named<T: Entity>(
        &self,
        name: Name<'_>,
        as_id: Option<Uuid>,
        fits: impl Fn(&T) -> bool,
    ) -> Result<Option<Arc<T>>> {
        let fitting = |facts: Option<Arc<T>>| facts.filter(|facts| fits(facts));
        if let Some(facts) = fitting(as_id.and_then(|id| T::cache_in(self).get(&id)?)) {
            return Ok(Some(facts));
        }
        let hash = self.hasher.hash_one(name);
        if let Some(id) = self.name_cache.get(hash)
            && let Some(facts) = fitting(self.get(id).await?)
        {
            return Ok(Some(facts));
        }
        let Some(id) = Box::pin(self.look_up(name, hash)).await? else { return Ok(None) };
        if as_id != Some(id) {
            self.name_cache.put(hash, id);
        }
        Ok(fitting(self.get(id).await?))
    }

    /// Looks a name up in the database, unless the name is already known to be absent.
    async fn look_up(&self, name: Name<'_>, hash: u64) -> Result<Option<Uuid>> {
        let fingerprint = name.fingerprint();
        if self.known.rules_out(fingerprint) || self.absent.get(&fingerprint) == Some(hash) {
            return Ok(None);
        }
        METRICS.cache_misses.inc();
        let epoch = self.absent.epoch(&fingerprint);
        let id = turns::during(name.look_up(&self.conn)).await?;
        if id.is_none() {
            self.absent.put_unless_changed(fingerprint, hash, epoch);
        }
        Ok(id)
    }

    pub fn apply(&self, invalidations: &[Invalidation]) {
        self.generation.fetch_add(1, Ordering::SeqCst);
        for invalidation in invalidations {
            match invalidation {
                Invalidation::Changed(id) => {
                    self.users.invalidate(id);
                    self.spaces.invalidate(id);
                    self.credentials.invalidate(id);
                    self.sessions.invalidate(id);
                    self.policies_and_secrets.invalidate(id);
                    self.resources.invalidate(id);
                    self.changes.count(*id);
                }
                Invalidation::Named(fingerprint) => {
                    self.known.add([*fingerprint]);
                    self.absent.invalidate(fingerprint);
                }
                Invalidation::Model => self.fence.suspect_change(),
            }
        }
        self.generation.fetch_add(1, Ordering::SeqCst);
    }

    /// For each cache: its name, its number of entries, the bytes used and the bytes allowed.
    pub fn usage(&self) -> [(&'static str, [u64; 3]); 10] {
        [
            ("users", self.users.usage()),
            ("spaces", self.spaces.usage()),
            ("keys", self.credentials.usage()),
            ("sign_ins", self.sessions.usage()),
            ("policies_and_secrets", self.policies_and_secrets.usage()),
            ("resources", self.resources.usage()),
            ("ancestries", self.ancestries.usage()),
            ("tokens", self.tokens.usage()),
            ("names", self.name_cache.usage()),
            ("unknown_names", self.absent.usage()),
        ]
    }

    /// Drops all cached facts. Call this when invalidations may have been missed.
    fn invalidate_all(&self) {
        METRICS.cache_resets.inc();
        self.fence.suspect_change();
        self.known.start_over();
        self.absent.clear();
        self.users.clear();
        self.spaces.clear();
        self.credentials.clear();
        self.sessions.clear();
        self.policies_and_secrets.clear();
        self.resources.clear();
        self.changes.count_all();
        self.generation.fetch_add(1, Ordering::SeqCst);
    }

    /// Fails unless everything that is cached matches the database. Nothing may write while this
    /// runs.
    pub async fn verify(&self) -> anyhow::Result<()> {
        self.sync().await?;
        self.verify_cache::<UserFacts>().await?;
        self.verify_cache::<SpaceFacts>().await?;
        self.verify_cache::<Credential>().await?;
        self.verify_cache::<SessionFacts>().await?;
        self.verify_cache::<PoliciesAndSecrets>().await?;
        self.verify_cache::<ResourceFacts>().await?;
        self.verify_ancestries().await?;
        let mut missing = 0;
        names::scan(&self.conn, |names| {
            let unfindable = |name: &&Name<'_>| {
                self.known.rules_out(name.fingerprint())
                    || self.absent.get(&name.fingerprint()) == Some(self.hasher.hash_one(**name))
            };
            missing += names.iter().filter(unfindable).count();
        })
        .await?;
        ensure!(missing == 0, "the cache rules out {missing} names that the database has");
        Ok(())
    }

    async fn verify_cache<T: Entity>(&self) -> anyhow::Result<()> {
        for (id, cached) in T::cache_in(self).entries() {
            let stored = T::read(self, id).await?;
            let equal = cached.as_deref() == stored.as_ref();
            ensure!(equal, "the cache has {cached:?} where the database has {stored:?}");
        }
        Ok(())
    }
}
