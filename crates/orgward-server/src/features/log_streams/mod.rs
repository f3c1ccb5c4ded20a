//! Log streams: a tenant's audit log, sent in order to its SIEM as OCSF events.

pub(super) mod api;
mod ocsf;
mod receiver;
mod store;
mod trust;
pub(crate) mod worker;

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, SpaceId, parse_uuid};
use orgward_core::model::Builtin;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::null_or_value;
use orgward_platform::keyring::context;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub use self::receiver::LogStreamKind;
pub(crate) use self::store::count_waiting;
pub use self::trust::ReceiverTrust;
use super::audit::{DisabledReason, Maker, reachable};
use crate::access::requirement::{OfTenant, SiemManage};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};

const MAX_OF_A_TENANT: usize = 5;
const MAX_TOKEN_BYTES: usize = 4096;

pub type Manager = Granted<OfTenant<SiemManage>>;

#[derive(Clone, Serialize, ToSchema)]
pub struct LogStream {
    #[schema(example = "log_stream")]
    object: &'static str,
    pub id: Uuid,
    pub tenant_id: SpaceId,
    pub kind: LogStreamKind,
    pub url: String,
    /// Whether a token is stored. The token itself is never shown.
    pub has_token: bool,
    #[serde(flatten)]
    pub trust: ReceiverTrust,
    pub enabled: bool,
    pub disabled_reason: Option<DisabledReason>,
    #[serde(flatten)]
    pub maker: Maker,
    /// The `seq` of the last audit entry that the receiver has accepted.
    pub position: i64,
    /// The number of entries waiting to be sent.
    pub lag_entries: i64,
    /// How long the oldest unsent entry has been waiting.
    pub lag_seconds: i64,
    pub last_sent_at: Option<Timestamp>,
    /// How many attempts have failed since the last success.
    pub failures: u32,
    /// The most recent error. A later success does not clear it.
    pub last_error: Option<String>,
    pub last_error_at: Option<Timestamp>,
    pub created_at: Timestamp,
    #[serde(skip)]
    sealed_token: Option<Vec<u8>>,
    /// When the signed chain head was last sent.
    #[serde(skip)]
    head_sent_at: Timestamp,
}

impl Versioned for LogStream {
    fn version(&self) -> Version {
        Version::of((self.id, &self.url, self.enabled, &self.sealed_token, &self.trust))
    }
}

impl LogStream {
    pub fn host(&self) -> String {
        self.kind.target(&self.url).map(|target| target.host().to_owned()).unwrap_or_default()
    }

    /// The host, port and start of the path. The query is left out, since it often holds a secret.
    pub fn place(&self) -> String {
        let Ok(target) = self.kind.target(&self.url) else { return String::new() };
        let (authority, rest) = target.authority_and_path();
        let path = rest.split('?').next().unwrap_or_default().trim_end_matches('/');
        format!("{authority}{path:.40}{}", if path.len() > 40 { "…" } else { "" })
    }

    fn chain(&self) -> ChainId {
        ChainId::of_tenant(self.tenant_id)
    }

    fn event(&self, action: Action) -> Event {
        Event::new(action, "log_stream", self.id)
            .in_space(self.tenant_id, self.tenant_id)
            .with("host", json!(self.host()))
    }

    /// Only the host is logged, because the rest of the URL may contain a secret.
    fn audit_values(&self) -> Value {
        let mut values = json!({"kind": self.kind, "host": self.host(), "enabled": self.enabled});
        if let Some((name, value)) = self.trust.audit_values() {
            values[name] = value;
        }
        values
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewLogStream {
    kind: LogStreamKind,
    /// `https://…`, or for syslog `tls://host:6514` or `tcp://host:514`.
    url: String,
    /// Splunk's HEC token, Datadog's API key, or for `https` an optional Bearer token.
    token: Option<Secret>,
    /// For a receiver with a private certificate authority: that authority's certificate, in PEM.
    ca_certificate: Option<String>,
    /// Or the SHA-256 fingerprint of the receiver's own certificate, with or without colons.
    certificate_sha256: Option<String>,
    /// Start from the first entry of the audit log, instead of sending only new entries.
    #[serde(default)]
    backfill: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LogStreamPatch {
    /// The old token is never sent to a new URL, so supply `token` again when you change the URL.
    url: Option<String>,
    /// An empty text removes the token of an `https` stream.
    token: Option<Secret>,
    #[serde(default, deserialize_with = "null_or_value")]
    ca_certificate: Option<Option<String>>,
    #[serde(default, deserialize_with = "null_or_value")]
    certificate_sha256: Option<Option<String>>,
    /// A disabled stream keeps its position, and resumes from there when it is enabled again.
    enabled: Option<bool>,
    #[serde(skip)]
    guards_token: bool,
}

impl NewLogStream {
    async fn check(self, auth: &AuthContext, by: Manager) -> Result<(NewLogStream, Maker)> {
        let maker = Maker::of(auth, &by)?;
        let url = reachable(auth, self.kind.target(&self.url)).await?.url().to_owned();
        Ok((NewLogStream { url, ..self }, maker))
    }
}

impl LogStreamPatch {
    /// Refuses a new URL that would drop an optional token. The API drops it, as programs expect.
    pub fn guarding_token(self) -> LogStreamPatch {
        LogStreamPatch { guards_token: true, ..self }
    }

    async fn check(
        mut self,
        auth: &AuthContext,
        by: Manager,
        id: &str,
    ) -> Result<(LogStreamPatch, Maker)> {
        let (maker, stream) = (Maker::of(auth, &by)?, get(auth, by, id).await?);
        if let Some(url) = &mut self.url {
            *url = reachable(auth, stream.kind.target(url)).await?.url().to_owned();
        }
        Ok((self, maker))
    }
}

pub async fn list(auth: &AuthContext, by: Manager, paging: &Paging) -> Result<List<LogStream>> {
    let (after, mut all) = (
        paging.after::<Uuid>()?,
        store::list(auth.readers(), by.space().id, auth.app().now()).await?,
    );
    all.retain(|stream| Some(stream.id) > after);
    Ok(List::new(all, paging, |stream| stream.id))
}

pub async fn get(auth: &AuthContext, by: Manager, id: &str) -> Result<LogStream> {
    find(auth.readers(), &by, id, auth.app().now()).await
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewLogStream>,
) -> Result<LogStream> {
    let checked = async { new?.check(auth, auth.may(space).await?).await }.await;
    let operation = async move |tx: &Tx, by: Manager| {
        let (new, maker) = checked?;
        by.require(Builtin::AuditRead)?;
        let (tenant, id) = (by.space().id, tx.new_id());
        if store::list(tx, tenant, tx.now()).await?.len() >= MAX_OF_A_TENANT {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-log-streams", most = MAX_OF_A_TENANT),
            ));
        }
        let sealed = seal_token(tx, id, new.kind, new.token)?;
        let trust = ReceiverTrust {
            ca_certificate: new.ca_certificate,
            certificate_sha256: new.certificate_sha256,
        };
        let trust = trust.checked(&new.kind.target(&new.url).map_err(Error::internal)?)?;
        let position = if new.backfill { 0 } else { tx.next_seq() - 1 };
        store::insert(tx, (id, tenant), (new.kind, &new.url, sealed, trust), maker, position)
            .await?;
        let stream = find(tx, &by, &id.to_string(), tx.now()).await?;
        let event =
            stream.event(Action::LogStreamCreated).before_after(Value::Null, stream.audit_values());
        Ok(Changed::new(stream, event))
    };
    auth.change(space, Action::LogStreamCreated, AuditTarget::Space, operation).await
}

/// Updates a stream. The caller becomes its [`Maker`], and any pause before a retry is cancelled.
pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    patch: Result<LogStreamPatch>,
) -> Result<LogStream> {
    let checked = async { patch?.check(auth, auth.may(space).await?, id).await }.await;
    let target = AuditTarget::item("log_stream", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let (patch, maker) = checked?;
        by.require(Builtin::AuditRead)?;
        let old = find(tx, &by, &id, tx.now()).await?;
        tx.check_version(&old)?;
        let (url, has_token) =
            (patch.url.unwrap_or_else(|| old.url.clone()), patch.token.is_some());
        let drops_token = old.has_token && url != old.url && !has_token;
        if drops_token && patch.guards_token && old.kind == LogStreamKind::Https {
            return Err(Error::invalid("token", message!("stream-token-needed-again")));
        }
        let sealed_token = match has_token || url != old.url {
            true => seal_token(tx, old.id, old.kind, patch.token)?,
            false => old.sealed_token.clone(),
        };
        let kept = old.trust.clone();
        let trust = ReceiverTrust {
            ca_certificate: patch.ca_certificate.unwrap_or(kept.ca_certificate),
            certificate_sha256: patch.certificate_sha256.unwrap_or(kept.certificate_sha256),
        };
        let trust = trust.checked(&old.kind.target(&url).map_err(Error::internal)?)?;
        let disabled_reason = DisabledReason::after(old.disabled_reason, patch.enabled);
        let stream = LogStream {
            url,
            has_token: sealed_token.is_some(),
            sealed_token,
            trust,
            maker,
            enabled: disabled_reason.is_none(),
            disabled_reason,
            ..old.clone()
        };
        store::update(tx, &stream).await?;
        let event = stream
            .event(Action::LogStreamUpdated)
            .changed_fields(&old.audit_values(), &stream.audit_values());
        let event = event.with_also_changed([
            ("url", stream.url != old.url),
            ("token", has_token || drops_token),
        ]);
        Ok(Changed::new(stream, event))
    };
    auth.change(space, Action::LogStreamUpdated, target, operation).await
}

pub async fn delete(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("log_stream", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let stream = find(tx, &by, &id, tx.now()).await?;
        tx.check_version(&stream)?;
        store::delete(tx, stream.id).await?;
        Ok(Changed::new(
            (),
            stream.event(Action::LogStreamDeleted).before_after(stream.audit_values(), Value::Null),
        ))
    };
    auth.change(space, Action::LogStreamDeleted, target, operation).await
}

async fn find(conn: &Reader, by: &Manager, id: &str, now: Timestamp) -> Result<LogStream> {
    let found = store::get(conn, parse_uuid(id), now).await?;
    found
        .filter(|stream| stream.tenant_id == by.space().id)
        .ok_or_else(|| Error::not_found("log stream"))
}

fn seal_token(
    tx: &Tx,
    stream: Uuid,
    kind: LogStreamKind,
    token: Option<Secret>,
) -> Result<Option<Vec<u8>>> {
    let fits_a_header = |token: &str| {
        token.len() <= MAX_TOKEN_BYTES && token.bytes().all(|byte| byte.is_ascii_graphic())
    };
    let problem = match (
        kind,
        token.as_ref().map(|token| token.expose().trim()).filter(|token| !token.is_empty()),
    ) {
        (LogStreamKind::Splunk | LogStreamKind::Datadog, None) => {
            message!("stream-token-required")
        }
        (_, None) => return Ok(None),
        (LogStreamKind::Syslog, Some(_)) => message!("stream-token-unused"),
        (_, Some(token)) if !fits_a_header(token) => {
            message!("stream-token-malformed")
        }
        (_, Some(token)) => {
            return tx.app().keyring.seal(&context::log_stream(stream), token.into()).map(Some);
        }
    };
    Err(Error::invalid("token", problem))
}
