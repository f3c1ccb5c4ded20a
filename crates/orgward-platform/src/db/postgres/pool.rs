//! A pool of connections, which are opened as they are needed.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::OptionFuture;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout};

use super::connection::Connection;
use super::server::{Refusal, Server};
use super::{STATEMENT_TIMEOUT, no_answer};
use crate::db::{Outcome, Value};
use crate::error::{Code, Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// A connection that has been idle for longer is tested before it is used.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// Connections are replaced, so that they follow changes to DNS and to certificates.
const LIFETIME: Duration = Duration::from_mins(30);
const PAUSE_WHEN_FULL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Cache,
    Reads,
    Writes,
}

pub struct Pool {
    pub server: Arc<Server>,
    purpose: Purpose,
    size: u32,
    /// One for each lease. Callers get them in the order in which they asked.
    turns: Arc<Semaphore>,
    /// One for each connection, open or opening.
    slots: Arc<Semaphore>,
    idle: Mutex<Vec<Pooled>>,
    returned: Notify,
    /// Serves the sockets, whichever thread asks for a connection.
    runtime: Handle,
}

struct Pooled {
    conn: Connection,
    opened: Instant,
    last_used: Instant,
    silences: u64,
    _slot: OwnedSemaphorePermit,
}

impl Pool {
    /// `connections` is the number for all three of a node's pools. The cache's gets what is left
    /// over, since it lends one for good to the task that follows other nodes' changes.
    pub fn new(server: Arc<Server>, purpose: Purpose, connections: u32) -> Arc<Pool> {
        let third = (connections / 3).max(1);
        let size = match purpose {
            Purpose::Cache => connections.saturating_sub(2 * third).max(2),
            Purpose::Reads | Purpose::Writes => third,
        };
        let [turns, slots] = [(); 2].map(|()| Arc::new(Semaphore::new(size as usize)));
        let (idle, returned, runtime) = (Mutex::default(), Notify::new(), Handle::current());
        Arc::new(Pool { server, purpose, size, turns, slots, idle, returned, runtime })
    }

    pub fn size(&self) -> usize {
        self.size as usize
    }

    pub async fn acquire(self: &Arc<Self>) -> Result<Lease> {
        // The idle connections won't be used again, and a pooler may need their places to answer.
        self.server.check_answers().await.inspect_err(|_| self.idle.lock().clear())?;
        let lease = async {
            let turn = self.turns.clone().acquire_owned().await.map_err(|_| closed())?;
            let held = Some((self.take().await?, turn));
            Ok(Lease { pool: self.clone(), held, is_busy: false, is_reusable: true })
        };
        timeout(LONGEST_WAIT, lease).await.unwrap_or_else(|_| Err(self.waited_too_long()))
    }

    fn waited_too_long(&self) -> Error {
        let purpose = match self.purpose {
            Purpose::Cache => "checks",
            Purpose::Reads => "reads",
            Purpose::Writes => "writes",
        };
        Error::out_of_connections(format_args!(
            "waited {} s for one of the {} connections to PostgreSQL for {purpose}: see --database-connections",
            LONGEST_WAIT.as_secs(),
            self.size,
        ))
    }

    /// Takes whichever comes first, a new connection or one that is returned. The pool therefore
    /// works with fewer connections if the server has no more.
    async fn take(self: &Arc<Self>) -> Result<Pooled> {
        let mut opening = None;
        loop {
            let returned = self.returned.notified();
            let idle = self.idle.lock().pop();
            if let Some(pooled) = idle {
                if self.is_sound(&pooled).await {
                    return Ok(pooled);
                }
                continue;
            }
            tokio::select! {
                () = returned => {}
                slot = self.slots.clone().acquire_owned(), if opening.is_none() => {
                    let slot = slot.map_err(|_| closed())?;
                    opening = Some(self.runtime.spawn(self.clone().open(slot)));
                }
                Some(opened) = OptionFuture::from(opening.as_mut()) => {
                    opening = None;
                    opened.map_err(|_| closed())?.map_err(Error::unavailable)?;
                }
            }
        }
    }

    async fn is_sound(&self, pooled: &Pooled) -> bool {
        !pooled.conn.is_closed()
            && pooled.silences == self.server.silences()
            && pooled.opened.elapsed() < LIFETIME
            && (pooled.last_used.elapsed() < FRESH_FOR || pooled.conn.answers().await)
    }

    /// Adds a connection to the idle ones. A full server is no error, since one may be returned.
    async fn open(self: Arc<Self>, _slot: OwnedSemaphorePermit) -> Result<(), Refusal> {
        let silences = self.server.silences();
        match self.server.session(self.purpose).await {
            Ok(conn) => {
                let now = Instant::now();
                self.put_back(Pooled { conn, opened: now, last_used: now, silences, _slot });
            }
            Err(refusal) if refusal.is_full => {
                tracing::warn!(%refusal, "waiting for a connection to the database");
                sleep(PAUSE_WHEN_FULL).await;
            }
            Err(refusal) => return Err(refusal),
        }
        Ok(())
    }

    fn put_back(&self, mut pooled: Pooled) {
        pooled.last_used = Instant::now();
        if !self.slots.is_closed() {
            self.idle.lock().push(pooled);
            self.returned.notify_waiters();
        }
    }

    /// Connections that are in use are closed when they are returned.
    pub async fn close(&self) {
        self.turns.close();
        self.slots.close();
        let idle = std::mem::take(&mut *self.idle.lock());
        futures_util::future::join_all(idle.into_iter().map(|pooled| pooled.conn.close())).await;
    }
}

fn closed() -> Error {
    Error::unavailable("the connections to PostgreSQL have been closed")
}

/// A connection that returns to its pool when this is dropped.
pub struct Lease {
    pool: Arc<Pool>,
    held: Option<(Pooled, OwnedSemaphorePermit)>,
    /// Stays set if a caller gives up in the middle of a statement.
    is_busy: bool,
    is_reusable: bool,
}

impl Lease {
    pub fn connection(&mut self) -> Result<&mut Connection> {
        self.held.as_mut().map(|(pooled, _)| &mut pooled.conn).ok_or_else(closed)
    }

    pub async fn run(&mut self, sql: &str, params: &[Value]) -> Result<Outcome> {
        self.is_busy = true;
        let outcome = timeout(STATEMENT_TIMEOUT, self.connection()?.run(sql, params)).await;
        self.is_busy = false;
        let outcome = outcome.unwrap_or_else(|_| Err(no_answer()));
        if outcome.as_ref().is_err_and(|error| error.code == Code::Unavailable) {
            self.close_on_drop();
        }
        outcome
    }

    pub fn close_on_drop(&mut self) {
        self.is_reusable = false;
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some((pooled, turn)) = self.held.take().filter(|_| self.is_reusable) else { return };
        if !self.is_busy {
            return self.pool.put_back(pooled);
        }
        // The abandoned statement is still running, and the next caller shouldn't wait behind it.
        let pool = self.pool.clone();
        self.pool.runtime.spawn(async move {
            if let Ok(Ok(())) = timeout(STATEMENT_TIMEOUT, pooled.conn.script("")).await {
                pool.put_back(pooled);
            }
            drop(turn);
        });
    }
}
