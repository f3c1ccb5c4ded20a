//! One process's view of an installation: its model, database, keys and authorization cache.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, bail};
use orgward_core::ids::ChainId;
use orgward_core::keys::IpRange;
use orgward_core::model::Model;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::ActorIndex;
use orgward_platform::audit::ChainHead;
use orgward_platform::brand::Brand;
use orgward_platform::clock::Clock;
use orgward_platform::data_dir::{DataDir, ServerLock};
use orgward_platform::db::Database;
use orgward_platform::error::Error;
use orgward_platform::keyring::{Keyring, MasterKey};
use orgward_platform::limits::{RateLimiter, Redis, RedisUrl, Throttle};
use orgward_platform::mail::MailServer;
use orgward_platform::meter::Meter;
use orgward_platform::passwords::Hasher;
use orgward_platform::secret::Secret;
use orgward_platform::turns::Scheduler;
use tokio::sync::Notify;

use crate::access::cache::{AuthzCache, OtherWriters};
use crate::access::key_usage::KeyUsage;
pub use crate::features::gateway::ForwardAuthForm;

/// Where an installation keeps its data.
#[derive(Clone, Debug)]
pub struct Storage {
    pub data_dir: DataDir,
    /// The URL of PostgreSQL. If `None`, SQLite is used, in the data folder.
    pub database_url: Option<Secret>,
    /// The most connections that are opened to PostgreSQL.
    pub database_connections: u32,
    /// If `None`, the key is read from `master.key` in the data folder.
    pub master_key: Option<Secret>,
}

impl Storage {
    /// SQLite and the master key, both in this folder.
    pub fn in_folder(folder: &Path) -> Storage {
        Storage {
            data_dir: DataDir(folder.to_owned()),
            database_url: None,
            database_connections: orgward_platform::db::DEFAULT_CONNECTIONS,
            master_key: None,
        }
    }

    pub fn given_key(&self) -> anyhow::Result<Option<MasterKey>> {
        let given = self.master_key.as_ref().map(|key| MasterKey::parse(key.expose()));
        given.transpose().context("can't read ORGWARD_MASTER_KEY")
    }
}

/// A server's settings, such as for the network, branding, limits and memory.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Has no trailing slash.
    pub public_url: String,
    pub trusted_proxies: Vec<IpRange>,
    /// If `None`, the `X-Forwarded-` headers are read, or else the path.
    pub forward_auth_form: Option<ForwardAuthForm>,
    pub cache_mib: u64,
    pub max_connections: u32,
    /// What the pages, mail and authenticator apps call the product.
    pub app_name: String,
    pub brand: Brand,
    /// The platform's mail server, as opposed to a tenant's.
    pub mail_server: Option<MailServer>,
    /// Private networks that tenants' servers may be in.
    pub allowed_targets: Vec<IpRange>,
    /// The DNS server that verifies domains, in place of the system's resolver.
    pub dns_server: Option<SocketAddr>,
    /// A platform administrator's session has only an ordinary user's rights until it has passed TOTP.
    pub require_admin_totp: bool,
    /// Requests per minute to Orgward's own API, for each API key and each session. Zero means no
    /// limit.
    pub api_rate_limit: u32,
    /// How long a concurrency slot stays taken if nobody releases its lease.
    pub lease_timeout: Duration,
    /// The Redis server in which nodes share their rate limit counters.
    pub redis: Option<RedisUrl>,
    /// Start even if running nodes have a different model. Those nodes then stop serving.
    pub replace_model: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            public_url: String::new(),
            trusted_proxies: Vec::new(),
            forward_auth_form: None,
            cache_mib: 512,
            max_connections: 4096,
            app_name: "Orgward".to_owned(),
            brand: Brand::default(),
            mail_server: None,
            allowed_targets: Vec::new(),
            dns_server: None,
            require_admin_totp: false,
            api_rate_limit: 1000,
            lease_timeout: Duration::minutes(5),
            redis: None,
            replace_model: false,
        }
    }
}

/// What else may be running on the same data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// A server. It migrates an older release's data later, once it knows that it can start.
    Serving,
    /// A command that needs a SQLite folder to itself.
    Exclusive,
    BesideServer,
}

/// An open database with its keys, before a model is chosen.
pub struct Store {
    pub(crate) db: Database,
    keyring: Keyring,
    clock: Arc<Clock>,
    writers: OtherWriters,
    lock: Option<ServerLock>,
}

pub struct App {
    pub model: Arc<Model>,
    pub settings: Settings,
    pub(crate) db: Database,
    pub(crate) scheduler: Arc<Scheduler>,
    pub(crate) keyring: Keyring,
    pub(crate) clock: Arc<Clock>,
    pub(crate) cache: AuthzCache,
    pub(crate) key_usage: KeyUsage,
    pub(crate) audit_actors: ActorIndex,
    pub(crate) hasher: Hasher,
    pub(crate) throttle: Throttle,
    pub(crate) rate_limiter: RateLimiter,
    pub(crate) redis: Option<Arc<Redis>>,
    pub(crate) meter: Meter,
    /// Wakes the mail worker when a mail has been queued.
    pub(crate) mail_wakeup: Notify,
    pub(crate) webhook_wakeup: Notify,
    _lock: Option<ServerLock>,
}

impl App {
    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub fn is_on_postgres(&self) -> bool {
        self.db.readers().is_postgres()
    }

    /// Whether limits are being counted in Redis, and not by this node alone.
    pub fn shares_limits(&self) -> bool {
        self.redis.as_ref().is_some_and(|redis| redis.is_connected())
    }
}

impl Store {
    /// Opens and migrates the database. For a new database, also generates its keys.
    pub async fn open(storage: &Storage, sharing: Sharing, clock: Clock) -> anyhow::Result<Store> {
        Store::open_or_try(storage, sharing, clock, Vec::new()).await
    }

    /// Like [`open`](Self::open), but tries `spare_keys` if the master key is wrong.
    pub async fn open_or_try(
        storage: &Storage,
        sharing: Sharing,
        clock: Clock,
        spare_keys: Vec<MasterKey>,
    ) -> anyhow::Result<Store> {
        let given = storage.given_key()?;
        let folder = &storage.data_dir;
        let (db, writers, lock) = match &storage.database_url {
            Some(url) => {
                let db = Database::unmigrated_postgres(url.expose(), storage.database_connections);
                (db.await?, OtherWriters::Anyone, None)
            }
            None => open_sqlite(folder, sharing).await?,
        };
        // An older release's data is migrated last, so that the older release can still open the
        // data if this release refuses to start.
        let is_outdated = db.is_outdated().await?;
        if !is_outdated {
            db.migrate().await?;
        }
        let clock = Arc::new(clock);
        let keyring = unlock(&db, folder, given, spare_keys, clock.clone()).await?;
        if is_outdated && sharing != Sharing::Serving {
            migrate_for_command(&db, &writers).await?;
        }
        Ok(Store { db, keyring, clock, writers, lock })
    }

    pub(crate) fn into_app(self, model: Model, settings: Settings) -> Arc<App> {
        let Store { db, keyring, clock, writers, lock } = self;
        let model = Arc::new(model);
        let cache = AuthzCache::new(
            model.clone(),
            db.cache_readers().clone(),
            clock.clone(),
            writers,
            settings.cache_mib,
        );
        let redis =
            settings.redis.clone().map(|url| Arc::new(Redis::new(url, keyring.installation())));
        let (throttle, rate_limiter) =
            (Throttle::new(redis.clone()), RateLimiter::new(redis.clone()));
        let (key_usage, hasher, meter, mail_wakeup, webhook_wakeup) = Default::default();
        Arc::new(App {
            model,
            settings,
            scheduler: db.readers().new_scheduler(),
            db,
            keyring,
            clock,
            cache,
            key_usage,
            audit_actors: ActorIndex::default(),
            hasher,
            throttle,
            rate_limiter,
            redis,
            meter,
            mail_wakeup,
            webhook_wakeup,
            _lock: lock,
        })
    }
}

async fn open_sqlite(
    folder: &DataDir,
    sharing: Sharing,
) -> anyhow::Result<(Database, OtherWriters, Option<ServerLock>)> {
    folder.check_not_moved()?;
    let (writers, lock) = match sharing {
        Sharing::BesideServer => (OtherWriters::MaybeServer(folder.clone()), None),
        Sharing::Serving | Sharing::Exclusive => {
            (OtherWriters::OnlyCommands, Some(folder.lock().await?))
        }
    };
    Ok((Database::unmigrated_sqlite(&folder.create_database_file()?)?, writers, lock))
}

/// An older server would keep serving from the migrated data, so no server may run or start during
/// the migration.
async fn migrate_for_command(db: &Database, writers: &OtherWriters) -> anyhow::Result<()> {
    let OtherWriters::MaybeServer(folder) = writers else {
        return db.migrate_unless_served().await;
    };
    let lock = folder.lock().await;
    if lock.is_err() && db.is_outdated().await? {
        bail!(
            "an older Orgward is serving {}: upgrade it first, or use its release for this command",
            folder.0.display()
        );
    }
    Ok(db.migrate().await?)
}

/// The master key is wrong. Holds the name of the variable or file that the key came from.
#[derive(Debug)]
pub struct WrongMasterKey(String);

impl std::fmt::Display for WrongMasterKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "wrong master key in {}", self.0)
    }
}

async fn unlock(
    db: &Database,
    folder: &DataDir,
    given: Option<MasterKey>,
    spare_keys: Vec<MasterKey>,
    clock: Arc<Clock>,
) -> anyhow::Result<Keyring> {
    let file = folder.master_key_path().display().to_string();
    let source = if given.is_some() { "ORGWARD_MASTER_KEY" } else { &file };
    let is_new = !Keyring::exists(db.readers()).await?;
    let mut master = match given.map_or_else(|| folder.read_master_key(), |key| Ok(Some(key)))? {
        Some(key) => key,
        None if is_new => folder.create_master_key()?,
        None => bail!(
            "this database needs its master key: set ORGWARD_MASTER_KEY, or put it back in {file}"
        ),
    };
    for spare in spare_keys {
        if Keyring::load(db.readers(), &master).await.is_err() {
            master = spare;
        }
    }
    if !Keyring::missing(db.readers()).await?.is_empty() {
        let create = db.transact(async move |conn| {
            let head = ChainHead::lock(conn, ChainId::SYSTEM).await?;
            let is_first = !Keyring::exists(conn).await?;
            Keyring::complete(conn, &master, &clock).await?;
            // Sign the head of the empty chain, so that nobody can empty the chain later unnoticed.
            if is_first {
                let keyring = Keyring::load(conn, &master).await.map_err(Error::internal)?;
                head.sign(conn, &keyring.signers, clock.now()).await?;
            }
            Ok(master)
        });
        master = create.await?;
    }
    Keyring::load(db.readers(), &master).await.with_context(|| WrongMasterKey(source.to_owned()))
}
