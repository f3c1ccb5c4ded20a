//! An invitation that can't be accepted is shown as such, before anyone tries.

use super::form::{Form, lacks, says};
use crate::support::*;

fn workspace() -> (TestApp, Client) {
    let app = TestApp::with_model("workspace");
    let olga = app.tenant(ACME, "olga");
    app.backend.patch(ACME, json!({"plan": "pro"})).ok();
    app.member(ACME, "sam", "admin");
    (app, olga)
}

#[test]
fn an_invitation_that_its_sender_can_no_longer_grant_needs_a_resend() {
    let (app, olga) = workspace();
    let [dead, _] = [("pat", "admin"), ("kim", "user")]
        .map(|(name, role)| olga.invite(ACME, name, role).created());
    let mut tab = Tab::signed_in(&app, "olga");
    let dialog = tab.get("/app/orgs/acme/settings/transfer");
    says(&dialog, &["1 pending invitation", "resend"]);
    Form::on(&dialog).with("user", &email("sam")).send(&mut tab);

    let flags = || {
        let list = app.backend.get(format!("{ACME}/invitations")).ok();
        [0, 1].map(|at| list["data"][at]["needs_resend"].as_bool().unwrap())
    };
    assert_eq!(flags(), [true, false]);
    let mut sam = Tab::signed_in(&app, "sam");
    for tab in [&mut tab, &mut sam] {
        says(&tab.get("/app/orgs/acme/invitations"), &["Needs a resend"]);
    }
    let link = Tab::new(&app).get(text(&dead["accept_url"]));
    says(&link, &["resend it"]);
    lacks(&link, "Choose a password");
    let preview = app.backend.post("/v1/invitations/preview", json!({"token": dead["token"]}));
    assert_eq!(preview.ok()["needs_resend"], true);
    app.user("pat");
    let mut pat = Tab::signed_in(&app, "pat");
    says(&pat.get("/app/account/teams"), &["Needs a resend"]);
    lacks(&pat.get("/app/account/teams"), "Accept");

    Form::posting_to(&sam.get("/app/orgs/acme/invitations"), "/resend").send(&mut sam);
    assert_eq!(flags(), [false, false]);
    let accept = Form::posting_to(&pat.get("/app/account/teams"), "/accept");
    says(&accept.send(&mut pat), &["You have joined."]);
}

#[test]
fn an_invitation_without_a_seat_says_so_before_a_password_is_chosen() {
    let (app, olga) = workspace();
    let invited = olga.invite(ACME, "pat", "user").created();
    let open = || Tab::new(&app).get(text(&invited["accept_url"]));
    says(&open(), &["Choose a password"]);
    app.backend.patch(ACME, json!({"plan": "free"})).ok();
    says(&open(), &["none is free"]);
    lacks(&open(), "Choose a password");
}
