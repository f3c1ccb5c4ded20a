//! Grants: a role on a resource, for a user, a group, a key, all members or anyone.

pub(in crate::features) mod api;
mod indirect;
mod listing;
mod pending;
mod store;
mod subject;

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::{Builtin, Model, ResourceRole, ResourceType};
use orgward_core::resources::{Place, ResourceEvaluator, ResourceFacts, ResourceName, SubjectType};
use orgward_core::time::{Timestamp, capped_end, earlier_end, ends_later};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::indirect::check_may_hand_out;
pub use self::listing::{get, held_by, list};
pub(crate) use self::pending::{EXPIRING, activate};
pub(crate) use self::store::{
    count_to, delete_all_to, min_roles_in_use, rename_min_role, rename_role, roles_in_use,
};
use self::subject::{Lookup, Subject};
use super::ResourceRef;
use crate::access::facts::Path;
use crate::access::{AuthContext, Changed, ResourceAccess, SpaceRef, Tx};
use crate::features::invitations::SentInvitation;
use crate::features::members;
use crate::http::Saved;

/// A resource and all its grants are one entry of the cache.
const MAX_PER_RESOURCE: u32 = 10_000;

#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GrantStatus {
    Active,
    /// The grant waits for an outsider to accept their invitation.
    Pending,
}

#[derive(Serialize, ToSchema)]
pub struct ResourceGrant {
    #[schema(example = "grant")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    /// As `type:id`.
    pub resource: String,
    pub resource_name: Option<String>,
    /// `user:<id>`, `group:<id>`, `key:<id>`, `members`, `members:<role>` or `anyone`. While the
    /// grant is pending, `user:<email>`.
    pub subject: String,
    /// The name of the user, the group or the key.
    pub subject_name: Option<String>,
    pub email: Option<String>,
    /// The user's external id.
    pub external_id: Option<String>,
    pub role: String,
    pub status: GrantStatus,
    #[schema(required = true)]
    pub expires_at: Option<Timestamp>,
    /// The user who made the grant, or the creator of the key that did. `null` for the backend.
    pub created_by: Option<UserId>,
    pub created_at: Timestamp,
    /// The invitation that this request sent, if the subject is an outsider.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invitation: Option<SentInvitation>,
    #[serde(skip)]
    to: Subject,
    #[serde(skip)]
    tenant: SpaceId,
    /// The id and the key of the resource's row.
    #[serde(skip)]
    on: (Uuid, Uuid),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewGrant {
    /// `user:<id, external id or email>`, `group:<id or name>`, `key:<id>`, `members`,
    /// `members:<role>` or `anyone`.
    pub subject: String,
    /// A role of the resource's type.
    pub role: String,
    /// When the grant ends. If the caller's own right ends sooner, the grant ends with it.
    pub expires_at: Option<Timestamp>,
}

impl ResourceGrant {
    pub fn subject_type(&self) -> SubjectType {
        self.to.kind
    }

    fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }

    /// An entry names people by id only, since `changes` can't be erased.
    fn event(&self, action: Action) -> Event {
        let event = Event::new(action, "resource", &self.resource)
            .in_space(self.tenant, self.space_id)
            .with("row_id", json!(self.on.0))
            .with("grant_id", json!(self.id))
            .with("subject", json!(self.to.to_string()));
        match self.to.kind {
            SubjectType::User => {
                event.naming(UserId(self.to.id)).with("user_id", json!(self.to.id))
            }
            SubjectType::Group | SubjectType::Key => {
                event.with("subject_name", json!(self.subject_name))
            }
            SubjectType::Members | SubjectType::Anyone | SubjectType::Invitation => event,
        }
    }

    fn audit_values(&self) -> Value {
        json!({"role": self.role, "expires_at": self.expires_at})
    }

    async fn delete(&self, tx: &Tx) -> Result<Event> {
        store::delete(tx, self).await?;
        Ok(self.event(Action::GrantRevoked).before_after(self.audit_values(), Value::Null))
    }
}

pub(crate) fn role_named<'m>(kind: &'m ResourceType, name: &str) -> Result<&'m Arc<ResourceRole>> {
    let choices = kind.roles.iter().map(|role| role.name.as_str());
    let unknown =
        || Error::unknown("role", message!("kind-role", level = kind.name), name, choices);
    kind.role_named(name).ok_or_else(unknown)
}

/// Whether someone may hand out, or take away, a role on the first resource of `path`.
pub fn may_give(who: &ResourceEvaluator, role: &ResourceRole, path: &Path) -> bool {
    who.allows(Builtin::ResourcesShare, Place::at(path)) && who.lacks(role, path).is_none()
}

/// Finds a role of the resource's type, and fails unless the caller may give it there.
fn role_to_give<'m>(
    model: &'m Model,
    by: &ResourceAccess,
    path: &Path,
    name: &str,
) -> Result<&'m Arc<ResourceRole>> {
    by.require(Builtin::ResourcesShare, Place::at(path))?;
    let role = role_named(model.resource_type(path[0].kind), name)?;
    let lacking = by.accountable().find_map(|by| by.evaluator().lacks(role, path));
    let lacking = lacking.filter(|_| !by.is_privileged());
    lacking.map_or(Ok(role), |lacking| {
        let (name, permission) = (&role.name, &model.permission(lacking).name);
        Err(Error::new(
            Code::RoleOutOfReach,
            message!("resource-role-out-of-reach", name, permission),
        ))
    })
}

/// Makes a grant, or gives the one that stands already the end that is asked for.
pub async fn give(
    auth: &AuthContext,
    space: &SpaceRef,
    resource: ResourceRef,
    new: Result<NewGrant>,
) -> Result<Saved<ResourceGrant>> {
    let operation = async move |tx: &Tx, by: &ResourceAccess, name: ResourceName<'_>| {
        let path = by.find(tx.facts(), name.key(by.space().id)).await?;
        by.require(Builtin::ResourcesShare, Place::at(&path))?;
        give_on(tx, by, &path, new?).await
    };
    resource.change(auth, space, Action::GrantCreated, operation).await
}

/// [`give`], as one step of a larger change.
pub(crate) async fn give_in_tx(
    tx: &Tx,
    by: &ResourceAccess,
    key: Uuid,
    new: NewGrant,
) -> Result<Changed<Saved<ResourceGrant>>> {
    give_on(tx, by, &by.find(tx.facts(), key).await?, new).await
}

async fn give_on(
    tx: &Tx,
    by: &ResourceAccess,
    path: &Path,
    new: NewGrant,
) -> Result<Changed<Saved<ResourceGrant>>> {
    let role = role_to_give(tx.model(), by, path, &new.role)?;
    members::check_is_future(tx, "expires_at", new.expires_at)?;
    let mut events = Vec::new();
    let (subject, invitation) =
        match Subject::look_up(tx, tx.facts(), by.space(), &new.subject).await? {
            Lookup::Found(subject) => (subject, None),
            Lookup::Outsider(email) => {
                pending::invite(tx, by, email).await?.move_events_into(&mut events)
            }
        };
    if subject.kind == SubjectType::Anyone {
        check_may_be_public(by, role)?;
    }
    let lapses = by
        .accountable()
        .filter_map(|by| by.first_lapse(tx.model(), path, |then| then.lacks(role, path).is_none()));
    let may_share =
        |then: &ResourceEvaluator| then.allows(Builtin::ResourcesShare, Place::at(path));
    let lapse = lapses.chain(by.first_lapse(tx.model(), path, may_share)).min();
    let saved = save(tx, by, &path[0], subject, role, (new.expires_at, lapse)).await?;
    let Saved { value, is_new } = saved.move_events_into(&mut events);
    Ok(Changed::with_events(Saved { value: ResourceGrant { invitation, ..value }, is_new }, events))
}

fn check_may_be_public(by: &ResourceAccess, role: &ResourceRole) -> Result<()> {
    if !role.is_public {
        return Err(Error::invalid("role", message!("role-not-public", name = role.name)));
    }
    by.evaluator()
        .public_sharing
        .then_some(())
        .ok_or_else(|| Error::forbidden(message!("public-sharing-off")))
}

/// Stores a grant that ends at `wanted`, or at `lapse` if the caller's own right ends sooner.
async fn save(
    tx: &Tx,
    by: &ResourceAccess,
    on: &ResourceFacts,
    subject: Subject,
    role: &ResourceRole,
    (wanted, lapse): (Option<Timestamp>, Option<Timestamp>),
) -> Result<Changed<Saved<ResourceGrant>>> {
    let mut events = Vec::new();
    match store::matching(tx, on.key, &subject, &role.name).await? {
        Some(old) if old.has_expired(tx.now()) => events.push(expired(old.delete(tx).await?)),
        Some(old) => {
            let is_own = !by.is_privileged()
                && by.evaluator().grantee.as_ref().is_some_and(|own| own.id == subject.id);
            if is_own && ends_later(wanted, old.expires_at) {
                return Err(Error::new(Code::SelfChange, message!("cannot-lengthen-own-expiry")));
            }
            let end = capped_end(wanted, old.expires_at, lapse);
            return Ok(set_end(tx, old, end).await?.map(|value| Saved { value, is_new: false }));
        }
        None => {}
    }
    if store::count_on(tx, on.key).await? >= MAX_PER_RESOURCE {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-grants", most = MAX_PER_RESOURCE),
        ));
    }
    let grant = store::insert(tx, by, on, &subject, &role.name, earlier_end(wanted, lapse)).await?;
    events.push(grant.event(Action::GrantCreated).before_after(Value::Null, grant.audit_values()));
    Ok(Changed::with_events(Saved { value: grant, is_new: true }, events))
}

async fn set_end(
    tx: &Tx,
    old: ResourceGrant,
    expires_at: Option<Timestamp>,
) -> Result<Changed<ResourceGrant>> {
    if expires_at == old.expires_at {
        return Ok(Changed::nothing(old));
    }
    let before = old.audit_values();
    let grant = ResourceGrant { expires_at, ..old };
    store::set_end(tx, &grant).await?;
    let event = grant.event(Action::GrantUpdated).before_after(before, grant.audit_values());
    Ok(Changed::new(grant, event))
}

/// Gives a new resource's `owner` the type's `creator_role`, if it has one.
pub(super) async fn give_to_creator(
    tx: &Tx,
    by: &ResourceAccess,
    on: &ResourceFacts,
    owner: &str,
    lapse: Option<Timestamp>,
) -> Result<Vec<Event>> {
    let member = subject::member_named(tx, tx.facts(), by.space(), owner).await?;
    if tx.calling_user().is_some_and(|caller| member != Some(caller)) {
        return Err(Error::forbidden(message!("owner-must-be-caller")).about("owner"));
    }
    let member = member.ok_or_else(|| Error::invalid("owner", message!("not-in-tenant")))?;
    let mut events = Vec::new();
    if let Some(role) = &tx.model().resource_type(on.kind).creator_role {
        save(tx, by, on, Subject::user(member), role, (None, lapse))
            .await?
            .move_events_into(&mut events);
    }
    Ok(events)
}

pub async fn revoke(
    auth: &AuthContext,
    space: &SpaceRef,
    resource: ResourceRef,
    id: &str,
) -> Result<()> {
    let id = parse_uuid(id);
    let operation = async move |tx: &Tx, by: &ResourceAccess, name: ResourceName<'_>| {
        let path = by.find(tx.facts(), name.key(by.space().id)).await?;
        by.require(Builtin::ResourcesShare, Place::at(&path))?;
        let grant =
            store::get(tx, path[0].key, id).await?.ok_or_else(|| Error::not_found("grant"))?;
        role_to_give(tx.model(), by, &path, &grant.role)?;
        Ok(Changed::new((), grant.delete(tx).await?))
    };
    resource.change(auth, space, Action::GrantRevoked, operation).await
}

/// Revokes the grant of a role to a subject, if there is one.
pub(super) async fn revoke_matching(
    tx: &Tx,
    by: &ResourceAccess,
    key: Uuid,
    grant: NewGrant,
) -> Result<Changed<()>> {
    let role = role_to_give(tx.model(), by, &by.find(tx.facts(), key).await?, &grant.role)?;
    let subject = match Subject::look_up(tx, tx.facts(), by.space(), &grant.subject).await? {
        Lookup::Found(subject) => Some(subject),
        Lookup::Outsider(email) => pending::invited(tx, by.space().tenant(), &email).await?,
    };
    let Some(subject) = subject else { return Ok(Changed::nothing(())) };
    match store::matching(tx, key, &subject, &role.name).await? {
        Some(found) => Ok(Changed::new((), found.delete(tx).await?)),
        None => Ok(Changed::nothing(())),
    }
}

/// When a user's own grant of a role on a resource ends. The outer `None` says that there is none.
pub(crate) async fn end_of_own(
    tx: &Tx,
    key: Uuid,
    user: UserId,
    role: &str,
) -> Result<Option<Option<Timestamp>>> {
    let found = store::matching(tx, key, &Subject::user(user), role).await?;
    Ok(found.filter(|grant| !grant.has_expired(tx.now())).map(|grant| grant.expires_at))
}

/// Removes up to `most` of a tenant's grants whose time has come.
pub(crate) async fn settle_expiries(tx: &Tx, tenant: SpaceId, most: u32) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for grant in store::expired(tx, tenant, most).await? {
        events.push(expired(grant.delete(tx).await?));
    }
    Ok(events)
}

fn expired(revoked: Event) -> Event {
    revoked.with("reason", json!("expired"))
}

/// Adds the number of grants that ended with a member, a group or a key to its entry, if any did.
pub(crate) fn with_count(event: Event, grants: usize) -> Event {
    if grants > 0 { event.with("grants", json!(grants)) } else { event }
}

/// The sum of what [`with_count`] has added to these entries.
pub(crate) fn count_in(events: &[Event]) -> usize {
    events.iter().filter_map(|event| event.changes.get("grants")?.as_u64()).sum::<u64>() as usize
}
