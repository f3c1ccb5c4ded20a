//! Sign-in providers. `tests/browser` has a third party's, and a stand-in for GitHub.

use super::site::{Site, at_workspace, person};
use crate::pages::form::{Form, says, words};
use crate::sso::parameter;
use crate::sso::scene::changed;
use crate::support::*;

const IDENTITIES: &str = "/v1/me/identities";
const MUST_PROVE: &str = "Show once that it is yours";

fn arrive(site: &Site, provider: &str, claims: Value) -> (Tab, Answer) {
    let mut tab = site.tab();
    let page = site.social(&mut tab, provider, claims);
    (tab, page)
}

#[track_caller]
fn account(site: &Site, provider: &str, claims: Value) -> Value {
    site.user_in(&arrive(site, provider, claims).0).unwrap()
}

#[test]
fn a_person_is_an_issuer_and_a_subject_whatever_their_address() {
    let site = Site::new();
    let first =
        account(&site, "google", changed(&at_workspace("1", "pat"), json!({"name": "Pat Doe"})));
    assert_eq!(
        [&first["display_name"], &first["email_verified"]],
        [&json!("Pat Doe"), &json!(true)]
    );
    site.verified_user("sam");
    assert_eq!(account(&site, "google", at_workspace("1", "sam"))["id"], first["id"]);

    let elsewhere = account(&site, "other", person("1", "kim"));
    assert_ne!(elsewhere["id"], first["id"]);
    assert_eq!(elsewhere["email_verified"], false);
    // Someone new has been given the address.
    says(&arrive(&site, "google", at_workspace("2", "pat")).1, &[MUST_PROVE]);
}

#[test]
fn only_a_provider_that_runs_the_mailbox_joins_a_verified_account_unasked() {
    let site = Site::new();
    site.verified_user("pat");
    site.user("unverified");
    site.verified_user("root");
    site.backend.patch("/v1/users/root", json!({"system_role": "admin"})).ok();
    for (provider, claims) in [
        ("google", person("1", "pat")),
        ("google", changed(&at_workspace("1", "pat"), json!({"email_verified": false}))),
        ("google", at_workspace("1", "unverified")),
        ("google", at_workspace("1", "root")),
        ("other", at_workspace("1", "pat")),
        ("microsoft", at_workspace("1", "pat")),
    ] {
        let (tab, page) = arrive(&site, provider, claims.clone());
        assert!(!tab.is_signed_in() && words(&page).contains(MUST_PROVE), "{provider}: {claims}");
    }
    assert_eq!(account(&site, "google", at_workspace("1", "pat"))["external_id"], "pat");
    site.mail().message("pat", "An account at Google was linked");

    let kim = json!({"email": "kim@gmail.com", "email_verified": true, "external_id": "kim"});
    site.backend.post("/v1/users", kim).created();
    let claims = json!({"sub": "2", "email": "kim@gmail.com", "email_verified": true});
    assert_eq!(account(&site, "google", claims)["external_id"], "kim");
}

#[test]
fn an_account_is_proved_by_its_mailbox_and_an_administrators_only_by_signing_in() {
    let site = Site::new();
    site.verified_user("pat");
    let (mut tab, _) = arrive(&site, "other", person("1", "pat"));
    site.prove(&mut tab, "pat");
    assert_eq!(site.user_in(&tab).unwrap()["external_id"], "pat");
    assert_eq!(account(&site, "other", person("1", "pat"))["external_id"], "pat");

    site.verified_user("root");
    site.backend.patch("/v1/users/root", json!({"system_role": "admin"})).ok();
    let (mut tab, _) = arrive(&site, "other", person("2", "root"));
    assert_eq!(site.prove(&mut tab, "root").status, 403);
    let asked = tab.post(
        "/login?next=/login/social-proof",
        &format!("email=root@example.com&password={PASSWORD}"),
    );
    says(&Form::on(&asked).send(&mut tab), &["is linked"]);
    assert_eq!(account(&site, "other", person("2", "root"))["external_id"], "root");
}

#[test]
fn an_address_from_microsoft_is_proved_whether_or_not_it_has_an_account() {
    let site = Site::new();
    site.verified_user("pat");
    let (_, known) = arrive(&site, "microsoft", person("1", "pat"));
    let (mut tab, unknown) = arrive(&site, "microsoft", person("1", "sam"));
    assert_eq!(words(&known).replace("pat@", "sam@"), words(&unknown));
    site.prove(&mut tab, "sam");
    assert_eq!(site.user_in(&tab).unwrap()["email_verified"], true);

    // The same subject in another directory is someone else, and a token names its own directory.
    let issuer = site.client_at("microsoft/fabrikam/v2.0")["issuer"].take();
    let elsewhere = changed(&person("1", "sam"), json!({"iss": issuer, "tid": "fabrikam"}));
    says(&arrive(&site, "microsoft", elsewhere).1, &[MUST_PROVE]);
    let forged = changed(&person("1", "sam"), json!({"iss": issuer}));
    assert_eq!(arrive(&site, "microsoft", forged).1.status, 403);
}

#[test]
fn an_answer_works_once_and_only_in_the_browser_and_for_the_provider_that_asked() {
    let site = Site::new();
    let mut tab = site.tab();
    let callback = site.callback(&tab.get("/login/social/google"), at_workspace("1", "pat"));
    let mut copy = tab.clone();
    let mut other = site.tab();
    other.get("/login/social/google");
    assert_eq!(other.get(&callback).status, 403);
    assert_eq!(tab.get(&callback.replace("/social/google/", "/social/other/")).status, 403);
    tab.get(&callback);
    copy.get(&callback);
    assert_eq!([&tab, &copy, &other].map(Tab::is_signed_in), [true, false, false]);
}

#[test]
fn a_cancelled_or_failed_sign_in_says_what_to_do_and_logs_its_cause() {
    let site = Site::new();
    let mut tab = site.tab();
    let state = parameter(&tab.get("/login/social/google"), "state");
    let page = tab.get(&format!("/login/social/google/callback?error=access_denied&state={state}"));
    says(&page, &["cancelled", "Back to signing in"]);

    let (_, page) =
        arrive(&site, "google", changed(&person("1", "pat"), json!({"nonce": "another"})));
    assert!(words(&page).contains("Back to signing in") && !words(&page).contains("nonce"));
    assert!(text(&site.log("/v1")[0]["error_message"]).contains("nonce"));
}

#[test]
fn people_link_and_unlink_their_own_accounts() {
    let site = Site::new();
    site.verified_user("pat");
    site.verified_user("sam");
    let [mut pat, mut sam] = ["pat", "sam"].map(|name| Tab::signed_in(&site, name));
    site.link(&mut pat, "other", person("1", "another-address")).shows(200, "is linked");
    assert_eq!(site.link(&mut sam, "other", person("1", "another-address")).status, 409);
    let (elsewhere, _) = arrive(&site, "other", person("1", "another-address"));
    assert_eq!(site.user_in(&elsewhere).unwrap()["external_id"], "pat");

    let listed = site.sign_in("pat").get(IDENTITIES).ok();
    assert_eq!(column(&listed, "provider"), ["Other"]);
    site.sign_in("pat").delete(format!("{IDENTITIES}/{}", column(&listed, "id")[0])).no_content();
    site.mail().message("pat", "was unlinked");
    assert!(!elsewhere.is_signed_in());
}

#[test]
fn an_invited_newcomer_joins_through_a_provider() {
    let site = Site::new();
    let invitation = site.acme().invite(ACME, "pat", "member").created();
    let start = format!("/login/social/google?next=/invitations/{}", text(&invitation["token"]));
    site.through(&mut site.tab(), &start, at_workspace("1", "pat"));
    assert_eq!(site.team(ACME), ["olga=owner", "pat=member"]);
}

#[test]
fn an_app_can_send_its_users_straight_to_a_provider() {
    let site = Site::new();
    let notes = crate::oidc::Registered::new(&site, json!({}));
    let start = format!("/oauth/authorize?{}", notes.request(&[("provider", "google")]));
    let granted = site.through(&mut site.tab(), &start, at_workspace("1", "pat"));
    assert_eq!(
        crate::oidc::part(&notes.redeem(&granted, &[]).ok()["id_token"], 1)["email"],
        email("pat")
    );
}

#[test]
fn a_provider_keeps_its_secret_and_removing_it_ends_its_sessions() {
    let site = Site::new();
    let path = "/v1/sign-in-providers/other";
    site.backend
        .post("/v1/sign-in-providers", changed(&site.client_at("other"), json!({"name": "Again"})))
        .problem(409, "already_exists");
    let (tab, _) = arrive(&site, "other", person("1", "pat"));
    let patched =
        site.backend.patch(path, json!({"enabled": false, "client_secret": "a newer secret"})).ok();
    assert!(
        ![patched, json!(site.log("/v1"))]
            .iter()
            .any(|shown| shown.to_string().contains("a newer secret"))
    );
    assert_eq!(site.tab().get("/login/social/other").status, 404);
    assert!(tab.is_signed_in());
    site.backend.delete(path).no_content();
    assert!(!tab.is_signed_in());
}
