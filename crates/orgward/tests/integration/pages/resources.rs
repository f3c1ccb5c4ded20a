//! What the pages say about keys, plans, webhooks, approvals and accounts is so.

use super::form::{Form, lacks, says};
use crate::support::*;

#[test]
fn rotating_an_expired_key_warns_and_asks_for_a_new_expiry() {
    let app = TestApp::new();
    let olga = app.acme();
    let new = json!({"name": "CI", "scopes": ["data:read"], "expires_at": app.after("1h")});
    let old = olga.post(format!("{ACME}/keys"), new).created();
    let key = format!("keys/{}", text(&old["id"]));
    app.advance("2h");
    let mut tab = Tab::signed_in(&app, "olga");
    let dialog = tab.get(&format!("/app/orgs/acme/{key}/rotate"));
    says(&dialog, &["has expired", "Expires on"]);
    Form::on(&dialog).with("expires_at", "2029-01-01").send(&mut tab).expect(422);
    Form::on(&dialog).with("expires_at", "2030-06-01").send(&mut tab).ok();
    let rotated = olga.get(format!("{ACME}/{key}")).ok();
    assert!(rotated["status"] == "active" && rotated["hint"] != old["hint"], "{rotated}");

    // A secret that has expired doesn't come back for a grace period.
    let rotate = |body| olga.post(format!("{ACME}/{key}/rotate"), body).ok();
    let second = rotate(json!({}));
    app.advance("200d");
    let third = rotate(json!({"expires_at": null, "grace": "1d"}));
    assert_eq!([second, third].map(|key| app.verdict(&key, json!({}))), ["revoked", "valid"]);
}

#[test]
fn refusing_an_organizations_key_says_where_its_maker_holds_the_permission() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "keeper", "permissions": ["keys:manage", "keys:read"], "in_projects": "member"});
    olga.post(format!("{ACME}/roles"), role).created();
    let kim = app.member(ACME, "kim", "keeper");
    let make = |scope| kim.post(format!("{ACME}/keys"), json!({"name": "CI", "scopes": [scope]}));
    let detail = make("data:write").problem(403, "forbidden");
    assert!(detail.contains("in its projects, but not in the organization itself"), "{detail}");
    make("audit:read").problem_naming(403, "forbidden", "which you lack");
}

#[test]
fn an_organization_shows_its_projects_approvals_to_those_who_may_decide_them() {
    let app = TestApp::new();
    let olga = app.acme();
    let mia = app.member(ACME, "mia", "member");
    app.member(ACME, "max", "member");
    app.member(ACME, "gus", "guest");
    olga.add(WEB, "gus", "admin").created();
    mia.post(format!("{WEB}/approvals"), json!({"operation": "Drop it", "risk_tier": "low"}))
        .created();
    for (name, decides) in [("olga", true), ("gus", true), ("max", false)] {
        let mut tab = Tab::signed_in(&app, name);
        let inbox = tab.get("/app/orgs/acme/approvals").ok();
        assert_eq!(text(&inbox).contains("Drop it"), decides, "{name}");
        assert_eq!(text(&inbox).contains("Nothing is waiting"), !decides, "{name}");
        says(&tab.get("/app/orgs/acme"), &[&format!("Approvals{}", u8::from(decides))]);
    }
}

#[test]
fn a_spent_budget_is_announced_and_a_project_shows_the_limit_that_binds() {
    let app = TestApp::new();
    let olga = app.acme();
    olga.patch(format!("{ACME}/billing"), json!({"budget": 1000})).ok();
    let mut tab = Tab::signed_in(&app, "olga");
    let plan = tab.get("/app/projects/web/plan");
    says(&plan, &["Credits a month1,000", "organization's budget"]);
    lacks(&plan, "budget is spent");
    app.backend.post(format!("{WEB}/usage"), json!({"id": "a", "credits": 1000})).created();
    for page in ["orgs/acme", "orgs/acme/keys", "projects/web", "projects/web/plan"] {
        says(&tab.get(&format!("/app/{page}")), &["budget is spent", "Feb 1, 2030"]);
    }
}

fn with_plans(plans: &str) -> TestApp {
    let standard = orgward_core::model::presets::DEFAULT.source;
    let app =
        TestApp::with_model(&format!("default_plan = \"free\"\n{standard}\n[plans]\n{plans}"));
    app.acme();
    app
}

#[test]
fn a_rate_without_a_burst_has_a_burst_of_zero() {
    let app = with_plans("free = { quotas = { requests_per_minute = 60 } }");
    says(&Tab::signed_in(&app, "olga").get("/app/orgs/acme/plan"), &["Burst above that0"]);
}

#[test]
fn an_upgrade_is_offered_only_if_a_listed_plan_has_more_seats() {
    for (other, is_offered) in
        [("seats = 9", true), ("seats = 9, listed = false", false), ("seats = 1", false)]
    {
        let app = with_plans(&format!("free = {{ seats = 1 }}\nother = {{ {other} }}"));
        let page = Tab::signed_in(&app, "olga").get("/app/orgs/acme/members").ok();
        assert_eq!(text(&page).contains("Upgrade for more"), is_offered, "{other}");
    }
}

#[test]
fn a_failing_webhook_shows_its_true_retry_and_sends_again_or_says_why_not() {
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    // The listener's `Retry-After` is two minutes.
    let sink = Sink::answering(503);
    let made =
        olga.post(format!("{ACME}/webhooks"), json!({"url": sink.url, "events": ["group.*"]}));
    let hook = format!("webhooks/{}", text(&made.created()["id"]));
    crate::groups::group(&olga, "Design", &[]);
    let delivery = || olga.get(format!("{ACME}/{hook}/deliveries")).ok()["data"][0].take();
    let failed = eventually(|| Some(delivery()).filter(|delivery| delivery["attempts"] == 1));
    assert_eq!(failed["next_attempt_at"], json!(app.after("2m")));
    let (mut tab, page) =
        (Tab::signed_in(&app, "olga"), format!("/app/orgs/acme/{hook}/deliveries"));
    let shown = tab.get(&format!("{page}?status=failed"));
    says(&shown, &["group.created", "Next in 2 minutes"]);

    sink.answer(200);
    let again = format!("{}/replay", text(&failed["id"]));
    Form::posting_to(&shown, &again).send(&mut tab);
    eventually(|| Some(()).filter(|()| delivery()["status"] == "delivered"));

    olga.patch(format!("{ACME}/{hook}"), json!({"enabled": false})).ok();
    let queued = Form::posting_to(&tab.get(&page), &again).send(&mut tab);
    says(&queued, &["when you switch the webhook on"]);
}

#[test]
fn no_page_says_that_orgward_is_the_app() {
    let app = TestApp::new();
    app.acme();
    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    let mut tab = Tab::signed_in(&app, "olga");
    for page in ["policies", "secrets", "approvals", "roles"] {
        let shown = tab.get(&format!("/app/orgs/acme/{page}")).ok();
        let content = text(&shown).split_once("<main").unwrap().1;
        assert!(!content.contains("Orgward"), "{page}: {content}");
    }
}

#[test]
fn a_dialog_names_its_subject_and_does_not_open_for_one_that_is_gone() {
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    app.platform_admin("root");
    let id = |answer: Answer| text(&answer.created()["id"]).to_owned();
    let key = id(app.backend.post("/v1/system-keys", json!({"name": "Nightly job"})));
    let client = json!({"name": "Storefront", "redirect_uris": ["https://app.example/"]});
    let client = id(app.backend.post("/v1/oidc-clients", client));
    let sink = Sink::answering(200);
    let hook = id(olga
        .post(format!("{ACME}/webhooks"), json!({"url": sink.url, "description": "Billing sync"})));
    olga.put(format!("{ACME}/policies/rules"), json!({"document": {}})).created();
    let assignment =
        id(olga.post(format!("{ACME}/policies/rules/assignments"), json!({"project": "web"})));
    let mut root = Tab::signed_in(&app, "root");
    for (page, id, name) in [
        ("/admin/system-keys/ID/revoke", &*key, "Revoke Nightly job?"),
        ("/admin/system-keys/ID/revoke", &key, "Whatever uses it stops working at once"),
        ("/admin/apps/ID/delete", &client, "Delete Storefront?"),
        ("/admin/apps/ID/delete", &client, "Everyone is signed out of this app"),
        ("/admin/apps/ID/rotate", &client, "Storefront"),
        ("/app/orgs/acme/webhooks/ID/rotate", &hook, "Billing sync"),
        ("/app/orgs/acme/webhooks/ID/delete", &hook, "Billing sync"),
        ("/app/orgs/acme/policies/rules/assignments/ID/end", &assignment, "from web"),
        ("/app/orgs/acme/policies/ID/delete", "rules", "1 assignment"),
    ] {
        says(&root.get(&page.replace("ID", id)), &[name]);
        assert_eq!(root.get(&page.replace("ID", "gone")).status, 404, "{page}");
    }
    for page in ["secrets/GONE/replace", "secrets/GONE/delete", "policies/gone/assign"] {
        assert_eq!(root.get(&format!("/app/orgs/acme/{page}")).status, 404, "{page}");
    }
}

#[test]
fn a_mistyped_top_up_is_taken_back_by_a_correcting_entry() {
    let app = TestApp::new();
    let olga = app.acme();
    app.platform_admin("root");
    let mut root = Tab::signed_in(&app, "root");
    let page = format!("/admin/tenants/{}/credits", text(&olga.get(ACME).ok()["id"]));
    let mut enter = |amount| Form::on(&root.get(&page)).with("amount", amount).send(&mut root);
    enter("50000").ok();
    says(&enter("-45000"), &["Correction", "The balance is 5,000"]);
    let billing = olga.get(format!("{ACME}/billing")).ok();
    assert_eq!([&billing["credits_balance"], &billing["budget_spent"]], [5000, 0]);
    let credits = |body| app.backend.post(format!("{ACME}/credits"), body);
    credits(json!({"id": "a", "amount": -1})).problem(422, "invalid");
    credits(json!({"id": "a", "amount": -1, "correction": true})).created();
}

#[test]
fn ending_a_delegation_names_its_holder() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "mia", "member");
    let given =
        olga.post(format!("{ACME}/delegations"), json!({"user": "mia", "risk_tiers": ["low"]}));
    let page = format!("/app/orgs/acme/delegations/{}/end", text(&given.created()["id"]));
    says(&Tab::signed_in(&app, "olga").get(&page), &["to mia@example.com?", "low risk"]);
}
