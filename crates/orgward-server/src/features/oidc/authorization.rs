//! An app's authorization request, and the authorization code that is issued in response.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, SpaceId, UserId, parse_uuid};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::tokens::{Signed, TokenKind};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use uuid::Uuid;

use super::clients::OidcClient;
use super::grants::{Grant, require_session_covers_account};
use super::redirect_uri::{MODES, Reply, encoded, is_registered};
use super::{SCOPES, store};
use crate::access::requirement::CanView;
use crate::access::{Granted, SelfAccess};
use crate::app::App;

const CODE_LIFETIME: Duration = Duration::minutes(1);
const MAX_NONCE_BYTES: usize = 512;
const MAX_STATE_BYTES: usize = 1500;

/// The request parameters that Orgward reads. Others are ignored, as OAuth requires.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Parameters {
    client_id: String,
    redirect_uri: String,
    response_type: String,
    response_mode: String,
    scope: String,
    state: String,
    nonce: String,
    code_challenge: String,
    code_challenge_method: String,
    prompt: String,
    max_age: String,
    id_token_hint: String,
    request: String,
    request_uri: String,
    /// Stands for `id_token_hint` in a shortened request: the user whom the hint names.
    hinted_user: String,
    /// In a shortened request, identifies the parameters that were set aside.
    resume: String,
}

impl Parameters {
    /// Puts back what [`Request::shortened`] set aside, if `aside` is from this very request.
    fn restore(&mut self, aside: &str) -> Option<()> {
        let decode = |part| String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(part).ok()?).ok();
        let parts: Vec<_> = aside.split('.').map(decode).collect::<Option<_>>()?;
        [self.redirect_uri, self.state, self.nonce] = <[String; 3]>::try_from(parts).ok()?;
        (self.resume == label_of(aside)).then_some(())
    }
}

fn label_of(aside: &str) -> String {
    hex::encode(&Digest::of(aside).0[..16])
}

/// An authorization request from a known client, with a redirect URI that the client registered.
pub struct Request {
    pub client: OidcClient,
    given: Parameters,
}

/// The data inside an authorization code. It is encrypted into the code itself, so that issuing a
/// code stores nothing.
#[derive(Serialize, Deserialize)]
pub(super) struct CodeContents {
    /// The id that the app session will get.
    pub session: SessionId,
    pub parent: SessionId,
    pub user: UserId,
    pub grant: Grant,
    pub nonce: String,
    challenge: String,
    redirect_uri: Digest,
    expires_at: Timestamp,
}

impl Request {
    /// Parses a request. An error must be shown to the user, because there is no trusted redirect
    /// URI to send it to. `aside` is what the browser has kept of a shortened request.
    pub async fn read(app: &App, query: &str, aside: Option<&str>) -> Result<Request> {
        let refused = |problem: Message| {
            Error::new(Code::BadRequest, message!("app-sign-in-request-wrong", problem))
        };
        let mut given: Parameters =
            serde_urlencoded::from_str(query).map_err(|error| refused(Message::verbatim(error)))?;
        if !given.resume.is_empty() && aside.and_then(|aside| given.restore(aside)).is_none() {
            return Err(Error::new(Code::BadRequest, message!("app-sign-in-lapsed")));
        }
        let client = store::get(app.db.readers(), parse_uuid(&given.client_id)).await?;
        let client = client.ok_or_else(|| refused(message!("app-client-unknown")))?;
        if !is_registered(&client.redirect_uris, &given.redirect_uri) {
            return Err(refused(message!("app-redirect-uri-unregistered", name = "redirect_uri")));
        }
        Ok(Request { client, given })
    }

    /// The first problem with the request, if any, as an OAuth error code and a description.
    pub fn fault(&self) -> Option<(&'static str, &'static str)> {
        let given = &self.given;
        let has_pkce = given.code_challenge_method == "S256" && given.code_challenge.len() == 43;
        let needs_pkce = self.client.require_pkce || !given.code_challenge.is_empty();
        let faults = [
            (!given.request.is_empty(), "request_not_supported", "Send plain parameters."),
            (!given.request_uri.is_empty(), "request_uri_not_supported", "Send plain parameters."),
            (
                given.response_type != "code",
                "unsupported_response_type",
                "response_type must be code.",
            ),
            (
                !given.response_mode.is_empty() && !MODES.contains(&&*given.response_mode),
                "invalid_request",
                "response_mode must be query, fragment or form_post.",
            ),
            (
                !self.scopes().any(|scope| scope == "openid"),
                "invalid_scope",
                "scope must include openid.",
            ),
            (
                needs_pkce && !has_pkce,
                "invalid_request",
                "Send a code_challenge, with the code_challenge_method S256.",
            ),
            (
                self.prompts("none") && given.prompt != "none",
                "invalid_request",
                "prompt none must stand alone.",
            ),
            (
                !given.max_age.is_empty() && self.max_age().is_none(),
                "invalid_request",
                "max_age must be in seconds.",
            ),
            (
                given.nonce.len() > MAX_NONCE_BYTES || given.state.len() > MAX_STATE_BYTES,
                "invalid_request",
                "nonce has at most 512 bytes, and state 1500.",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map(|(_, error, description)| (error, description))
    }

    /// Splits a request that has no [`fault`](Self::fault) into a short query, and a text of under
    /// 3,400 bytes for a cookie. The query can then travel with a sign-in, inside other addresses.
    pub fn shortened(&self, app: &App) -> (String, String) {
        let given = &self.given;
        let aside = [&given.redirect_uri, &given.state, &given.nonce];
        let aside = aside.map(|part| BASE64_URL_SAFE_NO_PAD.encode(part)).join(".");
        let query = encoded(&[
            ("client_id", &given.client_id),
            ("response_type", &given.response_type),
            ("response_mode", &given.response_mode),
            ("scope", &self.scopes().collect::<Vec<_>>().join(" ")),
            ("code_challenge", &given.code_challenge),
            ("code_challenge_method", &given.code_challenge_method),
            ("prompt", &given.prompt),
            ("max_age", &given.max_age),
            ("hinted_user", &self.hinted_user(app)),
            ("resume", &label_of(&aside)),
        ]);
        (query, aside)
    }

    pub fn is_shortened(&self) -> bool {
        !self.given.resume.is_empty()
    }

    fn scopes(&self) -> impl Iterator<Item = &'static str> {
        SCOPES.into_iter().filter(|known| self.given.scope.split(' ').any(|scope| scope == *known))
    }

    fn max_age(&self) -> Option<u32> {
        self.given.max_age.parse().ok()
    }

    pub fn prompts(&self, prompt: &str) -> bool {
        self.given.prompt.split(' ').any(|given| given == prompt)
    }

    /// Whether `prompt` or `max_age` requires the user to sign in again.
    pub fn requires_reauthentication(&self, me: &SelfAccess, now: Timestamp) -> bool {
        let is_old = |most: u32| {
            me.session()
                .is_none_or(|session| session.created_at.plus(Duration::from_seconds(most)) <= now)
        };
        self.prompts("login") || self.max_age().is_some_and(is_old)
    }

    /// Whether the request has an `id_token_hint` that doesn't identify the signed-in user.
    pub fn hints_other_user(&self, app: &App, me: &SelfAccess) -> bool {
        let hinted = self.hinted_user(app);
        !hinted.is_empty() && hinted != me.id.to_string()
    }

    /// Empty if there is no hint.
    fn hinted_user(&self, app: &App) -> String {
        let hint = &self.given.id_token_hint;
        if hint.is_empty() {
            return self.given.hinted_user.clone();
        }
        let named = app.keyring.tokens.verify::<Signed>(TokenKind::Identity, hint, app.now());
        named.map_or("nobody".to_owned(), |named| named.sub.to_string())
    }

    /// Returns an error to the app.
    pub fn refuse(&self, app: &App, error: &str, description: &str) -> Reply {
        self.answer(app, [("error", error), ("error_description", description)])
    }

    /// Returns an authorization code to the app.
    pub async fn grant(
        &self,
        app: &App,
        me: &SelfAccess,
        tenant: Option<&Granted<CanView>>,
    ) -> Result<Reply> {
        let parent =
            me.session().ok_or_else(|| Error::new(Code::Unauthorized, message!("page-sign-in")))?;
        tenant.map_or(Ok(()), Granted::require_accepted_session)?;
        require_session_covers_account(app, me).await?;
        let tenant: Option<SpaceId> = tenant.map(|by| by.space().id);
        let contents = CodeContents {
            session: SessionId(app.clock.new_id()),
            parent: parent.id,
            user: me.id,
            grant: Grant { tenant, scope: self.scopes().collect::<Vec<_>>().join(" ") },
            nonce: self.given.nonce.clone(),
            challenge: self.given.code_challenge.clone(),
            redirect_uri: Digest::of(&self.given.redirect_uri),
            expires_at: app.now().plus(CODE_LIFETIME),
        };
        let sealed = app
            .keyring
            .seal(&context::oidc_code(self.client.id), serde_json::to_vec(&contents)?)?;
        Ok(self.answer(app, [("code", &*BASE64_URL_SAFE_NO_PAD.encode(sealed))]))
    }

    fn answer<const N: usize>(&self, app: &App, outcome: [(&'static str, &str); N]) -> Reply {
        let always = [("state", &*self.given.state), ("iss", &*app.settings.public_url)];
        Reply::new(
            &self.given.redirect_uri,
            &self.given.response_mode,
            &[&outcome[..], &always].concat(),
        )
    }
}

impl CodeContents {
    /// Decrypts a code. Fails with the reason if the code has expired, or if the client, redirect
    /// URI or PKCE verifier doesn't match the authorization request.
    pub fn open(
        app: &App,
        code: &str,
        client: Uuid,
        redirect_uri: &str,
        verifier: &str,
    ) -> Result<CodeContents, &'static str> {
        let opened = BASE64_URL_SAFE_NO_PAD
            .decode(code)
            .ok()
            .and_then(|sealed| app.keyring.open(&context::oidc_code(client), &sealed).ok());
        let contents: CodeContents = opened
            .and_then(|json| serde_json::from_slice(&json).ok())
            .ok_or("The code is not one that this client was given.")?;
        // A verifier without a challenge is refused too: it means that someone stripped PKCE from
        // the authorization request.
        let challenge = match verifier {
            "" => String::new(),
            verifier => BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier)),
        };
        if contents.expires_at <= app.now() {
            Err("The code has expired. It lasts a minute.")
        } else if contents.redirect_uri != Digest::of(redirect_uri) {
            Err("redirect_uri differs from that of the request.")
        } else if contents.challenge != challenge {
            Err("code_verifier doesn't match the code_challenge.")
        } else {
            Ok(contents)
        }
    }
}
