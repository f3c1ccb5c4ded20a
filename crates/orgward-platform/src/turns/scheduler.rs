//! A server's scarce resources, and the rules by which parties share them.

use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::runtime::Handle;

use super::{Party, Requester, Resource, Usage, threads};

const MIB: usize = 1 << 20;
const BODIES_IN_ALL: usize = 128 * MIB;
/// Only for parties that hold at most 1 MiB, so that a few uploads can't take everything.
const BODIES_RESERVED: usize = 32 * MIB;
/// Small, because what is parsed from a body takes several times as much.
const BODIES_PER_PARTY: usize = 2 * MIB;
const ANSWERS_IN_ALL: usize = 128 * MIB;
const ANSWERS_PER_CALLER: usize = 8 * MIB;
const BULK_AT_ONCE: usize = 16;

/// Long work is paid off by ten times as much rest. A party is busy while it owes more than
/// `BUSY_DEBT`, which takes a burst of 50 ms, or a tenth of a core for longer.
const REST_PER_WORK: u32 = 10;
const BUSY_DEBT: Duration = Duration::from_millis(500);
const MOST_DEBT: Duration = Duration::from_secs(5);

pub struct Scheduler {
    /// One slot for each of the database's readers. No party gets the last one.
    pub(super) workers: Arc<Resource>,
    /// Busy parties need one of these too. All of them together thus keep to half of the cores, and
    /// leave the rest to checks and to everyone else.
    pub(super) long_work: Arc<Resource>,
    /// Only for PostgreSQL, which has as many connections for writing as for reading.
    pub(super) writers: Arc<Resource>,
    /// In bytes. A party that holds nothing may go past its share with one large upload.
    pub(super) bodies: Arc<Resource>,
    /// In bytes. A caller who doesn't read their answers gets no further turns.
    pub(super) answers: Arc<Resource>,
    /// For work that holds much memory across many turns.
    pub(super) bulk: Arc<Resource>,
    /// How long a query may take on its way to the database and back, which is not work.
    pub(super) round_trip: Duration,
    /// When each account will have paid off its long work.
    rested_at: Mutex<HashMap<u128, Instant>>,
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

impl Scheduler {
    pub fn new(readers: usize, round_trip: Duration) -> Arc<Scheduler> {
        let all_but_one = (readers - 1).max(1);
        let long_work = (cores() / 2).clamp(1, all_but_one);
        let bodies = |Usage { wanted, by_party, in_all }| {
            let reserved = if by_party + wanted > MIB { BODIES_RESERVED } else { 0 };
            (by_party == 0 || by_party + wanted <= BODIES_PER_PARTY)
                && in_all + wanted + reserved <= BODIES_IN_ALL
        };
        let answers = |Usage { by_party, in_all, .. }| {
            by_party == 0 || by_party < ANSWERS_PER_CALLER && in_all < ANSWERS_IN_ALL
        };
        Arc::new(Scheduler {
            workers: Resource::of_slots("worker", readers, all_but_one),
            long_work: Resource::of_slots("long_work", long_work, long_work),
            writers: Resource::of_slots("writer", usize::MAX, readers.div_ceil(2)),
            bodies: Resource::new("bodies", bodies),
            answers: Resource::new("answers", answers),
            bulk: Resource::of_slots("bulk", BULK_AT_ONCE, 1),
            round_trip,
            rested_at: Mutex::default(),
        })
    }

    /// The runtime of the worker threads, on which the result of [`attend`](Self::attend) must be
    /// spawned.
    pub fn threads() -> &'static Handle {
        threads::handle()
    }

    /// Makes `work` a request of `party`.
    pub fn attend<F: Future + Send + 'static>(
        self: &Arc<Self>,
        party: Party,
        work: F,
    ) -> impl Future<Output = F::Output> + Send + use<F> {
        Requester::new(self.clone(), party).attend(work)
    }

    pub(super) fn charge(&self, party: Party, work: Duration) {
        let (mut rested_at, now) = (self.rested_at.lock(), Instant::now());
        if rested_at.len() == rested_at.capacity() {
            rested_at.retain(|_, time| *time > now);
        }
        for account in party.accounts() {
            let time = rested_at.entry(account).or_insert(now);
            *time = (now.max(*time) + work * REST_PER_WORK).min(now + MOST_DEBT);
        }
    }

    /// `own_work` is the long work of the asking request, which a party without accounts also has.
    pub(super) fn is_busy(&self, party: Party, own_work: Duration) -> bool {
        let (rested_at, limit) = (self.rested_at.lock(), Instant::now() + BUSY_DEBT);
        own_work * REST_PER_WORK > BUSY_DEBT
            || party.accounts().any(|key| rested_at.get(&key).is_some_and(|time| *time > limit))
    }
}

#[cfg(test)]
mod tests {
    use std::future::pending;

    use futures_util::FutureExt;
    use uuid::Uuid;

    use super::*;
    use crate::turns::{during, take};

    fn party(caller: u128) -> Party {
        Party::of(Uuid::from_u128(caller))
    }

    /// Starts requests whose queries never end, and returns them.
    fn stuck(scheduler: &Arc<Scheduler>, party: Party, count: usize) -> Vec<impl Future> {
        let query = async || {
            take().await;
            during(pending::<()>()).await;
        };
        let mut requests =
            Vec::from_iter((0..count).map(|_| Box::pin(scheduler.attend(party, query()))));
        requests.iter_mut().for_each(|request| assert!(request.now_or_never().is_none()));
        requests
    }

    fn gets_a_turn(scheduler: &Arc<Scheduler>, party: Party) -> bool {
        scheduler.attend(party, take()).now_or_never().is_some()
    }

    #[tokio::test]
    async fn sixty_four_queries_of_one_party_leave_a_reader_to_another() {
        let scheduler = Scheduler::new(4, Duration::ZERO);
        let _flood = stuck(&scheduler, party(1), 64);
        assert!(!gets_a_turn(&scheduler, party(1)));
        assert!(gets_a_turn(&scheduler, party(2)));
    }

    #[tokio::test]
    async fn busy_parties_together_leave_a_reader_to_the_others() {
        let scheduler = Scheduler::new(4, Duration::ZERO);
        let far_ahead = Instant::now() + Duration::from_secs(3600);
        scheduler.rested_at.lock().extend((1..=9).map(|account| (account, far_ahead)));
        let _floods = Vec::from_iter((1..=8).map(|caller| stuck(&scheduler, party(caller), 8)));
        assert!(!gets_a_turn(&scheduler, party(9)));
        assert!(gets_a_turn(&scheduler, party(10)));
    }

    #[tokio::test]
    async fn a_request_that_waits_for_anything_but_a_query_gives_its_turn_up() {
        let scheduler = Scheduler::new(1, Duration::ZERO);
        let mut waiting = Box::pin(scheduler.attend(party(1), take().then(|()| pending::<()>())));
        assert!((&mut waiting).now_or_never().is_none());
        assert!(gets_a_turn(&scheduler, party(1)));
    }

    #[test]
    fn the_uploads_of_many_parties_leave_room_for_ordinary_bodies() {
        let bodies = &Scheduler::new(4, Duration::ZERO).bodies;
        let upload = |caller| bodies.take(party(caller), 20 * MIB).now_or_never();
        let uploads = Vec::from_iter([1, 1, 2, 3, 4, 5, 6].map(upload));
        let admitted = Vec::from_iter(uploads.iter().map(Option::is_some));
        assert_eq!(admitted, [true, false, true, true, true, false, false]);
        assert!(bodies.has_room(party(7), MIB));
    }
}
