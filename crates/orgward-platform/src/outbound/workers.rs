//! Serves each receiver in its own task, so that a slow or dead receiver doesn't delay the others.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration as StdDuration;

use orgward_core::ids::SpaceId;
use orgward_core::time::Duration;
use tokio::sync::Notify;
use tokio::task::{Id, JoinSet};
use tokio::time::sleep;
use uuid::Uuid;

use crate::db::from_row;
use crate::error::Result;
use crate::turns::{Party, Scheduler};

/// How long a node holds a receiver, which is longer than a batch can take. If the node dies,
/// another node takes the receiver over after this time.
pub const LEASE: Duration = Duration::minutes(1);
/// A batch starts no new request once it has run this long.
pub const BATCH_TIME: StdDuration = StdDuration::from_secs(10);

const POLL: StdDuration = StdDuration::from_secs(1);
/// A short delay, so that one query for due receivers covers a burst of writes.
const DEBOUNCE: StdDuration = StdDuration::from_millis(20);
const WORKERS: usize = 512;
const WORKERS_FOR_FAILING: usize = 128;
const WORKERS_PER_TENANT: usize = 8;

/// A receiver that has something waiting to be sent.
pub struct Due {
    id: Uuid,
    /// `None` for the installation's own receivers, which never wait for a free worker.
    tenant: Option<SpaceId>,
    is_failing: bool,
}

from_row!(Due, |row| { id, tenant: row.get("tenant_id")?, is_failing });

impl Due {
    fn fits_beside(&self, running: &HashMap<Id, Due>) -> bool {
        let count = |is_counted: &dyn Fn(&Due) -> bool| {
            running.values().filter(|other| is_counted(other)).count()
        };
        let has_room = || {
            running.len() < WORKERS
                && count(&|other| other.tenant == self.tenant) < WORKERS_PER_TENANT
                && (!self.is_failing || count(&|other| other.is_failing) < WORKERS_FOR_FAILING)
        };
        (self.tenant.is_none() || has_room()) && count(&|other| other.id == self.id) == 0
    }
}

/// Runs the workers forever. `look` lists the receivers that are due, longest waiting first, and
/// `send_batch` sends one batch to one receiver, in the turns of the receiver's tenant.
pub async fn run<Looking, Batch>(
    what: &'static str,
    scheduler: &Arc<Scheduler>,
    wakeup: &Notify,
    list_due: impl Fn() -> Looking,
    send_batch: impl Fn(Uuid) -> Batch,
) where
    Looking: Future<Output = Result<Vec<Due>>>,
    Batch: Future<Output = Result<()>> + Send + 'static,
{
    let (mut workers, mut running) = (JoinSet::new(), HashMap::new());
    loop {
        let due =
            list_due().await.inspect_err(|error| tracing::warn!(%error, "can't look for {what}"));
        for due in due.unwrap_or_default() {
            if due.fits_beside(&running) {
                let (id, batch) = (due.id, send_batch(due.id));
                let party = due.tenant.into_iter().fold(Party::default(), Party::in_tenant);
                let sending = scheduler.attend(party, async move {
                    if let Err(error) = batch.await {
                        tracing::warn!(%error, receiver = %id, "can't send {what}");
                        sleep(POLL).await;
                    }
                });
                let worker = workers.spawn_on(sending, Scheduler::threads());
                running.insert(worker.id(), due);
            }
        }
        let mut ended = tokio::select! {
            () = sleep(POLL) => None,
            () = wakeup.notified() => None,
            Some(ended) = workers.join_next_with_id() => Some(ended),
        };
        sleep(DEBOUNCE).await;
        while let Some(worker) = ended.take().or_else(|| workers.try_join_next_with_id()) {
            running.remove(&worker.map_or_else(|panicked| panicked.id(), |(id, ())| id));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn neither_one_tenant_nor_all_dead_receivers_take_every_lane() {
        let due = |tenant: usize, is_failing| Due {
            id: Uuid::new_v4(),
            tenant: Some(SpaceId(Uuid::from_u128(tenant as u128))),
            is_failing,
        };
        let mut running = HashMap::new();
        let crowd =
            (0..WORKERS).map(|_| due(0, false)).chain((1..WORKERS).map(|tenant| due(tenant, true)));
        for receiver in crowd {
            if receiver.fits_beside(&running) {
                running.insert(tokio::spawn(async {}).id(), receiver);
            }
        }
        assert_eq!(running.len(), WORKERS_PER_TENANT + WORKERS_FOR_FAILING);
        assert!(due(1, false).fits_beside(&running));
    }
}
