use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::*;

#[test]
fn a_check_gives_its_reason() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "vic", "viewer");
    app.backend.add(WEB, "vic", "member").created();
    app.user("outsider");
    let answer = |allowed, reason, role: Option<&str>, via: Option<&str>| json!({"allowed": allowed, "reason": reason, "role": role, "via": via});
    for (user, permission, space, expected) in [
        ("olga", "data:write", WEB, answer(true, "granted", Some("admin"), Some("org"))),
        ("vic", "data:write", WEB, answer(true, "granted", Some("member"), Some("direct"))),
        (
            "vic",
            "data:write",
            ACME,
            answer(false, "missing_permission", Some("viewer"), Some("direct")),
        ),
        ("vic", "data:delete", WEB, answer(false, "not_owner", Some("member"), Some("direct"))),
        ("outsider", "data:read", WEB, answer(false, "not_a_member", None, None)),
        ("nobody", "data:read", WEB, answer(false, "unknown_user", None, None)),
        ("olga", "data:read", "/v1/orgs/none", answer(false, "unknown_space", None, None)),
    ] {
        assert_eq!(app.backend.check(user, permission, space), expected);
    }
}

#[test]
fn an_own_permission_holds_for_the_owner_under_any_of_their_names() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "mia", "member");
    let reason = |owner: &Value| {
        let question =
            json!({"user": "mia", "permission": "data:delete", "project": "web", "owner": owner});
        app.backend.post("/v1/check", question).ok()["reason"].take()
    };
    for owner in
        [json!("mia"), json!("Mia@example.com"), app.backend.get("/v1/users/mia").ok()["id"].take()]
    {
        assert_eq!(reason(&owner), "own");
    }
    for owner in [json!("olga"), json!(""), json!("MIA"), Value::Null] {
        assert_eq!(reason(&owner), "not_owner");
    }
}

#[test]
fn a_batch_answers_in_order_and_names_a_bad_question() {
    let app = TestApp::new();
    app.acme();
    let question =
        |user, permission| json!({"user": user, "permission": permission, "org": "acme"});
    let batch = |checks: Vec<Value>| app.backend.post("/v1/check/batch", json!({"checks": checks}));
    let results = batch(vec![question("nobody", "data:read"), question("olga", "data:read")]).ok();
    assert_eq!([0, 1].map(|at| results["results"][at]["allowed"] == true), [false, true]);
    batch(vec![question("olga", "data:read"), question("olga", "data:raed")]).problem_naming(
        422,
        "invalid",
        "checks[1]",
    );
    assert_eq!(
        batch(vec![question("olga", "data:read"); 1000]).ok()["results"].as_array().unwrap().len(),
        1000
    );
    batch(vec![question("olga", "data:read"); 1001]).problem(413, "too_large");
}

#[test]
fn asking_about_others_needs_its_permission_and_reveals_no_outsider() {
    let app = TestApp::new();
    let olga = app.acme();
    let mia = app.member(ACME, "mia", "member");
    app.user("outsider");
    assert!(mia.allows("mia", "data:write", WEB));
    let about_olga = json!({"user": "olga", "permission": "data:read", "project": "web"});
    mia.post("/v1/check", about_olga).problem_naming(403, "forbidden", "checks:run");
    let key = app.holding(&olga.key(WEB, &["checks:run"]));
    assert!(key.allows("mia", "data:write", WEB) && !key.allows("mia", "data:write", ACME));
    assert_eq!(key.check("outsider", "data:read", WEB), key.check("nobody", "data:read", WEB));
}

#[test]
fn a_members_permissions_name_their_sources() {
    let app = TestApp::new();
    app.acme();
    let vic = app.member(ACME, "vic", "viewer");
    app.backend.add(WEB, "vic", "member").created();
    let held = vic.get(format!("{WEB}/members/vic/permissions")).ok();
    assert_eq!(
        held["permissions"],
        json!([
            "members:read",
            "keys:read",
            "secrets:use",
            "policies:read",
            "approvals:request",
            "data:read",
            "data:write"
        ])
    );
    assert_eq!(held["own"], json!(["data:delete"]));
    let source = |at: usize| ["role", "via"].map(|field| text(&held["sources"][at][field]));
    assert_eq!([source(0), source(1)], [["member", "direct"], ["viewer", "org"]]);
}

#[test]
fn a_users_spaces_are_those_where_a_check_says_yes() {
    let app = TestApp::new();
    app.acme();
    app.project("/v1/projects/ios", ACME);
    app.tenant("/v1/orgs/other", "otto");
    let vic = app.member(ACME, "vic", "viewer");
    app.backend.add("/v1/projects/ios", "vic", "admin").created();
    let spaces = |query| vic.pages(&format!("/v1/users/vic/spaces?{query}"), 1, "external_id");
    assert_eq!(spaces(""), ["acme", "web", "ios"]);
    assert_eq!(spaces("permission=data:read&level=project"), ["web", "ios"]);
    assert_eq!(spaces("permission=data:write"), ["ios"]);
}

#[test]
fn no_answer_is_older_than_the_last_acknowledged_change_under_load() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "pat", "viewer");
    let done = AtomicBool::new(false);
    let stale = std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    app.backend.check("pat", "data:write", WEB);
                }
            });
        }
        let changes = [("member", true), ("viewer", false)].into_iter().cycle().take(100);
        let stale = changes
            .filter(|(role, may)| {
                app.backend.set_role(ACME, "pat", role).status != 200
                    || app.backend.allows("pat", "data:write", WEB) != *may
            })
            .count();
        done.store(true, Ordering::Relaxed);
        stale
    });
    assert_eq!(stale, 0);
}
