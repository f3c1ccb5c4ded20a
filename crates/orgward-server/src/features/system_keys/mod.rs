//! System keys: the credentials of the app's backend.

pub(super) mod api;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{SystemKeyId, parse_uuid};
use orgward_core::model::SYSTEM_KEY_PREFIX;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::access::{AuthContext, Changed, Privileged, Tx};

#[derive(Debug, Serialize, ToSchema)]
pub struct SystemKey {
    #[schema(example = "system_key")]
    object: &'static str,
    pub id: SystemKeyId,
    pub name: Name,
    /// The secret's prefix and its last four digits.
    pub hint: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    pub revoked_at: Option<Timestamp>,
}

pub async fn list(auth: &AuthContext, _: Privileged, paging: &Paging) -> Result<List<SystemKey>> {
    let keys = store::list(auth.readers(), paging).await?;
    let usage = &auth.app().key_usage;
    Ok(keys.map(|key| SystemKey { last_used_at: usage.latest(key.id.0, key.last_used_at), ..key }))
}

pub async fn get(auth: &AuthContext, _: Privileged, id: &str) -> Result<SystemKey> {
    let key = store::get(auth.readers(), parse_uuid(id)).await?;
    let key = key.ok_or_else(|| Error::not_found("system key"))?;
    Ok(SystemKey { last_used_at: auth.app().key_usage.latest(key.id.0, key.last_used_at), ..key })
}

pub async fn create(auth: &AuthContext, name: Result<Name>) -> Result<(SystemKey, Secret)> {
    let operation = async move |tx: &Tx, _: Privileged| {
        let name = name?;
        let secret = Secret::generate(SYSTEM_KEY_PREFIX)?;
        let key = SystemKey {
            object: "system_key",
            id: SystemKeyId(tx.new_id()),
            name,
            hint: secret.hint(),
            created_at: tx.now(),
            last_used_at: None,
            revoked_at: None,
        };
        store::insert(tx, &key, secret.hash()).await?;
        let event = Event::new(Action::SystemKeyCreated, "system_key", key.id)
            .before_after(json!(null), json!({"name": key.name}));
        Ok(Changed::new((key, secret), event))
    };
    auth.change_system(Action::SystemKeyCreated, operation).await
}

pub async fn revoke(auth: &AuthContext, id: &str) -> Result<()> {
    let id = id.to_owned();
    let operation = async move |tx: &Tx, _: Privileged| {
        let key =
            store::get(tx, parse_uuid(&id)).await?.ok_or_else(|| Error::not_found("system key"))?;
        if key.revoked_at.is_some() {
            return Ok(Changed::nothing(()));
        }
        store::revoke(tx, key.id).await?;
        let event = Event::new(Action::SystemKeyRevoked, "system_key", key.id)
            .before_after(json!({"name": key.name}), json!(null));
        Ok(Changed::new((), event))
    };
    auth.change_system(Action::SystemKeyRevoked, operation).await
}
