//! The thread that runs every transaction.
//!
//! A transaction that has started runs to its end here even if its request is dropped, and
//! SQLite's blocking calls and fsyncs stay off the threads that answer checks.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use parking_lot::Mutex;
use tokio::sync::{mpsc, oneshot};
use tokio::task::{JoinSet, LocalSet};

use super::postgres::{Pool, Purpose, Server, Session};
use super::sqlite::WriterConn;
use super::{Backend, Writer};
use crate::error::{Error, Result};
use crate::metrics::METRICS;

const MAX_WAITING: usize = 4096;
/// In a debug build, the nested futures of an import need more than the usual 2 MiB of stack. Only
/// the part that is used takes up memory.
const STACK_BYTES: usize = 16 << 20;
const MAX_SHARING_A_COMMIT: usize = 128;

/// A transaction's work. It is given an error if no transaction could begin.
type Job = Box<dyn FnOnce(Result<Writer>) -> LocalBoxFuture<'static, Done> + Send>;

/// A job that has run, and is waiting for the outcome of its commit.
struct Done {
    succeeded: bool,
    answer: Box<dyn FnOnce(Result<()>)>,
}

pub struct WriteQueue {
    jobs: Mutex<Option<mpsc::Sender<Job>>>,
    stopped: Mutex<Option<oneshot::Receiver<()>>>,
}

impl WriteQueue {
    pub fn sqlite(conn: WriterConn) -> std::io::Result<WriteQueue> {
        WriteQueue::spawn(async move |mut jobs| {
            let (conn, mut waiting) = (Arc::new(conn), Vec::new());
            while jobs.recv_many(&mut waiting, MAX_SHARING_A_COMMIT).await > 0 {
                commit_together(&conn, std::mem::take(&mut waiting)).await;
            }
        })
    }

    pub fn postgres(server: Arc<Server>, connections: u32) -> std::io::Result<WriteQueue> {
        WriteQueue::spawn(async move |mut jobs| {
            let (pool, mut running) =
                (Pool::new(server, Purpose::Writes, connections), JoinSet::new());
            while let Some(job) = jobs.recv().await {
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
        serve: impl AsyncFnOnce(mpsc::Receiver<Job>) + Send + 'static,
    ) -> std::io::Result<WriteQueue> {
        let (jobs, queue) = mpsc::channel(MAX_WAITING);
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
        Ok(WriteQueue { jobs: Mutex::new(Some(jobs)), stopped: Mutex::new(Some(stopped)) })
    }

    pub async fn submit<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(Writer) -> Result<T> + Send + 'static,
        settled: impl FnOnce(&T) + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        let timer = METRICS.write_seconds.start_timer();
        let job: Job = Box::new(move |conn| {
            let run = async move {
                let guarded = AssertUnwindSafe(async move { work(conn?).await }).catch_unwind();
                let outcome =
                    guarded.await.unwrap_or_else(|_| Err(Error::internal("a write panicked")));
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
        let queued = self.jobs.lock().as_ref().is_some_and(|jobs| jobs.try_send(job).is_ok());
        if !queued {
            return Err(Error::unavailable(
                "too many writes are waiting, or the writer has stopped",
            ));
        }
        answer.await.map_err(|_| Error::unavailable("the writer has stopped"))?
    }

    pub async fn close(&self) {
        self.jobs.lock().take();
        let stopped = self.stopped.lock().take();
        if let Some(stopped) = stopped {
            _ = stopped.await;
        }
    }
}

/// Runs the jobs as one SQLite transaction with a savepoint each, so that they share one fsync.
async fn commit_together(writer: &Arc<WriterConn>, jobs: Vec<Job>) {
    let mut healthy = writer.script("BEGIN IMMEDIATE");
    let mut finished = Vec::with_capacity(jobs.len());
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
    let committed = healthy.and_then(|()| writer.script("COMMIT"));
    METRICS.count_commit(&committed);
    if writer.in_transaction()
        && let Err(error) = writer.script("ROLLBACK")
    {
        tracing::error!(%error, "can't roll back");
    }
    for done in finished {
        (done.answer)(committed.clone());
    }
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
