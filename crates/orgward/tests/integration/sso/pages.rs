//! What the pages say about single sign-on and SCIM.

use super::SSO;
use super::scene::Scene;
use crate::pages::form::{lacks, says};
use crate::scim::Scim;
use crate::support::*;

#[test]
fn a_form_that_needs_a_confirmed_link_leads_to_it() {
    let scene = Scene::new(json!({}));
    let mut pat = scene.arrive("1", "pat").tab;
    pat.post("/app/account/teams/new", "name=Mine").shows(403, ">Confirm the link</a>");
    pat.get("/app/account/teams/new").shows(403, "href=\"/sso/confirm?next=");
    scene.app.tenant("/v1/orgs/other", "otto");
    let invited = scene.app.acting("otto").invite("/v1/orgs/other", "pat", "member").created();
    pat.post(text(&invited["accept_url"]), "").shows(403, ">Confirm the link</a>");
    // The account has no password to ask for.
    let page = pat.get("/sso/confirm");
    page.shows(200, "ask the app's support");
    assert!(!text(&page.body).contains("type=\"password\""));
}

#[test]
fn a_session_from_a_provider_is_not_asked_to_fill_in_what_it_cannot_change() {
    let scene = Scene::new(json!({}));
    let mut pat = scene.arrive("1", "pat").tab;
    for page in ["email", "delete", "security/password", "security/totp"] {
        let shown = pat.get(&format!("/app/account/{page}"));
        shown.shows(403, "Sign in with your password");
        // Confirming the link wouldn't help.
        lacks(&shown, "Confirm the link");
    }
}

#[test]
fn someone_who_leaves_is_told_that_a_sign_in_brings_them_back() {
    let scene = Scene::new(json!({}));
    let mut pat = scene.arrive("1", "pat").tab;
    lacks(&pat.get("/app/orgs/acme/settings"), "need an invitation");
    says(&pat.get("/app/orgs/acme/settings/leave"), &["You join again", "You are signed out"]);
}

#[test]
fn the_dialogs_say_that_a_scim_token_stops_with_its_creator_and_name_the_token() {
    let scene = Scene::new(json!({}));
    let adam = scene.app.member(ACME, "adam", "admin");
    let token = adam.post(format!("{ACME}/scim-tokens"), json!({"name": "Okta"})).created();
    let mut olga = Tab::signed_in(&scene.app, "olga");
    for page in ["remove", "role?role=member"] {
        says(&olga.get(&format!("/app/orgs/acme/members/adam/{page}")), &["1 SCIM token"]);
    }
    lacks(&olga.get("/app/orgs/acme/members/adam/role?role=owner"), "SCIM");
    for act in ["rotate", "revoke"] {
        let page = |id| format!("/app/orgs/acme/sso/tokens/{id}/{act}");
        says(&olga.get(&page(text(&token["id"]))), &["Okta?"]);
        assert_eq!(olga.get(&page("gone")).status, 404);
    }
}

#[test]
fn removing_a_domain_says_who_is_signed_out() {
    let scene = Scene::new(json!({}));
    let (app, pat) = (&scene.app, scene.arrive("1", "pat").tab);
    app.acting("olga").post(format!("{ACME}/domains"), json!({"domain": "new.example"})).created();
    let mut olga = Tab::signed_in(app, "olga");
    let page = |domain| format!("/app/orgs/acme/sso/domains/{domain}/remove");
    says(&olga.get(&page("new.example")), &["changes nobody's access"]);
    says(&olga.get(&page("example.com")), &["are signed out"]);
    olga.post(&page("example.com"), "").ok();
    assert!(!pat.is_signed_in());
}

#[test]
fn the_remove_dialog_says_how_a_member_could_return() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    app.backend
        .post("/v1/users", json!({"email": "ext@elsewhere.example", "external_id": "ext"}))
        .created();
    app.backend.add(ACME, "ext", "guest").created();
    app.member(ACME, "mia", "member");
    app.backend.add(WEB, "mia", "member").created();
    let olga = app.browser_of("olga");
    let ways = |space: &str, user: &str| {
        let id = app.backend.get(format!("/v1/users/{user}")).ok()["id"].take();
        let page = olga.get(&format!("/app/{space}/members/{}/remove", text(&id))).ok();
        ["identity provider. To prevent that, take away", "SCIM. To prevent that, deactivate"]
            .map(|words| text(&page).contains(words))
    };
    assert_eq!(ways("orgs/acme", "mia"), [true, false]);
    assert_eq!([ways("orgs/acme", "ext"), ways("projects/web", "mia")], [[false; 2]; 2]);
    app.backend.patch(SSO, json!({"auto_provision": false})).ok();
    assert_eq!(ways("orgs/acme", "mia"), [false, false]);
    Scim::of_acme(app).user("mia");
    assert_eq!(ways("orgs/acme", "mia"), [false, true]);

    // A deactivated record keeps its person out, whatever `auto_provision` is.
    app.backend.patch(SSO, json!({"auto_provision": true})).ok();
    let scim = Scim::of_acme(app);
    app.member(ACME, "ned", "member");
    scim.set(&scim.user("ned"), "active", json!(false)).ok();
    app.backend.add(ACME, "ned", "member").created();
    assert_eq!(ways("orgs/acme", "ned"), [false, false]);
}

#[test]
fn a_scim_group_is_told_apart_from_its_namesake_wherever_groups_are_named() {
    let scene = Scene::new(json!({}));
    let (app, olga) = (&scene.app, scene.app.acting("olga"));
    let scim = Scim::of_acme(app);
    let mia = app.member(ACME, "mia", "guest").me()["id"].take();
    app.backend.add(WEB, "mia", "viewer").created();
    let record = scim.user("mia");
    let design = json!({"displayName": "Design", "members": [record.rsplit('/').next()]});
    let theirs = scim.send("POST", "/Groups", design).created()["id"].take();
    let (ours, _) = crate::groups::group(&olga, "Design", &["mia"]);
    olga.put(format!("{ACME}/policies/p"), json!({"document": {}})).created();
    let browser = app.browser_of("olga");
    let assert_told_apart = |path: &str| {
        let page = browser.get(path).ok();
        let count = |words| text(&page).matches(words).count();
        assert!(
            0 < count("Design (SCIM)") && count("Design (SCIM)") < count("Design"),
            "{path}: {page}"
        );
    };
    assert_told_apart("/app/projects/web/groups/new");
    assert_told_apart("/app/orgs/acme/policies/p/assign");
    for group in [text(&theirs), &ours] {
        crate::groups::give(&olga, group, "member").created();
        olga.post(format!("{ACME}/policies/p/assignments"), json!({"group": group})).created();
    }
    assert_told_apart("/app/projects/web/groups");
    assert_told_apart("/app/orgs/acme/audit");
    assert_told_apart("/app/orgs/acme/audit/review");
    assert_told_apart("/app/orgs/acme/policies/p/document");
    assert_told_apart("/app/projects/web/members/mia/remove");
    assert_told_apart(&format!("/app/projects/web/members/{}", text(&mia)));
}
