//! Limits on how often and how many at once, counted in Redis where there is one and else in memory.

mod local;
mod rate_limiter;
mod redis;
mod throttle;
mod window;

pub use self::rate_limiter::{Admission, Claim, Exceeded, Rate, RateLimiter};
pub use self::redis::{Redis, RedisUrl};
pub use self::throttle::{Limit, Throttle, network_of};
