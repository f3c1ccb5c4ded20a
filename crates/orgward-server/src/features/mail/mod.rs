//! A tenant's own mail server, which is used to send the tenant's invitations.

pub(super) mod api;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::limits::Limit;
use orgward_platform::mail::tenant_servers::{self, TenantServer};
use orgward_platform::mail::{Mail, Sender, SmtpUrl, outbox};
use orgward_platform::message;
use orgward_platform::outbound::permitted_addresses;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use crate::access::requirement::{MailManage, OfTenant};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, Principal, SpaceRef, Tx, Version, Versioned,
};
use crate::app::App;

const TESTS: Limit =
    Limit { message_key: "too-many-test-mails", most: 20, window: Duration::minutes(60) };

#[derive(Serialize, ToSchema)]
pub struct MailSettings {
    #[schema(example = "mail_server")]
    object: &'static str,
    /// The tenant's id.
    pub id: SpaceId,
    /// The server's URL, without the password.
    pub url: String,
    #[serde(skip)]
    pub port: u16,
    pub from: String,
    pub updated_at: Timestamp,
}

impl Versioned for MailSettings {
    fn version(&self) -> Version {
        // Only the time tells of a new password.
        Version::of(self)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewMailSettings {
    /// For example `smtp://user:password@mail.example.com:587`, or `smtps://…`.
    url: Secret,
    /// The sender, for example `Acme <team@acme.example>`.
    from: String,
}

#[derive(Serialize, ToSchema)]
pub struct TestResult {
    /// Whether the mail server accepted the message.
    pub sent: bool,
    pub error: Option<String>,
}

impl NewMailSettings {
    /// Does a DNS lookup, so it must run before the tenant's lock is taken.
    async fn check(self, auth: &AuthContext, _: Granted<OfTenant<MailManage>>) -> Result<Self> {
        let url: SmtpUrl =
            self.url.expose().parse().map_err(|problem| Error::invalid("url", problem))?;
        if url.has_password_alone() {
            return Err(Error::invalid("url", message!("smtp-url-has-no-user")));
        }
        self.from.parse::<Sender>().map_err(|problem| Error::invalid("from", problem))?;
        let permitted = permitted_addresses(&url.host, &auth.app().settings.allowed_targets).await;
        permitted.map(|_| self).map_err(|problem| Error::invalid("url", problem))
    }
}

pub async fn get(auth: &AuthContext, by: Granted<OfTenant<MailManage>>) -> Result<MailSettings> {
    Ok(shown(by.space().id, find(auth.readers(), auth.app(), &by).await?))
}

pub async fn set(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewMailSettings>,
) -> Result<MailSettings> {
    let checked = async { new?.check(auth, auth.may(space).await?).await }.await;
    let operation = async move |tx: &Tx, by: Granted<OfTenant<MailManage>>| {
        let new = checked?;
        let (tenant, keyring) = (by.space().id, &tx.app().keyring);
        let old = tenant_servers::get(tx, keyring, tenant).await?;
        let before = old.as_ref().map_or(Value::Null, audit_values);
        tx.check_version(&old.map(|old| shown(tenant, old)))?;
        let user = tx.calling_user().or(by.user());
        // Queued mail may hold invitations to roles that this caller may not assign, and the caller
        // could read their tokens on the new server.
        if !by.is_privileged() && tenant_servers::set_by(tx, tenant).await? != Some(user) {
            outbox::abandon(tx, tenant, "another member has set the mail server since").await?;
        }
        tenant_servers::set(tx, keyring, tenant, &new.url, &new.from, user, tx.now()).await?;
        let stored = find(tx, tx.app(), &by).await?;
        let event =
            event(Action::MailServerSet, tenant).before_after(before, audit_values(&stored));
        Ok(Changed::new(shown(tenant, stored), event))
    };
    auth.change(space, Action::MailServerSet, AuditTarget::Space, operation).await
}

pub async fn remove(auth: &AuthContext, space: &SpaceRef) -> Result<()> {
    let operation = async |tx: &Tx, by: Granted<OfTenant<MailManage>>| {
        let stored = find(tx, tx.app(), &by).await?;
        let before = audit_values(&stored);
        tx.check_version(&shown(by.space().id, stored))?;
        tenant_servers::delete(tx, by.space().id).await?;
        Ok(Changed::new(
            (),
            event(Action::MailServerRemoved, by.space().id).before_after(before, Value::Null),
        ))
    };
    auth.change(space, Action::MailServerRemoved, AuditTarget::Space, operation).await
}

/// Sends a test message immediately, bypassing the outbox, and returns the outcome.
pub async fn test(
    auth: &AuthContext,
    by: Granted<OfTenant<MailManage>>,
    to: Option<Email>,
) -> Result<TestResult> {
    let app = auth.app();
    let own = if let Principal::User(user) = auth.principal() {
        user.email().to_string().try_into().ok()
    } else {
        None
    };
    let to = to.or(own).ok_or_else(|| Error::invalid("to", message!("required")))?;
    let TenantServer { server, .. } = find(auth.readers(), app, &by).await?;
    app.throttle.take(TESTS, by.space().id, app.now()).await?;
    let mail = Mail {
        to,
        subject: format!("A test message from {}", app.settings.app_name),
        body: "Your mail server works. Your team's invitations go through it.".to_owned(),
        link: None,
        note: "Someone asked for this message in your team's mail settings.".to_owned(),
    };
    let sent = server.send_guarded(app.clock.new_id(), &mail, &app.settings.allowed_targets).await;
    Ok(TestResult { sent: sent.is_ok(), error: sent.err().map(|failure| failure.detail) })
}

async fn find(
    conn: &Reader,
    app: &App,
    by: &Granted<OfTenant<MailManage>>,
) -> Result<TenantServer> {
    let stored = tenant_servers::get(conn, &app.keyring, by.space().id).await?;
    stored.ok_or_else(|| Error::new(Code::NotFound, message!("no-mail-server")))
}

fn shown(id: SpaceId, TenantServer { server, from, updated_at }: TenantServer) -> MailSettings {
    MailSettings {
        object: "mail_server",
        id,
        url: server.url.to_string(),
        port: server.url.port,
        from,
        updated_at,
    }
}

/// The SMTP username and the sender may be personal email addresses, so only the host is logged.
fn audit_values(stored: &TenantServer) -> Value {
    json!({"host": stored.server.url.host})
}

fn event(action: Action, tenant: SpaceId) -> Event {
    Event::new(action, "mail_server", tenant).in_space(tenant, tenant)
}
