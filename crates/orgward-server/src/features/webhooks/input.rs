//! The input for creating and changing a webhook, and the validation that needs no lock.

use orgward_core::events::check_pattern;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{Name, check_count, null_or_value};
use orgward_platform::message;
use orgward_platform::outbound::Target;
use serde::Deserialize;
use utoipa::ToSchema;

use super::{Webhook, WebhookAccess};
use crate::access::AuthContext;
use crate::features::audit::{DisabledReason, reachable};

const MAX_PATTERNS: usize = 100;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewWebhook {
    /// A public `https://` URL.
    pub(super) url: String,
    pub(super) description: Option<Name>,
    /// The audit actions to send, by name or by a pattern such as `membership.*`. The default is
    /// all.
    #[serde(default = "all_events")]
    pub(super) events: Vec<String>,
    /// Also send refused attempts, as `<action>.refused`.
    #[serde(default)]
    pub(super) include_refused: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WebhookPatch {
    url: Option<String>,
    #[serde(default, deserialize_with = "null_or_value")]
    description: Option<Option<Name>>,
    events: Option<Vec<String>>,
    include_refused: Option<bool>,
    /// Switches the webhook on or off. While it is off, its events are queued.
    enabled: Option<bool>,
}

fn all_events() -> Vec<String> {
    vec!["*".to_owned()]
}

impl NewWebhook {
    pub(super) async fn check(self, auth: &AuthContext, by: &WebhookAccess) -> Result<NewWebhook> {
        by.require_audit_read()?;
        check_events(auth, &self.events)?;
        Ok(NewWebhook { url: checked_url(auth, &self.url).await?, ..self })
    }
}

impl WebhookPatch {
    pub(super) async fn check(
        mut self,
        auth: &AuthContext,
        by: &WebhookAccess,
    ) -> Result<WebhookPatch> {
        by.require_audit_read()?;
        self.events.as_deref().map(|events| check_events(auth, events)).transpose()?;
        if let Some(url) = &mut self.url {
            *url = checked_url(auth, url).await?;
        }
        Ok(self)
    }

    pub(super) fn applied_to(self, old: Webhook) -> Webhook {
        let disabled_reason = DisabledReason::after(old.disabled_reason, self.enabled);
        Webhook {
            url: self.url.unwrap_or(old.url),
            description: self.description.unwrap_or(old.description),
            events: self.events.unwrap_or(old.events),
            include_refused: self.include_refused.unwrap_or(old.include_refused),
            enabled: disabled_reason.is_none(),
            disabled_reason,
            ..old
        }
    }
}

async fn checked_url(auth: &AuthContext, url: &str) -> Result<String> {
    Ok(reachable(auth, Target::web(url)).await?.url().to_owned())
}

fn check_events(auth: &AuthContext, patterns: &[String]) -> Result<()> {
    if patterns.is_empty() {
        return Err(Error::invalid("events", message!("events-empty")));
    }
    check_count("events", patterns, MAX_PATTERNS)?;
    patterns.iter().enumerate().try_for_each(|(at, pattern)| {
        check_pattern(&auth.app().model, pattern)
            .map_err(|problem| Error::invalid(&format!("events[{at}]"), problem.into()))
    })
}
