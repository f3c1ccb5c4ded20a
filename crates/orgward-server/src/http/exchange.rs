//! Passes one request to its handler. Also gives the request an id, logs it and counts it in the
//! metrics.

use std::convert::Infallible;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use axum::body::Body;
use axum::extract::MatchedPath;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Request, StatusCode};
use axum::response::Response;
use hyper::body::Incoming;
use orgward_platform::error::Error;
use orgward_platform::metrics::METRICS;
use orgward_platform::secret::random;
use prometheus::{Histogram, IntCounter};
use tokio::time::Instant;
use tracing::Level;

use super::Site;
use super::connections::Peer;
use super::drain::Drained;
use super::respond::rate_headers;
use super::routes::{HOT_PATHS, hot_path};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// The route label for every route outside `HOT_PATHS` in the histogram, and for unmatched
/// requests in the counter.
const OTHER: &str = "other";

pub fn answer(
    site: &Arc<Site>,
    peer: Arc<Peer>,
    mut request: Request<Incoming>,
) -> impl Future<Output = Result<Response, Infallible>> + use<> {
    let started = Instant::now();
    let id = request_id(request.headers());
    let method = request.method().clone();
    let busy = hot_path(request.uri().path());
    request.extensions_mut().insert(peer.clone());
    let handled = site.handle(request.map(|body| Body::new(Drained::new(body))));
    async move {
        let mut response = handled.await;
        let (status, taken) = (response.status(), started.elapsed());
        // Log the route and not the path, because the path may hold an email or a secret.
        let matched = || response.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
        let route = busy.map(|at| HOT_PATHS[at]).or_else(matched);
        count(busy, route, status, taken);

        let error = || response.extensions().get::<Error>();
        macro_rules! log {
            ($level:expr) => {
                tracing::event!(
                    target: "orgward::request",
                    $level,
                    request_id = id.to_str().ok(),
                    method = method.as_str(),
                    route,
                    status = status.as_u16(),
                    code = error().map(|error| error.code.name()),
                    cause = error().and_then(|error| error.cause.as_deref()),
                    micros = taken.as_micros() as u64,
                    "request"
                )
            };
        }
        match status.as_u16() {
            200 if busy.is_some() => log!(Level::DEBUG),
            500.. => log!(Level::ERROR),
            _ => log!(Level::INFO),
        }
        if let Some(rate) = peer.rate.lock().take() {
            response.headers_mut().extend(rate_headers("api", rate));
        }
        response.headers_mut().insert(REQUEST_ID, id);
        Ok(response)
    }
}

fn count(busy: Option<usize>, route: Option<&str>, status: StatusCode, taken: Duration) {
    static OF_BUSY_SUCCESSES: [OnceLock<(IntCounter, Histogram)>; HOT_PATHS.len()] =
        [const { OnceLock::new() }; HOT_PATHS.len()];
    let look_up = || {
        let requests =
            METRICS.requests.with_label_values(&[route.unwrap_or(OTHER), status.as_str()]);
        (requests, METRICS.request_seconds.with_label_values(&[busy.and(route).unwrap_or(OTHER)]))
    };
    let (requests, seconds) = match busy.filter(|_| status == StatusCode::OK) {
        Some(at) => OF_BUSY_SUCCESSES[at].get_or_init(look_up),
        None => &look_up(),
    };
    requests.inc();
    seconds.observe(taken.as_secs_f64());
}

/// Returns the caller's `X-Request-Id` if it is short plain text, or else a new unique id.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    static NEXT: LazyLock<AtomicU64> =
        LazyLock::new(|| AtomicU64::new(random().map_or(0, u64::from_ne_bytes)));
    let given =
        headers.get(REQUEST_ID).filter(|id| (1..=200).contains(&id.len()) && id.to_str().is_ok());
    given.cloned().unwrap_or_else(|| {
        let mut digits = [0; 16];
        _ = hex::encode_to_slice(NEXT.fetch_add(1, Ordering::Relaxed).to_be_bytes(), &mut digits);
        HeaderValue::from_bytes(&digits).unwrap_or(HeaderValue::from_static("unknown"))
    })
}
