//! Which spaces a caller sees in a list.

use orgward_core::decide::Grants;
use orgward_core::ids::SpaceId;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::session::SessionRestriction;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};

use super::Space;
use super::store::{self, Among, Only};
use crate::access::facts::UserFacts;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Principal, Privileged, SelfAccess, SpaceRef};

/// Lists the spaces of a level, or the projects of `org`, that the caller may see.
pub async fn list(
    auth: &AuthContext,
    level: Level,
    org: Option<&SpaceRef>,
    paging: &Paging,
) -> Result<List<Space>> {
    search(auth, level, org, None, paging).await
}

/// Like [`list`], but only the spaces that match part of a name, a whole external id or a UUID.
pub async fn search(
    auth: &AuthContext,
    level: Level,
    org: Option<&SpaceRef>,
    text: Option<&str>,
    paging: &Paging,
) -> Result<List<Space>> {
    let org = match org {
        Some(org) => Some(auth.may::<CanView>(org).await?.space().id),
        None => None,
    };
    let among = match auth.principal() {
        Principal::User(user) if !user.is_admin => {
            let lists_all = |role: &Role| role.permissions.contains(Builtin::ProjectsList.id());
            with_roles(auth, user, lists_all).await?
        }
        Principal::User(_) | Principal::Backend => Among::All,
        Principal::Key(key) => {
            let own = auth.own_space(key).await?;
            if (own.space().level, level) == (Level::Org, Level::Project) {
                own.require(Builtin::ProjectsList)?;
            }
            Among::OneAndItsProjects(own.space().id)
        }
    };
    let only = Only { level: Some(level), org, tenant: auth.confined_to(), text };
    let mut listed = store::list(auth.readers(), among, only, paging).await?;
    if let Principal::User(user) = auth.principal() {
        for space in std::mem::take(&mut listed.data) {
            let tenant = auth.facts().space(space.org_id.unwrap_or(space.id)).await?;
            let restriction =
                tenant.and_then(|tenant| user.restriction(auth.facts(), &tenant, auth.now()));
            listed.data.extend(
                (!restriction.is_some_and(SessionRestriction::hides_space)).then_some(space),
            );
        }
    }
    Ok(listed)
}

/// Returns the spaces among `ids` that the caller could also see in a list.
pub async fn listed_among(auth: &AuthContext, ids: &[SpaceId]) -> Result<Vec<Space>> {
    let mut listed = Vec::new();
    for space in store::get_all(auth.readers(), ids).await? {
        let can_view = async |level, id| auth.may::<CanView>(&SpaceRef::of(level, id)).await.ok();
        let in_org = match space.org_id {
            Some(org) => can_view(Level::Org, org).await,
            None => None,
        };
        if in_org.is_some_and(|by| by.holds(Builtin::ProjectsList))
            || can_view(space.level, space.id).await.is_some()
        {
            listed.push(space);
        }
    }
    Ok(listed)
}

/// Lists all tenants, or those that match part of a name, a whole external id or a UUID.
pub async fn tenants(
    auth: &AuthContext,
    _: Privileged,
    search: &str,
    paging: &Paging,
) -> Result<List<Space>> {
    store::tenants(auth.readers(), search, paging).await
}

/// The tenants that the caller is a member of.
pub async fn tenants_of(
    auth: &AuthContext,
    me: SelfAccess,
    paging: &Paging,
) -> Result<List<Space>> {
    let only = Only { tenant: me.confined_to(), ..Only::default() };
    store::list(auth.readers(), Among::TenantsOf(me.id), only, paging).await
}

/// The spaces in which a user holds a role.
pub(crate) async fn held_by(
    auth: &AuthContext,
    user: &UserFacts,
    level: Option<Level>,
    paging: &Paging,
) -> Result<List<Space>> {
    let only = Only { level, ..Only::default() };
    store::list(auth.readers(), with_roles(auth, user, |_| false).await?, only, paging).await
}

async fn with_roles<'c>(
    auth: &'c AuthContext,
    user: &UserFacts,
    also_sees_projects: impl Fn(&Role) -> bool,
) -> Result<Among<'c>> {
    let reaches = |role: &Role| role.in_projects.is_some() || also_sees_projects(role);
    let roles = auth.facts().model().roles(Level::Org).filter(|role| reaches(role));
    let custom = user.roles.iter().filter(|(_, role)| role.is_custom && reaches(role));
    let mut orgs = Vec::from_iter(custom.map(|(org, _)| *org));
    let may_have_group_roles = |role: &Role| role.level == Level::Org && !user.groups().is_empty();
    for (id, _) in user.roles.iter().filter(|(_, role)| may_have_group_roles(role)) {
        let Some(org) = auth.facts().space(*id).await? else { continue };
        if user.grants_in_tenant(&org, auth.now()).by_groups.iter().any(|held| reaches(&held.role))
        {
            orgs.push(*id);
        }
    }
    let roles_reaching_projects = roles.map(|role| role.name.as_str()).collect();
    Ok(Among::Joined { user: user.id, roles_reaching_projects, orgs })
}

/// The roles that the caller holds in each of these spaces.
pub async fn own_grants(
    auth: &AuthContext,
    me: SelfAccess,
    spaces: &[Space],
) -> Result<Vec<Grants>> {
    let mut all = Vec::new();
    for space in spaces {
        let space = auth.facts().resolve_space(space.id).await?;
        all.push(
            space
                .map(|space| me.grants(auth.facts().model(), &space, auth.now()))
                .unwrap_or_default(),
        );
    }
    Ok(all)
}
