//! HTTP requests to a tenant's URL. They go straight to the checked address, and use no proxy and
//! follow no redirect.

use std::time::Duration as StdDuration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper::{HeaderMap, Request, StatusCode, header};
use hyper_util::rt::TokioIo;
use orgward_core::keys::IpRange;
use orgward_core::time::Duration;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout_at};

use super::Target;
use crate::message;
use crate::message::Message;

/// The time limit for a whole request, from the DNS lookup to the end of the response.
pub const REQUEST_TIMEOUT: StdDuration = StdDuration::from_secs(15);
const MAX_REPLY_BYTES: usize = 16 << 10;
const LONGEST_PAUSE: Duration = Duration::minutes(60);

pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub retry_after: Option<Duration>,
    /// Empty if the body was too long or too slow to arrive.
    pub body: Bytes,
}

impl Reply {
    /// Describes the failure, or returns `None` if the status is a success.
    pub fn failure(&self) -> Option<Message> {
        let reason = self.status.canonical_reason().map(|reason| format!(" {reason}"));
        let status = format!("{}{}", self.status.as_u16(), reason.unwrap_or_default());
        match self.status {
            code if code.is_success() => None,
            code if code.is_redirection() => Some(message!("remote-redirected", status)),
            _ => Some(message!("remote-answered", status)),
        }
    }
}

/// An HTTP client for one target. It keeps its connection open for the next request.
pub struct Poster<'a> {
    target: &'a Target,
    allowed: &'a [IpRange],
    open: Option<Connection>,
}

struct Connection {
    sender: SendRequest<Full<Bytes>>,
    _driver: JoinSet<hyper::Result<()>>,
}

pub fn no_answer() -> Message {
    message!("remote-timeout", seconds = REQUEST_TIMEOUT.as_secs())
}

impl<'a> Poster<'a> {
    pub fn new(target: &'a Target, allowed: &'a [IpRange]) -> Poster<'a> {
        Poster { target, allowed, open: None }
    }

    pub async fn post_json(
        &mut self,
        headers: &[(&str, String)],
        body: Bytes,
    ) -> Result<Reply, Message> {
        let request = Request::post("/").header(header::CONTENT_TYPE, "application/json");
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
        self.send(request.body(body).map_err(Message::verbatim)?, MAX_REPLY_BYTES).await
    }

    /// Sends a request to the target. The target's URL replaces the request's own URI.
    pub async fn send(
        &mut self,
        request: Request<Bytes>,
        max_reply_bytes: usize,
    ) -> Result<Reply, Message> {
        let ((host, path), mut request) =
            (self.target.authority_and_path(), request.map(Full::new));
        let malformed = || message!("url-malformed");
        *request.uri_mut() = path.parse().map_err(|_| malformed())?;
        request.headers_mut().extend([
            (header::HOST, host.parse().map_err(|_| malformed())?),
            (
                header::USER_AGENT,
                header::HeaderValue::from_static(concat!("Orgward/", env!("CARGO_PKG_VERSION"))),
            ),
        ]);
        let (deadline, kept) = (Instant::now() + REQUEST_TIMEOUT, self.open.take());
        let exchange = async {
            // The peer may have just closed the kept connection, so fall back to a new one.
            if let Some(mut kept) = kept
                && kept.sender.ready().await.is_ok()
                && let Ok(response) = kept.sender.send_request(request.clone()).await
            {
                return Ok((kept, response));
            }
            let mut fresh = self.connect().await?;
            let response = fresh.sender.send_request(request).await;
            response
                .map(|response| (fresh, response))
                .map_err(|error| message!("request-failed", error = error.to_string()))
        };
        let (connection, response) =
            timeout_at(deadline, exchange).await.map_err(|_| no_answer())??;

        let (head, body) = response.into_parts();
        let body = timeout_at(deadline, read(body, max_reply_bytes)).await.ok().flatten();
        self.open = body.is_some().then_some(connection);
        let seconds = head
            .headers
            .get(header::RETRY_AFTER)
            .and_then(|value| value.to_str().ok()?.parse().ok());
        let retry_after = seconds.map(|seconds| Duration::from_seconds(seconds).min(LONGEST_PAUSE));
        Ok(Reply {
            status: head.status,
            headers: head.headers,
            retry_after,
            body: body.unwrap_or_default(),
        })
    }

    async fn connect(&self) -> Result<Connection, Message> {
        let socket = TokioIo::new(self.target.connect(self.allowed).await?);
        let (sender, connection) = handshake(socket).await.map_err(Message::verbatim)?;
        let mut driver = JoinSet::new();
        driver.spawn(connection);
        Ok(Connection { sender, _driver: driver })
    }
}

/// Copies the body into one buffer. If tiny chunks were kept, each would pin a large read buffer.
async fn read(body: Incoming, max_bytes: usize) -> Option<Bytes> {
    let (mut body, mut bytes) = (Limited::new(body, max_bytes), Vec::new());
    while let Some(frame) = body.frame().await {
        bytes.extend(frame.ok()?.into_data().unwrap_or_default());
    }
    Some(bytes.into())
}
