//! Filters, paging and errors, which scim2-tester doesn't cover.

use super::{Scim, TOKENS, assert_fault, connected, each, id_of, path_of};
use crate::support::*;

#[test]
fn filters_and_pages() {
    let app = TestApp::new();
    let scim = connected(&app);
    for (name, title, active) in [
        ("ann", json!("Chief \u{c9}diteur"), true),
        ("bob", json!("50% chief"), false),
        ("cat", json!(null), true),
    ] {
        let emails = json!([{"type": "home", "value": format!("{name}@home.example")}]);
        scim.send("POST", "/Users", json!({"userName": name, "externalId": name.to_uppercase(), "title": title, "active": active, "emails": emails})).created();
        app.advance("1h");
    }
    for (filter, expected) in [
        (r#"USERNAME Eq "Ann""#, "ann"),
        (r#"externalId eq "ann""#, ""),
        ("title co \"\u{e9}diteur\"", "ann"),
        (r#"title sw "50%" or userName ew "t""#, "bob cat"),
        ("title pr and active eq true", "ann"),
        (r#"not (userName gt "ann") or title eq null"#, "ann cat"),
        (r#"userName ne "bob""#, "ann cat"),
        (r#"emails[type eq "home" and value co "b"]"#, "bob"),
        (r#"emails eq "CAT@home.example""#, "cat"),
        (r#"meta.created ge "2030-01-01T02:00:00+01:00""#, "bob cat"),
        (r#"urn:ietf:params:scim:schemas:core:2.0:User:userName eq "' OR 1=1 --""#, ""),
    ] {
        assert_eq!(
            each(&scim.find("/Users", filter).ok()["Resources"], "userName").join(" "),
            expected,
            "{filter}"
        );
    }
    for filter in ["userName", "nothing eq \"a\"", "active gt true", &"not (".repeat(1000)] {
        assert_fault(scim.find("/Users", filter), 400, "invalidFilter");
    }
    for (query, total, expected) in [
        ("startIndex=2&count=1", 3, "bob"),
        ("startIndex=-4&count=2", 3, "ann bob"),
        ("count=0", 3, ""),
        ("startIndex=3", 3, "cat"),
        ("startIndex=9", 3, ""),
        ("filter=active+eq+true&startIndex=2", 2, "cat"),
    ] {
        let page = scim.0.get(format!("/Users?{query}")).ok();
        assert_eq!(
            (&page["totalResults"], each(&page["Resources"], "userName").join(" ")),
            (&json!(total), expected.to_owned()),
            "{query}"
        );
    }
    let narrow = scim
        .send("POST", "/Users/.search", json!({"attributes": ["emails.type"], "count": 1}))
        .ok()["Resources"][0]
        .take();
    assert_eq!(
        (narrow.as_object().unwrap().len(), &narrow["emails"]),
        (3, &json!([{"type": "home"}]))
    );
}

#[test]
fn a_bad_request_names_its_fault_and_changes_nothing() {
    let app = TestApp::new();
    let scim = connected(&app);
    let (pat, group) = (
        scim.user("pat"),
        path_of(&scim.send("POST", "/Groups", json!({"displayName": "Design"})).created()),
    );
    let before = (scim.0.get(&pat).ok(), app.log(ACME).len());
    let title = json!({"op": "add", "path": "title", "value": "Chief"});
    for (operation, kind) in [
        (json!({"op": "move", "path": "title"}), "invalidSyntax"),
        (json!({"op": "remove"}), "noTarget"),
        (json!({"op": "remove", "path": "userName"}), "mutability"),
        (json!({"op": "add", "path": "emails[", "value": 1}), "invalidPath"),
        (json!({"op": "replace", "path": "id", "value": "1"}), "mutability"),
        (json!({"op": "replace", "path": "active", "value": "maybe"}), "invalidValue"),
        (json!({"op": "replace", "path": "name", "value": 7}), "invalidValue"),
        (json!({"op": "replace", "path": "userName", "value": "a\0b"}), "invalidValue"),
        (json!({"op": "replace", "path": "emails[type co \"x\"].value", "value": "a"}), "noTarget"),
    ] {
        assert_fault(scim.patch(&pat, json!([title, operation])), 400, kind);
    }
    assert_fault(scim.0.send_bytes("POST", "/Users", b"{"), 400, "invalidSyntax");
    assert_fault(scim.set(&pat, "title", json!("x".repeat(70_000))), 413, "64 KiB");
    let join_and_lose_name = json!([
        {"op": "add", "path": "members", "value": [{"value": id_of(&pat)}]},
        {"op": "replace", "path": "displayName", "value": ""},
    ]);
    assert_fault(scim.patch(&group, join_and_lose_name), 400, "invalidValue");
    assert_fault(scim.set(&pat, "emails", json!(vec!["a"; 101])), 400, "at most 100");
    assert_fault(scim.set(&pat, "emails.display", json!("x".repeat(9000))), 413, "8 KiB");
    assert_fault(scim.0.get("/Bulk"), 404, "endpoint");
    scim.set(&pat, "active", json!(true)).ok();
    assert_eq!((scim.0.get(&pat).ok(), app.log(ACME).len()), before);
}

#[test]
fn every_endpoint_refuses_every_wrong_caller() {
    let app = TestApp::new();
    let scim = connected(&app);
    let (pat, group) = (
        scim.user("pat"),
        path_of(&scim.send("POST", "/Groups", json!({"displayName": "Design"})).created()),
    );
    let stranger = Scim::with(
        &app,
        &app.tenant("/v1/orgs/other", "otto")
            .post("/v1/orgs/other/scim-tokens", json!({}))
            .created(),
    );
    let [demoted, revoked] = ["dan", "rex"]
        .map(|name| app.member(ACME, name, "admin").post(TOKENS, json!({})).created());
    app.backend.set_role(ACME, "dan", "member").ok();
    app.backend.delete(format!("{TOKENS}/{}", text(&revoked["id"]))).no_content();
    let key = app.holding(&app.backend.key(ACME, &["sso:manage"]));
    key.post(TOKENS, json!({})).problem(403, "forbidden");
    app.holding(&demoted).get(ACME).problem(401, "unauthorized");
    let unknown = [
        app.backend.anonymous(),
        app.backend.clone(),
        app.sign_in_by_reset("olga"),
        key,
        app.holding(&revoked),
    ]
    .map(|client| Scim(client.at(&scim.0.url)));
    let before = app.log(ACME).len();

    let body = json!({"userName": "a", "displayName": "a", "Operations": [{"op": "add", "path": "displayName", "value": "a"}]});
    let of_items = [&pat, &group]
        .into_iter()
        .flat_map(|path| ["GET", "PUT", "PATCH", "DELETE"].map(|method| (method, path.as_str())));
    let others =
        ["/Users", "/Groups", "/Schemas", "/ResourceTypes", "/ServiceProviderConfig", "/.search"]
            .into_iter()
            .flat_map(|path| [("GET", path), ("POST", path)]);
    for (method, path) in of_items.clone().chain(others) {
        unknown
            .iter()
            .for_each(|caller| assert_fault(caller.send(method, path, body.clone()), 401, ""));
        assert_fault(Scim::with(&app, &demoted).send(method, path, body.clone()), 403, "rotate");
    }
    of_items.for_each(|(method, path)| {
        assert_fault(stranger.send(method, path, body.clone()), 404, "No such")
    });
    assert_eq!(stranger.send("POST", "/.search", json!({})).ok()["totalResults"], 0);
    let with_pat = json!({"displayName": "a", "members": [{"value": id_of(&pat)}]});
    assert_eq!(stranger.send("POST", "/Groups", with_pat).created().get("members"), None);
    assert_eq!(app.log(ACME).len(), before);
}

#[test]
fn a_rotated_token_works_through_its_grace() {
    let app = TestApp::new();
    let olga = app.acme();
    let first = olga.post(TOKENS, json!({"name": "Okta"})).created();
    let rotate = |body| olga.post(format!("{TOKENS}/{}/rotate", text(&first["id"])), body).ok();
    let status = |token: &Value| Scim::with(&app, token).0.get("/Users").status;
    let second = rotate(json!({"grace": "1h"}));
    assert_eq!([&first, &second].map(status), [200, 200]);
    app.advance("1h");
    assert_eq!(status(&first), 401);
    let third = rotate(json!({}));
    assert_eq!([&second, &third].map(status), [401, 200]);
    assert!(
        !json!([olga.get(TOKENS).ok(), app.log(ACME)]).to_string().contains(text(&third["secret"]))
    );
}
