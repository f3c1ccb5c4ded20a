//! A caller who keeps their own request waiting gains nothing by it.
#![cfg(target_os = "linux")]

use super::cost::for_each;
use super::metered::Metered;
use crate::groups::{give, group};
use crate::support::*;

/// The list of these projects is larger than the kernel can buffer.
fn with_large_projects(app: TestApp) -> Metered {
    let project = json!({"name": "p", "org": "acme", "metadata": {"a": "x".repeat(16_000)}});
    for_each(500, |_| _ = app.backend.post("/v1/projects", project.clone()).created());
    Metered::serve(app)
}

/// Sends a request 20 times, which waits behind its user's unread answers while `meanwhile` runs.
/// Returns all the responses.
fn held_back(site: &Metered, user: &str, request: &str, meanwhile: impl Fn()) -> String {
    let unread = [(); 10].map(|()| site.leave_unread(user, "/v1/projects?org=acme&limit=500"));
    site.until_waiting("answers", 1);
    let sent = [(); 20].map(|()| site.begin_framed(user, request, "Connection: close"));
    site.until_waiting("answers", 20);
    meanwhile();
    drop(unread);
    sent.map(|stream| std::io::read_to_string(stream).unwrap()).concat()
}

#[test]
fn a_read_that_its_caller_held_back_does_not_outlive_their_access() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "adam", "admin");
    let site = with_large_projects(app);
    let answers = held_back(&site, "adam", &format!("GET {ACME}/members"), || {
        site.backend.remove(ACME, "adam").no_content();
    });
    assert_eq!(answers.matches("HTTP/1.1 404").count(), 20, "{answers}");
}

#[test]
fn neither_does_a_page_or_a_list_that_names_no_space() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "adam", "admin");
    let cookies = app.browser_of("adam").with_cookies();
    let site = with_large_projects(app);
    let page = std::thread::scope(|scope| {
        let page = std::cell::OnceCell::new();
        let lists = held_back(&site, "adam", "GET /v1/projects?limit=1", || {
            let waiting = site.metric("requests_waiting{resource=\"answers\"}");
            let browser = cookies.at(&site.server.url);
            _ = page.set(scope.spawn(move || browser.get("/app/orgs/acme/members")));
            site.until_waiting("answers", waiting + 1);
            site.backend.remove(ACME, "adam").no_content();
        });
        assert!(!lists.contains("metadata") && lists.contains("rights changed"), "{lists}");
        page.into_inner().unwrap().join().unwrap()
    });
    assert_eq!(page.status, 404);
}

#[test]
fn a_project_and_a_user_that_are_read_at_different_times_give_no_role_that_nobody_held() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    olga.add(WEB, "gus", "viewer").created();
    let (id, path) = group(&olga, "Design", &[]);
    give(&olga, &id, "admin").created();
    let site = with_large_projects(app);
    let answers = held_back(&site, "olga", &format!("GET {WEB}/members/gus/permissions"), || {
        site.backend.delete(format!("{WEB}/groups/{id}")).no_content();
        site.backend.post(format!("{path}/members"), json!({"user": "gus"})).created();
    });
    assert_eq!(answers.matches("200 OK").count(), 20);
    assert!(!answers.contains("Design"));
}
