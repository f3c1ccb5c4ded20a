//! OpenID Connect, as a client: the code flow with PKCE, state and nonce.

use aws_lc_rs::constant_time::verify_slices_are_equal;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use hyper::{StatusCode, header};
use jsonwebtoken::{Algorithm, AlgorithmFamily, DecodingKey, Header, Validation};
use orgward_core::chain::Digest;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};
use url::Url;

use super::SsoAddresses;
use super::flow::{AuthnRequest, Identity, Request};
use super::web::{Web, is_page, quoted};

const SKEW: Duration = Duration::minutes(2);
const GOOGLE: &str = "https://accounts.google.com";
const JSON: &str = "application/json";

const UNSIGNED: Message = message!("id-token-unsigned");
const UNSUPPORTED: Message = message!("id-token-unsupported");

/// A token's claims. A claim that is null counts as missing, and is removed.
type Claims = Map<String, Value>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Provider {
    pub issuer: String,
    pub client_id: String,
    pub client_secret: String,
    /// The provider's keys aren't stored: they may rotate at any time, so each sign-in fetches
    /// them.
    discovered: Discovered,
}

/// The parts of a discovery document that we keep. The rest is not parsed, so a flaw in it can't
/// block sign-ins.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Discovered {
    issuer: String,
    authorization_endpoint: String,
    token_endpoint: Option<String>,
    userinfo_endpoint: Option<String>,
    jwks_uri: String,
    token_endpoint_auth_methods_supported: Option<Vec<String>>,
    #[serde(default = "default_algorithms", deserialize_with = "known_algorithms")]
    id_token_signing_alg_values_supported: Vec<Algorithm>,
    /// This field and the next are stored only because older nodes can't read a connection without
    /// them.
    #[serde(default)]
    response_types_supported: Vec<String>,
    #[serde(default)]
    subject_types_supported: Vec<String>,
}

fn default_algorithms() -> Vec<Algorithm> {
    vec![Algorithm::RS256]
}

/// Drops the algorithms that we don't support, which include `none`.
fn known_algorithms<'de, D: Deserializer<'de>>(names: D) -> Result<Vec<Algorithm>, D::Error> {
    let names = Vec::<Value>::deserialize(names)?;
    Ok(names.iter().filter_map(|name| name.as_str()?.parse().ok()).collect())
}

#[derive(Deserialize)]
struct Tokens {
    access_token: String,
    id_token: Option<String>,
}

/// A JWK set. The keys stay unparsed here, so that an unusable key doesn't spoil the others.
#[derive(Deserialize)]
struct Keys {
    keys: Vec<Value>,
}

impl Provider {
    pub(super) async fn discover(
        web: &Web,
        issuer: &str,
        client_id: String,
        client_secret: String,
    ) -> Result<Provider, Message> {
        let issuer = issuer.strip_suffix("/.well-known/openid-configuration").unwrap_or(issuer);
        web.permits(issuer).await?;
        let url = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
        let text = web
            .text_at(&url)
            .await
            .map_err(|problem| message!("discovery-missing", url, problem))?;
        let discovered: Discovered = serde_json::from_str(&text).map_err(|error| {
            message!("discovery-unreadable", error = quoted(&error.to_string()))
        })?;
        let named = &discovered.issuer;
        if named.trim_end_matches('/') != issuer.trim_end_matches('/') {
            return Err(message!("discovery-other-issuer", named = quoted(named)));
        }
        let token_endpoint = discovered
            .token_endpoint
            .as_ref()
            .filter(|_| is_page(&discovered.authorization_endpoint))
            .ok_or(message!("discovery-no-code-flow"))?;
        let userinfo_endpoint = &discovered.userinfo_endpoint;
        for url in [token_endpoint, &discovered.jwks_uri].into_iter().chain(userinfo_endpoint) {
            web.permits(url)
                .await
                .map_err(|problem| message!("discovery-bad-endpoint", problem))?;
        }
        Ok(Provider { issuer: named.clone(), client_id, client_secret, discovered })
    }

    pub(super) fn authn_request(
        &self,
        ours: &SsoAddresses,
        request: &Request,
        hint: Option<&str>,
    ) -> Result<AuthnRequest> {
        let mut url =
            Url::parse(&self.discovered.authorization_endpoint).map_err(Error::internal)?;
        url.query_pairs_mut()
            .append_pair("response_type", "code")
            .append_pair("client_id", &self.client_id)
            .append_pair("state", &request.id.to_string())
            .append_pair(
                "code_challenge",
                &BASE64_URL_SAFE_NO_PAD.encode(Digest::of(&request.verifier).0),
            )
            .append_pair("code_challenge_method", "S256")
            .append_pair("redirect_uri", &ours.redirect_uri)
            .append_pair("scope", "openid email profile")
            .append_pair("nonce", &request.nonce)
            .extend_pairs(hint.map(|hint| ("login_hint", hint)));
        Ok(AuthnRequest::Redirect(url.into()))
    }

    pub(super) async fn redeem(
        &self,
        web: &Web,
        ours: &SsoAddresses,
        request: &Request,
        code: &str,
        now: Timestamp,
    ) -> Result<Identity, Message> {
        let keys =
            self.keys(web).await.map_err(|problem| message!("oidc-keys-unreadable", problem))?;
        let tokens = self.exchange(web, ours, request, code).await?;
        let id_token = tokens.id_token.ok_or(message!("oidc-no-id-token"))?;
        let mut claims = self.verify_id_token(&id_token, &keys, &request.nonce, now)?;
        if !claims.contains_key("email")
            && let Some(url) = &self.discovered.userinfo_endpoint
        {
            let info = self.userinfo(web, url, &tokens.access_token, &keys).await;
            let mut info = info
                .filter(|info| info.get("sub") == claims.get("sub"))
                .ok_or(message!("oidc-no-email"))?;
            // Only the ID token may say that a Google account belongs to a Workspace.
            info.remove("hd");
            claims.extend(info);
        }
        self.identity(&claims)
    }

    async fn keys(&self, web: &Web) -> Result<Keys, Message> {
        let text = web.text_at(&self.discovered.jwks_uri).await?;
        serde_json::from_str(&text).map_err(Message::verbatim)
    }

    async fn exchange(
        &self,
        web: &Web,
        ours: &SsoAddresses,
        request: &Request,
        code: &str,
    ) -> Result<Tokens, Message> {
        let url = self.discovered.token_endpoint.as_deref().unwrap_or_default();
        let mut post = hyper::Request::post("/")
            .header(header::ACCEPT, JSON)
            .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", code),
            ("code_verifier", &request.verifier),
            ("redirect_uri", &ours.redirect_uri),
        ];
        let methods = self.discovered.token_endpoint_auth_methods_supported.as_ref();
        if methods.is_none_or(|methods| methods.iter().any(|name| name == "client_secret_basic")) {
            // RFC 6749, section 2.3.1, requires both parts to be form-encoded first.
            let [id, secret] = [&self.client_id, &self.client_secret]
                .map(|part| String::from_iter(form_urlencoded::byte_serialize(part.as_bytes())));
            let credentials = BASE64_STANDARD.encode(format!("{id}:{secret}"));
            post = post.header(header::AUTHORIZATION, format!("Basic {credentials}"));
        } else {
            form.extend([("client_id", &*self.client_id), ("client_secret", &self.client_secret)]);
        }
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(form).finish();
        let post = post.body(form.into()).map_err(Message::verbatim)?;
        let reply = web
            .send(url, post)
            .await
            .map_err(|problem| message!("oidc-token-endpoint-unreachable", problem))?;
        let said: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        if let Some(error) = said["error"].as_str() {
            return Err(message!("oidc-code-refused", error = quoted(error)));
        }
        let tokens = serde_json::from_value(said).ok().filter(|_| reply.status == StatusCode::OK);
        tokens.ok_or(message!("oidc-token-response-malformed"))
    }

    /// Fetches the user info. The caller must check that its `sub` matches the ID token's.
    async fn userinfo(&self, web: &Web, url: &str, token: &str, keys: &Keys) -> Option<Claims> {
        let get = hyper::Request::get("/")
            .header(header::ACCEPT, JSON)
            .header(header::AUTHORIZATION, format!("Bearer {token}"));
        let reply = web.send(url, get.body(Default::default()).ok()?).await.ok()?;
        if reply.status != StatusCode::OK {
            return None;
        }
        let kind = reply.headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        if kind.is_some_and(|kind| kind.to_lowercase().starts_with("application/jwt")) {
            return self.verify(str::from_utf8(&reply.body).ok()?, keys).ok();
        }
        serde_json::from_slice(&reply.body).ok().map(without_nulls)
    }

    /// Follows OpenID Connect Core 1.0, section 3.1.3.7. We don't request encryption, `acr` or
    /// `auth_time`, so those checks don't apply.
    fn verify_id_token(
        &self,
        token: &str,
        keys: &Keys,
        nonce: &str,
        now: Timestamp,
    ) -> Result<Claims, Message> {
        let claims = self.verify(token, keys)?;
        let text = |name| claims.get(name).and_then(Value::as_str);
        let time = |name| claims.get(name).and_then(seconds);
        let (Some(_), Some(_), Some(expiry)) = (text("sub"), time("iat"), time("exp")) else {
            return Err(UNSUPPORTED);
        };
        if claims.get("azp").is_some_and(|party| *party != self.client_id) {
            return Err(message!("id-token-other-party"));
        }
        if expiry <= now.minus(SKEW).seconds() {
            return Err(message!("id-token-expired"));
        }
        let is_ours =
            |theirs: &str| verify_slices_are_equal(theirs.as_bytes(), nonce.as_bytes()).is_ok();
        if !text("nonce").is_some_and(is_ours) {
            return Err(message!("id-token-other-nonce"));
        }
        Ok(claims)
    }

    /// The claims of a JWT that the provider has signed for this client and nobody else.
    fn verify(&self, token: &str, keys: &Keys) -> Result<Claims, Message> {
        // This also fails for the algorithm `none`.
        let header = jsonwebtoken::decode_header(token).map_err(|_| UNSIGNED)?;
        if !is_plain(&header) {
            return Err(UNSUPPORTED);
        }
        let key = self.key_for(&header, keys).ok_or(UNSIGNED)?;
        // Check expiry and audience ourselves. The library would use the system clock, and would
        // accept other audiences beside ours.
        let mut rules = Validation::new(header.alg);
        (rules.validate_exp, rules.validate_aud) = (false, false);
        rules.required_spec_claims.clear();
        let verified = jsonwebtoken::decode(token, &key, &rules).map_err(|_| UNSIGNED)?;
        let claims = without_nulls(verified.claims);
        if claims.get("iss").is_none_or(|issuer| *issuer != self.issuer) {
            return Err(message!("id-token-other-issuer"));
        }
        let audiences = match claims.get("aud") {
            Some(Value::Array(all)) => all.as_slice(),
            one => one.map(std::slice::from_ref).unwrap_or_default(),
        };
        if audiences.is_empty() || audiences.iter().any(|audience| *audience != self.client_id) {
            return Err(message!("id-token-other-audience"));
        }
        Ok(claims)
    }

    /// Anyone can forge a header, so it may only select among the algorithms and keys that the
    /// provider has published.
    fn key_for(&self, header: &Header, keys: &Keys) -> Option<DecodingKey> {
        if !self.discovered.id_token_signing_alg_values_supported.contains(&header.alg) {
            return None;
        }
        if header.alg.family() == AlgorithmFamily::Hmac {
            return DecodingKey::from_secret(self.client_secret.as_bytes()).ok();
        }
        let mut fitting = keys
            .keys
            .iter()
            .filter(|jwk| header.kid.as_ref().is_none_or(|id| jwk["kid"] == *id))
            .filter_map(|jwk| public_key(jwk, header.alg));
        // A provider with several keys must say which it used.
        fitting.next().filter(|_| fitting.next().is_none())
    }

    fn identity(&self, claims: &Claims) -> Result<Identity, Message> {
        let text = |name| claims.get(name).and_then(Value::as_str);
        // Some providers write the boolean as a string.
        if claims.get("email_verified").is_some_and(|said| *said != true && *said != "true") {
            return Err(message!("oidc-email-unverified"));
        }
        // Anyone who once had a mailbox in the domain can keep a personal Google account under it.
        if self.issuer == GOOGLE && text("hd").is_none() {
            return Err(message!("oidc-personal-google-account"));
        }
        let name = text("name")
            .map(str::to_owned)
            .or_else(|| Some(format!("{} {}", text("given_name")?, text("family_name")?)));
        let shown = claims
            .iter()
            .filter(|(name, _)| !["nonce", "at_hash", "c_hash"].contains(&name.as_str()));
        Ok(Identity::new(
            text("email"),
            name,
            shown.map(|(name, value)| {
                (name.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            }),
        ))
    }
}

/// Whether the header is that of a plain JWT: not another type of token, such as an access token,
/// and without nesting, encryption or critical extensions.
fn is_plain(header: &Header) -> bool {
    let kind = header.typ.as_deref().unwrap_or("jwt").to_lowercase();
    matches!(kind.strip_prefix("application/").unwrap_or(&kind), "jwt" | "jose")
        && header.cty.is_none()
        && header.crit.is_none()
        && header.enc.is_none()
}

/// The key of a JWK, if it may verify signatures of this algorithm.
fn public_key(jwk: &Value, algorithm: Algorithm) -> Option<DecodingKey> {
    let allows = |name: &str, ours: Value| jwk[name].is_null() || jwk[name] == ours;
    if !allows("use", "sig".into()) || !allows("alg", serde_json::to_value(algorithm).ok()?) {
        return None;
    }
    // Some providers pad the base64, and some put a leading zero byte before a number.
    let part = |name: &str| Some(jwk[name].as_str()?.trim_end_matches('='));
    let number = |name| {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(part(name)?).ok()?;
        Some(Vec::from_iter(bytes.into_iter().skip_while(|byte| *byte == 0)))
    };
    match (algorithm, jwk["kty"].as_str()?, jwk["crv"].as_str()) {
        (_, "RSA", _) if algorithm.family() == AlgorithmFamily::Rsa => {
            Some(DecodingKey::from_rsa_raw_components(&number("n")?, &number("e")?))
        }
        (Algorithm::ES256, "EC", Some("P-256")) | (Algorithm::ES384, "EC", Some("P-384")) => {
            DecodingKey::from_ec_components(part("x")?, part("y")?).ok()
        }
        (Algorithm::EdDSA, "OKP", Some("Ed25519")) => {
            DecodingKey::from_ed_components(part("x")?).ok()
        }
        _ => None,
    }
}

fn without_nulls(mut claims: Claims) -> Claims {
    claims.retain(|_, value| !value.is_null());
    claims
}

/// A Unix time. Some providers write an RFC 3339 date instead.
fn seconds(time: &Value) -> Option<i64> {
    match time {
        Value::String(date) => date.parse().ok().map(Timestamp::seconds),
        number => number.as_f64().map(|seconds| seconds as i64),
    }
}
