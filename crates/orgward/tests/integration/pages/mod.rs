//! Rules that hold for all the pages. `tests/browser` has the user journeys.

mod account;
mod double_submit;
pub mod form;
mod groups;
mod invitations;
mod memberships;
mod resources;
mod sharing;
mod stale_forms;
mod time_zones;

use std::io::Write;
use std::net::TcpStream;

use orgward_server::app::Settings;

use crate::support::*;

#[test]
#[ignore = "needs Python and Chromium"]
fn every_page_is_sound_in_chromium() {
    run_browser_tests("test_every_page.py");
}

#[test]
#[ignore = "needs Python and Chromium"]
fn the_journeys_pass_in_chromium() {
    run_browser_tests("not test_every_page.py");
}

/// Runs the tests in `tests/browser` that match a pytest `-k` expression.
fn run_browser_tests(selection: &str) {
    let mut pytest = program("pytest");
    let mut pages = orgward_pages::all();
    pages.retain(|route| route.starts_with("GET"));
    pytest.args(["--quiet", "--tb=short", "-p", "no:cacheprovider", "-k", selection]);
    pytest.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser"));
    pytest
        .env("ORGWARD_TEST_BINARY", env!("CARGO_BIN_EXE_orgward"))
        .env("ORGWARD_TEST_PAGES", json!(pages).to_string());
    let output = pytest.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );
}

#[test]
fn cookies_are_closed_to_scripts_and_under_https_secure() {
    for (public_url, is_secure) in [("", false), ("https://teams.example.com", true)] {
        let app = TestApp::start(
            "standard",
            Settings { public_url: public_url.into(), ..Settings::default() },
            postgres_if_chosen(),
        );
        app.sign_up("pat");
        let (form, signed_in) =
            (app.visitor().get("/login"), app.visitor().sign_in("/login", "pat"));
        assert_eq!(form.headers.contains_key("strict-transport-security"), is_secure);
        for line in [form.cookie_line("csrf"), signed_in.cookie_line("session")] {
            assert!(line.contains("; HttpOnly") && line.contains("; SameSite=Lax"), "{line}");
            assert_eq!(
                [line.contains("; Secure"), line.starts_with("__Host-")],
                [is_secure; 2],
                "{line}"
            );
        }
    }
}

#[test]
fn our_cookie_is_found_among_those_of_other_apps() {
    let app = TestApp::new();
    app.acme();
    let olga = app.browser_of("olga");
    let others = "flag; =x; name=Zoë; orgward_session_old=1; xorgward_session=2";
    let line = format!("{others};orgward_session={}; orgward_session=later", olga.session);
    let mut stream = TcpStream::connect(olga.client.url.trim_start_matches("http://")).unwrap();
    let head = b"GET /app/account HTTP/1.1\r\nHost: a\r\nConnection: close\r\nCookie: latin=\xe9; ";
    stream.write_all(&[head, line.as_bytes(), b"\r\n\r\n"].concat()).unwrap();
    assert!(std::io::read_to_string(stream).unwrap().contains("olga@example.com"));
}

#[test]
fn a_cookie_is_no_token_and_a_token_no_cookie() {
    let app = TestApp::new();
    app.acme();
    let olga = app.browser_of("olga");
    olga.get("/app/account").shows(200, "olga@example.com");
    olga.with_cookies().is_signed_out();
    olga.client.bearer(&olga.session).is_signed_out();
    let question = json!({"token": olga.session, "permission": "data:read", "org": "acme"});
    assert_eq!(app.backend.post("/v1/check", question).ok()["reason"], "invalid_token");
    let session = text(&app.login("olga", PASSWORD).ok()["access_token"]).to_owned();
    assert!(
        Visitor { session, ..olga.clone() }.get("/app/account").location().starts_with("/login")
    );

    app.advance("29d");
    olga.get("/app/account").ok();
    app.advance("1d");
    assert!(olga.get("/app/account").location().starts_with("/login"));
}

#[test]
fn a_post_needs_its_token_in_a_field_or_a_header_and_our_own_origin() {
    let app = TestApp::new();
    app.acme();
    let olga = app.browser_of("olga");
    let rename = |client: Client| {
        client
            .header("X-CSRF-Token", &olga.csrf_token)
            .send_bytes("POST", "/app/orgs/acme/settings/name", b"name=New")
            .status
    };
    assert_eq!(rename(olga.with_cookies().header("Sec-Fetch-Site", "same-site")), 403);
    assert_eq!(
        rename(Visitor { csrf_token: app.visitor().csrf_token, ..olga.clone() }.with_cookies()),
        403
    );
    assert_eq!(app.backend.get(ACME).ok()["name"], "acme");
    assert_eq!(rename(olga.with_cookies()), 303);
    assert_eq!(app.backend.get(ACME).ok()["name"], "New");
}

#[test]
fn the_return_address_cannot_leave_the_site() {
    let app = TestApp::new();
    app.sign_up("pat");
    let after = |next: &str| {
        app.visitor().sign_in(&format!("/login?next={next}"), "pat").location().to_owned()
    };
    assert_eq!(after("/app/account%3Fa%3Db"), "/app/account?a=b");
    for next in [
        "//a.example",
        "https://a.example",
        "/%5Ca.example",
        "/%09/a.example",
        "/.//a.example",
        "javascript:1",
        "/%0D%0AX:y",
    ] {
        assert_eq!(after(next), "/app", "{next}");
    }
}

#[test]
fn invitations_from_the_pages_are_limited_by_the_hour_and_the_space() {
    let model = orgward_core::model::presets::DEFAULT.source.to_owned()
        + "[invitations]\npage_operations_per_hour = 3";
    let app = TestApp::with_model(&model);
    let api = app.acme();
    app.member(ACME, "gus", "guest");
    let olga = app.browser_of("olga");
    let invite = |by: &Visitor, emails: &str| {
        by.post("/app/orgs/acme/invitations/new", &format!("role=guest&emails={emails}"))
    };
    let gus = app.browser_of("gus");
    for _ in 0..3 {
        assert_eq!(
            [invite(&gus, "x@example.com").status, invite(&olga, "gus@example.com").status],
            [403, 409]
        );
    }
    invite(&olga, "a@example.com,b@example.com,c@example.com,d@example.com")
        .shows(200, "1 of 4 could not be invited");
    let refused = invite(&olga, "d@example.com");
    refused.shows(429, "Try again in");
    assert!(refused.headers.contains_key("retry-after"));

    let id = text(&api.invite(ACME, "by-the-api", "guest").created()["id"]).to_owned();
    assert_eq!(olga.post(&format!("/app/orgs/acme/invitations/{id}/resend"), "").status, 429);
    assert_eq!(olga.post(&format!("/app/orgs/acme/invitations/{id}/revoke"), "").status, 303);
    olga.post("/app/projects/web/invitations/new", "role=viewer&emails=d@example.com").ok();
    app.advance("61m");
    invite(&olga, "d@example.com").ok();
}

#[test]
fn a_verified_user_is_added_at_once_where_the_model_says_so() {
    let app = TestApp::with_model("owner-member");
    app.tenant(WEB, "olga");
    app.user("known");
    app.sign_up("unverified");
    let emails = "role=member&emails=known@example.com unverified@example.com";
    app.browser_of("olga").post("/app/projects/web/invitations/new", emails).shows(200, "Added");
    assert_eq!(app.roles(WEB), ["olga=owner", "known=member"]);
    assert_eq!(
        column(&app.backend.get(format!("{WEB}/invitations")).ok(), "email"),
        ["unverified@example.com"]
    );
}

#[test]
fn an_old_session_is_asked_for_its_password() {
    let app = TestApp::new();
    app.user("pat");
    let pat = app.browser_of("pat");
    app.advance("10m");
    pat.get("/app/account/delete").shows(200, "current_password");
    pat.post("/app/account/delete", "confirm=pat@example.com").shows(403, "Enter your password");
    let deleted = pat.post(
        "/app/account/delete",
        &format!("confirm=pat@example.com&current_password={PASSWORD}"),
    );
    assert_eq!((deleted.location(), deleted.cookie("session")), ("/login?after=deletion", ""));
}

#[test]
fn invitations_wait_only_for_an_address_that_is_proved() {
    let app = TestApp::new();
    let olga = app.acme();
    let accept = format!(
        "/v1/me/invitations/{}/accept",
        text(&olga.invite(ACME, "pat", "member").created()["id"])
    );
    let (pat, other) = (app.sign_up("pat"), app.user("other"));
    for caller in [&pat, &other] {
        assert_eq!(caller.get("/v1/me/invitations").ok()["data"], json!([]));
        caller.send("POST", &accept, None).problem(404, "not_found");
    }
    app.backend.patch("/v1/users/pat@example.com", json!({"email_verified": true})).ok();
    assert_eq!(column(&pat.get("/v1/me/invitations").ok(), "space_name"), ["acme"]);
    assert_eq!(pat.send("POST", &accept, None).ok()["role"], "member");
    pat.send("POST", &accept, None).problem(410, "token_spent");
}

#[test]
fn signing_in_again_ends_the_previous_session_and_token() {
    let app = TestApp::new();
    app.user("pat");
    let pat = app.browser_of("pat");
    assert_eq!(pat.sign_in("/login", "pat").cookie("csrf"), "");
    assert!(pat.get("/app/account").location().starts_with("/login"));
    let forged = pat.client.send_bytes("POST", "/logout", b"");
    assert_eq!((forged.status, forged.headers.get("set-cookie")), (403, None));
}

#[test]
fn an_administrator_at_an_unlocked_screen_gains_no_lasting_access() {
    let app = TestApp::new();
    let api = app.platform_admin("root");
    app.user("pat");
    api.send("POST", "/v1/users/root/reset-link", None).problem(403, "self_change");
    api.delete("/v1/users/root/totp").problem(403, "self_change");
    let root = app.browser_of("root");
    app.advance("10m");
    for action in
        ["users/pat/reset-link", "users/pat/totp-off", "users/pat/role", "system-keys/new"]
    {
        let (path, fields) = (format!("/admin/{action}"), "name=k&system_role=admin");
        root.post(&path, fields).shows(403, "Enter your password");
        assert!(root.post(&path, &format!("{fields}&current_password={PASSWORD}")).status < 400);
    }
}

#[test]
fn a_page_names_only_the_people_and_projects_that_its_reader_may_know() {
    let app = TestApp::with_model(
        r#"permissions.read = {}
        project.roles.user = { rank = 1, permissions = ["*"] }
        [org.roles]
        clerk = { rank = 1, permissions = ["keys:read", "billing:read"] }
        owner = { rank = 2, permissions = ["*"] }"#,
    );
    app.acme();
    app.member(ACME, "clara", "clerk");
    app.member(ACME, "maker", "owner").key(ACME, &["read"]);
    app.backend.post(format!("{WEB}/usage"), json!({"id": "a", "credits": 1})).created();
    let (olga, clara) = (app.browser_of("olga"), app.browser_of("clara"));
    let shows = |reader: &Visitor, page: &str, words: &str| {
        text(&reader.get(&format!("/app/orgs/acme/{page}")).ok()).contains(words)
    };
    assert!(shows(&olga, "keys", "maker@") && !shows(&clara, "keys", "maker@"));
    assert!(shows(&olga, "plan", "Usage in web") && !shows(&clara, "plan", "Usage in web"));
    app.backend.remove(ACME, "maker").no_content();
    assert!(shows(&olga, "keys", "A former member") && !shows(&olga, "keys", "maker@"));
}
