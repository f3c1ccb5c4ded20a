//! Every example at `/docs` works as it is written, with a shell and curl.

use std::panic::{AssertUnwindSafe, catch_unwind};

use orgward_core::model::{Level, Model, presets};

use crate::accounts::{code_at, recovery_codes};
use crate::sign_in::authenticator::Authenticator;
use crate::sign_in::site::link_identity;
use crate::sso::oidc::TestIssuer;
use crate::support::*;

/// What the examples of plans, leases and forward authentication need beyond a preset.
const MODEL: &str = r#"
[plans.free]
quotas = { concurrent_requests = 5, requests_per_minute = 600 }
[plans.pro]
[[routes]]
method = "GET"
path = "/projects/{project}/items"
permission = "data:read"
"#;

/// The route and the command of each example.
fn examples(app: &TestApp) -> Vec<(String, String)> {
    let page = app.backend.anonymous().get("/docs").ok();
    let plain = |html: &str| {
        let pieces = html.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
        let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
        entities.iter().fold(String::from_iter(pieces), |text, (from, to)| text.replace(from, to))
    };
    let between = |html: &str, start: &str, end: &str| {
        plain(&format!("<{}", html.split_once(start).unwrap().1.split_once(end).unwrap().0))
    };
    let routes = text(&page).split("<details class=\"route\"").skip(1).map(|html| {
        let [method, path] = ["<span", "<code"].map(|tag| between(html, tag, "</"));
        (format!("{method} {path}"), between(html, "<pre", "</pre>"))
    });
    routes.collect()
}

/// What the page says that the examples assume.
struct World {
    app: TestApp,
    mailbox: Mailbox,
    receiver: Sink,
    issuer: TestIssuer,
    /// The tenant's path.
    tenant: &'static str,
    /// A plan with enough seats.
    plan: Option<String>,
    /// The part of a passkey's request that an example names after its ceremony.
    credential: String,
}

impl World {
    fn new(model: &str) -> World {
        let mailbox = Mailbox::new();
        let app = mailbox.app(model);
        let source = presets::ALL
            .iter()
            .find(|preset| preset.name == model)
            .map_or(model, |preset| preset.source);
        let model = Model::parse(source).unwrap();
        let roomy = model.plans.iter().find(|plan| plan.seats.is_none_or(|seats| seats > 3));
        let plan = roomy.map(|plan| plan.name.clone());
        let tenant = if model.level(Level::Org).is_some() { ACME } else { WEB };
        World {
            app,
            mailbox,
            receiver: Sink::answering(200),
            issuer: TestIssuer::new(),
            tenant,
            plan,
            credential: String::new(),
        }
    }

    fn reset(&self) {
        let app = &self.app;
        // This also lifts the rate limits of the example before.
        app.advance("2h");
        for space in [WEB, ACME] {
            app.backend.delete(space);
        }
        for list in
            ["/v1/orgs", "/v1/projects", "/v1/users", "/v1/webhooks", "/v1/sign-in-providers"]
        {
            let all = app.backend.get(list).body;
            for item in all["data"].as_array().into_iter().flatten() {
                app.backend.delete(format!("{list}/{}", text(&item["id"]))).no_content();
            }
        }
        app.tenant(self.tenant, "ada");
        if let Some(plan) = &self.plan {
            app.backend.patch(self.tenant, json!({"plan": plan})).ok();
        }
        if self.tenant == ACME {
            app.backend
                .post("/v1/projects", json!({"name": "Web", "external_id": "web", "org": "acme"}));
        }
        let roles = app.backend.get(format!("{}/roles", self.tenant)).ok();
        let level = if self.tenant == ACME { "org" } else { "project" };
        let roles = roles["data"].as_array().unwrap().iter().filter(|role| role["level"] == level);
        let lowest = roles.min_by_key(|role| role["rank"].as_i64()).unwrap();
        app.member(self.tenant, "bob", text(&lowest["name"]));
        app.user("carol");
    }

    fn make(&self, path: &str, body: Value) -> Value {
        let made = self.app.acting("ada").post(format!("{}/{path}", self.tenant), body);
        assert_eq!(made.status / 100, 2, "{path}: {}", made.body);
        made.body
    }

    /// Makes the things that the example names, and that an earlier example would have made.
    fn prepare(&self, route: &str) {
        let (app, ada) = (&self.app, self.app.acting("ada"));
        let put = |path: &str, body| _ = ada.put(format!("{ACME}/{path}"), body).body;
        let is_about = |words: &str| route.contains(words);
        if is_about("/roles/{") {
            self.make("roles", json!({"name": "auditor", "permissions": ["audit:read"]}));
        } else if is_about("/domains/{") {
            app.add_verified_domain(ACME, "acme.example");
        } else if is_about("/join-offers/{") {
            app.backend.patch("/v1/users/carol", json!({"email_verified": true})).ok();
            app.add_verified_domain(ACME, "example.com");
            ada.patch(format!("{ACME}/domains/example.com"), json!({"join": "auto"})).ok();
        } else if is_about("/resources/{") {
            app.backend.put(format!("{ACME}/resources/folder/42"), json!({})).created();
        } else if is_about("/secrets/{") {
            put("secrets/stripe", json!({"value": "v"}));
        } else if is_about("/policies/{") {
            put("policies/retention", json!({"document": {}}));
        } else if route.ends_with("/sso") {
            self.issuer.connect(app, json!({}));
        } else if is_about("/mail") {
            put("mail", json!({"url": self.mailbox.url(), "from": "a@example.com"}));
        } else if is_about("DELETE /v1/{space}/plan-request") {
            self.make("plan-request", json!({"plan": "pro"}));
        } else if is_about("DELETE /v1/{space}") && route.ends_with("{space}") {
            app.backend.delete(WEB).no_content();
        } else if is_about("/{project}/v1/") {
            app.backend.add(WEB, "bob", "member").created();
        }
    }

    /// The value of one of an example's shell variables.
    fn value(&mut self, name: &str, route: &str) -> Value {
        let app = &self.app;
        let (backend, ada) = (&app.backend, app.acting("ada"));
        let space = if route.contains("/{project}/v1/") { WEB } else { self.tenant };
        let invite = |name| {
            ada.post(format!("{space}/invitations"), json!({"email": email(name)})).created()
        };
        let webhooks = if route.contains("{space}") {
            format!("{space}/webhooks")
        } else {
            "/v1/webhooks".to_owned()
        };
        match name {
            "KEY" => backend.authorization().trim_start_matches("Bearer ").into(),
            "PASSWORD" => {
                if route.contains("/login") {
                    app.sign_in_by_reset("carol");
                }
                PASSWORD.into()
            }
            "NEW_PASSWORD" => "another fine phrase".into(),
            "ACCESS_TOKEN" => {
                let carol = app.sign_in_by_reset("carol");
                if route.contains("recovery-codes") || route == "DELETE /v1/me/totp" {
                    recovery_codes(app, &carol);
                }
                carol.authorization().trim_start_matches("Bearer ").into()
            }
            "REFRESH_TOKEN" => {
                app.sign_in_by_reset("carol");
                app.login("carol", PASSWORD).ok()["refresh_token"].take()
            }
            "SESSION_ID" => app.acting("carol").get("/v1/me/sessions").ok()["data"][0]["id"].take(),
            "CODE" => {
                let setup = app.sign_in("carol").send("POST", "/v1/me/totp", None).created();
                let secret = data_encoding::BASE32_NOPAD.decode(text(&setup["secret"]).as_bytes());
                code_at(&secret.unwrap(), app.now().seconds()).into()
            }
            "RESET_TOKEN" => {
                backend.send("POST", "/v1/users/carol/reset-link", None).created()["token"].take()
            }
            "MAILED_TOKEN" => {
                app.sign_up("erin");
                self.mailbox.token("erin", "").into()
            }
            "SETUP_TOKEN" => {
                let printed = succeeds(&mut app.command(&["admin-link"]));
                let link = printed.split_whitespace().find(|word| word.contains("token=")).unwrap();
                // The command runs on the real clock.
                app.set_time(orgward_platform::clock::Clock::system().now());
                link.rsplit('=').next().into()
            }
            "INVITATION_TOKEN" => invite("carol")["token"].take(),
            "INVITATION_ID" => invite("carol")["id"].take(),
            "API_KEY" => ada.key(space, &["members:read", "data:read"])["secret"].take(),
            "KEY_ID" => ada.key(space, &["members:read"])["id"].take(),
            "LEASE_ID" => {
                let held = json!({"key": ada.key(space, &["data:read"])["secret"], "hold": true});
                backend.post("/v1/keys/verify", held).ok()["lease_id"].take()
            }
            "SYSTEM_KEY_ID" => {
                backend.post("/v1/system-keys", json!({"name": "spare"})).created()["id"].take()
            }
            "CLIENT_ID" => {
                let client = json!({"name": "App", "redirect_uris": ["https://app.example/back"]});
                backend.post("/v1/oidc-clients", client).created()["id"].take()
            }
            "TENANT_ID" => backend.get(space).ok()["id"].take(),
            "TOKEN_ID" => self.make("scim-tokens", json!({}))["id"].take(),
            "GROUP_ID" => {
                let members: &[&str] = if route.starts_with("POST") { &[] } else { &["bob"] };
                let (group, _) = crate::groups::group(&ada, "Design", members);
                if route.contains("/v1/projects/{project}/groups/") {
                    crate::groups::give(&ada, &group, "member").created();
                }
                group.into()
            }
            "SUBGROUP_ID" => {
                let outer = backend.get(format!("{ACME}/groups")).ok()["data"][0]["id"].take();
                let (inner, _) = crate::groups::group(&ada, "Icons", &[]);
                if route.starts_with("DELETE") {
                    self.make(&format!("groups/{}/groups", text(&outer)), json!({"group": inner}));
                }
                inner.into()
            }
            "GRANT_ID" => {
                let grant = json!({"subject": "user:bob", "role": "viewer"});
                self.make("resources/folder/42/grants", grant)["id"].take()
            }
            "WEBHOOK_ID" => {
                let new = json!({"url": self.receiver.url, "events": ["webhook.created"]});
                backend.post(webhooks, new).created()["id"].take()
            }
            "DELIVERY_ID" => {
                let webhook = backend.get(&webhooks).ok()["data"][0]["id"].take();
                let deliveries = format!("{webhooks}/{}/deliveries", text(&webhook));
                backend.post(&webhooks, json!({"url": self.receiver.url})).created();
                eventually(|| Some(backend.get(&deliveries).ok()["data"].get(0)?["id"].clone()))
            }
            "STREAM_ID" => self
                .make("log-streams", json!({"kind": "https", "url": self.receiver.url}))["id"]
                .take(),
            "DELEGATION_ID" => {
                let new = json!({"user": "bob", "risk_tiers": ["low"]});
                ada.post(format!("{space}/delegations"), new).created()["id"].take()
            }
            "APPROVAL_ID" => {
                backend.set_role(space, "bob", "member").ok();
                let new = json!({"operation": "export", "risk_tier": "low"});
                app.acting("bob").post(format!("{space}/approvals"), new).created()["id"].take()
            }
            "ASSIGNMENT_ID" => self.make("policies/retention/assignments", json!({}))["id"].take(),
            "LINK_TOKEN" => self.make("invite-links", json!({}))["token"].take(),
            "LINK_ID" => self.make(route.rsplit('/').nth(1).unwrap(), json!({}))["id"].take(),
            "PROVIDER_ID" => {
                let new = json!({"kind": "github", "client_id": "a", "client_secret": "b"});
                backend.post("/v1/sign-in-providers", new).created()["id"].take()
            }
            "PASSKEY_ID" => {
                let user = if route.contains("/me/") {
                    app.sign_in("carol")
                } else {
                    app.sign_in_by_reset("bob")
                };
                Authenticator::new(app, false).add_to(&user).created()["id"].take()
            }
            "IDENTITY_ID" => {
                link_identity(app, if route.contains("/me/") { "carol" } else { "bob" })
            }
            "CEREMONY" => {
                let mut request = match route.contains("/me/") {
                    true => Authenticator::new(app, true).create(
                        &app.sign_in("carol").send("POST", "/v1/me/passkey-options", None).ok(),
                    ),
                    false => {
                        Authenticator::enrol(app, &app.sign_in_by_reset("carol"), true).assert(app)
                    }
                };
                self.credential = request["credential"].to_string();
                request["ceremony"].take()
            }
            "CREDENTIAL_JSON" => self.credential.clone().into(),
            "RECEIVER_URL" => self.receiver.url.clone().into(),
            "ISSUER" => self.issuer.sink.url.clone().into(),
            "IDP_CLIENT_ID" | "IDP_CLIENT_SECRET" => "any".into(),
            "SMTP_URL" => self.mailbox.url().into(),
            _ => panic!("{route} has an unknown variable: {name}"),
        }
    }

    /// Runs an example, and returns what went wrong.
    fn run(&mut self, route: &str, command: &str) -> Option<String> {
        self.prepare(route);
        let is_in_name = |c: char| c.is_ascii_uppercase() || c == '_';
        let names = command.split('$').skip(1).map(|rest| rest.split(|c| !is_in_name(c)).next());
        let mut names = Vec::from_iter(names.flatten());
        // Getting a token ends the user's earlier sessions.
        names.sort_by_key(|name| *name != "ACCESS_TOKEN");
        let mut shell = program("sh");
        for name in names {
            shell.env(name, text(&self.value(name, route)));
        }
        let script =
            format!("curl() {{ command curl --silent --fail-with-body \"$@\"; }}\n{command}");
        let output = shell.env("no_proxy", "*").args(["-c", &script]).output().unwrap();
        let answer = String::from_utf8_lossy(&output.stdout);
        // These routes answer 200 to a question that they can't make sense of.
        let is_hollow = ["\"outcome\":\"error\"", "\"unknown_", "\"not_found\"", "\"results\":[]"]
            .iter()
            .any(|sign| answer.contains(sign) && route.starts_with("POST"));
        (!output.status.success() || is_hollow).then(|| format!("{route}\n{command}\n{answer}\n"))
    }

    fn run_all(&mut self, examples: &[(String, String)]) {
        let mut failures = Vec::new();
        for (route, command) in examples {
            self.reset();
            let failure = catch_unwind(AssertUnwindSafe(|| self.run(route, command)));
            failures.extend(failure.unwrap_or_else(|_| Some(format!("{route} can't be prepared"))));
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }
}

#[test]
#[ignore = "needs curl"]
fn every_example_works() {
    let mut world = World::new(&format!(
        "default_plan = \"free\"\n{}{MODEL}",
        presets::named("full").unwrap().source
    ));
    let mut examples = examples(&world.app);
    assert!(examples.len() > 150);
    assert!(examples.iter().any(|(route, _)| route == "POST /v1/projects/{project}/groups"));
    // That example sets the clock back.
    examples.sort_by_key(|(route, _)| route == "POST /v1/auth/setup");
    world.run_all(&examples);
    world.app.backend.anonymous().get("/docs").shows(200, "orgward system-key create");
}

#[test]
#[ignore = "needs curl"]
fn the_examples_use_the_roles_and_permissions_of_the_model_that_runs() {
    for preset in presets::ALL {
        let mut world = World::new(preset.name);
        let mut examples = examples(&world.app);
        let first_steps =
            ["/v1/check", "/access/v1/evaluation", "/import", "POST /v1/{space}/members"];
        examples.retain(|(route, _)| first_steps.iter().any(|step| route.contains(step)));
        let has_resources = preset.source.contains("[resources.");
        examples.retain(|(route, _)| has_resources || !route.ends_with("/filter"));
        world.run_all(&examples);
    }
}
