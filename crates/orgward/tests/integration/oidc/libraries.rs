//! What client libraries send beside the plainest request.

use super::{BACK, CLIENTS, Registered, VERIFIER, encoded, parameter, with_mia};
use crate::support::*;

/// The hidden fields of a page, with HTML's escapes undone.
fn posted(page: &Answer, name: &str) -> String {
    let after = text(&page.body).split_once(&format!(r#"name="{name}" value=""#));
    let value =
        after.unwrap_or_else(|| panic!("no {name} in {page:?}")).1.split('"').next().unwrap();
    value.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

#[test]
fn the_answer_comes_in_the_mode_that_the_app_asks_for() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let state = r#""><script>&amp;é"#;
    let page = notes.authorize(&mia, &[("response_mode", "form_post"), ("state", state)]);
    page.shows(200, &format!(r#"method="post" action="{BACK}""#));
    assert_eq!([posted(&page, "state"), posted(&page, "iss")], [state, &app.backend.url]);
    assert!(!page.headers["content-security-policy"].to_str().unwrap().contains("form-action"));
    assert_eq!(page.headers["cache-control"], "no-store");
    let code = posted(&page, "code");
    let fields =
        [("grant_type", "authorization_code"), ("redirect_uri", BACK), ("code_verifier", VERIFIER)];
    notes.post("/oauth/token", &fields, &[("code", &code)]).ok();
    let silent = [("response_mode", "form_post"), ("prompt", "none")];
    assert_eq!(posted(&notes.authorize(&app.visitor(), &silent), "error"), "login_required");

    let in_fragment = notes.authorize(&mia, &[("response_mode", "fragment")]);
    assert!(in_fragment.location().starts_with(&format!("{BACK}#code=")));
    let unknown = notes.authorize(&mia, &[("response_mode", "web_message")]);
    assert_eq!(parameter(&unknown, "error"), "invalid_request");
    let described = app.backend.get("/.well-known/openid-configuration").ok();
    assert_eq!(described["response_modes_supported"], json!(["query", "fragment", "form_post"]));
}

#[test]
fn an_address_on_loopback_may_have_any_port() {
    let app = TestApp::new();
    let (_, mia) = with_mia(&app);
    let cli = Registered::new(&app, json!({"public": true}));
    let uris = [
        "http://127.0.0.1/done",
        "http://[::1]:80/done?a",
        "http://localhost",
        "https://127.0.0.2/done",
    ];
    let patch = json!({"redirect_uris": uris, "post_logout_redirect_uris": uris});
    app.backend.patch(format!("{CLIENTS}/{}", cli.id), patch).ok();
    for uri in ["http://127.0.0.1:22199/done", "http://[::1]:9/done?a", "http://localhost:5/"] {
        let granted = cli.authorize(&mia, &[("redirect_uri", uri)]);
        assert!(granted.location().starts_with(uri), "{uri}");
        cli.redeem(&granted, &[("redirect_uri", "http://127.0.0.1:1/done")]).expect(400);
        cli.redeem(&granted, &[("redirect_uri", uri)]).ok();
        let logout = encoded(&[("client_id", &cli.id), ("post_logout_redirect_uri", uri)], &[]);
        assert_eq!(app.visitor().get(&format!("/oauth/logout?{logout}")).location(), uri);
    }
    for uri in [
        "http://127.0.0.1:22199/other",
        "http://127.0.0.1:22199/done?a",
        "http://127.0.0.1:99999/done",
        "http://127.0.0.1:+80/done",
        "http://127.0.0.1:0000080/done",
        "http://127.0.0.1:80@evil.example/done",
        "http://127.0.0.1.evil.example/done",
        "http://localhost:5.evil.example/",
        "http://localhost:5\\@evil.example/",
        "http://localhost:22199/done",
        "https://127.0.0.2:8443/done",
    ] {
        cli.authorize(&mia, &[("redirect_uri", uri)]).shows(400, "redirect_uri");
    }
}

#[test]
fn userinfo_takes_its_token_in_a_form_and_browsers_may_send_their_own_headers() {
    let app = TestApp::new();
    let (notes, mia) = with_mia(&app);
    let (tokens, nobody) = (notes.sign_in(&mia, &[]), app.backend.anonymous());
    let form = format!("access_token={}", text(&tokens["access_token"]));
    assert_eq!(
        nobody.send_bytes("POST", "/oauth/userinfo", form.as_bytes()).ok()["email"],
        email("mia")
    );
    nobody.get(format!("/oauth/userinfo?{form}")).expect(401);
    let preflight = nobody.send("OPTIONS", "/oauth/token", None);
    assert_eq!(preflight.headers["access-control-allow-headers"], "authorization, content-type, *");
}
