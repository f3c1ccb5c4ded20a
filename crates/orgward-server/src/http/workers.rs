//! Runs a request on the worker threads, so that it can't hold up the checks on its connection's
//! thread.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use axum::body::HttpBody;
use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use orgward_platform::error::Error;
use orgward_platform::turns::{self, Party, Scheduler};
use tokio::sync::oneshot;

use super::pieces::{self, PIECE_BYTES};

/// `party` is whom the request counts against until its credential says otherwise.
pub async fn answer_on_workers<F: Future<Output = Response> + Send + 'static>(
    scheduler: &Arc<Scheduler>,
    party: Party,
    mut request: Request,
    route: impl FnOnce(Request) -> F,
) -> Response {
    let gathering = request.body().size_hint().exact().is_none().then(|| {
        let (chunks, gathered) = pieces::channel(None);
        pieces::gather(std::mem::replace(request.body_mut(), gathered), chunks)
    });
    let answer = on_workers(scheduler, party, route(request));
    match gathering {
        None => answer.await,
        Some(gathering) => tokio::select! {
            answer = answer => answer,
            never = gathering.then(|()| pending()) => never,
        },
    }
}

/// Makes an answer on the workers. A check calls this itself if its answer turns out to be large.
pub async fn on_workers(
    scheduler: &Arc<Scheduler>,
    party: Party,
    handling: impl Future<Output = Response> + Send + 'static,
) -> Response {
    let (reply, answer) = oneshot::channel();
    Scheduler::threads().spawn(scheduler.attend(party, handle(handling, reply)));
    answer.await.unwrap_or_else(|_| Error::internal("a request panicked").into_response())
}

async fn handle(handling: impl Future<Output = Response>, mut reply: oneshot::Sender<Response>) {
    let mut handling = pin!(handling);
    // A query goes on when its request is dropped. A client that hangs up must therefore not end
    // the request in the middle of one, or it could start queries without waiting for turns.
    let unless_abandoned = poll_fn(|context| match handling.as_mut().poll(context) {
        Poll::Pending if turns::is_working() => Poll::Pending,
        Poll::Pending => reply.poll_closed(context).map(|()| None),
        Poll::Ready(response) => Poll::Ready(Some(response)),
    });
    let Some(mut response) = unless_abandoned.await else { return };
    if response.status().is_success()
        && let Err(refusal) = turns::run_rechecks().await
    {
        response = refusal.into_response();
    }
    let length = response.body().size_hint().exact();
    if length.is_some_and(|bytes| bytes <= PIECE_BYTES as u64) {
        _ = reply.send(response);
        return;
    }
    let ((parts, body), (chunks, in_pieces)) = (response.into_parts(), pieces::channel(length));
    if reply.send(Response::from_parts(parts, in_pieces)).is_ok() {
        pieces::produce(body, chunks).await;
    }
}
