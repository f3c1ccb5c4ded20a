//! Webhooks, which post the audit entries of a space, or of the whole installation, in the Standard
//! Webhooks format.

pub(super) mod api;
pub mod deliveries;
mod input;
pub(crate) mod sender;
mod signing;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, end_of_grace};
use orgward_platform::message;
use orgward_platform::outbound::Target;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub use self::input::{NewWebhook, WebhookPatch};
pub use self::sender::{WebhookTest, test};
use self::signing::Secrets;
use super::audit::{DisabledReason, Maker};
use crate::access::requirement::WebhooksManage;
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, Privileged, ResolvedSpace, SpaceRef, Tx, Version,
    Versioned,
};

const MAX_IN_A_SPACE: usize = 20;

#[derive(Clone, PartialEq, Serialize, ToSchema)]
pub struct Webhook {
    #[schema(example = "webhook")]
    object: &'static str,
    pub id: Uuid,
    /// `null` for a webhook of the whole installation.
    pub space_id: Option<SpaceId>,
    pub url: String,
    pub description: Option<Name>,
    pub events: Vec<String>,
    pub include_refused: bool,
    pub enabled: bool,
    pub disabled_reason: Option<DisabledReason>,
    /// When the current run of failed attempts began. `null` if the webhook isn't failing.
    pub failing_since: Option<Timestamp>,
    #[serde(flatten)]
    pub maker: Maker,
    pub previous_secret_expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
    /// Nothing is sent before this time, because the receiver was overloaded or asked for a pause.
    #[serde(skip)]
    pub resume_at: Timestamp,
    #[serde(skip)]
    secrets: Secrets,
}

impl Versioned for Webhook {
    fn version(&self) -> Version {
        let Webhook { id, url, description, events, include_refused, enabled, .. } = self;
        Version::of((id, url, description, events, include_refused, enabled))
    }
}

impl Webhook {
    fn target(&self) -> Result<Target> {
        Target::web(&self.url).map_err(Error::internal)
    }

    pub fn host(&self) -> String {
        self.target().map(|target| target.host().to_owned()).unwrap_or_default()
    }

    /// The fields that the audit log records. Only the URL's host is kept, as the rest may be
    /// secret.
    fn audit_values(&self) -> Value {
        json!({"events": self.events, "include_refused": self.include_refused, "enabled": self.enabled, "host": self.host()})
    }
}

/// Proof that the caller manages the webhooks of a space, or those of the installation.
#[derive(Clone)]
pub struct WebhookAccess {
    space: Option<ResolvedSpace>,
    /// The caller as a webhook's creator, or an error if the caller may not read the audit log.
    maker: Result<Maker>,
}

impl WebhookAccess {
    pub async fn of(auth: &AuthContext, space: Option<&SpaceRef>) -> Result<WebhookAccess> {
        Ok(match space {
            Some(space) => WebhookAccess::in_space(auth, auth.may(space).await?),
            None => WebhookAccess::of_installation(auth, auth.privileged()?),
        })
    }

    fn in_space(auth: &AuthContext, by: Granted<WebhooksManage>) -> WebhookAccess {
        WebhookAccess { maker: Maker::of(auth, &by), space: Some(by.space().clone()) }
    }

    fn of_installation(auth: &AuthContext, by: Privileged) -> WebhookAccess {
        WebhookAccess { space: None, maker: Ok(Maker::of_installation(auth, by)) }
    }

    /// Requires `audit:read` too, for operations that show audit entries or decide where they go.
    pub fn require_audit_read(&self) -> Result<Maker> {
        self.maker.clone()
    }

    fn space_id(&self) -> Option<SpaceId> {
        self.space.as_ref().map(|space| space.id)
    }

    fn event(&self, action: Action, webhook: &Webhook) -> Event {
        let event = Event::new(action, "webhook", webhook.id).with("host", json!(webhook.host()));
        match &self.space {
            Some(space) => event.in_space(space.tenant(), space.id),
            None => event,
        }
    }
}

/// Runs an operation on the webhooks of a space, or with `None` on those of the installation.
async fn change<T: Send + 'static>(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    action: Action,
    target: AuditTarget,
    operation: impl AsyncFnOnce(&Tx, WebhookAccess) -> Result<Changed<T>> + Send + 'static,
) -> Result<T> {
    let caller = auth.clone();
    match space {
        Some(space) => {
            auth.change(space, action, target, async move |tx, by| {
                operation(tx, WebhookAccess::in_space(&caller, by)).await
            })
            .await
        }
        None => {
            auth.change_system(action, async move |tx, by| {
                operation(tx, WebhookAccess::of_installation(&caller, by)).await
            })
            .await
        }
    }
}

pub async fn list(
    auth: &AuthContext,
    by: &WebhookAccess,
    paging: &Paging,
) -> Result<List<Webhook>> {
    store::list(auth.readers(), by.space_id(), paging).await
}

pub async fn get(auth: &AuthContext, by: &WebhookAccess, id: &str) -> Result<Webhook> {
    find(auth.readers(), by, id).await
}

async fn find(conn: &Reader, by: &WebhookAccess, id: &str) -> Result<Webhook> {
    let found = store::get(conn, parse_uuid(id)).await?;
    found
        .filter(|webhook| webhook.space_id == by.space_id())
        .ok_or_else(|| Error::not_found("webhook"))
}

pub async fn create(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    new: Result<NewWebhook>,
) -> Result<(Webhook, Secret)> {
    let checked = async { new?.check(auth, &WebhookAccess::of(auth, space).await?).await }.await;
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let new = checked?;
        let (maker, id) = (by.require_audit_read()?, tx.new_id());
        if store::list(tx, by.space_id(), &Paging::default()).await?.data.len() >= MAX_IN_A_SPACE {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-webhooks", most = MAX_IN_A_SPACE),
            ));
        }
        let (secrets, secret) = Secrets::new(&tx.app().keyring, id, None)?;
        let webhook = Webhook {
            object: "webhook",
            id,
            space_id: by.space_id(),
            url: new.url,
            description: new.description,
            events: new.events,
            include_refused: new.include_refused,
            enabled: true,
            disabled_reason: None,
            failing_since: None,
            maker,
            previous_secret_expires_at: None,
            created_at: tx.now(),
            resume_at: Timestamp::default(),
            secrets,
        };
        store::save(tx, by.space.as_ref().map(|space| space.tenant()), &webhook).await?;
        let event = by
            .event(Action::WebhookCreated, &webhook)
            .before_after(Value::Null, webhook.audit_values());
        Ok(Changed::new((webhook, secret), event))
    };
    change(auth, space, Action::WebhookCreated, AuditTarget::Space, operation).await
}

/// The caller becomes the webhook's creator, whose authority it runs on.
pub async fn update(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    id: &str,
    patch: Result<WebhookPatch>,
) -> Result<Webhook> {
    let checked = async { patch?.check(auth, &WebhookAccess::of(auth, space).await?).await }.await;
    let target = AuditTarget::item("webhook", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let patch = checked?;
        let (maker, old) = (by.require_audit_read()?, find(tx, &by, &id).await?);
        tx.check_version(&old)?;
        let mut webhook = Webhook { maker, ..patch.applied_to(old.clone()) };
        if webhook == old {
            return Ok(Changed::nothing(webhook));
        }
        store::save(tx, None, &webhook).await?;
        if webhook.url != old.url || webhook.enabled != old.enabled {
            webhook.failing_since = None;
            store::start_afresh(tx, webhook.id).await?;
        }
        let event = by
            .event(Action::WebhookUpdated, &webhook)
            .changed_fields(&old.audit_values(), &webhook.audit_values());
        let event = event.with_also_changed([
            ("url", webhook.url != old.url),
            ("description", webhook.description != old.description),
        ]);
        Ok(Changed::new(webhook, event))
    };
    change(auth, space, Action::WebhookUpdated, target, operation).await
}

/// During the `grace` period, each delivery is signed with the old secret too.
pub async fn rotate(
    auth: &AuthContext,
    space: Option<&SpaceRef>,
    id: &str,
    grace: Result<Duration>,
) -> Result<(Webhook, Secret)> {
    let target = AuditTarget::item("webhook", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let grace = grace?;
        let (maker, old) = (by.require_audit_read()?, find(tx, &by, &id).await?);
        let until = end_of_grace(grace, tx.now())?;
        let (secrets, secret) =
            Secrets::new(&tx.app().keyring, old.id, until.map(|_| &old.secrets))?;
        let webhook = Webhook { maker, secrets, previous_secret_expires_at: until, ..old };
        store::save(tx, None, &webhook).await?;
        let event = by.event(Action::WebhookRotated, &webhook).with("grace", json!(grace));
        Ok(Changed::new((webhook, secret), event))
    };
    change(auth, space, Action::WebhookRotated, target, operation).await
}

pub async fn delete(auth: &AuthContext, space: Option<&SpaceRef>, id: &str) -> Result<()> {
    let target = AuditTarget::item("webhook", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: WebhookAccess| {
        let webhook = find(tx, &by, &id).await?;
        tx.check_version(&webhook)?;
        store::delete(tx, webhook.id).await?;
        Ok(Changed::new(
            (),
            by.event(Action::WebhookDeleted, &webhook)
                .before_after(webhook.audit_values(), Value::Null),
        ))
    };
    change(auth, space, Action::WebhookDeleted, target, operation).await
}
