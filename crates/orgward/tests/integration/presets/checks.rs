//! Checks by rank, and checks that count against the quota.

use crate::support::*;

fn reason(app: &TestApp, question: Value) -> String {
    text(&app.backend.post("/v1/check", question).ok()["reason"]).to_owned()
}

#[test]
fn a_check_takes_a_least_role_in_place_of_a_permission() {
    let app = TestApp::with_model("operator");
    app.tenant(WEB, "owner");
    let ladder = ["viewer", "operator", "admin", "owner"];
    ladder[..3].iter().for_each(|role| _ = app.member(WEB, role, role));
    let ask = |user, role| reason(&app, json!({"user": user, "min_role": role, "project": "web"}));
    for (held, user) in ladder.into_iter().enumerate() {
        for (needed, role) in ladder.into_iter().enumerate() {
            assert_eq!(ask(user, role), if held >= needed { "granted" } else { "role_too_low" });
        }
    }
    app.user("stranger");
    app.platform_admin("root");
    assert_eq!([ask("stranger", "viewer"), ask("root", "owner")], ["not_a_member", "granted"]);
    let key = app.holding(&app.backend.key(WEB, &["checks:run"]));
    let in_own_space = key.post("/v1/check", json!({"user": "admin", "min_role": "operator"})).ok();
    assert_eq!([&in_own_space["reason"], &in_own_space["role"]], ["granted", "admin"]);

    app.backend.patch("/v1/users/admin", json!({"status": "suspended"})).ok();
    app.backend.patch(WEB, json!({"status": "suspended"})).ok();
    assert_eq!(
        [ask("admin", "viewer"), ask("owner", "viewer")],
        ["user_suspended", "space_suspended"]
    );
}

#[test]
fn a_least_role_is_one_of_the_spaces_level_and_counts_what_the_organization_brings() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "max", "member");
    let in_web = |role| json!({"user": "max", "min_role": role, "project": "web"});
    assert_eq!(
        [reason(&app, in_web("member")), reason(&app, in_web("admin"))],
        ["granted", "role_too_low"]
    );
    for (question, cause) in [
        (in_web("owner"), "project role"),
        (json!({"user": "max", "org": "acme"}), "`permission`"),
        (
            json!({"user": "max", "org": "acme", "min_role": "guest", "permission": "data:read"}),
            "send one",
        ),
    ] {
        app.backend.post("/v1/check", question).problem_naming(422, "invalid", cause);
    }
}
