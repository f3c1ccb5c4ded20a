//! The names that callers look things up by, and an in-memory filter that rejects unknown names
//! without a query.

use foldhash::HashSet;
use orgward_core::chain::Digest;
use orgward_core::model::Level;
use orgward_platform::db::{Invalidation, Reader, Row, Select, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{fold_case, normal_address};
use parking_lot::RwLock;
use sha2::{Digest as _, Sha256};
use tokio::sync::Notify;
use uuid::Uuid;

use crate::access::facts::{Credential, SpaceFacts, UserFacts};

const ROWS_PER_QUERY: u32 = 2000;

#[derive(Clone, Copy, Hash)]
pub enum Name<'a> {
    /// A UUID, an external id or an email.
    User(&'a str),
    /// A UUID or an external id.
    Space(Level, &'a str),
    Secret(Digest),
}

impl From<Name<'_>> for Invalidation {
    fn from(name: Name<'_>) -> Invalidation {
        Invalidation::Named(name.fingerprint())
    }
}

impl Name<'_> {
    /// A hash that is the same on every node and for every spelling of a name. Invalidations
    /// carry the fingerprint and not the name, so that they hold no personal data.
    pub fn fingerprint(self) -> u64 {
        let hasher = match self {
            Name::User(name) => Sha256::new_with_prefix("user/").chain_update(normal_address(name)),
            Name::Space(_, name) => Sha256::new_with_prefix("space/").chain_update(fold_case(name)),
            Name::Secret(hash) => Sha256::new_with_prefix("secret/").chain_update(hash.0),
        };
        hasher.finalize().iter().take(8).fold(0, |print, byte| print << 8 | u64::from(*byte))
    }

    pub(super) async fn look_up(self, conn: &Reader) -> Result<Option<Uuid>> {
        Ok(match self {
            Name::User(name) => UserFacts::id_named(conn, name).await?.map(Into::into),
            Name::Space(level, name) => {
                SpaceFacts::id_named(conn, level, name).await?.map(Into::into)
            }
            Name::Secret(hash) => Credential::id_with(conn, hash).await?,
        })
    }
}

/// Holds 32 bits of the fingerprint of every name in the database. The set grows with the data, and
/// never with the names that callers guess.
#[derive(Default)]
pub struct KnownNames {
    state: RwLock<State>,
    emptied: Notify,
}

#[derive(Default)]
struct State {
    prints: HashSet<u32>,
    /// Until the set is filled it rules nothing out, so start-up needn't wait for it.
    complete: bool,
    generation: u64,
}

impl KnownNames {
    pub fn rules_out(&self, fingerprint: u64) -> bool {
        let state = self.state.read();
        state.complete && !state.prints.contains(&(fingerprint as u32))
    }

    pub fn add(&self, fingerprints: impl IntoIterator<Item = u64>) {
        self.state.write().prints.extend(fingerprints.into_iter().map(|print| print as u32));
    }

    /// Empties the set, so that it is refilled. Call this only while invalidations are being
    /// applied, because they supply the new names that the scan misses.
    pub fn start_over(&self) {
        let mut state = self.state.write();
        *state = State { generation: state.generation + 1, ..State::default() };
        self.emptied.notify_one();
    }

    /// Waits until the set has been emptied, and then fills it from the database.
    pub(crate) async fn refill(&self, conn: &Reader) -> Result<()> {
        self.emptied.notified().await;
        let generation = self.state.read().generation;
        let scanned = scan(conn, |names| {
            self.add(names.iter().map(|name| name.fingerprint()).collect::<Vec<_>>());
        });
        scanned.await.inspect_err(|_| self.emptied.notify_one())?;
        let mut state = self.state.write();
        state.complete = state.generation == generation;
        Ok(())
    }
}

/// Visits every name in the database.
pub(crate) async fn scan(conn: &Reader, mut each: impl FnMut(&[Name<'_>])) -> Result<()> {
    let users = "SELECT id, email, external_id FROM users";
    let read = |row: &mut Row| Ok((row.get("email")?, row.get("external_id")?));
    each_row(conn, users, read, |id, (email, external_id): (String, Option<String>)| {
        let external_id = external_id.as_deref().unwrap_or(&email);
        each(&[&id.to_string(), &email, external_id].map(Name::User));
    })
    .await?;

    let spaces = "SELECT id, level, external_id FROM spaces";
    let read = |row: &mut Row| Ok((row.get("level")?, row.get("external_id")?));
    each_row(conn, spaces, read, |id, (level, external_id): (Level, String)| {
        each(&[Name::Space(level, &id.to_string()), Name::Space(level, &external_id)]);
    })
    .await?;

    let keys = "SELECT id, secret_sha256, COALESCE(previous_sha256, secret_sha256) AS previous FROM api_keys";
    let read = |row: &mut Row| Ok([row.get("secret_sha256")?, row.get("previous")?]);
    each_row(conn, keys, read, |_, hashes| each(&hashes.map(Name::Secret))).await?;

    let system_keys = "SELECT id, secret_sha256 FROM system_keys";
    let read = |row: &mut Row| row.get("secret_sha256");
    each_row(conn, system_keys, read, |_, hash| each(&[Name::Secret(hash)])).await
}

async fn each_row<T>(
    conn: &Reader,
    select: &str,
    read: fn(&mut Row) -> Result<T>,
    mut each: impl FnMut(Uuid, T),
) -> Result<()> {
    let mut after = Uuid::nil();
    loop {
        let page = Select::new(select, params![]).filter("id > ?", params![after]);
        let rows: Vec<(Uuid, T)> = page
            .fetch_with(conn, "id", ROWS_PER_QUERY, |row| Ok((row.get("id")?, read(row)?)))
            .await?;
        let Some((last, _)) = rows.last() else { return Ok(()) };
        after = *last;
        rows.into_iter().for_each(|(id, row)| each(id, row));
    }
}
