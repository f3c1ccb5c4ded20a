//! A space's named secrets, such as its API keys for other services.

pub(super) mod api;

use std::collections::BTreeMap;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::model::Builtin;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, Select, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Handle, check_size};
use orgward_platform::keyring::context;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::{Secret, reveal};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access::facts::SpaceFacts;
use crate::access::requirement::{CanView, SecretsManage, SecretsUse};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, PoliciesAndSecrets, SpaceRef, Tx, Version,
    Versioned,
};
use crate::app::App;

const MAX_PER_SPACE: usize = 200;
const MAX_TOTAL_BYTES: u32 = 2 << 20;
const SECRETS: &str = "SELECT id, space_id, name, created_at, updated_at,
        SUBSTR(sealed, 1, 64) AS sealed_start
    FROM secrets";

/// A secret, without its value.
#[derive(Serialize, ToSchema)]
pub struct NamedSecret {
    #[schema(example = "secret")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    pub name: String,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    /// Includes the nonce, so it differs after every write and tells nothing of the value.
    #[serde(skip)]
    sealed_start: Vec<u8>,
}

impl Versioned for NamedSecret {
    fn version(&self) -> Version {
        Version::of((self.id, &self.sealed_start))
    }
}

from_row!(NamedSecret, |row| { object: "secret", id, space_id, name, created_at, updated_at, sealed_start });

#[derive(Serialize, ToSchema)]
pub struct SecretValue {
    #[schema(example = "secret_value")]
    object: &'static str,
    pub name: String,
    #[serde(serialize_with = "reveal")]
    pub value: Secret,
}

impl NamedSecret {
    fn event(&self, action: Action, space: &SpaceFacts) -> Event {
        Event::new(action, "secret", self.id)
            .in_space(space.tenant(), space.id)
            .with("name", json!(self.name))
    }
}

fn open(app: &App, space: SpaceId, name: &str, sealed: &[u8]) -> Result<String> {
    String::from_utf8(app.keyring.open(&context::secret(space, name), sealed)?)
        .map_err(|_| Error::internal("a secret is not text"))
}

/// Lists the secrets without their values. Needs `secrets:use` or `secrets:manage`.
pub async fn list(
    auth: &AuthContext,
    by: Granted<CanView>,
    paging: &Paging,
) -> Result<List<NamedSecret>> {
    if !by.holds(Builtin::SecretsUse) {
        by.require(Builtin::SecretsManage)?;
    }
    let select = Select::new(SECRETS, params![]).filter("space_id = ?", params![by.space().id]);
    select.page(auth.readers(), "id", paging, |secret: &NamedSecret| secret.id).await
}

/// A secret without its value.
pub async fn get(
    auth: &AuthContext,
    by: Granted<SecretsManage>,
    name: &str,
) -> Result<NamedSecret> {
    find(auth.readers(), by.space().id, name).await
}

/// Like [`set`], but refuses to replace a secret.
pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    name: Result<Handle>,
    value: Secret,
) -> Result<NamedSecret> {
    let operation = async move |tx: &Tx, by: Granted<SecretsManage>| {
        let mut events = Vec::new();
        let (secret, is_new) = set_in_tx(tx, by, name?, value).await?.move_events_into(&mut events);
        if !is_new {
            return Err(
                Error::new(Code::AlreadyExists, message!("secret-name-taken")).about("name")
            );
        }
        Ok(Changed::with_events(secret, events))
    };
    auth.change(space, Action::SecretUpdated, AuditTarget::Space, operation).await
}

/// Creates or replaces a secret, and says whether it is new.
pub async fn set(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    value: Result<Secret>,
) -> Result<(NamedSecret, bool)> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<SecretsManage>| {
        let name = Handle::from_path(name)?;
        if tx.is_conditional() {
            tx.check_version(&stored(tx, by.space().id, &name).await?)?;
        }
        set_in_tx(tx, by, name, value?).await
    };
    auth.change(space, Action::SecretUpdated, AuditTarget::Space, operation).await
}

/// [`set`], as one step of a larger change.
pub(crate) async fn set_in_tx(
    tx: &Tx,
    by: Granted<SecretsManage>,
    name: Handle,
    value: Secret,
) -> Result<Changed<(NamedSecret, bool)>> {
    let space = by.space();
    check_size("value", value.expose().len(), 64)?;
    if value.expose().is_empty() {
        return Err(Error::invalid("value", message!("empty")));
    }
    let sealed = tx.app().keyring.seal(&context::secret(space.id, &name), value.expose().into())?;
    let id = tx.new_id();
    let upsert = "INSERT INTO secrets (id, space_id, name, sealed, created_at, updated_at) VALUES ($1, $2, $3, $4, $5, $5)
        ON CONFLICT (space_id, name) DO UPDATE SET sealed = $4, updated_at = $5";
    tx.execute_invalidating(
        upsert,
        params![id, space.id, name, sealed, tx.now()],
        [PoliciesAndSecrets::invalidation(space.id)],
    )
    .await?;
    let extent =
        "SELECT COUNT(*) AS count, SUM(LENGTH(sealed)) AS bytes FROM secrets WHERE space_id = $1";
    let extent =
        tx.first_with(extent, params![space.id], |row| Ok((row.get("count")?, row.get("bytes")?)));
    let (count, bytes): (u32, u32) = extent.await?.unwrap_or_default();
    if count as usize > MAX_PER_SPACE || bytes > MAX_TOTAL_BYTES {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-secrets", most = MAX_PER_SPACE),
        ));
    }
    let secret = find(tx, space.id, &name).await?;
    let is_new = secret.id == id;
    let event =
        secret.event(if is_new { Action::SecretCreated } else { Action::SecretUpdated }, space);
    Ok(Changed::new((secret, is_new), event))
}

/// Reveals a value. This runs as a change, so the value is returned only once its audit entry has
/// been committed.
pub async fn show(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
) -> Result<(SecretValue, Version)> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<SecretsManage>| {
        let secret = find(tx, by.space().id, &name).await?;
        let sealed: Vec<u8> =
            tx.one("SELECT sealed FROM secrets WHERE id = $1", params![secret.id]).await?;
        let value = open(tx.app(), secret.space_id, &name, &sealed)?.into();
        Ok(Changed::new(
            (
                SecretValue { object: "secret_value", name: name.to_owned(), value },
                secret.version(),
            ),
            secret.event(Action::SecretRevealed, by.space()),
        ))
    };
    auth.change(space, Action::SecretRevealed, AuditTarget::Space, operation).await
}

pub async fn delete(auth: &AuthContext, space: &SpaceRef, name: &str) -> Result<()> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Granted<SecretsManage>| {
        let secret = find(tx, by.space().id, &name).await?;
        tx.check_version(&secret)?;
        tx.execute_invalidating(
            "DELETE FROM secrets WHERE id = $1",
            params![secret.id],
            [PoliciesAndSecrets::invalidation(secret.space_id)],
        )
        .await?;
        Ok(Changed::new((), secret.event(Action::SecretDeleted, by.space())))
    };
    auth.change(space, Action::SecretDeleted, AuditTarget::Space, operation).await
}

/// Returns a value to the backend, which is acting for a user. The user never sees the value.
pub async fn fetch(auth: &AuthContext, by: Granted<SecretsUse>, name: &str) -> Result<SecretValue> {
    if !auth.is_acting() {
        return Err(Error::forbidden(message!("secret-use-needs-backend")));
    }
    if by.space().is_suspended() {
        return Err(Error::new(Code::SpaceSuspended, message!("secrets-suspended")));
    }
    let policies_and_secrets = auth.app().cache.policies_and_secrets(by.space().id).await?;
    let (_, sealed) = policies_and_secrets
        .secrets
        .iter()
        .find(|(known, _)| known == name)
        .ok_or_else(|| Error::not_found("secret"))?;
    Ok(SecretValue {
        object: "secret_value",
        name: name.to_owned(),
        value: open(auth.app(), by.space().id, name, sealed)?.into(),
    })
}

/// All of a space's secret values, for a verified API key that has `secrets:use` in the space.
pub(crate) async fn values(app: &App, space: SpaceId) -> Result<BTreeMap<String, String>> {
    let policies_and_secrets = app.cache.policies_and_secrets(space).await?;
    policies_and_secrets
        .secrets
        .iter()
        .map(|(name, sealed)| Ok((name.clone(), open(app, space, name, sealed)?)))
        .collect()
}

async fn stored(conn: &Reader, space: SpaceId, name: &str) -> Result<Option<NamedSecret>> {
    conn.first(&format!("{SECRETS} WHERE space_id = $1 AND name = $2"), params![space, name]).await
}

async fn find(conn: &Reader, space: SpaceId, name: &str) -> Result<NamedSecret> {
    stored(conn, space, name).await?.ok_or_else(|| Error::not_found("secret"))
}
