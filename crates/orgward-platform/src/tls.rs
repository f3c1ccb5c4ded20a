//! Which certificates a TLS client accepts.

use std::sync::{Arc, LazyLock};
use std::{fmt, io};

use orgward_core::chain::Digest;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{
    WantsClientCert, verify_server_cert_signed_by_trust_anchor, verify_server_name,
};
use tokio_rustls::rustls::crypto::{
    CryptoProvider, aws_lc_rs, verify_tls13_signature_with_raw_key,
};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{
    CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime,
};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    ALL_VERSIONS, CertificateError, ClientConfig, ConfigBuilder, DigitallySignedStruct, Error,
    OtherError, RootCertStore, SignatureScheme, SupportedProtocolVersion,
};
use x509_cert::Certificate;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::SubjectAltName;

static PROVIDER: LazyLock<Arc<CryptoProvider>> =
    LazyLock::new(|| Arc::new(aws_lc_rs::default_provider()));

/// The system's certificate authorities, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR`.
static SYSTEM_ROOTS: LazyLock<RootCertStore> = LazyLock::new(|| {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    roots
});

/// What a server's certificate must be. In every case the server must prove that it has the key.
#[derive(Clone, Debug)]
pub enum Trust {
    Anyone,
    /// Issued by one of the system's authorities.
    System {
        check_name: bool,
    },
    /// Issued by one of these certificates, or itself one of them. No other authority counts.
    Named {
        certificates: Vec<CertificateDer<'static>>,
        check_name: bool,
    },
    /// The certificate with this SHA-256, whatever its issuer, names and dates.
    Fingerprint(Digest),
}

impl Trust {
    pub const PUBLIC: Trust = Trust::System { check_name: true };

    pub fn client(
        self,
        versions: &[&'static SupportedProtocolVersion],
    ) -> Result<ConfigBuilder<ClientConfig, WantsClientCert>, Error> {
        let builder = ClientConfig::builder_with_provider(PROVIDER.clone());
        let builder = builder.with_protocol_versions(versions)?.dangerous();
        Ok(builder.with_custom_certificate_verifier(Arc::new(self)))
    }

    fn connector(self) -> io::Result<TlsConnector> {
        let config = self.client(ALL_VERSIONS).map_err(io::Error::other)?.with_no_client_auth();
        Ok(Arc::new(config).into())
    }

    fn check(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), Error> {
        let issued_by = |roots: &RootCertStore| {
            let algorithms = PROVIDER.signature_verification_algorithms.all;
            let parsed = ParsedCertificate::try_from(presented)?;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                roots,
                intermediates,
                now,
                algorithms,
            )
        };
        match self {
            Trust::Anyone => {}
            Trust::Fingerprint(wanted) if Digest::of(presented) == *wanted => {}
            Trust::Fingerprint(_) => {
                return Err(CertificateError::ApplicationVerificationFailure.into());
            }
            Trust::System { check_name } => {
                issued_by(&SYSTEM_ROOTS)?;
                if *check_name {
                    verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
                }
            }
            Trust::Named { certificates, check_name } => {
                // `openssl req -x509` marks a self-signed certificate as an authority's, and a
                // chain may not end in one of those.
                if certificates.iter().any(|named| named == presented) {
                    check_dates(presented, now)?;
                } else {
                    let mut roots = RootCertStore::empty();
                    roots.add_parsable_certificates(certificates.iter().cloned());
                    issued_by(&roots)?;
                }
                if *check_name && !has_only_common_name(presented, name) {
                    verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
                }
            }
        }
        Ok(())
    }
}

/// Starts TLS. Without a `trust`, a public authority must have issued the certificate to this host.
pub async fn connect<S: AsyncRead + AsyncWrite + Unpin>(
    trust: Option<&Trust>,
    host: &str,
    socket: S,
) -> io::Result<TlsStream<S>> {
    // Shared, so that sessions are resumed.
    static PUBLIC: LazyLock<Option<TlsConnector>> =
        LazyLock::new(|| Trust::PUBLIC.connector().ok());
    let connector = match (trust, &*PUBLIC) {
        (None, Some(shared)) => shared.clone(),
        (trust, _) => trust.unwrap_or(&Trust::PUBLIC).clone().connector()?,
    };
    handshake(&connector, host, socket).await
}

/// If the certificate is refused, the error holds a [`Distrust`].
pub async fn handshake<S: AsyncRead + AsyncWrite + Unpin>(
    connector: &TlsConnector,
    host: &str,
    socket: S,
) -> io::Result<TlsStream<S>> {
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    connector.connect(name, socket).await.map_err(|error| {
        let distrust = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(Error::InvalidCertificate(CertificateError::Other(other))) => {
                other.0.downcast_ref::<Distrust>().cloned()
            }
            _ => None,
        };
        distrust.map_or(error, io::Error::other)
    })
}

/// The certificates in PEM text, or `None` if there are none or one is damaged.
pub fn certificates(pem: &[u8]) -> Option<Vec<CertificateDer<'static>>> {
    let all: Vec<_> = CertificateDer::pem_slice_iter(pem).collect::<Result<_, _>>().ok()?;
    let is_whole = |one: &CertificateDer| webpki::anchor_from_trusted_cert(one).is_ok();
    (!all.is_empty() && all.iter().all(is_whole)).then_some(all)
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.check(presented, intermediates, name, now).map_err(|cause| {
            let distrust = Distrust { cause, fingerprint: Digest::of(presented) };
            CertificateError::Other(OtherError(Arc::new(distrust)))
        })?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        let key = webpki::RawPublicKeyEntity::try_from(&key);
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        let schemes = PROVIDER.signature_verification_algorithms.mapping.iter();
        let is_valid = schemes
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| algorithms.iter())
            .any(|algorithm| key.verify_signature(*algorithm, message, signed.signature()).is_ok());
        match is_valid {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &PROVIDER.signature_verification_algorithms;
        verify_tls13_signature_with_raw_key(message, &public_key(certificate)?, signed, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        PROVIDER.signature_verification_algorithms.supported_schemes()
    }
}

/// rustls reads only version 3 of X.509, and older versions of `openssl x509 -req` make version 1.
fn public_key(certificate: &CertificateDer<'_>) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    ParsedCertificate::try_from(certificate).map(|parsed| parsed.subject_public_key_info()).or_else(
        |error| {
            let key = parse(certificate)?.tbs_certificate.subject_public_key_info;
            key.to_der().map(Into::into).map_err(|_| error)
        },
    )
}

pub fn parse(certificate: &[u8]) -> Result<Certificate, Error> {
    Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding.into())
}

fn check_dates(certificate: &[u8], now: UnixTime) -> Result<(), Error> {
    let validity = parse(certificate)?.tbs_certificate.validity;
    if now.as_secs() < validity.not_before.to_unix_duration().as_secs() {
        return Err(CertificateError::NotValidYet.into());
    }
    if now.as_secs() > validity.not_after.to_unix_duration().as_secs() {
        return Err(CertificateError::Expired.into());
    }
    Ok(())
}

/// Whether the certificate has no alternative names, and has this one as its common name. Public
/// authorities issue no such certificates, but private ones do, and OpenSSL accepts them.
fn has_only_common_name(certificate: &[u8], name: &ServerName<'_>) -> bool {
    let Ok(certificate) = parse(certificate).map(|parsed| parsed.tbs_certificate) else {
        return false;
    };
    let mut attributes = certificate.subject.0.iter().flat_map(|part| part.0.iter());
    matches!(certificate.get::<SubjectAltName>(), Ok(None))
        && attributes.any(|attribute| {
            attribute.oid == COMMON_NAME
                && attribute.value.value().eq_ignore_ascii_case(name.to_str().as_bytes())
        })
}

/// A certificate that was refused.
#[derive(Clone, Debug)]
pub struct Distrust {
    cause: Error,
    fingerprint: Digest,
}

/// The causes for which there is advice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    UnknownIssuer,
    WrongName,
    OtherFingerprint,
    /// X.509 version 1, for which rustls checks no issuer.
    OldFormat,
}

impl Distrust {
    pub fn of(failed_handshake: &io::Error) -> Option<&Distrust> {
        failed_handshake.get_ref()?.downcast_ref()
    }

    /// The certificate's SHA-256, as `openssl x509 -fingerprint` prints it.
    pub fn fingerprint(&self) -> String {
        self.fingerprint.0.map(|byte| format!("{byte:02X}")).join(":")
    }

    pub fn flaw(&self) -> Option<Flaw> {
        use CertificateError::*;
        let Error::InvalidCertificate(cause) = &self.cause else { return None };
        match cause {
            UnknownIssuer | BadSignature => Some(Flaw::UnknownIssuer),
            NotValidForName | NotValidForNameContext { .. } => Some(Flaw::WrongName),
            ApplicationVerificationFailure => Some(Flaw::OtherFingerprint),
            Other(other) => match other.0.downcast_ref()? {
                webpki::Error::UnsupportedCertVersion => Some(Flaw::OldFormat),
                webpki::Error::CaUsedAsEndEntity => Some(Flaw::UnknownIssuer),
                _ => None,
            },
            _ => None,
        }
    }
}

impl fmt::Display for Distrust {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(out)
    }
}

impl std::error::Error for Distrust {}
