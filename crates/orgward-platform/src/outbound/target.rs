//! A URL that a tenant has configured, and a connection to it.

use std::io;
use std::net::IpAddr;
use std::time::Duration;

use orgward_core::keys::IpRange;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::timeout;
use url::{Position, Url};

use super::permitted_addresses;
use crate::message;
use crate::message::Message;
use crate::tls::{self, Distrust, Flaw, Trust};

const MAX_URL_BYTES: usize = 2000;
/// The time limit for each of a host's addresses.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

pub trait Socket: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Socket for T {}

#[derive(Clone)]
pub struct Target {
    url: Url,
    port: u16,
    pub is_tls: bool,
    trust: Option<Trust>,
}

impl Target {
    pub fn web(url: &str) -> Result<Target, Message> {
        Target::parse(url, [("https", 443), ("http", 80)], "https://example.com/events")
    }

    pub fn syslog(url: &str) -> Result<Target, Message> {
        let url = url.trim().strip_prefix("syslog+").unwrap_or(url);
        let url =
            url.strip_prefix("syslog://").map_or(url.to_owned(), |rest| format!("tcp://{rest}"));
        Target::parse(
            &url,
            [("tls", 6514), ("tcp", 514)],
            "tls://logs.example.com:6514, or tcp://…",
        )
    }

    /// `schemes` holds the scheme with TLS and then the one without, each with its default port.
    fn parse(text: &str, schemes: [(&str, u16); 2], example: &str) -> Result<Target, Message> {
        let malformed = || message!("not-a-url", example);
        // The URL parser would silently drop some of these characters.
        if text.trim().contains(|c: char| c.is_whitespace() || c.is_control()) {
            return Err(message!("url-has-space"));
        }
        let url = Url::parse(text).map_err(|_| malformed())?;
        let at =
            schemes.iter().position(|(scheme, _)| *scheme == url.scheme()).ok_or_else(malformed)?;
        if url.host_str().is_none_or(str::is_empty)
            || url.port() == Some(0)
            || url.fragment().is_some()
        {
            return Err(malformed());
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err(message!("url-has-credentials"));
        }
        if url.as_str().len() > MAX_URL_BYTES {
            return Err(message!("url-too-long", most = MAX_URL_BYTES));
        }
        Ok(Target { port: url.port().unwrap_or(schemes[at].1), is_tls: at == 0, trust: None, url })
    }

    /// Sets the path, unless the URL already has one.
    pub fn with_default_path(mut self, path: &str) -> Target {
        if self.url.path() == "/" {
            self.url.set_path(path);
        }
        self
    }

    pub fn trusting(self, trust: Trust) -> Target {
        Target { trust: Some(trust), ..self }
    }

    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    pub fn host(&self) -> &str {
        self.url.host_str().unwrap_or_default().trim_matches(['[', ']'])
    }

    pub fn authority_and_path(&self) -> (&str, &str) {
        (&self.url[Position::BeforeHost..Position::AfterPort], &self.url[Position::BeforePath..])
    }

    /// Resolves the host, and fails unless all its addresses are permitted.
    pub async fn addresses(&self, allowed: &[IpRange]) -> Result<Vec<IpAddr>, Message> {
        let addresses = permitted_addresses(self.host(), allowed).await?;
        let is_nearby = |address: &IpAddr| allowed.iter().any(|range| range.contains(*address));
        if self.url.scheme() == "http" && !addresses.iter().all(is_nearby) {
            return Err(message!("url-needs-https"));
        }
        Ok(addresses)
    }

    pub async fn connect(&self, allowed: &[IpRange]) -> Result<Box<dyn Socket>, Message> {
        let socket = self.dial(self.addresses(allowed).await?).await?;
        _ = socket.set_nodelay(true);
        if !self.is_tls {
            return Ok(Box::new(socket));
        }
        let secured = tls::connect(self.trust.as_ref(), self.host(), socket).await;
        Ok(Box::new(secured.map_err(|error| self.explain(&error))?))
    }

    fn explain(&self, error: &io::Error) -> Message {
        // The advice is of use only where a certificate can be named.
        let distrust = Distrust::of(error).filter(|_| self.trust.is_some());
        let fingerprint = distrust.map(Distrust::fingerprint).unwrap_or_default();
        match distrust.and_then(Distrust::flaw) {
            Some(Flaw::UnknownIssuer) => message!("tls-issuer-unknown", fingerprint),
            Some(Flaw::WrongName) => message!("tls-name-wrong", fingerprint),
            Some(Flaw::OldFormat) => message!("tls-format-old", fingerprint),
            Some(Flaw::OtherFingerprint) => message!("tls-fingerprint-differs", fingerprint),
            None => message!("tls-failed", error = error.to_string()),
        }
    }

    async fn dial(&self, addresses: Vec<IpAddr>) -> Result<TcpStream, Message> {
        let mut cause = io::ErrorKind::TimedOut;
        for address in addresses {
            match timeout(CONNECT_TIMEOUT, TcpStream::connect((address, self.port))).await {
                Ok(Ok(socket)) => return Ok(socket),
                Ok(Err(error)) => cause = error.kind(),
                Err(_) => {}
            }
        }
        Err(message!(
            "connection-failed",
            host = self.host(),
            port = self.port,
            cause = cause.to_string()
        ))
    }
}
