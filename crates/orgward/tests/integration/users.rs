use crate::support::*;

#[test]
fn a_user_is_found_by_uuid_external_id_and_email() {
    let app = TestApp::new();
    let new =
        json!({"email": " Pat@Example.com ", "display_name": " Pat ", "external_id": "auth0|7"});
    let user = app.backend.post("/v1/users", new).created();
    assert_eq!((&user["email"], &user["display_name"]), (&json!("pat@example.com"), &json!("Pat")));
    assert_eq!(user["created_at"], "2030-01-01T00:00:00.123456Z");
    for name in [user["id"].as_str().unwrap(), "auth0%7C7", "PAT@example.COM"] {
        assert_eq!(app.backend.get(format!("/v1/users/{name}")).ok(), user);
    }
    app.backend.get("/v1/users/AUTH0%7C7").problem(404, "not_found");
}

#[test]
fn one_name_never_means_two_users() {
    let app = TestApp::new();
    let pat = app
        .backend
        .post("/v1/users", json!({"email": "pat@example.com", "external_id": "Sam@example.com"}))
        .created();
    for (clash, field) in [
        (json!({"email": "PAT@example.com"}), "email"),
        (json!({"email": "sam@example.com"}), "email"),
        (json!({"email": "a@example.com", "external_id": "Sam@example.com"}), "external_id"),
        (json!({"email": "a@example.com", "external_id": "Pat@example.com"}), "external_id"),
        (json!({"email": "a@example.com", "external_id": pat["id"]}), "external_id"),
    ] {
        app.backend.post("/v1/users", clash).problem_naming(409, "already_exists", field);
    }
    let same = || app.backend.post("/v1/users", json!({"email": "race@example.com"})).status;
    let mut statuses = at_once([same; 6]);
    statuses.sort();
    assert_eq!(statuses, [201, 409, 409, 409, 409, 409]);
}

#[test]
fn a_renamed_user_answers_to_the_new_names_alone() {
    let app = TestApp::new();
    app.acme();
    assert!(app.backend.allows("olga", "data:read", ACME));
    assert_eq!(app.backend.check("new", "data:read", ACME)["reason"], "unknown_user");
    app.backend.patch("/v1/users/olga", json!({"email_verified": true})).ok();
    let user = app
        .backend
        .patch("/v1/users/olga", json!({"external_id": "new", "email": "new@example.com"}))
        .ok();
    assert_eq!(user["email_verified"], false);
    assert!(app.backend.allows("new", "data:read", ACME));
    app.user("olga");
    assert_eq!(app.backend.check("olga", "data:read", ACME)["reason"], "not_a_member");
    assert_eq!(app.backend.check("olga@example.com", "data:read", ACME)["reason"], "not_a_member");
}

#[test]
fn search_takes_its_text_literally_and_in_any_case() {
    let app = TestApp::new();
    for (id, name) in [("a", "Émile 100%"), ("b", "Emily_B"), ("c", "Zoe!")] {
        let user =
            json!({"email": format!("{id}@example.com"), "external_id": id, "display_name": name});
        app.backend.post("/v1/users", user).created();
    }
    let found = |q: &str| app.backend.pages(&format!("/v1/users?q={q}"), 2, "external_id").concat();
    assert_eq!(
        [found("%C3%A9MILE"), found("%25"), found("_"), found("!"), found("EXAMPLE")],
        ["a", "a", "b", "c", "abc"]
    );
    assert_eq!([found("'%20OR%201=1--"), found(&"%25".repeat(20_000))], ["", ""]);
}

#[test]
fn suspension_makes_every_check_a_no_until_it_is_lifted() {
    let app = TestApp::new();
    let olga = app.acme();
    assert!(app.backend.allows("olga", "data:read", WEB));
    app.backend.patch("/v1/users/olga", json!({"status": "suspended"})).ok();
    assert_eq!(app.backend.check("olga", "data:read", WEB)["reason"], "user_suspended");
    olga.get(ACME).problem_naming(401, "unauthorized", "suspended");
    app.backend.patch("/v1/users/olga", json!({"status": "active"})).ok();
    assert!(olga.allows("olga", "data:read", WEB));
}

#[test]
fn a_platform_administrator_has_access_to_every_space_and_is_marked_there() {
    let app = TestApp::new();
    app.acme();
    let root = app.platform_admin("root");
    root.patch(ACME, json!({"name": "Renamed"})).ok();
    assert_eq!(app.log(ACME)[0]["actor"]["platform_admin"], true);
    assert_eq!(app.backend.check("root", "data:write", WEB)["via"], "platform_admin");
    root.remove(ACME, "olga").problem(409, "last_owner");
    app.backend.patch("/v1/users/root", json!({"system_role": "user"})).ok();
    root.get(ACME).problem(404, "not_found");
    root.get("/v1/users").problem(403, "forbidden");
}

#[test]
fn a_revoked_system_key_stops_at_once() {
    let app = TestApp::new();
    let key = app.backend.post("/v1/system-keys", json!({"name": "second"})).created();
    let listed = app.holding(&key).get("/v1/system-keys").ok();
    assert_eq!(column(&listed, "name"), ["tests", "second"]);
    assert!(!listed.to_string().contains(text(&key["secret"])));
    app.backend.delete(format!("/v1/system-keys/{}", text(&key["id"]))).no_content();
    app.holding(&key).get("/v1/system-keys").problem(401, "unauthorized");
}

#[test]
fn only_a_system_key_acts_for_a_user_and_only_for_a_known_one() {
    let app = TestApp::new();
    let key = app.acme().key(ACME, &["members:read"]);
    app.acting("nobody").get(ACME).problem(401, "unauthorized");
    app.acting("").get(ACME).problem(401, "unauthorized");
    app.acting("olga").header("Orgward-Acting-User", "olga").get(ACME).problem(401, "unauthorized");
    app.holding(&key).header("Orgward-Acting-User", "olga").get(ACME).problem(403, "forbidden");
}

#[test]
fn an_administrator_changes_their_own_address_only_as_everyone_does() {
    let app = TestApp::new();
    let root = app.platform_admin("root");
    app.user("pat");
    for patch in [json!({"email": "thief@example.com"}), json!({"email_verified": true})] {
        root.patch("/v1/users/root", patch.clone()).problem(403, "self_change");
        root.patch("/v1/users/pat", patch).ok();
    }
    root.patch("/v1/users/root", json!({"display_name": "Root"})).ok();
}
