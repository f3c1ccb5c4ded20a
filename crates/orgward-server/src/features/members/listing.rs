//! Reads members.

use orgward_core::decide::Grants;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::{Builtin, Level, Model, Role};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;

use super::guard::rules;
use super::{Member, no_such_member, store};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::MembersRead;
use crate::access::{AuthContext, Granted, ResolvedSpace, Roles, Tx};
use crate::features::groups;

#[derive(Clone, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MemberFilter {
    /// Only members whose email or name contains this text, ignoring case.
    pub q: Option<String>,
    pub role: Option<String>,
}

/// Where a member list comes from. With `direct_members = false`, a project lists the members of
/// its organization, each with the project role that their organization role gives them.
struct MemberListSource<'m> {
    space: SpaceId,
    /// Each role's name as it is stored, with the role that the list displays for it.
    roles: Vec<(&'m str, &'m Role)>,
}

impl<'m> MemberListSource<'m> {
    fn of(model: &'m Model, all: &'m Roles, space: &SpaceFacts) -> Result<MemberListSource<'m>> {
        if rules(model, space.level)?.direct_members {
            let roles = all.at_level(space.level).map(|role| (role.name.as_str(), &**role));
            return Ok(MemberListSource { space: space.id, roles: roles.collect() });
        }
        let roles = all.at_level(Level::Org);
        let roles =
            roles.filter_map(|role| Some((role.name.as_str(), model.role(role.in_projects?))));
        Ok(MemberListSource { space: space.tenant(), roles: roles.collect() })
    }

    fn displayed_role(&self, member: &Member) -> Option<&'m Role> {
        self.roles
            .iter()
            .find(|(stored, _)| *stored == member.role)
            .map(|(_, displayed)| *displayed)
    }

    fn with_displayed_role(&self, member: Member) -> Member {
        Member {
            role: self.displayed_role(&member).map_or(member.role, |role| role.name.clone()),
            ..member
        }
    }
}

pub async fn list(
    auth: &AuthContext,
    by: Granted<MembersRead>,
    filter: MemberFilter,
    paging: &Paging,
) -> Result<List<Member>> {
    let (model, space) = (auth.facts().model(), by.space());
    let all = Roles::load(auth.readers(), model, space.tenant()).await?;
    let source = MemberListSource::of(model, &all, space)?;
    let wanted = filter.role.map(|name| all.require(space.level, &name)).transpose()?;
    let stored = source
        .roles
        .iter()
        .filter(|(_, displayed)| wanted.is_none_or(|role| role.name == displayed.name));
    let roles: Vec<_> = stored.map(|(stored, _)| *stored).collect();
    let roles = (wanted.is_some() || source.space != space.id).then_some(&roles[..]);
    let members = store::list(auth.readers(), source.space, filter.q.as_deref(), roles, paging);
    Ok(members.await?.map(|member| source.with_displayed_role(member)))
}

/// The number of members who hold a direct role in the space.
pub async fn count(auth: &AuthContext, by: Granted<MembersRead>) -> Result<i64> {
    store::count(auth.readers(), by.space().id).await
}

pub async fn get(auth: &AuthContext, by: Granted<MembersRead>, user: &str) -> Result<Member> {
    let model = auth.facts().model();
    let all = Roles::load(auth.readers(), model, by.space().tenant()).await?;
    let source = MemberListSource::of(model, &all, by.space())?;
    let user = auth.user_named(user).await?.ok_or_else(no_such_member)?;
    let member = store::get(auth.readers(), source.space, user.id).await?;
    let member = member.filter(|member| source.displayed_role(member).is_some());
    member.map(|member| source.with_displayed_role(member)).ok_or_else(no_such_member)
}

/// A member of a space's tenant, with the roles that they hold in the space, if any.
pub(crate) struct Candidate {
    pub membership: uuid::Uuid,
    pub user: UserId,
    pub external_id: Option<String>,
    pub suspended: bool,
    pub grants: Grants,
}

/// Everyone who might hold a permission in a space through a role.
pub(crate) async fn candidates(
    auth: &AuthContext,
    space: &ResolvedSpace,
    paging: &Paging,
) -> Result<List<Candidate>> {
    let model = auth.facts().model();
    let all = Roles::load(auth.readers(), model, space.tenant()).await?;
    let rows = store::of_tenant(auth.readers(), space, paging).await?;
    let users: Vec<_> = rows.data.iter().map(|row| row.user).collect();
    let mut by_groups = groups::roles_among(auth.readers(), &all, space, &users).await?;
    if !space.is_tenant() {
        let org = space.tenant_facts();
        for (user, held) in groups::roles_among(auth.readers(), &all, org, &users).await? {
            let inherited = held.iter().filter_map(|held| held.in_projects(model));
            by_groups.entry(user).or_default().extend(inherited);
        }
    }
    Ok(rows.map(|row| {
        let org_role = space.parent.and_then(|_| all.named(Level::Org, &row.tenant_role));
        let grants = Grants {
            direct: row.role.and_then(|name| all.named(space.level, &name).cloned()),
            by_groups: by_groups.remove(&row.user).unwrap_or_default(),
            ..Grants::inherited_from(model, org_role.map(AsRef::as_ref))
        };
        Candidate {
            membership: row.id,
            user: row.user,
            external_id: row.external_id,
            suspended: row.suspended,
            grants,
        }
    }))
}

/// Up to `most` members whose role gives them a permission in a space, oldest account first.
pub(crate) async fn holders_of(
    tx: &Tx,
    space: &ResolvedSpace,
    permission: Builtin,
    most: usize,
) -> Result<Vec<UserId>> {
    let model = tx.model();
    let all = Roles::load(tx, model, space.tenant()).await?;
    let holds = |role: &Role| role.permissions.contains(permission.id());
    let mut users = Vec::new();
    for role in all.at_level(space.level).filter(|role| holds(role)) {
        users.extend(store::holders(tx, space.id, &role.name, most as u32).await?);
        users.extend(groups::holders(tx, space.id, &role.name, most as u32).await?);
    }
    for role in all.at_level(Level::Org).filter(|_| !space.is_tenant()) {
        if role.in_projects.is_some_and(|id| holds(model.role(id))) {
            users.extend(store::holders(tx, space.tenant(), &role.name, most as u32).await?);
            users.extend(groups::holders(tx, space.tenant(), &role.name, most as u32).await?);
        }
    }
    users.sort_unstable();
    users.dedup();
    users.truncate(most);
    Ok(users)
}
