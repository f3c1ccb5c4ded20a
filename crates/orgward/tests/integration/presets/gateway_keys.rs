//! Keys with `gateway:run`, for a proxy in a customer's own network.

use orgward_server::app::Settings;

use crate::support::*;

const SHOP: &str = "/v1/projects/shop";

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
    app.project(SHOP, ACME);
    let gateway = app.holding(&olga.key(WEB, &["gateway:run"]));
    let [own, beside, above] = [WEB, SHOP, ACME].map(|space| olga.key(space, &["proxy:use"]));
    for (key, project, code) in [
        (&own, None, "valid"),
        (&own, Some("shop"), "scope"),
        (&beside, None, "not_found"),
        (&beside, Some("web"), "not_found"),
        (&above, None, "not_found"),
        (&above, Some("shop"), "not_found"),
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
fn a_gateway_key_lapses_with_its_creators_right_to_the_secrets() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    let role = json!({"name": "runner", "permissions": ["gateway:run"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let ada = app.member(ACME, "ada", "admin");
    let (key, client) = (ada.key(ACME, &["gateway:run"]), ada.key(WEB, &["proxy:use"]));
    assert_eq!(verified(&app.holding(&key), &client, json!({}))["code"], "valid");

    let is_marked =
        || text(&app.browser_of("olga").get("/app/orgs/acme/keys").ok()).contains("Scopes stopped");
    assert!(!is_marked());
    olga.set_role(ACME, "ada", "runner").ok();
    assert!(is_marked());
    let lapsed = app.holding(&key).post("/v1/keys/verify", json!({"key": client["secret"]}));
    lapsed.problem_naming(403, "forbidden", "rotate");
    let rotated = olga.post(format!("{ACME}/keys/{}/rotate", text(&key["id"])), json!({})).ok();
    assert_eq!(verified(&app.holding(&rotated), &client, json!({}))["code"], "valid");
}

#[test]
#[ignore = "needs Redis"]
fn a_gateway_frees_only_its_own_spaces_leases_with_and_without_redis() {
    let redis = RedisServer::new();
    for redis in [None, Some(redis.url().parse().unwrap())] {
        let settings = Settings { redis, ..Settings::default() };
        let app = TestApp::start("org-wide", settings, postgres_if_chosen());
        let olga = app.acme();
        app.project(SHOP, ACME);
        let client = olga.key(WEB, &["proxy:use"]);
        let [above, own, beside] =
            [ACME, WEB, SHOP].map(|space| app.holding(&olga.key(space, &["gateway:run"])));
        for gateway in [&above, &own] {
            let lease = verified(gateway, &client, json!({"hold": true}))["lease_id"].take();
            let path = format!("/v1/leases/{}", text(&lease));
            beside.delete(&path).problem(404, "not_found");
            gateway.delete(&path).no_content();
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

#[test]
fn a_proxy_that_holds_only_a_gateway_key_serves_a_request_from_start_to_end() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    olga.put(format!("{WEB}/secrets/PROVIDER"), json!({"value": "upstream"})).created();
    olga.put(format!("{WEB}/policies/filter"), json!({"document": {"block": ["iban"]}})).created();
    olga.post(format!("{WEB}/policies/filter/assignments"), json!({})).created();
    olga.patch(format!("{WEB}/billing"), json!({"budget": 10})).ok();
    olga.patch(format!("{WEB}/quotas"), json!({"concurrent_requests": 1})).ok();
    let client = olga.key(WEB, &["proxy:use", "secrets:use"]);
    let gateway_key = olga.key(ACME, &["gateway:run"]);
    let proxy = app.holding(&gateway_key);
    let question =
        json!({"permission": "proxy:use", "hold": true, "include": ["policies", "secrets"]});

    let answer = verified(&proxy, &client, question.clone());
    assert_eq!(answer["policies"][0]["document"], json!({"block": ["iban"]}));
    assert_eq!(answer["secrets"], json!({"PROVIDER": "upstream"}));
    assert_eq!(answer["budget"]["remaining"], 10);
    assert_eq!(verified(&proxy, &client, question.clone())["code"], "concurrency");
    let project = format!("/v1/projects/{}", text(&answer["project_id"]));
    proxy.post(format!("{project}/usage"), json!({"id": "request-1", "credits": 10})).created();
    proxy.post(format!("{project}/usage"), json!({"id": "request-1", "credits": 10})).ok();
    let violation = json!({"action": "violation.detected", "actor": answer["key_id"], "ip_address": "203.0.113.7"});
    proxy.post(format!("{project}/audit"), violation).created();
    proxy.delete(format!("/v1/leases/{}", text(&answer["lease_id"]))).no_content();
    assert_eq!(verified(&proxy, &client, question)["code"], "budget");

    let entry = &app.log(WEB)[0];
    let (actor, via) = (&entry["actor"], &entry["actor"]["via"]);
    assert_eq!(
        json!([
            actor["type"],
            actor["id"],
            actor["name"],
            via["type"],
            via["id"],
            entry["ip_address"]
        ]),
        json!(["api_key", client["id"], "test key", "api_key", gateway_key["id"], "203.0.113.7"])
    );
    app.browser_of("olga").get("/app/projects/web/audit").shows(200, "The API key test key");
}

#[test]
fn a_gateway_names_nobody_and_sees_no_report_from_outside_its_spaces() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    app.project(SHOP, ACME);
    let foreign = app.tenant("/v1/orgs/other", "stranger").key("/v1/orgs/other", &["proxy:use"]);
    let beside = olga.key(SHOP, &["proxy:use"]);
    let gateway = app.holding(&olga.key(WEB, &["gateway:run"]));
    let write = |writer: &Client, mut entry: Value| {
        entry["action"] = "violation.detected".into();
        writer.post(format!("{WEB}/audit"), entry)
    };
    let unknown = write(&gateway, json!({"actor": "nobody"})).problem(422, "invalid");
    for actor in [&json!("stranger"), &foreign["id"], &beside["id"]] {
        assert_eq!(write(&gateway, json!({"actor": actor})).problem(422, "invalid"), unknown);
    }
    write(&gateway, json!({"resource": {"type": "user", "id": "stranger"}}))
        .problem(422, "invalid");
    write(&gateway, json!({"changes": {"acting": 1}})).problem_naming(422, "invalid", "acting");
    assert_eq!(
        write(&gateway, json!({"actor": "olga"})).created()["actor"]["via"]["type"],
        "api_key"
    );

    write(&app.backend, json!({"actor": foreign["id"]})).problem(422, "invalid");
    let by_key =
        write(&app.backend, json!({"actor": olga.key(ACME, &["proxy:use"])["id"]})).created();
    assert_eq!(
        [&by_key["actor"]["type"], &by_key["actor"]["via"]["type"]],
        ["api_key", "system_key"]
    );

    let report = json!({"id": "request-1", "credits": 7});
    app.backend.post(format!("{SHOP}/usage"), report.clone()).created();
    gateway.post(format!("{WEB}/usage"), report).problem(409, "already_exists");
}
