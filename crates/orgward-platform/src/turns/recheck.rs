//! Authorizes a read again before its answer is sent.
//!
//! A caller can make their own request wait for a turn as long as they like, by leaving other
//! answers unread. They could otherwise begin a read, lose their access, and only then let it run.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use parking_lot::Mutex;

use super::current;
use crate::error::Result;

/// Only a list authorizes many spaces, and the first ones are those that the request names.
const MAX_PER_REQUEST: usize = 8;

type Recheck = Arc<dyn Fn() -> BoxFuture<'static, Result<()>> + Send + Sync>;

/// Empty before the request is authenticated, and once it has written.
#[derive(Default)]
pub(super) struct Rechecks(Mutex<Vec<Recheck>>);

fn boxed<F: Future<Output = Result<()>> + Send + 'static>(
    recheck: impl Fn() -> F + Send + Sync + 'static,
) -> Recheck {
    Arc::new(move || recheck().boxed())
}

/// Says how to tell that the request's credential is still valid.
pub fn recheck_credential<F: Future<Output = Result<()>> + Send + 'static>(
    recheck: impl Fn() -> F + Send + Sync + 'static,
) {
    if let Some(request) = current() {
        *request.rechecks.0.lock() = vec![boxed(recheck)];
    }
}

/// Says how to tell that the caller still has a right that the request relies on.
pub fn recheck_right<F: Future<Output = Result<()>> + Send + 'static>(
    recheck: impl Fn() -> F + Send + Sync + 'static,
) {
    if let Some(request) = current() {
        let mut rechecks = request.rechecks.0.lock();
        if (1..MAX_PER_REQUEST).contains(&rechecks.len()) {
            rechecks.push(boxed(recheck));
        }
    }
}

/// For a request that writes. That is authorized under its lock, and may end the caller's own
/// access.
pub fn skip_rechecks() {
    if let Some(request) = current() {
        request.rechecks.0.lock().clear();
    }
}

/// Fails if the caller has lost something that the request has relied on.
pub async fn run_rechecks() -> Result<()> {
    let rechecks = current().map(|request| request.rechecks.0.lock().clone());
    for recheck in rechecks.unwrap_or_default() {
        recheck().await?;
    }
    Ok(())
}
