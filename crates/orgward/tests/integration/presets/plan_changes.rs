//! A tenant's three ways to another plan: by itself, through a checkout, or by asking.

use orgward_core::model::presets;

use crate::support::*;

const BILLING: &str = "/v1/orgs/acme/billing";

/// The workspace preset with every way, and a tenant on `free`.
fn workspace() -> (TestApp, Client) {
    let model = presets::named("workspace").unwrap().source;
    let model = model
        .replace("seats = 1 ", "seats = 1, self_service = true ")
        .replace("seats = 3 ", "seats = 3, self_service = true ")
        .replace("seats = 10 ", "seats = 10, checkout_url = 'https://pay.example/pro' ");
    let app = TestApp::with_loopback(&model);
    let olga = app.tenant(ACME, "olga");
    (app, olga)
}

#[test]
fn whoever_manages_billing_moves_to_a_self_service_plan_that_has_room() {
    let (app, olga) = workspace();
    let offers = olga.get(format!("{ACME}/plans")).ok();
    assert_eq!(column(&offers, "id"), ["free", "starter", "pro", "enterprise"]);
    assert_eq!(column(&offers, "change"), ["current", "self_service", "checkout", "request"]);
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
