use aws_lc_rs::hmac;
use orgward_server::app::Settings;

use crate::support::*;

/// Implements RFC 6238 with its defaults, independently of the library that the server uses.
pub fn code_at(secret: &[u8], seconds: i64) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, secret);
    let tag = hmac::sign(&key, &(seconds / 30).to_be_bytes());
    let at = usize::from(tag.as_ref()[19] & 0xf);
    let number = u32::from_be_bytes(tag.as_ref()[at..at + 4].try_into().unwrap()) & 0x7fff_ffff;
    format!("{:06}", number % 1_000_000)
}

/// An authenticator app.
pub struct Device {
    secret: Vec<u8>,
    pub recovery_codes: Vec<String>,
}

impl Device {
    pub fn enrol(app: &TestApp, user: &Client) -> Device {
        let setup = user.send("POST", "/v1/me/totp", None).created();
        let secret = data_encoding::BASE32_NOPAD.decode(text(&setup["secret"]).as_bytes()).unwrap();
        let mut device = Device { secret, recovery_codes: Vec::new() };
        user.post("/v1/me/totp/confirm", json!({"code": device.code(app, 300)}))
            .problem_naming(422, "invalid", "code");
        let mut confirmed =
            user.post("/v1/me/totp/confirm", json!({"code": device.code(app, 0)})).ok();
        device.recovery_codes = serde_json::from_value(confirmed["recovery_codes"].take()).unwrap();
        device
    }

    /// Returns the code that the device shows if its clock is off by `off_by` seconds.
    pub fn code(&self, app: &TestApp, off_by: i64) -> String {
        code_at(&self.secret, app.now().seconds() + off_by)
    }
}

/// Turns TOTP on for a user, and returns their recovery codes.
pub fn recovery_codes(app: &TestApp, user: &Client) -> Vec<String> {
    Device::enrol(app, user).recovery_codes
}

fn login(app: &TestApp, name: &str, code: &str) -> Answer {
    app.auth("login", json!({"email": email(name), "password": PASSWORD, "totp": code}))
}

#[test]
fn the_test_device_gives_the_codes_of_rfc_6238() {
    // The codes in appendix B have eight digits. These are their last six.
    for (seconds, code) in [(59, "287082"), (1_111_111_109, "081804"), (20_000_000_000, "353130")] {
        assert_eq!(code_at(b"12345678901234567890", seconds), code);
    }
}

#[test]
#[ignore = "needs Python"]
fn pyotp_reads_the_url_and_its_codes_are_accepted() {
    let app = TestApp::new();
    let pat = app.sign_up("pat");
    let setup = pat.send("POST", "/v1/me/totp", None).created();
    let code = || {
        let time = app.now().seconds().to_string();
        succeeds(python("totp_code.py").args([text(&setup["otpauth_url"]), &time]))
    };
    pat.post("/v1/me/totp/confirm", json!({"code": code().trim()})).ok();
    app.advance("5m");
    login(&app, "pat", code().trim()).ok();
}

#[test]
fn a_set_up_that_is_never_confirmed_changes_nothing() {
    let app = TestApp::new();
    let setup = app.sign_up("pat").send("POST", "/v1/me/totp", None).created();
    assert!(text(&setup["otpauth_url"]).contains(text(&setup["secret"])));
    let pat = app.sign_in("pat");
    assert_eq!(pat.me()["totp_enabled"], false);
    let guesses: Vec<_> =
        (0..11).map(|_| pat.post("/v1/me/totp/confirm", json!({"code": "1"})).status).collect();
    assert_eq!(guesses[9..], [422, 429]);
}

#[test]
fn an_apps_codes_and_recovery_codes_are_accepted_once_each() {
    let app = &TestApp::new();
    let device = Device::enrol(app, &app.sign_up("pat"));
    app.login("pat", PASSWORD).problem(401, "totp_required");
    login(app, "pat", &device.code(app, 0)).problem(401, "invalid_totp");

    app.advance("5m");
    login(app, "pat", &device.code(app, -60)).problem(401, "invalid_totp");
    for code in
        [device.code(app, -30), device.code(app, 0), device.recovery_codes[0].to_uppercase()]
    {
        let mut statuses = at_once([|| login(app, "pat", &code).status; 3]);
        statuses.sort();
        assert_eq!(statuses, [200, 401, 401]);
    }
    let pat = app.with_token(&login(app, "pat", &device.recovery_codes[1]).ok());
    assert_eq!(pat.get("/v1/me/totp").ok()["recovery_codes_left"], 8);
    pat.send("POST", "/v1/me/totp/recovery-codes", None).ok();
    login(app, "pat", &device.recovery_codes[2]).problem(401, "invalid_totp");
    pat.delete("/v1/me/totp").no_content();
    app.sign_in("pat");
}

#[test]
fn the_password_does_not_buy_more_guesses_at_the_code() {
    let app = TestApp::new();
    let device = Device::enrol(&app, &app.sign_up("pat"));
    for _ in 0..10 {
        app.login("pat", PASSWORD).problem(401, "totp_required");
        login(&app, "pat", "12345").problem(401, "invalid_totp");
    }
    login(&app, "pat", &device.code(&app, 30)).problem(429, "rate_limited");

    let link = app.backend.send("POST", "/v1/users/pat@example.com/reset-link", None).created();
    app.auth("reset-password", json!({"token": link["token"], "password": PASSWORD})).ok();
    (0..10).for_each(|_| _ = login(&app, "pat", "12345").problem(401, "invalid_totp"));
    app.advance("23h");
    login(&app, "pat", &device.code(&app, 0)).problem_naming(429, "rate_limited", "wrong codes");
    let pat = app.with_token(&login(&app, "pat", &device.recovery_codes[0]).ok());
    pat.post("/v1/me/password", json!({"current_password": PASSWORD, "new_password": PASSWORD}))
        .ok();
    login(&app, "pat", &device.code(&app, 0)).ok();
}

#[test]
fn totp_ends_older_sessions_and_survives_a_reset_but_an_administrator_can_turn_it_off() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let older = app.sign_up("pat");
    older.post("/v1/auth/verify-email", json!({"token": mail.token("pat", "Verify")})).ok();
    Device::enrol(&app, &app.sign_in("pat"));
    Device::enrol(&app, &app.sign_up("squatted"));
    older.is_signed_out();
    for name in ["pat", "squatted"] {
        app.auth("forgot-password", json!({"email": email(name)})).ok();
        app.auth(
            "reset-password",
            json!({"token": mail.token(name, "Reset"), "password": PASSWORD}),
        )
        .ok();
    }
    app.sign_in("squatted");
    app.login("pat", PASSWORD).problem(401, "totp_required");
    mail.message("pat", "two-step sign-in was changed");
    app.backend.delete("/v1/users/pat@example.com/totp").no_content();
    mail.message("pat", "two-step sign-in was changed");
    app.sign_in("pat");
}

#[test]
fn a_tenant_that_requires_totp_admits_only_sessions_that_passed_it() {
    let app = TestApp::new();
    app.acme();
    let olga = app.sign_in_by_reset("olga");
    app.member(ACME, "mia", "member");
    app.sign_in_by_reset("mia");
    let other = app.login("mia", PASSWORD).ok();
    let require = json!({"require_totp": true});
    olga.patch(ACME, require.clone()).problem_naming(403, "tenant_requires_totp", "lock you out");
    Device::enrol(&app, &olga);
    olga.patch(WEB, require.clone()).problem_naming(422, "invalid", "require_totp");
    olga.patch(ACME, require).ok();
    olga.get(format!("{WEB}/members")).ok();

    let weaker = app.with_token(&other);
    weaker.get(format!("{WEB}/members")).problem(403, "tenant_requires_totp");
    assert_eq!(weaker.get(ACME).ok()["require_totp"], true);
    let by_token =
        json!({"token": other["access_token"], "permission": "data:read", "project": "web"});
    assert_eq!(app.backend.post("/v1/check", by_token).ok()["reason"], "totp_required");
    assert!(!weaker.allows("mia", "data:read", WEB) && app.backend.allows("mia", "data:read", WEB));
    olga.delete("/v1/me/totp").no_content();
    olga.get(format!("{WEB}/members")).problem(403, "tenant_requires_totp");
}

#[test]
fn an_operator_can_require_totp_of_platform_administrators() {
    let settings = Settings { require_admin_totp: true, ..Settings::default() };
    let app = TestApp::start("standard", settings, postgres_if_chosen());
    app.acme();
    app.platform_admin("root");
    app.browser_of("root").get("/admin/users").shows(403, "two-step sign-in");
    let root = app.sign_in("root");
    root.get("/v1/users").problem(403, "forbidden");
    root.get(ACME).expect(404);
    Device::enrol(&app, &root);
    root.get("/v1/users").ok();
    root.get(ACME).ok();
}
