//! Memberships and roles that end at a set time. The cache holds the instants, so they stop
//! counting on every node at once, whenever the sweep comes to remove their rows.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_core::model::{Level, Role};
use orgward_core::time::Timestamp;

use super::UserFacts;
use crate::access::ResolvedSpace;

/// One of a user's roles ends.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::access) struct Ending {
    pub at: Timestamp,
    pub space: SpaceId,
    /// The role that the user returns to. With `None`, they are no longer a member.
    pub returns_to: Option<Arc<Role>>,
}

impl UserFacts {
    /// Earliest first.
    fn endings(&self) -> &[Ending] {
        self.indirect.as_ref().map_or(&[], |indirect| &indirect.endings)
    }

    pub(in crate::access) fn has_timed_roles(&self) -> bool {
        !self.endings().is_empty()
    }

    /// The user as they are at `time`, or `None` if none of their roles ends by then.
    pub(in crate::access) fn changed_by(&self, time: Timestamp) -> Option<UserFacts> {
        let due = self.endings().partition_point(|ending| ending.at <= time);
        let mut user = (due > 0).then(|| self.clone())?;
        let indirect = user.indirect.as_mut()?;
        for Ending { space, returns_to, .. } in indirect.endings.drain(..due) {
            let Ok(at) = user.roles.binary_search_by_key(&space, |(space, _)| *space) else {
                continue;
            };
            match returns_to {
                Some(role) => user.roles[at].1 = role,
                None => indirect.expired.push((space, user.roles.remove(at).1.level)),
            }
        }
        Some(user)
    }

    pub(in crate::access) fn as_of(self: Arc<Self>, time: Timestamp) -> Arc<UserFacts> {
        self.changed_by(time).map_or(self, Arc::new)
    }

    /// The role that the user will return to in a space, if theirs is a timed one.
    pub fn returns_to(&self, space: SpaceId) -> Option<&Arc<Role>> {
        self.endings().iter().find(|ending| ending.space == space)?.returns_to.as_ref()
    }

    /// The memberships that have expired, but whose rows are still there.
    pub(in crate::access) fn expired(&self) -> &[(SpaceId, Level)] {
        self.indirect.as_ref().map_or(&[], |indirect| &indirect.expired)
    }

    /// The instants after `now` at which the user's roles in a space change, earliest first.
    pub fn changes_after(&self, space: &ResolvedSpace, now: Timestamp) -> Vec<Timestamp> {
        let is_here = |ending: &&Ending| [space.id, space.tenant()].contains(&ending.space);
        let own = self.endings().iter().filter(is_here).map(|ending| ending.at);
        let of_groups = [space, space.tenant_facts()].map(|at| self.roles_through_groups(at, now));
        let of_groups = of_groups.iter().flatten().filter_map(|held| held.expires_at);
        let mut instants = Vec::from_iter(own.chain(of_groups).filter(|at| *at > now));
        instants.sort_unstable();
        instants.dedup();
        instants
    }
}
