use crate::groups::{give, group};
use crate::support::*;

fn request(by: &Client, tier: &str) -> String {
    let approval = by.post(
        format!("{WEB}/approvals"),
        json!({"operation": "Drop <table>", "risk_tier": tier, "details": {"rows": 3}}),
    );
    format!("{WEB}/approvals/{}", text(&approval.created()["id"]))
}

fn decide(by: &Client, approval: &str, verb: &str) -> Answer {
    by.send("POST", &format!("{approval}/{verb}"), None)
}

fn delegate(by: &Client, user: &str, more: Value) -> Answer {
    let mut delegation = json!({"user": user, "risk_tiers": ["low", "medium"]});
    delegation.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    by.post(format!("{WEB}/delegations"), delegation)
}

fn may_decide(app: &TestApp, user: &str, tier: Option<&str>) -> Value {
    app.backend.post("/v1/check", json!({"user": user, "permission": "approvals:decide", "project": "web", "risk_tier": tier})).ok()
}

#[test]
fn a_delegation_gives_its_tiers_until_it_expires_and_nothing_else() {
    let app = TestApp::new();
    let olga = app.acme();
    let [dana, mia] = ["dana", "mia"].map(|name| app.member(ACME, name, "member"));
    delegate(&olga, "dana", json!({"expires_at": app.after("1h")})).created();
    assert_eq!(may_decide(&app, "dana", Some("low"))["via"], "delegation");
    assert_eq!(
        [Some("high"), None].map(|tier| may_decide(&app, "dana", tier)["allowed"] == true),
        [false, false]
    );
    assert_eq!(may_decide(&app, "olga", Some("critical"))["allowed"], true);
    let other =
        json!({"user": "dana", "permission": "keys:manage", "project": "web", "risk_tier": "low"});
    assert_eq!(app.backend.post("/v1/check", other).ok()["allowed"], false);
    delegate(&dana, "mia", json!({})).problem(403, "forbidden");

    let [low, high, later] = ["low", "high", "medium"].map(|tier| request(&mia, tier));
    assert_eq!(dana.pages(&format!("{WEB}/approvals"), 1, "risk_tier"), ["medium", "low"]);
    dana.get(&high).problem(404, "not_found");
    decide(&dana, &high, "approve").problem(403, "forbidden");
    assert_eq!(decide(&dana, &low, "approve").ok()["status"], "approved");
    app.advance("1h");
    decide(&dana, &later, "reject").problem_naming(403, "forbidden", "approvals:decide");
    assert!(olga.pages(&format!("{WEB}/delegations"), 9, "id").is_empty());
}

#[test]
fn a_delegation_is_checked_and_ends_with_the_membership() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(WEB, "dana", "viewer");
    app.user("outsider");
    delegate(&olga, "outsider", json!({})).problem(404, "not_found");
    delegate(&olga, "olga", json!({})).problem(403, "self_change");
    delegate(&olga, "dana", json!({"risk_tiers": ["hihg"]})).problem_naming(
        422,
        "invalid",
        "Did you mean `high`?",
    );
    delegate(&olga, "dana", json!({"risk_tiers": []})).problem_naming(422, "invalid", "risk_tiers");
    let unknown = json!({"user": "dana", "permission": "approvals:decide", "project": "web", "risk_tier": "odd"});
    app.backend.post("/v1/check", unknown).problem_naming(422, "invalid", "odd");

    for left in [WEB, ACME] {
        delegate(&olga, "dana", json!({})).created();
        assert_eq!(may_decide(&app, "dana", Some("low"))["allowed"], true);
        olga.remove(left, "dana").no_content();
        app.backend.add(WEB, "dana", "viewer").created();
        assert_eq!(may_decide(&app, "dana", Some("low"))["allowed"], false);
    }
    let delegation = delegate(&olga, "dana", json!({})).created();
    olga.delete(format!("{WEB}/delegations/{}", text(&delegation["id"]))).no_content();
    assert_eq!(may_decide(&app, "dana", Some("low"))["allowed"], false);
    delegate(&olga, "dana", json!({})).created();
    olga.delete(ACME).no_content();
}

#[test]
fn nobody_delegates_a_right_that_they_lack() {
    let app = TestApp::with_model(
        "[project.roles]\nclerk = { rank = 1, permissions = [\"delegations:manage\"] }\nowner = { rank = 2 }",
    );
    app.tenant(WEB, "olga");
    delegate(&app.member(WEB, "clerk", "clerk"), "olga", json!({})).problem_naming(
        403,
        "forbidden",
        "approvals:decide",
    );
}

#[test]
fn nobody_decides_their_own_request_by_any_credential() {
    let app = TestApp::new();
    let olga = app.acme();
    let scopes = ["approvals:request", "approvals:decide"];
    let [own_key, other_key] = [(); 2].map(|()| app.holding(&olga.key(WEB, &scopes)));
    for approval in [request(&olga, "low"), request(&own_key, "low")] {
        for caller in [&olga, &own_key, &other_key] {
            decide(caller, &approval, "approve").problem(403, "self_change");
        }
    }
    let backends_key = app.holding(&app.backend.key(WEB, &scopes));
    let approval = request(&backends_key, "low");
    decide(&backends_key, &approval, "approve").problem(403, "self_change");
    decide(&olga, &approval, "approve").ok();

    let root = app.platform_admin("root");
    decide(&root, &request(&root, "low"), "approve").problem(403, "self_change");
}

#[test]
fn an_approval_is_decided_once_or_it_expires() {
    let mut app = TestApp::new();
    let olga = &app.acme();
    let mia = app.member(ACME, "mia", "member");
    let [raced, forgotten] = [(); 2].map(|()| request(&mia, "high"));
    let raced = &raced;
    let answers = at_once(
        ["approve", "reject"].repeat(3).into_iter().map(|verb| move || decide(olga, raced, verb)),
    );
    let (won, lost): (Vec<_>, Vec<_>) =
        answers.into_iter().partition(|answer| answer.status == 200);
    assert_eq!((won.len(), &mia.get(raced).ok()), (1, &won[0].body));
    lost.into_iter().for_each(|answer| _ = answer.problem(409, "already_decided"));

    app.advance("1d");
    decide(olga, &forgotten, "approve").problem(409, "approval_expired");
    assert_eq!(mia.pages(&format!("{WEB}/approvals?status=expired"), 9, "status"), ["expired"]);
    app.restart("standard").unwrap();
    eventually(|| app.log(WEB).into_iter().find(|entry| entry["action"] == "approval.expired"));
}

#[test]
fn those_who_may_decide_are_mailed_and_nobody_else() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let olga = app.acme();
    app.member(WEB, "lead", "admin");
    let requester = app.member(ACME, "adam", "admin");
    for (name, tier) in [("dana", "high"), ("other", "low")] {
        app.member(ACME, name, "member");
        delegate(&olga, name, json!({"risk_tiers": [tier]})).created();
    }
    request(&requester, "high");
    assert_eq!(app.sql("SELECT status FROM mail_outbox").unwrap().len(), 3);
    for name in ["olga", "lead", "dana"] {
        assert!(!text(&mail.message(name, "Drop <table>")["html"]).contains("<table>"));
    }
}

#[test]
fn a_delegation_ends_with_the_last_role_in_the_project_however_that_was_held() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "dana", "guest");
    let by_group = |name| {
        let (id, path) = group(&olga, name, &["dana"]);
        give(&olga, &id, "viewer").created();
        (id, path)
    };
    let ends = |lose: &dyn Fn()| {
        delegate(&olga, "dana", json!({})).created();
        lose();
        assert_eq!(
            app.log(ACME)
                .iter()
                .take(2)
                .filter(|entry| entry["action"] == "delegation.revoked")
                .count(),
            1
        );
        assert!(olga.pages(&format!("{WEB}/delegations"), 9, "id").is_empty());
    };
    let (_, path) = by_group("Left");
    ends(&|| olga.delete(format!("{path}/members/dana")).no_content());
    let (_, path) = by_group("Deleted");
    ends(&|| olga.delete(&path).no_content());
    let (id, _) = by_group("Withdrawn");
    ends(&|| olga.delete(format!("{WEB}/groups/{id}")).no_content());
    olga.set_role(ACME, "dana", "member").ok();
    ends(&|| _ = olga.set_role(ACME, "dana", "guest").ok());
    let role = json!({"name": "scout", "permissions": [], "in_projects": "viewer"});
    olga.post(format!("{ACME}/roles"), role).created();
    olga.set_role(ACME, "dana", "scout").ok();
    ends(&|| _ = olga.patch(format!("{ACME}/roles/scout"), json!({"in_projects": null})).ok());

    by_group("Kept");
    olga.set_role(ACME, "dana", "member").ok();
    delegate(&olga, "dana", json!({})).created();
    olga.set_role(ACME, "dana", "guest").ok();
    assert_eq!(may_decide(&app, "dana", Some("low"))["allowed"], true);
}
