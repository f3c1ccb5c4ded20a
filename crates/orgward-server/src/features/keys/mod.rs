//! API keys, each of which belongs to one space.

pub(super) mod api;
mod input;
mod lapse;
mod store;

use orgward_core::action::Action;
use orgward_core::decide::Grants;
use orgward_core::ids::{KeyId, SpaceId, UserId, parse_uuid};
use orgward_core::keys::{Restrictions, grantable_scopes};
use orgward_core::membership::Authority;
use orgward_core::model::{Builtin, Keys, Level, Model, PermissionId};
use orgward_core::time::{Timestamp, capped_end, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, end_of_grace};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::{IntoParams, ToSchema};

pub use self::input::{KeyPatch, NewKey, Rotation};
pub use self::lapse::LapsedKeys;
pub(crate) use self::lapse::ScopesInForce;
use crate::access::facts::{Credential, SpaceFacts};
use crate::access::requirement::{KeysManage, KeysRead};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};
use crate::app::App;
use crate::features::members;
use crate::features::resources::grants;

const MAX_PER_SPACE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum KeyStatus {
    Active,
    Expired,
    Revoked,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ApiKey {
    #[schema(example = "api_key")]
    object: &'static str,
    pub id: KeyId,
    pub space_id: SpaceId,
    pub name: Name,
    /// The secret's prefix and its last four digits. `null` for a key imported by its hash.
    pub hint: Option<String>,
    pub scopes: Vec<String>,
    /// For an organization's key: the permissions that it has in the organization's projects.
    pub project_scopes: Vec<String>,
    #[serde(flatten)]
    pub restrictions: Restrictions,
    /// Whether the key reaches nothing but the resources that are shared with it.
    pub resources_only: bool,
    pub status: KeyStatus,
    /// The user who last created, edited or rotated the key. `null` if the backend did.
    pub created_by: Option<UserId>,
    pub created_at: Timestamp,
    pub rotated_at: Option<Timestamp>,
    /// When the previous secret stops working, which is the end of the last rotation's grace
    /// period.
    pub previous_secret_expires_at: Option<Timestamp>,
    pub revoked_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
}

impl Versioned for ApiKey {
    fn version(&self) -> Version {
        Version::of((self.id, self.audit_values(), self.revoked_at))
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct KeyFilter {
    /// Only keys created by this user, given by UUID, external id or email.
    pub created_by: Option<String>,
    #[param(inline)]
    pub status: Option<KeyStatus>,
}

impl ApiKey {
    /// Fills in the status, which isn't stored, and the latest use, which may not be stored yet.
    fn up_to_date(self, app: &App) -> ApiKey {
        let status = match self.revoked_at {
            Some(_) => KeyStatus::Revoked,
            None if self.restrictions.is_expired(app.now()) => KeyStatus::Expired,
            None => KeyStatus::Active,
        };
        ApiKey { status, last_used_at: app.key_usage.latest(self.id.0, self.last_used_at), ..self }
    }

    fn event(&self, action: Action, tenant: SpaceId) -> Event {
        Event::new(action, "api_key", self.id)
            .in_space(tenant, self.space_id)
            .with("name", json!(self.name))
    }

    fn audit_values(&self) -> Value {
        let Restrictions { endpoints, ip_allow, ip_block, expires_at } = &self.restrictions;
        json!({
            "name": self.name, "hint": self.hint, "created_by": self.created_by, "resources_only": self.resources_only,
            "scopes": self.scopes, "project_scopes": self.project_scopes,
            "endpoints": endpoints, "ip_allow": ip_allow, "ip_block": ip_block, "expires_at": expires_at,
            "previous_secret_expires_at": self.previous_secret_expires_at,
        })
    }
}

pub async fn list(
    auth: &AuthContext,
    by: Granted<KeysRead>,
    filter: KeyFilter,
    paging: &Paging,
) -> Result<List<ApiKey>> {
    let creator = match &filter.created_by {
        Some(name) => Some(auth.id_for_filter(name).await?),
        None => None,
    };
    let status = filter.status.map(|status| (status, auth.app().now()));
    let keys = store::list(auth.readers(), by.space().id, creator, status, paging).await?;
    Ok(keys.map(|key| key.up_to_date(auth.app())))
}

pub async fn get(auth: &AuthContext, by: Granted<KeysRead>, id: &str) -> Result<ApiKey> {
    Ok(find(auth.readers(), by.space(), id).await?.up_to_date(auth.app()))
}

/// Whether some of a key's scopes have stopped working because its creator no longer holds them.
pub async fn has_lapsed_scopes(
    auth: &AuthContext,
    by: &Granted<KeysRead>,
    key: &ApiKey,
) -> Result<bool> {
    lapse::is_lapsed(auth.facts(), by.space(), key).await
}

/// Whether an edit would leave the key's creator as it is, instead of making the editor its creator.
pub async fn keeps_creator(
    auth: &AuthContext,
    by: &Granted<KeysRead>,
    key: &ApiKey,
) -> Result<bool> {
    lapse::has_lost_its_creator(auth.facts(), by.space(), key, auth.app().now()).await
}

/// The keys that `revoke_keys` would affect if this user were removed.
pub async fn made_by(
    auth: &AuthContext,
    by: Granted<KeysRead>,
    user: UserId,
) -> Result<Vec<ApiKey>> {
    let keys = store::with_secret_created_by(auth.readers(), by.space().id, user, auth.app().now())
        .await?;
    Ok(keys.into_iter().map(|key| key.up_to_date(auth.app())).collect())
}

/// Creates a key. No secret is returned for a key that is imported by its hash.
pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewKey>,
) -> Result<(ApiKey, Option<Secret>)> {
    let operation = async move |tx: &Tx, by: Granted<KeysManage>| {
        let new = new?;
        forbid_api_key_caller(&by)?;
        if tx.model().level(by.space().level).is_some_and(|rules| rules.keys == Keys::Nowhere) {
            return Err(no_keys_at_level(tx.model(), by.space().level));
        }
        if !by.is_privileged()
            && store::count_unrevoked(tx, by.space().id).await? as usize >= MAX_PER_SPACE
        {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-keys", most = MAX_PER_SPACE),
            ));
        }
        let (secret, hash) = match new.imported_hash(by.is_privileged())? {
            Some(hash) if Credential::id_with(tx, hash).await?.is_some() => {
                return Err(Error::new(Code::AlreadyExists, message!("key-hash-taken"))
                    .about("secret_sha256"));
            }
            Some(hash) => (None, hash),
            None => new_secret(tx, by.space())
                .await
                .map(|secret| (Some(secret.clone()), secret.hash()))?,
        };
        let resources_only = new.resources_only == Some(true);
        if resources_only && !tx.model().has_resources() {
            return Err(Error::invalid("resources_only", message!("model-has-no-resources")));
        }
        let (name, settings) = new.into_settings();
        let blank = ApiKey {
            object: "api_key",
            id: KeyId(tx.new_id()),
            space_id: by.space().id,
            name,
            hint: secret.as_ref().map(Secret::hint),
            scopes: Vec::new(),
            project_scopes: Vec::new(),
            restrictions: Restrictions::default(),
            resources_only,
            status: KeyStatus::Active,
            created_by: None,
            created_at: tx.now(),
            rotated_at: None,
            previous_secret_expires_at: None,
            revoked_at: None,
            last_used_at: None,
        };
        let key =
            with_caller_as_creator(tx, &by, settings.applied_to(tx, by.space().level, blank)?)
                .await?;
        let key = ending_with_caller(tx, &by, key, None);
        store::insert(tx, &key, hash).await?;
        let event = key
            .event(Action::ApiKeyCreated, by.space().tenant())
            .before_after(Value::Null, key.audit_values());
        Ok(Changed::new((key, secret), event))
    };
    auth.change(space, Action::ApiKeyCreated, AuditTarget::Space, operation).await
}

/// The error for creating a key at a level where the model allows no keys.
pub fn no_keys_at_level(model: &Model, level: Level) -> Error {
    let other =
        model.levels().iter().find(|rules| rules.level != level && rules.keys != Keys::Nowhere);
    let message = match other {
        Some(rules) => message!("keys-at-other-level", level = rules.label.to_lowercase()),
        None => message!("no-keys-here"),
    };
    Error::new(Code::Invalid, message)
}

pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    patch: Result<KeyPatch>,
) -> Result<ApiKey> {
    let target = AuditTarget::item("api_key", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<KeysManage>| {
        let patch = patch?;
        let old = editable(tx, &by, &id).await?;
        tx.check_version(&old)?;
        let key = patch.applied_to(tx, by.space().level, old.clone())?;
        // Saving a key unchanged must not lend the caller's rights to whoever holds its secret.
        if key == old {
            return Ok(Changed::nothing(key.up_to_date(tx.app())));
        }
        let key = with_caller_as_creator(tx, &by, key).await?;
        let mut key = ending_with_caller(tx, &by, key, Some(&old));
        // Nor must an edit give rights back to a creator who has lost them, and may still hold the
        // secret. Only a rotation does.
        if lapse::has_lost_its_creator(tx.facts(), by.space(), &old, tx.now()).await? {
            key.created_by = old.created_by;
        }
        store::update(tx, &key).await?;
        let event = key.event(Action::ApiKeyUpdated, by.space().tenant());
        let event = event.changed_fields(&old.audit_values(), &key.audit_values());
        Ok(Changed::new(key.up_to_date(tx.app()), event))
    };
    auth.change(space, Action::ApiKeyUpdated, target, operation).await
}

/// Gives a key a new secret. The current secret keeps working for `grace`, and any earlier secret
/// stops working immediately.
pub async fn rotate(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    rotation: Result<Rotation>,
) -> Result<(ApiKey, Secret)> {
    let target = AuditTarget::item("api_key", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<KeysManage>| {
        let rotation = rotation?;
        let old = editable(tx, &by, &id).await?;
        let renewed = rotation.expiry().applied_to(tx, by.space().level, old.clone())?;
        let grace_ends = end_of_grace(rotation.grace.unwrap_or_default(), tx.now())?;
        let secret = new_secret(tx, by.space()).await?;
        let key = ApiKey {
            hint: Some(secret.hint()),
            rotated_at: Some(tx.now()),
            // A new expiry must not bring an expired secret back.
            previous_secret_expires_at: grace_ends
                .filter(|_| !old.restrictions.is_expired(tx.now())),
            ..with_caller_as_creator(tx, &by, renewed).await?
        };
        let key = ending_with_caller(tx, &by, key, None);
        store::rotate(tx, &key, secret.hash()).await?;
        let event = key.event(Action::ApiKeyRotated, by.space().tenant());
        let event = event.changed_fields(&old.audit_values(), &key.audit_values());
        Ok(Changed::new((key.up_to_date(tx.app()), secret), event))
    };
    auth.change(space, Action::ApiKeyRotated, target, operation).await
}

pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("api_key", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<KeysManage>| {
        let key = find(tx, by.space(), &id).await?;
        tx.check_version(&key)?;
        if key.revoked_at.is_some() {
            return Ok(Changed::nothing(()));
        }
        Ok(Changed::new((), revoke_one(tx, by.space().tenant(), &key).await?))
    };
    auth.change(space, Action::ApiKeyRevoked, target, operation).await
}

/// Revokes the keys that a user created in a space and its projects. If someone else has since
/// rotated a key, only the grace period of the user's old secret is ended.
pub(crate) async fn revoke_made_by(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for key in store::with_secret_created_by(tx, space.id, user, tx.now()).await? {
        if key.created_by == Some(user) {
            events.push(revoke_one(tx, space.tenant(), &key).await?);
        } else {
            store::end_grace(tx, key.id).await?;
            let ended = ApiKey { previous_secret_expires_at: None, ..key.clone() };
            let event = key.event(Action::ApiKeyUpdated, space.tenant());
            events.push(event.changed_fields(&key.audit_values(), &ended.audit_values()));
        }
    }
    Ok(events)
}

/// Deletes the keys of a space that is being deleted. Returns how many.
pub(crate) async fn delete_all(tx: &Tx, space: SpaceId) -> Result<usize> {
    store::delete_all(tx, space).await
}

async fn revoke_one(tx: &Tx, tenant: SpaceId, key: &ApiKey) -> Result<Event> {
    store::revoke(tx, key.id).await?;
    let event =
        key.event(Action::ApiKeyRevoked, tenant).before_after(key.audit_values(), Value::Null);
    Ok(grants::with_count(event, grants::delete_all_to(tx, tenant, key.id).await?))
}

async fn find(conn: &Reader, space: &SpaceFacts, id: &str) -> Result<ApiKey> {
    store::get(conn, space.id, parse_uuid(id)).await?.ok_or_else(|| Error::not_found("key"))
}

async fn editable(tx: &Tx, by: &Granted<KeysManage>, id: &str) -> Result<ApiKey> {
    forbid_api_key_caller(by)?;
    let key = find(tx, by.space(), id).await?;
    check_holds_scopes(tx, by, &key)?;
    grants::check_may_hand_out(tx, by, &[key.id.0]).await?;
    match key.revoked_at {
        Some(_) => Err(Error::new(Code::KeyRevoked, message!("key-revoked"))),
        None => Ok(key),
    }
}

/// Makes the caller the key's creator, and derives the key's project scopes from the caller's role.
async fn with_caller_as_creator(tx: &Tx, by: &Granted<KeysManage>, key: ApiKey) -> Result<ApiKey> {
    tx.check_may_delegate_account(by).await?;
    check_holds_scopes(tx, by, &key)?;
    let model = tx.model();
    let held = match by.authority() {
        _ if by.space().level != Level::Org => Grants::default(),
        Authority::Member { grants, .. } => grants.in_projects(model),
        Authority::Unbounded => {
            let top = model.level(Level::Org).map(|rules| model.role(rules.top_role()));
            Grants::inherited_from(model, top)
        }
    };
    let in_projects =
        model.expand_at(Level::Project, &key.scopes) & grantable_scopes(held.permissions());
    let project_scopes = model.names(in_projects).map(str::to_owned).collect();
    Ok(ApiKey { created_by: tx.calling_user(), project_scopes, ..key })
}

/// A key that someone hands out by a timed role ends no later than that role. An edit of `old` that
/// adds no scope hands out nothing but a later expiry.
fn ending_with_caller(
    tx: &Tx,
    by: &Granted<KeysManage>,
    mut key: ApiKey,
    old: Option<&ApiKey>,
) -> ApiKey {
    let (model, wanted) = (tx.model(), key.restrictions.expires_at);
    let lapse = by.first_lapse(model, |then| {
        then.holds(Builtin::KeysManage)
            && first_lacking(model, by.space().level, then, &key.scopes).is_none()
    });
    let unwidened =
        old.filter(|old| (model.expand(&key.scopes) - model.expand(&old.scopes)).is_empty());
    key.restrictions.expires_at = match unwidened {
        Some(old) => capped_end(wanted, old.restrictions.expires_at, lapse),
        None => earlier_end(wanted, lapse),
    };
    key
}

/// The first permission that the caller lacks for creating a key with these scopes, if any.
pub fn first_missing_permission<N>(
    model: &Model,
    by: &Granted<N>,
    scopes: &[impl AsRef<str>],
) -> Option<PermissionId> {
    first_lacking(model, by.space().level, by.authority(), scopes)
}

fn first_lacking(
    model: &Model,
    level: Level,
    by: &Authority,
    scopes: &[impl AsRef<str>],
) -> Option<PermissionId> {
    let Authority::Member { grants, .. } = by else { return None };
    let here = model.expand_at(level, scopes);
    let mut lacking = here - grantable_scopes(grants.permissions());
    if level == Level::Org {
        let in_projects = grants.in_projects(model).permissions();
        lacking |= model.expand_at(Level::Project, scopes) - here - grantable_scopes(in_projects);
    }
    lacking.iter().next()
}

fn check_holds_scopes(tx: &Tx, by: &Granted<KeysManage>, key: &ApiKey) -> Result<()> {
    let model = tx.model();
    let Some(lacking) = first_missing_permission(model, by, &key.scopes) else {
        return Ok(());
    };
    if lacking == Builtin::GatewayRun.id() {
        return Err(Error::forbidden(message!("gateway-key-needs-secrets")));
    }
    let name = &model.permission(lacking).name;
    let holds = |grants: &Grants| grants.permissions().contains(lacking);
    Err(Error::forbidden(match by.authority() {
        Authority::Member { grants, .. } if by.space().level == Level::Org => {
            let level = members::rules(model, Level::Org)?.label.to_lowercase();
            match (holds(grants), holds(&grants.in_projects(model))) {
                (false, true) => message!("key-scope-only-in-projects", name, level),
                _ => message!("key-exceeds-own-permissions", name),
            }
        }
        _ => message!("key-exceeds-own-permissions", name),
    }))
}

/// An API key may not create or edit keys, or its holder could keep access after it is revoked.
fn forbid_api_key_caller(by: &Granted<KeysManage>) -> Result<()> {
    match by.is_key() {
        true => Err(Error::forbidden(message!("key-cannot-manage-keys"))),
        false => Ok(()),
    }
}

async fn new_secret(tx: &Tx, space: &SpaceFacts) -> Result<Secret> {
    Secret::generate(&format!("{}_{}", tx.model().key_prefix, store::slug_of(tx, space.id).await?))
}
