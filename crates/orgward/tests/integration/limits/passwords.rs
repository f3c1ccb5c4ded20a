//! Nobody keeps the right to hash a password while they wait for something else.
#![cfg(target_os = "linux")]

use std::io::Write;

use super::metered::Metered;
use crate::support::*;

#[test]
fn a_user_who_reads_no_answers_stops_nobody_from_signing_in() {
    let app = TestApp::new();
    app.acme();
    app.sign_in_by_reset("olga");
    app.sign_up("quinn");
    for name in 0..16 {
        let policy = json!({"document": "x".repeat(250_000)});
        app.acting("olga").put(format!("{ACME}/policies/p{name}"), policy).created();
    }
    let site = Metered::serve(app);
    let body = json!({"current_password": PASSWORD}).to_string();
    let _queued = [(); 100].map(|()| {
        let mut stream = site.begin("olga", "POST /v1/me/totp", body.len());
        stream.write_all(body.as_bytes()).map(|()| stream).unwrap()
    });
    let _unread = [(); 30].map(|()| site.leave_unread("olga", &format!("{ACME}/policies")));
    site.until_waiting("answers", 10);
    let login = json!({"email": email("quinn"), "password": PASSWORD});
    site.backend.anonymous().post("/v1/auth/login", login).ok();
}
