//! Custom roles.

use crate::groups::{give, group};
use crate::support::*;

const ROLES: &str = "/v1/orgs/acme/roles";

#[test]
fn a_custom_role_is_given_like_any_other_and_an_edit_holds_at_once() {
    let app = TestApp::new();
    let olga = app.acme();
    olga.post(ROLES, json!({"name": "auditor", "rank_of": "viewer", "permissions": ["audit:read"], "in_projects": "viewer"})).created();
    let token = olga.invite(ACME, "pat", "auditor").created()["token"].take();
    let pat = app.user("pat");
    pat.accept(text(&token)).ok();
    assert_eq!(app.backend.check("pat", "audit:read", ACME)["role"], "auditor");
    assert_eq!(column(&pat.get("/v1/projects").ok(), "name"), ["web"]);
    assert_eq!(
        column(&olga.get(format!("{ACME}/members?role=auditor")).ok(), "external_id"),
        ["pat"]
    );
    olga.patch(
        format!("{ROLES}/auditor"),
        json!({"permissions": ["billing:read"], "in_projects": null}),
    )
    .ok();
    assert!(
        !app.backend.allows("pat", "audit:read", ACME)
            && app.backend.allows("pat", "billing:read", ACME)
    );
    pat.get(WEB).problem(404, "not_found");
    app.tenant("/v1/orgs/other", "otto");
    app.backend.add("/v1/orgs/other", "pat", "auditor").problem_naming(422, "invalid", "auditor");
}

#[test]
fn a_custom_role_stays_below_its_author_and_within_what_they_hold() {
    let app = TestApp::new();
    let olga = app.acme();
    let adam = app.member(ACME, "adam", "admin");
    let role = |rank_of: &str, permission: &str| json!({"name": "new", "rank_of": rank_of, "permissions": [permission]});
    adam.post(ROLES, role("admin", "data:read")).problem(403, "role_out_of_reach");
    adam.post(ROLES, role("guest", "space:delete")).problem_naming(
        403,
        "role_out_of_reach",
        "space:delete",
    );
    app.backend.post(ROLES, role("owner", "data:read")).problem(403, "role_out_of_reach");
    adam.post(ROLES, role("guest", "data:raed")).problem_naming(422, "invalid", "data:read");
    adam.post(ROLES, json!({"name": "Owner", "permissions": []})).problem(409, "already_exists");
    olga.post(ROLES, role("guest", "space:delete")).created();
    app.member(ACME, "gus", "guest");
    adam.set_role(ACME, "gus", "new").problem_naming(403, "role_out_of_reach", "space:delete");
    adam.set_role(ACME, "adam", "new").problem(403, "role_out_of_reach");
    olga.patch(format!("{ROLES}/admin"), json!({})).problem(404, "not_found");
}

#[test]
fn a_role_in_use_goes_only_with_a_replacement() {
    let app = TestApp::new();
    let olga = app.acme();
    olga.post(ROLES, json!({"name": "editor", "level": "project", "permissions": ["data:write"]}))
        .created();
    app.member(WEB, "pat", "editor");
    app.member(ACME, "gus", "guest");
    give(&olga, &group(&olga, "Design", &["gus"]).0, "editor").created();
    olga.invite(WEB, "new", "editor").created();
    assert!(app.backend.allows("gus", "data:write", WEB));
    olga.delete(format!("{ROLES}/editor")).problem_naming(409, "role_in_use", "replacement");
    olga.delete(format!("{ROLES}/editor?replacement=editor")).problem(422, "invalid");
    olga.delete(format!("{ROLES}/editor?replacement=viewer")).no_content();
    for user in ["pat", "gus"] {
        assert_eq!(app.backend.check(user, "data:write", WEB)["role"], "viewer");
    }
    assert_eq!(column(&olga.get(format!("{WEB}/invitations")).ok(), "role"), ["viewer"]);
}

#[test]
fn a_new_model_must_leave_custom_roles_their_name_and_rank() {
    let model = |low: &str| {
        format!(
            "[org.roles]\n{low} = {{ rank = 1 }}\nowner = {{ rank = 2, permissions = [\"*\"] }}"
        )
    };
    let mut app = TestApp::with_model(&model("member"));
    app.tenant(ACME, "olga")
        .post(ROLES, json!({"name": "clerk", "permissions": ["audit:read"]}))
        .created();
    app.member(ACME, "pat", "clerk");
    assert!(
        app.restart(&model("clerk"))
            .unwrap_err()
            .to_string()
            .contains("a tenant has a custom org role `clerk`")
    );
    assert!(
        app.restart(&model("staff")).unwrap_err().to_string().contains("has the rank of `member`")
    );
    std::fs::write(app.storage.data_dir.0.join("new.toml"), model("staff")).unwrap();
    succeeds(&mut app.command(&["model", "rename-role", "--model", "new.toml", "member", "staff"]));
    app.restart(&model("staff")).unwrap();
    assert!(app.backend.allows("pat", "audit:read", ACME));
}
