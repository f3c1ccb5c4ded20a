//! The three ways in which a tenant changes its plan: self-service, a checkout, or a plan request.

use orgward_core::model::presets;

use crate::support::*;

const BILLING: &str = "/v1/orgs/acme/billing";

/// The workspace preset with all three ways enabled, and a tenant on `free`.
fn workspace() -> (TestApp, Client) {
    let model = presets::named("workspace").unwrap().source;
    let model = model
        .replace("seats = 1 ", "seats = 1, self_service = true ")
        .replace("seats = 3 ", "seats = 3, self_service = true ")
        .replace("seats = 10 ", "seats = 10, checkout_url = 'https://pay.example/pro' ");
    let app =
        TestApp::with_loopback(&format!("{model}campus = {{}}\nbespoke = {{ listed = false }}"));
    let olga = app.tenant(ACME, "olga");
    (app, olga)
}

#[test]
fn whoever_manages_billing_moves_to_a_self_service_plan_that_has_room() {
    let (app, olga) = workspace();
    let offers = olga.get(format!("{ACME}/plans")).ok();
    assert_eq!(column(&offers, "id"), ["free", "starter", "pro", "enterprise", "campus"]);
    assert_eq!(
        column(&offers, "change"),
        ["current", "self_service", "checkout", "request", "request"]
    );
    let move_to = |caller: &Client, plan| caller.patch(BILLING, json!({"plan": plan}));
    move_to(&olga, "pro").problem_naming(403, "forbidden", "https://pay.example/pro");
    move_to(&olga, "enterprise").problem_naming(403, "forbidden", "plan request");
    olga.patch(BILLING, json!({"plan": "starter", "tier_id": "gold"})).problem(403, "forbidden");
    assert_eq!(olga.get(BILLING).ok()["plan"], "free");

    assert_eq!(move_to(&olga, "starter").ok()["seats"], 3);
    assert_eq!(app.log(ACME)[0]["changes"]["after"], json!({"plan": "starter"}));
    let [ada, uma] =
        [("ada", "admin"), ("uma", "user")].map(|(name, role)| app.member(ACME, name, role));
    move_to(&uma, "free").problem_naming(403, "forbidden", "billing:manage");
    move_to(&ada, "free").problem_naming(402, "seat_limit", "3 seats are used");
    move_to(&app.backend, "pro").ok();
    assert_eq!(move_to(&ada, "starter").ok()["plan"], "starter");
}

#[test]
fn a_request_reaches_the_platform_once_and_ends_with_the_change_of_plan() {
    let ((app, olga), sink) = (workspace(), Sink::answering(200));
    let webhook = json!({"url": sink.url, "events": ["billing.plan_requested"]});
    app.backend.post("/v1/webhooks", webhook).created();
    let path = format!("{ACME}/plan-request");
    let ask = |plan| olga.post(&path, json!({"plan": plan}));
    let open = || column(&app.backend.get("/v1/plan-requests").ok(), "plan").join(" ");
    ask("free").problem_naming(422, "invalid", "present");
    ask("starter").problem_naming(422, "invalid", "self-service");
    ask("pro").problem_naming(422, "invalid", "checkout_url");
    ask("entreprise").problem_naming(422, "invalid", "`enterprise`");

    let request = ask("enterprise").created();
    assert_eq!(ask("enterprise").ok(), request);
    let event = sink.wait_for(1)[0].json()["data"].take();
    assert_eq!(event["changes"], json!({"plan": "enterprise", "present_plan": "free"}));
    assert_eq!(
        [&event["tenant_id"], &event["actor"]["id"]],
        [&request["tenant_id"], &request["requested_by"]]
    );
    ask("campus").created();
    assert_eq!(
        (open(), olga.get(BILLING).ok()["requested_plan"].take()),
        ("campus".into(), json!("campus"))
    );

    olga.delete(&path).no_content();
    olga.delete(&path).problem(404, "not_found");
    ask("enterprise").created();
    app.backend.patch(ACME, json!({"name": "Renamed"})).ok();
    assert_eq!(open(), "enterprise");
    app.backend.patch(ACME, json!({"plan": "enterprise"})).ok();
    assert_eq!(open(), "");
}

#[test]
fn the_page_shows_each_way_and_the_back_office_answers_a_request() {
    let (app, _) = workspace();
    app.platform_admin("root");
    let (mut olga, root) = (Tab::signed_in(&app, "olga"), app.browser_of("root"));
    olga.get("/app/orgs/acme/members").shows(200, "href=\"/app/orgs/acme/plan\">Upgrade for more");
    let page = olga.get("/app/orgs/acme/plan");
    for way in
        ["Your plan", "Move to Starter", "href=\"https://pay.example/pro\"", "Ask for Enterprise"]
    {
        page.shows(200, way);
    }
    olga.get("/app/orgs/acme/plan/to/starter").shows(200, "3 seats");
    olga.post("/app/orgs/acme/plan/to/starter", "").shows(200, "Your plan is Starter now");

    let tenant = format!("/admin/tenants/{}", text(&app.backend.get(ACME).ok()["id"]));
    for (answer, fields, plan) in
        [("plan-request/decline", "", "starter"), ("plan", "plan=enterprise", "enterprise")]
    {
        olga.post("/app/orgs/acme/plan/to/enterprise", "").shows(200, "Asked for");
        root.get("/admin/tenants").shows(200, "Requests for a plan");
        root.get(&tenant).shows(200, "Asks for");
        assert_eq!(root.post(&format!("{tenant}/{answer}"), fields).location(), tenant);
        assert!(!text(&root.get("/admin/tenants").body).contains("Requests for a plan"));
        assert_eq!(app.backend.get(ACME).ok()["plan"], plan);
    }
}

#[test]
fn an_unlisted_plan_shows_only_to_the_tenants_on_it() {
    let (app, olga) = workspace();
    let ask = |plan| {
        olga.post(format!("{ACME}/plan-request"), json!({"plan": plan})).problem(422, "invalid")
    };
    assert_eq!(ask("bespoke").replace("bespoke", "bespoxe"), ask("bespoxe"));
    let is_shown =
        || text(&app.browser_of("olga").get("/app/orgs/acme/plan").ok()).contains("Bespoke");
    assert!(!is_shown());
    app.backend.patch(BILLING, json!({"plan": "bespoke"})).ok();
    assert!(
        is_shown() && column(&olga.get(format!("{ACME}/plans")).ok(), "id").contains(&"bespoke")
    );
}
