//! What webhooks and log streams share: each carries the log out on the authority of whoever last
//! set it up, and for no longer than they may read it.

use orgward_core::chain::Digest;
use orgward_core::ids::{KeyId, UserId};
use orgward_core::model::Builtin;
use orgward_core::time::Duration;
use orgward_platform::db::{from_row, stored_by_name};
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

/// Why nothing is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DisabledReason {
    /// Someone has switched it off.
    Manual,
    /// The receiver answered 410.
    Gone,
    /// Every attempt has failed for three days.
    Failing,
    /// Whoever last set it up may no longer read the audit log.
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

    /// The reason after a request that may say `enabled`.
    pub fn after(before: Option<DisabledReason>, enabled: Option<bool>) -> Option<DisabledReason> {
        enabled.map_or(before, |is_on| (!is_on).then(|| before.unwrap_or(DisabledReason::Manual)))
    }
}

/// A user or a space's key. With neither it is the backend.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct Maker {
    #[serde(rename = "created_by")]
    pub user: Option<UserId>,
    #[serde(rename = "created_by_key")]
    pub key: Option<KeyId>,
    /// The hash of the key's secret. Whoever held it loses the webhook when it is rotated.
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

    /// Whether they may read a space's log now, or with `None` every log. Ask it after reading the
    /// entries, so that none is newer than the answer.
    pub async fn still_reads(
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

/// Asks DNS, so it comes before any lock.
pub async fn reachable(auth: &AuthContext, target: Result<Target, Message>) -> Result<Target> {
    let invalid = |problem| Error::invalid("url", problem);
    let target = target.map_err(invalid)?;
    target.addresses(&auth.app().settings.allowed_targets).await.map_err(invalid)?;
    Ok(target)
}

/// That something has been switched off.
pub struct DisabledMail<'a> {
    /// "webhook" or "log stream".
    pub noun: &'static str,
    pub host: &'a str,
    pub reason: DisabledReason,
    /// Its page, within those of its space or of the back office.
    pub page: String,
    /// Whose holders are told.
    pub permission: Builtin,
}

impl DisabledMail<'_> {
    /// With no space, it goes to the platform's administrators.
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
                    carrier: PLATFORM,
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
