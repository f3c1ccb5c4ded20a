//! Custom roles: a tenant's own sets of permissions, each at the rank of one of the model's roles.

pub(super) mod api;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::membership::{Authority, Change};
use orgward_core::model::{Builtin, Level, MAX_PERMISSIONS, Model, Role};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Handle, Name, check_count, null_or_value, spellings};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use self::store::Stored;
use crate::access::requirement::{CanView, OfTenant, PrivilegedOnly, RolesManage};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, RoleDefinition, Roles, SpaceRef, Tx, Version,
    Versioned, permission_at, permission_named,
};
use crate::features::{delegations, members, sso};

const MAX_PER_TENANT: usize = 50;

type Manager = Granted<OfTenant<RolesManage>>;

#[derive(Serialize, ToSchema)]
#[schema(as = Role)]
pub struct ShownRole {
    #[schema(example = "role")]
    object: &'static str,
    /// The UUID of a custom role, or the name of a role from the model.
    id: String,
    pub name: String,
    level: Level,
    custom: bool,
    description: Option<String>,
    rank: i64,
    /// The role from the model whose rank this role shares.
    rank_of: String,
    /// The role's permissions, including those that its bundles contain.
    permissions: Vec<String>,
    /// Permissions that apply only to resources that the member owns.
    own: Vec<String>,
    in_projects: Option<String>,
    #[serde(skip)]
    version: Version,
}

impl Versioned for ShownRole {
    fn version(&self) -> Version {
        self.version
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewRole {
    /// The name can't be changed later.
    name: Handle,
    /// The level at which the role can be held. Defaults to the tenant's own level.
    level: Option<Level>,
    description: Option<Name>,
    /// The role from the model whose rank the new role shares. Defaults to the lowest role.
    rank_of: Option<String>,
    permissions: Vec<String>,
    #[serde(default)]
    own: Vec<String>,
    /// For an organization role: the project role from the model that holders get in every project.
    in_projects: Option<String>,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RolePatch {
    #[serde(deserialize_with = "null_or_value")]
    description: Option<Option<Name>>,
    rank_of: Option<String>,
    permissions: Option<Vec<String>>,
    own: Option<Vec<String>>,
    #[serde(deserialize_with = "null_or_value")]
    in_projects: Option<Option<String>>,
}

impl Versioned for RoleDefinition {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

fn shown(model: &Model, role: &Role, stored: Option<&Stored>) -> ShownRole {
    let names = |set| model.names(set).map(str::to_owned).collect();
    ShownRole {
        object: "role",
        id: stored.map_or_else(|| role.name.clone(), |stored| stored.id.to_string()),
        name: role.name.clone(),
        level: role.level,
        custom: role.is_custom,
        description: role.description.clone(),
        rank: role.rank,
        rank_of: model.role(role.id).name.clone(),
        permissions: names(role.permissions),
        own: names(role.own),
        in_projects: role.in_projects.map(|id| model.role(id).name.clone()),
        version: stored.map_or(Version::of(&role.name), |stored| stored.definition.version()),
    }
}

/// The model's roles and the tenant's custom roles, by level and then from lowest to highest rank.
pub async fn list(auth: &AuthContext, by: Granted<OfTenant<CanView>>) -> Result<Vec<ShownRole>> {
    let (model, tenant) = (auth.facts().model(), by.space());
    let (roles, stored) = (
        Roles::load(auth.readers(), model, tenant.id).await?,
        store::all(auth.readers(), tenant.id).await?,
    );
    let stored_as = |role: &Role| {
        stored.iter().find(|stored| role.is_custom && stored.definition.name == role.name)
    };
    let levels = Level::ALL.into_iter().filter(|level| *level >= tenant.level);
    Ok(levels
        .flat_map(|level| roles.at_level(level))
        .map(|role| shown(model, role, stored_as(role)))
        .collect())
}

pub async fn get(
    auth: &AuthContext,
    by: Granted<OfTenant<CanView>>,
    name: &str,
) -> Result<ShownRole> {
    let found = list(auth, by).await?.into_iter().find(|role| role.name == name || role.id == name);
    found.ok_or_else(|| Error::not_found("role"))
}

/// A custom role's definition as it was written, with bundles not expanded.
pub async fn definition(auth: &AuthContext, by: Manager, name: &str) -> Result<RoleDefinition> {
    Ok(find(auth.readers(), by.space().id, name).await?.definition)
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewRole>,
) -> Result<ShownRole> {
    let operation = async move |tx: &Tx, by: Manager| {
        let new = new?;
        let (model, tenant) = (tx.model(), by.space());
        let level = new.level.unwrap_or(tenant.level);
        let rules =
            model.level(level).filter(|rules| level >= tenant.level && rules.direct_members);
        let rules =
            rules.ok_or_else(|| Error::invalid("level", message!("level-has-no-members")))?;
        let definition = RoleDefinition {
            name: new.name.to_string(),
            level,
            description: new.description.map(|text| text.to_string()),
            rank_of: new.rank_of.unwrap_or_else(|| model.role(rules.lowest_role()).name.clone()),
            permissions: new.permissions,
            own: new.own,
            in_projects: new.in_projects,
        };
        let role = checked(model, &definition, None)?;
        allow(tx, &by, level, Change::Define { role: &role })?;
        let others = store::all(tx, tenant.id).await?;
        let built_in =
            Level::ALL.into_iter().flat_map(|level| model.roles(level)).map(|role| &role.name);
        // The pages display `billing_admin` and `Billing admin` identically, so those names clash.
        let as_shown = |name: &str| spellings(name)[0].replace(['_', '-'], " ");
        if built_in
            .chain(others.iter().map(|other| &other.definition.name))
            .any(|name| as_shown(name) == as_shown(&role.name))
        {
            return Err(Error::new(Code::AlreadyExists, message!("role-name-taken")).about("name"));
        }
        if others.len() >= MAX_PER_TENANT {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-roles", most = MAX_PER_TENANT),
            ));
        }
        // A pending invitation may still refer to a role of this name that the model no longer has.
        if !store::spaces_using(tx, tenant.id, level, &role.name).await?.is_empty() {
            return Err(
                Error::new(Code::AlreadyExists, message!("role-name-in-invitations")).about("name")
            );
        }
        let stored = Stored { id: tx.new_id(), definition };
        store::save(tx, tenant.id, &stored).await?;
        let event = event(Action::RoleCreated, tenant.id, &stored)
            .before_after(Value::Null, json!(stored.definition));
        Ok(Changed::new(shown(model, &role, Some(&stored)), event))
    };
    auth.change(space, Action::RoleCreated, AuditTarget::Space, operation).await
}

/// Changes a custom role. The change applies immediately to everyone who holds the role.
pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    patch: Result<RolePatch>,
) -> Result<ShownRole> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let patch = patch?;
        let (model, tenant) = (tx.model(), by.space());
        let old = find(tx, tenant.id, &name).await?;
        tx.check_version(&old.definition)?;
        let was = old.definition.clone();
        let definition = RoleDefinition {
            description: patch
                .description
                .map_or(was.description, |text| text.map(|text| text.to_string())),
            rank_of: patch.rank_of.unwrap_or(was.rank_of),
            permissions: patch.permissions.unwrap_or(was.permissions),
            own: patch.own.unwrap_or(was.own),
            in_projects: patch.in_projects.unwrap_or(was.in_projects),
            ..was
        };
        let role = checked(model, &definition, Some(&old.definition))?;
        if let Some(role) = &old.definition.compile(model) {
            allow(tx, &by, role.level, Change::Undefine { role })?;
        }
        allow(tx, &by, role.level, Change::Define { role: &role })?;
        if old.definition.compile(model).is_none_or(|old| role.exceeds(&old, model)) {
            allow_for_good(tx, &by, role.level, Change::Define { role: &role })?;
        }
        Ok(Changed::with_events(
            shown(model, &role, Some(&Stored { id: old.id, definition: definition.clone() })),
            redefine(tx, tenant.id, &old, definition).await?,
        )
        .and(delegations::end_for_non_members(tx, tenant.id, None).await?))
    };
    auth.change(space, Action::RoleUpdated, AuditTarget::Space, operation).await
}

async fn redefine(
    tx: &Tx,
    tenant: SpaceId,
    old: &Stored,
    definition: RoleDefinition,
) -> Result<Option<Event>> {
    if definition == old.definition {
        return Ok(None);
    }
    let new = Stored { id: old.id, definition };
    store::save(tx, tenant, &new).await?;
    Ok(Some(
        event(Action::RoleUpdated, tenant, old)
            .changed_fields(&json!(old.definition), &json!(new.definition)),
    ))
}

/// What deleting a custom role would move to its replacement.
pub struct RoleUsage {
    pub members: i64,
    pub groups: i64,
    pub invitations: i64,
    /// Whether those who join by single sign-on get the role.
    pub is_sso_default: bool,
}

pub async fn usage(auth: &AuthContext, by: Manager, role: &RoleDefinition) -> Result<RoleUsage> {
    store::usage(auth.readers(), by.space().id, role.level, &role.name, auth.now()).await
}

/// Deletes a custom role. Everything that uses the role is moved to `replacement`.
pub async fn delete(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    replacement: Result<Option<String>>,
) -> Result<()> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by| delete_in_tx(tx, by, &name, replacement?).await;
    auth.change(space, Action::RoleDeleted, AuditTarget::Space, operation).await
}

pub(crate) async fn delete_in_tx(
    tx: &Tx,
    by: Manager,
    name: &str,
    replacement: Option<String>,
) -> Result<Changed<()>> {
    let (model, tenant) = (tx.model(), by.space());
    let old = find(tx, tenant.id, name).await?;
    tx.check_version(&old.definition)?;
    let RoleDefinition { name, level, .. } = &old.definition;
    if let Some(role) = &old.definition.compile(model) {
        allow(tx, &by, *level, Change::Undefine { role })?;
    }
    let (spaces, mut events) =
        (store::spaces_using(tx, tenant.id, *level, name).await?, Vec::new());
    if let Some(replacement) = replacement {
        let roles = Roles::load(tx, model, tenant.id).await?;
        let top = members::rules(model, *level)?.top_role();
        let role =
            roles.named(*level, &replacement).filter(|role| role.name != *name && role.id != top);
        let role = role.ok_or_else(|| {
            Error::invalid("replacement", message!("replacement-unsuitable", level))
        })?;
        allow(tx, &by, *level, Change::Share { role })?;
        if old.definition.compile(model).is_none_or(|old| role.exceeds(&old, model)) {
            allow_for_good(tx, &by, *level, Change::Share { role })?;
        }
        for id in spaces {
            let space = tx.facts().space(id).await?.ok_or_else(|| Error::not_found("space"))?;
            sso::rename_role(tx, id, name, role).await?;
            members::rename_role(tx, &space, name, role).await?.move_events_into(&mut events);
        }
    } else if !spaces.is_empty() {
        return Err(
            Error::new(Code::RoleInUse, message!("replacement-required")).about("replacement")
        );
    }
    store::delete(tx, tenant.id, &old).await?;
    events.push(
        event(Action::RoleDeleted, tenant.id, &old)
            .before_after(json!(old.definition), Value::Null),
    );
    Ok(Changed::with_events((), events))
}

/// Updates a tenant's custom roles when a model role that they refer to is renamed.
pub(crate) async fn follow_rename(
    tx: &Tx,
    by: Granted<PrivilegedOnly>,
    from: &str,
    to: &Role,
) -> Result<Changed<()>> {
    let mut events = Vec::new();
    for old in store::all(tx, by.space().id).await? {
        let mut new = old.definition.clone();
        if new.level == to.level && new.rank_of == from {
            new.rank_of.clone_from(&to.name);
        }
        if to.level == Level::Project && new.in_projects.as_deref() == Some(from) {
            new.in_projects = Some(to.name.clone());
        }
        events.extend(redefine(tx, by.space().id, &old, new).await?);
    }
    Ok(Changed::with_events((), events))
}

/// Checks a change to a role. A project role can be used in any project, so only the permissions
/// that the caller holds in every project count.
fn allow(tx: &Tx, by: &Manager, level: Level, change: Change<'_>) -> Result<()> {
    allow_as(tx, by, by.authority(), level, change)
}

/// What a role's holders gain has no end, so the caller's timed roles aren't enough to give it.
fn allow_for_good(tx: &Tx, by: &Manager, level: Level, change: Change<'_>) -> Result<()> {
    let lasting = by.authority_at(tx.model(), Timestamp::FOREVER);
    if !lasting.holds(Builtin::RolesManage) {
        return Err(members::needs_lasting_role());
    }
    allow_as(tx, by, &lasting, level, change).map_err(members::for_lack_of_time)
}

fn allow_as(
    tx: &Tx,
    by: &Manager,
    in_tenant: &Authority,
    level: Level,
    change: Change<'_>,
) -> Result<()> {
    let authority = match level == by.space().level {
        true => in_tenant.clone(),
        false => tx.facts().authority_in_every_project(in_tenant),
    };
    members::allow_at(tx.model(), by.space(), level, &authority, change)
}

fn checked(
    model: &Model,
    definition: &RoleDefinition,
    old: Option<&RoleDefinition>,
) -> Result<Role> {
    let RoleDefinition { level, rank_of, permissions, own, in_projects, .. } = definition;
    for (field, names) in [("permissions", permissions), ("own", own)] {
        check_count(field, names, MAX_PERMISSIONS)?;
        for name in names {
            // The model may since have limited a permission in the old definition to another level.
            // That permission then grants nothing, and must not block an edit.
            match old.is_some_and(|old| old.permissions.contains(name) || old.own.contains(name)) {
                true => permission_named(model, field, name)?,
                false => permission_at(model, *level, field, name)?,
            };
        }
    }
    let of_model = |field, level: Level, name: &str| {
        let choices = model.roles(level).map(|role| role.name.as_str());
        model
            .role_named(level, name)
            .ok_or_else(|| Error::unknown(field, message!("kind-role", level), name, choices))
    };
    of_model("rank_of", *level, rank_of)?;
    match in_projects {
        Some(_) if *level == Level::Project => {
            return Err(Error::invalid("in_projects", message!("only-for-org-roles")));
        }
        Some(name) => _ = of_model("in_projects", Level::Project, name)?,
        None => {}
    }
    definition
        .compile(model)
        .ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("rank-too-high")).about("rank_of"))
}

async fn find(conn: &Reader, tenant: SpaceId, name: &str) -> Result<Stored> {
    let mut all = store::all(conn, tenant).await?.into_iter();
    let found = all.find(|stored| stored.definition.name == name || stored.id.to_string() == name);
    found.ok_or_else(|| Error::new(Code::NotFound, message!("no-such-custom-role")))
}

fn event(action: Action, tenant: SpaceId, role: &Stored) -> Event {
    Event::new(action, "role", role.id)
        .in_space(tenant, tenant)
        .with("name", json!(role.definition.name))
}

/// The model's roles and the tenant's custom roles, which every member may see.
pub async fn of_tenant(auth: &AuthContext, by: &Granted<CanView>) -> Result<Roles> {
    Roles::load(auth.readers(), &auth.app().model, by.space().tenant()).await
}
