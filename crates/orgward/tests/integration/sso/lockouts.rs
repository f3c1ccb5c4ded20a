//! Neither a change at the provider nor a mistake in the settings locks a tenant out.

use std::sync::{Arc, Mutex};

use super::SSO;
use super::provider::{Connected, Key, metadata};
use super::scene::Scene;
use crate::support::*;

const PAGE: &str = "/app/orgs/acme/sso";

/// A provider that knows the client `our:app` with the secret `right`, and that is enforced. The
/// tab is the owner's.
fn enforced() -> (Scene, Tab) {
    let scene = Scene::new(json!({}));
    scene.app.backend.patch(SSO, json!({"client_secret": "right"})).ok();
    scene.require_credential("basic our%3Aapp:right");
    let olga = scene.arrive("o", "olga").tab;
    scene.app.backend.patch(SSO, json!({"enforce": true})).ok();
    (scene, olga)
}

fn save_client(scene: &Scene, tab: &mut Tab, id: &str, secret: &str) -> Answer {
    let fields = format!("issuer={}&client_id={id}&client_secret={secret}", scene.provider.url);
    tab.post(&format!("{PAGE}/oidc"), &fields)
}

#[test]
#[ignore = "needs xmlsec1"]
fn an_unknown_certificate_makes_us_read_the_metadata_again_at_a_limited_rate() {
    let idp = Connected::by("owner");
    let served = Arc::new(Mutex::new(metadata(&[&idp.key])));
    let sink = Sink::with({
        let served = served.clone();
        move |_| (200, json!(*served.lock().unwrap()))
    });
    idp.app.backend.patch(SSO, json!({"metadata_url": sink.url})).ok();
    let works = |key: &Key| {
        idp.try_with("pat@example.com", |it| idp.response(&key.sign(it))).0.is_signed_in()
    };
    let (session, new) = (idp.sign_in("pat"), Key::until(2041, 1));
    *served.lock().unwrap() = metadata(&[&new]);
    assert!(works(&new) && works(&new) && session.is_signed_in());
    let log = idp.app.log(ACME);
    let entry = log.iter().find(|entry| entry["action"] == "sso.configured").unwrap();
    assert!(entry["changes"].to_string().contains("certificates"), "{entry}");
    assert!(!works(&idp.key) && !works(&idp.key));
    assert_eq!(sink.received().len(), 2);
    idp.app.advance("1m");
    assert!(!works(&idp.key) && !works(&idp.key));
    assert_eq!(sink.received().len(), 3);
}

#[test]
fn keys_that_have_moved_are_found_at_the_next_sign_in() {
    let scene = Scene::new(json!({}));
    scene.answer("/keys", 404, json!({}));
    scene.answer("/moved", 200, json!({"keys": [scene.signer.jwk]}));
    scene.describe(json!({"jwks_uri": format!("{}/moved", scene.provider.url)}));
    scene.with_claims(json!({})).assert_refused("keys can't be read");
    scene.with_claims(json!({})).assert_accepted();
}

#[test]
fn a_new_secret_replaces_the_working_one_when_it_has_worked() {
    let (scene, mut olga) = enforced();
    let warnings = || scene.app.backend.get(SSO).ok()["warnings"].to_string();
    let page = save_client(&scene, &mut olga, "our:app", "typo").ok();
    assert!(!text(&page).contains("It has worked"));
    scene.app.backend.patch(SSO, json!({"client_secret": "another typo"})).ok();
    scene.arrive("1", "pat").assert_accepted();
    scene.test_in(olga.clone()).end.shows(200, "invalid_client");
    assert!(warnings().contains("new client secret hasn't worked yet"));

    scene.app.backend.patch(SSO, json!({"client_secret": "next"})).ok();
    scene.require_credential("basic our%3Aapp:next");
    scene.arrive("1", "pat").assert_accepted();
    assert_eq!(warnings(), "[]");
    olga.get(PAGE).shows(200, "It has worked");
    scene.require_credential("basic our%3Aapp:right");
    scene.arrive("1", "pat").assert_refused("invalid_client");
}

#[test]
fn a_new_client_replaces_the_working_one_when_its_test_has_worked() {
    let (scene, mut olga) = enforced();
    let clients = || {
        let connection = scene.app.backend.get(SSO).ok();
        json!([connection["client_id"], connection["pending"]["client_id"], connection["enforce"]])
    };
    save_client(&scene, &mut olga, "typo", "").shows(200, "once a test has worked");
    assert_eq!(clients(), json!(["our:app", "typo", true]));
    let pat = scene.arrive("1", "pat").tab;
    scene.test_in(olga.clone()).end.shows(200, "The test failed");
    scene.app.backend.patch(SSO, json!({"pending": "apply"})).problem(409, "sso_untested");
    assert!(pat.is_signed_in() && olga.is_signed_in());
    olga.post(&format!("{PAGE}/pending/discard"), "").ok();
    assert_eq!(clients(), json!(["our:app", null, true]));

    scene.app.backend.patch(SSO, json!({"client_id": "new", "client_secret": "s"})).ok();
    scene.require_credential("basic new:s");
    scene.test_in(olga.clone()).end.shows(200, "The new settings are in use");
    assert_eq!(clients(), json!(["new", null, true]));
    assert!(!pat.is_signed_in());
    scene.arrive("2", "pat").assert_accepted();
    let log = json!(scene.app.log(ACME)).to_string();
    assert!(log.contains("typo") && !log.contains("\"s\""));
}

#[test]
#[ignore = "needs xmlsec1"]
fn saml_settings_that_wait_for_a_test_sign_nobody_in() {
    let idp = Connected::by("owner");
    let (olga, new) = (idp.sign_in("olga"), Key::until(2041, 1));
    let adam = idp.app.member(ACME, "adam", "admin");
    let settings = json!({"metadata_xml": metadata(&[&new]), "test_first": true});
    assert_eq!(adam.patch(SSO, settings).ok()["reach"], "owner");
    let answer = |tab: &mut Tab, request: &str, key: &Key| {
        idp.deliver(tab, &idp.response(&key.sign(&idp.assertion(request, "olga@example.com"))))
    };
    let begin_test = |tab: &mut Tab| {
        super::provider::request_id(&tab.get(&format!("{}?test=1", idp.url("login_url"))))
    };
    let (mut tester, mut tab) = (olga.clone(), Tab::new(&idp.app));
    let request = idp.begin(&mut tab);
    // The second claims to answer a test, with the id of a real sign-in.
    for request in [request.clone(), request.replace('_', "_pending-")] {
        answer(&mut tab, &request, &new).expect(403);
    }
    let request = begin_test(&mut tester);
    answer(&mut tester.clone(), &request.replace("_pending-", "_"), &idp.key)
        .shows(200, "The test failed");
    answer(&mut tester.clone(), &request, &idp.key).shows(200, "The test failed");
    assert!(olga.is_signed_in());

    let request = begin_test(&mut tester);
    answer(&mut tester, &request, &new).shows(200, "The new settings are in use");
    // The settings are Adam's, whoever tested them.
    assert_eq!(adam.get(SSO).ok()["reach"], "admin");
    assert!(!olga.is_signed_in());
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_certificate_that_a_program_replaces_is_in_use_at_once_with_a_warning() {
    let idp = Connected::by("owner");
    let (backend, new) = (&idp.app.backend, Key::until(2041, 1));
    idp.sign_in("pat");
    backend.patch(SSO, json!({"enforce": true})).ok();
    let saved = backend.patch(SSO, json!({"metadata_xml": metadata(&[&new])})).ok();
    assert!(saved["warnings"].to_string().contains("No sign-in has worked since"), "{saved}");
    assert!(idp.try_with("pat@example.com", |it| idp.response(&new.sign(it))).0.is_signed_in());
    assert_eq!(backend.get(SSO).ok()["warnings"], json!([]));
}

#[test]
fn a_test_by_someone_who_has_lost_the_right_applies_nothing() {
    let (scene, _) = enforced();
    scene.app.member(ACME, "adam", "admin");
    let adam = scene.arrive("a", "adam").tab;
    scene.app.acting("adam").patch(SSO, json!({"client_id": "new", "client_secret": "s"})).ok();
    scene.require_credential("basic new:s");
    let login_url = scene.app.backend.get(SSO).ok()["login_url"].take();
    let attempt = scene.exchange_in(adam, &format!("{}?test=1", text(&login_url)), |claims| {
        scene.app.backend.set_role(ACME, "adam", "member").ok();
        (200, json!({"id_token": scene.signer.sign(&json!({}), claims)}))
    });
    attempt.end.shows(200, "The test failed");
    assert_eq!(scene.app.backend.get(SSO).ok()["client_id"], "our:app");
}

#[test]
fn the_result_of_a_test_survives_a_reload() {
    let (scene, olga) = enforced();
    let mut attempt = scene.test_in(olga);
    attempt.end.shows(200, "The test worked");
    attempt.tab.get(&attempt.callback).shows(200, "The test worked");
    assert_eq!(scene.app.log(ACME)[0]["action"], "sso.tested");
}
