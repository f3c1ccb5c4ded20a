//! One id type for each kind of object, so that they can't be mixed up.

use std::fmt;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// Parses only the hyphenated form, so that an app's 32-digit external id isn't taken for a UUID.
pub fn parse_uuid(text: &str) -> Option<Uuid> {
    (text.len() == 36).then(|| Uuid::try_parse(text).ok()).flatten()
}

macro_rules! id_types {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize, utoipa::ToSchema)]
        #[serde(transparent)]
        pub struct $name(pub Uuid);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<$name> for Uuid {
            fn from(id: $name) -> Uuid {
                id.0
            }
        }
    )*};
}

id_types! {
    /// A user's id.
    UserId,
    /// An organization's or a project's id.
    SpaceId,
    /// An API key's id.
    KeyId,
    /// A session's id.
    SessionId,
    /// An invitation's id.
    InvitationId,
    /// A system key's id.
    SystemKeyId,
    /// An audit chain's id: its tenant's id, or the nil UUID for the system chain.
    ChainId,
}

impl ChainId {
    pub const SYSTEM: ChainId = ChainId(Uuid::nil());

    pub fn of_tenant(tenant: SpaceId) -> ChainId {
        ChainId(tenant.0)
    }
}
