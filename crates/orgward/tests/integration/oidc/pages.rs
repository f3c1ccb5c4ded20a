//! What the pages say on the way to an app, and out of it.

use super::{encoded, with_mia};
use crate::support::*;

#[test]
fn signing_in_and_signing_up_name_the_app() {
    let app = TestApp::new();
    let (notes, _) = with_mia(&app);
    let to_login = notes.authorize(&app.visitor(), &[]);
    for page in [to_login.location(), &to_login.location().replace("/login", "/signup")] {
        app.visitor().get(page).shows(200, "To go on to <bdi>Notes</bdi>");
    }
    let unknown = "/login?next=/oauth/authorize%3Fclient_id%3Dnobody";
    assert!(!text(&app.visitor().get(unknown).ok()).contains("To go on to"));
}

#[test]
fn the_chooser_tells_namesakes_apart_and_offers_no_suspended_tenant() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let ids = ["one", "two", "closed"].map(|name| {
        let path = format!("/v1/orgs/{name}");
        app.tenant(&path, name);
        app.backend.add(&path, "mia", "admin").created();
        let patch = match name {
            "closed" => json!({"status": "suspended"}),
            "one" => json!({"name": "Twin"}),
            _ => json!({"name": "twin"}),
        };
        text(&app.backend.patch(&path, patch).ok()["id"]).to_owned()
    });
    let page = notes.authorize(&mia, &[]);
    for words in ["ID <bdi>one</bdi>", "ID <bdi>two</bdi>", "Member", "Suspended", "support"] {
        page.shows(200, words);
    }
    assert_eq!(
        ids.map(|id| text(&page.body).contains(&format!("tenant={id}"))),
        [true, true, false]
    );
    assert!(!text(&page.body).contains("ID <bdi>acme"));
}

#[test]
fn the_question_before_signing_out_has_a_way_back() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    mia.get("/oauth/logout").shows(200, r#"<a href="/app">Stay signed in</a>"#);
    let bye = "https://app.example/bye";
    let asked = encoded(&[("client_id", &notes.id), ("post_logout_redirect_uri", bye)], &[]);
    let page = mia.get(&format!("/oauth/logout?{asked}"));
    page.shows(200, &format!(r#"<a href="{bye}">Stay signed in</a>"#));
    page.shows(200, "every app that you signed in to");

    let tokens = notes.sign_in(&mia, &[]);
    assert_eq!(mia.post(&format!("/oauth/logout/confirm?{asked}"), "").location(), bye);
    notes.refresh(&tokens).expect(400);
}
