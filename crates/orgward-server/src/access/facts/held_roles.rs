//! Turns the names of the roles that a user holds into roles. A custom role is loaded once,
//! however many projects the user holds it in.

use std::collections::HashMap;
use std::sync::Arc;

use orgward_core::model::{Level, Model, Role};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Reader, Row, Select, ToSql, from_row, params};
use orgward_platform::error::Result;
use uuid::Uuid;

use crate::access::RoleDefinition;

const IDS_PER_QUERY: usize = 500;

/// A role as a membership or a group names it.
pub struct RoleName {
    name: Option<String>,
    /// The id of the custom role of that name, and when it was last changed.
    custom: Option<(Uuid, Timestamp)>,
}

from_row!(RoleName, |row| {
    name: row.get("role")?,
    custom: row.get::<Option<_>>("custom_id")?.zip(row.get("custom_updated_at")?),
});

impl RoleName {
    /// The columns of a membership's former role, whose custom role must have the alias `f`.
    pub const OF_FORMER: &str = "f.id AS former_id, f.updated_at AS former_updated_at";

    pub fn former(row: &mut Row) -> Result<RoleName> {
        let custom = row.get::<Option<_>>("former_id")?.zip(row.get("former_updated_at")?);
        Ok(RoleName { name: row.get("former_role")?, custom })
    }

    /// The columns to select from a left join with `custom_roles`, which must have the alias `c`.
    pub const COLUMNS: &str = "c.id AS custom_id, c.updated_at AS custom_updated_at";
}

/// `None` stands for a custom role that this node's model can't compile.
pub struct CustomRoles(HashMap<(Uuid, Timestamp), Option<Arc<Role>>>);

impl CustomRoles {
    /// Returns `None` if one of the roles has changed since its name was read.
    pub async fn load(
        conn: &Reader,
        model: &Model,
        mut wanted: Vec<(Uuid, Timestamp)>,
    ) -> Result<Option<CustomRoles>> {
        wanted.sort_unstable();
        wanted.dedup();
        let mut roles = HashMap::new();
        for some in wanted.chunks(IDS_PER_QUERY) {
            let columns = RoleDefinition::COLUMNS;
            let select = format!("SELECT c.id, c.updated_at, {columns} FROM custom_roles c");
            let among = format!("c.id IN ({})", Select::placeholders(some.len()));
            let select = Select::new(&select, params![])
                .filter(&among, some.iter().map(|(id, _)| id.to_sql()).collect());
            let found = select.fetch_with(conn, "c.id", u32::MAX, |row| {
                let version = (row.get("id")?, row.get("updated_at")?);
                Ok((version, row.nested::<RoleDefinition>()?.compile(model).map(Arc::new)))
            });
            roles.extend(found.await?);
        }
        Ok(wanted.iter().all(|version| roles.contains_key(version)).then_some(CustomRoles(roles)))
    }

    pub fn named_in<'a>(names: impl Iterator<Item = &'a RoleName>) -> Vec<(Uuid, Timestamp)> {
        names.filter_map(|name| name.custom).collect()
    }

    /// A role that this node's model lacks grants nothing.
    pub fn or_model_role(&self, model: &Model, level: Level, held: &RoleName) -> Option<Arc<Role>> {
        match held.custom {
            Some(version) => self.0.get(&version)?.clone(),
            None => Some(model.shared_role(model.role_named(level, held.name.as_ref()?)?.id)),
        }
    }
}
