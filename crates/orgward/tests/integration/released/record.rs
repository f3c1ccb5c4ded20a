//! Records what this build stores, and its responses from that data, as a release's fixtures.

use std::fs;
use std::path::Path;

use orgward_core::model::presets;
use totp_rs::Totp;

use super::{Exchange, ask, settings};
use crate::audit::{as_file, export, note};
use crate::groups::{give, group};
use crate::sso::oidc::TestIssuer;
use crate::support::*;

const MODEL: &str = "
[plans.team]
seats = 20
quotas = { requests_per_minute = 600, concurrent_requests = 5 }
";

/// Routes that issue tokens, so their responses differ each time.
const ISSUING: [&str; 2] = ["/v1/auth/login", "/v1/auth/refresh"];

pub fn record(folder: &Path, postgres: &Postgres) {
    let model = format!("default_plan = \"team\"\n{}{MODEL}", presets::DEFAULT.source);
    let mut app = TestApp::start(&model, settings(), None);
    let mut exchanges = populate(&app);
    let save = |name: &str, content: String| fs::write(folder.join(name), content).unwrap();
    save("model.toml", model.clone());
    fs::create_dir(folder.join("presets")).unwrap();
    for preset in presets::ALL {
        save(&format!("presets/{}.toml", preset.name), preset.source.to_owned());
    }
    save("audit.jsonl", as_file(&export(&app.backend, ACME)));
    save("audit-keys.json", app.backend.get("/v1/audit/keys").ok().to_string());
    save("openapi.json", app.backend.get("/openapi.json").ok().to_string());
    succeeds(app.command(&["backup", "--force"]).arg(folder.join("backup.db")));
    app.stop();
    let data = app.storage.data_dir.0.clone();
    for name in ["orgward.db", "master.key"] {
        fs::copy(data.join(name), folder.join(name)).unwrap();
    }
    succeeds(&mut app.command(&["move-to-postgres", "--database-url", &postgres.url]));
    dump(&postgres.url, &folder.join("postgres.sql"));

    fs::remove_file(app.storage.data_dir.move_mark()).unwrap();
    app.restart(&model).unwrap();
    for exchange in &mut exchanges {
        let answer = ask(&app, exchange).ok();
        exchange.answer = if ISSUING.contains(&&*exchange.path) { json!({}) } else { answer };
    }
    let lines: Vec<_> = exchanges.iter().map(|exchange| json!(exchange)).collect();
    save("exchanges.jsonl", as_file(&lines));
}

/// Stores data of every kind, and returns the requests that read it.
fn populate(app: &TestApp) -> Vec<Exchange> {
    let (olga, backend, sink, issuer) =
        (app.acme(), &app.backend, Sink::answering(200), TestIssuer::new());
    let post = |path: &str, body| backend.post(format!("{ACME}/{path}"), body).created();
    post("roles", json!({"name": "auditor", "permissions": ["audit:read"]}));
    app.member(ACME, "ada", "auditor");
    app.member(ACME, "gus", "guest");
    let (group, group_path) = group(&olga, "Design 设计", &["gus"]);
    give(&olga, &group, "member").created();
    app.member(ACME, "erased", "viewer");
    backend.delete("/v1/users/erased").no_content();

    let old_key = olga.key(WEB, &["data:read", "secrets:use", "policies:read"]);
    let key = olga
        .post(format!("{WEB}/keys/{}/rotate", text(&old_key["id"])), json!({"grace": "1h"}))
        .ok();
    backend.put(format!("{WEB}/secrets/provider"), json!({"value": "kept"})).created();
    post("policies", json!({"name": "dlp", "document": {"block": ["cards"]}}));
    post("policies/dlp/assignments", json!({}));
    post("policies/dlp/assignments", json!({"group": group}));
    post("delegations", json!({"user": "gus", "risk_tiers": ["low"]}));
    post(
        "approvals",
        json!({"operation": "Drop a table", "risk_tier": "low", "details": {"rows": 3}}),
    );
    post("credits", json!({"id": "first", "amount": 500}));
    post("usage", json!({"id": "first", "credits": 20, "storage_bytes": 1000}));
    backend.patch(format!("{ACME}/quotas"), json!({"burst": 7})).ok();
    backend.patch(format!("{ACME}/billing"), json!({"budget": 100})).ok();
    note(backend, json!({"pages": 1.5}));

    // Switched off or never due, so that nothing calls these addresses later.
    let off = |kind: &str, new| {
        backend
            .patch(
                format!("{ACME}/{kind}/{}", text(&post(kind, new)["id"])),
                json!({"enabled": false}),
            )
            .ok()
    };
    off("webhooks", json!({"url": sink.url, "events": ["space.deleted"]}));
    off("log-streams", json!({"kind": "https", "url": sink.url, "token": "kept"}));
    post(
        "sso",
        json!({"kind": "oidc", "issuer": issuer.sink.url, "client_id": "a", "client_secret": "b"}),
    );
    app.add_verified_domain(ACME, "example.com");
    let scim = app.holding(&post("scim-tokens", json!({})));
    scim.post("/scim/v2/Users", json!({"userName": email("sid")})).created();
    backend
        .post(
            "/v1/oidc-clients",
            json!({"name": "Notes", "redirect_uris": ["https://app.example/back"]}),
        )
        .created();

    let invitation = olga.invite(ACME, "pat", "viewer").created();
    olga.put(
        format!("{ACME}/mail"),
        json!({"url": sink.url.replace("http://", "smtp://"), "from": "a@example.com"}),
    )
    .ok();
    let tokens = app.auth("signup", json!({"email": email("pat"), "password": PASSWORD})).created();
    let pat = app.with_token(&tokens);
    let totp =
        Totp::from_url(text(&pat.send("POST", "/v1/me/totp", None).created()["otpauth_url"]))
            .unwrap();
    let code = |ahead: u64| totp.generate(app.now().seconds().unsigned_abs() + ahead).to_string();
    let recovery = pat.post("/v1/me/totp/confirm", json!({"code": code(0)})).ok();

    let by = |caller: &Client, path: &str, body| Exchange {
        authorization: caller.authorization().to_owned(),
        path: path.to_owned(),
        body,
        answer: Value::Null,
    };
    let lists = "members invitations roles groups policies policies/dlp/assignments delegations approvals credits billing quotas \
        webhooks log-streams sso domains scim-tokens mail audit?limit=500";
    let paths = lists.split(' ').map(|list| format!("{ACME}/{list}"));
    let others = [format!("{group_path}/members"), format!("{WEB}/keys"), format!("{WEB}/groups")];
    let paths = paths
        .chain(others)
        .chain(["/v1/users", "/v1/orgs", "/v1/projects", "/v1/oidc-clients"].map(String::from));
    let login = |totp| Some(json!({"email": email("pat"), "password": PASSWORD, "totp": totp}));
    let verify =
        |key: &Value| Some(json!({"key": key["secret"], "include": ["secrets", "policies"]}));
    let questions = [
        by(&scim, "/scim/v2/Users", None),
        by(&pat, "/v1/me", None),
        by(
            backend,
            "/v1/check",
            Some(json!({"user": "gus", "permission": "data:write", "project": "web"})),
        ),
        by(backend, "/v1/keys/verify", verify(&key)),
        by(backend, "/v1/keys/verify", verify(&old_key)),
        by(&pat, "/v1/auth/login", login(json!(code(30)))),
        by(&pat, "/v1/auth/login", login(recovery["recovery_codes"][0].clone())),
        by(&pat, "/v1/auth/refresh", Some(json!({"refresh_token": tokens["refresh_token"]}))),
        by(&pat, "/v1/invitations/preview", Some(json!({"token": invitation["token"]}))),
    ];
    paths.map(|path| by(backend, &path, None)).chain(questions).collect()
}
