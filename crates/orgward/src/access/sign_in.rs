//! From an access token to a user and their sign-in.

use std::ops::Deref;
use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::decide::{Reason, Situation};
use orgward_core::ids::{SessionId, SpaceId, UserId};
use orgward_core::model::Model;
use orgward_core::time::Timestamp;

use super::Place;
use super::facts::{Facts, SpaceFacts, UserFacts};
use crate::app::App;
use crate::platform::db::{Conn, params};
use crate::platform::error::{Code, Error, Result};
use crate::platform::tokens::{PAGES, Signed, TokenKind};

#[derive(Debug, PartialEq)]
pub struct SessionFacts {
    pub id: SessionId,
    pub user: UserId,
    pub passed_totp: bool,
    pub created_at: Timestamp,
    pub sso: Option<SsoSignIn>,
}

/// What limits a sign-in through a tenant's identity provider.
#[derive(Clone, Debug, PartialEq)]
pub struct SsoSignIn {
    pub tenant: SpaceId,
    /// The model's role up to whose rank the provider is believed.
    pub reach: String,
    /// The user has agreed that the provider speaks for their account.
    pub confirmed: bool,
}

impl SessionFacts {
    pub(super) async fn load(conn: &Conn, id: SessionId) -> Result<Option<SessionFacts>> {
        type Sso = (Option<SpaceId>, Option<String>, Option<bool>);
        let select =
            "SELECT user_id, passed_totp, created_at, sso_tenant_id, sso_reach, sso_confirmed
            FROM sessions WHERE id = $1";
        let row: Option<(_, _, _, Sso)> = conn.first(select, params![id]).await?;
        Ok(row.map(|(user, passed_totp, created_at, (tenant, reach, confirmed))| {
            let sso = tenant.map(|tenant| SsoSignIn {
                tenant,
                reach: reach.unwrap_or_default(),
                confirmed: confirmed == Some(true),
            });
            SessionFacts { id, user, passed_totp, created_at, sso }
        }))
    }
}

/// The error for a sign-in that doesn't count in a tenant.
pub fn barred(reason: Reason) -> Error {
    match reason {
        Reason::SsoRequired => Error::new(
            Code::SsoRequired,
            "This team requires single sign-on. Sign in again, with the password left empty.",
        ),
        Reason::SignInLimited => Error::new(
            Code::SignInLimited,
            "Your identity provider's word doesn't reach this far. Confirm the link to it at /sso/confirm, or sign in with your password.",
        ),
        _ => Error::new(
            Code::TenantRequiresTotp,
            "This team requires two-step sign-in. Set up TOTP, or sign in again with a code.",
        ),
    }
}

/// What an access token says, once its signature is verified.
#[derive(Clone, Copy)]
pub struct AccessToken {
    session: SessionId,
    expires_at: Timestamp,
    audience: Audience,
}

#[derive(Clone, Copy, PartialEq)]
enum Audience {
    Api,
    Pages,
    /// It says who the user is, and lets the app do nothing as them.
    App,
}

/// A user, with the sign-in that they came by. One whom the backend acts for has none.
#[derive(Clone)]
pub struct Person {
    pub facts: Arc<UserFacts>,
    pub session: Option<Arc<SessionFacts>>,
}

impl Deref for Person {
    type Target = UserFacts;

    fn deref(&self) -> &UserFacts {
        &self.facts
    }
}

impl From<Arc<UserFacts>> for Person {
    fn from(facts: Arc<UserFacts>) -> Person {
        Person { facts, session: None }
    }
}

impl Person {
    pub fn sso(&self) -> Option<&SsoSignIn> {
        self.session.as_ref()?.sso.as_ref()
    }

    /// The only tenant that their sign-in reaches, if it is so limited.
    pub fn confined_to(&self) -> Option<SpaceId> {
        self.sso().filter(|sso| !sso.confirmed).map(|sso| sso.tenant)
    }

    /// Fails unless their sign-in reaches this tenant, or with `None` every tenant.
    pub fn require_reach(&self, tenant: Option<SpaceId>) -> Result<()> {
        let is_reached = self.confined_to().is_none_or(|only| Some(only) == tenant);
        is_reached.then_some(()).ok_or_else(|| barred(Reason::SignInLimited))
    }

    /// For changing the account's credentials, which no identity provider may.
    pub fn require_own_sign_in(&self) -> Result<()> {
        let detail =
            "A sign-in through an identity provider can't change this. Sign in with your password.";
        self.sso().map_or(Ok(()), |_| Err(Error::new(Code::SignInLimited, detail)))
    }

    /// A tenant's own provider sees to second steps itself.
    pub fn has_skipped_totp(&self, tenant: SpaceId) -> bool {
        self.session.as_ref().is_some_and(|session| !session.passed_totp)
            && self.sso().is_none_or(|sso| sso.tenant != tenant)
    }

    /// Why their sign-in doesn't count in a tenant.
    pub fn bar(&self, model: &Model, tenant: &SpaceFacts) -> Option<Reason> {
        match &self.session.as_ref()?.sso {
            Some(sso) if sso.tenant == tenant.id => {
                let reach = model.role_named(tenant.level, &sso.reach).map(|role| role.rank);
                let is_beyond = self.role_in(tenant.id).map(|role| role.rank) > reach;
                (is_beyond && !sso.confirmed).then_some(Reason::SignInLimited)
            }
            Some(sso) if !sso.confirmed => Some(Reason::SignInLimited),
            _ if !self.is_admin && tenant.enforces_sso_on(self.email()) => {
                Some(Reason::SsoRequired)
            }
            _ => (tenant.require_totp && self.has_skipped_totp(tenant.id))
                .then_some(Reason::TotpRequired),
        }
    }

    pub fn situation(&self, model: &Model, place: &Place) -> Situation {
        Situation {
            grants: self.grants(model, place),
            platform_admin: self.is_admin,
            out_of_level: self
                .is_admin
                .then(|| Box::new(model.all_permissions() - model.permissions_at(place.level))),
            user_suspended: self.suspended,
            space_suspended: place.is_suspended(),
            bar: self.bar(model, place.tenant_facts()),
            is_delegate: false,
        }
    }
}

impl AccessToken {
    /// `None` unless we signed it as an access token.
    pub(super) fn read(app: &App, text: &str, hash: Digest) -> Option<AccessToken> {
        AccessToken::verified(app, text, hash).filter(|token| token.audience != Audience::Pages)
    }

    /// `None` unless we signed it as a cookie of the pages.
    pub(super) fn read_cookie(app: &App, text: &str) -> Option<AccessToken> {
        AccessToken::verified(app, text, Digest::of(text))
            .filter(|token| token.audience == Audience::Pages)
    }

    pub(super) fn is_for_an_app(self) -> bool {
        self.audience == Audience::App
    }

    /// A signature costs several checks, so it is verified once.
    fn verified(app: &App, text: &str, hash: Digest) -> Option<AccessToken> {
        if !text.starts_with("eyJ") {
            return None;
        }
        app.index.token(hash, || {
            let claims: Signed =
                app.keyring.tokens.verify(TokenKind::Access, text, app.clock.now())?;
            Some(AccessToken {
                session: claims.sid,
                expires_at: Timestamp::from_seconds(claims.exp),
                audience: match claims.aud.as_deref() {
                    None => Audience::Api,
                    Some(PAGES) => Audience::Pages,
                    Some(_) => Audience::App,
                },
            })
        })
    }

    pub(super) async fn admit(self, facts: Facts<'_>, now: Timestamp) -> Result<Person> {
        if self.expires_at <= now {
            return Err(Error::new(
                Code::Unauthorized,
                "This access token has expired. Refresh it.",
            ));
        }
        facts.signed_in(self.session).await
    }
}

impl Facts<'_> {
    /// The user of a sign-in, unless it has ended.
    pub(crate) async fn signed_in(self, session: SessionId) -> Result<Person> {
        let ended = || Error::new(Code::Unauthorized, "This sign-in has ended. Sign in again.");
        let session = self.session(session).await?.ok_or_else(ended)?;
        let user = self.user(session.user).await?.filter(|user| !user.suspended);
        let mut user = user.ok_or_else(ended)?;
        // No identity provider leads to the back office.
        if let Some(sso) = session.sso.as_ref().filter(|_| user.is_admin) {
            sso.confirmed.then_some(()).ok_or_else(ended)?;
            Arc::make_mut(&mut user).is_admin = false;
        }
        Ok(Person { facts: user, session: Some(session) })
    }
}

impl App {
    /// Whose access token this is. `None` unless it is good, for the API or for an app.
    pub(crate) async fn bearer_of(&self, token: &str) -> Result<Option<Person>> {
        self.person_of(AccessToken::read(self, token, Digest::of(token))).await
    }

    pub(super) async fn person_of(&self, token: Option<AccessToken>) -> Result<Option<Person>> {
        let Some(token) = token else { return Ok(None) };
        match token.admit(Facts::Index(&self.index), self.clock.now()).await {
            Err(error) if error.code == Code::Unauthorized => Ok(None),
            person => person.map(Some),
        }
    }
}
