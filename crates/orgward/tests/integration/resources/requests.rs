//! Requests for access.

use super::{at, drive};
use crate::support::*;

fn ask(by: &Client, space: &str, mut request: Value) -> Answer {
    request["reason"] = request.get("reason").cloned().unwrap_or(json!("For the audit"));
    by.post(format!("{space}/access-requests"), request)
}

/// Returns the path of the approval.
fn asked(by: &Client, space: &str, request: Value) -> String {
    format!("{space}/approvals/{}", text(&ask(by, space, request).created()["id"]))
}

fn approve(by: &Client, approval: &str) -> Answer {
    by.send("POST", &format!("{approval}/approve"), None)
}

#[test]
fn whoever_could_share_the_resource_decides_and_the_grant_is_their_act() {
    let app = drive();
    let [gus, ida] = [app.acting("gus"), app.member(ACME, "ida", "guest")];
    let mia = app.member(ACME, "mia", "member");
    app.backend.chain(&["folder:hr", "doc:pay"]);
    app.backend.share("folder:hr", "user:ida", "owner").created();
    let request = json!({"role": "editor", "resource": "doc:pay", "duration": "2h"});
    let approval = asked(&gus, WEB, request.clone());
    assert_eq!(gus.get(&approval).ok()["access_request"], request);
    ask(&gus, WEB, request).problem(409, "already_exists");

    // Ida has no role in the project, and Mia has one that can't share.
    assert_eq!(ida.pages(&format!("{WEB}/approvals"), 5, "status"), ["pending"]);
    assert!(mia.pages(&format!("{WEB}/approvals"), 5, "status").is_empty());
    mia.get(&approval).problem(404, "not_found");
    approve(&mia, &approval).problem_naming(403, "forbidden", "could give its role");
    approve(&gus, &approval).expect(403);

    app.advance("1h");
    assert_eq!(approve(&ida, &approval).ok()["status"], "approved");
    let log = app.log(ACME);
    let granted = log.iter().find(|entry| entry["action"] == "orgward.grant_created").unwrap();
    assert_eq!(granted["actor"]["email"], email("ida"));
    assert!(approval.ends_with(text(&granted["changes"]["approval_id"])));
    app.advance("119m");
    assert!(app.backend.reads("gus", "doc:pay"));
    app.advance("1m");
    assert!(!app.backend.reads("gus", "doc:pay"));
}

#[test]
fn a_role_in_a_space_is_given_under_the_approvers_own_limits() {
    let app = drive();
    let [olga, gus] = ["olga", "gus"].map(|name| app.acting(name));
    let [adam, vera] = [("adam", "admin"), ("vera", "viewer")].map(|(n, r)| app.member(ACME, n, r));
    let to_own = asked(&vera, ACME, json!({"role": "owner"}));
    approve(&adam, &to_own).problem(403, "forbidden");
    olga.send("POST", &format!("{to_own}/reject"), None).ok();

    approve(&adam, &asked(&vera, ACME, json!({"role": "admin", "duration": "1h"}))).ok();
    let member = olga.get(format!("{ACME}/members/vera")).ok();
    assert_eq!([&member["role"], &member["returns_to"]], ["admin", "viewer"]);

    // What Vera approves ends with her own role, and she can't approve its extension.
    approve(&vera, &asked(&gus, WEB, json!({"role": "member"}))).ok();
    assert_eq!(olga.get(format!("{WEB}/members/gus")).ok()["expires_at"], member["expires_at"]);
    approve(&vera, &asked(&vera, ACME, json!({"role": "admin"}))).expect(403);
    app.advance("1h");
    assert!(!app.backend.allows("gus", "data:read", WEB));
}

#[test]
fn a_delegation_decides_no_request_for_access() {
    let app = drive();
    let dana = app.member(ACME, "dana", "member");
    let tiers = json!({"user": "dana", "risk_tiers": ["low", "medium", "high", "critical"]});
    app.acting("olga").post(format!("{ACME}/delegations"), tiers).created();
    let approval = asked(&app.acting("gus"), ACME, json!({"role": "viewer"}));
    approve(&dana, &approval).problem(403, "forbidden");
    assert!(dana.pages(&format!("{ACME}/approvals"), 5, "id").is_empty());
}

#[test]
fn a_request_outlives_neither_the_membership_nor_the_resource() {
    let app = drive();
    let [olga, gus] = ["olga", "gus"].map(|name| app.acting(name));
    app.backend.chain(&["doc:1"]);
    let on_doc = asked(&gus, WEB, json!({"role": "viewer", "resource": "doc:1"}));
    app.backend.delete(at("doc:1")).no_content();
    app.backend.chain(&["doc:1"]);
    approve(&olga, &on_doc).problem(403, "forbidden");
    assert_eq!(approve(&app.backend, &on_doc).body["code"], "approval_expired");
    assert!(!app.backend.reads("gus", "doc:1"));

    let in_space = asked(&gus, ACME, json!({"role": "member"}));
    olga.remove(ACME, "gus").no_content();
    app.advance("1s");
    app.backend.add(ACME, "gus", "guest").created();
    assert_eq!(approve(&olga, &in_space).body["code"], "approval_expired");
    assert_eq!(app.roles(ACME), ["olga=owner", "gus=guest"]);
}

#[test]
fn a_bad_request_names_its_cause_and_pending_ones_are_limited() {
    let app = drive();
    let gus = app.acting("gus");
    app.backend.batch((0..21).map(|n| json!({"op": "put", "resource": format!("doc:{n}")}))).ok();
    for (request, cause) in [
        (json!({"role": "boss"}), "`role`"),
        (json!({"role": "admin", "resource": "doc:1"}), "`role`"),
        (json!({"role": "viewer", "resource": "page:1"}), "`resource`"),
        (json!({"role": "viewer", "reason": " "}), "`reason`"),
        (json!({"role": "viewer", "reason": "x".repeat(1001)}), "`reason`"),
        (json!({"role": "viewer", "duration": "0s"}), "`duration`"),
        (json!({"role": "owner", "duration": "1h"}), "`duration`"),
    ] {
        let space = if request["resource"].is_null() { ACME } else { WEB };
        ask(&gus, space, request).problem_naming(422, "invalid", cause);
    }
    ask(&gus, ACME, json!({"role": "guest"})).problem(409, "already_member");
    let on = |n| ask(&gus, WEB, json!({"role": "viewer", "resource": format!("doc:{n}")}));
    on(99).problem(404, "not_found");
    (0..20).for_each(|n| _ = on(n).created());
    assert_eq!(on(20).body["code"], "limit_reached");
}

#[test]
fn those_who_could_give_the_role_are_mailed_and_nobody_else() {
    let mut mail = Mailbox::new();
    let app = mail.app("full");
    app.acme();
    let [gus, ..] = ["gus", "ida", "mia"].map(|name| app.member(ACME, name, "member"));
    app.backend.chain(&["doc:1"]);
    app.backend.share("doc:1", "user:ida", "owner").created();
    ask(&gus, WEB, json!({"role": "owner", "resource": "doc:1", "reason": "<b>Now"})).created();
    assert_eq!(app.sql("SELECT status FROM mail_outbox").unwrap().len(), 2);
    for name in ["olga", "ida"] {
        assert!(!text(&mail.message(name, "Access as owner of doc:1")["html"]).contains("<b>Now"));
    }
}
