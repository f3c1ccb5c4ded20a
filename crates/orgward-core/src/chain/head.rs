//! The signed head of an audit chain, and the public keys that verify it.

use aws_lc_rs::signature::{ED25519, UnparsedPublicKey};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Digest, Fault, FaultKind, canonical};
use crate::ids::ChainId;
use crate::time::Timestamp;

/// Marks the signed data as an audit head, so that its signature is valid for nothing else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub enum HeadType {
    #[default]
    #[serde(rename = "orgward.audit.head")]
    Head,
}

/// The end of an audit chain. Its signature vouches for every entry up to that point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Head {
    #[serde(rename = "type")]
    pub kind: HeadType,
    pub v: u32,
    pub chain: ChainId,
    pub seq: i64,
    #[schema(value_type = String)]
    pub hash: Digest,
    pub signed_at: Timestamp,
    pub key_id: Uuid,
}

impl Head {
    /// The bytes that are signed with Ed25519.
    pub fn message(&self) -> Vec<u8> {
        canonical(self)
    }

    pub fn signed(self, signature: &[u8]) -> SignedHead {
        SignedHead { head: self, signature: BASE64_URL_SAFE_NO_PAD.encode(signature) }
    }
}

/// The signed head of an audit chain. It is the last line of an export.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SignedHead {
    #[serde(flatten)]
    pub head: Head,
    /// The Ed25519 signature, in base64url without padding.
    signature: String,
}

impl SignedHead {
    pub fn signature(&self) -> Vec<u8> {
        BASE64_URL_SAFE_NO_PAD.decode(&self.signature).unwrap_or_default()
    }
}

/// A JWKS of every key that has signed audit heads, oldest first.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = AuditKeys)]
pub struct PublicKeys {
    pub keys: Vec<PublicKey>,
}

/// An Ed25519 public key, as a JWK (RFC 8037).
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = AuditKey)]
pub struct PublicKey {
    kty: String,
    crv: String,
    pub kid: Uuid,
    pub x: String,
    #[serde(default)]
    alg: String,
    #[serde(default, rename = "use")]
    usage: String,
}

impl PublicKey {
    pub fn new(kid: Uuid, bytes: &[u8]) -> PublicKey {
        let [kty, crv, alg, usage] = ["OKP", "Ed25519", "EdDSA", "sig"].map(str::to_owned);
        PublicKey { kty, crv, kid, x: BASE64_URL_SAFE_NO_PAD.encode(bytes), alg, usage }
    }

    pub fn is_ed25519(&self) -> bool {
        self.crv == "Ed25519"
    }
}

impl PublicKeys {
    pub fn check(&self, signed: &SignedHead) -> Result<(), Fault> {
        let head = &signed.head;
        let key = self.keys.iter().find(|key| key.kid == head.key_id);
        let key = key.ok_or(Fault(FaultKind::UnknownKey, head.seq))?;
        UnparsedPublicKey::new(&ED25519, BASE64_URL_SAFE_NO_PAD.decode(&key.x).unwrap_or_default())
            .verify(&head.message(), &signed.signature())
            .map_err(|_| Fault(FaultKind::BadSignature, head.seq))
    }
}
