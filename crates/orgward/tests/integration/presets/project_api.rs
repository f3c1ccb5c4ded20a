//! The management routes that take the session's cookie, and act on the session's open project.

use crate::support::*;

/// Returns a client that calls as a script on the tab's page would.
pub fn script_in(tab: &Tab) -> Client {
    let cookies: Vec<_> =
        tab.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let client = tab.client.header("Cookie", &cookies.join("; "));
    let token = client.get("/projects/members").headers["x-csrf-token"].clone();
    client.header("X-CSRF-Token", token.to_str().unwrap())
}

#[test]
fn the_cookie_routes_act_on_the_project_whose_page_was_opened_last() {
    let app = TestApp::with_model("owner-member");
    app.tenant(WEB, "olga");
    // This project's own management routes start with `/projects`, as the cookie routes do.
    let second = "/v1/projects/projects";
    let kim = app.tenant(second, "kim");
    kim.add(second, &email("olga"), "owner").created();
    kim.get("/projects/v1/management/project/members").ok();
    kim.get("/projects/v1/project-members/search").ok();
    let members =
        |script: Client| column(&script.get("/projects/api/members").ok(), "external_id").join(" ");
    assert_eq!(members(app.browser_of("olga").script()), "olga");

    let mut tab = Tab::signed_in(&app, "olga");
    tab.get("/app/projects/projects");
    assert_eq!(members(script_in(&tab)), "kim olga");
    assert_eq!(members(script_in(&tab).header("Orgward-Project", "web")), "olga");
    kim.remove(second, "olga").no_content();
    script_in(&tab)
        .post("/projects/members", json!({"email": email("new")}))
        .problem(404, "not_found");

    app.user("alone");
    app.browser_of("alone").script().get("/projects/members").problem_naming(
        404,
        "not_found",
        "No project is open",
    );
}

#[test]
fn the_cookie_routes_share_the_pages_limit_on_invitations() {
    let app = TestApp::with_model("owner-member");
    let key = app.holding(&app.tenant(WEB, "olga").key(WEB, &["management"]));
    let mut tab = Tab::signed_in(&app, "olga");
    let script = script_in(&tab);
    let invite = |name: &str| script.post("/projects/members", json!({"email": email(name)}));
    let sent = invite("first").created();
    let path = format!("/projects/api/invitations/{}", text(&sent["invitation_id"]));
    let many: Vec<_> = (0..18).map(|at| email(&format!("page{at}"))).collect();
    tab.post(
        "/app/projects/web/invitations/new",
        &format!("role=member&emails={}", many.join(",")),
    )
    .ok();
    script.send("POST", &format!("{path}/resend"), None).ok();

    invite("late").problem(429, "rate_limited");
    script.send("POST", &format!("{path}/resend"), None).problem(429, "rate_limited");
    tab.post("/app/projects/web/invitations/new", "role=member&emails=late@example.com")
        .expect(429);
    script.delete(&path).no_content();
    key.post("/web/v1/management/project/members", json!({"email": email("by-key")})).created();
    app.advance("61m");
    invite("late").created();
}

#[test]
fn the_next_user_of_a_browser_does_not_inherit_the_open_project() {
    let app = TestApp::with_model("owner-member");
    app.tenant(WEB, "olga");
    app.tenant("/v1/projects/other", "kim");
    app.sign_in_by_reset("kim");
    let mut tab = Tab::signed_in(&app, "olga");
    tab.post("/logout", "");
    tab.post("/login?next=/app/account", &format!("email={}&password={PASSWORD}", email("kim")));
    assert_eq!(column(&script_in(&tab).get("/projects/members").ok(), "external_id"), ["kim"]);
}

#[test]
fn the_answer_names_a_project_whose_id_is_not_ascii() {
    let app = TestApp::with_model("owner-member");
    app.user("olga");
    let project = json!({"name": "Büro", "external_id": "büro", "owner": "olga"});
    app.backend.post("/v1/projects", project).created();
    let cookie = app.browser_of("olga").with_cookies().headers.remove(0).1;
    let mut socket = std::net::TcpStream::connect(&app.backend.url["http://".len()..]).unwrap();
    let headers =
        format!("Host: a\r\nConnection: close\r\nCookie: {cookie}\r\nOrgward-Project: büro");
    let request = format!("GET /projects/api/members HTTP/1.1\r\n{headers}\r\n\r\n");
    std::io::Write::write_all(&mut socket, request.as_bytes()).unwrap();
    let answer = std::io::read_to_string(socket).unwrap();
    assert!(
        answer.starts_with("HTTP/1.1 200") && answer.contains("orgward-project: büro"),
        "{answer}"
    );
}
