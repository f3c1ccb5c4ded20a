//! The products that Orgward is compared with, and the servers that Orgward can use.

mod better_auth;
mod cerbos;
mod npm;
mod postgres;
mod redis;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

pub use better_auth::BetterAuth;
pub use cerbos::Cerbos;
pub use postgres::Postgres;
pub use redis::Redis;

static STARTED: Mutex<BTreeMap<&str, String>> = Mutex::new(BTreeMap::new());

/// The name and version of each peer that this run has started.
pub fn versions() -> Vec<String> {
    let started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    started.iter().map(|(name, version)| format!("{name} {version}")).collect()
}

fn note_version(name: &'static str, version: &str) {
    STARTED.lock().unwrap_or_else(PoisonError::into_inner).insert(name, version.to_owned());
}
