//! Checks on resources, by every way in.

use super::{at, drive};
use crate::support::*;

#[test]
fn a_role_on_a_folder_holds_beneath_it_and_the_answer_names_the_folder() {
    let app = drive();
    app.backend.chain(&["folder:42", "folder:43"]);
    app.backend.share("folder:42", "user:gus", "owner").created();
    let question = |parent: Value| json!({"user": "gus", "permission": "docs:write", "project": "web", "resource": "doc:7", "parent": parent});
    assert_eq!(
        app.backend.post("/v1/check", question(json!("folder:43"))).ok(),
        json!({"allowed": true, "reason": "granted", "role": "owner", "via": "resource", "granted_on": "folder:42"})
    );
    let checks = [json!("folder:none"), Value::Null, json!("space")].map(question);
    let answers = app.backend.post("/v1/check/batch", json!({"checks": checks})).ok();
    let reasons =
        answers["results"].as_array().unwrap().iter().map(|answer| text(&answer["reason"]));
    assert_eq!(Vec::from_iter(reasons), ["unknown_resource", "unknown_resource", "not_a_member"]);

    // A row says where the resource is, whatever the check claims.
    app.backend.chain(&["doc:7"]);
    assert_eq!(app.backend.post("/v1/check", question(json!("folder:43"))).ok()["allowed"], false);
    app.backend.post("/v1/check", question(json!("doc:1"))).problem_naming(
        422,
        "invalid",
        "wrong type",
    );
    let stray =
        json!({"user": "gus", "permission": "docs:read", "project": "web", "parent": "folder:42"});
    app.backend.post("/v1/check", stray).problem_naming(422, "invalid", "parent");
}

#[test]
fn a_restricted_folder_stops_roles_own_and_grants_from_above() {
    let app = drive();
    app.member(ACME, "mia", "member");
    app.platform_admin("root");
    app.backend.chain(&["folder:top", "folder:hr", "doc:pay"]);
    app.backend.share("folder:top", "user:gus", "viewer").created();
    let own = json!({"user": "mia", "owner": "mia", "permission": "data:delete", "project": "web", "resource": "doc:pay"});
    assert_eq!(app.backend.post("/v1/check", own.clone()).ok()["reason"], "own");
    assert!(app.backend.reads("gus", "doc:pay") && app.backend.reads("mia", "doc:pay"));

    app.backend.restrict("folder:hr", true).ok();
    assert!(!app.backend.reads("gus", "doc:pay") && !app.backend.reads("mia", "doc:pay"));
    assert_eq!(app.backend.post("/v1/check", own).ok()["allowed"], false);
    let via = |user| app.backend.check_on(user, "docs:read", "doc:pay")["via"].take();
    assert_eq!([via("olga"), via("root")], ["admin", "platform_admin"]);
}

#[test]
fn suspensions_and_required_totp_bind_a_grant() {
    let app = drive();
    app.backend.chain(&["doc:1"]);
    app.backend.share("doc:1", "user:gus", "viewer").created();
    let gus = app.sign_in_by_reset("gus");
    let token = gus.authorization().trim_start_matches("Bearer ");
    let question =
        json!({"token": token, "permission": "docs:read", "project": "web", "resource": "doc:1"});
    assert_eq!(app.backend.post("/v1/check", question.clone()).ok()["allowed"], true);
    app.backend.patch(ACME, json!({"require_totp": true})).ok();
    assert_eq!(app.backend.post("/v1/check", question).ok()["reason"], "totp_required");
    gus.get(at("doc:1")).problem(403, "tenant_requires_totp");
    app.backend.patch("/v1/users/gus", json!({"status": "suspended"})).ok();
    assert_eq!(app.backend.check_on("gus", "docs:read", "doc:1")["reason"], "user_suspended");
}

#[test]
fn a_key_holds_its_scopes_on_open_resources_and_an_agents_key_only_on_its_grants() {
    let app = drive();
    let olga = app.acting("olga");
    let scopes = ["docs:read", "members:read", "secrets:use"];
    let ordinary = olga.key(WEB, &scopes);
    let agent = olga
        .post(
            format!("{WEB}/keys"),
            json!({"name": "agent", "scopes": scopes, "resources_only": true}),
        )
        .created();
    app.backend.chain(&["doc:open"]);
    app.backend.put(at("doc:closed"), json!({"restricted": true})).created();
    let verdicts = |key: &Value, permission: &str| {
        ["doc:open", "doc:closed", "doc:no-row"]
            .map(|doc| app.verdict(key, json!({"permission": permission, "resource": doc})))
    };
    assert_eq!(verdicts(&ordinary, "docs:read"), ["valid", "scope", "scope"]);
    assert_eq!(verdicts(&agent, "docs:read"), ["scope"; 3]);
    for key in [&ordinary, &agent] {
        olga.share("doc:closed", &format!("key:{}", text(&key["id"])), "editor").created();
        assert_eq!(verdicts(key, "docs:read")[1], "valid");
        assert_eq!(verdicts(key, "docs:write"), ["scope"; 3]);
    }

    assert_eq!(app.verdict(&agent, json!({})), "scope");
    let answer = app.verification(
        &agent,
        json!({"permission": "docs:read", "resource": "doc:closed", "include": ["secrets"]}),
    );
    assert_eq!((&answer["scopes"], &answer["secrets"]), (&json!(["docs:read"]), &Value::Null));
    app.holding(&agent).get(format!("{WEB}/members")).problem(404, "not_found");
    assert_eq!(column(&app.holding(&agent).get(format!("{WEB}/resources")).ok(), "id"), ["closed"]);
}

#[test]
fn a_keys_right_to_share_lapses_with_its_creator() {
    let app = drive();
    let key = app.holding(
        &app.member(ACME, "adam", "admin")
            .key(WEB, &["docs:read", "resources:share", "resources:admin"]),
    );
    app.backend.put(at("doc:1"), json!({"restricted": true})).created();
    key.share("doc:1", "user:gus", "viewer").created();
    app.backend.set_role(ACME, "adam", "member").ok();
    key.get(at("doc:1")).problem(404, "not_found");
}

#[test]
fn forward_authentication_and_authzen_take_a_routes_resource_from_its_path() {
    let route = "[[routes]]\nmethod = 'GET'\npath = '/{project}/docs/{id}'\npermission = 'docs:read'\nresource = 'doc:{id}'";
    let app = TestApp::with_model(&format!(
        "{}{route}",
        orgward_core::model::presets::named("full").unwrap().source
    ));
    let key = app.holding(&app.acme().key(WEB, &["docs:read"]));
    app.member(ACME, "gus", "guest");
    let gus = app.sign_in_by_reset("gus");
    for (doc, subject) in
        [("doc:shared", "user:gus"), ("doc:public", "anyone"), ("doc:closed", "user:olga")]
    {
        app.backend.put(at(doc), json!({"restricted": true})).created();
        app.backend.share(doc, subject, "viewer").created();
    }
    let statuses = |caller: &Client| {
        ["shared", "public", "closed", "no-row"].map(|doc| {
            let proxy = caller
                .header("X-Forwarded-Method", "GET")
                .header("X-Forwarded-Uri", &format!("/web/docs/{doc}"));
            proxy.get("/v1/forward-auth").status
        })
    };
    assert_eq!(statuses(&gus), [200, 200, 403, 403]);
    assert_eq!(statuses(&key), [403, 200, 403, 403]);
    assert_eq!(statuses(&gus.anonymous()), [401, 200, 401, 401]);
    assert_eq!(statuses(&gus.anonymous().bearer("wrong")), [401; 4]);

    let decisions = ["/web/docs/shared", "/web/docs/closed", "/{project}/docs/{id}"].map(|path| {
        let resource = json!({"type": "route", "id": path, "properties": {"project": "web"}});
        let request = json!({"subject": {"type": "user", "id": "gus"}, "action": {"name": "GET"}, "resource": resource});
        app.backend.post("/access/v1/evaluation", request).ok()["decision"].take()
    });
    assert_eq!(decisions, [true, false, false]);
}

#[test]
fn authzen_evaluates_and_searches_declared_types() {
    let app = drive();
    app.backend.chain(&["folder:1", "doc:1"]);
    app.backend.chain(&["doc:2"]);
    app.backend.share("folder:1", "user:gus", "viewer").created();
    let ask = |route: &str, resource: Value| {
        let request = json!({"subject": {"type": "user", "id": "gus"}, "action": {"name": "docs:read"}, "resource": resource});
        app.backend.post(format!("/access/v1/{route}"), request)
    };
    let doc = |id: &str| json!({"type": "doc", "id": id, "properties": {"project": "web", "parent": "folder:1"}});
    assert_eq!(ask("evaluation", doc("no-row")).ok()["context"]["granted_on"], "folder:1");
    assert_eq!(ask("evaluation", doc("2")).ok()["decision"], false);
    assert_eq!(ask("search/action", doc("1")).ok()["results"], json!([{"name": "docs:read"}]));
    let users = json!([{"type": "user", "id": "olga"}, {"type": "user", "id": "gus"}]);
    assert_eq!(ask("search/subject", doc("1")).ok()["results"], users);
    let any_doc = json!({"type": "doc", "properties": {"project": "web"}});
    assert_eq!(
        ask("search/resource", any_doc).ok()["results"],
        json!([{"type": "doc", "id": "1"}])
    );
    ask("search/resource", json!({"type": "doc"})).problem_naming(
        400,
        "bad_request",
        "resource.properties",
    );
}

#[test]
fn a_warm_check_sees_each_change_far_above_its_resource() {
    let app = drive();
    let folders = Vec::from_iter((0..9).map(|depth| format!("folder:{depth}")));
    app.backend.chain(&Vec::from_iter(folders.iter().map(String::as_str).chain(["doc:1"])));
    app.backend.chain(&["folder:other"]);
    let reads = || [(); 3].map(|()| app.backend.reads("gus", "doc:1"));
    assert_eq!(reads(), [false; 3]);
    let steps: [(&dyn Fn() -> Answer, bool); 6] = [
        (&|| app.backend.share("folder:1", "user:gus", "viewer"), true),
        (&|| app.backend.restrict("folder:4", true), false),
        (&|| app.backend.restrict("folder:4", false), true),
        (&|| app.backend.put(at("folder:3"), json!({"parent": "folder:other"})), false),
        (&|| app.backend.share("folder:6", "anyone", "viewer"), true),
        (&|| app.backend.delete(at("folder:other")), false),
    ];
    for (number, (change, is_open)) in steps.into_iter().enumerate() {
        assert!(change().status < 300);
        assert_eq!(reads(), [is_open; 3], "step {number}");
    }
}
