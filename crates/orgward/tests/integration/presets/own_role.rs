//! A user may take a direct role that is no higher than a role they already hold. That doesn't
//! count as raising their own role.

use crate::support::*;

#[test]
fn an_organizations_admin_takes_the_role_that_they_hold_in_a_project() {
    let app = TestApp::with_model("two-level");
    let olga = app.acme();
    olga.add(WEB, "olga", "admin").created();
    let ada = app.member(ACME, "ada", "admin");
    ada.add(WEB, "ada", "member").created();
    app.browser_of("ada")
        .get("/app/projects/web/members/ada/role?role=admin")
        .shows(200, "It takes effect at once");
    ada.set_role(WEB, "ada", "admin").ok();

    olga.set_role(ACME, "ada", "member").ok();
    assert_eq!(app.backend.check("ada", "project.update", WEB)["via"], "direct");
    assert_eq!(app.roles(WEB), ["olga=admin", "ada=admin"]);
}

#[test]
fn nobody_takes_a_higher_role_or_one_with_a_permission_that_they_lack() {
    let app = TestApp::with_model(
        r#"
        permissions.pay = {}
        [org.roles]
        lead = { rank = 1, in_projects = "lead" }
        owner = { rank = 2, permissions = ["*"] }
        [project.roles]
        biller = { rank = 1, permissions = ["pay"] }
        lead = { rank = 2, permissions = ["members:add", "members:update"] }
        chief = { rank = 3, permissions = ["members:add"] }
        "#,
    );
    app.acme();
    let lee = app.member(ACME, "lee", "lead");
    lee.add(WEB, "lee", "chief").problem(403, "self_change");
    lee.add(WEB, "lee", "biller").problem_naming(403, "role_out_of_reach", "`pay`");
    lee.add(WEB, "lee", "lead").created();
    lee.set_role(WEB, "lee", "chief").problem(403, "self_change");
}
