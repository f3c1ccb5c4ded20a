//! The role model: one TOML file, validated and compiled to permission bit sets.

mod compile;
mod error;
mod file;
mod graph;
mod levels;
mod permissions;
pub mod presets;
mod resources;
mod settings;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

pub use self::error::{Mistake, ModelError, nearest};
pub use self::permissions::{Builtin, MAX_PERMISSIONS, PermissionId, PermissionSet};
pub use self::resources::{ResourceRole, ResourceType, ResourceTypeId};
pub use self::settings::{
    Invitations, METHODS, Plan, Route, RouteResource, SYSTEM_KEY_PREFIX, Signup,
};
use crate::action::Action;
use crate::sign_in::SignInMethod;

/// The two kinds of space.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    utoipa::ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Org,
    Project,
}

impl Level {
    pub const ALL: [Level; 2] = [Level::Org, Level::Project];

    pub fn name(self) -> &'static str {
        match self {
            Level::Org => "org",
            Level::Project => "project",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Level {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Level, Self::Err> {
        let level = Level::ALL.into_iter().find(|level| level.name() == name);
        level.ok_or("expected `org` or `project`")
    }
}

/// How many members of a space may hold its top role.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Owners {
    #[default]
    Many,
    One,
}

/// Which ranks a member can manage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Manage {
    #[default]
    OwnRank,
    Below,
}

/// Where API keys can be created for the spaces of a level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum Keys {
    #[default]
    Anywhere,
    /// Only through the API: the pages don't offer keys.
    ByApi,
    Nowhere,
}

impl TryFrom<toml::Value> for Keys {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Keys, Self::Error> {
        match (value.as_bool(), value.as_str()) {
            (Some(true), _) => Ok(Keys::Anywhere),
            (Some(false), _) => Ok(Keys::Nowhere),
            (_, Some("api")) => Ok(Keys::ByApi),
            _ => Err("expected true, false or \"api\""),
        }
    }
}

/// A role's index in its model, unique across both levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoleId(u16);

#[derive(Debug)]
pub struct Permission {
    pub name: String,
    pub description: Option<String>,
    /// This permission and everything that it includes, however deeply.
    pub implies: PermissionSet,
    /// What the permission grants at each of [`Level::ALL`]. A permission that is limited to one
    /// level grants nothing at the other, not even the permissions that it includes.
    grants_at: [PermissionSet; 2],
    /// The only level at which the permission can be held, if it is limited to one.
    pub level: Option<Level>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Role {
    /// A custom role has the id of the model's role whose rank it shares, never the top role's.
    pub id: RoleId,
    /// Whether a tenant defined the role, not the model.
    pub is_custom: bool,
    pub name: String,
    pub description: Option<String>,
    pub level: Level,
    pub rank: i64,
    pub permissions: PermissionSet,
    /// Held only for what the member owns. Never overlaps `permissions`.
    pub own: PermissionSet,
    pub in_projects: Option<RoleId>,
}

impl Role {
    /// Whether a holder of `other` gains anything by holding this role instead. A lesser role in the
    /// projects is no gain, though it is another role.
    pub fn exceeds(&self, other: &Role, model: &Model) -> bool {
        let [own, others] = [self, other].map(|role| role.in_projects.map(|id| model.role(id)));
        self.rank > other.rank
            || !(self.permissions - other.permissions).is_empty()
            || !(self.own - other.permissions - other.own).is_empty()
            || own.is_some_and(|own| others.is_none_or(|others| own.exceeds(others, model)))
    }
}

#[derive(Debug)]
pub struct LevelRules {
    pub level: Level,
    pub label: String,
    pub owners: Owners,
    pub manage: Manage,
    pub self_demote: bool,
    pub self_remove: bool,
    pub removal_ends_sessions: bool,
    pub direct_members: bool,
    pub keys: Keys,
    pub transfer_to: Option<RoleId>,
    /// The role in which an outsider is invited when something is shared with them.
    pub guest_role: Option<RoleId>,
    /// From the lowest rank to the highest, and never empty.
    roles: Vec<RoleId>,
}

impl LevelRules {
    /// From the lowest rank to the highest.
    pub fn roles(&self) -> &[RoleId] {
        &self.roles
    }

    pub fn lowest_role(&self) -> RoleId {
        self.roles[0]
    }

    pub fn top_role(&self) -> RoleId {
        self.roles[self.roles.len() - 1]
    }
}

/// A valid role model.
#[derive(Debug)]
pub struct Model {
    pub key_prefix: String,
    pub risk_tiers: Vec<String>,
    pub signup: Signup,
    pub sign_in_methods: Vec<SignInMethod>,
    pub invitations: Invitations,
    pub default_plan: Option<String>,
    pub plans: Vec<Plan>,
    pub routes: Vec<Route>,
    source: String,
    permissions: Permissions,
    roles: Vec<Arc<Role>>,
    levels: Vec<LevelRules>,
    resource_types: Vec<ResourceType>,
    audit_names: HashMap<Action, String>,
}

#[derive(Debug, Default)]
struct Permissions {
    list: Vec<Permission>,
    by_name: HashMap<String, PermissionId>,
    all: PermissionSet,
    /// The optional built-in permissions that are off, each with the way to turn it on.
    off: Vec<(Builtin, &'static str)>,
    /// In the order of [`Level::ALL`].
    at_level: [PermissionSet; 2],
}

impl Model {
    /// Single sign-on and the administrator's link are always on.
    pub fn offers(&self, method: SignInMethod) -> bool {
        self.sign_in_methods.contains(&method) || !SignInMethod::OPTIONAL.contains(&method)
    }

    /// Validates and compiles a model file's text.
    pub fn parse(source: &str) -> Result<Model, ModelError> {
        compile::compile(source)
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// The model's levels, organizations first.
    pub fn levels(&self) -> &[LevelRules] {
        &self.levels
    }

    pub fn level(&self, level: Level) -> Option<&LevelRules> {
        self.levels.iter().find(|rules| rules.level == level)
    }

    pub fn role(&self, id: RoleId) -> &Role {
        &self.roles[usize::from(id.0)]
    }

    /// Like [`role`](Self::role), but returns a handle that the caller can keep.
    pub fn shared_role(&self, id: RoleId) -> Arc<Role> {
        self.roles[usize::from(id.0)].clone()
    }

    /// A level's roles, from the lowest rank to the highest.
    pub fn roles(&self, level: Level) -> impl Iterator<Item = &Role> {
        self.level(level).into_iter().flat_map(LevelRules::roles).map(|id| self.role(*id))
    }

    pub fn role_named(&self, level: Level, name: &str) -> Option<&Role> {
        self.roles(level).find(|role| role.name == name)
    }

    pub fn permission(&self, id: PermissionId) -> &Permission {
        &self.permissions.list[id.index()]
    }

    pub fn permission_named(&self, name: &str) -> Option<PermissionId> {
        self.permissions.by_name.get(name).copied()
    }

    pub fn all_permissions(&self) -> PermissionSet {
        self.permissions.all
    }

    /// Whether the model has this permission. An optional one is missing if its feature is off.
    pub fn has(&self, builtin: Builtin) -> bool {
        self.permissions.all.contains(builtin.id())
    }

    /// The permissions that can be held in a space of this level.
    pub fn permissions_at(&self, level: Level) -> PermissionSet {
        self.permissions.at_level[level as usize]
    }

    /// The names of a set's permissions: the built-in ones, then the app's in file order.
    pub fn names(&self, set: PermissionSet) -> impl Iterator<Item = &str> {
        set.iter().map(|id| self.permission(id).name.as_str())
    }

    /// Every permission that the named ones imply. Names that the model lacks are ignored.
    pub fn expand(&self, names: &[impl AsRef<str>]) -> PermissionSet {
        let known = names.iter().filter_map(|name| self.permission_named(name.as_ref()));
        known.fold(PermissionSet::default(), |set, id| set | self.permission(id).implies)
    }

    /// Like [`expand`](Self::expand), but only what the names grant in a space of this level.
    pub fn expand_at(&self, level: Level, names: &[impl AsRef<str>]) -> PermissionSet {
        let known = names.iter().filter_map(|name| self.permission_named(name.as_ref()));
        known.fold(PermissionSet::default(), |set, id| {
            set | self.permission(id).grants_at[level as usize]
        })
    }

    pub fn plan_named(&self, name: &str) -> Option<&Plan> {
        self.plans.iter().find(|plan| plan.name == name)
    }

    /// A risk tier's index in [`Self::risk_tiers`].
    pub fn risk_tier_named(&self, name: &str) -> Option<usize> {
        self.risk_tiers.iter().position(|tier| tier == name)
    }

    /// The name under which the audit log shows an action.
    pub fn action_name(&self, action: Action) -> &str {
        self.audit_names.get(&action).map_or(action.name(), String::as_str)
    }
}
