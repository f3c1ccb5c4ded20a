//! SCIM follows the same rules as every other way of adding members.

use super::{Scim, TOKENS, assert_fault, connected, id_of, path_of};
use crate::support::*;

#[test]
fn seats_the_last_owner_and_the_log_apply() {
    let app = TestApp::with_model(&format!(
        "default_plan = \"two\"\n{}\n[plans.two]\nseats = 2",
        orgward_core::model::presets::DEFAULT.source
    ));
    let scim = connected(&app);
    let (olga, pat) = (scim.user("olga"), scim.user("pat"));
    let joined = &app.log(ACME)[0];
    assert_eq!(
        (text(&joined["action"]), text(&joined["actor"]["type"])),
        ("membership.added", "scim_token")
    );
    assert_fault(scim.try_user("sam"), 402, "none is free");
    app.backend.get("/v1/users/sam@example.com").problem(404, "not_found");
    assert_fault(scim.set(&olga, "active", json!(false)), 409, "no `owner`");
    assert_fault(scim.0.delete(&olga), 409, "no `owner`");
    assert_eq!(
        (&app.log(ACME)[0]["action"], &app.log(ACME)[0]["success"]),
        (&json!("scim_user.deleted"), &json!(false))
    );
    scim.set(&pat, "active", json!(false)).ok();
    scim.user("sam");
    assert_eq!(app.team(ACME), ["olga=owner", "sam=guest"]);
}

#[test]
fn a_token_manages_no_higher_role_than_its_creator_may() {
    let app = TestApp::new();
    connected(&app);
    app.member(ACME, "otto", "owner");
    let scim =
        Scim::with(&app, &app.member(ACME, "adam", "admin").post(TOKENS, json!({})).created());
    assert_fault(
        scim.set(&scim.user("otto"), "active", json!(false)),
        403,
        "Ask someone of a higher rank",
    );
    let pat = scim.user("pat");
    app.backend.set_role(ACME, "pat@example.com", "owner").ok();
    assert_fault(
        scim.set(&pat, "userName", json!("adam2@example.com")),
        403,
        "Ask someone of a higher rank",
    );
    let soft_deleted = format!("{}pat@example.com", "0".repeat(32));
    assert_fault(scim.set(&pat, "userName", json!(soft_deleted)), 403, "higher rank");

    // Someone whom SCIM deactivated has been added again by hand, above the token's reach.
    scim.set(&scim.user("sam"), "active", json!(false)).ok();
    app.backend.add(ACME, "sam@example.com", "owner").created();
    let rival = json!({"userName": "s2", "emails": [{"value": email("sam")}]});
    assert_fault(scim.send("POST", "/Users", rival), 403, "higher rank");
}

#[test]
fn scim_touches_no_other_tenant_and_no_account_that_is_not_its_own() {
    let app = TestApp::new();
    let scim = connected(&app);
    app.tenant("/v1/orgs/other", "otto");
    let (signed_in, before) =
        (app.sign_in_by_reset("otto"), app.backend.get("/v1/users/otto").ok());
    let (otto, pat) = (scim.user("otto"), scim.user("pat"));
    scim.set(&otto, "displayName", json!("Changed")).ok();
    signed_in.get(ACME).ok();
    scim.set(&otto, "active", json!(false)).ok();
    signed_in.get(ACME).problem(404, "not_found");
    signed_in.get("/v1/orgs/other").ok();
    scim.set(&otto, "userName", json!("moved@example.com")).ok();
    assert_eq!(app.backend.get("/v1/users/otto").ok(), before);

    app.backend.add("/v1/orgs/other", "pat@example.com", "admin").created();
    scim.set(&pat, "userName", json!("eve@example.com")).ok();
    assert_eq!(
        (app.team(ACME), app.team("/v1/orgs/other")),
        (
            vec!["olga=owner".to_owned(), "pat=guest".to_owned()],
            vec!["otto=owner".to_owned(), "pat=admin".to_owned()]
        )
    );
}

#[test]
fn a_record_waits_for_its_domain_and_for_its_account_to_be_proved() {
    let app = TestApp::new();
    let scim = Scim::with(&app, &app.acme().post(TOKENS, json!({})).created());
    app.sign_up("squatter");
    let [_, pat] = ["squatter", "pat"].map(|name| scim.user(name));
    let group = scim
        .send(
            "POST",
            "/Groups",
            json!({"displayName": "Design", "members": [{"value": id_of(&pat)}]}),
        )
        .created();
    crate::groups::give(&app.backend, text(&group["id"]), "member").created();
    app.backend.get("/v1/users/pat@example.com").problem(404, "not_found");
    app.backend
        .delete(format!("{TOKENS}/{}", column(&app.backend.get(TOKENS).ok(), "id")[0]))
        .no_content();
    app.backend.post(TOKENS, json!({})).created();
    app.add_verified_domain(ACME, "example.com");
    eventually(|| app.backend.allows("pat@example.com", "data:write", WEB).then_some(()));
    assert_eq!(app.team(ACME), ["olga=owner", "pat=guest"]);
    app.backend.patch("/v1/users/squatter@example.com", json!({"email_verified": true})).ok();
    app.advance("25h");
    eventually(|| (app.team(ACME).len() == 3).then_some(()));
}

#[test]
fn manual_changes_show_in_scim_and_scim_groups_cannot_be_edited_manually() {
    let app = TestApp::new();
    let (scim, olga) = (connected(&app), app.acting("olga"));
    let pat = scim.user("pat");
    olga.remove(ACME, "pat@example.com").no_content();
    assert_eq!(scim.set(&pat, "title", json!("Chief")).ok()["active"], false);
    assert_eq!(app.team(ACME), ["olga=owner"]);
    let (manual, _) = crate::groups::group(&olga, "Design", &[]);
    assert_fault(scim.0.delete(format!("/Groups/{manual}")), 404, "No such");
    let group = path_of(&scim.send("POST", "/Groups", json!({"displayName": "Design"})).created());
    olga.post(format!("{ACME}/groups/{}/members", id_of(&group)), json!({"user": "olga"}))
        .problem(409, "managed_by_scim");

    app.backend.delete("/v1/users/pat@example.com").no_content();
    assert_fault(scim.0.get(&pat), 404, "No such");
    assert!(!json!(app.log(ACME)).to_string().contains("pat@"));
}

#[test]
fn nobody_gets_anothers_groups_or_address_by_claiming_it() {
    let app = TestApp::new();
    let scim = connected(&app);
    app.sign_up_invited("cfo", text(&app.backend.invite(ACME, "cfo", "guest").created()["token"]))
        .created();
    let cfo = scim.user("cfo");
    let group = scim
        .send(
            "POST",
            "/Groups",
            json!({"displayName": "Finance", "members": [{"value": id_of(&cfo)}]}),
        )
        .created();
    crate::groups::give(&app.backend, text(&group["id"]), "admin").created();
    scim.set(&cfo, "title", json!("Chief")).ok();
    assert!(!app.backend.allows("cfo@example.com", "data:read", WEB));
    app.backend.patch("/v1/users/cfo@example.com", json!({"email_verified": true})).ok();
    app.advance("25h");
    eventually(|| app.backend.allows("cfo@example.com", "data:read", WEB).then_some(()));

    let pat = scim.user("pat");
    let signed_in = app.sign_in_by_reset("pat");
    scim.set(&pat, "userName", json!("ceo@example.com")).ok();
    signed_in.is_signed_out();
    app.login("ceo", PASSWORD).problem(401, "invalid_credentials");
}

#[test]
fn an_address_outside_the_domains_is_refused_and_removes_nobody() {
    let app = TestApp::new();
    let scim = connected(&app);
    assert_fault(
        scim.set(&scim.user("pat"), "userName", json!("pat@new.example")),
        409,
        "verified domain",
    );
    assert_eq!(app.team(ACME), ["olga=owner", "pat=guest"]);
}

#[test]
fn the_admin_sees_a_lapsed_token_and_the_pending_users() {
    let app = TestApp::new();
    app.acme();
    let scim =
        Scim::with(&app, &app.member(ACME, "adam", "admin").post(TOKENS, json!({})).created());
    scim.user("pat");
    assert_eq!(app.backend.get(TOKENS).ok()["data"][0]["works"], true);
    app.backend.set_role(ACME, "adam", "member").ok();
    assert_eq!(app.backend.get(TOKENS).ok()["data"][0]["works"], false);
    let olga = app.browser_of("olga");
    for words in ["A token has stopped", "1 user from your provider"] {
        olga.get("/app/orgs/acme/sso").shows(200, words);
    }
}

#[test]
fn a_token_cannot_fill_the_log_with_refusals() {
    let app = TestApp::new();
    connected(&app);
    app.member(ACME, "otto", "owner");
    let scim =
        Scim::with(&app, &app.member(ACME, "adam", "admin").post(TOKENS, json!({})).created());
    let otto = scim.user("otto");
    // Says whether the refusal got an entry.
    let refuse = || {
        let newest = app.log(ACME).remove(0);
        assert_fault(scim.set(&otto, "active", json!(false)), 403, "higher rank");
        app.log(ACME)[0] != newest
    };
    for _ in 0..999 {
        assert_fault(scim.set(&otto, "active", json!(false)), 403, "higher rank");
    }
    assert_eq!([refuse(), refuse()], [true, false]);
    app.advance("61m");
    assert!(refuse());
}
