//! Organizations and projects.

pub(super) mod api;
mod input;
mod listing;
mod store;
mod unused;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::{Builtin, Level};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{ExternalId, Name, Status};
use orgward_platform::message;
use orgward_platform::secret::random;
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

pub use self::input::{NewSpace, SpacePatch};
pub(crate) use self::listing::held_by;
pub use self::listing::{list, listed_among, own_grants, search, tenants, tenants_of};
pub use self::unused::own_unused_tenant;
pub(crate) use self::unused::{delete_unused, unused_tenant_of};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::{CanView, ProjectsCreate, SpaceDelete, SpaceUpdate};
use crate::access::{
    AuditTarget, AuthContext, CanCreateTenant, Changed, Entitlements, Granted, Privileged,
    SpaceRef, Tx, Version, Versioned,
};
use crate::features::{delegations, invitations, keys, members, plans, resources, sessions};
use crate::json_object::JsonObject;

const MAX_SLUG_BYTES: usize = 48;
const MAX_PROJECTS: usize = 1000;
const MAX_TENANTS_PER_USER: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Space {
    #[serde(rename = "object")]
    pub level: Level,
    pub id: SpaceId,
    /// The organization that the project belongs to. `null` for a tenant.
    pub org_id: Option<SpaceId>,
    pub name: Name,
    /// Derived from the name. A slug is only for display, and is not unique.
    pub slug: String,
    pub external_id: String,
    #[schema(value_type = Object)]
    pub metadata: JsonObject,
    pub status: Status,
    /// The tenant's plan, if the model has plans.
    pub plan: Option<String>,
    /// Your app's own pricing id.
    pub tier_id: Option<ExternalId>,
    /// Whether the tenant and its projects accept only sessions that have passed TOTP.
    pub require_totp: bool,
    /// Whether resources may be shared with `anyone`. In a project of an organization, the
    /// organization's setting is the one that counts.
    pub public_sharing: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Versioned for Space {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

impl Space {
    fn facts(&self) -> SpaceFacts {
        let Space { id, level, org_id: parent, status, require_totp, public_sharing, .. } = *self;
        SpaceFacts {
            id,
            level,
            parent,
            external_id: self.external_id.clone(),
            status,
            require_totp,
            public_sharing,
            plan: self.plan.clone(),
            entitlements: Entitlements::default(),
            sso_domains: Box::default(),
            session_rules: None,
            group_roles: Box::default(),
        }
    }

    fn event(&self, action: Action) -> Event {
        Event::new(action, self.level.name(), self.id)
            .in_space(self.org_id.unwrap_or(self.id), self.id)
    }

    /// The fields that the audit log records. `metadata` is left out, as it may hold personal data.
    fn audit_values(&self) -> Value {
        let Space { name, external_id, status, plan, tier_id, require_totp, .. } = self;
        json!({
            "name": name, "external_id": external_id, "status": status, "plan": plan,
            "tier_id": tier_id, "require_totp": require_totp, "public_sharing": self.public_sharing,
        })
    }
}

pub async fn get(auth: &AuthContext, by: Granted<CanView>) -> Result<Space> {
    store::get(auth.readers(), by.space().id).await
}

/// Returns the spaces among `ids` that exist, at either level.
pub async fn get_many(auth: &AuthContext, _: Privileged, ids: &[SpaceId]) -> Result<Vec<Space>> {
    store::get_all(auth.readers(), ids).await
}

pub(crate) async fn find(conn: &Reader, id: SpaceId) -> Result<Space> {
    store::get(conn, id).await
}

/// Returns the spaces among `ids` that still exist.
pub(crate) async fn find_all(conn: &Reader, ids: &[SpaceId]) -> Result<Vec<Space>> {
    store::get_all(conn, ids).await
}

/// Creates an organization, or a project outside any organization.
pub async fn create_tenant(
    auth: &AuthContext,
    level: Level,
    new: Result<NewSpace>,
) -> Result<Space> {
    let operation = async move |tx: &Tx, by: CanCreateTenant| {
        let new = new?;
        if !members::rules(tx.model(), level)?.direct_members {
            return Err(Error::invalid("org", message!("org-required")));
        }
        new.check_privilege(by.is_privileged())?;
        if let Some(user) = by.user().filter(|_| !by.is_privileged())
            && members::tenants_of(tx, user).await?.len() >= MAX_TENANTS_PER_USER
        {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-tenants", most = MAX_TENANTS_PER_USER),
            ));
        }
        let owner = named_owner(tx, &new).await?.or(by.user());
        let owner = owner.ok_or_else(|| Error::invalid("owner", message!("owner-required")))?;
        create(tx, (level, by.tenant()), None, Some((owner, None)), new).await
    };
    auth.change_new_tenant(operation).await
}

/// Creates the tenant that a model gives to a user who signs up.
pub(crate) async fn create_first_tenant(
    tx: &Tx,
    owner: UserId,
    name: Option<Name>,
) -> Result<Changed<Space>> {
    let rules = &tx.model().levels()[0];
    // Don't use the user's name: a space's name stays in the audit log after the user is erased.
    let name = name.map_or_else(|| format!("My {}", rules.label.to_lowercase()).try_into(), Ok);
    let new = NewSpace {
        name: name.map_err(Error::internal)?,
        org: None,
        metadata: None,
        owner: None,
        external_id: None,
        plan: None,
    };
    create(tx, (rules.level, tx.start_tenant().await?), None, Some((owner, None)), new).await
}

/// Creates a space for an import. If it has no organization, the space is a tenant.
pub(crate) async fn create_imported(
    tx: &Tx,
    (level, org): (Level, Option<SpaceId>),
    external_id: ExternalId,
    name: Name,
    owner: Option<UserId>,
) -> Result<Changed<Space>> {
    let id = if org.is_some() { SpaceId(tx.new_id()) } else { tx.start_tenant().await? };
    let new = NewSpace {
        name,
        org: None,
        metadata: None,
        owner: None,
        external_id: Some(external_id),
        plan: None,
    };
    create(tx, (level, id), org, owner.map(|owner| (owner, None)), new).await
}

/// Creates a project in an organization.
pub async fn create_project(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewSpace>,
) -> Result<Space> {
    let operation = async move |tx: &Tx, by: Granted<ProjectsCreate>| {
        let new = new?;
        let org = by.space().id;
        new.check_privilege(by.is_privileged())?;
        if !by.is_privileged() && store::count_projects(tx, org).await? as usize >= MAX_PROJECTS {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-projects", most = MAX_PROJECTS),
            ));
        }
        let creator = match by.user() {
            // An API key's creator may be a platform administrator outside the organization, who
            // must not become a member this way.
            Some(user) => tx.facts().only_in(org).user(user).await?,
            None => None,
        };
        let creator = creator.filter(|user| user.role_in(org).is_some());
        let owner = named_owner(tx, &new).await?.or(creator.map(|user| user.id));
        let lapse = by.first_lapse(tx.model(), |then| then.holds(Builtin::ProjectsCreate));
        create(
            tx,
            (Level::Project, SpaceId(tx.new_id())),
            Some(org),
            owner.map(|owner| (owner, lapse)),
            new,
        )
        .await
    };
    auth.change(space, Action::SpaceCreated, AuditTarget::Space, operation).await
}

async fn named_owner(tx: &Tx, new: &NewSpace) -> Result<Option<UserId>> {
    let Some(name) = &new.owner else { return Ok(None) };
    let owner = members::candidate_named(tx, name).await?;
    owner.map(Some).ok_or_else(|| Error::invalid("owner", message!("owner-unknown")))
}

/// `owner` is who gets the top role, and until when.
async fn create(
    tx: &Tx,
    (level, id): (Level, SpaceId),
    org_id: Option<SpaceId>,
    owner: Option<(UserId, Option<Timestamp>)>,
    new: NewSpace,
) -> Result<Changed<Space>> {
    let rules = members::rules(tx.model(), level)?;
    let external_id = match new.external_id {
        Some(chosen) => chosen.to_string(),
        None => format!("{level}_{}", hex::encode(random::<10>()?)),
    };
    let space = Space {
        level,
        id,
        org_id,
        slug: slug(&new.name, level),
        name: new.name,
        external_id,
        metadata: new.metadata.unwrap_or_default(),
        status: Status::Active,
        plan: new.plan.or_else(|| tx.model().default_plan.clone().filter(|_| org_id.is_none())),
        tier_id: None,
        require_totp: false,
        public_sharing: true,
        created_at: tx.now(),
        updated_at: tx.now(),
    };
    input::check(tx, &space).await?;
    store::insert(tx, &space).await?;
    let joined = match owner.filter(|_| rules.direct_members) {
        Some((owner, end)) => members::add_first_owner(tx, &space.facts(), owner, end).await?,
        None => Vec::new(),
    };
    let created = space.event(Action::SpaceCreated).before_after(Value::Null, space.audit_values());
    Ok(Changed::new(space, created).and(joined))
}

pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    patch: Result<SpacePatch>,
) -> Result<Space> {
    let operation = async move |tx: &Tx, by: Granted<SpaceUpdate>| {
        if tx.is_conditional() {
            tx.check_version(&store::get(tx, by.space().id).await?)?;
        }
        update_in_tx(tx, by, patch?).await
    };
    auth.change(space, Action::SpaceUpdated, AuditTarget::Space, operation).await
}

/// [`update`], as one step of a larger change.
pub(crate) async fn update_in_tx(
    tx: &Tx,
    by: Granted<SpaceUpdate>,
    patch: SpacePatch,
) -> Result<Changed<Space>> {
    patch.check_privilege(by.is_privileged())?;
    let old = store::get(tx, by.space().id).await?;
    let space = patch.applied_to(old.clone());
    if space != old && space.require_totp && by.has_skipped_totp() {
        return Err(Error::new(Code::TenantRequiresTotp, message!("totp-rule-locks-out")));
    }
    save(tx, &old, space).await
}

/// Changes a tenant's plan. The caller must already have authorized the move to this plan.
pub(crate) async fn set_plan(tx: &Tx, tenant: SpaceId, plan: &str) -> Result<Changed<Space>> {
    let old = store::get(tx, tenant).await?;
    save(tx, &old, Space { plan: Some(plan.to_owned()), ..old.clone() }).await
}

async fn save(tx: &Tx, old: &Space, mut space: Space) -> Result<Changed<Space>> {
    if space == *old {
        return Ok(Changed::nothing(space));
    }
    (space.slug, space.updated_at) = (slug(&space.name, space.level), tx.now());
    input::check(tx, &space).await?;
    store::update(tx, &space).await?;
    if space.plan != old.plan {
        plans::requests::delete(tx, space.id).await?;
    }
    let event = space
        .event(Action::SpaceUpdated)
        .changed_fields(&old.audit_values(), &space.audit_values());
    let event = event.with_also_changed([("metadata", space.metadata != old.metadata)]);
    Ok(Changed::new(space, event))
}

/// Deletes a space with its projects and all that is in them. Its audit log stays.
pub async fn delete(auth: &AuthContext, space: &SpaceRef, confirmed: Result<()>) -> Result<()> {
    let operation = async move |tx: &Tx, by: Granted<SpaceDelete>| {
        confirmed?;
        if tx.is_conditional() {
            tx.check_version(&store::get(tx, by.space().id).await?)?;
        }
        let mut events = Vec::new();
        for project in store::projects_of(tx, by.space().id).await? {
            events.extend(delete_one(tx, &project).await?);
        }
        events.extend(delete_one(tx, &store::get(tx, by.space().id).await?).await?);
        Ok(Changed::with_events((), events))
    };
    auth.change(space, Action::SpaceDeleted, AuditTarget::Space, operation).await
}

async fn delete_one(tx: &Tx, space: &Space) -> Result<Vec<Event>> {
    let mut events = invitations::revoke_all(tx, space.id).await?;
    events.extend(delegations::end_all(tx, &space.facts()).await?);

    sessions::end_all_through(tx, space.id, None).await?;
    let keys = keys::delete_all(tx, space.id).await?;
    let members = members::delete_all(tx, space.id).await?;
    resources::delete_all(tx, space.org_id.unwrap_or(space.id), space.id).await?;
    store::delete(tx, space.id).await?;
    let event = space.event(Action::SpaceDeleted).before_after(space.audit_values(), Value::Null);
    events.push(event.with("members", json!(members)).with("keys", json!(keys)));
    Ok(events)
}

fn slug(name: &str, level: Level) -> String {
    let mut slug = slug::slugify(name);
    slug.truncate(MAX_SLUG_BYTES);
    match slug.trim_end_matches('-') {
        "" => level.name().to_owned(),
        slug => slug.to_owned(),
    }
}
