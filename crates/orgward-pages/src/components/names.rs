//! The names of the users in a list, read in one query.

use maud::{Markup, html};
use orgward_core::ids::UserId;
use orgward_server::access::requirement::{AuditRead, CanView};
use orgward_server::access::{AuthContext, Granted};
use orgward_server::error::Result;
use orgward_server::features::audit::{AuditEntry, LogAccess, mentions};
use orgward_server::features::users::{self, User};
use orgward_server::fields::Status;

use super::{Tone, badge};

pub struct Names {
    users: Vec<User>,
    unknown: &'static str,
}

impl Names {
    /// Former members stay unnamed, so that a tenant learns nothing new about users who have left.
    pub async fn of(
        auth: &AuthContext,
        by: &Granted<CanView>,
        users: Vec<Option<UserId>>,
    ) -> Result<Names> {
        let mut ids: Vec<_> = users.into_iter().flatten().collect();
        ids.sort_unstable();
        ids.dedup();
        Ok(Names { users: users::known_in(auth, by, &ids).await?, unknown: "A former member" })
    }

    pub async fn in_entries(
        auth: &AuthContext,
        log: &LogAccess<AuditRead>,
        entries: &[AuditEntry],
    ) -> Result<Names> {
        let is_of_tenant = log.tenant().is_some();
        let unknown = if is_of_tenant { "A former member" } else { "A deleted user" };
        Ok(Names { users: mentions::users(auth, log, entries).await?, unknown })
    }

    /// Names only the caller. This is for a caller who may not list the members.
    pub fn only(user: &User) -> Names {
        Names { users: vec![user.clone()], unknown: "Someone else" }
    }

    pub fn user(&self, id: UserId) -> Option<&User> {
        self.users.iter().find(|user| user.id == id)
    }

    pub fn mark_if_suspended(&self, id: UserId) -> Markup {
        let is_suspended = self.user(id).is_some_and(|user| user.status == Status::Suspended);
        html! { @if is_suspended { " " (badge(Tone::Warning, "Suspended")) } }
    }

    /// The name to show for a user. `None` means that the app's backend acted.
    pub fn get(&self, id: Option<UserId>) -> &str {
        id.map_or("The app", |id| self.user(id).map_or(self.unknown, User::name))
    }
}
