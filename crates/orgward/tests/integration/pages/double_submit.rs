//! A form that is sent twice acts once, and both posts get its result.

use std::io::Write;
use std::net::TcpStream;

use super::form::{Form, lacks, says, words};
use crate::support::*;

fn new_key(tab: &mut Tab) -> Form {
    Form::on(&tab.get("/app/orgs/acme/keys/new")).with("name", "CI").with("scopes", "data:read")
}

fn keys(app: &TestApp) -> usize {
    column(&app.backend.get(format!("{ACME}/keys")).ok(), "id").len()
}

fn secret_on(page: &Answer) -> String {
    let copyable = text(&page.body).split_once("\"copyable\"><code>").unwrap().1;
    copyable.split('<').next().unwrap().to_owned()
}

fn sign_up(tab: &mut Tab, password: &str) -> Form {
    Form::on(&tab.get("/signup")).with("email", "pat@example.com").with("password", password)
}

#[test]
fn a_sign_up_that_is_sent_twice_signs_both_posts_in() {
    let app = TestApp::new();
    let mut tab = Tab::new(&app);
    let form = sign_up(&mut tab, PASSWORD);
    let post = || {
        let mut tab = tab.clone();
        says(&form.send(&mut tab), &["You are in no organization yet"]);
        tab.cookies["orgward_session"].clone()
    };
    let sessions = at_once([post, post, post]);
    assert_eq!(sessions, [post(), post(), post()]);
    assert_eq!(app.sql("SELECT user_agent FROM sessions").unwrap().len(), 1);
}

#[test]
fn the_second_post_may_already_have_the_cookies_of_the_first() {
    let app = TestApp::new();
    let mut tab = Tab::new(&app);
    let form = sign_up(&mut tab, PASSWORD);
    form.send(&mut tab);
    says(&form.send(&mut tab), &["You are in no organization yet"]);

    let mut other = Tab::new(&app);
    other.get("/login");
    form.send(&mut other).shows(403, "out of date");
    assert!(!other.is_signed_in());

    let sign_out = Form::posting_to(&tab.get("/app/account"), "/logout");
    sign_out.send(&mut tab);
    sign_out.send(&mut tab).shows(200, "Forgot your password?");
}

#[test]
fn a_recovery_code_that_is_sent_twice_is_right_both_times() {
    let app = TestApp::new();
    let pat = app.sign_up("pat");
    let codes = crate::accounts::recovery_codes(&app, &pat);
    let mut tab = Tab::new(&app);
    let first_step = Form::on(&tab.get("/login")).with("email", "pat@example.com");
    let second_step = Form::on(&first_step.with("password", PASSWORD).send(&mut tab));
    for mut tab in [tab.clone(), tab] {
        second_step.clone().with("totp", &codes[0]).send(&mut tab);
        says(&tab.get("/app/account/security"), &[&format!("{} left", codes.len() - 1)]);
    }
}

#[test]
fn a_post_whose_browser_has_hung_up_still_leaves_its_result() {
    let app = TestApp::new();
    let mut tab = Tab::new(&app);
    let form = sign_up(&mut tab, PASSWORD);
    let (body, token) = (form.encoded(), &tab.cookies["orgward_csrf"]);
    let mut stream = TcpStream::connect(tab.client.url.trim_start_matches("http://")).unwrap();
    let head = format!("Host: a\r\nCookie: orgward_csrf={token}\r\nContent-Length: {}", body.len());
    write!(stream, "POST /signup HTTP/1.1\r\n{head}\r\n\r\n{body}").unwrap();
    eventually(|| app.sql("SELECT 'begun' FROM form_submissions").unwrap().pop());
    drop(stream);
    says(&form.send(&mut tab), &["You are in no organization yet"]);
}

#[test]
fn a_secret_is_shown_again_only_to_its_session_and_only_for_minutes() {
    let mut app = TestApp::new();
    app.acme();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = new_key(&mut tab);
    let secret = secret_on(&form.send(&mut tab));
    app.restart("standard").unwrap();
    tab.client = app.backend.anonymous();
    assert_eq!(secret_on(&form.send(&mut tab)), secret);

    let mut signed_out = tab.clone();
    signed_out.cookies.remove("orgward_session");
    lacks(&form.send(&mut signed_out), &secret);
    app.advance("10m");
    let late = form.send(&mut tab);
    says(&late, &["was sent before"]);
    lacks(&late, &secret);
    assert_eq!(keys(&app), 1);

    assert_ne!(secret_on(&new_key(&mut tab).send(&mut tab)), secret);
}

#[test]
fn a_secret_is_not_shown_again_after_its_session_has_ended() {
    let app = TestApp::new();
    app.acme();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = new_key(&mut tab);
    let secret = secret_on(&form.send(&mut tab));
    app.backend.patch("/v1/users/olga", json!({"status": "suspended"})).ok();
    lacks(&form.send(&mut tab), &secret);
}

#[test]
fn a_refusal_counts_once_and_does_not_stand_in_the_way_of_another_try() {
    let app = TestApp::new();
    let olga = app.acme();
    let (_, taken) = crate::groups::group(&olga, "Design", &[]);
    let mut tab = Tab::signed_in(&app, "olga");
    let form = Form::on(&tab.get("/app/orgs/acme/groups/new")).with("name", "Design");
    assert_eq!([form.send(&mut tab).status, form.send(&mut tab).status], [409; 2]);
    assert_eq!(app.log(ACME).iter().filter(|entry| entry["success"] == false).count(), 1);

    says(&form.clone().with("name", "Sales").send(&mut tab), &["The group is created."]);
    olga.delete(taken).no_content();
    app.advance("5s");
    says(&form.send(&mut tab), &["The group is created."]);
}

#[test]
fn a_button_that_is_sent_twice_acts_once() {
    let app = TestApp::new();
    app.acme().invite(ACME, "pat", "member").created();
    let mut tab = Tab::signed_in(&app, "olga");
    let resend = Form::posting_to(&tab.get("/app/orgs/acme/invitations"), "/resend");
    let (first, second) = (resend.send(&mut tab), resend.send(&mut tab));
    assert_eq!(words(&first), words(&second));
    says(&Tab::new(&app).get(&secret_on(&first)), &["Join acme"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_nodes_act_once_between_them() {
    let app = TestApp::start("standard", Default::default(), Some(Postgres::empty()));
    app.acme();
    let other = app.another_server("standard").unwrap();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = &new_key(&mut tab);
    let secrets = at_once([&app.backend.url, other.url()].repeat(2).into_iter().map(|url| {
        let mut tab = Tab { client: tab.client.at(url), ..tab.clone() };
        move || secret_on(&form.send(&mut tab))
    }));
    assert!(secrets.iter().all(|secret| *secret == secrets[0]), "{secrets:?}");
    assert_eq!(keys(&app), 1);
    app.block_on(other.stop());
}
