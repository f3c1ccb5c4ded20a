//! The roles that groups hold in projects and in their organization.

use std::collections::HashMap;
use std::sync::Arc;

use orgward_core::decide::{GroupName, GroupRole};
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::{Level, Model};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Reader, Select, from_row, params};
use orgward_platform::error::Result;

use super::Facts;
use super::held_roles::{CustomRoles, RoleName};

struct Row {
    space_id: SpaceId,
    level: Level,
    group: GroupName,
    role: RoleName,
    expires_at: Option<Timestamp>,
}

from_row!(Row, |row| {
    space_id,
    level: if row.get("is_in_org")? { Level::Org } else { Level::Project },
    group: GroupName {
        id: row.get("group_id")?,
        name: row.get("group_name")?,
        is_from_scim: row.get("is_from_scim")?,
    },
    role: row.nested()?,
    expires_at,
});

/// Sorted by space id, and then by group id.
async fn load(
    conn: &Reader,
    model: &Model,
    narrow: impl Fn(Select) -> Select,
) -> Result<Vec<(SpaceId, GroupRole)>> {
    let select = format!(
        "SELECT r.space_id, g.id AS group_id, g.name AS group_name,
            g.source = 'scim' AS is_from_scim, r.space_id = g.tenant_id AS is_in_org,
                r.role, r.expires_at, {}
        FROM group_roles r JOIN member_groups g ON g.id = r.group_id
        LEFT JOIN custom_roles c ON c.tenant_id = g.tenant_id AND c.name = r.role
            AND c.level = CASE WHEN r.space_id = g.tenant_id THEN 'org' ELSE 'project' END",
        RoleName::COLUMNS
    );
    let (rows, custom) = loop {
        let select = narrow(Select::new(&select, params![]));
        let rows: Vec<Row> = select.fetch(conn, "r.space_id, r.group_id", u32::MAX).await?;
        let wanted = CustomRoles::named_in(rows.iter().map(|row| &row.role));
        if let Some(custom) = CustomRoles::load(conn, model, wanted).await? {
            break (rows, custom);
        }
    };
    let mut groups = HashMap::new();
    let held = rows.into_iter().filter_map(|Row { space_id, level, group, role, expires_at }| {
        let role = custom.or_model_role(model, level, &role)?;
        // A change of the model could make a group's role the top one, which no group may hold.
        if level == Level::Org && role.id == model.level(level)?.top_role() {
            return None;
        }
        let group = groups.entry(group.id).or_insert_with(|| Arc::new(group)).clone();
        Some((space_id, GroupRole { group, role, expires_at }))
    });
    Ok(held.collect())
}

/// Sorted by group id.
pub(super) async fn in_space(
    conn: &Reader,
    model: &Model,
    space: SpaceId,
) -> Result<Box<[GroupRole]>> {
    let held = load(conn, model, |all| all.filter("r.space_id = ?", params![space])).await?;
    Ok(held.into_iter().map(|(_, held)| held).collect())
}

impl Facts<'_> {
    /// Confirms or corrects `held`, the roles that a user seems to hold in a space through groups.
    ///
    /// The cache entries are read at different times. If the user left a group in between, and
    /// the group then got a role, they would seem to hold a role that they never had.
    pub(in crate::access) async fn current_group_roles(
        self,
        user: UserId,
        space: SpaceId,
        mut held: Vec<GroupRole>,
        now: Timestamp,
    ) -> Result<Vec<GroupRole>> {
        while matches!(self, Facts::Cached(_)) && !held.is_empty() {
            let both = self.user(user).await?.zip(self.resolve_space(space).await?);
            let again = both.map(|(user, space)| user.grants(self.model(), &space, now).by_groups);
            if again.as_ref() == Some(&held) {
                break;
            }
            held = again.unwrap_or_default();
        }
        Ok(held)
    }
}

/// The roles of one user's groups in all of an organization's projects, for a write that would
/// otherwise load each project.
#[derive(Default)]
pub struct RolesThroughGroups(Vec<(SpaceId, GroupRole)>);

impl RolesThroughGroups {
    pub(crate) async fn load(
        conn: &Reader,
        model: &Model,
        org: SpaceId,
        user: UserId,
    ) -> Result<RolesThroughGroups> {
        let theirs = "r.group_id IN (SELECT a.ancestor_id FROM group_members m
            JOIN group_ancestors a ON a.group_id = m.group_id WHERE m.user_id = ? AND m.tenant_id = ?)";
        load(conn, model, |all| {
            all.filter(theirs, params![user, org]).filter("r.space_id <> ?", params![org])
        })
        .await
        .map(Self)
    }

    pub fn all(&self) -> &[(SpaceId, GroupRole)] {
        &self.0
    }

    pub fn in_project(&self, project: SpaceId, at: Timestamp) -> Vec<GroupRole> {
        let from = self.0.partition_point(|(space, _)| *space < project);
        let there = self.0[from..].iter().take_while(|(space, _)| *space == project);
        there.map(|(_, held)| held).filter(|held| held.counts_at(at)).cloned().collect()
    }
}
