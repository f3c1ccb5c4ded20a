//! A server with every method on, its mail, and a stand-in for any number of OpenID providers.

use std::cell::{RefCell, RefMut};
use std::ops::Deref;

use jsonwebtoken::Algorithm;
use orgward_core::model::presets;

use crate::sso::parameter;
use crate::sso::scene::{Signer, changed};
use crate::support::*;

pub struct Site {
    app: TestApp,
    mail: RefCell<Mailbox>,
    provider: Sink,
    signer: Signer,
}

impl Deref for Site {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.app
    }
}

/// The preset `standard`, with these methods.
pub fn model_with(methods: &[&str]) -> String {
    format!("{}\n[sign_in]\nmethods = {methods:?}\n", presets::named("standard").unwrap().source)
}

/// Each path is an issuer. A code is the ID token that it is exchanged for, so nothing is kept.
fn provider(keys: Value) -> Sink {
    Sink::with(move |request| {
        let host = format!("http://{}", request.headers["host"]);
        let answer = match request.path.strip_suffix("/.well-known/openid-configuration") {
            Some(path) => json!({
                "issuer": format!("{host}{}", path.replace("/common/", "/{tenantid}/")),
                "authorization_endpoint": format!("{host}{path}/authorize"),
                "token_endpoint": format!("{host}/token"),
                "jwks_uri": format!("{host}/keys"),
                "id_token_signing_alg_values_supported": ["ES256"],
            }),
            None if request.path == "/keys" => keys.clone(),
            None => {
                let mut fields = form_urlencoded::parse(request.body.as_bytes());
                json!({"id_token": fields.find(|field| field.0 == "code").unwrap().1, "access_token": "at"})
            }
        };
        (200, answer)
    })
}

impl Site {
    /// It has the providers `google`, `microsoft` and `other`.
    pub fn new() -> Site {
        Site::with_model("full")
    }

    pub fn with_model(model: &str) -> Site {
        let (mail, signer) = (Mailbox::new(), Signer::new(Algorithm::ES256));
        let provider = provider(json!({"keys": [signer.jwk]}));
        let site = Site { app: mail.app(model), mail: RefCell::new(mail), provider, signer };
        let offered = [
            ("google", "Google", "google"),
            ("microsoft", "Microsoft", "microsoft/common/v2.0"),
            ("oidc", "Other", "other"),
        ];
        for (kind, name, path) in offered {
            let new = changed(&site.client_at(path), json!({"kind": kind, "name": name}));
            let added = site.backend.post("/v1/sign-in-providers", new);
            assert!(added.status == 201 || added.body["code"] == "sign_in_method_off", "{added:?}");
        }
        site
    }

    /// The settings of an OpenID client at the stand-in.
    pub fn client_at(&self, path: &str) -> Value {
        json!({"kind": "oidc", "issuer": format!("{}/{path}", self.provider.url), "client_id": "us", "client_secret": "ours"})
    }

    /// Gives `acme` the domain `example.com` and a provider, and returns where a sign-in starts.
    pub fn connect_acme(&self) -> String {
        self.add_verified_domain(ACME, "example.com");
        let connection = self.backend.post(format!("{ACME}/sso"), self.client_at("acme")).created();
        text(&connection["login_url"]).to_owned()
    }

    pub fn mail(&self) -> RefMut<'_, Mailbox> {
        self.mail.borrow_mut()
    }

    /// A browser that has opened the sign-in page.
    pub fn tab(&self) -> Tab {
        let mut tab = Tab::new(self);
        tab.get("/login");
        tab
    }

    /// The user whom a browser is signed in as.
    pub fn user_in(&self, tab: &Tab) -> Option<Value> {
        let page =
            Some(tab.with_cookies().get("/app/account")).filter(|page| page.status == 200)?;
        let address = text(&page.body).split(['<', '>', ' ', '"']).find(|word| word.contains('@'));
        Some(self.backend.get(format!("/v1/users/{}", address.unwrap())).ok())
    }

    /// Creates a user with a verified address and a password.
    pub fn verified_user(&self, name: &str) {
        let user = json!({"external_id": name, "email": email(name), "email_verified": true, "password": PASSWORD});
        self.backend.post("/v1/users", user).created();
    }

    /// The address that the provider sends the browser back to, with these claims.
    pub fn callback(&self, start: &Answer, claims: Value) -> String {
        let issuer = start.location().split_once("/authorize").unwrap().0;
        let usual = json!({
            "iss": issuer.replace("/common/", "/contoso/"), "tid": "contoso", "aud": "us", "nonce": parameter(start, "nonce"),
            "iat": self.now().seconds(), "exp": self.after("5m").seconds(),
        });
        let code = self.signer.sign(&json!({}), &changed(&usual, claims));
        format!(
            "{}?code={code}&state={}",
            parameter(start, "redirect_uri"),
            parameter(start, "state")
        )
    }

    /// Goes to a provider by this address of ours, and comes back with these claims.
    pub fn through(&self, tab: &mut Tab, start: &str, claims: Value) -> Answer {
        let start = tab.get(start);
        if start.status == 303 { tab.get(&self.callback(&start, claims)) } else { start }
    }

    pub fn social(&self, tab: &mut Tab, provider: &str, claims: Value) -> Answer {
        self.through(tab, &format!("/login/social/{provider}"), claims)
    }

    /// Links an identity on the account's own page.
    pub fn link(&self, tab: &mut Tab, provider: &str, claims: Value) -> Answer {
        let start =
            tab.post("/app/account/security/identities/new", &format!("provider={provider}"));
        if start.status == 303 { tab.get(&self.callback(&start, claims)) } else { start }
    }

    /// Waits for a mail with a code, and returns the code and the link.
    #[track_caller]
    pub fn mailed_code(&self, name: &str) -> (String, String) {
        let mail = self.mail().message(name, "sign-in code");
        let find = |fits: fn(&&str) -> bool| {
            text(&mail["plain"])
                .split_whitespace()
                .find(fits)
                .unwrap()
                .trim_end_matches('.')
                .to_owned()
        };
        (
            find(|word| word.len() == 7 && word.starts_with(|c: char| c.is_ascii_digit())),
            find(|word| word.starts_with("http")),
        )
    }

    #[track_caller]
    pub fn ask_for_code(&self, name: &str) -> (String, String) {
        self.auth("email-code", json!({"email": email(name)})).ok();
        self.mailed_code(name)
    }

    pub fn login_with(&self, name: &str, code: &str) -> Answer {
        self.auth("login", json!({"email": email(name), "code": code}))
    }

    #[track_caller]
    pub fn by_code(&self, name: &str) -> Client {
        self.with_token(&self.login_with(name, &self.ask_for_code(name).0).ok())
    }

    /// Answers the page that asks someone who came from a provider to prove their address.
    pub fn prove(&self, tab: &mut Tab, name: &str) -> Answer {
        tab.post("/login/social-proof", "mail=yes");
        tab.post("/login/social-proof", &format!("code={}", self.mailed_code(name).0))
    }
}

/// The claims of a provider that says that it has verified `<name>@example.com`.
pub fn person(subject: &str, name: &str) -> Value {
    json!({"sub": subject, "email": email(name), "email_verified": true})
}

/// The claims with which Google says that it runs that mailbox.
pub fn at_workspace(subject: &str, name: &str) -> Value {
    changed(&person(subject, name), json!({"hd": "example.com"}))
}

/// Gives the user with this external id an identity, without a provider. Returns its id.
pub fn link_identity(app: &TestApp, user: &str) -> Value {
    let insert = format!(
        "INSERT INTO social_identities (id, user_id, issuer, subject, created_at)
        SELECT id, id, 'https://a.example', email, 1 FROM users WHERE external_id = '{user}'
        RETURNING issuer"
    );
    app.sql(&insert).unwrap();
    app.backend.get(format!("/v1/users/{user}")).ok()["id"].take()
}
