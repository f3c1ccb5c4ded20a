use std::sync::{Arc, Mutex};

use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use super::provider::{Key, metadata};
use super::{SSO, assert_refused, parameter};
use crate::support::*;

fn new_key() -> EncodingKey {
    EncodingKey::from_ec_der(&orgward_platform::tokens::TokenKind::Access.generate_key().unwrap())
}

/// An OpenID provider that returns whatever ID token a test gives it. It also serves SAML metadata
/// at `/saml`.
pub struct TestIssuer {
    pub sink: Sink,
    key: EncodingKey,
    id_token: Arc<Mutex<String>>,
}

impl TestIssuer {
    pub fn new() -> TestIssuer {
        let (key, id_token) = (new_key(), Arc::new(Mutex::new(String::new())));
        let (jwk, token) =
            (Jwk::from_encoding_key(&key, Algorithm::ES256).unwrap(), id_token.clone());
        let sink = Sink::with(move |request| {
            let url = format!("http://{}", request.headers["host"]);
            (
                200,
                match request.path.as_str() {
                    "/keys" => json!({"keys": [jwk]}),
                    "/token" => {
                        json!({"access_token": "a", "token_type": "Bearer", "id_token": *token.lock().unwrap()})
                    }
                    "/userinfo" => json!({"sub": "someone else", "email": "olga@example.com"}),
                    "/saml" => json!(metadata(&[&Key::until(2040, 1)])),
                    _ => json!({
                        "issuer": url, "authorization_endpoint": format!("{url}/authorize"), "token_endpoint": format!("{url}/token"),
                        "userinfo_endpoint": format!("{url}/userinfo"), "jwks_uri": format!("{url}/keys"), "response_types_supported": ["code"],
                        "subject_types_supported": ["public"], "id_token_signing_alg_values_supported": ["ES256", "none"],
                    }),
                },
            )
        });
        TestIssuer { sink, key, id_token }
    }

    /// Makes this the provider of `acme` and of `example.com`, with these extra settings.
    pub fn connect(&self, app: &TestApp, settings: Value) {
        let provider = json!({"kind": "oidc", "issuer": self.sink.url, "client_id": "orgward", "client_secret": "hush"});
        app.backend.post(SSO, provider).created();
        app.backend.patch(SSO, settings).ok();
        app.add_verified_domain(ACME, "example.com");
    }

    /// Signs in through the provider as `<name>@example.com`, in a new tab.
    pub fn sign_in(&self, app: &TestApp, name: &str) -> (Tab, Answer) {
        let (mut tab, connection) = (Tab::new(app), app.backend.get(SSO).ok());
        let start = tab.get(text(&connection["login_url"]));
        let claims = json!({
            "iss": self.sink.url, "aud": "orgward", "sub": name, "email": email(name),
            "iat": app.now().seconds(), "exp": app.after("5m").seconds(), "nonce": parameter(&start, "nonce"),
        });
        let token = jsonwebtoken::encode(&Header::new(Algorithm::ES256), &claims, &self.key);
        *self.id_token.lock().unwrap() = token.unwrap();
        let state = parameter(&start, "state");
        let answer =
            tab.get(&format!("{}?code=c&state={state}", text(&connection["redirect_uri"])));
        (tab, answer)
    }
}

#[test]
fn an_id_token_that_fails_any_check_signs_nobody_in() {
    let (app, issuer) = (TestApp::with_loopback("standard"), TestIssuer::new());
    let settings = json!({"kind": "oidc", "issuer": issuer.sink.url, "client_id": "orgward", "client_secret": "hush hush"});
    let connection = app.acme().post(SSO, settings).created();
    app.add_verified_domain(ACME, "example.com");
    let sign = |claims: &Value| {
        jsonwebtoken::encode(&Header::new(Algorithm::ES256), claims, &issuer.key).unwrap()
    };
    let begin = |changes: Value, sign: &dyn Fn(&Value) -> String| {
        let mut tab = Tab::new(&app);
        let start = tab.get(text(&connection["login_url"]));
        assert_eq!(parameter(&start, "code_challenge_method"), "S256");
        let mut claims = json!({
            "iss": issuer.sink.url, "aud": "orgward", "sub": "1", "email": "pat@example.com",
            "iat": app.now().seconds(), "exp": app.after("5m").seconds(), "nonce": parameter(&start, "nonce"),
        });
        changes.as_object().unwrap().iter().for_each(|(name, value)| claims[name] = value.clone());
        claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        *issuer.id_token.lock().unwrap() = sign(&claims);
        (
            tab,
            format!(
                "{}?code=c&state={}",
                text(&connection["redirect_uri"]),
                parameter(&start, "state")
            ),
        )
    };
    let refused = |(mut tab, callback): (Tab, String), cause| {
        let answer = tab.get(&callback);
        assert_refused(&app, &tab, answer, cause);
    };
    for (changes, cause) in [
        (json!({"exp": app.now().seconds() - 121}), "expired"),
        (json!({"aud": "another"}), "another audience"),
        (json!({"iss": "https://other.example"}), "another issuer"),
        (json!({"nonce": "old"}), "nonce"),
        (json!({"email": "pat@elsewhere.example"}), "verified domains"),
        (json!({"email_verified": false}), "not verified"),
        (json!({"email": null}), "userinfo"),
    ] {
        refused(begin(changes, &sign), cause);
    }
    refused(
        begin(json!({}), &|claims| {
            jsonwebtoken::encode(&Header::new(Algorithm::ES256), claims, &new_key()).unwrap()
        }),
        "no valid signature",
    );
    refused(
        begin(json!({}), &|claims| {
            format!("eyJhbGciOiJub25lIn0.{}.", sign(claims).split('.').nth(1).unwrap())
        }),
        "no valid signature",
    );
    assert_eq!(app.team(ACME), ["olga=owner"]);

    let (tab, callback) = begin(json!({}), &sign);
    refused((Tab::new(&app), callback.clone()), "begun elsewhere");
    refused((tab.clone(), format!("{callback}&error=access_denied")), "access_denied");
    tab.clone().get(&callback).shows(200, "Guest");
    refused((tab, callback), "used before");
    assert!(issuer.sink.received().last().unwrap().body.contains("code_verifier="));
    assert!(!json!([connection, app.log(ACME)]).to_string().contains("hush"));
    app.backend
        .patch(SSO, json!({"issuer": TestIssuer::new().sink.url, "client_id": "a"}))
        .problem_naming(422, "invalid", "`client_secret`");
}
