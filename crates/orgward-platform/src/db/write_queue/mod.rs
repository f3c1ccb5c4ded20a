//! The thread that runs every transaction.
//!
//! A transaction that has started runs to its end here even if its request is dropped, and
//! SQLite's blocking calls and fsyncs stay off the threads that answer checks.

mod waiting;

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::task::{JoinSet, LocalSet};

use self::waiting::{MAX_WAITING, Waiting, Write};
use super::postgres::{Pool, Purpose, Server, Session};
use super::sqlite::WriterConn;
use super::{Backend, Writer};
use crate::error::{Error, Result};
use crate::metrics::METRICS;
use crate::turns;

/// In a debug build, the nested futures of an import need more than the usual 2 MiB of stack. Only
/// the part that is used takes up memory.
const STACK_BYTES: usize = 16 << 20;
const MAX_SHARING_A_COMMIT: usize = 128;
/// A commit takes no further jobs after this long, because its first job waits for its last. On a
/// slow disk it takes jobs for `WORK_PER_COMMIT` times as long as the last commit took.
const SHARING_TIME: Duration = Duration::from_millis(3);
const WORK_PER_COMMIT: u32 = 3;

/// A transaction's work. It is given an error if no transaction could begin.
type Job = Box<dyn FnOnce(Result<Writer>) -> LocalBoxFuture<'static, Done> + Send>;

/// A job that has run, and is waiting for the outcome of its commit.
struct Done {
    succeeded: bool,
    answer: Box<dyn FnOnce(Result<()>)>,
}

pub struct WriteQueue {
    jobs: Arc<Waiting>,
    /// Whether transactions compute on the writer's thread, as SQLite's do.
    is_in_process: bool,
    stopped: Mutex<Option<oneshot::Receiver<()>>>,
}

impl WriteQueue {
    pub fn sqlite(conn: WriterConn) -> std::io::Result<WriteQueue> {
        WriteQueue::spawn(true, async move |jobs| {
            let (conn, mut last_commit) = (Arc::new(conn), Duration::ZERO);
            while let Some(first) = jobs.next().await {
                let until = Instant::now() + SHARING_TIME.max(last_commit * WORK_PER_COMMIT);
                let more =
                    std::iter::from_fn(|| (Instant::now() < until).then(|| jobs.next_quick())?);
                let shared = [first].into_iter().chain(more).take(MAX_SHARING_A_COMMIT);
                last_commit = commit_together(&conn, shared).await;
            }
        })
    }

    pub fn postgres(server: Arc<Server>, connections: u32) -> std::io::Result<WriteQueue> {
        WriteQueue::spawn(false, async move |jobs| {
            let (pool, mut running) =
                (Pool::new(server, Purpose::Writes, connections), JoinSet::new());
            while let Some(job) = jobs.next().await {
                while running.try_join_next().is_some() {}
                if running.len() >= MAX_WAITING {
                    running.join_next().await;
                }
                running.spawn_local(commit_alone(pool.clone(), job));
            }
            while running.join_next().await.is_some() {}
            pool.close().await;
        })
    }

    fn spawn(
        is_in_process: bool,
        serve: impl AsyncFnOnce(Arc<Waiting>) + Send + 'static,
    ) -> std::io::Result<WriteQueue> {
        let jobs = Arc::new(Waiting::new());
        let queue = jobs.clone();
        let (running, stopped) = oneshot::channel::<()>();
        std::thread::Builder::new().name("writer".into()).stack_size(STACK_BYTES).spawn(
            move || {
                match tokio::runtime::Builder::new_current_thread().enable_all().build() {
                    Ok(runtime) => LocalSet::new().block_on(&runtime, serve(queue)),
                    Err(error) => tracing::error!(%error, "the writer can't start"),
                }
                drop(running);
            },
        )?;
        Ok(WriteQueue { jobs, is_in_process, stopped: Mutex::new(Some(stopped)) })
    }

    pub async fn submit<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(Writer) -> Result<T> + Send + 'static,
        settled: impl FnOnce(&T) + Send + 'static,
    ) -> Result<T> {
        let request = turns::current();
        let party = request.as_ref().map(|request| request.party()).unwrap_or_default();
        // A busy party writes during its turn, so that its work keeps to its share of the cores.
        let payer = request.filter(|_| self.is_in_process);
        let is_of_busy_party = payer.as_ref().is_some_and(|request| request.is_busy());
        let payer = payer.filter(|_| !is_of_busy_party);
        if is_of_busy_party {
            turns::take().await;
        }
        let (reply, answer) = oneshot::channel();
        let timer = METRICS.write_seconds.start_timer();
        let job: Job = Box::new(move |conn| {
            let run = async move {
                let started = Instant::now();
                let guarded = AssertUnwindSafe(async move { work(conn?).await }).catch_unwind();
                let outcome =
                    guarded.await.unwrap_or_else(|_| Err(Error::internal("a write panicked")));
                payer.inspect(|request| request.charge(started.elapsed()));
                let succeeded = outcome.is_ok();
                let answer = move |committed: Result<()>| {
                    outcome.as_ref().ok().map(settled);
                    timer.observe_duration();
                    _ = reply.send(committed.and(outcome));
                };
                Done { succeeded, answer: Box::new(answer) }
            };
            run.boxed_local()
        });
        self.jobs.push(party, Write { job, is_of_busy_party })?;
        let answer = if is_of_busy_party { turns::during(answer).await } else { answer.await };
        answer.map_err(|_| Error::unavailable("the writer has stopped"))?
    }

    pub async fn close(&self) {
        self.jobs.close();
        let stopped = self.stopped.lock().take();
        if let Some(stopped) = stopped {
            _ = stopped.await;
        }
    }
}

impl Drop for WriteQueue {
    fn drop(&mut self) {
        self.jobs.close();
    }
}

/// Runs the jobs as one SQLite transaction with a savepoint each, so that they share one fsync.
/// Returns how long the commit took.
async fn commit_together(writer: &Arc<WriterConn>, jobs: impl Iterator<Item = Job>) -> Duration {
    let mut healthy = writer.script("BEGIN IMMEDIATE");
    let mut finished = Vec::new();
    for job in jobs {
        healthy = healthy.and_then(|()| writer.script("SAVEPOINT job"));
        let done =
            job(healthy.clone().map(|()| Writer::new(Backend::SqliteWriter(writer.clone())))).await;
        let end = if done.succeeded { "RELEASE job" } else { "ROLLBACK TO job; RELEASE job" };
        healthy = healthy.and_then(|()| match writer.in_transaction() {
            true => writer.script(end),
            false => Err(Error::unavailable("SQLite rolled back: is the disk full or failing?")),
        });
        finished.push(done);
    }
    // A job's refusal may depend on the uncommitted jobs before it. So a refused job also waits for
    // the commit, and gets the commit's error if that fails.
    let started = Instant::now();
    let committed = healthy.and_then(|()| writer.script("COMMIT"));
    let taken = started.elapsed();
    METRICS.count_commit(&committed);
    if writer.in_transaction()
        && let Err(error) = writer.script("ROLLBACK")
    {
        tracing::error!(%error, "can't roll back");
    }
    for done in finished {
        (done.answer)(committed.clone());
    }
    taken
}

async fn commit_alone(pool: Arc<Pool>, job: Job) {
    let begin = async {
        let session = Session::acquire(&pool).await?;
        // Each statement must see what was committed before the tenant's lock was granted.
        session.control("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
        Ok(Arc::new(session))
    };
    let session: Result<Arc<Session>> = begin.await;
    let done =
        job(session.clone().map(|session| Writer::new(Backend::PostgresSession(session)))).await;
    let ended = match session {
        Ok(session) => session.control(if done.succeeded { "COMMIT" } else { "ROLLBACK" }).await,
        Err(error) => Err(error),
    };
    if done.succeeded || ended.is_err() {
        METRICS.count_commit(&ended);
    }
    (done.answer)(ended);
}
