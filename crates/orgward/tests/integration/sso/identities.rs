//! People are known by their provider's id for them, whatever becomes of their address.

use super::SSO;
use super::provider::Connected;
use super::scene::Scene;
use crate::scim::Scim;
use crate::support::*;

const OTHER: &str = "/v1/orgs/other";

fn account(app: &TestApp, name: &str) -> Value {
    app.backend.get(format!("/v1/users/{}", email(name))).ok()
}

#[test]
fn a_new_address_and_name_follow_into_an_account_that_the_provider_made() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    let arrive = |name: &str, full_name: &str| {
        scene.with_claims(json!({"email": email(name), "name": full_name})).assert_accepted();
    };
    arrive("pat", "Pat Doe");
    app.backend.set_role(ACME, "pat@example.com", "admin").ok();
    let (id, with_password) = (account(app, "pat")["id"].take(), app.sign_in_by_reset("pat"));
    arrive("roe", "Pat Roe");
    assert_eq!(app.team(ACME), ["olga=owner", "roe=admin"]);
    let moved = account(app, "roe");
    assert_eq!((&moved["id"], text(&moved["display_name"])), (&id, "Pat Roe"));
    with_password.is_signed_out();
    app.login("roe", PASSWORD).problem(401, "invalid_credentials");

    // A name that was set here stays until the provider's name changes.
    app.backend.patch("/v1/users/roe@example.com", json!({"display_name": "P."})).ok();
    arrive("roe", "Pat Roe");
    assert_eq!(account(app, "roe")["display_name"], "P.");
    arrive("poe", "Pat Poe");
    assert_eq!(account(app, "poe")["display_name"], "Pat Poe");
    scene.arrive("2", "pat").assert_accepted();
    assert_eq!(app.team(ACME), ["olga=owner", "poe=admin", "pat=guest"]);
}

#[test]
fn an_account_that_is_not_the_tenants_alone_keeps_its_address_and_its_role() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    app.member(ACME, "mia", "member");
    app.tenant(OTHER, "otto");
    for name in ["mia", "pat", "sam"] {
        scene.arrive(name, name).assert_accepted();
    }
    app.backend.add(OTHER, "pat@example.com", "admin").created();
    let before = ["mia", "pat"].map(|name| account(app, name));
    for name in ["mia", "pat"] {
        let mut attempt =
            scene.with_claims(json!({"sub": name, "email": email("new"), "name": "New"}));
        attempt.tab.get("/app/account").shows(200, &email(name));
    }
    assert_eq!(["mia", "pat"].map(|name| account(app, name)), before);
    // The new address is another account's.
    scene.arrive("sam", "olga").tab.get("/app/account").shows(200, "sam@example.com");
    assert_eq!(app.team(ACME), ["olga=owner", "mia=member", "pat=guest", "sam=guest"]);
}

#[test]
fn another_id_with_a_known_address_must_confirm_the_link() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    app.member(ACME, "mia", "admin");
    app.sign_in_by_reset("mia");
    let password = format!("password={PASSWORD}");
    let mut first = scene.arrive("first", "mia").tab;
    first.post("/sso/confirm", &password).ok();
    let mut second = scene.arrive("second", "mia").assert_must_confirm();
    second.post("/sso/confirm", "password=wrong").expect(403);
    scene.arrive("first", "mia").assert_accepted();
    second.post("/sso/confirm", &password).ok();
    assert!(second.is_signed_in());
    scene.arrive("second", "mia").assert_accepted();
    scene.arrive("first", "mia").assert_must_confirm();
}

#[test]
fn the_link_is_confirmed_with_the_accounts_own_address() {
    let scene = Scene::new(json!({}));
    scene.app.platform_admin("root");
    scene.app.sign_in_by_reset("root");
    let password = format!("password={PASSWORD}");
    scene.arrive("r", "root").assert_must_confirm().post("/sso/confirm", &password).ok();
    // A new password discards the confirmation.
    scene.app.sign_in_by_reset("root");
    let attempt = scene.arrive("r", "renamed");
    assert!(text(&attempt.end.body).contains("root@example.com"));
    let mut tab = attempt.assert_must_confirm();
    tab.post("/sso/confirm", &password).ok();
    tab.get("/app/account").shows(200, "root@example.com");
}

#[test]
fn an_account_that_leaves_the_domain_leaves_the_providers_reach() {
    let scene = Scene::new(json!({}));
    scene.arrive("1", "pat").assert_accepted();
    scene.app.backend.patch("/v1/users/pat@example.com", json!({"email": "own@home.example"})).ok();
    scene.arrive("1", "pat").tab.get("/app/account").shows(200, "pat@example.com");
    assert_eq!(scene.app.team(ACME), ["olga=owner", "own=guest", "pat=guest"]);
}

#[test]
fn another_client_has_other_ids() {
    let scene = Scene::new(json!({}));
    scene.arrive("1", "pat").assert_accepted();
    scene.arrive("2", "sam").assert_accepted();
    scene.app.backend.patch(SSO, json!({"client_id": "another"})).ok();
    scene.arrive("2", "pat").tab.get("/app/account").shows(200, "pat@example.com");
    scene.arrive("1", "sam").tab.get("/app/account").shows(200, "sam@example.com");
}

#[test]
#[ignore = "needs xmlsec1"]
fn saml_knows_people_by_an_id_that_lasts_and_not_by_a_transient_one() {
    let idp = Connected::by("owner");
    let arrive = |format: &str, id: &str, attribute: Option<(&str, &str)>, name: &str| {
        let attributes = [("email", &*email(name))].into_iter().chain(attribute).map(|(name, value)| {
            format!(r#"<a:Attribute Name="{name}"><a:AttributeValue>{value}</a:AttributeValue></a:Attribute>"#)
        }).collect::<String>();
        let (tab, _) = idp.try_with(id, |assertion| {
            let assertion = assertion
                .replace("1.1:nameid-format:emailAddress", &format!("2.0:nameid-format:{format}"))
                .replace("<a:AttributeStatement>", &format!("<a:AttributeStatement>{attributes}"));
            idp.response(&idp.key.sign(&assertion))
        });
        tab.is_signed_in()
    };
    assert!(arrive("persistent", "p1", None, "ann") && arrive("persistent", "p1", None, "anna"));
    assert!(!arrive("persistent", "p2", None, "anna"));
    let entra = Some(("http://schemas.microsoft.com/identity/claims/objectidentifier", "o1"));
    assert!(arrive("transient", "t1", entra, "bob") && arrive("transient", "t2", entra, "rob"));
    assert!(arrive("transient", "t3", None, "cat") && arrive("transient", "t4", None, "cat"));
    assert!(arrive("transient", "t4", None, "dan"));
    // Some providers label the address as persistent.
    assert!(arrive("persistent", "c@corp.example", None, "cat"));
    assert!(arrive("persistent", "k@corp.example", None, "cat"));
    assert_eq!(
        idp.app.team(ACME),
        ["olga=owner", "anna=guest", "rob=guest", "cat=guest", "dan=guest"]
    );
}

#[test]
fn a_member_whom_scim_has_renamed_signs_in_with_the_new_address() {
    let scene = Scene::new(json!({}));
    let (app, scim) = (&scene.app, Scim::of_acme(&scene.app));
    app.tenant(OTHER, "otto");
    app.backend.add(ACME, "otto", "admin").created();
    scim.set(&scim.user("otto"), "userName", json!("renamed@example.com")).ok();
    // As if he had confirmed the link before the provider's ids were stored.
    app.sql(
        "INSERT INTO sso_confirmations SELECT u.id, tenant_id, trust, 0
         FROM users u, sso_connections WHERE external_id = 'otto' RETURNING 'confirmed'",
    )
    .unwrap();
    for _ in 0..2 {
        let mut tab = scene.arrive("o", "renamed").tab;
        tab.get("/app/account").shows(200, "otto@example.com");
        // Whoever holds the SCIM token chose that address.
        tab.get("/app/orgs/other").expect(404);
    }
    assert_eq!(app.team(ACME), ["olga=owner", "otto=admin"]);
}

#[test]
fn someone_whom_the_provider_has_created_anew_signs_in_with_the_new_id() {
    let scene = Scene::new(json!({}));
    let scim = Scim::of_acme(&scene.app);
    let first = scim.user("pat");
    let old_session = scene.arrive("old", "pat").tab;
    let with_password = scene.app.sign_in_by_reset("pat");
    scim.set(&first, "active", json!(false)).ok();
    let second = scim.user("pat");
    // The address may have gone to somebody else.
    with_password.is_signed_out();
    assert!(!old_session.is_signed_in());
    scene.arrive("new", "pat").assert_accepted();
    scene.arrive("old", "pat").assert_must_confirm();

    scim.0.delete(&second).no_content();
    scim.user("pat");
    scene.arrive("newer", "pat").assert_accepted();
}

#[test]
fn a_removed_member_returns_only_as_any_newcomer_would() {
    let scene = Scene::new(json!({}));
    let (app, scim) = (&scene.app, Scim::of_acme(&scene.app));
    app.backend.patch(SSO, json!({"auto_provision": false})).ok();
    let pat = scim.user("pat");
    scene.arrive("1", "pat").assert_accepted();
    app.acting("olga").remove(ACME, "pat@example.com").no_content();
    assert_eq!(scim.0.get(&pat).ok()["active"], false);
    scene.arrive("1", "pat").assert_refused("neither a member nor invited");
    app.backend.patch(SSO, json!({"auto_provision": true})).ok();
    scene.arrive("1", "pat").assert_accepted();
    scim.set(&pat, "active", json!(false)).ok();
    scene.arrive("1", "pat").assert_refused("deactivated");
    scene.arrive("1", "renamed").assert_refused("deactivated");
}

#[test]
fn nobody_takes_a_colleagues_invitation_by_typing_their_address() {
    for has_record in [false, true] {
        let scene = Scene::new(json!({}));
        let (app, password) = (&scene.app, format!("password={PASSWORD}"));
        app.member(ACME, "mal", "guest");
        let mal = app.sign_in_by_reset("mal");
        scene.arrive("m", "mal").assert_accepted();
        if has_record {
            Scim::of_acme(app).user("mal");
        }
        mal.patch("/v1/me", json!({"email": email("boss"), "current_password": PASSWORD})).ok();
        scene.arrive("m", "mal").tab.post("/sso/confirm", &password);
        mal.remove(ACME, "mal").no_content();
        app.acting("olga").invite(ACME, "boss", "admin").created();
        scene.arrive("m", "mal").tab.post("/sso/confirm", &password);
        assert_eq!(app.team(ACME), ["olga=owner", "mal=guest"]);
    }
}

#[test]
fn a_provider_loses_its_reach_into_a_domain_that_the_tenant_has_removed() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    app.add_verified_domain(ACME, "new.example");
    app.tenant(OTHER, "bob");
    app.sign_in_by_reset("bob");
    scene.arrive("b", "bob").tab.post("/sso/confirm", &format!("password={PASSWORD}")).ok();
    scene.arrive("b", "bob").tab.get("/app/orgs/other").ok();
    app.backend.delete(format!("{ACME}/domains/example.com")).no_content();
    let arrive = || scene.with_claims(json!({"sub": "b", "email": "x@new.example"})).tab;
    let mut renamed = arrive();
    renamed.get("/app/account").shows(200, "bob@example.com");
    renamed.get("/app/orgs/other").expect(404);
    app.add_verified_domain(OTHER, "example.com");
    arrive().get("/app/account").shows(200, "x@new.example");
}

#[test]
fn the_next_holder_of_a_renamed_members_address_does_not_get_their_account() {
    let scene = Scene::new(json!({}));
    let (app, scim) = (&scene.app, Scim::of_acme(&scene.app));
    app.member(ACME, "mia", "admin");
    scim.set(&scim.user("mia"), "userName", json!(email("roe"))).ok();
    scene.arrive("hire", "mia").assert_must_confirm();
    scene.arrive("mia", "roe").tab.get("/app/account").shows(200, "mia@example.com");
}

#[test]
fn a_leavers_id_and_confirmation_end_when_scim_gives_their_address_to_someone_new() {
    let scene = Scene::new(json!({}));
    let (app, scim) = (&scene.app, Scim::of_acme(&scene.app));
    app.tenant(OTHER, "pat");
    app.sign_in_by_reset("pat");
    let first = scim.user("pat");
    scene.arrive("old", "pat").tab.post("/sso/confirm", &format!("password={PASSWORD}")).ok();
    scim.set(&first, "active", json!(false)).ok();
    scim.user("pat");
    scene.arrive("old", "gone").tab.get("/app/account").shows(200, "gone@example.com");
    let mut hire = scene.arrive("new", "pat").tab;
    hire.get("/app/account").shows(200, "pat@example.com");
    hire.get("/app/orgs/other").expect(404);
}

#[test]
fn a_record_that_starts_inactive_hands_the_account_over_too() {
    let scene = Scene::new(json!({}));
    let scim = Scim::of_acme(&scene.app);
    let first = scim.user("pat");
    let with_password = scene.app.sign_in_by_reset("pat");
    scim.0.delete(&first).no_content();
    let second = json!({"userName": email("pat"), "active": false});
    let second = scim.send("POST", "/Users", second).created();
    scim.set(&format!("/Users/{}", text(&second["id"])), "active", json!(true)).ok();
    with_password.is_signed_out();
}
