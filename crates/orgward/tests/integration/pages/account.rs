//! What the pages say about an account, to its user and in the back office.

use super::form::{Form, lacks, says};
use crate::support::*;

#[test]
fn entering_the_present_address_cancels_a_pending_change() {
    let mut mailbox = Mailbox::new();
    let app = mailbox.app("standard");
    let pat = app.user("pat");
    let mut tab = Tab::signed_in(&app, "pat");
    let mut enter = |name: &str| {
        Form::on(&tab.get("/app/account/email")).with("email", &email(name)).send(&mut tab)
    };
    says(&enter("pat"), &["That is your address already."]);
    says(&enter("new"), &["A link is on its way"]);
    let token = mailbox.token("new", "Confirm your new address");
    let done = enter("pat");
    says(&done, &["The change is cancelled"]);
    lacks(&done, &email("new"));
    assert_eq!(app.log("/v1")[0]["action"], "email.change_cancelled");
    app.auth("verify-email", json!({"token": token, "password": PASSWORD}))
        .problem(410, "token_revoked");

    // A program that saves a whole profile doesn't mean to cancel.
    enter("new");
    let profile = json!({"email": email("pat"), "display_name": "Pat"});
    assert_eq!(pat.patch("/v1/me", profile).ok()["pending_email"], email("new"));
    assert!(pat.patch("/v1/me", json!({"email": email("pat")})).ok()["pending_email"].is_null());
}

#[test]
fn no_link_is_promised_to_an_address_that_is_verified() {
    let mut mailbox = Mailbox::new();
    let app = mailbox.app("standard");
    app.user("pat");
    let mut tab = Tab::signed_in(&app, "pat");
    let button = Form::posting_to(&tab.get("/app/account"), "/verify");
    let stale = Form::posting_to(&tab.get("/app/account"), "/verify");
    says(&button.send(&mut tab), &["A link is on its way."]);
    let token = mailbox.token("pat", "Verify your address");
    app.auth("verify-email", json!({"token": token, "password": PASSWORD})).ok();
    says(&stale.send(&mut tab), &["verified already"]);
}

#[test]
fn the_back_office_finds_a_user_by_id_or_external_id() {
    let app = TestApp::new();
    app.platform_admin("root");
    let create = |name, id| {
        app.backend.post("/v1/users", json!({"email": email(name), "external_id": id})).created()
    };
    let pat = create("pat", "Cust-42");
    create("cust-42-fan", "other");
    let mut root = Tab::signed_in(&app, "root");
    for sought in [text(&pat["id"]), "Cust-42", "+Cust-42+"] {
        let found = root.get(&format!("/admin/users?q={sought}"));
        says(&found, &[&email("pat")]);
    }
    let found = |query| column(&app.backend.get(format!("/v1/users?{query}")).ok(), "email").len();
    assert_eq!(["q=Cust-42", "q=Cust-42&status=suspended", "q=Cust"].map(found), [2, 0, 1]);
}

#[test]
fn suspending_or_deleting_a_user_says_that_their_keys_go_on_working() {
    let app = TestApp::new();
    app.acme();
    app.platform_admin("root");
    let key = app.member(ACME, "adam", "admin").key(ACME, &["data:read"]);
    let mut root = Tab::signed_in(&app, "root");
    for page in ["status", "delete"] {
        let dialog = root.get(&format!("/admin/users/adam/{page}"));
        says(&dialog, &["API keys that they made go on working"]);
        Form::on(&dialog).with("confirm", &email("adam")).send(&mut root).ok();
        assert_eq!(app.verdict(&key, json!({})), "valid");
    }
}

#[test]
fn suspending_a_user_says_what_stops_and_then_that_it_is_done() {
    let app = TestApp::new();
    app.acme();
    app.platform_admin("root");
    let mut root = Tab::signed_in(&app, "root");
    let dialog = root.get("/admin/users/olga/status");
    says(&dialog, &["The invitations that they sent can't be accepted"]);
    says(&Form::on(&dialog).send(&mut root), &["olga@example.com is suspended."]);
}
