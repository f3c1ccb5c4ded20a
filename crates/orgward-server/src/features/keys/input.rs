//! The request bodies for creating and editing an API key, and their validation.

use orgward_core::chain::Digest;
use orgward_core::keys::{IpRange, Restrictions};
use orgward_core::model::Level;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{Name, check_count, null_or_value};
use orgward_platform::message;
use serde::Deserialize;
use utoipa::ToSchema;

use super::ApiKey;
use crate::access::{Tx, permission_at, permission_named};

const MAX_LIST_ITEMS: usize = 100;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewKey {
    name: Name,
    /// The key's permissions. At least one is required, and the caller must hold each of them.
    scopes: Vec<String>,
    /// If set, the key works only on these endpoints of your app. They must match exactly.
    endpoints: Option<Vec<Name>>,
    /// If set, the key works only from these IP addresses or ranges.
    ip_allow: Option<Vec<IpRange>>,
    /// IP addresses or ranges that the key never works from.
    ip_block: Option<Vec<IpRange>>,
    expires_at: Option<Timestamp>,
    /// If true, the key reaches nothing but the resources that are shared with it, within its
    /// scopes. This can't be changed later.
    pub(super) resources_only: Option<bool>,
    /// Imports an existing key by the SHA-256 of its secret, in hex. Only the backend or a platform
    /// administrator may set this.
    secret_sha256: Option<String>,
}

/// Each field that is present replaces the key's current value. `null` removes a restriction.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct KeyPatch {
    name: Option<Name>,
    scopes: Option<Vec<String>>,
    #[serde(deserialize_with = "null_or_value")]
    endpoints: Option<Option<Vec<Name>>>,
    #[serde(deserialize_with = "null_or_value")]
    ip_allow: Option<Option<Vec<IpRange>>>,
    #[serde(deserialize_with = "null_or_value")]
    ip_block: Option<Option<Vec<IpRange>>>,
    #[serde(deserialize_with = "null_or_value")]
    expires_at: Option<Option<Timestamp>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Rotation {
    /// How long the old secret keeps working. If omitted, the old secret stops working immediately.
    pub(super) grace: Option<Duration>,
    /// A new expiry, or `null` for none. If omitted, the key keeps its expiry, even a past one.
    #[serde(default, deserialize_with = "null_or_value")]
    expires_at: Option<Option<Timestamp>>,
}

impl Rotation {
    pub(super) fn expiry(&self) -> KeyPatch {
        KeyPatch { expires_at: self.expires_at, ..KeyPatch::default() }
    }
}

impl NewKey {
    pub(super) fn imported_hash(&self, is_privileged: bool) -> Result<Option<Digest>> {
        let Some(digits) = &self.secret_sha256 else { return Ok(None) };
        if !is_privileged {
            return Err(Error::forbidden(message!("key-import-needs-backend")));
        }
        let mut hash = Digest::ZERO;
        hex::decode_to_slice(digits, &mut hash.0)
            .map_err(|_| Error::invalid("secret_sha256", message!("not-a-sha256")))?;
        if hash == Digest::of("") {
            return Err(Error::invalid("secret_sha256", message!("hash-of-nothing")));
        }
        Ok(Some(hash))
    }

    pub(super) fn into_settings(self) -> (Name, KeyPatch) {
        let settings = KeyPatch {
            name: None,
            scopes: Some(self.scopes),
            endpoints: Some(self.endpoints),
            ip_allow: Some(self.ip_allow),
            ip_block: Some(self.ip_block),
            expires_at: Some(self.expires_at),
        };
        (self.name, settings)
    }
}

impl KeyPatch {
    pub(super) fn applied_to(self, tx: &Tx, level: Level, key: ApiKey) -> Result<ApiKey> {
        if self.expires_at.flatten().is_some_and(|expiry| expiry <= tx.now()) {
            return Err(Error::invalid("expires_at", message!("time-in-past")));
        }
        let old = key.restrictions;
        let endpoints = list("endpoints", self.endpoints)?;
        let restrictions = Restrictions {
            endpoints: endpoints
                .map_or(old.endpoints, |names| names.iter().map(|name| name.to_string()).collect()),
            ip_allow: list("ip_allow", self.ip_allow)?.unwrap_or(old.ip_allow),
            ip_block: list("ip_block", self.ip_block)?.unwrap_or(old.ip_block),
            expires_at: self.expires_at.unwrap_or(old.expires_at),
        };
        let given = self.scopes.map(|names| scopes(tx, level, names, &key.scopes)).transpose()?;
        // The same scopes in a different order don't count as a change.
        let differs = |given: &Vec<String>| {
            given.len() != key.scopes.len() || given.iter().any(|name| !key.scopes.contains(name))
        };
        let scopes = given.filter(differs).unwrap_or(key.scopes);
        Ok(ApiKey { name: self.name.unwrap_or(key.name), scopes, restrictions, ..key })
    }
}

fn list<T>(field: &str, given: Option<Option<Vec<T>>>) -> Result<Option<Vec<T>>> {
    let items = given.map(Option::unwrap_or_default);
    check_count(field, items.as_deref().unwrap_or_default(), MAX_LIST_ITEMS)?;
    Ok(items)
}

fn scopes(tx: &Tx, level: Level, names: Vec<String>, old: &[String]) -> Result<Vec<String>> {
    if names.is_empty() {
        return Err(Error::invalid("scopes", message!("scopes-empty")));
    }
    let mut distinct = Vec::new();
    for name in names {
        // An organization's key also works in its projects, so it may have scopes of either level.
        // A scope that the key already has is accepted at any level, so that it can't block an
        // edit.
        match level == Level::Org || old.contains(&name) {
            true => permission_named(tx.model(), "scopes", &name)?,
            false => permission_at(tx.model(), level, "scopes", &name)?,
        };
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    Ok(distinct)
}
