//! OpenID Connect, as a client: the code flow with PKCE, state and nonce.

mod discovery;
mod id_token;
mod token_endpoint;

pub use self::id_token::subject;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use hyper::{StatusCode, header};
use orgward_core::chain::Digest;
use orgward_core::time::Timestamp;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::Url;
use uuid::Uuid;

use self::discovery::Discovered;
use self::id_token::{Claims, Keys, without_nulls};
use self::token_endpoint::Tokens;
use super::flow::{Freshness, Identity};
use super::identities::ProviderId;
use super::web::Web;

const GOOGLE: &str = "https://accounts.google.com";
/// In the issuer of Microsoft's shared endpoints, it stands for the directory of each token.
const ANY_DIRECTORY: &str = "{tenantid}";
const JSON: &str = "application/json";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Provider {
    pub issuer: String,
    pub client_id: String,
    pub client_secret: String,
    /// The last secret that worked, for as long as a newer one hasn't. Sign-ins fall back on it, so
    /// that a mistyped secret locks nobody out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub previous_secret: Option<String>,
    /// The provider's keys aren't stored: they may rotate at any time, so each sign-in fetches
    /// them.
    discovered: Discovered,
}

/// What ties a provider's answer to our request.
pub struct CodeFlow<'a> {
    pub redirect_uri: &'a str,
    pub state: Uuid,
    pub nonce: &'a str,
    pub verifier: &'a str,
    /// A claim to ask for besides the usual ones.
    pub groups_claim: Option<&'a str>,
}

impl CodeFlow<'_> {
    pub fn challenge(&self) -> String {
        BASE64_URL_SAFE_NO_PAD.encode(Digest::of(self.verifier).0)
    }
}

enum Userinfo {
    Claims(Claims),
    /// The endpoint doesn't take this client's access tokens, as that of AD FS often doesn't.
    Refused,
}

impl Provider {
    pub fn authorization_url(
        &self,
        flow: &CodeFlow,
        hint: Option<&str>,
        freshness: Freshness,
    ) -> Result<Url> {
        // A provider may refuse a scope that it doesn't list.
        let asks_for_groups = flow.groups_claim.is_some()
            && self.discovered.scopes_supported.iter().any(|scope| scope == "groups");
        let mut url =
            Url::parse(&self.discovered.authorization_endpoint).map_err(Error::internal)?;
        url.query_pairs_mut()
            .append_pair("response_type", "code")
            .append_pair("client_id", &self.client_id)
            .append_pair("state", &flow.state.to_string())
            .append_pair("code_challenge", &flow.challenge())
            .append_pair("code_challenge_method", "S256")
            .append_pair("redirect_uri", flow.redirect_uri)
            .append_pair(
                "scope",
                if asks_for_groups {
                    "openid email profile groups"
                } else {
                    "openid email profile"
                },
            )
            .append_pair("nonce", flow.nonce)
            .extend_pairs(hint.map(|hint| ("login_hint", hint)))
            .extend_pairs(freshness.must_sign_in_again.then_some(("prompt", "login")))
            .extend_pairs(freshness.max_age.map(|seconds| ("max_age", seconds.to_string())));
        Ok(url)
    }

    /// Returns who the user is, and whether it took the previous secret to find out. A test tries
    /// only the new secret.
    pub(super) async fn redeem(
        &self,
        web: &Web,
        flow: &CodeFlow<'_>,
        is_test: bool,
        code: &str,
        now: Timestamp,
    ) -> Result<(Identity, bool), Message> {
        let keys = self.keys(web).await?;
        let previous_secret = self.previous_secret.clone().filter(|_| !is_test);
        match (self.exchange(web, flow, code).await, previous_secret) {
            (Err(_), Some(client_secret)) => {
                let previous = Provider { client_secret, ..self.clone() };
                let tokens = previous.exchange(web, flow, code).await?;
                Ok((
                    self.identity(&previous.read_tokens(web, tokens, &keys, flow, now).await?)?,
                    true,
                ))
            }
            (tokens, _) => Ok((
                self.identity(&self.read_tokens(web, tokens?, &keys, flow, now).await?)?,
                false,
            )),
        }
    }

    /// Exchanges a code for the verified claims about its user.
    pub async fn claims(
        &self,
        web: &Web,
        flow: &CodeFlow<'_>,
        code: &str,
        now: Timestamp,
    ) -> Result<Claims, Message> {
        let keys = self.keys(web).await?;
        self.read_tokens(web, self.exchange(web, flow, code).await?, &keys, flow, now).await
    }

    async fn read_tokens(
        &self,
        web: &Web,
        tokens: Tokens,
        keys: &Keys,
        flow: &CodeFlow<'_>,
        now: Timestamp,
    ) -> Result<Claims, Message> {
        let mut claims = self.verify_id_token(&tokens.id_token, keys, flow.nonce, now)?;
        let lacks_groups = flow.groups_claim.is_some_and(|name| !claims.contains_key(name));
        if (lacks_groups || !claims.contains_key("email"))
            && let Some(url) = &self.discovered.userinfo_endpoint
        {
            match self.userinfo(web, url, &tokens.access_token, keys).await {
                Some(Userinfo::Claims(mut info)) if subject(&info) == subject(&claims) => {
                    // Only the ID token may say that a Google account belongs to a Workspace.
                    info.remove("hd");
                    // Asking for the groups must not change an address that the ID token has given.
                    info.retain(|name, _| {
                        !claims.contains_key("email") || Some(&**name) == flow.groups_claim
                    });
                    claims.extend(info);
                }
                Some(Userinfo::Refused) if address(&claims).is_some() => {}
                // Falling back on the user name would give the person another address for one sign-in.
                _ => return Err(message!("oidc-no-email")),
            }
        }
        Ok(claims)
    }

    async fn keys(&self, web: &Web) -> Result<Keys, Message> {
        let text = web.text_at(&self.discovered.jwks_uri).await;
        let keys = text.and_then(|text| serde_json::from_str(&text).map_err(Message::verbatim));
        keys.map_err(|problem| message!("oidc-keys-unreadable", problem))
    }

    /// Fetches the user info. The caller must check that its `sub` matches the ID token's.
    async fn userinfo(&self, web: &Web, url: &str, token: &str, keys: &Keys) -> Option<Userinfo> {
        let get = hyper::Request::get("/")
            .header(header::ACCEPT, JSON)
            .header(header::AUTHORIZATION, format!("Bearer {token}"));
        let reply = web.send(url, get.body(Default::default()).ok()?).await.ok()?;
        match reply.status {
            StatusCode::OK => {}
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => return Some(Userinfo::Refused),
            _ => return None,
        }
        let kind = reply.headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        if kind.is_some_and(|kind| kind.to_lowercase().starts_with("application/jwt")) {
            return self.verify(str::from_utf8(&reply.body).ok()?, keys).ok().map(Userinfo::Claims);
        }
        serde_json::from_slice(&reply.body).ok().map(without_nulls).map(Userinfo::Claims)
    }

    fn identity(&self, claims: &Claims) -> Result<Identity, Message> {
        let text = |name| claims.get(name).and_then(Value::as_str);
        if !claims.get("email_verified").is_none_or(is_true) {
            return Err(message!("oidc-email-unverified"));
        }
        // Anyone who once had a mailbox in the domain can keep a personal Google account under it.
        if self.issuer == GOOGLE && text("hd").is_none() {
            return Err(message!("oidc-personal-google-account"));
        }
        let shown = claims
            .iter()
            .filter(|(name, _)| !["nonce", "at_hash", "c_hash"].contains(&name.as_str()));
        let identity = Identity::new(
            subject(claims).map(|id| ProviderId::new("sub", &id)),
            address(claims),
            name(claims),
            shown.map(|(name, value)| {
                (name.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            }),
        );
        let all_values = claims.iter().flat_map(|(name, value)| {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            items.iter().filter_map(|item| Some((name.clone(), item.as_str()?.to_owned())))
        });
        Ok(Identity { all_values: all_values.collect(), ..identity })
    }
}

/// The user's email address. Someone with no mailbox has none in Entra ID or AD FS, but their user
/// name has the form of one.
pub fn address(claims: &Claims) -> Option<&str> {
    let text = |name| claims.get(name).and_then(Value::as_str);
    let user_names = ["preferred_username", "upn"].into_iter().filter_map(text);
    text("email").into_iter().chain(user_names.filter(|name| name.contains('@'))).next()
}

pub fn name(claims: &Claims) -> Option<String> {
    let text = |name| claims.get(name).and_then(Value::as_str);
    text("name")
        .map(str::to_owned)
        .or_else(|| Some(format!("{} {}", text("given_name")?, text("family_name")?)))
}

/// Some providers write a boolean as a string.
pub fn is_true(said: &Value) -> bool {
    said.to_string().trim_matches('"').eq_ignore_ascii_case("true")
}
