//! A tenant's own rules. `methods.rs` tries them on every way to sign in.

use super::site::Site;
use crate::support::*;

const RULES: &str = "/v1/orgs/acme/sign-in-rules";
const OTHER: &str = "/v1/orgs/other";

/// Returns Pat's access token. Pat is in `acme` and in `other`.
fn with_pat(site: &Site) -> Value {
    site.acme();
    site.tenant(OTHER, "otto");
    site.verified_user("pat");
    [ACME, OTHER].iter().for_each(|org| _ = site.backend.add(org, "pat", "member").created());
    site.login("pat", PASSWORD).ok()
}

fn reason(site: &Site, tokens: &Value, space: (&str, &str)) -> Value {
    let check =
        json!({"token": tokens["access_token"], "permission": "data:read", space.0: space.1});
    site.backend.post("/v1/check", check).ok()["reason"].take()
}

#[test]
fn rules_bind_checks_by_token_at_once_and_only_in_their_tenant() {
    let site = Site::new();
    let tokens = with_pat(&site);
    site.backend.put(RULES, json!({"methods": ["passkey"]})).ok();
    assert_eq!(reason(&site, &tokens, ("org", "acme")), "sign_in_method_refused");
    assert_eq!(reason(&site, &tokens, ("project", "web")), "sign_in_method_refused");
    assert_eq!(reason(&site, &tokens, ("org", "other")), "granted");
    assert!(site.backend.allows("pat", "data:read", ACME));

    site.backend.put(RULES, json!({"session_lifetime": "5m"})).ok();
    assert_eq!(reason(&site, &tokens, ("org", "acme")), "granted");
    site.advance("5m");
    let refreshed = site.auth("refresh", json!({"refresh_token": tokens["refresh_token"]})).ok();
    assert_eq!(reason(&site, &refreshed, ("org", "acme")), "session_too_old");
}

#[test]
fn only_use_in_the_tenant_keeps_a_session_from_idling_there() {
    let site = Site::new();
    let tokens = with_pat(&site);
    site.backend.put(RULES, json!({"session_idle": "5m"})).ok();
    for _ in 0..2 {
        site.advance("4m");
        assert_eq!(reason(&site, &tokens, ("org", "acme")), "granted");
    }
    for _ in 0..2 {
        site.advance("3m");
        assert_eq!(reason(&site, &tokens, ("org", "other")), "granted");
    }
    // Being refused is no use of the session.
    for _ in 0..2 {
        assert_eq!(reason(&site, &tokens, ("org", "acme")), "session_too_old");
    }
}

#[test]
fn nobody_sets_a_rule_that_locks_them_out() {
    let site = Site::new();
    let acting = site.acme();
    let olga = site.sign_in_by_reset("olga");
    for caller in [&olga, &acting] {
        caller.put(RULES, json!({"methods": ["passkey"]})).problem_naming(
            409,
            "would_lock_out",
            "`methods`",
        );
    }
    site.advance("6m");
    olga.put(RULES, json!({"session_lifetime": "5m"})).problem(409, "would_lock_out");
    olga.put(RULES, json!({"methods": ["password"], "session_idle": "5m"})).ok();
    assert_eq!(olga.get(RULES).ok()["session_lifetime"], Value::Null);
    for (field, value) in [
        ("methods", json!([])),
        ("methods", json!(["sso"])),
        ("session_idle", json!("1s")),
        ("invite_domains", json!(["com"])),
    ] {
        olga.put(RULES, json!({field: value})).problem_naming(422, "invalid", field);
    }
}

#[test]
fn the_domains_that_may_be_invited_bind_invitations_and_links_that_are_out_already() {
    let site = Site::new();
    let olga = site.acme();
    let invitation = olga.invite(ACME, "pat", "member").created();
    let link = olga.post(format!("{ACME}/invite-links"), json!({})).created();
    site.member(ACME, "mia", "guest");
    olga.put(RULES, json!({"invite_domains": ["Acme.example"]})).ok();

    for space in [ACME, WEB] {
        olga.invite(space, "sam", "member").problem(403, "domain_not_allowed");
    }
    site.sign_up_invited("pat", text(&invitation["token"])).problem(403, "domain_not_allowed");
    site.sign_up_invited("sam", text(&link["token"])).problem(403, "domain_not_allowed");
    olga.post(format!("{ACME}/invitations"), json!({"email": "kim@acme.example"})).created();
    olga.invite(WEB, "mia", "member").created();
    olga.post(format!("{ACME}/invite-links"), json!({"domains": ["example.com"]}))
        .problem(403, "domain_not_allowed");
}
