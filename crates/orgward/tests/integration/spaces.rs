use crate::support::*;

#[test]
fn whoever_creates_a_space_gets_its_top_role() {
    let app = TestApp::new();
    let pat = app.user("pat");
    let org = pat.post("/v1/orgs", json!({"name": "Acme Labs", "metadata": {"tier": 2}})).created();
    assert_eq!(
        (&org["object"], &org["slug"], &org["metadata"]),
        (&json!("org"), &json!("acme-labs"), &json!({"tier": 2}))
    );
    let path = format!("/v1/orgs/{}", text(&org["id"]));
    assert_eq!(pat.get(format!("/v1/orgs/{}", text(&org["external_id"]))).ok(), org);
    assert_eq!(app.roles(&path), ["pat=owner"]);

    let project = app
        .member(&path, "mia", "member")
        .post("/v1/projects", json!({"name": "Web", "org": org["id"]}))
        .created();
    assert_eq!(app.roles(&format!("/v1/projects/{}", text(&project["id"]))), ["mia=admin"]);
}

#[test]
fn only_the_backend_chooses_owners_ids_and_plans() {
    let app = TestApp::with_model("workspace");
    let olga = app.tenant(ACME, "olga");
    for field in ["owner", "external_id", "plan"] {
        olga.post("/v1/orgs", json!({"name": "x", field: "pro"})).problem_naming(
            403,
            "forbidden",
            field,
        );
    }
    for (field, value) in
        [("external_id", "x"), ("plan", "pro"), ("status", "suspended"), ("tier_id", "x")]
    {
        olga.patch(ACME, json!({field: value})).problem_naming(403, "forbidden", field);
    }
    assert_eq!(olga.get(ACME).ok()["plan"], "free");
    app.backend.patch(ACME, json!({"plan": "prro"})).problem_naming(
        422,
        "invalid",
        "Did you mean `pro`?",
    );
    assert_eq!(app.backend.patch(ACME, json!({"plan": "pro"})).ok()["plan"], "pro");
    app.backend.post("/v1/orgs", json!({"name": "x"})).problem_naming(422, "invalid", "owner");
    app.backend.post("/v1/projects", json!({"name": "x", "org": "acme"})).problem_naming(
        404,
        "not_found",
        "no project level",
    );
}

#[test]
fn an_external_id_is_unique_in_its_kind_and_no_route() {
    let app = TestApp::new();
    app.acme();
    let create = |id: &Value| {
        app.backend.post("/v1/orgs", json!({"name": "x", "owner": "olga", "external_id": id}))
    };
    create(&json!("acme")).problem(409, "already_exists");
    create(&app.backend.get(ACME).ok()["id"]).problem(409, "already_exists");
    create(&json!("v1")).problem_naming(422, "invalid", "external_id");
    create(&json!("web")).created();
    app.backend.get("/v1/projects/acme").problem(404, "not_found");
}

#[test]
fn a_hidden_space_is_exactly_like_a_missing_one() {
    let app = TestApp::new();
    app.acme();
    let guest = app.member(ACME, "gus", "guest");
    assert_eq!(guest.get(WEB).expect(404), guest.get("/v1/projects/none").expect(404));
    assert_eq!(
        guest.check("gus", "data:read", WEB),
        guest.check("gus", "data:read", "/v1/projects/none")
    );
}

#[test]
fn lists_hold_what_the_caller_sees() {
    let app = TestApp::new();
    let olga = app.acme();
    app.project("/v1/projects/ios", ACME);
    app.tenant("/v1/orgs/other", "otto");
    app.project("/v1/projects/theirs", "/v1/orgs/other");
    let guest = app.member("/v1/projects/ios", "gus", "viewer");
    let seen = |caller: &Client, path| caller.pages(path, 1, "external_id");
    assert_eq!(seen(&app.backend, "/v1/projects"), ["web", "ios", "theirs"]);
    assert_eq!(seen(&app.backend, "/v1/projects?org=other"), ["theirs"]);
    assert_eq!(seen(&olga, "/v1/projects"), ["web", "ios"]);
    assert_eq!(seen(&guest, "/v1/projects?org=acme"), ["ios"]);
    assert_eq!(seen(&guest, "/v1/orgs"), ["acme"]);
    assert_eq!(seen(&app.holding(&olga.key(WEB, &["data:read"])), "/v1/projects"), ["web"]);
    olga.get("/v1/projects?org=other").problem(404, "not_found");
}

#[test]
fn deleting_an_organization_ends_everything_in_it_but_its_log() {
    let app = TestApp::new();
    let olga = app.acme();
    let key = olga.key(WEB, &["data:read"]);
    let id = olga.get(ACME).ok()["id"].take();
    assert!(
        app.backend.allows("olga", "data:read", WEB) && app.verdict(&key, json!({})) == "valid"
    );

    app.member(ACME, "adam", "admin").delete(ACME).problem_naming(403, "forbidden", "space:delete");
    olga.delete(ACME).no_content();
    assert_eq!(app.backend.check("olga", "data:read", WEB)["reason"], "unknown_space");
    assert_eq!(app.verdict(&key, json!({})), "not_found");
    let log = app.backend.get(format!("/v1/audit/tenants/{}", text(&id))).ok();
    assert_eq!(column(&log, "action")[..2], ["space.deleted", "space.deleted"]);
    assert_eq!(
        (&log["data"][0]["changes"]["members"], &log["data"][1]["changes"]["keys"]),
        (&json!(2), &json!(1))
    );

    app.tenant(ACME, "newcomer");
    assert!(!app.backend.allows("olga", "data:read", ACME));
    assert_eq!(app.log(ACME).len(), 2);
}

#[test]
fn a_suspended_space_refuses_keys_and_the_apps_permissions_but_not_billing() {
    let app = TestApp::new();
    let olga = app.acme();
    let key = olga.key(WEB, &["data:read", "members:read"]);
    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    assert_eq!(app.backend.check("olga", "data:read", WEB)["reason"], "space_suspended");
    assert_eq!(app.verdict(&key, json!({})), "suspended");
    app.holding(&key).get(format!("{WEB}/members")).problem(403, "space_suspended");
    assert!(olga.allows("olga", "billing:read", ACME));
    assert_eq!(olga.get(ACME).ok()["status"], "suspended");
    app.backend.patch(ACME, json!({"status": "active"})).ok();
    assert_eq!(app.verdict(&key, json!({})), "valid");
}

#[test]
fn a_list_of_spaces_is_searched_within_what_the_caller_sees() {
    let app = TestApp::new();
    let olga = app.acme();
    app.tenant("/v1/orgs/globex", "gil");
    olga.post("/v1/orgs", json!({"name": "Globe Théâtre"})).created();
    let found = |client: &Client, path: &str| client.pages(path, 1, "name");
    assert_eq!(found(&app.backend, "/v1/orgs?q=GLOB"), ["globex", "Globe Théâtre"]);
    assert_eq!(found(&olga, "/v1/orgs?q=glob"), ["Globe Théâtre"]);
    assert_eq!(found(&olga, "/v1/orgs?q=theatre"), ["Globe Théâtre"]);
    assert_eq!(found(&olga, "/v1/projects?org=acme&q=we"), ["web"]);
    assert_eq!(found(&olga, "/v1/projects?q=%25"), [""; 0]);
}

#[test]
fn an_unknown_query_parameter_is_named_beside_the_known_ones() {
    let app = TestApp::new();
    app.acme();
    for (path, known) in [
        ("/v1/orgs?x=1".to_owned(), "`q`, `limit`, `cursor`"),
        (format!("{ACME}/delegations?x=1"), "`limit`, `cursor`"),
        (
            format!("{ACME}/audit/export?x=1"),
            "`action`, `actor`, `q`, `success`, `since`, `until`, `format`",
        ),
    ] {
        let expected = format!("`x`: This route has no such query parameter. It has {known}.");
        assert_eq!(app.backend.get(path).problem(422, "invalid"), expected);
    }
}
