//! Secrets and policies.

use crate::support::*;

const BOTH: [&str; 2] = ["policies", "secrets"];

#[test]
fn a_secret_is_encrypted_and_each_reveal_is_an_entry() {
    let mut app = TestApp::new();
    let olga = app.acme();
    let path = format!("{WEB}/secrets/openai");
    let created = olga.put(&path, json!({"value": "sk-first"})).created();
    assert_eq!(olga.put(&path, json!({"value": "sk-second\n\u{0}é"})).ok()["id"], created["id"]);
    assert_eq!(olga.get(&path).ok()["value"], "sk-second\n\u{0}é");
    let entry = &app.log(WEB)[0];
    assert_eq!(
        [&entry["action"], &entry["changes"]["name"], &entry["actor"]["email"]],
        ["secret.revealed", "openai", "olga@example.com"]
    );
    assert!(
        !format!("{created}{}{:?}", olga.get(format!("{WEB}/secrets")).ok(), app.log(ACME))
            .contains("sk-")
    );

    olga.put(&path, json!({"value": "x".repeat((64 << 10) + 1)})).problem_naming(
        413,
        "too_large",
        "value",
    );
    olga.put(format!("{WEB}/secrets/a%0Ab"), json!({"value": "x"}))
        .problem_naming(422, "invalid", "name");
    olga.put(format!("{WEB}/secrets/big"), json!({"value": "x".repeat(64 << 10)})).created();
    app.verify().unwrap();
    app.stop();
    let stored = std::fs::read(app.storage.data_dir.database_path()).unwrap_or_default();
    assert!(!String::from_utf8_lossy(&stored).contains("sk-second"));
}

#[test]
fn the_backend_fetches_a_secret_for_a_user_or_a_key_that_never_sees_it() {
    let app = TestApp::new();
    let olga = app.acme();
    let mia = app.member(ACME, "mia", "member");
    let path = format!("{WEB}/secrets/openai");
    olga.put(format!("{ACME}/secrets/parents"), json!({"value": "sk-org"})).created();
    let [with, without] = [&["secrets:use"], &["data:read"]].map(|scopes| olga.key(WEB, scopes));
    let fetch = |by: &Client| by.send("POST", &format!("{path}/use"), None);
    for value in ["sk-1", "sk-2"] {
        olga.put(&path, json!({"value": value}));
        assert_eq!(fetch(&mia).ok()["value"], value);
        assert_eq!(
            app.verification(&with, json!({"include": BOTH}))["secrets"],
            json!({"openai": value})
        );
    }
    for (key, asked) in [
        (&without, json!({"include": BOTH})),
        (&with, json!({})),
        (&with, json!({"include": BOTH, "permission": "data:read"})),
    ] {
        assert_eq!(app.verification(key, asked).get("secrets"), None);
    }
    mia.get(&path).problem(403, "forbidden");
    fetch(&app.sign_in_by_reset("mia")).problem(403, "forbidden");
    olga.delete(&path).no_content();
    fetch(&mia).problem(404, "not_found");
    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    fetch(&mia).problem(403, "space_suspended");
}

#[test]
fn a_policy_keeps_its_versions_exactly_as_written() {
    let app = TestApp::new();
    let olga = app.acme();
    let path = format!("{ACME}/policies/models");
    olga.post(format!("{ACME}/policies"), json!({"name": "models", "document": {"allow": ["a"]}}))
        .created();
    olga.post(format!("{ACME}/policies"), json!({"name": "models", "document": {}}))
        .problem(409, "already_exists");
    assert_eq!(
        [(); 2]
            .map(|()| olga.put(&path, json!({"document": {"allow": []}})).ok()["version"].take()),
        [2, 2]
    );
    olga.put(&path, json!({"document": "x".repeat(256 << 10)})).problem_naming(
        413,
        "too_large",
        "document",
    );
    olga.put(&path, json!({})).problem_naming(422, "invalid", "document");
    let versions = olga.get(format!("{path}/versions")).ok();
    assert_eq!(
        [0, 1].map(|at| versions["data"][at]["document"]["allow"].clone()),
        [json!([]), json!(["a"])]
    );

    let exact = r#"{"z": 123456789012345678901234567890, "a": 1.10}"#;
    olga.header("Content-Type", "application/json")
        .send_bytes("PUT", &path, format!(r#"{{"document": {exact}}}"#).as_bytes())
        .ok();
    assert_eq!(app.sql("SELECT document FROM policy_versions WHERE version = 3").unwrap(), [exact]);
}

#[test]
fn the_policies_that_apply_come_widest_first_and_are_never_stale() {
    let app = TestApp::new();
    let olga = app.acme();
    app.project("/v1/projects/ios", ACME);
    app.tenant("/v1/projects/theirs", "otto");
    let lead = app.member(WEB, "lead", "admin");
    let key = olga.key(WEB, &["data:read"]);
    let applying = || {
        let listed = json!({"data": app.verification(&key, json!({"include": BOTH}))["policies"]});
        assert_eq!(lead.get(format!("{WEB}/members/lead/policies")).ok()["data"], listed["data"]);
        let each = listed["data"].as_array().unwrap().iter();
        each.map(|policy| {
            format!("{}{} {}", text(&policy["name"]), policy["document"], text(&policy["via"]))
        })
        .collect::<Vec<_>>()
    };
    let assign = |by: &Client, space: &str, name: &str, to: Value| {
        by.post(format!("{space}/policies/{name}/assignments"), to)
    };
    for (space, name) in [(WEB, "a"), (ACME, "b"), (ACME, "c"), (ACME, "d")] {
        olga.put(format!("{space}/policies/{name}"), json!({"document": 1})).created();
    }
    assert!(applying().is_empty());
    assign(&lead, WEB, "a", json!({})).created();
    let of_b = assign(&olga, ACME, "b", json!({"project": "web"})).created();
    assign(&olga, ACME, "c", json!({"org": "acme"})).created();
    assign(&olga, ACME, "c", json!({"project": "web"})).created();
    assign(&olga, ACME, "d", json!({"project": "ios"})).created();
    assert_eq!(applying(), ["c1 org", "b1 project", "a1 project"]);

    assign(&olga, ACME, "c", json!({})).problem(409, "already_exists");
    for (by, space, name, to) in [
        (&olga, ACME, "b", json!({"project": "theirs"})),
        (&lead, WEB, "a", json!({"org": "acme"})),
        (&lead, WEB, "a", json!({"project": "ios"})),
    ] {
        assign(by, space, name, to).problem(404, "not_found");
    }
    lead.delete(format!("{WEB}/policies/a/assignments/{}", text(&of_b["id"])))
        .problem(404, "not_found");
    olga.put(format!("{ACME}/policies/c"), json!({"document": 2})).ok();
    olga.delete(format!("{ACME}/policies/b/assignments/{}", text(&of_b["id"]))).no_content();
    lead.delete(format!("{WEB}/policies/a")).no_content();
    assert_eq!(applying(), ["c2 org"]);
    olga.delete(ACME).no_content();
}

#[test]
fn a_spaces_secrets_and_policies_are_limited_together() {
    let app = TestApp::new();
    let olga = app.acme();
    for (kind, field, kib, fitting) in
        [("secrets", "value", 63, 32), ("policies", "document", 255, 16)]
    {
        let put = |n| olga.put(format!("{WEB}/{kind}/n{n}"), json!({field: "x".repeat(kib << 10)}));
        (0..fitting).for_each(|n| _ = put(n).created());
        put(fitting).problem_naming(409, "limit_reached", "MiB together");
        put(0).ok();
    }
}
