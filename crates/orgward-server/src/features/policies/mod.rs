//! Policies: the app's own versioned documents, and the spaces that they apply to.

pub(super) mod api;
mod store;

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::Level;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Document, Handle, check_size};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access::facts::SpaceFacts;
use crate::access::requirement::{PoliciesManage, PoliciesRead};
use crate::access::{
    AppliedPolicy, AuditTarget, AuthContext, Changed, Granted, PolicyScope, ResolvedSpace,
    SpaceRef, Tx, Version, Versioned,
};
use crate::app::App;
use crate::features::groups;
use crate::features::groups::Group;

const MAX_PER_SPACE: usize = 100;
/// Limited because a space's policies must fit in one cache entry, and in one page of a list.
const MAX_TOTAL_SIZE: u32 = 4 << 20;
const MAX_VERSIONS_PER_PAGE: u16 = 16;

/// One version of a policy.
#[derive(Serialize, ToSchema)]
pub struct Policy {
    #[schema(example = "policy")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    pub name: Handle,
    /// The version number, starting at 1.
    pub version: i64,
    pub document: Document,
    /// The user who wrote this version. `null` if the backend did.
    pub updated_by: Option<UserId>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Versioned for Policy {
    fn version(&self) -> Version {
        Version::of((self.id, self.version))
    }
}

#[derive(Serialize, ToSchema)]
pub struct Assignment {
    #[schema(example = "policy_assignment")]
    object: &'static str,
    pub id: Uuid,
    pub policy_id: Uuid,
    pub level: PolicyScope,
    /// The space that the policy is assigned to. For a group, this is the group's organization.
    pub space_id: SpaceId,
    pub group_id: Option<Uuid>,
    pub created_at: Timestamp,
}

/// What to assign a policy to. If no field is set, the policy is assigned to its own space.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Assignee {
    /// The policy's own organization. The policy then also applies in all of its projects.
    org: Option<String>,
    /// The policy's own project, or a project in the policy's organization.
    project: Option<String>,
    /// The id of a group of the policy's own organization.
    group: Option<String>,
}

impl Policy {
    fn event(&self, action: Action, tenant: SpaceId) -> Event {
        Event::new(action, "policy", self.id)
            .in_space(tenant, self.space_id)
            .with("name", json!(self.name))
    }

    /// Only a hash of the document is logged, since it may be large and hold personal data.
    fn audit_values(&self) -> Value {
        json!({"version": self.version, "sha256": Digest::of(self.document.text())})
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewPolicy {
    pub name: Handle,
    pub document: Document,
}

pub async fn list(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    paging: &Paging,
) -> Result<List<Policy>> {
    store::list(auth.readers(), by.space().id, paging).await
}

pub async fn get(auth: &AuthContext, by: Granted<PoliciesRead>, name: &str) -> Result<Policy> {
    find(auth.readers(), by.space(), name).await
}

pub async fn versions(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    name: &str,
    paging: &Paging,
) -> Result<List<Policy>> {
    let paging = &Paging { limit: paging.limit.min(MAX_VERSIONS_PER_PAGE), ..paging.clone() };
    store::versions(auth.readers(), get(auth, by, name).await?.id, paging).await
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewPolicy>,
) -> Result<Policy> {
    let operation = async move |tx: &Tx, by: Granted<PoliciesManage>| {
        let NewPolicy { name, document } = new?;
        if store::get(tx, by.space().id, &name).await?.is_some() {
            return Err(
                Error::new(Code::AlreadyExists, message!("policy-name-taken")).about("name")
            );
        }
        Ok(write_in_tx(tx, by, name, document).await?.map(|(policy, _)| policy))
    };
    auth.change(space, Action::PolicyCreated, AuditTarget::Space, operation).await
}

/// Writes a policy's first or next version. Also returns whether the policy is new.
pub async fn write(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    document: Result<Document>,
) -> Result<(Policy, bool)> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<PoliciesManage>| {
        let name = Handle::from_path(name)?;
        if tx.is_conditional() {
            tx.check_version(&store::get(tx, by.space().id, &name).await?)?;
        }
        write_in_tx(tx, by, name, document?).await
    };
    auth.change(space, Action::PolicyUpdated, AuditTarget::Space, operation).await
}

/// [`write`], as one step of a larger change.
pub(crate) async fn write_in_tx(
    tx: &Tx,
    by: Granted<PoliciesManage>,
    name: Handle,
    document: Document,
) -> Result<Changed<(Policy, bool)>> {
    check_size("document", document.text().len(), 256)?;
    let space = by.space();
    let old = match store::get(tx, space.id, &name).await? {
        Some(old) if old.document == document => return Ok(Changed::nothing((old, false))),
        old => old,
    };
    let (id, version, created_at) = old
        .as_ref()
        .map_or((tx.new_id(), 1, tx.now()), |old| (old.id, old.version + 1, old.created_at));
    let updated_by = tx.calling_user().or(by.user());
    let policy = Policy {
        object: "policy",
        id,
        space_id: space.id,
        name,
        version,
        document,
        updated_by,
        created_at,
        updated_at: tx.now(),
    };
    store::write(tx, &policy).await?;
    let (count, size) = store::extent(tx, space.id).await?;
    if count as usize > MAX_PER_SPACE || size > MAX_TOTAL_SIZE {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-policies", most = MAX_PER_SPACE),
        ));
    }
    let action = if old.is_some() { Action::PolicyUpdated } else { Action::PolicyCreated };
    let event = policy
        .event(action, space.tenant())
        .before_after(json!(old.as_ref().map(Policy::audit_values)), policy.audit_values());
    Ok(Changed::new((policy, old.is_none()), event))
}

/// Deletes a policy with its versions and assignments.
pub async fn delete(auth: &AuthContext, space: &SpaceRef, name: &str) -> Result<()> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<PoliciesManage>| {
        let policy = find(tx, by.space(), &name).await?;
        tx.check_version(&policy)?;
        store::delete(tx, policy.id).await?;
        Ok(Changed::new(
            (),
            policy
                .event(Action::PolicyDeleted, by.space().tenant())
                .before_after(policy.audit_values(), Value::Null),
        ))
    };
    auth.change(space, Action::PolicyDeleted, AuditTarget::Space, operation).await
}

pub async fn assignments(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    name: &str,
    paging: &Paging,
) -> Result<List<Assignment>> {
    store::assignments(auth.readers(), get(auth, by, name).await?.id, paging).await
}

pub async fn assign(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    to: Result<Assignee>,
) -> Result<Assignment> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<PoliciesManage>| {
        let to = to?;
        let home = by.space();
        let policy = find(tx, home, &name).await?;
        let group = match &to.group {
            Some(id) => Some(groups::find(tx, home.id, id).await?),
            None => None,
        };
        let (level, name) = match (to.org, to.project, &group) {
            (None, None, _) => (home.level, home.id.to_string()),
            (Some(org), None, None) => (Level::Org, org),
            (None, Some(project), None) => (Level::Project, project),
            _ => {
                return Err(Error::new(Code::Invalid, message!("assignee-required")));
            }
        };
        let target = tx
            .facts()
            .space(SpaceFacts::id_named(tx, level, &name).await?.unwrap_or(SpaceId(Uuid::nil())))
            .await?;
        let target = target.filter(|space| space.id == home.id || space.parent == Some(home.id));
        let target = target.ok_or_else(|| {
            Error::new(Code::NotFound, message!("assignee-outside-space")).about(level.name())
        })?;
        let assignment = Assignment {
            object: "policy_assignment",
            id: tx.new_id(),
            policy_id: policy.id,
            level: match (&group, level) {
                (Some(_), _) => PolicyScope::Group,
                (_, Level::Org) => PolicyScope::Org,
                (_, Level::Project) => PolicyScope::Project,
            },
            space_id: target.id,
            group_id: group.as_ref().map(|group| group.id),
            created_at: tx.now(),
        };
        if !store::assign(tx, &assignment).await? {
            return Err(Error::new(Code::AlreadyExists, message!("policy-already-assigned")));
        }
        let event =
            policy.event(Action::PolicyAssigned, home.tenant()).in_space(home.tenant(), target.id);
        Ok(Changed::new(
            assignment,
            match group {
                Some(group) => {
                    event.with("group_id", json!(group.id)).with("group", json!(group.name))
                }
                None => event,
            },
        ))
    };
    auth.change(space, Action::PolicyAssigned, AuditTarget::Space, operation).await
}

pub async fn unassign(auth: &AuthContext, space: &SpaceRef, name: &str, id: &str) -> Result<()> {
    let (name, id) = (name.to_owned(), id.to_owned());
    let operation = async move |tx: &Tx, by: Granted<PoliciesManage>| {
        let (policy, tenant) = (find(tx, by.space(), &name).await?, by.space().tenant());
        if let Some(group) = store::unassign_from_group(tx, policy.id, parse_uuid(&id)).await? {
            return Ok(Changed::new(
                (),
                policy.event(Action::PolicyUnassigned, tenant).with("group_id", json!(group)),
            ));
        }
        let space = store::unassign(tx, policy.id, parse_uuid(&id))
            .await?
            .ok_or_else(|| Error::not_found("assignment"))?;
        Ok(Changed::new((), policy.event(Action::PolicyUnassigned, tenant).in_space(tenant, space)))
    };
    auth.change(space, Action::PolicyUnassigned, AuditTarget::Space, operation).await
}

pub async fn of_member(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    user: &str,
) -> Result<Vec<Arc<AppliedPolicy>>> {
    let user = auth.user_named(user).await?;
    let user =
        user.filter(|user| !user.grants(auth.facts().model(), by.space(), auth.now()).is_empty());
    let user = user.ok_or_else(|| Error::not_found("member"))?;
    let mut policies = applying_in(auth.app(), by.space()).await?;
    for policy in store::of_groups(auth.readers(), by.space().tenant(), user.id).await? {
        if policies.iter().all(|wider| wider.id != policy.id) {
            policies.push(policy.into());
        }
    }
    Ok(policies)
}

/// The names of the policies that are assigned to a group.
pub async fn of_group(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    group: Uuid,
) -> Result<Vec<String>> {
    store::names_for_group(auth.readers(), by.space().id, group).await
}

/// The policies that apply in a space, without duplicates. The organization's policies come first.
pub(crate) async fn applying_in(
    app: &App,
    space: &ResolvedSpace,
) -> Result<Vec<Arc<AppliedPolicy>>> {
    let mut policies: Vec<Arc<AppliedPolicy>> = Vec::new();
    for id in space.parent.into_iter().chain([space.id]) {
        for policy in &app.cache.policies_and_secrets(id).await?.policies {
            if policies.iter().all(|wider| wider.id != policy.id) {
                policies.push(policy.clone());
            }
        }
    }
    Ok(policies)
}

async fn find(conn: &Reader, space: &SpaceFacts, name: &str) -> Result<Policy> {
    store::get(conn, space.id, name).await?.ok_or_else(|| Error::not_found("policy"))
}

/// The groups that these policy assignments refer to.
pub async fn assigned_groups(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
    assignments: &[Assignment],
) -> Result<Vec<Group>> {
    let ids: Vec<_> = assignments.iter().filter_map(|to| to.group_id).collect();
    groups::find_all(auth.readers(), by.space().id, &ids).await
}

/// The policies that apply in the space, including those that its organization has assigned.
pub async fn applying(
    auth: &AuthContext,
    by: Granted<PoliciesRead>,
) -> Result<Vec<Arc<AppliedPolicy>>> {
    applying_in(auth.app(), by.space()).await
}
