//! TLS to PostgreSQL: what `sslmode` and its companions mean, and channel binding.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context as Task, Poll};

use anyhow::{Context, bail, ensure};
use futures_util::future::BoxFuture;
use sha2::{Digest, Sha256, Sha384, Sha512};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_postgres::Socket;
use tokio_postgres::config::SslMode;
use tokio_postgres::tls::{ChannelBinding, MakeTlsConnect, TlsConnect, TlsStream};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ALL_VERSIONS, ClientConfig, SupportedProtocolVersion, version};
use x509_cert::der::oid::db::rfc5912 as oid;

use super::url::Options;
use crate::tls::{self, Distrust, Flaw, Trust};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: &[(&str, Mode)] = &[
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

static ONLY_TLS_1_3: &[&SupportedProtocolVersion] = &[&version::TLS13];

/// Files are read for each new connection, so that a renewed certificate needs no restart.
pub struct Tls {
    mode: Mode,
    authorities: Option<String>,
    certificate_and_key: Option<(String, String)>,
    versions: &'static [&'static SupportedProtocolVersion],
    sends_name: bool,
}

impl Tls {
    pub fn read(options: &mut Options) -> anyhow::Result<Tls> {
        let older = options.one_of("requiressl", &[("0", None), ("1", Some(Mode::Require))])?;
        let mode = options.one_of("sslmode", MODES)?.or(older.flatten());
        let authorities = options.text("sslrootcert");
        let (mode, authorities) = match (mode, authorities) {
            // Anyone can get a certificate from a public authority, so only its name proves much.
            (mode, Some(system)) if system == "system" => {
                let is_full = mode.is_none_or(|mode| mode == Mode::VerifyFull);
                ensure!(is_full, "sslrootcert=system needs sslmode=verify-full");
                (Mode::VerifyFull, None)
            }
            (Some(Mode::Require), Some(file)) => (Mode::VerifyCa, Some(file)),
            (mode, file) => (mode.unwrap_or(Mode::Prefer), file),
        };
        if mode == Mode::VerifyCa && authorities.is_none() {
            tracing::warn!(
                "sslmode=verify-ca without sslrootcert accepts a public certificate for any host: use verify-full"
            );
        }
        let certificate_and_key = match (options.text("sslcert"), options.text("sslkey")) {
            (Some(certificate), Some(key)) => Some((certificate, key)),
            (None, None) => None,
            _ => bail!("a client certificate needs both sslcert and sslkey"),
        };
        let any = ["TLSv1", "TLSv1.1", "TLSv1.2"].map(|oldest| (oldest, ALL_VERSIONS));
        let versions = [&any[..], &[("TLSv1.3", ONLY_TLS_1_3)]].concat();
        Ok(Tls {
            mode,
            authorities,
            certificate_and_key,
            versions: options
                .one_of("ssl_min_protocol_version", &versions)?
                .unwrap_or(ALL_VERSIONS),
            sends_name: options.one_of("sslsni", &[("0", false), ("1", true)])?.unwrap_or(true),
        })
    }

    /// How to connect first, and how to try again if that fails.
    pub fn attempts(&self) -> (SslMode, Option<SslMode>) {
        match self.mode {
            Mode::Disable => (SslMode::Disable, None),
            Mode::Allow => (SslMode::Disable, Some(SslMode::Require)),
            Mode::Prefer => (SslMode::Prefer, Some(SslMode::Disable)),
            _ => (SslMode::Require, None),
        }
    }

    pub async fn connector(&self) -> anyhow::Result<Connector> {
        let check_name = self.mode == Mode::VerifyFull;
        let trust = match &self.authorities {
            _ if self.mode < Mode::VerifyCa => Trust::Anyone,
            None => Trust::System { check_name },
            Some(file) => {
                Trust::Named { certificates: certificates("sslrootcert", file).await?, check_name }
            }
        };
        let builder = trust.client(self.versions)?;
        let mut config = match &self.certificate_and_key {
            None => builder.with_no_client_auth(),
            Some((certificate, key)) => {
                let chain = certificates("sslcert", certificate).await?;
                let key = PrivateKeyDer::from_pem_slice(&pem("sslkey", key).await?).ok();
                let key = key.context("sslkey holds no unencrypted private key in PEM")?;
                builder.with_client_auth_cert(chain, key).context("can't use sslcert and sslkey")?
            }
        };
        config.enable_sni = self.sends_name;
        Ok(Connector { config: Arc::new(config), host: String::new() })
    }
}

/// `source` is a file's name, or the PEM text itself.
async fn pem(option: &str, source: &str) -> anyhow::Result<Vec<u8>> {
    if source.contains("-----BEGIN") {
        return Ok(source.into());
    }
    tokio::fs::read(source).await.with_context(|| format!("can't read {option} at {source}"))
}

async fn certificates(option: &str, source: &str) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    tls::certificates(&pem(option, source).await?)
        .with_context(|| format!("{option} holds no certificates in PEM, or a damaged one"))
}

#[derive(Clone)]
pub struct Connector {
    config: Arc<ClientConfig>,
    host: String,
}

impl MakeTlsConnect<Socket> for Connector {
    type Stream = Encrypted;
    type TlsConnect = Connector;
    type Error = io::Error;

    fn make_tls_connect(&mut self, host: &str) -> io::Result<Connector> {
        Ok(Connector { config: self.config.clone(), host: host.to_owned() })
    }
}

impl TlsConnect<Socket> for Connector {
    type Stream = Encrypted;
    type Error = io::Error;
    type Future = BoxFuture<'static, io::Result<Encrypted>>;

    fn connect(self, socket: Socket) -> Self::Future {
        Box::pin(async move {
            let stream = tls::handshake(&self.config.into(), &self.host, socket).await;
            stream.map(Encrypted).map_err(with_advice)
        })
    }
}

fn with_advice(error: io::Error) -> io::Error {
    let advice = match Distrust::of(&error).and_then(Distrust::flaw) {
        Some(Flaw::UnknownIssuer) => "sslrootcert must name the authority that issued it",
        Some(Flaw::WrongName) => "use a host name that it lists, or sslmode=verify-ca",
        Some(Flaw::OldFormat) => {
            "issue it as X.509 version 3, or name the server's own certificate in sslrootcert"
        }
        Some(Flaw::OtherFingerprint) | None => return error,
    };
    io::Error::other(format!("{error} ({advice})"))
}

pub struct Encrypted(tokio_rustls::client::TlsStream<Socket>);

impl TlsStream for Encrypted {
    fn channel_binding(&self) -> ChannelBinding {
        let certificate = self.0.get_ref().1.peer_certificates().and_then(<[_]>::first);
        certificate
            .and_then(|certificate| end_point_hash(certificate))
            .map_or_else(ChannelBinding::none, ChannelBinding::tls_server_end_point)
    }
}

/// RFC 5929, 4.1: the certificate's hash, by the function in its signature, but SHA-256 for SHA-1.
fn end_point_hash(certificate: &[u8]) -> Option<Vec<u8>> {
    match tls::parse(certificate).ok()?.signature_algorithm.oid {
        oid::SHA_1_WITH_RSA_ENCRYPTION
        | oid::SHA_256_WITH_RSA_ENCRYPTION
        | oid::ECDSA_WITH_SHA_256 => Some(Sha256::digest(certificate).to_vec()),
        oid::SHA_384_WITH_RSA_ENCRYPTION | oid::ECDSA_WITH_SHA_384 => {
            Some(Sha384::digest(certificate).to_vec())
        }
        oid::SHA_512_WITH_RSA_ENCRYPTION | oid::ECDSA_WITH_SHA_512 => {
            Some(Sha512::digest(certificate).to_vec())
        }
        _ => None,
    }
}

impl AsyncRead for Encrypted {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut Task<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_read(task, buffer)
    }
}

impl AsyncWrite for Encrypted {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut Task<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(task, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut Task<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(task)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, task: &mut Task<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(task)
    }
}
