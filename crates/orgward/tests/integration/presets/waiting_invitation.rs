//! Someone signs up with an invited address, without following the invitation's link.

use crate::support::*;

fn sign_up_on_the_page(app: &TestApp, name: &str, more: &str) -> (Tab, Answer) {
    let mut tab = Tab::new(app);
    tab.get("/signup");
    let answer = tab.post("/signup", &format!("email={}&password={PASSWORD}&{more}", email(name)));
    (tab, answer)
}

fn next_step(app: &TestApp, name: &str) -> Value {
    app.auth("signup", json!({"email": email(name), "password": PASSWORD})).created()["next_step"]
        .take()
}

#[test]
fn with_no_mail_server_the_invitee_is_sent_to_the_invitations_link() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant("/v1/projects/secret-plans", "olga");
    let [sent, _] = ["sam", "kim"]
        .map(|name| olga.invite("/v1/projects/secret-plans", name, "member").created());
    assert_eq!(
        [next_step(&app, "kim"), next_step(&app, "uninvited")],
        [json!("open_invitation"), Value::Null]
    );

    let (mut tab, answer) = sign_up_on_the_page(&app, "sam", "");
    for page in [answer, tab.get("/app")] {
        page.shows(200, "ask whoever invited you");
        assert!(!text(&page.body).contains("secret-plans") && !text(&page.body).contains("olga"));
    }
    assert_eq!(app.team("/v1/projects/secret-plans"), ["olga=owner"]);
    tab.post(&format!("/invitations/{}", text(&sent["token"])), "").shows(200, "You have joined");
}

#[test]
fn with_a_mail_server_the_invitee_joins_by_verifying_the_address() {
    let mut mailbox = Mailbox::new();
    let app = mailbox.app("owner-member");
    let olga = app.tenant(WEB, "olga");
    for name in ["sam", "kim"] {
        olga.invite(WEB, name, "member").created();
    }
    assert_eq!(next_step(&app, "kim"), "verify_email");

    let (mut tab, answer) = sign_up_on_the_page(&app, "sam", "");
    answer.shows(200, "You then join at once");
    tab.post(&format!("/verify-email?token={}", mailbox.token("sam", "Verify")), "")
        .shows(200, "Member");
    assert_eq!(app.team(WEB), ["olga=owner", "sam=member"]);
}

#[test]
fn the_page_offers_the_invitation_before_a_tenant_of_their_own() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    let [sent, ..] = ["sam", "kim", "api"].map(|name| olga.invite(ACME, name, "member").created());
    let names = || column(&app.backend.get("/v1/orgs").ok(), "name").join(", ");

    let (mut sam, answer) = sign_up_on_the_page(&app, "sam", "");
    answer.shows(200, "An invitation is waiting");
    sam.post(&format!("/invitations/{}", text(&sent["token"])), "").shows(200, "You have joined");
    let (mut kim, answer) = sign_up_on_the_page(&app, "kim", "tenant_name=Kims");
    answer.shows(200, "value=\"Kims\"");
    assert_eq!(names(), "acme");

    kim.post("/signup/invited", "name=Kims").shows(200, "Owner");
    // A program that signs a user up through the API relies on the new tenant, which can be
    // replaced later.
    assert_eq!(next_step(&app, "api"), "open_invitation");
    assert_eq!(names(), "acme, Kims, My organization");
}
