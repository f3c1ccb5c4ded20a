//! Checks by rank, and checks that count against the quota.

use crate::support::*;

fn reason(app: &TestApp, question: Value) -> String {
    text(&app.backend.post("/v1/check", question).ok()["reason"]).to_owned()
}

#[test]
fn a_check_takes_a_min_role_in_place_of_a_permission() {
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
fn a_min_role_is_of_the_spaces_level_and_counts_roles_from_the_organization() {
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
            "Send only one",
        ),
    ] {
        app.backend.post("/v1/check", question).problem_naming(422, "invalid", cause);
    }
}

#[test]
fn a_counted_check_shares_the_quota_and_the_budget_of_the_spaces_keys() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    app.member(WEB, "max", "member");
    olga.patch(format!("{WEB}/quotas"), json!({"requests_per_minute": 3, "burst": 0})).ok();
    let key = olga.key(WEB, &["inference"]);
    let question = |permission, count| json!({"user": "max", "permission": permission, "project": "web", "count": count});
    let counted = question("endpoints:use", true);

    // A denied check, a check without `count` and a refused batch don't count against the quota.
    assert_eq!(reason(&app, question("endpoints:manage", true)), "missing_permission");
    assert_eq!(reason(&app, question("endpoints:use", false)), "granted");
    let batch =
        |checks: [&Value; 2]| app.backend.post("/v1/check/batch", json!({"checks": checks}));
    batch([&counted, &question("typo", true)]).problem(422, "invalid");

    assert_eq!(app.verdict(&key, json!({})), "valid");
    assert_eq!(app.backend.post("/v1/check", counted.clone()).ok()["rate_limit"]["remaining"], 1);
    app.advance("20s");
    let results = batch([&counted, &counted]).ok()["results"].take();
    assert_eq!([&results[0]["allowed"], &results[1]["allowed"]], [true, false]);
    assert_eq!(
        json!([results[1]["reason"], results[1]["retry_after"]]),
        json!(["rate_limited", 40])
    );
    assert_eq!(app.verdict(&key, json!({})), "rate_limited");

    app.advance("41s");
    assert_eq!(reason(&app, counted.clone()), "granted");
    olga.patch(format!("{WEB}/billing"), json!({"budget": 0})).ok();
    assert_eq!(reason(&app, counted), "budget");
}

#[test]
fn a_member_cannot_spend_the_quota_by_counting_their_own_checks() {
    let app = TestApp::new();
    app.acme();
    let acting = app.member(ACME, "gus", "guest");
    let question = json!({"min_role": "guest", "org": "acme", "count": true});
    app.sign_in_by_reset("gus").post("/v1/check", question.clone()).problem_naming(
        403,
        "forbidden",
        "checks:run",
    );
    assert_eq!(acting.post("/v1/check", question).ok()["allowed"], true);
}

#[test]
fn a_check_can_hold_one_of_the_slots_that_keys_use() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    olga.patch(format!("{WEB}/quotas"), json!({"concurrent_requests": 1})).ok();
    let key = olga.key(WEB, &["inference"]);
    let question =
        json!({"user": "olga", "permission": "endpoints:use", "project": "web", "hold": true});

    let held = app.backend.post("/v1/check", question.clone()).ok();
    assert_eq!(
        [reason(&app, question.clone()), app.verdict(&key, json!({"hold": true}))],
        ["concurrency"; 2]
    );
    app.backend.delete(format!("/v1/leases/{}", text(&held["lease_id"]))).no_content();
    assert_eq!(reason(&app, question), "granted");
}
