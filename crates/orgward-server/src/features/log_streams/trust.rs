//! Which certificate a stream accepts from its receiver.

use orgward_core::chain::Digest;
use orgward_platform::db::from_row;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::check_size;
use orgward_platform::message;
use orgward_platform::outbound::Target;
use orgward_platform::tls::{self, Trust};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

const MAX_AUTHORITIES_KIB: usize = 16;

/// With neither field, a public authority must have issued the receiver's certificate.
#[derive(Clone, Serialize, ToSchema)]
pub struct ReceiverTrust {
    /// The only authorities that may have issued the receiver's certificate, in PEM.
    pub ca_certificate: Option<String>,
    /// The SHA-256 of the only certificate that the receiver may have, in hexadecimal.
    pub certificate_sha256: Option<String>,
}

from_row!(ReceiverTrust { ca_certificate, certificate_sha256 });

impl ReceiverTrust {
    /// Validates the fields for this target, and puts them in their stored form.
    pub(super) fn checked(self, target: &Target) -> Result<ReceiverTrust> {
        let given = |text: Option<String>| text.filter(|text| !text.trim().is_empty());
        let trust = ReceiverTrust {
            ca_certificate: given(self.ca_certificate).map(|pem| pem.trim().replace('\r', "")),
            certificate_sha256: given(self.certificate_sha256)
                .map(|digits| digits.replace([':', ' '], "").trim().to_lowercase()),
        };
        let field = match (&trust.ca_certificate, &trust.certificate_sha256) {
            (None, None) => return Ok(trust),
            (Some(_), None) => "ca_certificate",
            (None, Some(_)) => "certificate_sha256",
            (Some(_), Some(_)) => {
                return Err(Error::invalid("certificate_sha256", message!("stream-trust-twice")));
            }
        };
        if !target.is_tls {
            return Err(Error::invalid(field, message!("stream-trust-unused")));
        }
        trust.in_tls().map(|_| trust)
    }

    pub(super) fn in_tls(&self) -> Result<Trust> {
        if let Some(digits) = &self.certificate_sha256 {
            let bytes = hex::FromHex::from_hex(digits).map_err(|_| {
                Error::invalid("certificate_sha256", message!("stream-fingerprint-malformed"))
            });
            return Ok(Trust::Fingerprint(Digest(bytes?)));
        }
        let Some(pem) = &self.ca_certificate else { return Ok(Trust::PUBLIC) };
        check_size("ca_certificate", pem.len(), MAX_AUTHORITIES_KIB)?;
        // The field is shown again, and a server's PEM file often holds its key too.
        if pem.contains("PRIVATE KEY") {
            return Err(Error::invalid("ca_certificate", message!("stream-authority-has-key")));
        }
        let certificates = tls::certificates(pem.as_bytes());
        let certificates = certificates.ok_or_else(|| {
            Error::invalid("ca_certificate", message!("stream-authority-malformed"))
        })?;
        Ok(Trust::Named { certificates, check_name: true })
    }

    /// Authorities are named by their fingerprints, since a certificate may name a person.
    pub(super) fn audit_values(&self) -> Option<(&'static str, Value)> {
        match self.in_tls().ok()? {
            Trust::Fingerprint(digest) => Some(("certificate_sha256", json!(digest))),
            Trust::Named { certificates, .. } => {
                Some(("ca_sha256", json!(Vec::from_iter(certificates.iter().map(Digest::of)))))
            }
            Trust::Anyone | Trust::System { .. } => None,
        }
    }
}
