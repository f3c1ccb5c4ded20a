//! The threads on which requests run, so that they don't run on the threads that answer checks.

use std::sync::LazyLock;

use tokio::runtime::{Builder, Handle, Runtime};

use super::cores;

/// More than the turns that can be in use for computing, so that a request that has just been
/// granted one finds a thread at once.
const SPARE_THREADS: usize = 6;

/// It has no sockets or timers of its own. Its tasks use those of the runtime that started them.
static WORKERS: LazyLock<Runtime> = LazyLock::new(|| {
    let mut builder = Builder::new_multi_thread();
    let built = builder.worker_threads(cores() + SPARE_THREADS).thread_name("worker").build();
    built.expect("threads can be started")
});

pub fn handle() -> &'static Handle {
    WORKERS.handle()
}
