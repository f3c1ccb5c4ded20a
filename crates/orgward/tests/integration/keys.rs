use orgward_core::chain::Digest;
use orgward_server::app::Settings;

use crate::support::*;

fn path(space: &str, key: &Value) -> String {
    format!("{space}/keys/{}", text(&key["id"]))
}

fn rotate(by: &Client, space: &str, key: &Value, body: Value) -> Answer {
    by.post(format!("{}/rotate", path(space, key)), body)
}

/// Creates a key of `web` with these extra settings.
fn restricted(app: &TestApp, mut settings: Value) -> Value {
    settings["name"] = json!("restricted");
    settings["scopes"] = json!(["members:read"]);
    app.backend.post(format!("{WEB}/keys"), settings).created()
}

#[test]
fn the_secret_is_shown_once_and_works_in_both_headers() {
    let app = TestApp::new();
    let key = app.acme().key(WEB, &["members:read", "data:read"]);
    let secret = text(&key["secret"]);
    let token = secret.strip_prefix("ow_web_").unwrap();
    assert_eq!(token.len(), 64);
    let listed = app.backend.get(format!("{WEB}/keys")).ok();
    assert_eq!(listed["data"][0]["last_used_at"], Value::Null);
    assert!(!format!("{listed}{:?}", app.log(ACME)).contains(token));

    app.advance("1h");
    app.holding(&key).get(format!("{WEB}/members")).ok();
    app.backend.anonymous().header("X-API-Key", secret).get(format!("{WEB}/members")).ok();
    assert_eq!(app.backend.get(path(WEB, &key)).ok()["last_used_at"], json!(app.now()));

    let verified =
        app.backend.post("/v1/keys/verify", json!({"key": secret, "permission": "data:read"})).ok();
    assert_eq!(
        (&verified["valid"], &verified["status"], &verified["key_id"]),
        (&json!(true), &json!(200), &key["id"])
    );
    assert_eq!((&verified["project_id"], &verified["scopes"]), (&key["space_id"], &key["scopes"]));
    assert_eq!(verified["org_id"], app.backend.get(ACME).ok()["id"]);
}

#[test]
fn the_time_of_last_use_outlasts_a_restart() {
    let mut app = TestApp::new();
    let key = app.acme().key(WEB, &["data:read"]);
    app.verdict(&key, json!({}));
    app.restart("standard").unwrap();
    assert_eq!(app.backend.get(path(WEB, &key)).ok()["last_used_at"], json!(app.now()));
}

#[test]
fn a_key_needs_scopes_that_its_creator_holds() {
    let app = TestApp::new();
    app.acme();
    let adam = app.member(ACME, "adam", "admin");
    let create = |scopes| adam.post(format!("{ACME}/keys"), json!({"name": "k", "scopes": scopes}));
    create(json!([])).problem_naming(422, "invalid", "scopes");
    create(json!(["*"])).problem_naming(422, "invalid", "`*`");
    create(json!(["data:read", "space:delete"])).problem_naming(403, "forbidden", "space:delete");
    let key = create(json!(["data:read"])).created();
    adam.patch(path(ACME, &key), json!({"scopes": ["space:delete"]})).problem(403, "forbidden");
}

#[test]
fn an_admin_neither_rotates_nor_edits_an_owners_key_but_may_revoke_it() {
    let app = TestApp::new();
    let key = app.acme().key(ACME, &["space:delete"]);
    let adam = app.member(ACME, "adam", "admin");
    rotate(&adam, ACME, &key, json!({})).problem(403, "forbidden");
    adam.patch(path(ACME, &key), json!({"scopes": ["data:read"]})).problem(403, "forbidden");
    adam.delete(path(ACME, &key)).no_content();
    assert_eq!(app.verdict(&key, json!({})), "revoked");
    rotate(&app.backend, ACME, &key, json!({})).problem(409, "key_revoked");
}

#[test]
fn a_key_never_makes_keys() {
    let app = TestApp::new();
    let key = app.acme().key(ACME, &["keys:manage"]);
    let caller = app.holding(&key);
    caller
        .post(format!("{ACME}/keys"), json!({"name": "k", "scopes": ["keys:manage"]}))
        .problem(403, "forbidden");
    caller.patch(path(ACME, &key), json!({"name": "k"})).problem(403, "forbidden");
    rotate(&caller, ACME, &key, json!({})).problem(403, "forbidden");
    caller.delete(path(ACME, &key)).no_content();
}

#[test]
fn rotation_ends_the_old_secret_at_once_or_after_its_grace() {
    let app = TestApp::new();
    let olga = app.acme();
    let first = olga.key(WEB, &["data:read"]);
    assert_eq!(app.verdict(&first, json!({})), "valid");
    let second = olga.send("POST", &format!("{}/rotate", path(WEB, &first)), None).ok();
    assert_eq!([&first, &second].map(|key| app.verdict(key, json!({}))), ["revoked", "valid"]);

    let third = rotate(&olga, WEB, &first, json!({"grace": "1h"})).ok();
    app.advance("59m59s");
    assert_eq!(
        [&first, &second, &third].map(|key| app.verdict(key, json!({}))),
        ["not_found", "valid", "valid"]
    );
    app.advance("1s");
    assert_eq!([&second, &third].map(|key| app.verdict(key, json!({}))), ["revoked", "valid"]);
}

#[test]
fn a_secret_in_its_grace_gains_nothing_and_goes_with_its_creators_keys() {
    let app = TestApp::new();
    let olga = app.acme();
    let old = app.member(ACME, "adam", "admin").key(ACME, &["members:update", "data:read"]);
    let new = rotate(&olga, ACME, &old, json!({"grace": "7d"})).ok();
    olga.patch(path(ACME, &old), json!({"scopes": ["members:update", "data:write"]})).ok();
    app.holding(&old).set_role(ACME, "adam", "owner").problem(403, "self_change");
    for permission in ["data:read", "data:write"] {
        assert_eq!(app.verdict(&old, json!({"permission": permission})), "scope");
    }
    olga.remove(ACME, "adam?revoke_keys=true").no_content();
    assert_eq!([&old, &new].map(|key| app.verdict(key, json!({}))), ["revoked", "valid"]);
}

#[test]
fn a_removed_owners_key_serves_the_app_but_manages_nobody() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    let key = app.member(WEB, "otto", "owner").key(WEB, &["management", "inference"]);
    app.holding(&key).get(format!("{WEB}/members")).ok();
    olga.remove(WEB, "otto").no_content();
    olga.patch(path(WEB, &key), json!({"name": key["name"]})).ok();

    app.holding(&key).add(WEB, "otto@example.com", "owner").problem_naming(
        403,
        "forbidden",
        "creator",
    );
    assert_eq!(app.verdict(&key, json!({"permission": "endpoints:use"})), "valid");
    assert_eq!(app.verdict(&key, json!({"permission": "management"})), "scope");
    assert_eq!(
        column(&olga.get(format!("{WEB}/keys?created_by=otto")).ok(), "id"),
        [text(&key["id"])]
    );

    let adopted = rotate(&olga, WEB, &key, json!({})).ok();
    app.holding(&adopted).get(format!("{WEB}/members")).ok();
}

#[test]
fn removal_revokes_a_members_keys_on_request() {
    let app = TestApp::new();
    let olga = app.acme();
    let adam = app.member(ACME, "adam", "admin");
    let keys = [
        adam.key(ACME, &["data:read"]),
        adam.key(WEB, &["data:read"]),
        olga.key(WEB, &["data:read"]),
    ];
    olga.remove(ACME, "adam?revoke_keys=true").no_content();
    assert_eq!(keys.map(|key| app.verdict(&key, json!({}))), ["revoked", "revoked", "valid"]);
}

#[test]
fn an_organizations_key_has_in_projects_what_its_creator_had_there() {
    let app = TestApp::with_model(
        r#"
        permissions = { read = {}, write = {} }
        [org.roles]
        keeper = { rank = 1, permissions = ["keys:manage", "read", "write"], in_projects = "reader" }
        owner = { rank = 2, permissions = ["*"] }
        [project.roles]
        reader = { rank = 1, permissions = ["read"] }
        "#,
    );
    app.acme();
    app.tenant("/v1/projects/theirs", "otto");
    let key = app.member(ACME, "kim", "keeper").key(ACME, &["read", "write"]);
    let asked = |permission, project| {
        app.verdict(&key, json!({"permission": permission, "project": project}))
    };
    assert_eq!(
        [
            asked("read", "web"),
            asked("write", "web"),
            asked("read", "theirs"),
            asked("read", "none")
        ],
        ["valid", "scope", "scope", "scope"]
    );
    assert_eq!(app.verdict(&key, json!({"permission": "write"})), "valid");
    app.holding(&app.backend.key(WEB, &["read"])).get(ACME).problem(404, "not_found");
}

#[test]
fn the_first_code_that_applies_is_the_answer() {
    let app = TestApp::new();
    app.acme();
    let key = restricted(
        &app,
        json!({
            "endpoints": ["chat"], "expires_at": app.after("1h"),
            "ip_allow": ["10.0.0.0/8", "2001:db8::/32"], "ip_block": ["10.6.6.6"],
        }),
    );
    let from = |ip| json!({"endpoint": "chat", "ip": ip});
    for (question, code) in [
        (json!({"permission": "data:read"}), "scope"),
        (json!({"ip": "10.0.0.1"}), "endpoint"),
        (json!({"endpoint": "chat2"}), "endpoint"),
        (json!({"endpoint": "chat"}), "ip"),
        (from("11.0.0.1"), "ip"),
        (from("10.6.6.6"), "ip"),
        (from("::ffff:10.6.6.6"), "ip"),
        (from("10.0.0.1"), "valid"),
        (from("2001:db8::7"), "valid"),
    ] {
        assert_eq!(app.verdict(&key, question.clone()), code, "{question}");
    }
    app.holding(&key).get(WEB).problem(403, "key_restricted");
    app.advance("1h");
    assert_eq!(app.verdict(&key, json!({"permission": "data:read"})), "expired");
    assert_eq!(
        column(&app.backend.get(format!("{WEB}/keys?status=expired")).ok(), "status"),
        ["expired"]
    );
    app.backend
        .patch(
            path(WEB, &key),
            json!({"expires_at": null, "endpoints": null, "ip_allow": [], "ip_block": null}),
        )
        .ok();
    assert_eq!(app.verdict(&key, json!({})), "valid");
}

#[test]
fn a_guess_or_a_system_key_is_not_found() {
    let app = TestApp::new();
    let system = app.backend.post("/v1/system-keys", json!({"name": "other"})).created();
    for secret in [json!(""), json!("ow_web_0"), system["secret"].clone()] {
        let answer = app.backend.post("/v1/keys/verify", json!({"key": secret})).ok();
        assert_eq!(
            (&answer["code"], &answer["status"], &answer["valid"]),
            (&json!("not_found"), &json!(401), &json!(false))
        );
    }
}

#[test]
fn an_allow_list_checks_the_forwarded_address_only_behind_a_trusted_proxy() {
    for (proxy, forwarded, status) in [
        ("127.0.0.1", "203.0.113.9", 200),
        ("127.0.0.1", "203.0.113.9, 198.51.100.1", 403),
        ("10.0.0.0/8", "203.0.113.9", 403),
    ] {
        let settings =
            Settings { trusted_proxies: vec![proxy.parse().unwrap()], ..Settings::default() };
        let app = TestApp::start("standard", settings, postgres_if_chosen());
        app.acme();
        let key = restricted(&app, json!({"ip_allow": ["203.0.113.0/24"]}));
        app.holding(&key).header("X-Forwarded-For", forwarded).get(WEB).expect(status);
    }
}

#[test]
fn the_backend_imports_a_key_by_its_hash() {
    let app = TestApp::new();
    let olga = app.acme();
    let legacy = json!({"secret": "sk-legacy-123"});
    assert_eq!(app.verdict(&legacy, json!({})), "not_found");
    let import = json!({"name": "old", "scopes": ["data:read"], "secret_sha256": Digest::of("sk-legacy-123")});
    olga.post(format!("{ACME}/keys"), import.clone()).problem(403, "forbidden");
    assert_eq!(
        app.backend.post(format!("{ACME}/keys"), import.clone()).created().get("secret"),
        None
    );
    app.backend.post(format!("{WEB}/keys"), import).problem(409, "already_exists");
    assert_eq!(app.verdict(&legacy, json!({"project": "web", "permission": "data:read"})), "valid");
}

#[test]
fn a_question_can_name_the_organization_that_the_key_must_work_in() {
    let app = TestApp::new();
    let olga = app.acme();
    app.tenant("/v1/orgs/other", "otto");
    let [of_org, of_project] = [ACME, WEB].map(|space| olga.key(space, &["data:read"]));
    assert_eq!(app.verdict(&of_org, json!({"org": "acme"})), "valid");
    assert_eq!(app.verdict(&of_org, json!({"org": "other"})), "scope");
    assert_eq!(app.verdict(&of_org, json!({"org": "other", "project": "web"})), "scope");
    assert_eq!(app.verdict(&of_project, json!({"org": "acme"})), "scope");
}

#[test]
fn editing_a_former_members_key_revives_nothing_until_it_has_a_new_secret() {
    let app = TestApp::new();
    let olga = app.acme();
    let [managing, plain] = [&["data:read", "members:read"][..], &["data:read"]];
    let adam = app.member(ACME, "adam", "admin");
    let keys = [adam.key(ACME, managing), adam.key(ACME, plain)];
    let demoted = app.member(ACME, "dora", "admin").key(ACME, managing);
    olga.remove(ACME, "adam").no_content();
    olga.set_role(ACME, "dora", "guest").ok();
    for key in keys.iter().chain([&demoted]) {
        let path = format!("{ACME}/keys/{}", text(&key["id"]));
        for editor in [&olga, &app.backend] {
            app.advance("1s");
            let edit = json!({"name": app.now().to_string(), "scopes": managing});
            assert_eq!(editor.patch(&path, edit).ok()["created_by"], key["created_by"]);
            app.holding(key).get(format!("{ACME}/members")).problem(403, "forbidden");
            assert_eq!(app.verdict(key, json!({"permission": "data:read"})), "valid");
        }
        let (browser, edit) = (app.browser_of("olga"), path.replace("/v1/", "/app/") + "/edit");
        browser.get(&edit).shows(200, "Rotate the key to take it over");
        let rotated = olga.post(format!("{path}/rotate"), json!({"grace": "1h"})).ok();
        browser.get(&edit).shows(200, "You become");
        app.holding(&rotated).get(format!("{ACME}/members")).ok();
        app.holding(key).get(format!("{ACME}/members")).problem(403, "forbidden");
    }
}

#[test]
fn an_edit_revives_no_scope_that_has_lapsed_only_in_the_projects() {
    let app = TestApp::new();
    let olga = app.acme();
    let key = app.member(ACME, "adam", "admin").key(ACME, &["members:read"]);
    app.holding(&key).get(format!("{WEB}/members")).ok();
    let role = json!({"name": "clerk", "permissions": ["members:read"]});
    olga.post(format!("{ACME}/roles"), role).created();
    olga.set_role(ACME, "adam", "clerk").ok();
    olga.patch(format!("{ACME}/keys/{}", text(&key["id"])), json!({"name": "renamed"})).ok();
    app.holding(&key).get(format!("{ACME}/members")).ok();
    assert_ne!(app.holding(&key).get(format!("{WEB}/members")).status, 200);
}
