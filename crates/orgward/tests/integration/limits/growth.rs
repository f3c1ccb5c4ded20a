//! Lists that a tenant can grow.

use orgward_server::app::Settings;

use crate::sso::scene::Scene;
use crate::support::*;

fn repeat(times: usize, request: impl Fn() + Sync) {
    at_once([|| (0..times / 4).for_each(|_| request()); 4]);
}

fn newest_seq(app: &TestApp) -> i64 {
    app.backend.get(format!("{ACME}/audit?limit=1")).ok()["data"][0]["seq"].as_i64().unwrap()
}

#[test]
fn keys_projects_and_tenants_end_at_a_thousand_for_all_but_the_backend() {
    let app = TestApp::new();
    let olga = app.tenant(ACME, "olga");
    let lists = [
        (format!("{ACME}/keys"), json!({"name": "k", "scopes": ["data:read"]})),
        ("/v1/projects".to_owned(), json!({"name": "p", "org": "acme"})),
    ];
    for (path, new) in &lists {
        repeat(1000, || _ = olga.post(path, new.clone()).created());
        olga.post(path, new.clone()).problem_naming(409, "limit_reached", "1000");
        app.backend.post(path, new.clone()).created();
    }
    let fay = app.user("fay");
    repeat(1000, || _ = fay.post("/v1/orgs", json!({"name": "o"})).created());
    fay.post("/v1/orgs", json!({"name": "o"})).problem(409, "limit_reached");
    app.backend.post("/v1/orgs", json!({"name": "o", "owner": "fay"})).created();
}

#[test]
fn a_policy_keeps_its_newest_hundred_versions() {
    let app = TestApp::new();
    let (olga, policy) = (app.acme(), format!("{ACME}/policies/dlp"));
    (1..=102).for_each(|version| _ = olga.put(&policy, json!({"document": version.to_string()})));
    let kept = olga.pages(&format!("{policy}/versions"), 16, "document");
    assert_eq!((kept.len(), &*kept[0], &*kept[99]), (100, "102", "3"));
}

#[test]
fn a_guest_cannot_fill_the_log_with_refusals() {
    let settings = Settings { api_rate_limit: 0, ..Settings::default() };
    let app = TestApp::start("standard", settings, postgres_if_chosen());
    app.acme();
    app.member(ACME, "gus", "guest");
    let gus = app.sign_in_by_reset("gus");
    repeat(1000, || _ = gus.delete(ACME).problem(403, "forbidden"));
    let newest = app.log(ACME).remove(0);
    app.sign_in("gus").delete(ACME).problem_naming(429, "rate_limited", "refused attempts");
    assert_eq!(app.log(ACME)[0], newest);
    gus.get(ACME).ok();
    let change = json!({"current_password": PASSWORD, "new_password": PASSWORD});
    app.sign_in("gus").post("/v1/me/password", change).ok();
    gus.is_signed_out();
    app.advance("61m");
    app.sign_in("gus").remove(ACME, "gus").no_content();
}

#[test]
fn the_refusals_of_an_import_count_towards_the_same_cap() {
    let settings = Settings { api_rate_limit: 0, ..Settings::default() };
    let app = TestApp::start("standard", settings, postgres_if_chosen());
    app.acme();
    app.member(ACME, "adam", "admin");
    let adam = app.sign_in_by_reset("adam");
    repeat(996, || _ = adam.delete(ACME).problem(403, "forbidden"));
    let before = newest_seq(&app);
    let owners: String = (0..400).map(|n| format!("m{n}@example.com,owner\n")).collect();
    let file = format!("email,role\n{owners}");
    adam.import(&format!("{ACME}?dry_run=true"), &file).ok();
    let report = adam.import(ACME, file).ok();
    assert_eq!(report["rows"][399]["outcome"], "error");
    assert_eq!(newest_seq(&app), before + 4);
}

#[test]
fn a_provider_cannot_fill_the_log_with_refused_sign_ins() {
    let scene = Scene::new(json!({}));
    let app = &scene.app;
    app.backend.patch(format!("{ACME}/sso"), json!({"auto_provision": false})).ok();
    let before = newest_seq(app);
    let login_url = app.backend.get(format!("{ACME}/sso")).ok()["login_url"].take();
    for _ in 0..1005 {
        let attempt = scene.exchange_at_once(Tab::new(app), text(&login_url), |claims| {
            (200, json!({"access_token": "a", "token_type": "bearer", "id_token": scene.signer.sign(&json!({}), claims)}))
        });
        assert!(!text(&attempt.end.expect(403)).contains("neither a member nor invited"));
    }
    assert_eq!(newest_seq(app), before + 1000);
}

#[test]
fn an_unverified_account_mails_few_invitations() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let pat = app.sign_up("pat");
    let org = format!(
        "/v1/orgs/{}",
        text(&pat.post("/v1/orgs", json!({"name": "Spam"})).created()["id"])
    );
    (0..20).for_each(|n| _ = pat.invite(&org, &format!("to{n}"), "guest").created());
    pat.invite(&org, "more", "guest").problem_naming(429, "rate_limited", "your own address");
    pat.post("/v1/auth/verify-email", json!({"token": mail.token("pat", "Verify")})).ok();
    pat.invite(&org, "more", "guest").created();
}

#[test]
fn other_tenants_that_flood_an_address_keep_nobody_from_inviting_it() {
    let mail = Mailbox::new();
    let app = mail.app("standard");
    for name in ["a", "b", "c", "d", "e"] {
        let org = format!("/v1/orgs/{name}");
        app.tenant(&org, name);
        let stranger = app.sign_in_by_reset(name);
        let id = stranger.invite(&org, "pat", "guest").created()["id"].clone();
        let resend = format!("{org}/invitations/{}/resend", text(&id));
        (1..20).for_each(|_| {
            assert!(stranger.send("POST", &resend, None).ok()["delivery"].is_object())
        });
    }
    app.acme();
    let sent = app.sign_in_by_reset("olga").invite(ACME, "pat", "guest").created();
    assert!(sent["delivery"].is_null() && sent["accept_url"].is_string());
}

#[test]
fn a_thief_who_uses_up_the_refreshes_is_still_found_out() {
    let app = TestApp::new();
    let stolen = app.auth("signup", json!({"email": email("pat"), "password": PASSWORD})).created();
    let refresh =
        |tokens: &Value| app.auth("refresh", json!({"refresh_token": tokens["refresh_token"]}));
    let thiefs = (0..120).fold(stolen.clone(), |tokens, _| refresh(&tokens).ok());
    refresh(&thiefs).problem(429, "rate_limited");
    app.advance("30s");
    refresh(&stolen).problem_naming(401, "unauthorized", "used before");
    app.with_token(&thiefs).is_signed_out();
}

#[test]
fn a_replaced_secret_lasts_a_month_at_most() {
    let app = TestApp::new();
    let olga = app.acme();
    let rotate = format!("{WEB}/keys/{}/rotate", text(&olga.key(WEB, &["data:read"])["id"]));
    olga.post(&rotate, json!({"grace": "31d"})).problem_naming(422, "invalid", "grace");
    olga.post(&rotate, json!({"grace": "30d"})).ok();
}

#[test]
fn a_short_list_comes_whole_or_in_pages() {
    let app = TestApp::new();
    let (olga, roles) = (app.acme(), format!("{ACME}/roles"));
    assert_eq!(olga.pages(&roles, 3, "name"), column(&olga.get(&roles).ok(), "name"));
    olga.get(format!("{roles}?cursor=x")).problem_naming(422, "invalid", "cursor");
}

#[test]
fn old_approvals_and_invitation_tokens_are_deleted_and_live_ones_are_not() {
    let mut app = TestApp::new();
    let olga = app.acme();
    let make = |name: &str| {
        let approval = olga
            .post(format!("{WEB}/approvals"), json!({"operation": name, "risk_tier": "low"}))
            .created();
        app.backend
            .send("POST", &format!("{WEB}/approvals/{}/reject", text(&approval["id"])), None)
            .ok();
        olga.invite(ACME, name, "guest").created();
    };
    make("old");
    app.advance("440d");
    make("new");
    app.restart("standard").unwrap();
    let left = "SELECT operation FROM approvals
        UNION ALL SELECT email FROM invitation_tokens JOIN invitations ON id = invitation_id";
    eventually(|| (app.sql(left).unwrap() == ["new", "new@example.com"]).then_some(()));
}
