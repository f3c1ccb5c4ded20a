//! The locks of a transaction. To rule out deadlocks, they are always taken in one order:
//!
//! 1. The system lock. Changes to accounts share it, and other changes outside a tenant hold it alone.
//! 2. Tenants' audit chains, by id.
//! 3. Users, by id.
//! 4. Names that a user is about to take.
//! 5. The system's audit chain. A change to accounts holds it only to append its entries and commit.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use orgward_core::ids::{ChainId, SpaceId, UserId};
use orgward_platform::audit::{ChainHead, Event, chains_naming};
use orgward_platform::db::{Database, Writer, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use uuid::Uuid;

use super::{ResolvedSpace, Tx};

/// What a transaction locks before its operation runs.
pub(super) enum Lock {
    Tenant(SpaceId),
    NewTenant(SpaceId),
    /// The installation's own settings, or an erasure. No change to an account runs beside it.
    System,
    /// A change to accounts. Its operation locks whatever else it needs.
    Accounts {
        tenants: BTreeSet<SpaceId>,
        user: Option<UserId>,
    },
}

#[derive(Default)]
pub(super) struct HeldLocks {
    heads: RefCell<BTreeMap<ChainId, ChainHead>>,
    is_for_accounts: bool,
    /// Whether a change to accounts is past the point at which it may lock tenants.
    is_past_tenants: Cell<bool>,
}

impl Lock {
    pub fn accounts(tenants: impl IntoIterator<Item = SpaceId>, user: Option<UserId>) -> Lock {
        Lock::Accounts { tenants: tenants.into_iter().collect(), user }
    }

    /// Waits in memory for this node's other writes, so that waiting takes no connection.
    pub async fn queue(&self, db: &Database) -> impl Send + use<> {
        let key = match self {
            Lock::Tenant(tenant) | Lock::NewTenant(tenant) => tenant.0,
            Lock::System => ChainId::SYSTEM.0,
            Lock::Accounts { tenants, user } => {
                let known = tenants.first().map(|tenant| tenant.0).or(user.map(Uuid::from));
                known.unwrap_or_else(Uuid::new_v4)
            }
        };
        let in_line = db.queue_for_lock(key).await;
        let is_for_accounts = matches!(self, Lock::Accounts { .. });
        (in_line, if is_for_accounts { db.queue_for_accounts().await } else { None })
    }

    /// Also returns the chain whose facts the transaction reads.
    pub async fn take(self, conn: &Writer) -> Result<(ChainId, HeldLocks)> {
        let head = match self {
            Lock::Tenant(tenant) => ChainHead::lock(conn, ChainId::of_tenant(tenant)).await?,
            Lock::NewTenant(tenant) => ChainHead::start(conn, ChainId::of_tenant(tenant)).await?,
            Lock::System => {
                conn.lock_system().await?;
                ChainHead::lock(conn, ChainId::SYSTEM).await?
            }
            Lock::Accounts { tenants, user } => {
                conn.share_system_lock().await?;
                let held = HeldLocks { is_for_accounts: true, ..HeldLocks::default() };
                held.lock_tenants(conn, tenants).await?;
                if let Some(user) = user {
                    held.lock_user(conn, user).await?;
                }
                return Ok((ChainId::SYSTEM, held));
            }
        };
        let (chain, held) = (head.chain, HeldLocks::default());
        held.add([head]);
        Ok((chain, held))
    }
}

impl HeldLocks {
    pub fn head(&self, chain: ChainId) -> Option<ChainHead> {
        self.heads.borrow().get(&chain).cloned()
    }

    fn add(&self, heads: impl IntoIterator<Item = ChainHead>) {
        self.heads.borrow_mut().extend(heads.into_iter().map(|head| (head.chain, head)));
    }

    /// Locks those of the chains that aren't held yet.
    async fn lock(&self, conn: &Writer, chains: BTreeSet<ChainId>) -> Result<Vec<ChainHead>> {
        let mut heads = Vec::new();
        for chain in chains.into_iter().filter(|chain| self.head(*chain).is_none()) {
            // This fails on SQLite too, so that every test checks the order.
            if self.is_for_accounts && self.is_past_tenants.get() {
                return Err(Error::internal("tenants must be locked together, and before users"));
            }
            heads.push(ChainHead::lock(conn, chain).await?);
        }
        self.is_past_tenants.set(self.is_past_tenants.get() || !heads.is_empty());
        Ok(heads)
    }

    async fn lock_tenants(&self, conn: &Writer, tenants: BTreeSet<SpaceId>) -> Result<()> {
        let chains = tenants.into_iter().map(ChainId::of_tenant).collect();
        self.lock(conn, chains).await.map(|heads| self.add(heads))
    }

    async fn lock_user(&self, conn: &Writer, user: UserId) -> Result<bool> {
        self.is_past_tenants.set(true);
        conn.exists("SELECT 1 FROM users WHERE id = $1 FOR NO KEY UPDATE", params![user]).await
    }
}

impl Tx {
    /// Locks these tenants' chains. Call this once, before locking a user.
    pub async fn lock_tenants(&self, tenants: impl IntoIterator<Item = SpaceId>) -> Result<()> {
        self.locks.lock_tenants(self, tenants.into_iter().collect()).await
    }

    pub fn has_locked(&self, tenant: SpaceId) -> bool {
        self.locks.head(ChainId::of_tenant(tenant)).is_some()
    }

    /// Locks a tenant's chain and makes it the current chain, so that `facts` reads that tenant.
    pub async fn switch_to_tenant(&self, tenant: SpaceId) -> Result<ResolvedSpace> {
        let gone = || Error::not_found("space");
        self.facts().space(tenant).await?.filter(|space| space.is_tenant()).ok_or_else(gone)?;
        self.lock_tenants([tenant]).await?;
        self.chain.set(ChainId::of_tenant(tenant));
        self.facts().resolve_space(tenant).await?.ok_or_else(gone)
    }

    /// Starts the chain of a tenant that is created as part of another change. Returns the
    /// tenant's id.
    pub async fn start_tenant(&self) -> Result<SpaceId> {
        let tenant = SpaceId(self.new_id());
        self.locks.add([ChainHead::start(self, ChainId::of_tenant(tenant)).await?]);
        Ok(tenant)
    }

    /// Locks the tenants in `also` and every chain that names the user. Then locks the user, so
    /// that no other chain can start to name them. Returns the chains that name the user.
    pub async fn lock_chains_naming(&self, user: UserId, also: &[SpaceId]) -> Result<Vec<ChainId>> {
        loop {
            let try_once = async {
                let chains = chains_naming(self, user).await?;
                let all = also.iter().copied().map(ChainId::of_tenant).chain(chains.clone());
                let heads = self.locks.lock(self, all.collect()).await?;
                self.exists("SELECT 1 FROM users WHERE id = $1 FOR UPDATE", params![user]).await?;
                if chains_naming(self, user).await? != chains {
                    return Err(Error::new(Code::AlreadyExists, message!("audit-logs-changed")));
                }
                self.locks.add(heads);
                Ok(chains)
            };
            match self.savepoint(try_once).await? {
                Err(error) if error.code == Code::AlreadyExists => {}
                outcome => return outcome,
            }
        }
    }

    /// Keeps everyone else from changing a user, their credentials or their sessions. Take this
    /// lock before reading any of those. Returns false if the user doesn't exist.
    pub async fn lock_user(&self, user: UserId) -> Result<bool> {
        self.locks.lock_user(self, user).await
    }

    /// Keeps everyone else from giving these names to a user.
    pub async fn lock_user_names(&self, names: impl IntoIterator<Item = String>) -> Result<()> {
        self.locks.is_past_tenants.set(true);
        self.lock_names(names).await
    }

    /// Appending waits for a change to anyone whom the entries name. That change may be waiting
    /// for the chain, so those users come first.
    pub(super) async fn lock_system_chain(
        &self,
        events: &[Event],
        actor: Option<Uuid>,
    ) -> Result<ChainHead> {
        match self.locks.head(ChainId::SYSTEM) {
            Some(head) => return Ok(head),
            None if self.locks.is_for_accounts => {}
            None => return Err(Error::internal("a change in a tenant has an event of the system")),
        }
        let named = events.iter().flat_map(|event| &event.people).map(|user| user.0);
        let named: BTreeSet<Uuid> = named.chain(actor).collect();
        if self.is_postgres() && !named.is_empty() {
            let places = Vec::from_iter((1..=named.len()).map(|at| format!("${at}"))).join(", ");
            let lock = format!("SELECT 1 FROM users WHERE id IN ({places}) FOR KEY SHARE");
            self.exists(&lock, named.iter().flat_map(|id| params![id]).collect()).await?;
        }
        ChainHead::lock(self, ChainId::SYSTEM).await
    }
}
