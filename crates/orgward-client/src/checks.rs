//! Checks with every option that the server has. These types may gain fields and variants.

use std::net::IpAddr;

use reqwest::Method;
use serde::{Deserialize, Serialize};

use crate::fields::Fields;
use crate::types::{self, Extra, GroupName, Rate, Verification};
use crate::{Error, Level, Orgward};

/// A check of a user's access. It doesn't implement `Debug`, since it may hold a token.
///
/// ```
/// use orgward_client::{Level, checks::Check};
///
/// let check = Check::min_role("operator").user("pat").space(Level::Project, "web").count(true);
/// ```
#[derive(Clone, Serialize)]
#[must_use]
pub struct Check(Fields);

impl Check {
    pub fn permission(permission: &str) -> Check {
        Check(Default::default()).with("permission", permission)
    }

    /// Requires a role of the model. Any role of that rank or above passes.
    pub fn min_role(role: &str) -> Check {
        Check(Default::default()).with("min_role", role)
    }

    pub fn user(self, user: &str) -> Check {
        self.with("user", user)
    }

    /// Identifies the user by the access token that the app's caller sent, in place of `user`.
    pub fn token(self, token: &str) -> Check {
        self.with("token", token)
    }

    /// Asks about someone who is not signed in, in place of `user`.
    pub fn anonymous(self) -> Check {
        self.with("anonymous", true)
    }

    pub fn space(self, level: Level, name: &str) -> Check {
        self.with(level.field(), name)
    }

    /// Asks about one of the app's resources in the space, like `doc:7`.
    pub fn resource(self, resource: &str) -> Check {
        self.with("resource", resource)
    }

    /// Where the resource is if it has no row: its parent, like `folder:42`, or `space`.
    pub fn parent(self, parent: &str) -> Check {
        self.with("parent", parent)
    }

    /// The user who owns the resource, for permissions that only cover a user's own resources.
    pub fn owner(self, user: &str) -> Check {
        self.with("owner", user)
    }

    pub fn risk_tier(self, tier: &str) -> Check {
        self.with("risk_tier", tier)
    }

    /// Counts an allowed check against the space's quota.
    pub fn count(self, count: bool) -> Check {
        self.with_flag("count", count)
    }

    /// Counts an allowed check, and holds a concurrency slot until its lease is deleted or times
    /// out.
    pub fn hold(self, hold: bool) -> Check {
        self.with_flag("hold", hold)
    }

    fn with_flag(self, field: &str, is_set: bool) -> Check {
        Check(self.0.with_flag(field, is_set))
    }

    fn with(self, field: &str, value: impl Into<serde_json::Value>) -> Check {
        Check(self.0.with(field, value))
    }
}

/// A verification of an API key. It doesn't implement `Debug`, since it holds the key.
///
/// ```
/// use orgward_client::checks::KeyCheck;
///
/// let check = KeyCheck::new("secret").permission("docs:read").resource("doc:7").parent("space");
/// ```
#[derive(Clone, Serialize)]
#[must_use]
pub struct KeyCheck(Fields);

impl KeyCheck {
    pub fn new(key: &str) -> KeyCheck {
        KeyCheck(Fields::default().with("key", key))
    }

    pub fn permission(self, permission: &str) -> KeyCheck {
        KeyCheck(self.0.with("permission", permission))
    }

    /// The space that the key must work in.
    pub fn space(self, level: Level, name: &str) -> KeyCheck {
        KeyCheck(self.0.with(level.field(), name))
    }

    /// The resource that the key needs the permission on, like `doc:7`.
    pub fn resource(self, resource: &str) -> KeyCheck {
        KeyCheck(self.0.with("resource", resource))
    }

    /// Where the resource is if it has no row: its parent, like `folder:42`, or `space`.
    pub fn parent(self, parent: &str) -> KeyCheck {
        KeyCheck(self.0.with("parent", parent))
    }

    /// The address of the app's caller, for a key with IP lists.
    pub fn ip(self, ip: IpAddr) -> KeyCheck {
        KeyCheck(self.0.with("ip", ip.to_canonical().to_string()))
    }

    /// The name of the route, for a key that is restricted to certain endpoints.
    pub fn endpoint(self, endpoint: &str) -> KeyCheck {
        KeyCheck(self.0.with("endpoint", endpoint))
    }

    /// Holds a concurrency slot until its lease is deleted or times out.
    pub fn hold(self, hold: bool) -> KeyCheck {
        KeyCheck(self.0.with_flag("hold", hold))
    }

    pub fn include(self, extras: &[Extra]) -> KeyCheck {
        KeyCheck(self.0.with("include", serde_json::json!(extras)))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    pub allowed: bool,
    pub reason: Reason,
    pub role: Option<String>,
    pub via: Option<Via>,
    pub group: Option<GroupName>,
    /// The resource whose grant allowed it: the one that was asked about, or one above it.
    pub granted_on: Option<String>,
    /// The user whom the token belongs to.
    pub user_id: Option<String>,
    pub rate_limit: Option<Rate>,
    /// In seconds.
    pub retry_after: Option<i64>,
    pub lease_id: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    Granted,
    Own,
    NotAMember,
    MissingPermission,
    NotOwner,
    RoleTooLow,
    UserSuspended,
    SpaceSuspended,
    TotpRequired,
    SsoRequired,
    SignInLimited,
    SignInMethodRefused,
    SessionTooOld,
    InvalidToken,
    UnknownUser,
    UnknownSpace,
    UnknownResource,
    RateLimited,
    Budget,
    Concurrency,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)]
    Unrecognized,
}

/// How the user holds the role that decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Via {
    Direct,
    Org,
    Group,
    Delegation,
    PlatformAdmin,
    /// By a grant on the resource, or on one above it.
    Resource,
    /// By `resources:admin`, on a restricted resource.
    Admin,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)]
    Unrecognized,
}

impl From<Via> for types::Via {
    fn from(via: Via) -> types::Via {
        match via {
            Via::Direct => types::Via::Direct,
            Via::Org => types::Via::Org,
            Via::Group => types::Via::Group,
            Via::Delegation => types::Via::Delegation,
            Via::PlatformAdmin => types::Via::PlatformAdmin,
            Via::Resource | Via::Admin | Via::Unrecognized => types::Via::Unrecognized,
        }
    }
}

impl Orgward {
    /// Like [`verify_key`](Self::verify_key), with every option.
    pub async fn verify(&self, check: &KeyCheck) -> Result<Verification, Error> {
        self.request(Method::POST, "/v1/keys/verify", &[])?.body(check).send().await
    }

    /// Like [`check`](Self::check), with every option.
    pub async fn decide(&self, check: &Check) -> Result<Decision, Error> {
        self.request(Method::POST, "/v1/check", &[])?.body(check).send().await
    }
}
