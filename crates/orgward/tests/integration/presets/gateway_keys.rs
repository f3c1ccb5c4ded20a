//! Keys with `gateway:run`, for a proxy in a customer's own network.

use crate::support::*;

#[test]
fn only_a_member_who_can_read_the_secrets_makes_or_takes_over_a_gateway_key() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    let role = json!({"name": "runner", "permissions": ["keys:manage", "gateway:run"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let key = app.member(ACME, "ada", "admin").key(ACME, &["gateway:run"]);
    assert_eq!(key["project_scopes"], json!(["gateway:run"]));

    let path = format!("{ACME}/keys/{}", text(&key["id"]));
    for member in [app.member(ACME, "max", "member"), app.member(ACME, "rob", "runner")] {
        for refused in [
            member.post(format!("{ACME}/keys"), json!({"name": "k", "scopes": ["gateway:run"]})),
            member.post(format!("{path}/rotate"), json!({})),
            member.patch(&path, json!({"name": "Mine"})),
        ] {
            refused.problem_naming(403, "forbidden", "secrets:manage");
        }
    }
    let dialog = app.browser_of("olga").get("/app/orgs/acme/members/ada/remove");
    dialog.shows(200, "1 gateway key made by this member will no longer run a gateway");
}
