//! The only code that reads the system time. It also generates time-ordered ids.

use std::time::SystemTime;

use orgward_core::time::Timestamp;
use parking_lot::Mutex;
use uuid::{ContextV7, Uuid};

/// A source of the time. Tests pass in a clock that they control.
pub struct Clock {
    now: Box<dyn Fn() -> Timestamp + Send + Sync>,
    ids: Mutex<ContextV7>,
}

impl Clock {
    pub fn new(now: impl Fn() -> Timestamp + Send + Sync + 'static) -> Clock {
        Clock { now: Box::new(now), ids: Mutex::new(ContextV7::new()) }
    }

    #[expect(clippy::disallowed_methods, reason = "this is the clock")]
    pub fn system() -> Clock {
        Clock::new(|| {
            let elapsed = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
            let micros = elapsed.unwrap_or_default().as_micros();
            Timestamp::from_micros(micros.try_into().unwrap_or(i64::MAX))
        })
    }

    pub fn now(&self) -> Timestamp {
        (self.now)()
    }

    /// A UUIDv7 greater than every earlier id from this clock, so that lists page in creation
    /// order.
    pub fn new_id(&self) -> Uuid {
        let micros = self.now().micros().unsigned_abs();
        let (seconds, nanos) = (micros / 1_000_000, (micros % 1_000_000 * 1000) as u32);
        Uuid::new_v7(uuid::Timestamp::from_unix(&*self.ids.lock(), seconds, nanos))
    }
}
