//! Orgward as an app's OpenID Connect provider. `tests/browser` tests it with a standard client
//! library.

mod libraries;
mod oauth2_proxy;
mod pages;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

use crate::support::*;

const CLIENTS: &str = "/v1/oidc-clients";
const BACK: &str = "https://app.example/back";
/// The pair in appendix B of RFC 7636.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

pub struct Registered<'a> {
    app: &'a TestApp,
    id: String,
    secret: String,
}

type Fields<'a> = &'a [(&'a str, &'a str)];

/// URL-encodes the fields. `changes` replace the fields of the same name.
fn encoded(fields: Fields, changes: Fields) -> String {
    let kept = fields.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    form_urlencoded::Serializer::new(String::new()).extend_pairs(kept.chain(changes)).finish()
}

fn parameter(answer: &Answer, name: &str) -> String {
    let query = answer.location().split_once('?').unwrap().1;
    let found = form_urlencoded::parse(query.as_bytes()).find(|(known, _)| known == name);
    found.unwrap_or_else(|| panic!("no {name} in {query}")).1.into_owned()
}

pub fn part(token: &Value, at: usize) -> Value {
    serde_json::from_slice(
        &BASE64_URL_SAFE_NO_PAD.decode(text(token).split('.').nth(at).unwrap()).unwrap(),
    )
    .unwrap()
}

#[track_caller]
fn assert_error(answer: Answer, status: u16, error: &str) {
    assert_eq!(answer.expect(status)["error"], error);
}

impl Registered<'_> {
    pub fn new(app: &TestApp, mut more: Value) -> Registered<'_> {
        (more["name"], more["redirect_uris"]) = (json!("Notes"), json!([BACK]));
        more["post_logout_redirect_uris"] = json!(["https://app.example/bye"]);
        let made = app.backend.post(CLIENTS, more).created();
        Registered {
            app,
            id: text(&made["client_id"]).to_owned(),
            secret: made["client_secret"].as_str().unwrap_or_default().to_owned(),
        }
    }

    /// Builds the query of an authorization request.
    pub fn request(&self, changes: Fields) -> String {
        let fields = [
            ("client_id", &*self.id),
            ("redirect_uri", BACK),
            ("response_type", "code"),
            ("scope", "openid email profile other"),
            ("state", "a b&c"),
            ("nonce", "once"),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
        ];
        encoded(&fields, changes)
    }

    fn authorize(&self, browser: &Visitor, changes: Fields) -> Answer {
        browser.get(&format!("/oauth/authorize?{}", self.request(changes)))
    }

    fn post(&self, path: &str, fields: Fields, changes: Fields) -> Answer {
        let basic =
            format!("Basic {}", BASE64_STANDARD.encode(format!("{}:{}", self.id, self.secret)));
        self.app.backend.anonymous().header("Authorization", &basic).send_bytes(
            "POST",
            path,
            encoded(fields, changes).as_bytes(),
        )
    }

    pub fn redeem(&self, granted: &Answer, changes: Fields) -> Answer {
        let code = parameter(granted, "code");
        self.post(
            "/oauth/token",
            &[
                ("grant_type", "authorization_code"),
                ("code", &code),
                ("redirect_uri", BACK),
                ("code_verifier", VERIFIER),
            ],
            changes,
        )
    }

    fn sign_in(&self, browser: &Visitor, changes: Fields) -> Value {
        self.redeem(&self.authorize(browser, changes), &[]).ok()
    }

    pub fn refresh(&self, tokens: &Value) -> Answer {
        self.post(
            "/oauth/token",
            &[("grant_type", "refresh_token"), ("refresh_token", text(&tokens["refresh_token"]))],
            &[],
        )
    }

    fn reason(&self, token: &Value) -> Value {
        self.app
            .backend
            .post("/v1/check", json!({"token": token, "permission": "data:write", "org": "acme"}))
            .ok()["reason"]
            .take()
    }
}

fn with_mia(app: &TestApp) -> (Registered<'_>, Visitor) {
    app.acme();
    app.member(ACME, "mia", "member");
    (Registered::new(app, json!({})), app.browser_of("mia"))
}

#[test]
fn the_tokens_say_who_and_where_and_a_check_says_what_holds_now() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let granted = notes.authorize(&mia, &[]);
    assert_eq!(
        [parameter(&granted, "state"), parameter(&granted, "iss")],
        ["a b&c", &app.backend.url]
    );
    let tokens = notes.redeem(&granted, &[]).ok();
    assert_eq!(
        (text(&tokens["scope"]), &part(&tokens["id_token"], 1)["nonce"]),
        ("openid email profile", &json!("once"))
    );
    for claims in [
        part(&tokens["id_token"], 1),
        part(&tokens["access_token"], 1),
        app.with_token(&tokens).get("/oauth/userinfo").ok(),
    ] {
        assert_eq!(
            ["email", "external_id", "tenant_external_id", "role"].map(|name| text(&claims[name])),
            ["mia@example.com", "mia", "acme", "member"]
        );
        assert_eq!(claims["tenant_id"], app.backend.get(ACME).ok()["id"]);
    }
    assert_eq!(
        part(&notes.sign_in(&mia, &[("scope", "openid")])["id_token"], 1).get("email"),
        None
    );

    assert_eq!(notes.reason(&tokens["access_token"]), "granted");
    app.backend.set_role(ACME, "mia", "viewer").ok();
    assert_eq!(notes.reason(&tokens["access_token"]), "missing_permission");
    let tokens = notes.refresh(&tokens).ok();
    assert_eq!(part(&tokens["access_token"], 1)["role"], "viewer");
    app.backend.remove(ACME, "mia").no_content();
    assert_error(app.with_token(&tokens).get("/oauth/userinfo"), 401, "invalid_token");
    assert_error(notes.refresh(&tokens), 400, "invalid_grant");
}

#[test]
fn no_token_of_an_app_manages_the_account_or_passes_for_another_kind() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let (tokens, own) = (notes.sign_in(&mia, &[]), app.login("mia", PASSWORD).ok());
    for (method, path) in
        [("GET", "/v1/me"), ("DELETE", "/v1/me"), ("POST", "/v1/me/totp"), ("GET", ACME)]
    {
        app.with_token(&tokens).send(method, path, None).problem_naming(
            403,
            "forbidden",
            "issued to an app",
        );
    }
    app.auth("refresh", json!({"refresh_token": tokens["refresh_token"]}))
        .problem(401, "unauthorized");
    assert_eq!(notes.reason(&tokens["id_token"]), "invalid_token");
    for kind in ["access_token", "id_token"] {
        assert!(
            Visitor { session: text(&tokens[kind]).to_owned(), ..mia.clone() }
                .get("/app/account")
                .location()
                .starts_with("/login")
        );
    }
    assert_error(notes.refresh(&own), 400, "invalid_grant");
    assert_error(Registered::new(&app, json!({})).refresh(&tokens), 400, "invalid_grant");
    for caller in [app.with_token(&own), app.backend.clone(), app.backend.anonymous()] {
        assert_error(caller.get("/oauth/userinfo"), 401, "invalid_token");
    }
    notes.refresh(&tokens).ok();
}

#[test]
fn a_bad_request_goes_back_only_to_a_registered_address() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    for uri in [
        "",
        "https://app.example/back/",
        "https://app.example/back?x",
        "https://APP.example/back",
        "https://app.example.evil.example/back",
    ] {
        notes.authorize(&mia, &[("redirect_uri", uri)]).shows(400, "redirect_uri");
    }
    notes.authorize(&mia, &[("client_id", "nobody")]).shows(400, "client_id");
    for (change, error) in [
        (("response_type", "token"), "unsupported_response_type"),
        (("scope", "email"), "invalid_scope"),
        (("code_challenge", ""), "invalid_request"),
        (("code_challenge_method", "plain"), "invalid_request"),
        (("request_uri", "https://app.example/r"), "request_uri_not_supported"),
        (("tenant", "nowhere"), "access_denied"),
        (("tenant", "web"), "access_denied"),
    ] {
        assert_eq!(parameter(&notes.authorize(&mia, &[change]), "error"), error, "{change:?}");
    }
    assert_eq!(
        parameter(&notes.authorize(&app.visitor(), &[("prompt", "none")]), "error"),
        "login_required"
    );
    for uri in [
        "http://app.example/back",
        "javascript:alert(1)",
        "https://*.example/",
        "/back",
        "https://app.example/#a",
    ] {
        app.backend.post(CLIENTS, json!({"name": "A", "redirect_uris": [uri]})).problem_naming(
            422,
            "invalid",
            "redirect_uris",
        );
    }
}

#[test]
fn a_code_works_once_for_a_minute_and_only_for_whoever_asked() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let granted = notes.authorize(&mia, &[]);
    for change in [
        ("code_verifier", ""),
        ("code_verifier", CHALLENGE),
        ("redirect_uri", "https://app.example/"),
        ("code", "AAAA"),
    ] {
        assert_error(notes.redeem(&granted, &[change]), 400, "invalid_grant");
    }
    assert_error(
        Registered::new(&app, json!({"public": true})).redeem(&granted, &[]),
        400,
        "invalid_grant",
    );
    assert_error(
        Registered { secret: String::new(), id: notes.id.clone(), app: &app }.redeem(&granted, &[]),
        401,
        "invalid_client",
    );
    let tokens = notes.redeem(&granted, &[]).ok();
    for _ in 0..2 {
        assert_error(notes.redeem(&granted, &[]), 400, "invalid_grant");
    }
    assert_eq!(notes.reason(&tokens["access_token"]), "invalid_token");

    let late = notes.authorize(&mia, &[]);
    app.advance("1m");
    assert_error(notes.redeem(&late, &[]), 400, "invalid_grant");
    let orphan = notes.authorize(&mia, &[]);
    mia.post("/logout", "").location();
    assert_error(notes.redeem(&orphan, &[]), 400, "invalid_grant");
}

#[test]
fn only_a_client_with_a_secret_does_without_pkce() {
    let app = TestApp::new();
    let (_, mia) = with_mia(&app);
    let old = Registered::new(&app, json!({"require_pkce": false}));
    let granted = old.authorize(&mia, &[("code_challenge", "")]);
    assert_error(old.redeem(&granted, &[]), 400, "invalid_grant");
    old.redeem(&granted, &[("code_verifier", "")]).ok();
    let public = Registered::new(&app, json!({"public": true}));
    public.sign_in(&mia, &[]);
    app.backend
        .patch(format!("{CLIENTS}/{}", public.id), json!({"require_pkce": false}))
        .problem_naming(422, "invalid", "require_pkce");
}

#[test]
fn someone_in_several_tenants_chooses_and_the_tenants_rules_hold() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    app.tenant("/v1/orgs/other", "otto");
    app.backend.add("/v1/orgs/other", "mia", "admin").created();
    notes.authorize(&mia, &[]).shows(200, "Choose your organization");
    assert_eq!(
        parameter(&notes.authorize(&mia, &[("prompt", "none")]), "error"),
        "account_selection_required"
    );
    let tokens = notes.sign_in(&mia, &[("tenant", "other")]);
    assert_eq!(part(&tokens["id_token"], 1)["role"], "admin");
    let unasked = Registered::new(&app, json!({"choose_tenant": false})).sign_in(&mia, &[]);
    assert_eq!(part(&unasked["id_token"], 1).get("tenant_id"), None);

    app.backend.patch("/v1/orgs/other", json!({"require_totp": true})).ok();
    notes.authorize(&mia, &[("tenant", "other")]).shows(403, "two-step");
    assert_error(notes.refresh(&tokens), 400, "invalid_grant");
    app.advance("5m");
    for change in [("prompt", "login"), ("max_age", "60")] {
        assert!(notes.authorize(&mia, &[change]).location().starts_with("/login?next="));
    }
}

#[test]
fn every_way_of_ending_an_app_session_works() {
    let app = TestApp::new();
    let (notes, _) = with_mia(&app);
    let logout = |tokens: &Value, back| {
        format!(
            "/oauth/logout?{}",
            encoded(
                &[
                    ("id_token_hint", text(&tokens["id_token"])),
                    ("post_logout_redirect_uri", back),
                    ("state", "s")
                ],
                &[]
            )
        )
    };
    type Way<'a> = &'a dyn Fn(&Visitor, &Value);
    let ways: [Way; 7] = [
        &|mia, tokens| {
            assert_eq!(
                mia.get(&logout(tokens, "https://app.example/bye")).location(),
                "https://app.example/bye?state=s"
            )
        },
        &|mia, _| _ = mia.post("/logout", "").location(),
        &|_, tokens| {
            _ = notes.post("/oauth/revoke", &[("token", text(&tokens["refresh_token"]))], &[]).ok()
        },
        &|_, tokens| {
            _ = notes.post("/oauth/revoke", &[("token", text(&tokens["access_token"]))], &[]).ok()
        },
        &|_, tokens| {
            notes.refresh(tokens).ok();
            app.advance("11s");
            assert_error(notes.refresh(tokens), 400, "invalid_grant");
        },
        &|_, _| _ = app.sign_in_by_reset("mia"),
        &|_, _| app.backend.delete(format!("{CLIENTS}/{}", notes.id)).no_content(),
    ];
    for (way, end) in ways.into_iter().enumerate() {
        let mia = app.browser_of("mia");
        let tokens = notes.sign_in(&mia, &[]);
        mia.get("/oauth/logout").shows(200, "Sign out?");
        mia.get(&logout(&tokens, BACK)).shows(400, "post_logout_redirect_uri");
        assert_eq!(notes.reason(&tokens["access_token"]), "granted");
        end(&mia, &tokens);
        assert_eq!(notes.reason(&tokens["access_token"]), "invalid_token", "way {way}");
    }
}

#[test]
fn secrets_and_keys_rotate_and_nobody_is_signed_out() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let rotated =
        app.backend.post(format!("{CLIENTS}/{}/rotate", notes.id), json!({"grace": "1m"})).ok();
    let tokens = notes.sign_in(&mia, &[]);
    app.advance("1m");
    assert_error(notes.refresh(&tokens), 401, "invalid_client");
    let notes = Registered { secret: text(&rotated["client_secret"]).to_owned(), ..notes };

    let published = || {
        let keys = app.backend.get("/.well-known/jwks.json").ok()["keys"].take();
        keys.as_array().unwrap().iter().map(|key| text(&key["kid"]).to_owned()).collect::<Vec<_>>()
    };
    let signers = |tokens: Value| {
        ["access_token", "id_token"].map(|kind| text(&part(&tokens[kind], 0)["kid"]).to_owned())
    };
    let (old, new) = (published(), succeeds(&mut app.command(&["rotate", "token-key"])));
    let new: Vec<_> = new.lines().collect();
    assert_eq!(published().len(), 4);
    assert_eq!(old, signers(notes.sign_in(&mia, &[])));
    app.advance("10m");
    assert_eq!(new, signers(notes.sign_in(&mia, &[])));
    assert_eq!(notes.reason(&tokens["access_token"]), "granted");
    app.advance("31d");
    assert_eq!(published(), new);
}

#[test]
fn signing_in_again_keeps_ones_apps_and_another_user_ends_them() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    app.sign_in_by_reset("olga");
    let tokens = notes.sign_in(&mia, &[]);
    let again =
        Visitor { session: mia.sign_in("/login", "mia").cookie("session").to_owned(), ..mia };
    assert_eq!(notes.reason(&tokens["access_token"]), "granted");
    again.sign_in("/login", "olga").location();
    assert_eq!(notes.reason(&tokens["access_token"]), "invalid_token");
}

#[test]
fn an_app_that_names_a_user_never_gets_another() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let tokens = notes.sign_in(&mia, &[]);
    let hint = [("prompt", "none"), ("id_token_hint", text(&tokens["id_token"]))];
    notes.sign_in(&mia, &hint);
    assert_eq!(
        parameter(&notes.authorize(&app.browser_of("olga"), &hint), "error"),
        "login_required"
    );
}
