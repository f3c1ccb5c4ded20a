//! The turns of the request that the current task is working on.

use std::future::poll_fn;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use orgward_core::ids::SpaceId;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::task::JoinHandle;

use super::recheck::Rechecks;
use super::{Party, Scheduler, Stage, Turn};
use crate::error::{Code, Error, Result};
use crate::message;

/// After this long, a request queues for a new turn before it goes on.
const TURN_LENGTH: Duration = Duration::from_millis(10);
/// Only what a request takes beyond this is long work, so many quick requests make nobody busy.
const ALLOWANCE: Duration = Duration::from_millis(5);
/// Up to this much long work, a request goes ahead of its party's other requests. Otherwise all of
/// them would advance together, and each would hold the memory of a half-made answer.
const HEAD_START: Duration = Duration::from_millis(500);
const MAX_WAITING_BODIES_PER_PARTY: usize = 256;

tokio::task_local! {
    static REQUESTER: Arc<Requester>;
}

pub struct Requester {
    scheduler: Arc<Scheduler>,
    /// The runtime whose sockets and timers the request uses.
    home: Handle,
    state: Mutex<State>,
    pub(super) rechecks: Mutex<Rechecks>,
}

struct State {
    party: Party,
    is_identified: bool,
    is_sending: bool,
    turn: Option<WorkerTurn>,
    /// How many of the things that the request is waiting for are its own work, such as a query.
    working: usize,
    allowance: Duration,
    long_work: Duration,
    bodies: Vec<Turn>,
}

struct WorkerTurn {
    since: Instant,
    _slots: (Turn, Option<Turn>),
}

impl Requester {
    pub(super) fn new(scheduler: Arc<Scheduler>, party: Party) -> Arc<Requester> {
        let state = State {
            party,
            is_identified: false,
            is_sending: false,
            turn: None,
            working: 0,
            allowance: ALLOWANCE,
            long_work: Duration::ZERO,
            bodies: Vec::new(),
        };
        let (home, rechecks) = (Handle::current(), Mutex::default());
        Arc::new(Requester { scheduler, home, state: Mutex::new(state), rechecks })
    }

    /// Runs `work` as this request. It gives up its turn whenever it waits for anything but its own
    /// work, so a slow client or a slow host of a tenant holds nobody up.
    pub(super) fn attend<F: Future>(self: Arc<Self>, work: F) -> impl Future<Output = F::Output> {
        let mut work = Box::pin(REQUESTER.scope(self.clone(), work));
        poll_fn(move |context| {
            let _home = self.home.enter();
            let outcome = work.as_mut().poll(context);
            let mut state = self.state.lock();
            if state.working == 0 {
                state.end_turn(&self.scheduler);
            }
            outcome
        })
    }

    pub fn party(&self) -> Party {
        self.state.lock().party
    }

    pub fn is_busy(&self) -> bool {
        let state = self.state.lock();
        self.scheduler.is_busy(state.party, state.long_work)
    }

    /// Counts work that was done for the request outside its turns.
    pub fn charge(&self, work: Duration) {
        self.state.lock().charge(&self.scheduler, work);
    }

    async fn take(&self) {
        let stage = {
            let mut state = self.state.lock();
            let has_time = |turn: &WorkerTurn| turn.since.elapsed() < TURN_LENGTH;
            if state.working > 0 || state.turn.as_ref().is_some_and(has_time) {
                return;
            }
            state.end_turn(&self.scheduler);
            state.stage()
        };
        let (Scheduler { workers, long_work, answers, .. }, party) =
            (&*self.scheduler, self.party());
        loop {
            drop(answers.take_at(stage, party.narrowed(), 0).await);
            let long = match self.is_busy() {
                true => Some(long_work.take_at(stage, party, 1).await),
                false => None,
            };
            let worker = workers.take_at(stage, party, 1).await;
            // The party's other requests may have changed either answer during the wait.
            if (long.is_some() || !self.is_busy()) && answers.has_room(party.narrowed(), 0) {
                let turn = WorkerTurn { since: Instant::now(), _slots: (worker, long) };
                return self.state.lock().turn = Some(turn);
            }
        }
    }

    fn set_party(&self, change: impl FnOnce(Party) -> Party) {
        let mut state = self.state.lock();
        let party = change(state.party);
        if party != state.party && state.working == 0 {
            state.end_turn(&self.scheduler);
        }
        (state.party, state.is_identified) = (party, true);
    }
}

impl State {
    fn stage(&self) -> Stage {
        let is_young = !self.long_work.is_zero() && self.long_work < HEAD_START;
        if is_young && !self.is_sending { Stage::Begun } else { Stage::New }
    }

    fn end_turn(&mut self, scheduler: &Scheduler) {
        if let Some(turn) = self.turn.take() {
            self.charge(scheduler, turn.since.elapsed());
        }
    }

    fn charge(&mut self, scheduler: &Scheduler, work: Duration) {
        let long = work.saturating_sub(self.allowance);
        self.allowance = self.allowance.saturating_sub(work);
        if !long.is_zero() {
            self.long_work += long;
            scheduler.charge(self.party, long);
        }
    }
}

impl Drop for Requester {
    fn drop(&mut self) {
        self.state.get_mut().end_turn(&self.scheduler);
    }
}

pub fn current() -> Option<Arc<Requester>> {
    REQUESTER.try_with(Arc::clone).ok()
}

/// False on the threads that answer checks, and in the server's own tasks.
pub fn is_in_request() -> bool {
    REQUESTER.try_with(|_| ()).is_ok()
}

/// Whether the request is waiting for work that would go on even if the request were dropped.
pub fn is_working() -> bool {
    current().is_some_and(|request| request.state.lock().working > 0)
}

/// Says who made the request, once a credential has shown it. The request keeps its tenant.
pub fn identify(party: impl FnOnce() -> Party) {
    _ = REQUESTER.try_with(|request| {
        let new = party();
        request.set_party(|old| Party { tenant: old.tenant.or(new.tenant), ..new });
    });
}

/// Says which tenant the request is for, unless it has one. Call this only once the caller is
/// known to belong to the tenant, or outsiders could use up its turns.
pub fn in_tenant(tenant: SpaceId) {
    _ = REQUESTER.try_with(|request| {
        request.set_party(|old| if old.tenant.is_some() { old } else { old.in_tenant(tenant) });
    });
}

/// Waits for a turn, unless the request has one that has not run out. Every query does this. Call
/// it also before long work that follows no query.
pub async fn take() {
    if let Some(request) = current() {
        let mut turn = Box::pin(request.take());
        if (&mut turn).now_or_never().is_none() {
            request.rechecks.lock().has_waited = true;
            turn.await;
        }
    }
}

/// Keeps the request's turn, if it has one, while another thread or the database works for it.
/// Nothing in `work` waits for a turn.
pub async fn during<T>(work: impl Future<Output = T>) -> T {
    struct Working(Arc<Requester>);

    impl Drop for Working {
        fn drop(&mut self) {
            self.0.state.lock().working -= 1;
        }
    }

    let _working = current().map(|request| {
        let mut state = request.state.lock();
        state.working += 1;
        state.allowance += request.scheduler.round_trip;
        drop(state);
        Working(request)
    });
    work.await
}

/// Runs a long computation in a turn, on a thread of its own.
pub async fn compute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    take().await;
    during(tokio::task::spawn_blocking(work)).await.map_err(Error::internal)
}

/// Waits until the party has no other work that holds much memory across many turns, such as an
/// import. Such work must keep the result for as long as it runs.
pub async fn one_at_a_time() -> Option<Turn> {
    let request = current()?;
    Some(request.scheduler.bulk.take(request.party(), 1).await)
}

/// Waits until the party is using less than half of the connections that write to PostgreSQL.
pub async fn share_of_writers() -> Option<Turn> {
    let request = current()?;
    Some(request.scheduler.writers.take(request.party(), 1).await)
}

/// Waits until there is memory for a body. It counts until the request ends, since what is parsed
/// from the body lives that long.
pub async fn reserve_body(bytes: usize) -> Result<()> {
    let Some(request) = current() else { return Ok(()) };
    let (bodies, party) = (&request.scheduler.bodies, request.party());
    if bodies.waiting_of(party) >= MAX_WAITING_BODIES_PER_PARTY {
        return Err(Error::new(Code::Busy, message!("bodies-too-many")));
    }
    let turn = bodies.take(party, bytes).await;
    request.state.lock().bodies.push(turn);
    Ok(())
}

pub fn holds_a_body() -> bool {
    current().is_some_and(|request| !request.state.lock().bodies.is_empty())
}

/// Counts an answer against its caller until the result is dropped. Anonymous requests are left
/// out, since many people may share an address and their large answers share their memory.
pub fn unsent_answer(bytes: usize) -> Option<Turn> {
    let request = current().filter(|request| request.state.lock().is_identified)?;
    request.state.lock().is_sending = true;
    Some(request.scheduler.answers.overdraw(request.party().narrowed(), bytes))
}

/// Like `tokio::spawn`, but the task stays part of the current request.
pub fn spawn<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> JoinHandle<T> {
    match current() {
        Some(request) => Scheduler::threads().spawn(request.attend(work)),
        None => tokio::spawn(work),
    }
}
