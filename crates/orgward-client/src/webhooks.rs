//! Verifies what a webhook delivers.

use reqwest::header::HeaderMap;
use serde::Deserialize;
use standardwebhooks::{Webhook, WebhookError};

use crate::types::AuditEntry;

#[derive(Clone, Debug, Deserialize)]
pub struct Event {
    pub r#type: String,
    pub timestamp: String,
    pub data: EventData,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub enum EventData {
    Entry(Box<AuditEntry>),
    /// The data of `webhook.test`.
    Probe {
        webhook_id: String,
    },
}

#[derive(Debug, thiserror::Error)]
pub enum InvalidWebhook {
    /// A missing setting looks like an empty secret, and anyone can sign with an empty secret.
    #[error("the secret is empty")]
    EmptySecret,
    #[error(transparent)]
    Signature(#[from] WebhookError),
    #[error("the body is not an event")]
    Body(#[from] serde_json::Error),
}

/// Verifies a delivery and returns its event. `body` must be the raw bytes.
pub fn verify_webhook(
    secret: &str,
    body: &[u8],
    headers: &HeaderMap,
) -> Result<Event, InvalidWebhook> {
    if matches!(secret, "" | "whsec_") {
        return Err(InvalidWebhook::EmptySecret);
    }
    Webhook::new(secret)?.verify(body, headers)?;
    Ok(serde_json::from_slice(body)?)
}
