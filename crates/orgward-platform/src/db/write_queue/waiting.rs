//! The transactions that wait for the writer, which takes them from their parties in rotation.

use parking_lot::Mutex;
use prometheus::IntGauge;
use tokio::sync::Notify;

use super::Job;
use crate::error::{Code, Error, Result};
use crate::message;
use crate::metrics::METRICS;
use crate::turns::{FairQueue, Party, Stage};

pub const MAX_WAITING: usize = 4096;
const MAX_WAITING_PER_PARTY: usize = 1024;

pub struct Waiting {
    state: Mutex<State>,
    arrived: Notify,
    gauge: IntGauge,
}

#[derive(Default)]
struct State {
    queue: FairQueue<Write>,
    is_closed: bool,
}

pub struct Write {
    pub job: Job,
    pub is_of_busy_party: bool,
}

impl Waiting {
    pub fn new() -> Waiting {
        let gauge = METRICS.requests_waiting.with_label_values(&["writer"]);
        Waiting { state: Mutex::default(), arrived: Notify::new(), gauge }
    }

    pub fn push(&self, party: Party, write: Write) -> Result<()> {
        let State { queue, is_closed } = &mut *self.state.lock();
        if *is_closed {
            return Err(Error::unavailable("the writer has stopped"));
        }
        if queue.waiting() >= MAX_WAITING || queue.waiting_of(party) >= MAX_WAITING_PER_PARTY {
            return Err(Error::new(Code::Busy, message!("writes-too-many")));
        }
        queue.push(party, Stage::New, write);
        self.gauge.inc();
        self.arrived.notify_one();
        Ok(())
    }

    /// Refuses further writes. Those that are waiting can still be taken.
    pub fn close(&self) {
        self.state.lock().is_closed = true;
        self.arrived.notify_one();
    }

    /// Returns `None` once the queue is closed and empty.
    pub async fn next(&self) -> Option<Job> {
        loop {
            let was_closed = self.state.lock().is_closed;
            match self.pop(|_| true) {
                None if !was_closed => self.arrived.notified().await,
                next => return next,
            }
        }
    }

    /// A write that is waiting already, and is unlikely to delay a commit that it joins.
    pub fn next_quick(&self) -> Option<Job> {
        self.pop(|write| !write.is_of_busy_party)
    }

    fn pop(&self, fits: impl Fn(&Write) -> bool) -> Option<Job> {
        let (_, write) = self.state.lock().queue.pop(|write, _| fits(write))?;
        self.gauge.dec();
        Some(write.job)
    }
}
