//! A set-up link as a credential. It acts as the member who made it, in one tenant, with `sso:manage`
//! alone, and only through [`AnonymousContext::through_setup_link`]: no API route or other page takes it.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Builtin;
use orgward_core::session::SessionFacts;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::mail::{Link, Mail};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use orgward_platform::turns::{self, Party};
use serde_json::json;
use uuid::Uuid;

use super::caller::PresentedCredential;
use super::facts::{Facts, sso_in};
use super::{
    AnonymousContext, AuthContext, Principal, SpaceRef, Tx, UserCredential, UserPrincipal,
};
use crate::app::App;

/// The changes that are open to a link.
const ACTIONS: [Action; 7] = [
    Action::DomainAdded,
    Action::DomainVerified,
    Action::DomainRemoved,
    Action::SsoConfigured,
    Action::SsoRemoved,
    Action::ScimTokenCreated,
    Action::ScimTokenRevoked,
];
/// Each is a mail to the link's maker.
const ACTS: Limit =
    Limit { message_key: "too-many-setup-acts", most: 60, window: Duration::minutes(60) };

pub struct SetupLinkFacts {
    pub id: Uuid,
    pub(crate) hash: Digest,
    pub tenant: SpaceId,
    pub maker: UserId,
    /// The highest role that a provider or a SCIM token of its making can reach.
    pub reach: String,
    /// The sign-in that it came from, whose limits it has. Its own expiry stands in for that one's age.
    pub(super) origin: Option<SessionFacts>,
}

impl SetupLinkFacts {
    async fn load(conn: &Reader, hash: Digest, now: Timestamp) -> Result<Option<SetupLinkFacts>> {
        let select = "SELECT id, tenant_id, created_by, reach, session_id, method, passed_totp,
            verified_passkey, sso_tenant_id, sso_reach, sso_confirmed
            FROM sso_setup_links WHERE secret_sha256 = $1 AND expires_at > $2";
        conn.first_with(select, params![hash, now], |row| {
            let maker = row.get("created_by")?;
            let origin = match row.get("session_id")? {
                Some(id) => Some(SessionFacts {
                    id,
                    user: maker,
                    factors: row.nested()?,
                    created_at: now,
                    sso: sso_in(row)?,
                    activity: Box::default(),
                }),
                None => None,
            };
            Ok(SetupLinkFacts {
                hash,
                id: row.get("id")?,
                tenant: row.get("tenant_id")?,
                maker,
                reach: row.get("reach")?,
                origin,
            })
        })
        .await
    }

    /// Fails unless a link may make this change now.
    pub(super) async fn check_may(&self, app: &App, action: Option<Action>) -> Result<()> {
        if !action.is_some_and(|action| ACTIONS.contains(&action)) {
            return Err(Error::forbidden(message!("setup-link-closed")));
        }
        app.throttle.take(ACTS, self.id, app.now()).await
    }

    /// Marks the events as done through the link, and mails its maker what has happened.
    pub(super) async fn report(&self, tx: &Tx, events: &mut [Event]) -> Result<()> {
        for event in events.iter_mut() {
            event.changes.insert("acting".to_owned(), json!({"setup_link_id": self.id}));
        }
        let done =
            events.iter().filter(|event| event.error.is_none()).map(|event| describe(event.action));
        let (done, settings) = (Vec::from_iter(done).join(" and "), &tx.app().settings);
        let tenant = tx.facts().space(self.tenant).await?;
        let Some(tenant) = tenant.filter(|_| !done.is_empty() && settings.mail_server.is_some())
        else {
            return Ok(());
        };
        let url = format!("{}/app/{}s/{}/sso", settings.public_url, tenant.level, tenant.id);
        let mail = Mail {
            to: tx.one("SELECT email FROM users WHERE id = $1", params![self.maker]).await?,
            subject: format!("Your set-up link for {} was used", settings.app_name),
            body: format!("Someone with your link for setting up single sign-on has {done}."),
            link: Some(Link { label: "See the settings".to_owned(), url }),
            note: "If you didn't expect this, revoke the link on that page, and undo the change."
                .to_owned(),
        };
        tx.mail_notice(self.maker, &mail).await
    }
}

fn describe(action: Action) -> &'static str {
    match action {
        Action::DomainAdded => "added a domain",
        Action::DomainVerified => "verified a domain",
        Action::DomainRemoved => "removed a domain",
        Action::SsoConfigured => "saved the identity provider's settings",
        Action::SsoRemoved => "disconnected the identity provider",
        Action::SsoTested => "tested a sign-in",
        Action::ScimTokenCreated => "created a SCIM token",
        Action::ScimTokenRevoked => "revoked a SCIM token",
        _ => "made a change",
    }
}

/// The link's maker, as the link presents them. They are never a platform administrator.
pub(crate) async fn admit(
    conn: &Reader,
    facts: Facts<'_>,
    hash: Digest,
    now: Timestamp,
) -> Result<UserPrincipal> {
    let unknown = || Error::new(Code::TokenExpired, message!("setup-link-unknown"));
    let link = SetupLinkFacts::load(conn, hash, now).await?.ok_or_else(unknown)?;
    let mut maker =
        facts.user(link.maker).await?.filter(|user| !user.suspended).ok_or_else(unknown)?;
    if maker.is_admin {
        Arc::make_mut(&mut maker).is_admin = false;
    }
    let tenant = facts.resolve_space(link.tenant).await?.ok_or_else(unknown)?;
    let maker =
        UserPrincipal { facts: maker, credential: UserCredential::SetupLink(Arc::new(link)) };
    maker
        .evaluator(facts, &tenant, now)
        .await?
        .allows(Builtin::SsoManage)
        .then_some(maker)
        .ok_or_else(unknown)
}

impl AnonymousContext {
    /// Also returns the link's tenant.
    pub async fn through_setup_link(&self, token: &Secret) -> Result<(AuthContext, SpaceRef)> {
        let (app, hash) = (self.shared_app(), token.hash());
        app.cache.sync().await?;
        let (facts, now) = (Facts::Cached(&app.cache), app.now());
        let maker = admit(app.db.readers(), facts, hash, now).await?;
        let tenant = facts
            .space(maker.confined_to().ok_or_else(|| Error::internal("a link has a tenant"))?)
            .await?;
        let tenant = tenant.ok_or_else(|| Error::not_found("space"))?;
        turns::identify(|| Party::of(maker.id));
        let (principal, presented) = (Principal::User(maker), PresentedCredential::SetupLink(hash));
        let auth =
            AuthContext { app, principal, presented, client_info: self.client_info.clone(), now };
        auth.recheck_credential();
        Ok((auth, SpaceRef::of(tenant.level, tenant.id)))
    }
}
