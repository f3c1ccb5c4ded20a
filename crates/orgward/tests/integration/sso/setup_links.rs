//! The link with which someone who has no account sets up single sign-on.

use super::SSO;
use crate::accounts::recovery_codes;
use crate::pages::form::{Form, says};
use crate::scim::Scim;
use crate::sign_in::site::{Site, person};
use crate::support::*;

const LINKS: &str = "/v1/orgs/acme/sso-setup-links";

/// Whoever has opened a link.
struct Holder {
    tab: Tab,
    url: String,
}

impl Holder {
    fn of(site: &Site, maker: &Client, link: Value) -> Holder {
        Holder { tab: site.tab(), url: text(&maker.post(LINKS, link).created()["url"]).to_owned() }
    }

    fn post(&mut self, page: &str, fields: &str) -> Answer {
        self.tab.post(&format!("{}/{page}", self.url), fields)
    }

    fn connect(&mut self, site: &Site) -> Answer {
        let issuer = site.client_at("acme")["issuer"].take();
        self.post("oidc", &format!("issuer={}&client_id=us&client_secret=ours", text(&issuer)))
    }

    fn scim(&mut self, site: &Site) -> Scim {
        let form = Form::on(&self.tab.get(&format!("{}/tokens/new", self.url)));
        let page = form.with("name", "Directory").send(&mut self.tab);
        let secret = text(&page.body)
            .split(['"', '<', '>'])
            .find(|word| word.starts_with("owscim") && word.len() > 40)
            .unwrap();
        let base_url = format!("{}/scim/v2", site.backend.url);
        Scim::with(site, &json!({"secret": secret, "base_url": base_url}))
    }

    fn status(&mut self) -> u16 {
        self.tab.get(&self.url).status
    }
}

fn acme(site: &Site) -> Client {
    let olga = site.acme();
    site.add_verified_domain(ACME, "example.com");
    olga
}

#[test]
fn a_provider_that_a_link_names_signs_in_nobody_above_its_reach() {
    let site = Site::new();
    let olga = acme(&site);
    site.member(ACME, "mia", "member");
    site.member(ACME, "vera", "viewer");
    let mut holder = Holder::of(&site, &olga, json!({"reach": "viewer"}));
    holder.connect(&site).shows(200, "Not tested yet");
    assert!(
        text(&site.mail().message("olga", "set-up link")["plain"])
            .contains("saved the identity provider")
    );
    assert!(site.log(ACME)[0]["changes"]["acting"]["setup_link_id"].is_string());

    let login_url = olga.get(SSO).ok()["login_url"].take();
    let token = holder.url.rsplit('/').next().unwrap();
    let test = format!("{}?test=1&link={token}", text(&login_url));
    says(&site.through(&mut holder.tab, &test, person("0", "it")), &["The test worked"]);
    assert!(!holder.tab.is_signed_in());

    for (name, is_reached) in [("vera", true), ("mia", false), ("olga", false)] {
        let mut tab = site.tab();
        site.through(&mut tab, text(&login_url), person(name, name));
        assert_eq!(tab.is_signed_in(), is_reached, "{name}");
    }
    assert_eq!(holder.post("newcomers", "default_role=member&auto_provision=true").status, 403);
}

#[test]
fn a_link_changes_nothing_that_was_there_before_it_and_enforces_nothing() {
    let site = Site::new();
    let olga = acme(&site);
    olga.post(LINKS, json!({"reach": "owner"})).problem_naming(422, "invalid", "reach");
    site.backend.post(LINKS, json!({})).problem(403, "forbidden");
    let before = olga.post(SSO, site.client_at("theirs")).created();
    let token = olga.post(format!("{ACME}/scim-tokens"), json!({})).created();
    let mut holder = Holder::of(&site, &olga, json!({}));
    assert_eq!(holder.connect(&site).status, 403);
    for page in
        ["remove", "domains/example.com/remove", &format!("tokens/{}/revoke", text(&token["id"]))]
    {
        assert_eq!(holder.post(page, "").status, 403, "{page}");
    }
    assert_eq!(holder.post("enforce", "enforce=true").status, 404);
    assert_eq!(olga.get(SSO).ok(), before);

    holder.post("domains/new", "domain=new.example&verified=true");
    assert_eq!(olga.get(format!("{ACME}/domains/new.example")).ok()["verified"], false);
}

#[test]
fn a_scim_token_that_a_link_makes_stays_within_its_reach() {
    let site = Site::new();
    let olga = acme(&site);
    site.member(ACME, "adam", "admin");
    let mut holder = Holder::of(&site, &olga, json!({}));
    let scim = holder.scim(&site);

    let pat = scim.user("pat");
    assert_eq!(scim.set(&pat, "userName", json!("it@example.com")).status, 403);
    scim.0.delete(pat).no_content();
    let adam = scim.send("POST", "/Users", json!({"userName": email("adam"), "active": false}));
    assert_eq!(adam.status, 403, "{}", adam.body);
    assert_eq!(site.team(ACME), ["olga=owner", "adam=admin"]);
}

#[test]
fn a_link_ends_with_its_time_its_revocation_and_its_makers_right_or_password() {
    let site = Site::new();
    let olga = acme(&site);
    let otto = site.member(ACME, "otto", "owner");
    let ends: [&dyn Fn(); 7] = [
        &|| site.advance("7d"),
        &|| olga.delete(format!("{LINKS}/{}", column(&olga.get(LINKS).ok(), "id")[0])).no_content(),
        &|| _ = site.sign_in_by_reset("otto"),
        &|| site.sign_in("otto").delete("/v1/me/sessions").no_content(),
        &|| _ = recovery_codes(&site, &site.sign_in("otto")),
        &|| {
            olga.remove(ACME, "otto").no_content();
            site.backend.add(ACME, "otto", "owner").created();
        },
        &|| _ = olga.set_role(ACME, "otto", "member").ok(),
    ];
    for (number, end) in ends.iter().enumerate() {
        let mut holder = Holder::of(&site, &otto, json!({}));
        assert_eq!(holder.status(), 200);
        end();
        assert_eq!(holder.status(), 410, "{number}");
        assert_eq!(holder.post("domains/new", "domain=new.example").status, 410);
    }
}

#[test]
fn a_link_removes_no_domain_that_a_members_connection_rests_on() {
    let site = Site::new();
    let olga = site.acme();
    let mut holder = Holder::of(&site, &olga, json!({}));
    holder.post("domains/new", "domain=example.com");
    site.add_verified_domain(ACME, "example.com");
    holder.connect(&site);
    olga.patch(SSO, json!({"auto_provision": false})).ok();
    assert_eq!(holder.post("domains/example.com/remove", "").status, 403);
}

#[test]
fn no_other_token_finishes_what_a_links_revoked_token_began() {
    let site = Site::new();
    let olga = site.acme();
    let theirs = Scim::of_acme(&site);
    let mut holder = Holder::of(&site, &olga, json!({}));
    holder.scim(&site).user("it");
    let tokens = olga.get(format!("{ACME}/scim-tokens")).ok();
    holder.post(&format!("tokens/{}/revoke", column(&tokens, "id")[1]), "");
    theirs.user("pat");

    site.add_verified_domain(ACME, "example.com");
    eventually(|| site.team(ACME).contains(&"pat=guest".to_owned()).then_some(()));
    assert_eq!(site.team(ACME), ["olga=owner", "pat=guest"]);
}
