//! Lists who holds a permission on a resource. Queries find those who might, from the grants and the
//! roles that could give it, and each of them is then decided as in a check.

use std::collections::BTreeSet;

use orgward_core::decide::{Decision, Via};
use orgward_core::evaluator::{Question, Subject};
use orgward_core::ids::UserId;
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::resources::{Place, ResourceEvaluator, SubjectType};
use orgward_platform::db::{Reader, Select, ToSql, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Name};
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::ResourceRef;
use crate::access::facts::Facts;
use crate::access::{
    AuthContext, ResolvedSpace, ResourceAccess, Roles, UserPrincipal, permission_named,
};
use crate::features::{groups, users};

const GROUPS_PER_QUERY: usize = 1000;

#[derive(Serialize, ToSchema)]
pub struct ResourceHolders {
    #[serde(flatten)]
    pub page: List<ResourceHolder>,
    /// Whether everyone holds the permission, signed in or not. `data` lists only the members who
    /// also hold it in another way.
    pub anyone: bool,
}

#[derive(Serialize, ToSchema)]
pub struct ResourceHolder {
    pub user_id: UserId,
    pub external_id: Option<String>,
    pub email: Option<Email>,
    pub display_name: Option<Name>,
    /// The role that gives the permission: of the resource `granted_on`, or else of the space.
    pub role: String,
    pub via: Via,
    #[schema(required = true)]
    pub granted_on: Option<String>,
    /// The name of the group that holds the role, if one does.
    pub group: Option<String>,
    /// The role is granted to `members`, or to those of some rank.
    #[serde(skip)]
    pub as_member: bool,
    #[serde(skip)]
    granted_to_group: Option<Uuid>,
}

/// Needs `checks:run`, or `resources:share` on the resource.
pub async fn list(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
    permission: &str,
    paging: &Paging,
) -> Result<ResourceHolders> {
    let (conn, space, path) = (auth.readers(), by.space(), resource.find(auth, by).await?);
    let place = Place::at(&path);
    if !by.sees_all() {
        by.require(Builtin::ResourcesShare, place)?;
    }
    let permission = permission_named(auth.facts().model(), "permission", permission)?;
    let search = HolderSearch {
        facts: auth.facts(),
        conn,
        space,
        place,
        question: permission.into(),
        owner: None,
    };
    let mut page = search.page(paging).await?;

    let ids = Vec::from_iter(page.data.iter().map(|holder| holder.user_id));
    let users = users::find_all(conn, &ids, Some(space.tenant())).await?;
    let ids = Vec::from_iter(page.data.iter().filter_map(|holder| holder.granted_to_group));
    let groups = groups::find_all(conn, space.tenant(), &ids).await?;
    for holder in &mut page.data {
        if let Some(user) = users.iter().find(|user| user.id == holder.user_id) {
            (holder.email, holder.display_name) =
                (Some(user.email.clone()), user.display_name.clone());
        }
        if let Some(group) = groups.iter().find(|group| Some(group.id) == holder.granted_to_group) {
            holder.group = Some(group.name.to_string());
        }
    }
    let anyone = space.evaluator_of_stranger(auth.now()).allows(permission, place);
    Ok(ResourceHolders { page, anyone })
}

pub(crate) struct HolderSearch<'a> {
    pub facts: Facts<'a>,
    pub conn: &'a Reader,
    pub space: &'a ResolvedSpace,
    /// With all the grants on each resource.
    pub place: Place<'a>,
    pub question: Question,
    /// The user who owns the resource, for whom a role's `own` counts.
    pub owner: Option<UserId>,
}

/// Who might hold the permission.
#[derive(Default)]
struct Candidates {
    users: BTreeSet<UserId>,
    groups: Vec<Uuid>,
    /// The names of roles in a space.
    roles: Vec<(Uuid, Vec<String>)>,
}

impl HolderSearch<'_> {
    /// In order of user id. It leaves out what platform administrators and `anyone` may do.
    pub async fn page(&self, paging: &Paging) -> Result<List<ResourceHolder>> {
        let (candidates, most) = (self.candidates().await?, usize::from(paging.limit) + 1);
        let (mut found, mut after) = (Vec::new(), UserId(paging.after()?.unwrap_or_default()));
        loop {
            let next = candidates.after(self.conn, after, most).await?;
            for &user in &next {
                after = user;
                found.extend(self.holder(user).await?);
                if found.len() == most {
                    break;
                }
            }
            if found.len() == most || next.len() < most {
                return Ok(List::new(found, paging, |holder| holder.user_id));
            }
        }
    }

    async fn candidates(&self) -> Result<Candidates> {
        let (model, space, permission) = (self.facts.model(), self.space, self.question.permission);
        let (mut candidates, mut min_rank) = (Candidates::default(), None::<i64>);
        let (nodes, is_restricted) = self.place.reach();
        let grants = nodes.iter().flat_map(|node| &node.grants);
        for grant in grants.filter(|grant| grant.role.held_here().contains(permission)) {
            match grant.subject_type {
                SubjectType::User => _ = candidates.users.insert(UserId(grant.subject)),
                SubjectType::Group => candidates.groups.push(grant.subject),
                SubjectType::Members => {
                    min_rank = min_rank.into_iter().chain([grant.min_rank]).min()
                }
                SubjectType::Key | SubjectType::Anyone | SubjectType::Invitation => {}
            }
        }
        candidates.users.extend(self.owner);

        let needed = if is_restricted { Builtin::ResourcesAdmin.id() } else { permission };
        let counts = |role: &Role| {
            role.permissions.contains(needed) || min_rank.is_some_and(|least| role.rank >= least)
        };
        let counts_below = |role: &Role| role.in_projects.is_some_and(|id| counts(model.role(id)));
        let all = Roles::load(self.conn, model, space.tenant()).await?;
        for held_in in Level::ALL.into_iter().filter_map(|level| space.at(level)) {
            let matters = |role: &Role| {
                if held_in.id == space.id { counts(role) } else { counts_below(role) }
            };
            let names = all
                .at_level(held_in.level)
                .filter(|role| matters(role))
                .map(|role| role.name.clone());
            candidates.roles.push((held_in.id.0, names.collect()));
            let of_groups = held_in.group_roles.iter().filter(|held| matters(&held.role));
            candidates.groups.extend(of_groups.map(|held| held.group.id));
        }
        candidates.roles.retain(|(_, names)| !names.is_empty());
        Ok(candidates)
    }

    async fn holder(&self, id: UserId) -> Result<Option<ResourceHolder>> {
        let Some(user) = self.facts.only_in(self.space.id).user(id).await? else { return Ok(None) };
        let user = UserPrincipal::not_calling(user);
        let evaluator = user.resource_evaluator(self.facts, self.space, self.facts.now()).await?;
        let mut evaluator = ResourceEvaluator { public_sharing: false, ..evaluator };
        if let Subject::User(rights) = &mut evaluator.in_space.subject {
            rights.as_platform_admin = None;
        }
        let question = Question { is_owner: self.owner == Some(id), ..self.question };
        let Decision { allowed, role, via, group, granted_on, .. } =
            evaluator.decide(question, self.place);
        let grant =
            evaluator.nearest_grant(question.permission, self.place).map(|(_, grant)| grant);
        let granted_to =
            |kind| grant.filter(|grant| grant.subject_type == kind).map(|grant| grant.subject);
        Ok(role.zip(via).filter(|_| allowed).map(|(role, via)| ResourceHolder {
            user_id: id,
            external_id: user.external_id().map(str::to_owned),
            email: None,
            display_name: None,
            role: role.name().to_owned(),
            via,
            granted_on: granted_on.map(|resource| resource.name.to_string()),
            group: group.map(|group| group.name.clone()),
            as_member: granted_to(SubjectType::Members).is_some(),
            granted_to_group: granted_to(SubjectType::Group),
        }))
    }
}

impl Candidates {
    /// The first `most` whose id is greater than `after`.
    async fn after(&self, conn: &Reader, after: UserId, most: usize) -> Result<Vec<UserId>> {
        let named = self.users.range(after..).filter(|user| **user != after).take(most);
        let mut found = BTreeSet::from_iter(named.copied());
        let mut selects = Vec::new();
        for (space, names) in &self.roles {
            let select = Select::new("SELECT user_id FROM memberships", params![])
                .filter("space_id = ?", params![space]);
            let list = Select::placeholders(names.len());
            let values = Vec::from_iter(names.iter().chain(names).map(ToSql::to_sql));
            selects.push(
                select.filter(&format!("role IN ({list}) OR former_role IN ({list})"), values),
            );
        }
        for groups in self.groups.chunks(GROUPS_PER_QUERY) {
            let select =
                Select::new("SELECT DISTINCT user_id FROM effective_group_members", params![]);
            selects.push(select.among("group_id", groups));
        }
        for select in selects {
            let select = select.filter("user_id > ?", params![after]);
            found.extend(select.fetch::<UserId>(conn, "user_id", most as u32).await?);
        }
        Ok(found.into_iter().take(most).collect())
    }
}
