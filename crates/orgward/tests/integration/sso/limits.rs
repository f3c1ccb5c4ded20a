//! Who may join through single sign-on, what enforcement blocks, and which tenants and roles a
//! provider covers.

use super::provider::{Connected, Key, metadata};
use super::{SSO, assert_refused};
use crate::oidc::Registered;
use crate::support::*;

const OTHER: &str = "/v1/orgs/other";

#[test]
#[ignore = "needs xmlsec1"]
fn without_auto_provisioning_only_members_and_the_invited_get_in() {
    let idp = Connected::by("owner");
    let (app, olga) = (&idp.app, idp.app.acting("olga"));
    olga.patch(SSO, json!({"auto_provision": false})).ok();
    let (tab, answer) = idp.arrive("eve");
    assert_refused(app, &tab, answer, "neither a member nor invited");
    app.backend.get("/v1/users/eve@example.com").problem(404, "not_found");
    olga.invite(ACME, "pat", "admin").created();
    let pat = idp.sign_in("pat");
    assert_eq!(app.team(ACME), ["olga=owner", "pat=admin"]);
    assert_eq!(olga.add(WEB, "pat@example.com", "viewer").created()["object"], "member");
    olga.remove(ACME, "pat@example.com").no_content();
    assert!(!pat.is_signed_in());
    app.backend.patch("/v1/users/olga", json!({"status": "suspended"})).ok();
    let (tab, answer) = idp.arrive("olga");
    assert_refused(app, &tab, answer, "suspended");
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_newcomer_needs_a_seat() {
    let model = format!(
        "default_plan = \"one\"\n{}\n[plans.one]\nseats = 1",
        orgward_core::model::presets::DEFAULT.source
    );
    let idp = Connected::within(TestApp::with_model(&model), "owner");
    let (tab, answer) = idp.arrive("pat");
    assert_refused(&idp.app, &tab, answer, "none is free");
}

#[test]
#[ignore = "needs xmlsec1"]
fn enforcement_needs_a_test_and_then_stops_every_password_at_once() {
    let idp = Connected::by("owner");
    let (app, olga) = (&idp.app, idp.app.acting("olga"));
    app.member(ACME, "mia", "member");
    app.tenant(OTHER, "otto");
    app.backend.add(ACME, "otto", "member").created();
    app.platform_admin("root");
    let [mia, _, root] = ["mia", "otto", "root"].map(|name| app.sign_in_by_reset(name));
    olga.patch(SSO, json!({"enforce": true})).problem(409, "sso_untested");
    idp.sign_in("pat");
    mia.get(ACME).ok();
    olga.patch(SSO, json!({"enforce": true})).ok();

    for space in [ACME, WEB] {
        mia.get(space).problem(403, "sso_required");
    }
    mia.patch("/v1/me", json!({"email": "mia@elsewhere.example"})).problem(403, "sso_required");
    app.login("mia", PASSWORD).problem_naming(403, "sso_required", idp.url("login_url"));
    app.login("mia", "a wrong guess").problem(401, "invalid_credentials");
    app.auth("signup", json!({"email": "new@example.com", "password": PASSWORD}))
        .problem(403, "sso_required");
    let tokens = app.login("otto", PASSWORD).ok();
    app.with_token(&tokens).get(OTHER).ok();
    assert_eq!(column(&app.with_token(&tokens).get("/v1/orgs").ok(), "name"), ["other"]);
    let question =
        json!({"token": tokens["access_token"], "permission": "data:read", "org": "acme"});
    assert_eq!(app.backend.post("/v1/check", question).ok()["reason"], "sso_required");
    assert!(app.backend.allows("mia", "data:read", ACME));
    idp.sign_in("mia").get("/app/orgs/acme/members").ok();

    root.patch(SSO, json!({"enforce": false})).ok();
    mia.get(ACME).ok();
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_provider_covers_only_its_tenant_until_the_user_confirms_and_never_their_credentials() {
    let idp = Connected::by("owner");
    let app = &idp.app;
    app.tenant(OTHER, "otto");
    app.backend.patch(OTHER, json!({"name": "Hidden Ltd"})).ok();
    app.sign_in_by_reset("otto");
    let mut otto = idp.sign_in("otto");
    otto.get("/app/orgs/other").expect(404);
    assert!(!text(&otto.get("/app/account/teams").ok()).contains("Hidden Ltd"));
    otto.post("/app/account/teams/new", "name=New").shows(403, "confirm once");
    otto.post("/sso/confirm", "password=wrong").expect(403);
    otto.post("/sso/confirm", &format!("password={PASSWORD}")).shows(200, "Hidden Ltd");
    let mut otto = idp.sign_in("otto");
    otto.get("/app/orgs/other").ok();
    let fields = format!(
        "current_password={PASSWORD}&new_password=another fine phrase&email=a@b.example&confirm=otto@example.com"
    );
    for action in ["email", "delete", "security/password", "security/totp"] {
        otto.post(&format!("/app/account/{action}"), &fields)
            .shows(403, "Sign in with your password");
    }

    let (adam, own_key) = (app.member(ACME, "adam", "admin"), Key::until(2040, 1));
    adam.patch(SSO, json!({"metadata_xml": metadata(&[&idp.key])})).ok();
    otto.get("/app/orgs/other").ok();
    adam.patch(SSO, json!({"metadata_xml": metadata(&[&idp.key, &own_key])})).ok();
    assert!(!otto.is_signed_in());
    let mut otto = idp.sign_in("otto");
    otto.get("/app/orgs/other").expect(404);
    otto.post("/sso/confirm", &format!("password={PASSWORD}")).ok();
    app.sign_in_by_reset("otto");
    let mut otto = idp.sign_in("otto");
    otto.get("/app/orgs/other").expect(404);
    app.backend.delete(SSO).no_content();
    assert!(!otto.is_signed_in());
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_provider_covers_no_higher_role_than_whoever_set_it_up() {
    let idp = Connected::by("admin");
    let app = &idp.app;
    app.platform_admin("root");
    app.sign_up("squatter");
    app.sign_up_invited("cfo", text(&app.backend.invite(ACME, "cfo", "guest").created()["token"]))
        .created();
    app.backend.invite(ACME, "pat", "owner").created();
    let mut pat = idp.sign_in("pat");
    assert_eq!(column(&app.backend.get(format!("{ACME}/invitations")).ok(), "role"), ["owner"]);
    app.backend.set_role(ACME, "pat@example.com", "owner").ok();
    pat.get("/app/orgs/acme/members").shows(403, "confirm once");
    for name in ["olga", "pat", "root", "squatter", "cfo"] {
        let (tab, answer) = idp.arrive(name);
        answer.shows(200, "Confirm that it is you");
        assert!(!tab.is_signed_in(), "{name}");
    }
    assert_eq!(app.team(ACME), ["olga=owner", "maker=admin", "cfo=guest", "pat=owner"]);
    app.sign_in_by_reset("root");
    let (mut root, _) = idp.arrive("root");
    root.post("/sso/confirm", &format!("password={PASSWORD}")).ok();
    root.get("/admin").expect(403);
    app.backend.set_role(ACME, "root", "admin").ok();
    for action in ["keys/new", "sso/tokens/new"] {
        root.post(&format!("/app/orgs/acme/{action}"), "name=k&scopes=data:read")
            .shows(403, "as a platform administrator");
    }
}

#[test]
#[ignore = "needs xmlsec1"]
fn confirming_by_mail_shuts_out_whoever_had_signed_up_with_the_address() {
    let mut mailbox = Mailbox::new();
    let idp = Connected::within(mailbox.app("standard"), "owner");
    let squatter = idp.app.sign_up("pat");
    let ((mut pat, _), (mut other, _)) = (idp.arrive("pat"), idp.arrive("pat"));
    pat.post("/sso/confirm/mail", "").shows(200, "Check your mail");
    let link = format!("/sso/confirm?token={}", mailbox.token("pat", "Confirm single sign-on"));
    other.post(&link, "").expect(410);
    let mut copy = pat.clone();
    pat.post(&link, "").ok();
    copy.post(&link, "").expect(410);
    assert!(pat.is_signed_in() && !other.is_signed_in());
    squatter.is_signed_out();
    idp.app.login("pat", PASSWORD).problem(401, "invalid_credentials");
}

#[test]
#[ignore = "needs xmlsec1"]
fn the_login_form_finds_the_provider_and_a_session_lasts_a_day() {
    let idp = Connected::by("owner");
    let mut tab = Tab::new(&idp.app);
    tab.get("/login");
    tab.post("/login", "email=pat@elsewhere.example&password=").shows(422, "no single sign-on");
    let request = super::provider::request_id(
        &tab.post("/login?next=/app/account", "email=Pat@example.com&password="),
    );
    let answer = idp.deliver(
        &mut tab,
        &idp.response(&idp.key.sign(&idp.assertion(&request, "pat@example.com"))),
    );
    answer.shows(200, "You signed in through an identity provider");
    idp.app.advance("24h");
    assert!(!tab.is_signed_in());
    let tab = idp.sign_in("pat");
    idp.app.backend.delete(format!("{ACME}/domains/example.com")).no_content();
    assert!(!tab.is_signed_in());
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_provider_signs_in_to_an_app_only_users_whom_it_fully_covers() {
    let idp = Connected::by("owner");
    let app = &idp.app;
    let notes = Registered::new(app, json!({}));
    let authorize = format!("/oauth/authorize?{}", notes.request(&[]));
    app.tenant(OTHER, "otto");
    app.sign_in_by_reset("otto");
    let mut otto = idp.sign_in("otto");
    let confirm = format!(
        "/sso/confirm?next={}",
        String::from_iter(form_urlencoded::byte_serialize(authorize.as_bytes()))
    );
    otto.get(&authorize).shows(403, &confirm);
    otto.post(&confirm, &format!("password={PASSWORD}")).shows(200, "Choose your organization");

    let tokens = notes.redeem(&idp.sign_in("pat").get(&authorize), &[]).ok();
    let tokens = notes.refresh(&tokens).ok();
    app.backend.add(OTHER, "pat@example.com", "admin").created();
    assert_eq!(notes.refresh(&tokens).expect(400)["error"], "invalid_grant");
}

#[test]
#[ignore = "needs xmlsec1"]
fn another_site_cannot_swap_someones_session_unasked() {
    let idp = Connected::by("owner");
    let start = idp.url("login_url").trim_start_matches(&idp.app.backend.url);
    let from =
        |site, browser: &Visitor| browser.with_cookies().header("Sec-Fetch-Site", site).get(start);
    let olga = idp.app.browser_of("olga");
    from("cross-site", &olga).shows(200, "Another site has sent you");
    for goes_on in [from("same-origin", &olga), from("cross-site", &idp.app.visitor())] {
        assert!(goes_on.location().starts_with("https://idp.example"));
    }
    assert_eq!(
        idp.app.visitor().sign_in(&format!("/login?next={start}"), "olga").location(),
        "/app"
    );
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_rank_from_a_group_counts_against_the_providers_reach() {
    let idp = Connected::by("admin");
    let (app, olga) = (&idp.app, idp.app.acting("olga"));
    let mut pat = idp.sign_in("pat");
    let scim = crate::scim::Scim::of_acme(app);
    let record = scim.user("pat");
    let group = scim.send("POST", "/Groups", json!({"displayName": "Admins"})).created();
    let path = format!("{ACME}/groups/{}", text(&group["id"]));
    olga.patch(&path, json!({"org_role": "admin"})).ok();
    let join = || {
        let members = json!([{"value": record.rsplit('/').next()}]);
        scim.set(&format!("/Groups/{}", text(&group["id"])), "members", members).status
    };

    // No route lowers the reach without also replacing the provider.
    app.sql("UPDATE sso_connections SET reach = 'member'").unwrap();
    assert_eq!(join(), 403);
    let mut pat_as_member = idp.sign_in("pat");
    app.sql("UPDATE sso_connections SET reach = 'admin'").unwrap();
    assert!(join() < 300 && app.backend.allows("pat@example.com", "members:remove", ACME));
    pat.get("/app/orgs/acme/members").ok();
    assert_eq!(pat_as_member.get("/app/orgs/acme/members").status, 403);
}
