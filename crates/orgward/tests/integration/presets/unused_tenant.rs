//! Where a user can belong to only one tenant, an unused tenant can be deleted to join another.

use crate::sso::oidc::TestIssuer;
use crate::support::*;

/// Signs up a user, and returns their client and the path of the organization that sign-up created.
fn newcomer(app: &TestApp, name: &str) -> (Client, String) {
    let user = app.sign_up(name);
    let own = format!("/v1/orgs/{}", column(&user.get("/v1/orgs").ok(), "id")[0]);
    (user, own)
}

fn token_for(app: &TestApp, name: &str) -> String {
    text(&app.acting("olga").invite(ACME, name, "member").created()["token"]).to_owned()
}

fn accept_replacing(user: &Client, token: &str) -> Answer {
    user.post("/v1/invitations/accept", json!({"token": token, "replace_unused_tenant": true}))
}

#[test]
fn the_api_replaces_an_unused_tenant_only_when_asked_to() {
    let app = TestApp::with_model("org-wide");
    app.acme();
    let ((sam, own), token) = (newcomer(&app, "sam"), token_for(&app, "sam"));
    sam.patch(&own, json!({"name": "Renamed"})).ok();
    sam.remove(&own, &email("sam")).problem(409, "last_owner");
    sam.accept(&token).problem_naming(409, "one_tenant", "replace_unused_tenant");
    sam.get(&own).ok();

    assert_eq!(accept_replacing(&sam, &token).ok()["role"], "member");
    app.backend.get(&own).problem(404, "not_found");
    let log = app.backend.get(own.replace("/orgs/", "/audit/tenants/")).ok();
    let deletion = &log["data"][0];
    assert_eq!(
        [&deletion["action"], &deletion["actor"]["email"]],
        ["space.deleted", "sam@example.com"]
    );

    let kim = app.tenant("/v1/orgs/kims", "kim");
    let sent = app.backend.invite(ACME, "kim", "viewer").created();
    let path = format!("/v1/me/invitations/{}/accept", text(&sent["id"]));
    kim.send("POST", &path, None).problem(409, "one_tenant");
    kim.post(&path, json!({"replace_unused_tenant": true})).ok();
    assert_eq!(app.team(ACME), ["olga=owner", "sam=member", "kim=viewer"]);
}

#[test]
fn a_tenant_with_any_use_stays() {
    let app = TestApp::with_model("org-wide");
    app.acme();
    let uses = [
        ("POST", "/v1/projects", json!({"name": "First", "org": "{id}"})),
        ("POST", "{own}/keys", json!({"name": "k", "scopes": ["proxy:use"]})),
        ("POST", "{own}/invitations", json!({"email": email("friend")})),
        ("PUT", "{own}/secrets/A", json!({"value": "v"})),
        ("PUT", "{own}/policies/a", json!({"document": 1})),
        ("POST", "{own}/credits", json!({"id": "paid", "amount": 5})),
        ("POST", "{own}/audit", json!({"action": "report.exported"})),
        (
            "POST",
            "/v1/check",
            json!({"user": "{id}", "permission": "proxy:use", "org": "{id}", "count": true}),
        ),
        ("PATCH", "{own}", json!({"metadata": {"notes": "kept"}})),
        ("PATCH", "{own}", json!({"tier_id": "gold"})),
        ("PATCH", "{own}", json!({"status": "suspended"})),
    ];
    for (at, (method, path, body)) in uses.into_iter().enumerate() {
        let name = format!("user{at}");
        let (own, user) = (format!("/v1/orgs/{name}"), name.as_str());
        let user = app.tenant(&own, user);
        let body = body.to_string().replace("{id}", &name).parse().unwrap();
        assert!(app.backend.send(method, &path.replace("{own}", &own), Some(&body)).status < 300);
        accept_replacing(&user, &token_for(&app, &name)).problem(409, "one_tenant");
        user.get(&own).ok();
    }
    // Reading the usage stores the counted request. The tenant must still count as used after that.
    app.backend.get("/v1/orgs/user7/usage").ok();
    let waiting = app.acting("user7").get("/v1/me/invitations").ok();
    let page = format!("/app/account/teams/invitations/{}/accept", column(&waiting, "id")[0]);
    app.browser_of("user7").get(&page).shows(200, "yours is in use");
}

#[test]
fn nothing_is_deleted_if_the_invitation_fails_or_a_user_may_have_two_tenants() {
    let app = TestApp::with_model("org-wide");
    let (olga, ada) = (app.acme(), app.member(ACME, "ada", "admin"));
    let (sam, own) = newcomer(&app, "sam");
    let sent = ada.invite(ACME, "sam", "member").created();
    olga.set_role(ACME, "ada", "viewer").ok();
    accept_replacing(&sam, text(&sent["token"])).problem(403, "role_out_of_reach");
    sam.get(&own).ok();

    let app = TestApp::new();
    app.acme();
    let kim = app.tenant("/v1/orgs/kims", "kim");
    accept_replacing(&kim, &token_for(&app, "kim")).ok();
    kim.get("/v1/orgs/kims").ok();
}

#[test]
fn the_pages_ask_before_an_unused_tenant_goes() {
    let app = TestApp::with_model("org-wide");
    app.acme();
    for name in ["link", "list"] {
        let own = format!("/v1/orgs/own-{name}");
        app.tenant(&own, name);
        let (browser, sent) =
            (app.browser_of(name), app.backend.invite(ACME, name, "viewer").created());
        let page = match name {
            "link" => format!("/invitations/{}", text(&sent["token"])),
            _ => format!("/app/account/teams/invitations/{}/accept", text(&sent["id"])),
        };
        browser
            .get("/app/account/teams")
            .shows(200, &format!("href=\"/app/account/teams/invitations/{}", text(&sent["id"])));
        browser.get(&page).shows(200, &format!("own-{name}</bdi></strong>, looks unused"));
        browser.post(&page, "").shows(409, "Delete it and join");
        assert!(
            browser.post(&page, "replace_unused_tenant=true").location().starts_with("/app/orgs/")
        );
        app.backend.get(&own).problem(404, "not_found");
    }
}

#[test]
fn single_sign_on_replaces_an_unused_tenant_which_does_not_exempt_its_user() {
    let (app, issuer) = (TestApp::with_loopback("org-wide"), TestIssuer::new());
    app.acme();
    let (_, own) = newcomer(&app, "sam");
    issuer.connect(&app, json!({"auto_provision": true, "default_role": "member"}));
    issuer.sign_in(&app, "first").1.shows(200, "Member");
    app.backend.patch(format!("{ACME}/sso"), json!({"enforce": true})).ok();
    app.login("sam", PASSWORD).problem(403, "sso_required");

    let (mut tab, answer) = issuer.sign_in(&app, "sam");
    answer.shows(200, "Confirm that it is you");
    tab.clone().post("/sso/replace", "").shows(410, "Sign in again");
    tab.post("/sso/confirm", &format!("password={PASSWORD}")).shows(200, "looks unused");
    assert!(!tab.is_signed_in());
    app.backend.get(&own).ok();

    let mut replayed = tab.clone();
    tab.post("/sso/replace", "replace_unused_tenant=true").shows(200, "Member");
    app.backend.get(&own).problem(404, "not_found");
    assert_eq!(app.team(ACME), ["olga=owner", "first=member", "sam=member"]);
    replayed.post("/sso/replace", "").shows(410, "Sign in again");
}

#[test]
fn single_sign_on_deletes_nothing_of_someone_who_would_not_join() {
    let (app, issuer) = (TestApp::with_loopback("org-wide"), TestIssuer::new());
    app.acme();
    let kim = app.tenant("/v1/orgs/kims", "kim");
    issuer.connect(&app, json!({"auto_provision": false}));
    issuer.sign_in(&app, "kim").1.shows(403, "finds the cause in the audit log");

    token_for(&app, "kim");
    let (mut tab, answer) = issuer.sign_in(&app, "kim");
    answer.shows(200, "looks unused");
    kim.key("/v1/orgs/kims", &["proxy:use"]);
    tab.post("/sso/replace", "replace_unused_tenant=true")
        .shows(403, "leave or delete your present one");
    kim.get("/v1/orgs/kims").ok();
}
