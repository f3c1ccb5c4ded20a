//! The requests that Entra ID and Okta describe in their provisioning guides, and scim2-tester.

use super::{ENTERPRISE, TOKENS, assert_fault, connected, each, id_of, path_of};
use crate::support::*;

#[test]
#[ignore = "needs Python"]
fn scim2_tester_reports_no_error() {
    let mut scim2 = program("scim2");
    let app = TestApp::new();
    let token = app.acme().post(TOKENS, json!({})).created();
    scim2
        .env("SCIM_CLI_HEADERS", format!("Authorization: Bearer {}", text(&token["secret"])))
        .env("no_proxy", "*");
    let output = scim2
        .args(["--url", text(&token["base_url"]), "test"])
        .stdin(std::process::Stdio::null())
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    let verdicts: Vec<_> = report
        .lines()
        .filter(|line| {
            line.split(' ').next().is_some_and(|word| word.len() > 3 && word == word.to_uppercase())
        })
        .collect();
    assert!(
        verdicts.len() > 50 && verdicts.iter().all(|line| line.starts_with("SUCCESS")),
        "{report}{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn entra_provisions_a_user() {
    let app = TestApp::new();
    let scim = connected(&app);
    assert_eq!(
        scim.find("/Users", r#"userName eq "7f1c0b52-nobody""#).ok()["Resources"],
        json!([])
    );
    let created = scim.send("POST", "/Users", json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User", ENTERPRISE],
        "externalId": "E-17", "userName": "pdoe@corp.example", "active": true, "roles": [], "title": null,
        "emails": [{"primary": true, "type": "work", "value": "Pat@Example.com"}],
        "name": {"formatted": "Pat Doe", "familyName": "Doe", "givenName": "Pat"}, "meta": {"resourceType": "User"},
    }));
    assert_eq!(created.headers["location"], text(&created.body["meta"]["location"]));
    let pat = path_of(&created.created());
    assert_eq!(app.team(ACME), ["olga=owner", "pat=guest"]);
    for filter in [
        r#"userName eq "PDoe@corp.example""#,
        r#"externalId eq "E-17""#,
        r#"emails[type eq "work"].value eq "pat@example.com""#,
    ] {
        assert_eq!(
            each(&scim.find("/Users", filter).ok()["Resources"], "id"),
            [id_of(&pat)],
            "{filter}"
        );
    }

    app.backend.set_role(ACME, "pat@example.com", "member").ok();
    let changed = scim.patch(&pat, json!([
        {"op": "Replace", "path": "emails[type eq \"work\"].value", "value": "patricia@example.com"},
        {"op": "Replace", "path": "name.familyName", "value": "Roe"},
        {"op": "Add", "path": "phoneNumbers[type eq \"mobile\"].value", "value": "555 0100"},
        {"op": "Add", "path": format!("{ENTERPRISE}:manager"), "value": "M-1"},
        {"op": "replace", "value": {"name.givenName": "Patricia", format!("{ENTERPRISE}:department"): "Legal"}},
    ])).ok();
    assert_eq!(changed["phoneNumbers"], json!([{"type": "mobile", "value": "555 0100"}]));
    assert_eq!(changed[ENTERPRISE], json!({"manager": {"value": "M-1"}, "department": "Legal"}));
    assert_eq!(app.team(ACME), ["olga=owner", "patricia=member"]);
    assert_eq!(
        app.backend.get("/v1/users/patricia@example.com").ok()["display_name"],
        "Patricia Roe"
    );
    let managed = scim.patch(&pat, json!([{"op": "Add", "path": "manager", "value": [{"$ref": "https://a.example/M-2", "value": "M-2"}]}]));
    assert_eq!(managed.ok()[ENTERPRISE]["manager"]["value"], "M-2");
    assert_eq!(
        scim.find("/Users", &format!(r#"id eq "{}" and manager eq "M-2""#, id_of(&pat))).ok()["totalResults"],
        1
    );

    assert_eq!(
        scim.patch(&pat, json!([{"op": "Replace", "path": "active", "value": "False"}])).ok()["active"],
        false
    );
    assert!(!app.backend.check("patricia@example.com", "data:read", ACME)["role"].is_string());
    assert_eq!(scim.0.get(&pat).ok()["active"], false);
    scim.patch(&pat, json!([{"op": "Replace", "path": "active", "value": "True"}])).ok();
    assert_eq!(app.team(ACME), ["olga=owner", "patricia=guest"]);
    scim.0.delete(&pat).no_content();
    assert_fault(scim.0.get(&pat), 404, "No such User");
    assert_eq!(app.team(ACME), ["olga=owner"]);
}

#[test]
fn entra_provisions_a_group() {
    let app = TestApp::new();
    let scim = connected(&app);
    let [ann, bob, cat] = ["ann", "bob", "cat"].map(|name| scim.user(name));
    let group = path_of(&scim.send("POST", "/Groups", json!({"externalId": "G-1", "displayName": "Design", "meta": {"resourceType": "Group"}})).created());
    crate::groups::give(&app.backend, id_of(&group), "member").created();
    let listed = |users: &[&String]| {
        users.iter().map(|user| json!({"$ref": null, "value": id_of(user)})).collect::<Vec<_>>()
    };
    scim.patch(
        &group,
        json!([{"op": "Add", "path": "members", "value": listed(&[&ann, &bob, &cat])}]),
    )
    .no_content();
    scim.patch(&group, json!([{"op": "Add", "path": "members", "value": listed(&[&ann])}, {"op": "Replace", "path": "displayName", "value": "Art"}])).no_content();
    assert_eq!(app.backend.check("bob@example.com", "data:write", WEB)["group"]["name"], "Art");
    scim.patch(&group, json!([{"op": "Remove", "path": "members", "value": listed(&[&bob])}]))
        .no_content();
    assert_eq!(each(&scim.0.get(&group).ok()["members"], "value"), [id_of(&ann), id_of(&cat)]);
    assert_eq!(
        ["ann", "bob", "cat"].map(|name| app.backend.allows(&email(name), "data:write", WEB)),
        [true, false, true]
    );

    let found =
        scim.0.get("/Groups?excludedAttributes=members&filter=displayName+eq+%22art%22").ok();
    assert_eq!(
        (&found["Resources"][0]["externalId"], found["Resources"][0].get("members")),
        (&json!("G-1"), None)
    );
    let holds = |user: &str| {
        scim.find(
            "/Groups",
            &format!(r#"id eq "{}" and members eq "{}""#, id_of(&group), id_of(user)),
        )
        .ok()["totalResults"]
            == 1
    };
    assert!(holds(&ann) && !holds(&bob));
    scim.0.delete(&group).no_content();
    assert!(!app.backend.allows("ann@example.com", "data:write", WEB));
}

#[test]
fn okta_provisions_users_and_groups() {
    let app = TestApp::new();
    let scim = connected(&app);
    let mut user = json!({
        "userName": "pat@example.com", "name": {"givenName": "Pat", "familyName": "Doe"}, "displayName": "Pat Doe", "locale": "en-US",
        "emails": [{"primary": true, "value": "pat@example.com", "type": "work"}], "externalId": "00u1", "groups": [], "password": PASSWORD, "active": true,
    });
    let created = scim.send("POST", "/Users", user.clone()).created();
    assert!(created.get("password").is_none());
    app.login("pat", PASSWORD).problem(401, "invalid_credentials");
    assert_fault(scim.send("POST", "/Users", user.clone()), 409, "uniqueness");
    let (pat, sam) = (path_of(&created), scim.user("sam"));
    (user["id"], user["displayName"], user["locale"]) =
        (created["id"].clone(), json!("Pat Roe"), json!(null));
    assert!(scim.send("PUT", &pat, user).ok().get("locale").is_none());
    assert_eq!(app.backend.get("/v1/users/pat@example.com").ok()["display_name"], "Pat Roe");

    let group = path_of(
        &scim.send("POST", "/Groups", json!({"displayName": "Design", "members": []})).created(),
    );
    crate::groups::give(&app.backend, id_of(&group), "member").created();
    let writers = || ["pat", "sam"].map(|name| app.backend.allows(&email(name), "data:write", WEB));
    scim.patch(
        &group,
        json!([{"op": "replace", "value": {"id": id_of(&group), "displayName": "Art"}}]),
    )
    .no_content();
    scim.set(&group, "members", json!([{"value": id_of(&sam), "display": "sam@example.com"}]))
        .no_content();
    assert_eq!(writers(), [false, true]);
    scim.patch(&group, json!([
        {"op": "remove", "path": format!("members[value eq \"{}\"]", id_of(&sam))},
        {"op": "add", "path": "members", "value": [{"value": id_of(&pat), "display": "pat@example.com"}]},
    ])).no_content();
    assert_eq!(
        (writers(), each(&scim.0.get(&pat).ok()["groups"], "display")),
        ([true, false], vec!["Art"])
    );
    for active in [false, true] {
        assert_eq!(
            scim.patch(&pat, json!([{"op": "replace", "value": {"active": active}}])).ok()["active"],
            active
        );
        assert_eq!(writers(), [active, false]);
    }
    scim.send("PUT", &group, json!({"displayName": "Art", "members": [{"value": id_of(&sam)}]}))
        .ok();
    assert_eq!(writers(), [false, true]);
}
