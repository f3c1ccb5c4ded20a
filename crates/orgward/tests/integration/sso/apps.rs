//! Users of single sign-on, on their way to an app.

use super::parameter;
use super::scene::{Attempt, Scene};
use crate::oidc::{Registered, part};
use crate::support::*;

/// Opens an app's request, and returns where the sign-in page leads once Pat's address is typed.
pub fn login_url(tab: &mut Tab, request: &str) -> String {
    let page = tab.get(request);
    let actions = text(&page.body).split(r#"action=""#).filter_map(|rest| rest.split('"').next());
    let action = actions.into_iter().find(|action| action.starts_with("/login")).unwrap();
    let form = format!("email=pat@example.com&csrf_token={}", tab.cookies["orgward_csrf"]);
    let cookie = format!("orgward_csrf={}", tab.cookies["orgward_csrf"]);
    let typed = tab.client.header("Cookie", &cookie).send_bytes("POST", action, form.as_bytes());
    typed.location().to_owned()
}

impl Scene {
    /// Signs Pat in through the provider, for an app's request.
    pub fn arrive_for(&self, mut tab: Tab, request: &str) -> Attempt<'_> {
        let url = login_url(&mut tab, request);
        self.exchange_in(tab, &url, |claims| {
            (200, json!({"id_token": self.signer.sign(&json!({}), claims), "access_token": "at"}))
        })
    }
}

pub fn request(notes: &Registered, changes: &[(&str, &str)]) -> String {
    format!("/oauth/authorize?{}", notes.request(changes))
}

#[test]
fn the_longest_request_survives_the_way_through_the_provider() {
    let scene = Scene::new(json!({}));
    let notes = Registered::new(&scene.app, json!({}));
    for (state, nonce) in [("s".repeat(1300), "n".repeat(100)), ("é/".repeat(500), "&".repeat(512))]
    {
        let unknown = "x".repeat(2000);
        let asked = request(&notes, &[("state", &state), ("nonce", &nonce), ("claims", &unknown)]);
        let mut tab = Tab::new(&scene.app);
        tab.get(&asked);
        // Browsers drop a longer cookie.
        assert!(tab.cookies.iter().all(|(name, value)| name.len() + value.len() < 4000));
        let attempt = scene.arrive_for(tab, &asked);
        assert_eq!(parameter(&attempt.end, "state"), state);
        assert_eq!(part(&notes.redeem(&attempt.end, &[]).ok()["id_token"], 1)["nonce"], nonce);
        assert!(attempt.tab.cookies.values().all(|value| value.len() < 1000));
    }
}

#[test]
fn a_long_request_keeps_its_hint_and_is_never_mixed_with_another() {
    let scene = Scene::new(json!({}));
    let notes = Registered::new(&scene.app, json!({}));
    let (one, other) = ("1".repeat(1400), "2".repeat(1400));
    let mut tab = Tab::new(&scene.app);
    let first = login_url(&mut tab, &request(&notes, &[("state", &one)]));
    let mut attempt = scene.arrive_for(tab.clone(), &request(&notes, &[("state", &other)]));
    let resume = url::form_urlencoded::parse(first.split_once('?').unwrap().1.as_bytes());
    let resume = resume.into_iter().find(|(name, _)| name == "next").unwrap().1;
    attempt.tab.get(&resume).shows(400, "Go back to the app");

    let pats = notes.redeem(&attempt.end, &[]).ok()["id_token"].take();
    let hinted = request(&notes, &[("state", &one), ("id_token_hint", text(&pats))]);
    assert_eq!(parameter(&attempt.tab.get(&hinted), "state"), one);
    let olgas = Tab::signed_in(&scene.app, "olga").get(&hinted);
    assert_eq!(parameter(&olgas, "error"), "login_required");
}

#[test]
fn an_address_is_verified_for_apps_while_its_domains_holder_vouches_for_it() {
    let scene = Scene::new(json!({}));
    let (app, notes) = (&scene.app, Registered::new(&scene.app, json!({})));
    let attempt = scene.arrive_for(Tab::new(app), &request(&notes, &[]));
    let tokens = notes.redeem(&attempt.end, &[]).ok();
    let is_verified =
        || app.with_token(&tokens).get("/oauth/userinfo").ok()["email_verified"].take();
    assert_eq!([&part(&tokens["id_token"], 1)["email_verified"], &is_verified()], [true, true]);
    let pat = app.backend.get("/v1/users/pat@example.com").ok();
    assert_eq!(pat["email_verified"], false);

    // Olga's address is in the domain too, but the provider has never said that it is hers.
    let olgas = notes.redeem(&Tab::signed_in(app, "olga").get(&request(&notes, &[])), &[]).ok();
    assert_eq!(part(&olgas["id_token"], 1)["email_verified"], false);

    let set_address = |to: &str| {
        let update = format!("UPDATE sso_identities SET email = '{to}@example.com'");
        app.sql(&update).unwrap();
    };
    set_address("earlier");
    assert_eq!(is_verified(), false);
    set_address("pat");
    assert_eq!(is_verified(), true);
    app.sql("DELETE FROM domains").unwrap();
    assert_eq!(is_verified(), false);
}
