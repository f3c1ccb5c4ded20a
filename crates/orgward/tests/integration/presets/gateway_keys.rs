//! Keys with `gateway:run`, for a proxy in a customer's own network.

use orgward::app::Settings;

use crate::support::*;

const DOCS: &str = "/v1/projects/docs";

fn verified(gateway: &Client, key: &Value, mut question: Value) -> Value {
    question["key"] = key["secret"].clone();
    gateway.post("/v1/keys/verify", question).ok()
}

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

#[test]
fn a_projects_gateway_finds_only_what_works_in_that_project() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    app.project(DOCS, ACME);
    let gateway = app.holding(&olga.key(WEB, &["gateway:run"]));
    let [own, beside, above] = [WEB, DOCS, ACME].map(|space| olga.key(space, &["proxy:use"]));
    for (key, project, code) in [
        (&own, None, "valid"),
        (&own, Some("docs"), "scope"),
        (&beside, None, "not_found"),
        (&beside, Some("web"), "not_found"),
        (&above, None, "not_found"),
        (&above, Some("docs"), "not_found"),
        (&above, Some("web"), "valid"),
    ] {
        assert_eq!(
            verified(&gateway, key, json!({"project": project}))["code"],
            code,
            "{project:?}"
        );
    }
}

#[test]
fn a_gateway_key_lapses_with_its_makers_right_to_the_secrets() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    let role = json!({"name": "runner", "permissions": ["gateway:run"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let ada = app.member(ACME, "ada", "admin");
    let (key, client) = (ada.key(ACME, &["gateway:run"]), ada.key(WEB, &["proxy:use"]));
    assert_eq!(verified(&app.holding(&key), &client, json!({}))["code"], "valid");

    olga.set_role(ACME, "ada", "runner").ok();
    let lapsed = app.holding(&key).post("/v1/keys/verify", json!({"key": client["secret"]}));
    lapsed.problem_naming(403, "forbidden", "rotate");
    let rotated = olga.post(format!("{ACME}/keys/{}/rotate", text(&key["id"])), json!({})).ok();
    assert_eq!(verified(&app.holding(&rotated), &client, json!({}))["code"], "valid");
}

#[test]
fn a_gateway_frees_only_its_own_spaces_leases_with_and_without_redis() {
    let Some(redis) = RedisServer::or_skip() else { return };
    for redis in [None, Some(redis.url().parse().unwrap())] {
        let settings = Settings { redis, ..Settings::default() };
        let app = TestApp::start("org-wide", settings, postgres_if_chosen());
        let olga = app.acme();
        app.project(DOCS, ACME);
        let client = olga.key(WEB, &["proxy:use"]);
        let [above, own, beside] =
            [ACME, WEB, DOCS].map(|space| app.holding(&olga.key(space, &["gateway:run"])));
        for gateway in [&above, &own] {
            let lease = verified(gateway, &client, json!({"hold": true}))["lease_id"].take();
            let path = format!("/v1/leases/{}", text(&lease));
            beside.delete(&path).problem(404, "not_found");
            gateway.delete(&path).gone();
        }
    }
}

#[test]
fn a_gateway_has_sixty_times_the_rate_of_another_key() {
    let settings = Settings { api_rate_limit: 1, ..Settings::default() };
    let app = TestApp::start("org-wide", settings, postgres_if_chosen());
    let gateway = app.holding(&app.acme().key(ACME, &["gateway:run"]));
    let statuses = (0..61).map(|_| gateway.post("/v1/keys/verify", json!({"key": "guess"})).status);
    assert_eq!(statuses.collect::<Vec<_>>(), [vec![200; 60], vec![429]].concat());
}
