//! Every way to sign in, against every rule of signing in.

use std::collections::BTreeSet;

use super::authenticator::Authenticator;
use super::site::{Site, at_workspace, model_with};
use crate::accounts::Device;
use crate::pages::form::{Form, words};
use crate::sso::scene::changed;
use crate::support::*;

const IN_ACME: &str = "/app/orgs/acme/members";

struct Way {
    method: &'static str,
    /// Takes the first step at the pages, with a right proof or a wrong one.
    begin: fn(&Pat, &mut Tab, bool) -> Answer,
    is_two_factors: bool,
    amr: &'static [&'static str],
}

const WAYS: [Way; 7] = [
    Way { method: "password", begin: Pat::password, is_two_factors: false, amr: &["pwd"] },
    Way { method: "email_code", begin: Pat::code, is_two_factors: false, amr: &["email"] },
    Way { method: "email_code", begin: Pat::link, is_two_factors: false, amr: &["email"] },
    Way { method: "passkey", begin: Pat::security_key, is_two_factors: false, amr: &["pop"] },
    Way { method: "passkey", begin: Pat::phone, is_two_factors: true, amr: &["pop", "mfa"] },
    Way { method: "social", begin: Pat::google, is_two_factors: false, amr: &["social"] },
    // The tenant's provider answers for the second factor.
    Way { method: "sso", begin: Pat::company, is_two_factors: true, amr: &["fed"] },
];

/// A member of `acme` who has every kind of credential.
struct Pat {
    site: Site,
    sso_url: String,
    security_key: Authenticator,
    phone: Authenticator,
    stolen: Authenticator,
}

impl Pat {
    fn new() -> Pat {
        let site = Site::new();
        site.acme();
        site.verified_user("pat");
        site.backend.add(ACME, "pat", "member").created();
        site.social(&mut site.tab(), "google", at_workspace("1", "pat"));
        let session = site.sign_in("pat");
        let [security_key, phone] =
            [false, true].map(|verifies| Authenticator::enrol(&site, &session, verifies));
        let mut stolen = Authenticator::new(&site, true);
        stolen.user_handle = phone.user_handle.clone();
        Pat { sso_url: site.connect_acme(), site, security_key, phone, stolen }
    }

    fn password(&self, tab: &mut Tab, is_right: bool) -> Answer {
        tab.post(
            "/login",
            &format!(
                "email=pat@example.com&password={}",
                if is_right { PASSWORD } else { "a guess" }
            ),
        )
    }

    fn code(&self, tab: &mut Tab, is_right: bool) -> Answer {
        let code = if is_right { self.site.ask_for_code("pat").0 } else { "a guess".to_owned() };
        tab.post("/login/code", &format!("email=pat@example.com&code={code}"))
    }

    fn link(&self, tab: &mut Tab, is_right: bool) -> Answer {
        // A link can't be guessed, so what stops one is the failures of its client.
        if !is_right {
            return self.phone(tab, false);
        }
        Form::on(&tab.get(&self.site.ask_for_code("pat").1)).send(tab)
    }

    fn security_key(&self, tab: &mut Tab, is_right: bool) -> Answer {
        if is_right { &self.security_key } else { &self.stolen }.sign_in_at(&self.site, tab)
    }

    fn phone(&self, tab: &mut Tab, is_right: bool) -> Answer {
        if is_right { &self.phone } else { &self.stolen }.sign_in_at(&self.site, tab)
    }

    fn google(&self, tab: &mut Tab, is_right: bool) -> Answer {
        self.site.social(tab, "google", Pat::claims(is_right))
    }

    fn company(&self, tab: &mut Tab, is_right: bool) -> Answer {
        self.site.through(tab, &self.sso_url, Pat::claims(is_right))
    }

    fn claims(is_right: bool) -> Value {
        changed(&at_workspace("1", "pat"), json!({"aud": if is_right { "us" } else { "another" }}))
    }

    /// Starts an hour later, so that no way meets a rate limit through another's attempts.
    fn tries(&self, way: &Way) -> (Tab, Answer) {
        self.site.advance("61m");
        let mut tab = self.site.tab();
        let page = (way.begin)(self, &mut tab, true);
        (tab, page)
    }

    #[track_caller]
    fn signs_in(&self, way: &Way) -> Client {
        let (tab, page) = self.tries(way);
        assert!(tab.is_signed_in(), "{}: {}", way.method, words(&page));
        tab.with_cookies()
    }

    #[track_caller]
    fn is_refused(&self, way: &Way, cause: &str) {
        let (tab, page) = self.tries(way);
        assert!(!tab.is_signed_in(), "{}", way.method);
        let log = self.site.log(if way.method == "sso" { ACME } else { "/v1" });
        let refusal =
            log.iter().find(|entry| text(&entry["action"]).ends_with(".signed_in")).unwrap();
        assert!(text(&refusal["error_message"]).contains(cause), "{}: {refusal}", way.method);
        assert_eq!(page.status, 403, "{}", way.method);
    }
}

#[test]
fn every_method_is_in_the_table() {
    let document = TestApp::new().backend.get("/openapi.json").ok();
    let served = document["components"]["schemas"]["SignInMethod"]["enum"].as_array().unwrap();
    let tried = WAYS.iter().map(|way| way.method).chain(["admin_link"]);
    assert_eq!(BTreeSet::from_iter(served.iter().map(text)), BTreeSet::from_iter(tried));
}

/// Its account is new and an administrator's, so none of the rules below can apply to it.
#[test]
fn the_administrators_link_leads_only_into_a_new_account_and_only_once() {
    let site = Site::with_model(&model_with(&["email_code"]));
    site.user("pat");
    let link = succeeds(&mut site.command(&["admin-link"]));
    let token = link.split("token=").nth(1).unwrap().split_whitespace().next().unwrap();
    let set_up = |name| site.auth("setup", json!({"token": token, "email": email(name)}));
    site.set_time(orgward_platform::clock::Clock::system().now());
    set_up("pat").problem(409, "already_exists");
    let root = site.with_token(&set_up("root").created());
    assert_eq!(column(&root.get("/v1/me/sessions").ok(), "method"), ["admin_link"]);
    set_up("another").problem(410, "token_spent");
}

#[test]
fn each_way_is_named_in_the_log_and_an_apps_token() {
    let pat = Pat::new();
    let notes = crate::oidc::Registered::new(&pat.site, json!({}));
    for way in &WAYS {
        let session = pat.signs_in(way);
        let entry =
            pat.site.backend.get("/v1/audit?action=user.signed_in&limit=1").ok()["data"][0].take();
        assert_eq!(entry["changes"]["method"], way.method, "{entry}");
        let granted = session.get(format!("/oauth/authorize?{}", notes.request(&[])));
        let tokens = notes.redeem(&granted, &[]).ok();
        assert_eq!(crate::oidc::part(&tokens["id_token"], 1)["amr"], json!(way.amr));
    }
}

#[test]
fn no_way_signs_in_a_suspended_user() {
    let pat = Pat::new();
    pat.site.backend.patch("/v1/users/pat", json!({"status": "suspended"})).ok();
    WAYS.iter().for_each(|way| pat.is_refused(way, "suspended"));
}

#[test]
fn no_other_way_gets_past_enforced_single_sign_on() {
    let pat = Pat::new();
    pat.site.sql("UPDATE sso_connections SET tested_at = 1 RETURNING 'tested'").unwrap();
    pat.site.backend.patch(format!("{ACME}/sso"), json!({"enforce": true})).ok();
    let (sso, others) = WAYS.split_last().unwrap();
    others.iter().for_each(|way| pat.is_refused(way, "single sign-on"));
    pat.signs_in(sso).get(IN_ACME).ok();

    // With another team to go to, they are signed in for that one alone.
    pat.site.tenant("/v1/orgs/other", "otto");
    pat.site.backend.add("/v1/orgs/other", "pat", "member").created();
    for session in others.iter().map(|way| pat.signs_in(way)) {
        session.get(IN_ACME).shows(403, "single sign-on");
        session.get("/app/orgs/other/members").ok();
    }
}

#[test]
fn a_tenants_rules_judge_every_way() {
    let pat = Pat::new();
    let set = |rules| pat.site.backend.put(format!("{ACME}/sign-in-rules"), rules).ok();
    for way in &WAYS {
        set(json!({}));
        let session = pat.signs_in(way);
        for allowed in ["password", "email_code", "passkey", "social"] {
            set(json!({"methods": [allowed]}));
            match [allowed, "sso"].contains(&way.method) {
                true => session.get(IN_ACME).shows(200, "Members"),
                false => session.get(IN_ACME).shows(403, &allowed.replace('_', " ")),
            }
        }
        for rule in ["session_lifetime", "session_idle"] {
            set(json!({rule: "1h"}));
            let session = pat.signs_in(way);
            session.get(IN_ACME).ok();
            pat.site.advance("61m");
            session.get(IN_ACME).shows(403, "limits how long a session");
        }
    }
}

#[test]
fn every_way_of_one_factor_is_asked_for_the_second() {
    let pat = Pat::new();
    pat.site.backend.patch(ACME, json!({"require_totp": true})).ok();
    for way in &WAYS {
        let status = pat.signs_in(way).get(IN_ACME).status;
        assert_eq!(status, if way.is_two_factors { 200 } else { 403 }, "{}", way.method);
    }
    let device = Device::enrol(&pat.site, &pat.site.with_token(&pat.phone.sign_in(&pat.site).ok()));
    for way in &WAYS {
        let (mut tab, page) = pat.tries(way);
        assert_eq!(tab.is_signed_in(), way.is_two_factors, "{}", way.method);
        if !way.is_two_factors {
            let again = Form::on(&page).with("totp", &device.code(&pat.site, 300)).send(&mut tab);
            assert!(!tab.is_signed_in(), "{}", way.method);
            Form::on(&again).with("totp", &device.code(&pat.site, 0)).send(&mut tab);
        }
        tab.with_cookies().get(IN_ACME).ok();
    }
}

#[test]
fn every_way_cuts_off_wrong_proofs_for_a_time() {
    let pat = Pat::new();
    for way in &WAYS {
        let mut tab = pat.site.tab();
        let is_cut_off = (0..1201).any(|_| (way.begin)(&pat, &mut tab, false).status == 429);
        assert!(is_cut_off, "{}", way.method);
        assert_eq!((way.begin)(&pat, &mut tab, true).status, 429, "{}", way.method);
        assert!(!tab.is_signed_in());
        pat.site.advance("2d");
        pat.signs_in(way);
    }
}
