//! Audit entries that the app adds for its own events.

use std::net::IpAddr;

use orgward_core::action::Action;
use orgward_core::chain::{Entry, is_hashable};
use orgward_core::events::check_app_action;
use orgward_core::ids::{ChainId, UserId, parse_uuid};
use orgward_platform::audit::{self, Event};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{ExternalId, Name, check_size};
use orgward_platform::message;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::AuditEntry;
use crate::access::facts::{Credential, UserFacts};
use crate::access::requirement::PrivilegedOrGateway;
use crate::access::{
    AppActor, AuditTarget, AuthContext, Changed, Gateway, Granted, ResolvedSpace, SpaceRef, Tx,
};
use crate::features::members;
use crate::json_object::JsonObject;

const MAX_USER_AGENT_CHARS: usize = 512;
/// The field of `changes` that names a gateway's API key. The hashed `actor` has no field to say
/// that an API key wrote the entry.
const ACTING: &str = "acting";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAuditEntry {
    /// A name such as `report.exported`. It can't start with the noun of a built-in action.
    action: String,
    /// Who performed the action: a user's UUID, external id or email, or the UUID of one of the
    /// space's API keys. Defaults to the calling key.
    actor: Option<String>,
    /// What the action was performed on. Defaults to the space.
    resource: Option<AuditResource>,
    /// A JSON object of up to 16 KiB. It can never be erased, so keep personal data out of it.
    #[serde(default)]
    #[schema(value_type = Object)]
    changes: JsonObject,
    /// `true` by default, unless there is an `error_message`.
    success: Option<bool>,
    error_message: Option<Name>,
    /// The actor's IP address. It is erased together with the actor's other personal data.
    #[schema(value_type = Option<String>)]
    ip_address: Option<IpAddr>,
    user_agent: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AuditResource {
    /// A resource type of your own, or `user` for an Orgward user.
    #[serde(rename = "type")]
    kind: Name,
    id: ExternalId,
}

impl NewAuditEntry {
    /// Checks the entry, and returns its changes.
    fn checked(&self, tx: &Tx, writer: &Gateway) -> Result<Map<String, Value>> {
        check_app_action(tx.model(), &self.action)
            .map_err(|problem| Error::invalid("action", problem.into()))?;
        check_size("changes", self.changes.text().len(), 16)?;
        let changes = self.changes.fields()?;
        let problems = [
            (!changes.values().all(is_hashable), "changes", message!("changes-not-hashable")),
            (
                self.success == Some(true) && self.error_message.is_some(),
                "success",
                message!("success-with-error"),
            ),
            (
                self.actor.is_none() && (self.ip_address.is_some() || self.user_agent.is_some()),
                "actor",
                message!("actor-required"),
            ),
            (
                writer.key().is_some() && changes.contains_key(ACTING),
                "changes",
                message!("changes-have-acting"),
            ),
        ];
        let problem = problems.into_iter().find(|(applies, ..)| *applies);
        problem.map_or(Ok(changes), |(_, field, problem)| Err(Error::invalid(field, problem)))
    }
}

/// Returns the chain and the expected sequence number of the new entry.
async fn record(
    tx: &Tx,
    by: Granted<PrivilegedOrGateway>,
    writer: Gateway,
    new: NewAuditEntry,
) -> Result<Changed<(ChainId, i64)>> {
    let mut changes = new.checked(tx, &writer)?;
    let space = by.space();
    if let Some(name) = &new.actor {
        let actor = actor_named(tx, &writer, space, name).await?;
        let user_agent =
            new.user_agent.map(|text| text.chars().take(MAX_USER_AGENT_CHARS).collect());
        tx.on_behalf(&writer, actor, (new.ip_address.map(|ip| ip.to_string()), user_agent));
    }
    if let Some(key) = writer.key() {
        changes.insert(ACTING.to_owned(), json!({"api_key": key.facts.id}));
    }
    let event = match new.resource {
        Some(named) if &*named.kind == "user" => {
            let user = user_named(tx, &writer, space, &named.id).await?;
            let user =
                user.ok_or_else(|| Error::invalid("resource.id", message!("no-such-user")))?;
            Event::on_user(Action::AppEvent, user)
        }
        Some(AuditResource { kind, id }) => Event::new(Action::AppEvent, &kind, &*id),
        None => Event::new(Action::AppEvent, space.level.name(), space.id),
    };
    let error = new.error_message.map(|message| message.to_string());
    let error = error.or((new.success == Some(false)).then(|| "It failed.".to_owned()));
    let event = Event {
        own_name: Some(new.action),
        changes,
        error,
        ..event.in_space(space.tenant(), space.id)
    };
    Ok(Changed::new((event.chain, tx.next_seq()), event))
}

/// A gateway finds only the tenant's members, so it can't learn who else has an account.
async fn user_named(
    tx: &Tx,
    writer: &Gateway,
    space: &ResolvedSpace,
    name: &str,
) -> Result<Option<UserId>> {
    let Some(user) = UserFacts::id_named(tx, name).await? else { return Ok(None) };
    let is_seen =
        writer.key().is_none() || members::find_in(tx, space.tenant(), user).await?.is_some();
    Ok(is_seen.then_some(user))
}

async fn actor_named(
    tx: &Tx,
    writer: &Gateway,
    space: &ResolvedSpace,
    name: &str,
) -> Result<AppActor> {
    if let Some(user) = user_named(tx, writer, space, name).await? {
        return Ok(AppActor::User(user));
    }
    if let Some(id) = parse_uuid(name)
        && let Some(Credential::Space(key)) = tx.facts().credential(id).await?.as_deref()
        && let Some(home) = tx.facts().space(key.space).await?
        && (home.id == space.id || space.parent == Some(home.id) || home.parent == Some(space.id))
    {
        return Ok(AppActor::Key(key.clone()));
    }
    Err(Error::invalid("actor", message!("no-such-actor")))
}

/// Whether a gateway's API key, and not a system key, wrote the entry on behalf of its actor.
pub fn is_through_gateway(entry: &Entry) -> bool {
    entry.actor.via.is_some_and(|via| entry.changes[ACTING]["api_key"] == via.to_string())
}

/// Records an event that happened in the app, and returns its entry.
pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewAuditEntry>,
) -> Result<AuditEntry> {
    let writer = auth.gateway().await?;
    let operation = async move |tx: &Tx, by| record(tx, by, writer, new?).await;
    let (chain, seq) = auth.change(space, Action::AppEvent, AuditTarget::Space, operation).await?;
    // An entry that reports a rejected chain head may have taken `seq`, so look at the next one
    // too.
    let found =
        audit::entries_at(auth.readers(), &auth.app().keyring, chain, &[seq, seq + 1]).await?;
    let own = found.into_iter().find(|found| found.entry.event == Action::AppEvent.name());
    own.map(|found| found.entry.into()).ok_or_else(|| Error::internal("a new entry is missing"))
}
