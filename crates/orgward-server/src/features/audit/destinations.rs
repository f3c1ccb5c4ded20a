//! What webhooks and log streams share. Each sends the audit log out on the authority of whoever
//! last configured it, and only for as long as that user or key may read the log.

use orgward_core::chain::Digest;
use orgward_core::ids::{KeyId, SpaceId, UserId};
use orgward_core::model::Builtin;
use orgward_core::time::Duration;
use orgward_platform::db::{Row, from_row, params, stored_by_name};
use orgward_platform::error::{Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};
use orgward_platform::message::Message;
use orgward_platform::outbound::Target;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::facts::{Credential, Facts};
use crate::access::requirement::AuditRead;
use crate::access::{AuthContext, Granted, PresentedKey, Principal, Privileged, ResolvedSpace, Tx};
use crate::features::{members, spaces, users};

const MAX_RECIPIENTS: usize = 20;
const DISABLED_MAILS: Limit =
    Limit { message_key: "too-many-disabled-mails", most: 10, window: Duration::days(1) };

/// Why a webhook or log stream is disabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DisabledReason {
    /// Someone disabled it.
    Manual,
    /// The receiver answered 410.
    Gone,
    /// Every attempt has failed for three days.
    Failing,
    /// The user or API key that last configured it may no longer read the audit log.
    MakerLostAccess,
}

stored_by_name!(DisabledReason);

impl DisabledReason {
    pub fn in_words(self) -> &'static str {
        match self {
            DisabledReason::Manual => "someone has switched it off",
            DisabledReason::Gone => "its address has answered that it is gone",
            DisabledReason::Failing => "every attempt has failed for three days",
            DisabledReason::MakerLostAccess => "whoever set it up may no longer read the audit log",
        }
    }

    /// The reason after an update, in which `enabled` is optional.
    pub fn after(before: Option<DisabledReason>, enabled: Option<bool>) -> Option<DisabledReason> {
        enabled.map_or(before, |is_on| (!is_on).then(|| before.unwrap_or(DisabledReason::Manual)))
    }
}

/// The user or API key that last configured the destination. If both are `null`, the backend did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct Maker {
    #[serde(rename = "created_by")]
    pub user: Option<UserId>,
    #[serde(rename = "created_by_key")]
    pub key: Option<KeyId>,
    /// The hash of the API key's secret. When the key is rotated, whoever held the old secret loses
    /// the destination.
    #[serde(skip)]
    pub secret: Option<Digest>,
}

from_row!(Maker, |row| {
    user: row.get("created_by")?,
    key: row.get("created_by_key")?,
    secret: row.get("created_by_secret")?,
});

impl Maker {
    pub fn of<N>(auth: &AuthContext, by: &Granted<N>) -> Result<Maker> {
        by.require(Builtin::AuditRead)?;
        let secret = if let Principal::Key(key) = auth.principal() { Some(key.hash) } else { None };
        Ok(Maker { user: auth.user(), key: by.key(), secret })
    }

    pub fn of_installation(auth: &AuthContext, _: Privileged) -> Maker {
        Maker { user: auth.user(), key: None, secret: None }
    }

    /// Whether the maker may still read the space's log, or every log if `space` is `None`. Call
    /// this after reading the entries, so that no entry is newer than the answer.
    pub async fn may_still_read(
        self,
        auth: &AuthContext,
        space: Option<&ResolvedSpace>,
    ) -> Result<bool> {
        let facts = auth.facts();
        match (space, self.key.zip(self.secret), self.user) {
            (Some(space), Some(key), _) => key_reads(auth, facts, key, space).await,
            (Some(space), None, user) => {
                Ok(facts.reauthorize::<AuditRead>(user, space.clone(), auth.now()).await?.is_some())
            }
            (None, _, Some(user)) => {
                Ok(facts.user(user).await?.is_some_and(|user| user.is_admin && !user.suspended))
            }
            (None, _, None) => Ok(true),
        }
    }
}

/// How many enabled destinations in a space and its projects a user's rights keep running.
#[derive(Default)]
pub(crate) struct Running {
    pub webhooks: usize,
    pub log_streams: usize,
}

impl Running {
    pub(crate) async fn by(tx: &Tx, space: SpaceId, user: UserId) -> Result<Running> {
        let select = "SELECT space_id, TRUE AS is_webhook FROM webhooks
                WHERE space_id IN (SELECT id FROM spaces WHERE id = $1 OR parent_id = $1)
                AND created_by = $2 AND created_by_key IS NULL AND disabled_reason IS NULL
            UNION ALL SELECT tenant_id, FALSE FROM log_streams WHERE tenant_id = $1
                AND created_by = $2 AND created_by_key IS NULL AND disabled_reason IS NULL
            ORDER BY space_id";
        let read = |row: &mut Row| Ok((row.get("space_id")?, row.get("is_webhook")?));
        let all: Vec<(SpaceId, bool)> = tx.all_with(select, params![space, user], read).await?;
        let mut running = Running::default();
        for of_space in all.chunk_by(|one, next| one.0 == next.0) {
            let Some(space) = tx.facts().resolve_space(of_space[0].0).await? else { continue };
            if tx.facts().reauthorize::<AuditRead>(Some(user), space, tx.now()).await?.is_some() {
                let webhooks = of_space.iter().filter(|(_, is_webhook)| *is_webhook).count();
                running.webhooks += webhooks;
                running.log_streams += of_space.len() - webhooks;
            }
        }
        Ok(running)
    }
}

async fn key_reads(
    auth: &AuthContext,
    facts: Facts<'_>,
    (id, hash): (KeyId, Digest),
    space: &ResolvedSpace,
) -> Result<bool> {
    let (credential, now) = (facts.credential(id.0).await?, auth.app().now());
    let Some(Credential::Space(key)) = credential.as_deref() else { return Ok(false) };
    let is_expired = key.restrictions.expires_at.is_some_and(|expiry| expiry <= now);
    let key = PresentedKey { facts: key.clone(), hash };
    let scopes = facts.key_scopes(&key, space).await?;
    Ok(!key.is_revoked(now)
        && !is_expired
        && scopes.is_some_and(|scopes| scopes.contains(Builtin::AuditRead.id())))
}

/// Checks that the target resolves to allowed addresses. This queries DNS, so call it before taking
/// any lock.
pub async fn reachable(auth: &AuthContext, target: Result<Target, Message>) -> Result<Target> {
    let invalid = |problem| Error::invalid("url", problem);
    let target = target.map_err(invalid)?;
    target.addresses(&auth.app().settings.allowed_targets).await.map_err(invalid)?;
    Ok(target)
}

/// The mail that says that a webhook or log stream has been disabled.
pub struct DisabledMail<'a> {
    /// "webhook" or "log stream".
    pub noun: &'static str,
    pub host: &'a str,
    pub reason: DisabledReason,
    /// The path of the destination's page, relative to the space's pages or to the back office.
    pub page: String,
    /// The mail goes to the members who hold this permission.
    pub permission: Builtin,
}

impl DisabledMail<'_> {
    /// Queues the mail. If `space` is `None`, it goes to the platform administrators.
    pub(crate) async fn mail(self, tx: &Tx, space: Option<&ResolvedSpace>) -> Result<()> {
        let (DisabledMail { noun, host, reason, page, permission }, settings) =
            (self, &tx.app().settings);
        if settings.mail_server.is_none() {
            return Ok(());
        }
        let (recipients, name, home) = match space {
            Some(space) => (
                members::holders_of(tx, space, permission, MAX_RECIPIENTS).await?,
                spaces::find(tx, space.id).await?.name.to_string(),
                format!("app/{}s/{}", space.level, space.id),
            ),
            None => (
                users::administrators(tx, MAX_RECIPIENTS).await?,
                settings.app_name.clone(),
                "admin".to_owned(),
            ),
        };
        for user in recipients {
            let Some(to) = users::trusted_address(tx, user).await? else { continue };
            if tx
                .app()
                .throttle
                .take(DISABLED_MAILS, (user, space.map(|space| space.tenant())), tx.now())
                .await
                .is_err()
            {
                continue;
            }
            let mail = Mail {
                to,
                subject: format!("A {noun} of {name} is switched off"),
                body: format!(
                    "The {noun} to {host} is off, since {}. Its events wait until it is on again.",
                    reason.in_words()
                ),
                link: Some(Link {
                    label: format!("Review the {noun}"),
                    url: format!("{}/{home}/{page}", settings.public_url),
                }),
                note: format!("You get this because you manage {noun}s in {}.", settings.app_name),
            };
            tx.mail(
                Envelope {
                    mail_server: PLATFORM,
                    about: user.0,
                    expires_at: tx.now().plus(Duration::days(7)),
                },
                &mail,
            )
            .await?;
        }
        Ok(())
    }
}
