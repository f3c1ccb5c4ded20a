//! Puts load on a server, and measures how the server performs.

mod serial;
mod turns;
mod wrk;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use serial::one_at_a_time;
pub use turns::{Figures, Pace, in_turns, median};
pub use wrk::{CONNECTIONS, Load};

pub const LOADERS: usize = 32;

/// Does the work for each number below `count`, on enough threads for writes to share commits.
pub fn in_parallel(
    count: usize,
    work: impl Fn(usize) -> anyhow::Result<()> + Sync,
) -> anyhow::Result<()> {
    let share = |first| (first..count).step_by(LOADERS).try_for_each(&work);
    std::thread::scope(|scope| {
        let loaders: Vec<_> = (0..LOADERS).map(|first| scope.spawn(move || share(first))).collect();
        loaders.into_iter().try_for_each(|loader| loader.join().expect("a loader panicked"))
    })
}

/// Adds up `term` for each number below `count`.
pub fn sum_in_parallel(
    count: usize,
    term: impl Fn(usize) -> anyhow::Result<u64> + Sync,
) -> anyhow::Result<u64> {
    let sum = AtomicU64::new(0);
    in_parallel(count, |number| term(number).map(|term| _ = sum.fetch_add(term, Relaxed)))?;
    Ok(sum.into_inner())
}
