//! Secrets and signatures, as the Standard Webhooks specification defines them.

use aws_lc_rs::hmac;
use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::time::Timestamp;
use orgward_platform::db::from_row;
use orgward_platform::error::Result;
use orgward_platform::keyring::{Keyring, context};
use orgward_platform::secret::{Secret, random};
use uuid::Uuid;

use super::Webhook;

/// A webhook's current and previous signing secrets, encrypted.
#[derive(Clone, PartialEq)]
pub struct Secrets {
    pub current: Vec<u8>,
    pub previous: Option<Vec<u8>>,
}

from_row!(Secrets, |row| { current: row.get("sealed")?, previous: row.get("previous_sealed")? });

impl Secrets {
    /// Generates a secret, and also returns it in the `whsec_` form that the user is shown.
    pub fn new(
        keyring: &Keyring,
        webhook: Uuid,
        kept: Option<&Secrets>,
    ) -> Result<(Secrets, Secret)> {
        let key = random::<32>()?;
        let current = keyring.seal(&context::webhook(webhook), key.into())?;
        let secrets = Secrets { current, previous: kept.map(|old| old.current.clone()) };
        Ok((secrets, format!("whsec_{}", BASE64_STANDARD.encode(key)).into()))
    }
}

pub fn headers(
    keyring: &Keyring,
    webhook: &Webhook,
    message: Uuid,
    now: Timestamp,
    body: &[u8],
) -> Result<[(&'static str, String); 3]> {
    let Secrets { current, previous } = &webhook.secrets;
    let previous = previous
        .as_ref()
        .filter(|_| webhook.previous_secret_expires_at.is_some_and(|until| now < until));
    let signed = [format!("{message}.{}.", now.seconds()).as_bytes(), body].concat();
    let signatures = [current].into_iter().chain(previous).map(|sealed| {
        let key = hmac::Key::new(
            hmac::HMAC_SHA256,
            &keyring.open(&context::webhook(webhook.id), sealed)?,
        );
        Ok(format!("v1,{}", BASE64_STANDARD.encode(hmac::sign(&key, &signed))))
    });
    Ok([
        ("webhook-id", message.to_string()),
        ("webhook-timestamp", now.seconds().to_string()),
        ("webhook-signature", signatures.collect::<Result<Vec<_>>>()?.join(" ")),
    ])
}
