//! Codes and links from a mail.

use super::site::{Site, model_with};
use crate::accounts::Device;
use crate::pages::form::{Form, lacks, says, words};
use crate::support::*;

fn another_than(code: &str) -> &'static str {
    if code == "000000" { "000001" } else { "000000" }
}

#[test]
fn a_code_makes_a_verified_account_and_works_once() {
    let site = Site::new();
    let (code, link) = site.ask_for_code("pat");
    site.login_with("sam", &code).problem(401, "invalid_code");
    let me = site
        .with_token(&site.login_with("pat", &format!("{} {}", &code[..3], &code[3..])).ok())
        .me();
    assert_eq!([&me["email_verified"], &me["has_password"]], [true, false]);
    site.login_with("pat", &code).problem(401, "invalid_code");
    says(&site.tab().get(&link), &["Get a new code"]);
}

#[test]
fn a_code_ends_after_ten_minutes_five_tries_or_a_newer_one() {
    let site = Site::new();
    let (late, _) = site.ask_for_code("pat");
    site.advance("10m");
    site.login_with("pat", &late).problem(401, "invalid_code");

    let (_, older_link) = site.ask_for_code("pat");
    let (code, _) = site.ask_for_code("pat");
    says(&site.tab().get(&older_link), &["Get a new code"]);
    (0..4).for_each(|_| _ = site.login_with("pat", another_than(&code)));
    site.login_with("pat", &code).ok();

    let (code, _) = site.ask_for_code("pat");
    let (app, guess): (&TestApp, _) =
        (&site, json!({"email": email("pat"), "code": another_than(&code)}));
    assert_eq!(at_once([|| app.auth("login", guess.clone()).status; 5]), [401; 5]);
    site.login_with("pat", &code).problem(401, "invalid_code");
}

#[test]
fn an_address_gets_six_codes_an_hour_and_twenty_wrong_tries_a_day() {
    let site = Site::new();
    let ask = || site.auth("email-code", json!({"email": email("pat")})).status;
    assert_eq!([(); 7].map(|()| ask()), [200, 200, 200, 200, 200, 200, 429]);
    let statuses = [(); 21].map(|()| site.login_with("sam", "123456").status);
    assert_eq!(statuses[19..], [401, 429]);

    // A stranger's guesses can't shut someone out of the link.
    let mut tab = site.tab();
    Form::on(&tab.get(&site.ask_for_code("sam").1)).send(&mut tab);
    assert!(tab.is_signed_in());
}

#[test]
fn opening_the_link_spends_nothing_and_it_leads_on_to_where_the_visitor_was_going() {
    let site = Site::new();
    site.acme();
    site.tab().post("/login/code?next=/app/orgs/acme/members", "email=olga@example.com");
    let (_, link) = site.mailed_code("olga");
    let mut scanner = site.tab();
    scanner.get(&link);
    assert!(!scanner.is_signed_in());
    let mut tab = site.tab();
    says(&Form::on(&tab.get(&link)).send(&mut tab), &["Members", "olga@example.com"]);
}

#[test]
fn nothing_before_a_right_code_tells_whether_an_address_has_an_account() {
    let site = Site::new();
    site.verified_user("pat");
    let [known, unknown] = ["pat", "sam"].map(|name| {
        let (mut tab, address) = (site.tab(), email(name));
        let pages = [
            tab.post("/login", &format!("step=address&email={address}")),
            tab.post("/login/code", &format!("email={address}")),
            tab.post("/login/code", &format!("email={address}&code=guess")),
        ];
        pages.map(|page| (page.status, words(&page).replace(&address, "")))
    });
    assert_eq!(known, unknown);
}

#[test]
fn a_code_makes_no_account_where_sign_up_is_closed_or_single_sign_on_is_enforced() {
    let site = Site::with_model(&format!("signup.open = false\n{}", model_with(&["email_code"])));
    let olga = site.acme();
    site.login_with("pat", &site.ask_for_code("pat").0).problem(403, "signup_closed");
    olga.invite(ACME, "pat", "member").created();
    assert_eq!(column(&site.by_code("pat").get("/v1/me/invitations").ok(), "role"), ["member"]);

    let site = Site::new();
    site.acme();
    site.connect_acme();
    site.sql("UPDATE sso_connections SET tested_at = 1 RETURNING 'tested'").unwrap();
    site.backend.patch(format!("{ACME}/sso"), json!({"enforce": true})).ok();
    site.login_with("pat", &site.ask_for_code("pat").0).problem(403, "sso_required");
    site.backend.get("/v1/users/pat@example.com").problem(404, "not_found");
}

#[test]
fn being_asked_for_the_second_factor_does_not_spend_the_code() {
    let site = Site::new();
    let device = Device::enrol(&site, &site.by_code("pat"));
    site.advance("1m");
    let (code, _) = site.ask_for_code("pat");
    site.login_with("pat", &code).problem(401, "totp_required");
    site.auth("login", json!({"email": email("pat"), "code": code, "totp": device.code(&site, 0)}))
        .ok();
}

#[test]
fn a_released_model_offers_only_passwords() {
    let site = Site::with_model("standard");
    assert_eq!(
        site.backend.anonymous().get("/v1/auth/methods").ok()["methods"],
        json!(["password"])
    );
    site.auth("email-code", json!({"email": email("pat")})).problem(403, "sign_in_method_off");
    site.login_with("pat", "123456").problem(403, "sign_in_method_off");
    site.auth("passkey-options", json!({})).problem(403, "sign_in_method_off");
    says(&site.tab().get("/login"), &["Password"]);
}

#[test]
fn a_model_without_passwords_takes_none_anywhere() {
    let site = Site::with_model(&model_with(&["email_code", "passkey"]));
    let pat = site.by_code("pat");
    let refusals = [
        site.login("pat", PASSWORD),
        site.auth("signup", json!({"email": email("sam"), "password": PASSWORD})),
        site.auth("forgot-password", json!({"email": email("pat")})),
        site.backend.post("/v1/users", json!({"email": email("sam"), "password": PASSWORD})),
        site.backend.send("POST", "/v1/users/pat@example.com/reset-link", None),
        pat.post("/v1/me/password", json!({"new_password": PASSWORD})),
    ];
    refusals.into_iter().for_each(|answer| _ = answer.problem(403, "sign_in_method_off"));
    for path in ["/login?email=pat@example.com", "/signup"] {
        let page = site.tab().get(path);
        says(&page, &["Mail me a code"]);
        lacks(&page, "assword");
    }

    // A sensitive act is confirmed by signing in again.
    site.advance("11m");
    pat.send("POST", "/v1/me/totp", None).problem(403, "reauthentication_required");
    site.by_code("pat").send("POST", "/v1/me/totp", None).created();
}

#[test]
fn the_released_form_still_signs_in_and_starts_single_sign_on() {
    let site = Site::new();
    site.acme();
    site.connect_acme();
    assert!(Tab::signed_in(&site, "olga").is_signed_in());
    let started = site.tab().post("/login", "email=pat@example.com&password=");
    assert!(started.location().contains("/acme/authorize"));
}
