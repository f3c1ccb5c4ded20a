//! Joining the tenant that has verified the domain of one's address.

use crate::pages::form::{Form, says};
use crate::sign_in::site::Site;
use crate::support::*;

const DOMAIN: &str = "/v1/orgs/acme/domains/example.com";
const OFFERS: &str = "/v1/me/join-offers";

/// Returns the owner, and the path that accepts the offer.
fn open(site: &Site, join: &str) -> (Client, String) {
    let olga = site.acme();
    site.add_verified_domain(ACME, "example.com");
    olga.patch(DOMAIN, json!({"join": join, "role": "member"})).ok();
    let accept = format!("{OFFERS}/{}/accept", text(&olga.get(ACME).ok()["id"]));
    (olga, accept)
}

fn offers(user: &Client) -> usize {
    column(&user.get(OFFERS).ok(), "role").len()
}

#[test]
fn only_a_verified_address_is_offered_the_tenant_and_a_removal_ends_the_offer() {
    let site = Site::new();
    let (olga, accept) = open(&site, "auto");
    let typed = site.sign_up("pat");
    assert_eq!(offers(&typed), 0);
    typed.post(&accept, json!({})).problem(404, "not_found");

    let pat = site.by_code("pat");
    assert_eq!((offers(&pat), site.team(ACME).len()), (1, 1));
    assert_eq!(pat.post(&accept, json!({})).ok()["member"]["role"], "member");
    olga.remove(ACME, "pat@example.com").no_content();
    assert_eq!(offers(&pat), 0);
    pat.post(&accept, json!({})).problem(403, "was_removed");

    olga.patch(DOMAIN, json!({"join": "off"})).ok();
    site.by_code("sam").post(&accept, json!({})).problem(404, "not_found");
}

#[test]
fn a_newcomer_is_offered_the_tenant_as_they_sign_up() {
    let site = Site::new();
    let (_, accept) = open(&site, "auto");
    let mut tab = site.tab();
    let page = tab
        .post("/login/code", &format!("email=pat@example.com&code={}", site.ask_for_code("pat").0));
    says(&page, &["Your team is here", "Join acme"]);
    let asked = tab.get(
        &accept
            .replace("/v1/me/join-offers", "/app/account/teams/offers")
            .replace("/accept", "/join"),
    );
    says(&Form::on(&asked).send(&mut tab), &["You have joined."]);
}

#[test]
fn a_request_is_an_approval() {
    let site = Site::new();
    let (olga, accept) = open(&site, "request");
    let [pat, sam] = ["pat", "sam"].map(|name| site.by_code(name));
    let ask = |user: &Client| {
        format!("{ACME}/approvals/{}", text(&user.post(&accept, json!({})).ok()["approval_id"]))
    };
    let (pats, sams) = (ask(&pat), ask(&sam));
    assert_eq!(olga.get(&pats).ok()["applicant_email"], "pat@example.com");
    pat.get(ACME).problem(404, "not_found");

    olga.post(format!("{pats}/approve"), json!({})).ok();
    olga.post(format!("{sams}/reject"), json!({})).ok();
    site.mail().message("pat", "was approved");
    site.mail().message("sam", "was rejected");
    assert_eq!(site.team(ACME), ["olga=owner", "pat=member"]);
    assert_eq!(offers(&sam), 0);
    sam.post(format!("{OFFERS}/acme/accept"), json!({})).problem_naming(
        409,
        "already_exists",
        "rejected",
    );

    let kims = ask(&site.by_code("kim"));
    olga.patch(DOMAIN, json!({"join": "off"})).ok();
    assert_eq!(olga.post(format!("{kims}/approve"), json!({})).body["code"], "approval_expired");
}

#[test]
fn the_role_is_judged_as_a_default_role_is_and_the_domain_must_be_verified() {
    let site = Site::new();
    let (olga, _) = open(&site, "auto");
    olga.patch(DOMAIN, json!({"role": "owner"})).problem_naming(422, "invalid", "role");
    let it = json!({"name": "it", "rank_of": "viewer", "permissions": ["sso:manage"]});
    olga.post(format!("{ACME}/roles"), it).created();
    site.member(ACME, "ian", "it")
        .patch(DOMAIN, json!({"role": "admin"}))
        .problem(403, "role_out_of_reach");

    olga.post(format!("{ACME}/domains"), json!({"domain": "gmail.example"})).created();
    olga.patch(format!("{ACME}/domains/gmail.example"), json!({"join": "auto"}))
        .problem(409, "domain_unproven");
}
