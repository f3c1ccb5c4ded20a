//! The state of a sign-in, which the browser carries for us and can neither read nor alter.

use std::ops::Deref;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use orgward_core::time::Timestamp;
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::params;
use orgward_platform::error::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::access::Tx;
use crate::app::App;

/// A value that this server made, or decrypted. The steps of a sign-in accept only these, so a
/// page can't skip a step by building or editing its result.
#[derive(Clone)]
pub struct Authentic<T>(pub(super) T);

impl<T> Deref for Authentic<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// Encryption for the trip through the browser.
pub trait Sealed: Sized {
    fn seal(&self, app: &App) -> Result<String>;

    /// Returns `None` if the value was altered, has expired, or is of another type.
    fn open(app: &App, sealed: &str) -> Option<Self>;
}

/// A type that can be sealed. The trait is private, so that no other type can claim its context.
pub(super) trait Payload: Serialize + DeserializeOwned {
    const CONTEXT: &str;

    fn expires_at(&self) -> Timestamp;
}

impl<T: Payload> Sealed for Authentic<T> {
    fn seal(&self, app: &App) -> Result<String> {
        let sealed = app.keyring.seal(T::CONTEXT, serde_json::to_vec(&self.0)?)?;
        Ok(BASE64_URL_SAFE_NO_PAD.encode(sealed))
    }

    fn open(app: &App, sealed: &str) -> Option<Self> {
        let sealed = BASE64_URL_SAFE_NO_PAD.decode(sealed).ok()?;
        let json = app.keyring.open(T::CONTEXT, &sealed).ok()?;
        let value: T = serde_json::from_slice(&json).ok()?;
        (app.now() < value.expires_at()).then_some(Authentic(value))
    }
}

/// Marks a sealed value as used. Returns false if it was used before.
pub(crate) async fn spend(tx: &Tx, id: Uuid, expires_at: Timestamp) -> Result<bool> {
    let insert = "INSERT INTO sso_spent_requests (id, expires_at) VALUES ($1, $2) ON CONFLICT (id) DO NOTHING";
    Ok(tx.execute(insert, params![id, expires_at]).await? > 0)
}

pub(crate) const EXPIRING: Expiring =
    Expiring { table: "sso_spent_requests", key: "id", is_old: "expires_at < $1", kept: A_MONTH };
