//! An OpenID provider whose every answer a test can set.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey};
use rcgen::{PKCS_ECDSA_P256_SHA256, PKCS_ECDSA_P384_SHA384, PKCS_ED25519, PKCS_RSA_SHA256};

use super::{SSO, assert_refused, parameter};
use crate::support::*;

pub const SECRET: &str = "a secret: with + and %, long enough for HS256";

/// Sets the fields of an object, and removes those that are set to null.
pub fn changed(object: &Value, changes: Value) -> Value {
    let mut fields = object.as_object().unwrap().clone();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    fields.into()
}

pub struct Signer {
    algorithm: Algorithm,
    key: EncodingKey,
    pub jwk: Value,
}

impl Signer {
    pub fn new(algorithm: Algorithm) -> Signer {
        let generate = |kind| rcgen::KeyPair::generate_for(kind).unwrap().serialize_der();
        let key = match algorithm {
            Algorithm::ES256 => EncodingKey::from_ec_der(&generate(&PKCS_ECDSA_P256_SHA256)),
            Algorithm::ES384 => EncodingKey::from_ec_der(&generate(&PKCS_ECDSA_P384_SHA384)),
            Algorithm::EdDSA => {
                let der = generate(&PKCS_ED25519);
                let pair = Ed25519KeyPair::from_pkcs8(&der).unwrap();
                let x = BASE64_URL_SAFE_NO_PAD.encode(pair.public_key());
                let jwk = json!({"kty": "OKP", "crv": "Ed25519", "x": x});
                return Signer { algorithm, key: EncodingKey::from_ed_der(&der), jwk };
            }
            _ => {
                let der = generate(&PKCS_RSA_SHA256);
                EncodingKey::from_rsa_der(
                    pkcs8::PrivateKeyInfo::try_from(&*der).unwrap().private_key,
                )
            }
        };
        let jwk = json!(Jwk::from_encoding_key(&key, algorithm).unwrap());
        Signer { algorithm, key, jwk }
    }

    pub fn with_secret(secret: &[u8]) -> Signer {
        let jwk = json!({"kty": "oct", "k": BASE64_URL_SAFE_NO_PAD.encode(secret)});
        Signer { algorithm: Algorithm::HS256, key: EncodingKey::from_secret(secret).unwrap(), jwk }
    }

    pub fn sign(&self, header: &Value, claims: &Value) -> String {
        let header = changed(&json!({"alg": self.algorithm}), header.clone());
        let parts = [&header, claims].map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()));
        let message = parts.join(".");
        let signature = jsonwebtoken::crypto::sign(message.as_bytes(), &self.key, self.algorithm);
        format!("{message}.{}", signature.unwrap())
    }
}

const CREDENTIAL: &str = "credential";

/// How a token request authenticates its client: `basic <id>:<secret>`, or else the form.
fn credentials(request: &Received) -> String {
    let Some(header) = request.headers.get("authorization") else { return request.body.clone() };
    let decoded = BASE64_STANDARD.decode(header.trim_start_matches("Basic ")).unwrap();
    format!("basic {}", String::from_utf8(decoded).unwrap())
}

/// `acme`, and a provider that answers each path as it is told to.
pub struct Scene {
    pub app: TestApp,
    pub provider: Sink,
    answers: Arc<Mutex<BTreeMap<&'static str, (u16, Value)>>>,
    /// The provider publishes this signer's key, until a test publishes other keys.
    pub signer: Signer,
}

impl Scene {
    pub fn unconnected() -> Scene {
        let answers = Arc::new(Mutex::new(BTreeMap::<&str, (u16, Value)>::new()));
        let provider = Sink::with({
            let answers = answers.clone();
            move |request| {
                let answers = answers.lock().unwrap();
                match answers.get(CREDENTIAL).filter(|_| request.path == "/token") {
                    Some((_, wanted)) if !credentials(request).contains(text(wanted)) => {
                        (401, json!({"error": "invalid_client"}))
                    }
                    _ => answers[request.path.as_str()].clone(),
                }
            }
        });
        let (app, signer) = (TestApp::with_loopback("standard"), Signer::new(Algorithm::ES256));
        app.acme();
        app.add_verified_domain(ACME, "example.com");
        let scene = Scene { app, provider, answers, signer };
        scene.publish(json!([scene.signer.jwk]));
        scene
    }

    pub fn new(discovery: Value) -> Scene {
        let scene = Scene::unconnected();
        scene.connect(discovery).created();
        scene
    }

    /// Serves a minimal discovery document, with these changes.
    pub fn describe(&self, changes: Value) {
        let url = &self.provider.url;
        let document = json!({
            "issuer": url, "authorization_endpoint": format!("{url}/authorize?policy=staff"),
            "token_endpoint": format!("{url}/token"), "userinfo_endpoint": format!("{url}/userinfo"),
            "jwks_uri": format!("{url}/keys"),
            "id_token_signing_alg_values_supported": ["ES256", "ES384", "RS256", "PS256", "EdDSA", "ES256K", "none"],
        });
        self.answer("/.well-known/openid-configuration", 200, changed(&document, changes));
    }

    pub fn connect(&self, discovery: Value) -> Answer {
        self.describe(discovery);
        let url = &self.provider.url;
        let provider =
            json!({"kind": "oidc", "issuer": url, "client_id": "our:app", "client_secret": SECRET});
        self.app.backend.post(SSO, provider)
    }

    pub fn answer(&self, path: &'static str, status: u16, body: Value) {
        self.answers.lock().unwrap().insert(path, (status, body));
    }

    /// Makes the token endpoint refuse every client whose [`credentials`] lack this text.
    pub fn require_credential(&self, wanted: &str) {
        self.answer(CREDENTIAL, 0, json!(wanted));
    }

    pub fn publish(&self, keys: Value) {
        self.answer("/keys", 200, json!({"keys": keys}));
    }

    /// Goes through a sign-in. `respond` gets valid claims, and returns the token endpoint's
    /// response.
    pub fn exchange(&self, respond: impl Fn(&Value) -> (u16, Value)) -> Attempt<'_> {
        let login_url = self.app.backend.get(SSO).ok()["login_url"].take();
        self.exchange_in(Tab::new(&self.app), text(&login_url), respond)
    }

    pub fn exchange_in(
        &self,
        tab: Tab,
        login_url: &str,
        respond: impl Fn(&Value) -> (u16, Value),
    ) -> Attempt<'_> {
        // Sign-ins are rate-limited per minute.
        self.app.advance("1m");
        self.exchange_at_once(tab, login_url, respond)
    }

    pub fn exchange_at_once(
        &self,
        mut tab: Tab,
        login_url: &str,
        respond: impl Fn(&Value) -> (u16, Value),
    ) -> Attempt<'_> {
        let start = tab.get(login_url);
        let asked = |name| parameter(&start, name);
        let (status, body) = respond(&json!({
            "iss": self.provider.url, "aud": asked("client_id"), "sub": "1", "email": "pat@example.com",
            "iat": self.app.now().seconds(), "exp": self.app.after("5m").seconds(),
            "nonce": asked("nonce"),
        }));
        self.answer("/token", status, body);
        let callback = format!("{}?code=c&state={}", asked("redirect_uri"), asked("state"));
        let end = tab.get(&callback);
        Attempt { app: &self.app, tab, start, callback, end }
    }

    /// Tests the connection, in the tab of someone who manages it.
    pub fn test_in(&self, tab: Tab) -> Attempt<'_> {
        let login_url = self.app.backend.get(SSO).ok()["login_url"].take();
        self.exchange_in(tab, &format!("{}?test=1", text(&login_url)), |claims| {
            (200, json!({"id_token": self.signer.sign(&json!({}), claims), "access_token": "at"}))
        })
    }

    /// Signs in the provider's user with this id, as `<name>@example.com`.
    pub fn arrive(&self, id: &str, name: &str) -> Attempt<'_> {
        self.with_claims(json!({"sub": id, "email": email(name)}))
    }

    pub fn with_token(&self, signer: &Signer, header: Value, changes: Value) -> Attempt<'_> {
        self.exchange(|claims| {
            let token = signer.sign(&header, &changed(claims, changes.clone()));
            (200, json!({"access_token": "at", "token_type": "Bearer", "id_token": token}))
        })
    }

    pub fn with_claims(&self, changes: Value) -> Attempt<'_> {
        self.with_token(&self.signer, json!({}), changes)
    }

    pub fn with_header(&self, header: Value) -> Attempt<'_> {
        self.with_token(&self.signer, header, json!({}))
    }

    pub fn signed_by(&self, signer: &Signer) -> Attempt<'_> {
        self.with_token(signer, json!({}), json!({}))
    }

    pub fn last_request(&self, path: &str) -> Received {
        self.provider.received().into_iter().rfind(|request| request.path == path).unwrap()
    }
}

pub struct Attempt<'a> {
    app: &'a TestApp,
    pub tab: Tab,
    pub start: Answer,
    pub callback: String,
    pub end: Answer,
}

impl Attempt<'_> {
    #[track_caller]
    pub fn assert_accepted(&self) {
        assert!(self.tab.is_signed_in(), "{} {}", self.end.status, self.app.log(ACME)[0]);
    }

    #[track_caller]
    pub fn assert_must_confirm(self) -> Tab {
        self.end.shows(200, "Confirm that it is you");
        assert!(!self.tab.is_signed_in());
        self.tab
    }

    #[track_caller]
    pub fn assert_refused(self, cause: &str) {
        assert_refused(self.app, &self.tab, self.end, cause);
    }
}
