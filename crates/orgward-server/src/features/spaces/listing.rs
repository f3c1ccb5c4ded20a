//! Which spaces a caller sees in a list.

use orgward_core::ids::SpaceId;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::session::SessionRestriction;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};

use super::Space;
use super::store::{self, Among};
use crate::access::facts::UserFacts;
use crate::access::need::Sight;
use crate::access::{Call, Myself, Principal, Privileged, SpaceRef};

/// The spaces of a level, or the projects of `org`, that the caller may know of.
pub async fn list(
    call: &Call,
    level: Level,
    org: Option<&SpaceRef>,
    paging: &Paging,
) -> Result<List<Space>> {
    let org = match org {
        Some(org) => Some(call.may::<Sight>(org).await?.space().id),
        None => None,
    };
    let among = match call.principal() {
        Principal::User(user) if !user.is_admin => {
            let lists_all = |role: &Role| role.permissions.contains(Builtin::ProjectsList.id());
            with_roles(call, user, lists_all)
        }
        Principal::User(_) | Principal::Backend => Among::All,
        Principal::Key(key) => {
            let own = call.own_space(key).await?;
            if (own.space().level, level) == (Level::Org, Level::Project) {
                own.require(Builtin::ProjectsList)?;
            }
            Among::OneAndItsProjects(own.space().id)
        }
    };
    let mut listed =
        store::list(call.readers(), among, Some(level), org, call.confined_to(), paging).await?;
    if let Principal::User(user) = call.principal() {
        for space in std::mem::take(&mut listed.data) {
            let tenant = call.facts().space(space.org_id.unwrap_or(space.id)).await?;
            let restriction =
                tenant.and_then(|tenant| user.restriction(call.facts().model(), &tenant));
            listed.data.extend(
                (!restriction.is_some_and(SessionRestriction::hides_space)).then_some(space),
            );
        }
    }
    Ok(listed)
}

/// Those of these spaces that the caller could find in a list.
pub async fn listed_among(call: &Call, ids: &[SpaceId]) -> Result<Vec<Space>> {
    let mut listed = Vec::new();
    for space in store::get_all(call.readers(), ids).await? {
        let sight = async |level, id| call.may::<Sight>(&SpaceRef::of(level, id)).await.ok();
        let in_org = match space.org_id {
            Some(org) => sight(Level::Org, org).await,
            None => None,
        };
        if in_org.is_some_and(|by| by.holds(Builtin::ProjectsList))
            || sight(space.level, space.id).await.is_some()
        {
            listed.push(space);
        }
    }
    Ok(listed)
}

/// Every tenant, or those that answer to part of a name, an external id or a UUID.
pub async fn tenants(
    call: &Call,
    _: Privileged,
    search: &str,
    paging: &Paging,
) -> Result<List<Space>> {
    store::tenants(call.readers(), search.trim(), paging).await
}

/// The tenants that the caller is a member of.
pub async fn tenants_of(call: &Call, me: Myself, paging: &Paging) -> Result<List<Space>> {
    store::list(call.readers(), Among::TenantsOf(me.id), None, None, me.confined_to(), paging).await
}

/// The spaces in which a user holds a role.
pub(crate) async fn held_by(
    call: &Call,
    user: &UserFacts,
    level: Option<Level>,
    paging: &Paging,
) -> Result<List<Space>> {
    store::list(call.readers(), with_roles(call, user, |_| false), level, None, None, paging).await
}

fn with_roles<'c>(
    call: &'c Call,
    user: &UserFacts,
    also_sees_projects: impl Fn(&Role) -> bool,
) -> Among<'c> {
    let reaches = |role: &Role| role.in_projects.is_some() || also_sees_projects(role);
    let roles = call.facts().model().roles(Level::Org).filter(|role| reaches(role));
    let orgs = user.roles.iter().filter(|(_, role)| role.is_custom && reaches(role));
    Among::Joined {
        user: user.id,
        roles_reaching_projects: roles.map(|role| role.name.as_str()).collect(),
        orgs: orgs.map(|(org, _)| *org).collect(),
    }
}
