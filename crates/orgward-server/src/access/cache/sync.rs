//! Delivers a write's invalidations to the authorization caches of other processes.

use std::time::Duration;

use orgward_platform::data_dir::DataDir;
use orgward_platform::db::{Database, Invalidation, Writer, nodes, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use tokio::sync::{Mutex, mpsc, oneshot};
use tokio::time::sleep;
use uuid::Uuid;

use super::{AuthzCache, postgres};

const POLL_FOR_COMMANDS: Duration = Duration::from_millis(100);
const POLL_FOR_SERVER: Duration = Duration::from_millis(10);
const POLLS_FOR_SERVER: u32 = 3000;

/// Which other processes may write to the database.
pub enum OtherWriters {
    /// This process serves a SQLite folder. The only other writers are CLI commands, which wait
    /// until the server has applied their invalidations.
    OnlyCommands,
    /// This process is a CLI command on a SQLite folder, where a server may be running.
    MaybeServer(DataDir),
    /// PostgreSQL, with any number of nodes.
    Anyone,
}

pub(super) type Waiter = oneshot::Sender<Result<()>>;

pub(super) struct Follower {
    writers: OtherWriters,
    waiters: mpsc::UnboundedSender<Waiter>,
    queue: Mutex<mpsc::UnboundedReceiver<Waiter>>,
}

impl Follower {
    pub fn new(writers: OtherWriters) -> Follower {
        let (waiters, queue) = mpsc::unbounded_channel();
        Follower { writers, waiters, queue: Mutex::new(queue) }
    }
}

impl AuthzCache {
    /// Returns once the cache reflects every change that was acknowledged before this call.
    pub async fn sync(&self) -> Result<()> {
        if !matches!(self.follower.writers, OtherWriters::Anyone) {
            return self.check_is_current();
        }
        let (waiter, confirmed) = oneshot::channel();
        _ = self.follower.waiters.send(waiter);
        confirmed.await.map_err(|_| Error::unavailable("the server is stopping"))?
    }

    /// Fails if this node is known to have a schema or a model that is no longer in force.
    pub fn check_is_current(&self) -> Result<()> {
        self.fence.check()
    }

    /// Whether a server is running on this PostgreSQL database. Call this before
    /// [`follow`](Self::follow), after which this process counts as a server too.
    pub async fn has_other_nodes(&self) -> Result<bool> {
        Ok(matches!(self.follower.writers, OtherWriters::Anyone)
            && nodes::any_running(&self.conn).await?)
    }

    /// Stores a write's invalidations in the write's transaction, if another process may need them.
    pub async fn publish(
        &self,
        tx: &Writer,
        id: Uuid,
        invalidations: &[Invalidation],
    ) -> Result<Option<Uuid>> {
        if invalidations.is_empty() || matches!(self.follower.writers, OtherWriters::OnlyCommands) {
            return Ok(None);
        }
        let insert = "INSERT INTO index_notices (id, notices) VALUES ($1, $2)";
        tx.execute(insert, params![id, encode(invalidations)]).await?;
        Ok(Some(id))
    }

    /// In a CLI command, waits until the running server has applied the invalidations with this id.
    pub async fn wait_until_applied(&self, id: Uuid) -> Result<()> {
        let OtherWriters::MaybeServer(folder) = &self.follower.writers else { return Ok(()) };
        for _ in 0..POLLS_FOR_SERVER {
            let pending = "SELECT 1 FROM index_notices WHERE id = $1";
            if !folder.has_server() || !self.conn.exists(pending, params![id]).await? {
                return Ok(());
            }
            sleep(POLL_FOR_SERVER).await;
        }
        Err(Error::new(Code::Unavailable, message!("change-not-applied")))
    }

    /// A server's background task. Applies the invalidations of other writers, and keeps the filter
    /// of known names filled.
    pub async fn follow(&self, db: &Database) {
        let refill = async {
            loop {
                if let Err(error) = self.known.refill(&self.conn).await {
                    tracing::warn!(%error, "can't load the filter of known names");
                    sleep(Duration::from_secs(5)).await;
                }
            }
        };
        let invalidations = async {
            match self.follower.writers {
                OtherWriters::Anyone => {
                    postgres::follow(self, db, &mut *self.follower.queue.lock().await).await;
                }
                _ => self.follow_commands(db).await,
            }
        };
        tokio::join!(refill, invalidations);
    }

    async fn follow_commands(&self, db: &Database) {
        self.known.start_over();
        loop {
            if let Err(error) = self.apply_commands(db).await {
                tracing::warn!(%error, "can't apply the changes of CLI commands");
                sleep(Duration::from_secs(1)).await;
            }
            sleep(POLL_FOR_COMMANDS).await;
        }
    }

    async fn apply_commands(&self, db: &Database) -> Result<()> {
        self.fence.watch_schema(&self.conn).await?;
        let select = "SELECT id, notices FROM index_notices";
        let pending: Vec<(Uuid, Vec<u8>)> = self
            .conn
            .all_with(select, params![], |row| Ok((row.get("id")?, row.get("notices")?)))
            .await?;
        if pending.is_empty() {
            return Ok(());
        }
        pending.iter().for_each(|(_, invalidations)| self.apply_stored(invalidations));
        db.transact(async move |conn| {
            for (id, _) in pending {
                conn.execute("DELETE FROM index_notices WHERE id = $1", params![id]).await?;
            }
            Ok(())
        })
        .await
    }

    pub(super) fn apply_stored(&self, stored: &[u8]) {
        match decode(stored) {
            Some(invalidations) => self.apply(&invalidations),
            // During a rolling upgrade, a later release may publish a kind that this one can't
            // decode.
            None => self.invalidate_all(),
        }
    }
}

/// Encodes each invalidation as one byte for its kind and 16 bytes for its value.
fn encode(invalidations: &[Invalidation]) -> Vec<u8> {
    let parts = invalidations.iter().map(|invalidation| match *invalidation {
        Invalidation::Changed(id) => (b'c', id.as_u128()),
        Invalidation::Named(fingerprint) => (b'n', fingerprint.into()),
        Invalidation::Model => (b'm', 0),
    });
    parts.flat_map(|(kind, value)| [kind].into_iter().chain(value.to_be_bytes())).collect()
}

fn decode(stored: &[u8]) -> Option<Vec<Invalidation>> {
    let invalidations = stored.chunks(17).map(|invalidation| {
        let (kind, value) = invalidation.split_first()?;
        let value = u128::from_be_bytes(value.try_into().ok()?);
        match kind {
            b'c' => Some(Invalidation::Changed(Uuid::from_u128(value))),
            b'n' => value.try_into().ok().map(Invalidation::Named),
            b'm' => Some(Invalidation::Model),
            _ => None,
        }
    });
    invalidations.collect()
}

#[cfg(test)]
mod tests {
    use orgward_core::chain::Digest;
    use orgward_core::ids::SpaceId;
    use orgward_core::model::Level;

    use super::*;
    use crate::access::PoliciesAndSecrets;
    use crate::access::cache::Name;

    /// Processes of different releases read each other's invalidations.
    #[test]
    fn the_stored_form_of_notices_is_unchanged() {
        let id = Uuid::from_u128(0xab);
        let named = |name: Name| Invalidation::Named(name.fingerprint());
        for (invalidation, stored) in [
            (Invalidation::Changed(id), "63000000000000000000000000000000ab"),
            (
                Invalidation::Changed(PoliciesAndSecrets::id_of(SpaceId(id))),
                "63ffffffffffffffffffffffffffffff54",
            ),
            (named(Name::User("Pat@Example.com")), "6e0000000000000000476ef2ca3269ec26"),
            (named(Name::Space(Level::Org, "Acme")), "6e0000000000000000f7bfcc669c5ec0b6"),
            (named(Name::Secret(Digest::ZERO)), "6e0000000000000000d4a1675b429854ce"),
            (Invalidation::Model, "6d00000000000000000000000000000000"),
            (Invalidation::Model, &hex::encode(orgward_platform::db::migrate::MODEL_INVALIDATION)),
        ] {
            assert_eq!(hex::encode(encode(&[invalidation])), stored);
            assert_eq!(decode(&encode(&[invalidation])), Some(vec![invalidation]));
        }
    }
}
