//! Passes a body between a connection's thread and the workers, in pieces of a moderate size.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http_body_util::BodyExt;
use hyper::body::{Frame, SizeHint};
use orgward_platform::turns::{self, Turn};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::body::BODY_TIMEOUT;

/// Hyper copies each piece of an answer into a buffer that the connection keeps, and that never
/// shrinks.
pub const PIECE_BYTES: usize = 32 << 10;
/// Copying gigabytes a second to a fast reader would take the threads that answer checks. These
/// rests still let one connection carry about a gigabit a second.
const PIECES_PER_REST: u64 = 8;
const REST: Duration = Duration::from_millis(1);
const GATHERING_TIME: Duration = Duration::from_millis(10);

/// Returns a body, and the sender that [`produce`] or [`gather`] fills it through.
pub fn channel(length: Option<u64>) -> (mpsc::Sender<Chunk>, Body) {
    let (chunks, made) = mpsc::channel(1);
    let pieces = Pieces {
        made,
        chunk: Bytes::new(),
        _unsent: None,
        left: length,
        pause: None,
        whole_pieces: 0,
    };
    (chunks, Body::new(pieces))
}

/// Joins the chunks of a request's body, since each could be one byte that wakes another thread.
pub async fn gather(mut body: Body, chunks: mpsc::Sender<Chunk>) {
    let (mut piece, mut due) = (Vec::new(), Instant::now());
    let end = loop {
        let is_due = piece.len() >= PIECE_BYTES || !piece.is_empty() && due <= Instant::now();
        if is_due && chunks.send(Some(Ok((std::mem::take(&mut piece).into(), None)))).await.is_err()
        {
            return;
        }
        let frame = match piece.is_empty() {
            true => body.frame().await.inspect(|_| due = Instant::now() + GATHERING_TIME),
            false => match timeout_at(due, body.frame()).await {
                Ok(frame) => frame,
                Err(_) => continue,
            },
        };
        match frame {
            Some(Ok(frame)) => piece.extend_from_slice(&frame.into_data().unwrap_or_default()),
            Some(Err(error)) => break Some(Err(error)),
            None => break None,
        }
    };
    _ = chunks.send(Some(Ok((piece.into(), None)))).await;
    _ = chunks.send(end).await;
}

/// `None` marks the end. A body that stops without it has broken off.
pub type Chunk = Option<Result<(Bytes, Option<Turn>), axum::Error>>;

/// Makes each chunk of an answer on the workers, once the connection has taken the one before.
pub async fn produce(body: Body, chunks: mpsc::Sender<Chunk>) {
    // A request keeps the memory for its body to the end, so its reader gets no more time than its
    // sender had.
    let patience = if turns::holds_a_body() { BODY_TIMEOUT } else { Duration::MAX };
    produce_within(body, chunks, patience).await;
}

/// Breaks off once the reader has kept it waiting for `patience` in all.
async fn produce_within(mut body: Body, chunks: mpsc::Sender<Chunk>, mut patience: Duration) {
    let is_streamed = body.size_hint().exact().is_none();
    loop {
        let began = Instant::now();
        let Ok(Ok(slot)) = timeout(patience, chunks.reserve()).await else { return };
        patience = patience.saturating_sub(began.elapsed());
        if is_streamed {
            turns::take().await;
        }
        let Some(frame) = body.frame().await else { return slot.send(None) };
        if is_streamed && turns::run_rechecks().await.is_err() {
            return;
        }
        let data = frame.map(|frame| frame.into_data().unwrap_or_default());
        let is_broken = data.is_err();
        slot.send(Some(data.map(|data| {
            let unsent = turns::unsent_answer(data.len());
            (data, unsent)
        })));
        if is_broken {
            return;
        }
        if !is_streamed && body.is_end_stream() {
            // The answer is whole and counts against its caller, so the request can end.
            return drop(tokio::spawn(async move { chunks.send(None).await.is_ok() }));
        }
    }
}

struct Pieces {
    made: mpsc::Receiver<Chunk>,
    /// What is left of the current chunk.
    chunk: Bytes,
    _unsent: Option<Turn>,
    /// The bytes that are left of the whole body, if its length is known.
    left: Option<u64>,
    /// Lets the thread look at its other sockets, which it rarely does while it has pieces to write.
    pause: Option<BoxFuture<'static, ()>>,
    whole_pieces: u64,
}

impl HttpBody for Pieces {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        if let Some(pause) = &mut self.pause {
            ready!(pause.poll_unpin(context));
            self.pause = None;
        }
        while self.chunk.is_empty() {
            (self.chunk, self._unsent) = (Bytes::new(), None);
            let broke_off = || Some(Err(axum::Error::new("the body broke off")));
            match ready!(self.made.poll_recv(context)).unwrap_or_else(broke_off) {
                Some(chunk) => (self.chunk, self._unsent) = chunk?,
                None => return Poll::Ready(None),
            }
        }
        let length = self.chunk.len().min(PIECE_BYTES);
        if length == PIECE_BYTES {
            self.whole_pieces += 1;
            self.pause = Some(match self.whole_pieces.is_multiple_of(PIECES_PER_REST) {
                true => sleep(REST).boxed(),
                false => tokio::task::yield_now().boxed(),
            });
        }
        self.left = self.left.map(|left| left.saturating_sub(length as u64));
        Poll::Ready(Some(Ok(Frame::data(self.chunk.split_to(length)))))
    }

    fn is_end_stream(&self) -> bool {
        self.left == Some(0)
    }

    fn size_hint(&self) -> SizeHint {
        self.left.map_or_else(SizeHint::new, SizeHint::with_exact)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::stream;

    use super::*;

    #[tokio::test]
    async fn a_reader_who_uses_up_the_patience_gets_an_answer_that_breaks_off() {
        let lines = || Body::from_stream(stream::iter(["a", "b"].map(Ok::<_, axum::Error>)));
        let (chunks, unread) = channel(None);
        produce_within(lines(), chunks, Duration::ZERO).await;
        assert!(unread.collect().await.is_err());

        let (chunks, read) = channel(None);
        let ((), whole) = tokio::join!(produce(lines(), chunks), read.collect());
        assert_eq!(whole.ok().map(|whole| whole.to_bytes()), Some("ab".into()));
    }
}
