//! Opens connections to the primary, and remembers whether it answers.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{anyhow, ensure};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};
use tokio_postgres::config::SslMode;
use tokio_postgres::error::SqlState;

use super::config::{Config, Host};
use super::connection::Connection;
use super::pool::Purpose;
use super::{describe, no_answer};
use crate::error::Result;

const OLDEST_VERSION: u32 = 130_000;
/// A failure that takes longer than this is not worth repeating for each request.
pub const SLOW_FAILURE: Duration = Duration::from_secs(1);
/// How long requests wait to see whether a silence was a false alarm.
const GRACE: Duration = Duration::from_millis(250);

/// Makes commits durable whatever the server's default, and keeps a stuck node from holding a
/// tenant's lock for long.
const SESSION_SETTINGS: &str = "
    SET lock_timeout = '15s';
    SET idle_in_transaction_session_timeout = '30s';
    SET client_min_messages = warning;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

pub struct Server {
    config: Config,
    /// The index of the host that last accepted a connection. It is tried first.
    primary: AtomicUsize,
    silence: watch::Sender<Silence>,
}

#[derive(Clone, Copy, Default)]
struct Silence {
    /// When the current one began.
    since: Option<Instant>,
    count: u64,
}

/// Why no connection was made.
#[derive(Debug)]
pub struct Refusal {
    text: String,
    /// The server, or a pooler, has no connection to spare.
    pub is_full: bool,
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl std::error::Error for Refusal {}

impl Refusal {
    fn new(text: String) -> Refusal {
        Refusal { text, is_full: false }
    }

    fn full(cause: String) -> Refusal {
        let advice = "raise its limit on connections, or lower --database-connections";
        Refusal { text: format!("{cause}: {advice}"), is_full: true }
    }

    fn of(host: &Host, error: &tokio_postgres::Error) -> Refusal {
        let cause = format!("can't connect to {host}: {}", describe(error));
        match error.code() == Some(&SqlState::TOO_MANY_CONNECTIONS) {
            true => Refusal::full(cause),
            false => Refusal::new(cause),
        }
    }
}

impl Server {
    /// Connects at once, so that a mistake is reported at start-up and by its cause.
    pub async fn reach(url: &str) -> anyhow::Result<Arc<Server>> {
        let (primary, silence) = Default::default();
        let server = Server { config: Config::read(url)?, primary, silence };
        let (one, other) = (server.connect().await?, server.connect().await?);
        let host = &server.config.hosts[server.primary.load(Ordering::Relaxed)];
        let deadline = Instant::now() + server.config.connect_timeout;
        let checked = timeout_at(deadline, check_is_usable(host, &one, &other)).await;
        tokio::join!(one.close(), other.close());
        checked.map_err(|_| anyhow!("no answer from {host}"))??;
        Ok(Arc::new(server))
    }

    /// A connection with Orgward's settings.
    pub async fn session(&self, purpose: Purpose) -> Result<Connection, Refusal> {
        let conn = self.connect().await?;
        let access = match purpose {
            Purpose::Writes => "",
            Purpose::Cache => "SET default_transaction_read_only = on",
            // A plan that is kept assumes a tenant of average size, and can read all of a large one.
            Purpose::Reads => {
                "SET default_transaction_read_only = on; SET plan_cache_mode = force_custom_plan"
            }
        };
        let deadline = Instant::now() + self.config.connect_timeout;
        let set = timeout_at(deadline, conn.script(&format!("{SESSION_SETTINGS}; {access}"))).await;
        set.map_err(|_| Refusal::new("PostgreSQL doesn't answer".to_owned()))?
            .map_err(|error| Refusal::new(format!("PostgreSQL: {}", describe(&error))))?;
        Ok(conn)
    }

    async fn connect(&self) -> Result<Connection, Refusal> {
        let (hosts, first) = (&self.config.hosts, self.primary.load(Ordering::Relaxed));
        let mut refusals = Vec::new();
        for at in (first..hosts.len()).chain(0..first) {
            match self.connect_to(&hosts[at]).await {
                Ok(conn) => {
                    self.primary.store(at, Ordering::Relaxed);
                    return Ok(conn);
                }
                Err(refusal) => refusals.push(refusal),
            }
        }
        Err(Refusal {
            is_full: refusals.iter().any(|refusal| refusal.is_full),
            text: refusals.iter().map(Refusal::to_string).collect::<Vec<_>>().join("; "),
        })
    }

    async fn connect_to(&self, host: &Host) -> Result<Connection, Refusal> {
        let Config { tls, connect_timeout, cached_statements, .. } = &self.config;
        let connector =
            tls.connector().await.map_err(|error| Refusal::new(format!("{error:#}")))?;
        let mut config = self.config.for_host(host).await;
        let (first, second) =
            if host.is_socket() { (SslMode::Disable, None) } else { tls.attempts() };
        let sign_in = async {
            let conn =
                Connection::open(config.ssl_mode(first), connector.clone(), *cached_statements);
            match (conn.await, second) {
                (Err(error), Some(mode)) if may_be_about_tls(&error) => {
                    let again =
                        Connection::open(config.ssl_mode(mode), connector, *cached_statements);
                    // The error of the encrypted attempt is the telling one.
                    again
                        .await
                        .map_err(|later| if mode == SslMode::Disable { error } else { later })
                }
                (conn, _) => conn,
            }
        };
        let deadline = Instant::now() + *connect_timeout;
        let conn = timeout_at(deadline, sign_in).await;
        let conn = conn.map_err(|_| Refusal::new(format!("no answer from {host}")))?;
        let conn = conn.map_err(|error| Refusal::of(host, &error))?;

        // A pooler lets any number of clients sign in, and holds back their first query.
        let is_standby = timeout_at(deadline, conn.ask("SELECT pg_is_in_recovery()")).await;
        let is_standby = is_standby.map_err(|_| {
            Refusal::full(format!("{host} signed us in but runs no query, as a full pooler does"))
        })?;
        match is_standby.map_err(|error| Refusal::of(host, &error))?.as_deref() {
            Some("f") => Ok(conn),
            // It would return stale data.
            _ => Err(Refusal::new(format!("{host} is a standby, and Orgward needs the primary"))),
        }
    }

    /// From now on, and until a background task gets a quick answer, [`check_answers`] fails.
    ///
    /// [`check_answers`]: Self::check_answers
    pub fn report_silence(self: &Arc<Self>) {
        let has_begun = self.silence.send_if_modified(|silence| {
            let is_new = silence.since.is_none();
            if is_new {
                *silence = Silence { since: Some(Instant::now()), count: silence.count + 1 };
            }
            is_new
        });
        if !has_begun {
            return;
        }
        tracing::warn!("PostgreSQL doesn't answer: requests fail at once until it does");
        let server = Arc::downgrade(self);
        tokio::spawn(async move {
            while let Some(server) = server.upgrade() {
                let began = Instant::now();
                match server.connect().await {
                    Err(refusal) if began.elapsed() > SLOW_FAILURE => {
                        tracing::warn!(%refusal, "still no connection to the database");
                    }
                    _ => return server.silence.send_modify(|silence| silence.since = None),
                }
            }
        });
    }

    pub async fn check_answers(&self) -> Result<()> {
        let Some(since) = self.silence.borrow().since else { return Ok(()) };
        let mut silence = self.silence.subscribe();
        let ended = timeout_at(since + GRACE, silence.wait_for(|now| now.since.is_none())).await;
        ended.map(drop).map_err(|_| no_answer())
    }

    /// A connection from before the last silence may lead to a host that is gone.
    pub fn silences(&self) -> u64 {
        self.silence.borrow().count
    }
}

/// Whether the server may answer otherwise with TLS turned on or off. A wrong password is not tried
/// again, and neither is a host that can't be reached.
fn may_be_about_tls(error: &tokio_postgres::Error) -> bool {
    use std::io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable, TimedOut};
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref());
    let is_unreachable = matches!(
        cause.map(std::io::Error::kind),
        Some(ConnectionRefused | HostUnreachable | NetworkUnreachable | TimedOut)
    );
    let final_answers = [SqlState::INVALID_PASSWORD, SqlState::TOO_MANY_CONNECTIONS];
    !is_unreachable && error.code().is_none_or(|code| !final_answers.contains(code))
}

async fn check_is_usable(host: &Host, one: &Connection, other: &Connection) -> anyhow::Result<()> {
    let ask = async |conn: &Connection, sql| {
        conn.ask(sql).await.map_err(|error| anyhow!("can't use {host}: {}", describe(&error)))
    };
    let version = ask(one, "SHOW server_version_num").await?.and_then(|text| text.parse().ok());
    let is_recent = version.is_none_or(|version: u32| version >= OLDEST_VERSION);
    ensure!(is_recent, "{host} is too old: Orgward needs version 13 or later");

    // In session mode each client keeps a server process to itself. Otherwise a pooler either gives
    // both clients the same one, or hands its processes out in turn.
    let mut seen = Vec::new();
    for conn in [one, other, one, one, other] {
        seen.push(ask(conn, "SELECT pg_backend_pid()").await?);
    }
    let (ours, theirs) = (&seen[0], &seen[1]);
    ensure!(
        ours != theirs && [&seen[2], &seen[3], &seen[4]] == [ours, ours, theirs],
        "{host} is a pooler in transaction or statement mode. Orgward keeps settings, locks and \
         prepared statements in its sessions: use pool_mode = session, or connect directly"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_refused_connection_is_not_tried_again_without_tls() {
        let unlistening = tokio::net::TcpSocket::new_v4().unwrap();
        unlistening.bind("127.0.0.1:0".parse().unwrap()).unwrap();
        let url = format!("postgres://orgward@{}", unlistening.local_addr().unwrap());
        let refused = tokio_postgres::connect(&url, tokio_postgres::NoTls).await.err().unwrap();
        assert!(!may_be_about_tls(&refused));
    }
}
