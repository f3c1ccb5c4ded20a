//! Links that many people can join by.

use orgward_core::model::presets;

use crate::pages::form::Form;
use crate::scim::Scim;
use crate::sign_in::site::{Site, model_with};
use crate::support::*;

const LINKS: &str = "/v1/orgs/acme/invite-links";

fn join(user: &Client, link: &Value) -> Answer {
    user.post("/v1/invite-links/accept", json!({"token": link["token"]}))
}

#[test]
fn a_link_lets_people_in_until_it_is_used_up_expired_or_revoked() {
    let app = TestApp::new();
    let olga = app.acme();
    let make = |link| olga.post(LINKS, link).created();
    let for_two = make(json!({"role": "member", "max_uses": 2}));
    app.sign_up_invited("pat", text(&for_two["token"])).created();
    let users = ["a", "b", "c"].map(|name| app.user(name));
    let mut statuses = at_once(users.iter().map(|user| || join(user, &for_two).status));
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 410, 410]);
    assert_eq!(app.team(ACME)[1], "pat=member");

    let (brief, revoked, sam) =
        (make(json!({"expires_at": app.after("1h")})), make(json!({})), app.user("sam"));
    olga.delete(format!("{LINKS}/{}", text(&revoked["id"]))).no_content();
    app.advance("1h");
    join(&sam, &brief).problem(410, "token_expired");
    join(&sam, &revoked).problem(410, "token_revoked");
    let listed = olga.get(LINKS).ok();
    assert_eq!(column(&listed, "status"), ["used_up", "expired"]);
    assert!(!listed.to_string().contains(text(&brief["token"])));
}

#[test]
fn a_link_gives_no_more_than_its_maker_can_give_now() {
    let app = TestApp::new();
    let (olga, adam, pat) = (app.acme(), app.member(ACME, "adam", "admin"), app.user("pat"));
    olga.post(LINKS, json!({"role": "owner"})).problem_naming(422, "invalid", "role");
    let link = adam.post(LINKS, json!({"role": "member"})).created();
    olga.set_role(ACME, "adam", "viewer").ok();
    join(&pat, &link).problem(403, "role_out_of_reach");
    assert_eq!(column(&olga.get(LINKS).ok(), "status"), ["lapsed"]);

    olga.remove(ACME, "adam").no_content();
    app.backend.add(ACME, "adam", "admin").created();
    join(&pat, &link).problem(410, "token_revoked");
}

#[test]
fn a_link_takes_a_seat_at_each_use() {
    let source = presets::named("standard").unwrap().source;
    let app = TestApp::with_model(&format!(
        "default_plan = \"free\"\n{source}\n[plans.free]\nseats = 2\n"
    ));
    let link = app.acme().post(LINKS, json!({})).created();
    join(&app.user("pat"), &link).ok();
    assert_eq!(join(&app.user("sam"), &link).body["code"], "seat_limit");
}

#[test]
fn a_link_for_some_domains_takes_a_verified_address_there() {
    let site = Site::new();
    let olga = site.acme();
    let [ours, theirs] = ["example.com", "acme.example"]
        .map(|domain| olga.post(LINKS, json!({"domains": [domain]})).created());
    let typed = site.with_token(&site.sign_up_invited("pat", text(&ours["token"])).created());
    join(&typed, &ours).problem(403, "email_unverified");
    let pat = site.by_code("pat");
    join(&pat, &theirs).problem(403, "domain_not_allowed");
    join(&pat, &ours).ok();
}

#[test]
fn a_removal_bars_a_link_until_someone_invites_or_adds_the_person() {
    let app = TestApp::new();
    let (olga, pat) = (app.acme(), app.user("pat"));
    let link = olga.post(LINKS, json!({})).created();
    let to_project = olga.post(format!("{WEB}/invite-links"), json!({})).created();
    join(&pat, &link).ok();
    pat.remove(ACME, "pat").no_content();
    join(&pat, &link).ok();

    olga.remove(ACME, "pat").no_content();
    join(&pat, &link).problem(403, "was_removed");
    join(&pat, &to_project).problem(403, "was_removed");
    app.backend.delete("/v1/users/pat").no_content();
    app.sign_up_invited("pat", text(&link["token"])).problem(403, "was_removed");

    olga.invite(ACME, "pat", "member").created();
    join(&app.user("pat"), &link).ok();
}

#[test]
fn a_removal_by_scim_or_by_time_bars_a_link_too() {
    let app = TestApp::new();
    let (olga, sam) = (app.acme(), app.user("sam"));
    app.add_verified_domain(ACME, "example.com");
    let (scim, link) = (Scim::of_acme(&app), olga.post(LINKS, json!({})).created());
    scim.0.delete(scim.user("pat")).no_content();
    join(&app.sign_in_by_reset("pat"), &link).problem(403, "was_removed");

    app.backend
        .post(format!("{ACME}/members"), json!({"user": "sam", "expires_at": app.after("1h")}))
        .created();
    app.advance("1h");
    join(&sam, &link).problem(403, "was_removed");
}

#[test]
fn verifying_an_address_leads_back_to_the_link_that_waited_for_it() {
    let site = Site::new();
    let link = site.acme().post(LINKS, json!({"domains": ["example.com"]})).created();
    assert_eq!(
        site.sign_up_invited("sam", text(&link["token"])).created()["next_step"],
        "verify_email"
    );
    let mut tab = site.tab();
    tab.post(text(&link["url"]), &format!("email=pat@example.com&password={PASSWORD}"));
    let token = site.mail().token("pat", "Verify");
    Form::on(&tab.post(&format!("/verify-email?token={token}"), "")).send(&mut tab);
    assert_eq!(site.team(ACME), ["olga=owner", "pat=guest"]);
}

#[test]
fn a_link_for_some_domains_opens_closed_sign_up_only_to_their_mailboxes() {
    let site = Site::with_model(&format!(
        "signup.open = false\n{}",
        model_with(&["password", "email_code"])
    ));
    let token =
        site.acme().post(LINKS, json!({"domains": ["example.com"]})).created()["token"].take();
    site.sign_up_invited("pat", text(&token)).problem(403, "email_unverified");
    let (code, _) = site.ask_for_code("pat");
    site.auth("login", json!({"email": email("pat"), "code": code, "invitation_token": token}))
        .ok();
    assert_eq!(site.team(ACME), ["olga=owner", "pat=guest"]);
}
