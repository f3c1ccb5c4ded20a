//! Groups: named sets of an organization's members, which hold roles and policies.

pub(super) mod api;
mod editor;
pub mod nesting;
pub mod project_roles;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::{Builtin, Role};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, null_or_value};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::editor::GroupEditor;
use self::project_roles::GroupRolePatch;
pub(crate) use self::store::{
    GROUPS, count_of_member, get_all as find_all, holders, of_provider, org_roles_of, roles_among,
};
use crate::access::facts::{SpaceFacts, UserFacts};
use crate::access::requirement::{CanView, GroupsManage};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};
use crate::features::members::{self, Member};
use crate::features::resources::grants;

const MAX_PER_TENANT: usize = 5000;

/// Whether a group's name and members are managed manually or by an identity provider through SCIM.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GroupSource {
    Manual,
    Scim,
}

impl GroupSource {
    /// The source of the group that an audit entry's `changes` name.
    pub fn in_entry(changes: &Value) -> GroupSource {
        GroupSource::deserialize(&changes["source"]).unwrap_or(GroupSource::Manual)
    }
}

#[derive(Clone, PartialEq, Serialize, ToSchema)]
pub struct Group {
    #[schema(example = "group")]
    object: &'static str,
    pub id: Uuid,
    pub org_id: SpaceId,
    pub name: Name,
    pub source: GroupSource,
    /// The identity provider's id for the group.
    pub external_id: Option<String>,
    /// The role that the group's members hold in the organization, beside their own.
    pub org_role: Option<String>,
    /// When the group loses `org_role`.
    pub expires_at: Option<Timestamp>,
    /// The members who are straight in the group, and not only in its subgroups.
    pub member_count: i64,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Versioned for Group {
    fn version(&self) -> Version {
        Version::of((self.id, &self.name, &self.external_id, &self.org_role, self.expires_at))
    }
}

impl Group {
    pub(crate) fn new(tx: &Tx, tenant: SpaceId, name: Name, source: GroupSource) -> Group {
        Group {
            object: "group",
            id: tx.new_id(),
            org_id: tenant,
            name,
            source,
            external_id: None,
            org_role: None,
            expires_at: None,
            member_count: 0,
            created_at: tx.now(),
            updated_at: tx.now(),
        }
    }

    pub(crate) fn event(&self, action: Action) -> Event {
        self.named_in(Event::new(action, "group", self.id))
    }

    fn event_on(&self, action: Action, user: UserId) -> Event {
        self.named_in(Event::on_user(action, user).with("group_id", json!(self.id)))
    }

    /// A group from SCIM is marked, since it may share its name with one that was made by hand.
    fn named_in(&self, event: Event) -> Event {
        let event = event.in_space(self.org_id, self.org_id).with("name", json!(self.name));
        match self.source {
            GroupSource::Scim => event.with("source", json!(self.source)),
            GroupSource::Manual => event,
        }
    }

    fn require_manual(self) -> Result<Group> {
        if self.source == GroupSource::Manual {
            Ok(self)
        } else {
            Err(Error::new(Code::ManagedByScim, message!("group-managed-by-scim")))
        }
    }
}

/// Fails unless the caller may read groups, which takes `members:read` or `groups:manage`.
pub fn require_reader(by: &Granted<CanView>) -> Result<()> {
    if by.holds(Builtin::GroupsManage) { Ok(()) } else { by.require(Builtin::MembersRead) }
}

pub async fn list(
    auth: &AuthContext,
    by: Granted<CanView>,
    search: Option<&str>,
    paging: &Paging,
) -> Result<List<Group>> {
    require_reader(&by)?;
    store::list(auth.readers(), by.space().tenant(), search, paging).await
}

pub async fn get(auth: &AuthContext, by: Granted<CanView>, id: &str) -> Result<Group> {
    require_reader(&by)?;
    find(auth.readers(), by.space().id, id).await
}

pub async fn list_members(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
    paging: &Paging,
) -> Result<List<Member>> {
    store::members(auth.readers(), get(auth, by, id).await?.id, paging).await
}

pub async fn get_member(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
    user: &str,
) -> Result<Member> {
    let (group, missing) = (get(auth, by, id).await?, || Error::not_found("member"));
    let user = auth.user_named(user).await?.ok_or_else(missing)?;
    store::member(auth.readers(), group.id, user.id).await?.ok_or_else(missing)
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<GroupFields>,
) -> Result<Group> {
    let operation = async move |tx: &Tx, by: Granted<GroupsManage>| {
        let (mut new, mut events) = (new?, Vec::new());
        let name = new.name.take().ok_or_else(|| Error::invalid("name", message!("required")))?;
        let group = insert(tx, Group::new(tx, by.space().id, name, GroupSource::Manual)).await?;
        let id = group.move_events_into(&mut events).id.to_string();
        let group = edit_in_tx(tx, by, &id, new).await?.move_events_into(&mut events);
        Ok(Changed::with_events(group, events))
    };
    auth.change(space, Action::GroupCreated, AuditTarget::Space, operation).await
}

/// In a change, each field that is present replaces the group's current value.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GroupFields {
    /// Required for a new group.
    pub name: Option<Name>,
    /// An organization role below the top one for the group's members, or `null` for none.
    #[serde(deserialize_with = "null_or_value")]
    pub org_role: Option<Option<String>>,
    /// When the group loses its organization role, or `null` for never.
    #[serde(deserialize_with = "null_or_value")]
    pub expires_at: Option<Option<Timestamp>>,
}

/// A group from SCIM can be given a role, but not renamed.
pub async fn edit(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    patch: Result<GroupFields>,
) -> Result<Group> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| edit_in_tx(tx, by, &id, patch?).await;
    auth.change(space, Action::GroupUpdated, target, operation).await
}

pub(crate) async fn edit_in_tx(
    tx: &Tx,
    by: Granted<GroupsManage>,
    id: &str,
    patch: GroupFields,
) -> Result<Changed<Group>> {
    let (tenant, mut events) = (by.space().id, Vec::new());
    let old = find(tx, tenant, id).await?;
    tx.check_version(&old)?;
    if let Some(name) = patch.name {
        let renamed = Group { name, ..old.clone().require_manual()? };
        update(tx, &old, renamed).await?.move_events_into(&mut events);
    }
    let by = by.require_also()?;
    let changed = match (patch.org_role, patch.expires_at) {
        (Some(None), _) if old.org_role.is_some() => project_roles::take_in_org(tx, by, id).await?,
        (Some(None), _) | (None, None) => Changed::nothing(()),
        (role, expires_at) => {
            let patch = GroupRolePatch { role: role.flatten(), expires_at };
            project_roles::set_in_org(tx, by, id, patch).await?
        }
    };
    changed.move_events_into(&mut events);
    Ok(Changed::with_events(find(tx, tenant, id).await?, events))
}

/// Moves a space's groups from one role to another.
pub(crate) async fn rename_role(tx: &Tx, space: &SpaceFacts, from: &str, to: &Role) -> Result<()> {
    if store::rename_role(tx, space.id, from, &to.name).await? > 0 {
        project_roles::check_is_not_owner(tx, to)?;
    }
    Ok(())
}

pub async fn delete(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| delete_in_tx(tx, by, &id).await;
    auth.change(space, Action::GroupDeleted, target, operation).await
}

pub(crate) async fn delete_in_tx(
    tx: &Tx,
    by: Granted<GroupsManage>,
    id: &str,
) -> Result<Changed<()>> {
    let group = find(tx, by.space().id, id).await?;
    if tx.check_version(&group).is_err() {
        tx.check_version(&Contents::of(tx, &group).await?)?;
    }
    GroupEditor::new(tx, &by).delete_group(&group).await
}

/// What goes with a group when it is deleted. A deletion may expect this version instead of the
/// group's own.
pub struct Contents {
    members: i64,
    roles: Vec<(SpaceId, String)>,
    pub org_role: Option<String>,
    policies: u32,
    /// The grants on resources to the group itself.
    pub shares: u32,
    pub subgroups: u32,
    /// The groups that it is straight in.
    pub containers: u32,
}

impl Contents {
    async fn of(conn: &Reader, group: &Group) -> Result<Contents> {
        let mut roles = store::roles_of(conn, group.id).await?;
        let (subgroups, containers) = store::count_links(conn, group.id).await?;
        roles.retain(|(space, _)| *space != group.org_id);
        Ok(Contents {
            members: group.member_count,
            roles,
            org_role: group.org_role.clone(),
            policies: store::count_policies(conn, group.id).await?,
            shares: grants::count_to(conn, group.id).await?,
            subgroups,
            containers,
        })
    }

    pub fn projects(&self) -> usize {
        self.roles.len()
    }
}

impl Versioned for Contents {
    fn version(&self) -> Version {
        Version::of((
            self.members,
            &self.roles,
            &self.org_role,
            self.policies,
            self.shares,
            self.subgroups,
            self.containers,
        ))
    }
}

pub async fn get_with_contents(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
) -> Result<(Group, Contents)> {
    let group = get(auth, by, id).await?;
    Contents::of(auth.readers(), &group).await.map(|contents| (group, contents))
}

pub async fn add_member(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    user: Result<String>,
) -> Result<Member> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<GroupsManage>| {
        let user = user?;
        let group = find(tx, by.space().id, &id).await?.require_manual()?;
        let member = member_named(tx, by.space().id, &user).await?;
        let events = GroupEditor::new(tx, &by).add(&group, &[member.user_id]).await?;
        if events.is_empty() {
            return Err(Error::new(Code::AlreadyMember, message!("already-in-group")).about("user"));
        }
        Ok(Changed::with_events(member, events))
    };
    auth.change(space, Action::GroupMemberAdded, target, operation).await
}

pub async fn remove_member(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    user: &str,
) -> Result<()> {
    let target = AuditTarget::item("group", id);
    let (id, user) = (id.to_owned(), user.to_owned());
    let operation = async move |tx: &Tx, by| remove_member_in_tx(tx, by, &id, &user).await;
    auth.change(space, Action::GroupMemberRemoved, target, operation).await
}

pub(crate) async fn remove_member_in_tx(
    tx: &Tx,
    by: Granted<GroupsManage>,
    id: &str,
    user: &str,
) -> Result<Changed<()>> {
    let group = find(tx, by.space().id, id).await?.require_manual()?;
    let member = member_named(tx, by.space().id, user).await?;
    let editor = GroupEditor::new(tx, &by);
    let events = editor.remove(&group, &[member.user_id]).await?;
    if events.is_empty() {
        return Err(Error::not_found("member"));
    }
    Ok(Changed::with_events((), events))
}

async fn member_named(tx: &Tx, tenant: SpaceId, name: &str) -> Result<Member> {
    let user = UserFacts::id_named(tx, name).await?.unwrap_or(UserId(Uuid::nil()));
    members::find_in(tx, tenant, user).await?.ok_or_else(|| Error::not_found("member"))
}

pub(crate) async fn find(conn: &Reader, tenant: SpaceId, id: &str) -> Result<Group> {
    let found = store::get_all(conn, tenant, parse_uuid(id).as_slice()).await?.pop();
    found.ok_or_else(|| Error::not_found("group"))
}

/// Finds a group by the id or the name that a request gives in `field`.
pub(crate) async fn named(
    conn: &Reader,
    tenant: SpaceId,
    field: &str,
    name: &str,
) -> Result<Option<Group>> {
    if let Some(group) = store::get_all(conn, tenant, parse_uuid(name).as_slice()).await?.pop() {
        return Ok(Some(group));
    }
    let mut found = store::with_name(conn, tenant, name).await?;
    if found.len() > 1 {
        return Err(Error::invalid(field, message!("group-name-ambiguous")));
    }
    Ok(found.pop())
}

pub(crate) async fn insert(tx: &Tx, group: Group) -> Result<Changed<Group>> {
    if store::count(tx, group.org_id).await? as usize >= MAX_PER_TENANT {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-groups", most = MAX_PER_TENANT),
        ));
    }
    check_name_and_upsert(tx, &group).await?;
    let event = group.event(Action::GroupCreated).before_after(Value::Null, audit_values(&group));
    Ok(Changed::new(group, event))
}

pub(crate) async fn update(tx: &Tx, old: &Group, group: Group) -> Result<Changed<Group>> {
    if group == *old {
        return Ok(Changed::nothing(group));
    }
    let group = Group { updated_at: tx.now(), ..group };
    check_name_and_upsert(tx, &group).await?;
    let event =
        group.event(Action::GroupUpdated).changed_fields(&audit_values(old), &audit_values(&group));
    Ok(Changed::new(group, event))
}

async fn check_name_and_upsert(tx: &Tx, group: &Group) -> Result<()> {
    if store::is_name_of_another(tx, group).await? {
        return Err(Error::new(Code::AlreadyExists, message!("group-name-taken")).about("name"));
    }
    store::upsert(tx, group).await
}

fn audit_values(group: &Group) -> Value {
    json!({"name": group.name, "source": group.source, "external_id": group.external_id})
}
