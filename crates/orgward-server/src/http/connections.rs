//! Accepts connections, and limits how many are open and how long they may stall.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use orgward_platform::limits::Rate;
use orgward_platform::metrics::METRICS;
use parking_lot::Mutex;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, oneshot};
use tokio::time::{sleep, timeout};

use super::Site;
use super::exchange::answer;

/// Also how long an idle connection is kept: longer than the 60 seconds of common load balancers.
const HEADER_TIMEOUT: Duration = Duration::from_secs(75);
const MAX_HEADER_BYTES: usize = 64 << 10;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
/// How many connections over the limit may be getting a 503 at once. Any more are closed without a
/// response.
const MAX_BEING_REFUSED: usize = 256;
const REFUSAL_TIMEOUT: Duration = Duration::from_secs(1);
const REFUSAL: &str = r#"{"status":503,"code":"busy","title":"The server is too busy","detail":"Too many connections are open. Try again shortly."}"#;

/// The remote end of a connection. A connection carries one request at a time.
pub struct Peer {
    pub address: IpAddr,
    /// The rate limit state of the current request's credential, for the response's headers.
    pub rate: Mutex<Option<Rate>>,
}

/// Serves until told to stop, and then until the open requests are answered.
pub async fn serve(listener: TcpListener, site: Arc<Site>, mut stop: oneshot::Receiver<()>) {
    let open = GracefulShutdown::new();
    let [connection_slots, refusals] =
        [site.app.settings.max_connections as usize, MAX_BEING_REFUSED]
            .map(|most| Arc::new(Semaphore::new(most)));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES);
    // Responses are small, so one copy is cheaper than a vectored write.
    http.writev(false);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            _ = &mut stop => break,
        };
        let Ok((stream, peer)) =
            accepted.inspect_err(|error| tracing::warn!(%error, "can't accept"))
        else {
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        let Ok(permit) = connection_slots.clone().try_acquire_owned() else {
            METRICS.connections_refused.inc();
            if let Ok(refusal_permit) = refusals.clone().try_acquire_owned() {
                tokio::spawn(async move {
                    (timeout(REFUSAL_TIMEOUT, refuse(stream)).await.is_ok(), refusal_permit)
                });
            }
            continue;
        };
        _ = stream.set_nodelay(true);
        drop_if_it_stops_reading(&stream);
        let peer = Arc::new(Peer { address: peer.ip().to_canonical(), rate: Mutex::default() });
        let site = site.clone();
        let service = service_fn(move |request| answer(&site, peer.clone(), request));
        let connection = open.watch(http.serve_connection(TokioIo::new(stream), service));
        tokio::spawn(async move {
            _ = connection.await;
            drop(permit);
        });
    }
    drop(listener);
    if timeout(DRAIN_TIMEOUT, open.shutdown()).await.is_err() {
        tracing::warn!("stopping with requests still open");
    }
}

async fn refuse(mut stream: TcpStream) -> std::io::Result<()> {
    let head = "HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\nretry-after: 1\r\ncontent-type: application/problem+json";
    // If the response arrives before the request is sent, a client sees a broken connection.
    stream.readable().await?;
    stream
        .write_all(
            format!("{head}\r\ncontent-length: {}\r\n\r\n{REFUSAL}", REFUSAL.len()).as_bytes(),
        )
        .await?;
    stream.shutdown().await?;
    // Closing with the request unread would reset the connection, and lose the response.
    tokio::io::copy(&mut stream, &mut tokio::io::sink()).await.map(drop)
}

#[cfg(target_os = "linux")]
fn drop_if_it_stops_reading(stream: &TcpStream) {
    _ = rustix::net::sockopt::set_tcp_user_timeout(stream, HEADER_TIMEOUT.as_millis() as u32);
}

#[cfg(not(target_os = "linux"))]
fn drop_if_it_stops_reading(_: &TcpStream) {}

/// Raises the limit on open files. With the usual soft limit of 1,024, connections would leave no
/// file descriptors for the database long before they reached their own limit.
pub fn allow_all_open_files() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
        _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}
