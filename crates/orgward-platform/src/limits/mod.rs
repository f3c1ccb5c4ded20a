//! Limits on how often and how many at once, counted in Redis where there is one and else in memory.

mod gate;
mod local_gate;
mod redis;
mod throttle;
mod window;

pub use self::gate::{Admission, Claim, Gate, Rate, Stop};
pub use self::redis::{Redis, RedisUrl};
pub use self::throttle::{Limit, Limiter, network_of};
