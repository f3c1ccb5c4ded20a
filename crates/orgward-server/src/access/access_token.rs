//! Resolves an access token to a user and their session.

use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, SpaceId};
use orgward_core::model::Level;
use orgward_core::session::AdminSession;
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::tokens::{PAGES, Signed, TokenKind};

use super::facts::Facts;
use super::{UserCredential, UserPrincipal};
use crate::app::App;

/// The claims of an access token whose signature has been verified.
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
    /// A token issued to an app. It identifies the user, but doesn't let the app act as the user.
    App,
}

impl AccessToken {
    /// Returns `None` unless Orgward signed `text` as an access token.
    pub(super) fn read(app: &App, text: &str, hash: Digest) -> Option<AccessToken> {
        AccessToken::verified(app, text, hash).filter(|token| token.audience != Audience::Pages)
    }

    /// Returns `None` unless Orgward signed `text` as a session cookie for the web pages.
    pub(super) fn read_cookie(app: &App, text: &str) -> Option<AccessToken> {
        AccessToken::verified(app, text, Digest::of(text))
            .filter(|token| token.audience == Audience::Pages)
    }

    pub(super) fn is_for_an_app(self) -> bool {
        self.audience == Audience::App
    }

    /// Verifying a signature costs as much as several permission checks, so the result is cached.
    fn verified(app: &App, text: &str, hash: Digest) -> Option<AccessToken> {
        if !text.starts_with("eyJ") {
            return None;
        }
        app.cache.token(hash, || {
            let claims: Signed = app.keyring.tokens.verify(TokenKind::Access, text, app.now())?;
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

    pub(super) async fn admit(
        self,
        app: &App,
        facts: Facts<'_>,
        now: Timestamp,
    ) -> Result<UserPrincipal> {
        if self.expires_at <= now {
            return Err(Error::new(Code::Unauthorized, message!("access-token-expired")));
        }
        facts.signed_in(app, self.session).await
    }
}

impl Facts<'_> {
    /// Returns the session's user, or a 401 if the session has ended.
    pub(crate) async fn signed_in(self, app: &App, session: SessionId) -> Result<UserPrincipal> {
        let ended = || Error::new(Code::Unauthorized, message!("session-ended"));
        let session = self.session(session).await?.ok_or_else(ended)?;
        let user = self.user(session.user).await?.filter(|user| !user.suspended);
        let mut user = user.ok_or_else(ended)?;
        // The sweep ends these sessions with the membership. Until then, they count as ended.
        let ends_session = |(space, level): &(SpaceId, Level)| {
            session.sso.as_ref().is_some_and(|sso| sso.tenant == *space)
                || self.model().level(*level).is_some_and(|rules| rules.removal_ends_sessions)
        };
        if user.expired().iter().any(ends_session) {
            return Err(ended());
        }
        if user.is_admin {
            match session.for_platform_admin(app.settings.require_admin_totp) {
                AdminSession::Full => {}
                AdminSession::AsOrdinaryUser => Arc::make_mut(&mut user).is_admin = false,
                AdminSession::Refused => return Err(ended()),
            }
        }
        Ok(UserPrincipal { facts: user, credential: UserCredential::Session(session) })
    }
}

impl App {
    /// Returns the user of a valid access token, whether it was issued for the API or for an app.
    pub(crate) async fn bearer_of(&self, token: &str) -> Result<Option<UserPrincipal>> {
        self.principal_of(AccessToken::read(self, token, Digest::of(token))).await
    }

    pub(super) async fn principal_of(
        &self,
        token: Option<AccessToken>,
    ) -> Result<Option<UserPrincipal>> {
        let Some(token) = token else { return Ok(None) };
        match token.admit(self, Facts::Cached(&self.cache), self.clock.now()).await {
            Err(error) if error.code == Code::Unauthorized => Ok(None),
            person => person.map(Some),
        }
    }
}
