//! Authorizes a read again before its answer is sent.
//!
//! A caller can make their own request wait for a turn as long as they like, by leaving other
//! answers unread. They could otherwise begin a read, lose their access, and only then let it run.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::current;
use crate::error::Result;

/// Only a list authorizes many spaces, and the first ones are those that the request names.
const MAX_RIGHTS: usize = 8;

type Recheck<A> = Arc<dyn Fn(A) -> BoxFuture<'static, Result<()>> + Send + Sync>;

#[derive(Clone, Default)]
pub(super) struct Rechecks {
    /// `None` before the request is authenticated, and once it has changed something.
    credential: Option<Recheck<Extent>>,
    rights: Vec<Recheck<()>>,
    pub has_waited: bool,
}

/// How much of the caller must be as it was.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Credential,
    /// The request has waited, and has not said which rights it relies on.
    AllRoles,
}

/// Says how to tell that the request's credential is still valid.
pub fn recheck_credential<F: Future<Output = Result<()>> + Send + 'static>(
    recheck: impl Fn(Extent) -> F + Send + Sync + 'static,
) {
    if let Some(request) = current() {
        request.rechecks.lock().credential = Some(Arc::new(move |extent| recheck(extent).boxed()));
    }
}

/// Says how to tell that the caller still has a right that the request relies on.
pub fn recheck_right<F: Future<Output = Result<()>> + Send + 'static>(
    recheck: impl Fn() -> F + Send + Sync + 'static,
) {
    let Some(request) = current() else { return };
    let mut rechecks = request.rechecks.lock();
    if rechecks.credential.is_some() && rechecks.rights.len() < MAX_RIGHTS {
        rechecks.rights.push(Arc::new(move |()| recheck().boxed()));
    }
}

/// For a request that has changed something. That was authorized under its lock, and may have ended
/// the caller's own access.
pub fn skip_rechecks() {
    if let Some(request) = current() {
        *request.rechecks.lock() = Rechecks::default();
    }
}

/// Fails if the caller has lost something that the request has relied on.
pub async fn run_rechecks() -> Result<()> {
    let rechecks = current().map(|request| request.rechecks.lock().clone()).unwrap_or_default();
    let Rechecks { credential: Some(credential), rights, has_waited } = rechecks else {
        return Ok(());
    };
    let is_vague = has_waited && rights.is_empty();
    credential(if is_vague { Extent::AllRoles } else { Extent::Credential }).await?;
    for right in rights {
        right(()).await?;
    }
    Ok(())
}
