//! The roles of a tenant: the model's roles and the tenant's custom roles.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_core::model::{Level, Model, Role};
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use serde::Serialize;

/// A custom role as it is stored. It refers to the model's roles and permissions by name.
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

from_row!(RoleDefinition, |row| {
    name, level, description, rank_of, in_projects,
    permissions: row.json("permissions")?,
    own: row.json("own")?,
});

impl RoleDefinition {
    /// The columns to select from `custom_roles`, which must have the alias `c`.
    pub const COLUMNS: &str =
        "c.name, c.level, c.description, c.rank_of, c.permissions, c.own, c.in_projects";

    /// Returns `None` if `rank_of` is missing from this node's model, or is the top role there.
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

/// A tenant's roles, from the lowest rank to the highest within each level. A custom role follows
/// the model's role whose rank it shares.
pub struct Roles(Vec<Arc<Role>>);

impl Roles {
    pub(crate) async fn load(conn: &Reader, model: &Model, tenant: SpaceId) -> Result<Roles> {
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

    /// Looks up one role. Only a custom role costs a query.
    pub(crate) async fn find(
        conn: &Reader,
        model: &Model,
        tenant: SpaceId,
        level: Level,
        name: &str,
    ) -> Result<Arc<Role>> {
        if let Some(role) = model.role_named(level, name) {
            return Ok(model.shared_role(role.id));
        }
        let select = format!(
            "SELECT {} FROM custom_roles c WHERE tenant_id = $1 AND name = $2 AND level = $3",
            RoleDefinition::COLUMNS
        );
        let custom: Option<RoleDefinition> = match name.contains('\0') {
            true => None,
            false => conn.first(&select, params![tenant, name, level]).await?,
        };
        match custom.and_then(|role| role.compile(model)) {
            Some(role) => Ok(Arc::new(role)),
            None => Roles::load(conn, model, tenant).await?.require(level, name).cloned(),
        }
    }

    pub fn at_level(&self, level: Level) -> impl DoubleEndedIterator<Item = &Arc<Role>> {
        self.0.iter().filter(move |role| role.level == level)
    }

    pub fn named(&self, level: Level, name: &str) -> Option<&Arc<Role>> {
        self.at_level(level).find(|role| role.name == name)
    }

    /// Looks up the role that a request names. An unknown name gets a 422 that suggests the closest
    /// match.
    pub fn require(&self, level: Level, name: &str) -> Result<&Arc<Role>> {
        let choices = self.at_level(level).map(|role| role.name.as_str());
        self.named(level, name)
            .ok_or_else(|| Error::unknown("role", message!("kind-role", level), name, choices))
    }
}
