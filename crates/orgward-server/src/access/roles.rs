//! The roles that a tenant has: the model's, and its own.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_core::model::{Level, Model, Role};
use orgward_platform::db::{FromRow, Reader, Row, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use serde::Serialize;

/// A custom role as it is stored, in the model's names.
#[derive(Clone, PartialEq, Serialize)]
pub struct RoleDefinition {
    pub name: String,
    pub level: Level,
    pub description: Option<String>,
    pub rank_of: String,
    pub permissions: Vec<String>,
    pub own: Vec<String>,
    pub in_projects: Option<String>,
}

/// From columns that are all NULL where a join finds no custom role.
pub(super) struct MaybeDefinition(pub Option<RoleDefinition>);

impl FromRow for MaybeDefinition {
    fn from_row(row: &mut Row) -> Result<MaybeDefinition> {
        let Some(name) = row.get("name")? else { return Ok(MaybeDefinition(None)) };
        Ok(MaybeDefinition(Some(RoleDefinition {
            name,
            level: row.get("level")?,
            description: row.get("description")?,
            rank_of: row.get("rank_of")?,
            permissions: row.json("permissions")?,
            own: row.json("own")?,
            in_projects: row.get("in_projects")?,
        })))
    }
}

impl FromRow for RoleDefinition {
    fn from_row(row: &mut Row) -> Result<RoleDefinition> {
        row.nested::<MaybeDefinition>()?
            .0
            .ok_or_else(|| Error::internal("a custom role is incomplete"))
    }
}

impl RoleDefinition {
    /// Of `custom_roles c`.
    pub const COLUMNS: &str =
        "c.name, c.level, c.description, c.rank_of, c.permissions, c.own, c.in_projects";

    /// `None` if this node's model has no rank for it.
    pub fn compile(&self, model: &Model) -> Option<Role> {
        let top = model.level(self.level)?.top_role();
        let peer = model.role_named(self.level, &self.rank_of).filter(|peer| peer.id != top)?;
        let held = |names| model.expand_at(self.level, names);
        let permissions = held(&self.permissions);
        let in_projects =
            self.in_projects.as_ref().and_then(|name| model.role_named(Level::Project, name));
        Some(Role {
            id: peer.id,
            is_custom: true,
            name: self.name.clone(),
            description: self.description.clone(),
            level: self.level,
            rank: peer.rank,
            permissions,
            own: held(&self.own) - permissions,
            in_projects: in_projects.map(|role| role.id),
        })
    }
}

impl MaybeDefinition {
    /// The role that is held under this name. One that this node's model lacks grants nothing.
    pub fn or_of_model(&self, model: &Model, level: Level, name: &str) -> Option<Arc<Role>> {
        match self.0.as_ref().filter(|custom| custom.level == level) {
            Some(custom) => custom.compile(model).map(Arc::new),
            None => Some(model.shared_role(model.role_named(level, name)?.id)),
        }
    }
}

/// From the lowest rank to the highest within a level, each custom role after the one whose rank it has.
pub struct Roles(Vec<Arc<Role>>);

impl Roles {
    pub(crate) async fn of(conn: &Reader, model: &Model, tenant: SpaceId) -> Result<Roles> {
        let select = format!(
            "SELECT {} FROM custom_roles c WHERE tenant_id = $1 ORDER BY id",
            RoleDefinition::COLUMNS
        );
        let custom: Vec<RoleDefinition> = conn.all(&select, params![tenant]).await?;
        let built_in =
            model.levels().iter().flat_map(|level| level.roles()).map(|id| model.shared_role(*id));
        let mut all: Vec<_> = built_in
            .chain(custom.iter().filter_map(|role| role.compile(model).map(Arc::new)))
            .collect();
        all.sort_by_key(|role| (role.level, role.rank));
        Ok(Roles(all))
    }

    /// One role, which costs no query unless it is a custom one.
    pub(crate) async fn find(
        conn: &Reader,
        model: &Model,
        tenant: SpaceId,
        level: Level,
        name: &str,
    ) -> Result<Arc<Role>> {
        match model.role_named(level, name) {
            Some(role) => Ok(model.shared_role(role.id)),
            None => Roles::of(conn, model, tenant).await?.require(level, name).cloned(),
        }
    }

    pub fn at(&self, level: Level) -> impl DoubleEndedIterator<Item = &Arc<Role>> {
        self.0.iter().filter(move |role| role.level == level)
    }

    pub fn named(&self, level: Level, name: &str) -> Option<&Arc<Role>> {
        self.at(level).find(|role| role.name == name)
    }

    /// The role that a request names, or a 422 that suggests the nearest.
    pub fn require(&self, level: Level, name: &str) -> Result<&Arc<Role>> {
        let choices = self.at(level).map(|role| role.name.as_str());
        self.named(level, name)
            .ok_or_else(|| Error::unknown("role", message!("kind-role", level), name, choices))
    }
}
