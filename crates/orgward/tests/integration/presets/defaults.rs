//! What a request may leave out, or call by another name.

use crate::support::*;

#[test]
fn with_no_role_a_newcomer_gets_the_lowest() {
    let app = TestApp::with_model("two-level");
    let (olga, _) = (app.acme(), app.member(ACME, "pat", "member"));
    for (path, body) in [
        (format!("{ACME}/invitations"), json!({"email": email("a")})),
        (format!("{WEB}/invitations"), json!({"email": email("b"), "role": null})),
        (format!("{WEB}/members"), json!({"user": "pat"})),
        ("/web/v1/management/project/members".to_owned(), json!({"email": email("c")})),
    ] {
        assert_eq!(olga.post(&path, body).created()["role"], "member", "{path}");
    }
}

#[test]
fn the_top_role_is_never_given_by_default() {
    let app = TestApp::with_model("org.roles.owner = { rank = 1, permissions = ['*'] }");
    let olga = app.tenant(ACME, "olga");
    let unnamed = olga.post(format!("{ACME}/invitations"), json!({"email": email("a")}));
    unnamed.problem_naming(422, "invalid", "`role`");
    olga.invite(ACME, "a", "owner").created();
}

#[test]
fn the_system_role_operator_is_an_ordinary_user() {
    let app = TestApp::with_model("owner-member");
    let root = app.platform_admin("root");
    let patched = app.backend.patch("/v1/users/root", json!({"system_role": "operator"})).ok();
    assert_eq!(patched["system_role"], "user");
    root.get("/v1/users").problem(403, "forbidden");
    for (given, stored) in [("operator", "user"), ("admin", "admin")] {
        let new = json!({"email": email(given), "system_role": given});
        assert_eq!(app.backend.post("/v1/users", new).created()["system_role"], stored);
    }
}
