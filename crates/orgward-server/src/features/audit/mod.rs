//! Reading the audit log: listing, exporting, verifying and access reviews.

mod actors;
pub(super) mod api;
mod app_entries;
mod destinations;
mod export;
mod integrity;
pub mod mentions;
mod review;

use std::marker::PhantomData;

use orgward_core::chain::Entry;
use orgward_core::ids::{ChainId, SpaceId, parse_uuid};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::{self, EntryFilter};
use orgward_platform::error::{Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

pub(crate) use self::destinations::Running;
pub use self::destinations::{DisabledMail, DisabledReason, Maker, reachable};
pub use self::export::{ExportFormat, export};
pub use self::integrity::{
    AuditVerification, EarlierHead, public_keys, record_move, record_restore, rotate_master_key,
    rotate_signing_key, verify,
};
pub use self::review::{RoleHolding, review, review_as_csv, review_time};
use crate::access::requirement::{AuditRead, Requirement};
use crate::access::{AuthContext, Granted, Privileged, SpaceRef};

const LONG_READS: Limit =
    Limit { message_key: "too-many-long-reads", most: 300, window: Duration::minutes(60) };

/// Proof that the caller meets the requirement `N` for an audit chain, or for one project's entries
/// in that chain.
pub struct LogAccess<N> {
    chain: ChainId,
    project: Option<SpaceId>,
    requirement: PhantomData<fn() -> N>,
}

impl<N> LogAccess<N> {
    /// `None` for the system's log.
    pub fn tenant(&self) -> Option<SpaceId> {
        (self.chain != ChainId::SYSTEM).then_some(SpaceId(self.chain.0))
    }
}

impl<N> From<Granted<N>> for LogAccess<N> {
    fn from(by: Granted<N>) -> LogAccess<N> {
        let space = by.space();
        let project = (!space.is_tenant()).then_some(space.id);
        LogAccess { chain: ChainId::of_tenant(space.tenant()), project, requirement: PhantomData }
    }
}

impl<N> LogAccess<N> {
    /// Access to any chain: the system chain, or the chain of a tenant, even a deleted tenant.
    pub fn any(_: Privileged, chain: ChainId) -> LogAccess<N> {
        LogAccess { chain, project: None, requirement: PhantomData }
    }

    /// Authorizes access to a space's log, or to the system log if `space` is `None`.
    pub async fn of(auth: &AuthContext, space: Option<&SpaceRef>) -> Result<LogAccess<N>>
    where
        N: Requirement,
    {
        Ok(match space {
            Some(space) => auth.may(space).await?.into(),
            None => LogAccess::any(auth.privileged()?, ChainId::SYSTEM),
        })
    }

    async fn narrowed(&self, auth: &AuthContext, filter: AuditFilter) -> Result<EntryFilter> {
        let AuditFilter { action, actor, q, success, since, until } = filter;
        if action.as_ref().is_some_and(|name| name.contains('*')) {
            return Err(Error::invalid("action", message!("action-is-pattern")));
        }
        let actors = actors::matching(auth, self.chain, actor.as_deref(), q.as_deref()).await?;
        let whole = EntryFilter::whole(self.chain);
        Ok(EntryFilter { space: self.project, action, actors, success, since, until, ..whole })
    }

    /// Exports, verifications and reviews each read a whole chain, so they are rate limited per
    /// tenant. Privileged callers are exempt.
    async fn count_long_read(&self, auth: &AuthContext) -> Result<()> {
        if auth.privileged().is_ok() {
            return Ok(());
        }
        auth.app().throttle.take(LONG_READS, self.chain, auth.app().now()).await
    }
}

#[derive(Serialize, ToSchema)]
pub struct AuditEntry {
    #[schema(example = "audit_entry")]
    object: &'static str,
    pub id: Uuid,
    /// The entry's position in its audit chain, starting at 1.
    pub seq: i64,
    /// The action, as the model named it when the entry was written.
    pub action: String,
    /// The action's built-in name.
    pub event: String,
    /// `null` in the system log.
    pub tenant_id: Option<SpaceId>,
    pub space_id: Option<SpaceId>,
    pub actor: AuditActor,
    pub resource: AuditParty,
    /// The values `before` and `after` the change. `also_changed` lists changed fields whose values
    /// are kept out of the log.
    #[schema(value_type = Option<Object>)]
    pub changes: Value,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
    pub success: bool,
    pub error_message: Option<String>,
    pub created_at: Timestamp,
}

/// An actor or resource that an entry names. The email and name are those at the time of the entry,
/// unless they have been erased since.
#[derive(Clone, Serialize, ToSchema)]
pub struct AuditParty {
    /// Such as `user`, `api_key`, `system_key`, `operator` (the command line), `anonymous` or
    /// `org`.
    #[serde(rename = "type")]
    pub kind: String,
    pub id: Option<String>,
    pub email: Option<String>,
    pub name: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct AuditActor {
    #[serde(flatten)]
    pub party: AuditParty,
    /// The system key, or the gateway's API key, that acted on behalf of this actor.
    pub via: Option<AuditParty>,
    pub platform_admin: bool,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct AuditFilter {
    /// An action, by its name in the model or by its built-in name.
    pub action: Option<String>,
    /// A user's UUID, external id or email, or a key's id. An email that no user has now finds those
    /// whom the log shows with it.
    pub actor: Option<String>,
    /// A part of the actor's name or email, as it is now or as any entry shows it.
    pub q: Option<String>,
    /// `false` for refused attempts.
    pub success: Option<bool>,
    /// Only entries at or after this time.
    #[param(inline)]
    pub since: Option<Timestamp>,
    /// Only entries before this time.
    #[param(inline)]
    pub until: Option<Timestamp>,
}

/// Newest first.
pub async fn list(
    auth: &AuthContext,
    log: LogAccess<AuditRead>,
    filter: AuditFilter,
    paging: &Paging,
) -> Result<List<AuditEntry>> {
    let filter = log.narrowed(auth, filter).await?;
    Ok(audit::newest_first(auth.readers(), &auth.app().keyring, filter, paging)
        .await?
        .map(Into::into))
}

impl From<Entry> for AuditEntry {
    fn from(entry: Entry) -> AuditEntry {
        let party = |kind: &str, id: Option<String>| {
            let details = id.as_deref().and_then(parse_uuid).and_then(|id| entry.details_of(id));
            let (email, name) =
                details.map(|known| (known.email.clone(), known.name.clone())).unwrap_or_default();
            AuditParty { kind: kind.to_owned(), id, email, name }
        };
        let via = if app_entries::is_through_gateway(&entry) { "api_key" } else { "system_key" };
        let actor = AuditActor {
            party: party(&entry.actor.kind, entry.actor.id.map(|id| id.to_string())),
            via: entry.actor.via.map(|id| party(via, Some(id.to_string()))),
            platform_admin: entry.actor.platform_admin,
        };
        let resource = party(&entry.resource.kind, Some(entry.resource.id.clone()));
        let origin =
            entry.details_of(entry.actor.id.unwrap_or_default()).cloned().unwrap_or_default();
        AuditEntry {
            object: "audit_entry",
            id: entry.id,
            seq: entry.seq,
            action: entry.action,
            event: entry.event,
            tenant_id: (entry.chain != ChainId::SYSTEM).then_some(SpaceId(entry.chain.0)),
            space_id: entry.space_id,
            actor,
            resource,
            changes: entry.changes,
            ip_address: origin.ip_address,
            user_agent: origin.user_agent,
            success: entry.success,
            error_message: entry.error_message,
            created_at: entry.created_at,
        }
    }
}
