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
fn a_search_that_was_held_back_finds_no_role_that_its_user_never_had() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "reader", "permissions": ["projects:list"]});
    olga.post(format!("{ACME}/roles"), role).created();
    app.member(ACME, "gus", "reader");
    olga.add(WEB, "gus", "viewer").created();
    let (id, path) = group(&olga, "Design", &["gus"]);
    let site = with_large_projects(app);
    let search = "GET /v1/users/gus/spaces?level=project&permission=data:write";
    let answers = held_back(&site, "gus", search, || {
        site.backend.delete(format!("{path}/members/gus")).no_content();
        give(&site.backend, &id, "admin").created();
    });
    assert_eq!(answers.matches(r#""data":[]"#).count(), 20, "{answers}");
}
