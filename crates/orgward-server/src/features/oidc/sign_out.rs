//! An app's request to sign its user out.

use orgward_core::ids::{SessionId, UserId, parse_uuid};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::tokens::{Signed, TokenKind};
use serde::Deserialize;

use super::redirect_uri::{is_registered, with_query};
use super::store;
use crate::access::AnonymousContext;
use crate::app::App;
use crate::features::sessions::app_sessions;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Parameters {
    id_token_hint: String,
    client_id: String,
    post_logout_redirect_uri: String,
    state: String,
}

pub struct Request {
    /// The user and session in the ID token that the app sent. The token may have expired.
    proven: Option<(UserId, SessionId)>,
    /// Where the app wants the user to be redirected after signing out.
    pub then: Option<String>,
}

impl Request {
    pub fn proven(&self) -> Option<(UserId, SessionId)> {
        self.proven
    }

    /// Ends the session in the ID token that the app sent, if there was one.
    pub async fn end_session(&self, anonymous: &AnonymousContext) -> Result<()> {
        match self.proven {
            Some((user, session)) => app_sessions::end(anonymous, user, session).await,
            None => Ok(()),
        }
    }

    pub async fn read(app: &App, query: &str) -> Result<Request> {
        let refused = |problem: Message| {
            Error::new(Code::BadRequest, message!("app-sign-out-request-wrong", problem))
        };
        let given: Parameters =
            serde_urlencoded::from_str(query).map_err(|error| refused(Message::verbatim(error)))?;
        app.keyring.refresh_token_keys(app.db.readers()).await?;
        let hint = app.keyring.tokens.verify::<Signed>(
            TokenKind::Identity,
            &given.id_token_hint,
            app.now(),
        );
        let client_id =
            hint.as_ref().and_then(|hint| hint.aud.as_deref()).unwrap_or(&given.client_id);
        if !given.client_id.is_empty() && given.client_id != client_id {
            return Err(refused(message!("app-hint-of-other-client")));
        }
        let then = match &given.post_logout_redirect_uri {
            uri if uri.is_empty() => None,
            uri => {
                let client = store::get(app.db.readers(), parse_uuid(client_id)).await?;
                let client =
                    client.ok_or_else(|| refused(message!("app-client-and-hint-missing")))?;
                if !is_registered(&client.post_logout_redirect_uris, uri) {
                    return Err(refused(message!(
                        "app-redirect-uri-unregistered",
                        name = "post_logout_redirect_uri"
                    )));
                }
                Some(with_query(uri, &[("state", &given.state)]))
            }
        };
        Ok(Request { proven: hint.map(|hint| (hint.sub, hint.sid)), then })
    }
}
