//! A limit on the roles that a provider or a SCIM token gives, below its maker's own rights.

use orgward_core::model::{Level, Model, Role};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;

use crate::features::groups::{Group, GroupEditor};

/// The highest role in the tenant. In projects, it stands for what that role gives there.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'m> {
    model: &'m Model,
    /// `None` if the model has lost the role.
    role: Option<&'m Role>,
}

impl<'m> Reach<'m> {
    pub fn named(model: &'m Model, level: Level, name: &str) -> Reach<'m> {
        Reach { model, role: model.role_named(level, name) }
    }

    pub fn rank(self) -> i64 {
        self.role.map_or(i64::MIN, |role| role.rank)
    }

    /// Fails if the group, or one above it, has a role beyond this.
    pub async fn check_group<N>(self, editor: &GroupEditor<'_, N>, group: &Group) -> Result<()> {
        editor.roles_through(group).await?.iter().try_for_each(|(_, role)| self.check(role))
    }

    pub fn check(self, role: &Role) -> Result<()> {
        let highest = self.role.and_then(|reach| match reach.level == role.level {
            true => Some(reach),
            false => reach.in_projects.map(|id| self.model.role(id)),
        });
        let beyond = || Error::new(Code::RoleOutOfReach, message!("above-reach", name = role.name));
        highest.is_some_and(|highest| role.rank <= highest.rank).then_some(()).ok_or_else(beyond)
    }
}
