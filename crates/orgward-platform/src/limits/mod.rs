//! Rate and concurrency limits. They are counted in Redis if it is configured, and else in memory.

mod local;
mod rate_limiter;
mod redis;
mod throttle;
mod window;

pub use self::rate_limiter::{Admission, Claim, Exceeded, Rate, RateLimiter};
pub use self::redis::{Redis, RedisUrl};
pub use self::throttle::{Limit, Throttle, network_of};
