//! Something scarce that parties wait for in rotation.

use std::sync::Arc;

use parking_lot::Mutex;
use prometheus::IntGauge;
use tokio::sync::oneshot;

use super::{FairQueue, Party, Place, Stage};
use crate::metrics::METRICS;

/// The state of a resource, from which its rule decides whether a request may have what it wants.
#[derive(Clone, Copy)]
pub struct Usage {
    pub wanted: usize,
    pub by_party: usize,
    pub in_all: usize,
}

pub struct Resource {
    admits: Box<dyn Fn(Usage) -> bool + Send + Sync>,
    state: Mutex<State>,
    waiting: IntGauge,
}

#[derive(Default)]
struct State {
    /// Nothing in the queue is admissible, since every release grants all that it can.
    queue: FairQueue<(usize, oneshot::Sender<()>)>,
    held: usize,
}

/// An amount of a resource, which is released when this is dropped.
pub struct Turn {
    resource: Arc<Resource>,
    party: Party,
    amount: usize,
    /// The place in the queue, until the turn is known to have been granted.
    place: Option<Place>,
}

impl Resource {
    /// `name` labels the resource in the metrics.
    pub fn new(
        name: &str,
        admits: impl Fn(Usage) -> bool + Send + Sync + 'static,
    ) -> Arc<Resource> {
        let waiting = METRICS.requests_waiting.with_label_values(&[name]);
        Arc::new(Resource { admits: Box::new(admits), state: Mutex::default(), waiting })
    }

    /// A resource of `total` slots, of which one party may have `per_party`.
    pub fn of_slots(name: &str, total: usize, per_party: usize) -> Arc<Resource> {
        Resource::new(name, move |usage| usage.in_all < total && usage.by_party < per_party)
    }

    pub async fn take(self: &Arc<Self>, party: Party, amount: usize) -> Turn {
        self.take_at(Stage::New, party, amount).await
    }

    pub(super) async fn take_at(
        self: &Arc<Self>,
        stage: Stage,
        party: Party,
        amount: usize,
    ) -> Turn {
        let (mut turn, granted) = {
            let mut state = self.state.lock();
            if self.fits(&state, party, amount) {
                return self.grant(&mut state, party, amount);
            }
            let (grant, granted) = oneshot::channel();
            let place = Some(state.queue.push(party, stage, (amount, grant)));
            self.waiting.inc();
            (Turn { resource: self.clone(), party, amount, place }, granted)
        };
        _ = granted.await;
        turn.place = None;
        turn
    }

    /// Counts an amount that is in use already, whether or not there is room for it.
    pub fn overdraw(self: &Arc<Self>, party: Party, amount: usize) -> Turn {
        self.grant(&mut self.state.lock(), party, amount)
    }

    pub fn has_room(&self, party: Party, amount: usize) -> bool {
        self.fits(&self.state.lock(), party, amount)
    }

    pub fn waiting_of(&self, party: Party) -> usize {
        self.state.lock().queue.waiting_of(party)
    }

    fn fits(&self, state: &State, party: Party, wanted: usize) -> bool {
        (self.admits)(Usage { wanted, by_party: state.queue.held_by(party), in_all: state.held })
    }

    fn grant(self: &Arc<Self>, state: &mut State, party: Party, amount: usize) -> Turn {
        state.held += amount;
        state.queue.hold(party, amount);
        Turn { resource: self.clone(), party, amount, place: None }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let Resource { admits, state, waiting } = &*self.resource;
        let State { queue, held } = &mut *state.lock();
        if self.place.is_some_and(|place| queue.withdraw(self.party, place).is_some()) {
            return waiting.dec();
        }
        *held -= self.amount;
        queue.release(self.party, self.amount);
        while let Some((party, (amount, grant))) =
            queue.pop(|&(wanted, _), by_party| admits(Usage { wanted, by_party, in_all: *held }))
        {
            *held += amount;
            queue.hold(party, amount);
            waiting.dec();
            _ = grant.send(());
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use uuid::Uuid;

    use super::*;

    #[test]
    fn a_request_that_gives_up_holds_nothing_whether_or_not_its_turn_had_come() {
        let slot = Resource::of_slots("test", 1, 1);
        let take = |caller| Box::pin(slot.take(Party::of(Uuid::from_u128(caller)), 1));
        let first = take(1).now_or_never().unwrap();
        let [mut early, mut late, mut patient] = [2, 3, 4].map(take);
        for waiter in [&mut early, &mut late, &mut patient] {
            assert!(waiter.now_or_never().is_none());
        }
        drop((early, first));
        assert!((&mut patient).now_or_never().is_none());
        drop(late);
        drop(patient.now_or_never().unwrap());
        assert!(take(5).now_or_never().is_some());
    }
}
