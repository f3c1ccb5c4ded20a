//! The audit chain's format: what is hashed and signed, and how a chain is verified.
//!
//! Stored logs and exports depend on every byte of this format, which is specified in
//! `docs/reference/audit-format.md`.

mod export;
mod head;
mod verify;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;
use sha2::{Digest as _, Sha256};
use uuid::Uuid;

pub use self::export::{Line, Unreadable, is_hashable, line_of};
pub use self::head::{Head, HeadType, PublicKey, PublicKeys, SignedHead};
pub use self::verify::{Fault, FaultKind, Link, Verifier};
use crate::ids::{ChainId, SpaceId};
use crate::time::Timestamp;

/// The version of the format that new entries are written in.
pub const FORMAT: u32 = 1;

/// A SHA-256 digest, written as lower-case hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub [u8; 32]);

impl Digest {
    /// The `prev` of a chain's first entry.
    pub const ZERO: Digest = Digest([0; 32]);

    pub fn of(bytes: impl AsRef<[u8]>) -> Digest {
        Digest(Sha256::digest(bytes).into())
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&hex::encode(self.0))
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Digest, D::Error> {
        let (text, mut bytes) = (String::deserialize(deserializer)?, [0; 32]);
        match hex::decode_to_slice(&text, &mut bytes) {
            Ok(()) if !text.contains(char::is_uppercase) => Ok(Digest(bytes)),
            _ => Err(de::Error::custom("expected 64 hex digits, in lower case")),
        }
    }
}

/// Canonical JSON, as in RFC 8785.
fn canonical(value: &impl Serialize) -> Vec<u8> {
    serde_json_canonicalizer::to_vec(value).expect("audit records are plain JSON data")
}

/// Who performed the action.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Actor {
    /// `user`, `api_key`, `system_key`, `operator` for the command line, or `anonymous`.
    #[serde(rename = "type")]
    pub kind: String,
    pub id: Option<Uuid>,
    /// The id of the system key that acted on behalf of this user.
    pub via: Option<Uuid>,
    /// Whether the user acted as a platform administrator.
    pub platform_admin: bool,
}

/// The object that the action was performed on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Resource {
    /// Such as `user`, `org`, `project`, `invitation` or `api_key`.
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
}

/// An entry's personal data about one user or key. The chain covers only the digest of this data,
/// so the data can be erased.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Details {
    /// Random, so that the digest of erased details can't be matched by guessing.
    pub salt: String,
    pub email: Option<String>,
    pub name: Option<String>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
}

impl Details {
    pub fn digest(&self) -> Digest {
        Digest::of(canonical(self))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Person {
    pub id: Uuid,
    pub digest: Digest,
    /// `None` once erased.
    #[serde(skip)]
    pub details: Option<Details>,
}

/// An entry. Its hash covers every field that is serialized.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Entry {
    pub v: u32,
    pub chain: ChainId,
    /// The position in the chain. It counts from 1, with no gaps.
    pub seq: i64,
    pub id: Uuid,
    pub prev: Digest,
    pub created_at: Timestamp,
    /// The model's name for the event when the entry was written.
    pub action: String,
    /// The built-in name of the event.
    pub event: String,
    pub space_id: Option<SpaceId>,
    pub actor: Actor,
    pub resource: Resource,
    pub changes: Value,
    /// A random value, stored encrypted, so that `changes` can't be guessed from the entry's hash.
    pub salt: String,
    pub success: bool,
    pub error_message: Option<String>,
    /// Sorted by id.
    pub people: Vec<Person>,
}

impl Entry {
    pub fn hash(&self) -> Digest {
        Digest::of(canonical(self))
    }

    pub fn details_of(&self, id: Uuid) -> Option<&Details> {
        self.people.iter().find(|person| person.id == id)?.details.as_ref()
    }
}
