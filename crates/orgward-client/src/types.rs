//! The API's types as they were first released.
//!
//! They are frozen, since a new field or variant would stop a program with a struct literal or a
//! full match from compiling. Newer types are `#[non_exhaustive]`, and have modules of their own.
//! A struct that holds a secret has no `Debug`, which would put it in logs.

use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Question {
    pub org: Option<String>,
    pub owner: Option<String>,
    pub permission: String,
    pub project: Option<String>,
    pub risk_tier: Option<String>,
    pub token: Option<String>,
    pub user: Option<String>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct KeyQuestion {
    pub endpoint: Option<String>,
    pub hold: Option<bool>,
    pub include: Option<Vec<Extra>>,
    pub ip: Option<String>,
    pub key: String,
    pub org: Option<String>,
    pub permission: Option<String>,
    pub project: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct CheckResult {
    pub allowed: bool,
    pub group: Option<GroupName>,
    pub reason: Reason,
    pub role: Option<String>,
    pub via: Option<Via>,
    pub user_id: Option<String>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Verification {
    pub budget: Option<Budget>,
    pub code: Verdict,
    pub is_delinquent: bool,
    pub key_id: Option<String>,
    pub lease_id: Option<String>,
    pub org_external_id: Option<String>,
    pub org_id: Option<String>,
    pub policies: Option<Vec<AppliedPolicy>>,
    pub project_external_id: Option<String>,
    pub project_id: Option<String>,
    pub rate_limit: Option<Rate>,
    pub retry_after: Option<i64>,
    pub scopes: Vec<String>,
    pub secrets: Option<std::collections::BTreeMap<String, String>>,
    pub status: i64,
    pub valid: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Problem {
    pub code: String,
    pub detail: String,
    pub status: i64,
    pub title: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct AuditEntry {
    pub action: String,
    pub actor: AuditActor,
    pub changes: Option<std::collections::BTreeMap<String, serde_json::Value>>,
    pub created_at: String,
    pub error_message: Option<String>,
    pub event: String,
    pub id: String,
    pub ip_address: Option<String>,
    pub object: String,
    pub resource: AuditParty,
    pub seq: i64,
    pub space_id: Option<String>,
    pub success: bool,
    pub tenant_id: Option<String>,
    pub user_agent: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Member {
    pub display_name: Option<String>,
    pub email: String,
    pub external_id: Option<String>,
    pub id: String,
    pub joined_at: String,
    pub object: String,
    pub role: String,
    pub user_id: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Space {
    pub created_at: String,
    pub external_id: String,
    pub id: String,
    pub metadata: std::collections::BTreeMap<String, serde_json::Value>,
    pub name: String,
    pub object: Level,
    pub org_id: Option<String>,
    pub plan: Option<String>,
    pub require_totp: bool,
    pub slug: String,
    pub status: Status,
    pub tier_id: Option<String>,
    pub updated_at: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct User {
    pub created_at: String,
    pub display_name: Option<String>,
    pub email: String,
    pub email_verified: bool,
    pub external_id: Option<String>,
    pub id: String,
    pub object: String,
    pub status: Status,
    pub system_role: SystemRole,
    pub updated_at: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Extra {
    #[serde(rename = "policies")] Policies,
    #[serde(rename = "secrets")] Secrets,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct GroupName {
    pub id: String,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Reason {
    #[serde(rename = "granted")] Granted,
    #[serde(rename = "own")] Own,
    #[serde(rename = "not_a_member")] NotAMember,
    #[serde(rename = "missing_permission")] MissingPermission,
    #[serde(rename = "not_owner")] NotOwner,
    #[serde(rename = "user_suspended")] UserSuspended,
    #[serde(rename = "space_suspended")] SpaceSuspended,
    #[serde(rename = "totp_required")] TotpRequired,
    #[serde(rename = "sso_required")] SsoRequired,
    #[serde(rename = "sign_in_limited")] SignInLimited,
    #[serde(rename = "invalid_token")] InvalidToken,
    #[serde(rename = "unknown_user")] UnknownUser,
    #[serde(rename = "unknown_space")] UnknownSpace,
    #[serde(rename = "unknown_permission")] UnknownPermission,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Via {
    #[serde(rename = "direct")] Direct,
    #[serde(rename = "org")] Org,
    #[serde(rename = "group")] Group,
    #[serde(rename = "delegation")] Delegation,
    #[serde(rename = "platform_admin")] PlatformAdmin,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Budget {
    pub limit: i64,
    pub remaining: i64,
    pub resets_at: String,
    pub spent: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Verdict {
    #[serde(rename = "not_found")] NotFound,
    #[serde(rename = "revoked")] Revoked,
    #[serde(rename = "expired")] Expired,
    #[serde(rename = "scope")] Scope,
    #[serde(rename = "endpoint")] Endpoint,
    #[serde(rename = "ip")] Ip,
    #[serde(rename = "suspended")] Suspended,
    #[serde(rename = "budget")] Budget,
    #[serde(rename = "rate_limited")] RateLimited,
    #[serde(rename = "concurrency")] Concurrency,
    #[serde(rename = "valid")] Valid,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct AppliedPolicy {
    pub document: serde_json::Value,
    pub group: Option<String>,
    pub id: String,
    pub name: String,
    pub object: String,
    pub version: i64,
    pub via: PolicyScope,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Rate {
    pub limit: i64,
    pub remaining: i64,
    pub reset: i64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct AuditActor {
    pub email: Option<String>,
    pub id: Option<String>,
    pub name: Option<String>,
    pub r#type: String,
    pub platform_admin: bool,
    pub via: Option<AuditParty>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct AuditParty {
    pub email: Option<String>,
    pub id: Option<String>,
    pub name: Option<String>,
    pub r#type: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Level {
    #[serde(rename = "org")] Org,
    #[serde(rename = "project")] Project,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Status {
    #[serde(rename = "active")] Active,
    #[serde(rename = "suspended")] Suspended,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum SystemRole {
    #[serde(rename = "user")] User,
    #[serde(rename = "admin")] Admin,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum PolicyScope {
    #[serde(rename = "org")] Org,
    #[serde(rename = "project")] Project,
    #[serde(rename = "group")] Group,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)] Unrecognized,
}
