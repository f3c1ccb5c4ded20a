//! Checks with every option that the server has. These types may gain fields and variants.

use reqwest::Method;
use serde::{Deserialize, Serialize};

use crate::types::{GroupName, Rate, Via};
use crate::{Error, Level, Orgward};

/// A check of a user's access. It doesn't implement `Debug`, since it may hold a token.
///
/// ```
/// use orgward_client::{Level, checks::Check};
///
/// let check = Check::min_role("operator").user("pat").space(Level::Project, "web").count(true);
/// ```
// Unset fields are not sent, since an older server refuses fields that it doesn't know.
#[derive(Clone, Serialize)]
#[must_use]
pub struct Check(serde_json::Map<String, serde_json::Value>);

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

    pub fn space(self, level: Level, name: &str) -> Check {
        self.with(if level == Level::Org { "org" } else { "project" }, name)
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

    fn with_flag(mut self, field: &str, is_set: bool) -> Check {
        self.0.remove(field);
        if is_set { self.with(field, true) } else { self }
    }

    fn with(mut self, field: &str, value: impl Into<serde_json::Value>) -> Check {
        self.0.insert(field.to_owned(), value.into());
        self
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
    InvalidToken,
    UnknownUser,
    UnknownSpace,
    RateLimited,
    Budget,
    Concurrency,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)]
    Unrecognized,
}

impl Orgward {
    /// Like [`check`](Self::check), with every option.
    pub async fn decide(&self, check: &Check) -> Result<Decision, Error> {
        self.request(Method::POST, "/v1/check", &[])?.body(check).send().await
    }
}
