//! The model file as written, with the position of every value that an error may point at.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::{Builtin, Invitations, Keys, Level, Manage, Owners, Signup};
use crate::quotas::Quotas;

pub type Text = Spanned<String>;
pub type Table<T> = BTreeMap<Text, T>;

/// A table's entries in the order of the file.
pub fn in_file_order<T>(table: &Table<T>) -> Vec<(&Text, &T)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    entries
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelFile {
    pub key_prefix: Option<Text>,
    pub risk_tiers: Option<Vec<Text>>,
    pub default_plan: Option<Text>,
    pub gateway_keys: bool,
    pub signup: Signup,
    pub sign_in: SignInEntry,
    pub invitations: Invitations,
    pub permissions: Table<PermissionEntry>,
    pub org: LevelEntry,
    pub project: LevelEntry,
    pub resources: Option<Table<ResourceTypeEntry>>,
    pub plans: Table<PlanEntry>,
    pub routes: Vec<RouteEntry>,
    pub audit: AuditEntry,
}

impl ModelFile {
    /// How to turn a built-in permission on, if it is off in this file.
    pub fn way_to_enable(&self, builtin: Builtin) -> Option<&'static str> {
        if builtin == Builtin::GatewayRun && !self.gateway_keys {
            return Some("put `gateway_keys = true` at the top of the file");
        }
        (builtin.is_about_resources() && self.resources.is_none())
            .then_some("add a type under [resources]")
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct PermissionEntry {
    pub description: Option<String>,
    pub includes: Vec<Text>,
    pub level: Option<Spanned<Level>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct LevelEntry {
    pub label: Option<Text>,
    pub owners: Owners,
    pub manage: Manage,
    pub self_demote: Option<bool>,
    pub self_remove: Option<bool>,
    pub removal_ends_sessions: bool,
    pub transfer_to: Option<Text>,
    pub guest_role: Option<Text>,
    pub direct_members: Option<Spanned<bool>>,
    pub keys: Keys,
    pub roles: Table<RoleEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct RoleEntry {
    pub rank: Spanned<i64>,
    pub description: Option<String>,
    #[serde(default)]
    pub extends: Vec<Text>,
    #[serde(default)]
    pub permissions: Vec<Text>,
    #[serde(default)]
    pub own: Vec<Text>,
    pub in_projects: Option<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct ResourceTypeEntry {
    pub label: Option<Text>,
    pub parents: Vec<Text>,
    pub creator_role: Option<Text>,
    pub roles: Table<ResourceRoleEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct ResourceRoleEntry {
    pub rank: Spanned<i64>,
    pub description: Option<String>,
    #[serde(default)]
    pub extends: Vec<Text>,
    #[serde(default)]
    pub permissions: Vec<Text>,
    #[serde(default)]
    pub here_only: Vec<Text>,
    pub public: Option<Spanned<bool>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct PlanEntry {
    pub seats: Option<Spanned<u32>>,
    pub quotas: Quotas,
    pub ceilings: Quotas,
    pub checkout_url: Option<Text>,
    pub self_service: bool,
    pub listed: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct RouteEntry {
    pub method: Text,
    pub path: Text,
    pub permission: Text,
    pub resource: Option<Text>,
    #[serde(default)]
    pub cors_preflight: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct AuditEntry {
    pub names: Table<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct SignInEntry {
    pub methods: Option<Spanned<Vec<Text>>>,
}
