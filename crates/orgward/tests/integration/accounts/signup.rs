use crate::support::*;

#[test]
fn an_address_is_one_account_in_any_spelling() {
    let app = TestApp::new();
    let new = json!({"email": " Pat@Example.com", "password": "caf\u{e9} au lait chaud", "display_name": "Pat"});
    let tokens = app.auth("signup", new).created();
    assert_eq!((&tokens["token_type"], &tokens["expires_in"]), (&json!("Bearer"), &json!(900)));
    let me = app.with_token(&tokens).me();
    assert_eq!(
        (&me["email"], &me["email_verified"], &me["system_role"]),
        (&json!("pat@example.com"), &json!(false), &json!("user"))
    );
    app.login("PAT", "cafe\u{301} au lait chaud").ok();
    app.auth("signup", json!({"email": "PAT@example.com", "password": PASSWORD}))
        .problem(409, "already_exists");
    assert!(
        app.sql("SELECT hash FROM passwords").unwrap()[0]
            .starts_with("$argon2id$v=19$m=19456,t=2,p=1$")
    );
}

#[test]
fn a_bad_email_and_a_weak_password_each_get_their_error() {
    let app = TestApp::new();
    app.auth("signup", json!({"email": "pat", "password": PASSWORD}))
        .problem_naming(422, "invalid", "email");
    app.auth("signup", json!({"email": email("pat"), "password": "short"})).problem_naming(
        422,
        "weak_password",
        "5 characters",
    );
    app.auth(
        "signup",
        json!({"email": email("pat"), "password": PASSWORD, "system_role": "admin"}),
    )
    .problem(422, "invalid");
    app.backend
        .post("/v1/users", json!({"email": email("pat"), "password": "password1"}))
        .problem(422, "weak_password");
    for common in ["baseball", "Superman", "ba5eball", "1qaz2wsx"] {
        app.auth("signup", json!({"email": email("pat"), "password": common}))
            .problem(422, "weak_password");
    }
    assert!(column(&app.backend.get("/v1/users").ok(), "id").is_empty());
    app.backend.post("/v1/users", json!({"email": email("pat"), "password": PASSWORD})).created();
    app.sign_in("pat");
}

#[test]
fn a_closed_sign_up_admits_only_the_invited_address() {
    let app = TestApp::with_model(
        "signup.open = false\n[org.roles.owner]\nrank = 1\npermissions = [\"*\"]",
    );
    let invitation = app.tenant(ACME, "olga").invite(ACME, "pat", "owner").created();
    app.auth("signup", json!({"email": email("pat"), "password": PASSWORD}))
        .problem(403, "signup_closed");
    app.sign_up_invited("sam", text(&invitation["token"])).problem(403, "wrong_account");
    app.with_token(&app.sign_up_invited("pat", text(&invitation["token"])).created())
        .get(ACME)
        .ok();
}

#[test]
fn a_failed_sign_in_is_the_same_with_and_without_an_account() {
    let app = TestApp::new();
    app.sign_up("pat");
    app.user("passwordless");
    let answers = ["pat", "passwordless", "nobody"]
        .map(|name| app.login(name, "").problem(401, "invalid_credentials"));
    assert!(answers.iter().all(|detail| *detail == answers[0]));
    for entry in &app.log("/v1")[..3] {
        assert_eq!(
            (&entry["action"], &entry["success"], &entry["ip_address"]),
            (&json!("user.signed_in"), &json!(false), &json!("127.0.0.1"))
        );
    }
    let forgot = |name| app.auth("forgot-password", json!({"email": email(name)})).ok();
    assert_eq!(forgot("pat"), forgot("nobody"));
}

#[test]
fn guesses_are_throttled_per_account_even_in_parallel() {
    let app = &TestApp::new();
    app.sign_up("pat");
    app.sign_up("sam");
    for name in ["pat", "nobody"] {
        let statuses = at_once([|| app.login(name, "a wrong guess").status; 25]);
        assert_eq!(
            [401, 429].map(|status| statuses.iter().filter(|got| **got == status).count()),
            [10, 15]
        );
    }
    let answer = app.login("pat", PASSWORD);
    assert_eq!(answer.headers["retry-after"], "900");
    answer.problem(429, "rate_limited");
    assert_eq!(at_once([|| app.login("sam", PASSWORD).status; 15]), [200; 15]);
    app.advance("15m");
    app.sign_in("pat");
}

fn behind_a_proxy() -> TestApp {
    let settings = orgward_server::app::Settings {
        trusted_proxies: vec!["127.0.0.1".parse().unwrap()],
        ..Default::default()
    };
    let app = TestApp::start("standard", settings, postgres_if_chosen());
    app.sign_up("pat");
    app
}

fn login_from(app: &TestApp, address: &str, name: &str, password: &str) -> u16 {
    let client = app.backend.anonymous().header("X-Forwarded-For", address);
    client.post("/v1/auth/login", json!({"email": email(name), "password": password})).status
}

#[test]
fn anonymous_guesses_do_not_lock_the_user_out_where_they_are_signed_in() {
    let app = behind_a_proxy();
    assert_eq!(login_from(&app, "192.0.2.200", "pat", PASSWORD), 200);
    assert!((0..10).all(|n| login_from(&app, &format!("192.0.2.{n}"), "pat", "a guess") == 401));
    assert_eq!(login_from(&app, "192.0.2.200", "pat", PASSWORD), 200);
    assert_eq!(login_from(&app, "192.0.2.99", "pat", PASSWORD), 429);
}

#[test]
fn guesses_are_throttled_per_client_address() {
    let app = behind_a_proxy();
    let login = |address: &str, name: &str| login_from(&app, address, name, PASSWORD);
    assert!((0..100).all(|n| login(&format!("2001:db8::{n}"), &format!("guess{n}")) == 401));
    assert_eq!([login("2001:db8::ffff", "pat"), login("2001:db8:0:1::1", "pat")], [429, 200]);
}

#[test]
fn deleting_ones_account_needs_a_fresh_sign_in_and_another_owner() {
    let app = TestApp::new();
    let olga = app.acme();
    let invitation = olga.invite(ACME, "pat", "owner").created();
    let pat = app.with_token(&app.sign_up_invited("pat", text(&invitation["token"])).created());
    olga.set_role(ACME, "olga", "admin").ok();
    pat.delete("/v1/me").problem(409, "last_owner");
    pat.set_role(ACME, "olga", "owner").ok();

    app.advance("10m");
    let delete =
        |password| pat.send("DELETE", "/v1/me", Some(&json!({"current_password": password})));
    pat.delete("/v1/me").problem(403, "reauthentication_required");
    delete("not the password").problem(403, "wrong_password");
    delete(PASSWORD).no_content();
    pat.is_signed_out();
    assert!(!format!("{:?}", [ACME, "/v1"].map(|space| app.log(space))).contains("pat@"));
    assert!(
        app.sql("SELECT email FROM invitations UNION ALL SELECT hash FROM passwords")
            .unwrap()
            .is_empty()
    );
    app.sign_up("pat");
}

#[test]
fn the_first_start_prints_the_link_for_an_administrator_and_a_command_another() {
    let mut app = TestApp::new();
    app.stop();
    let start = || {
        let server = Running::serve(&mut app.command(&["serve"]));
        Client::new(&server.url).get("/readyz").ok();
        server
    };
    let token =
        |printed: &str| printed.trim_end().rsplit_once("/setup?token=").unwrap().1.to_owned();
    let (printed, log) = start().stop();
    let first = token(&printed);
    assert!(!log.contains(&first));

    let server = start();
    let set_up = |token: &str, name| {
        Client::new(&server.url).post(
            "/v1/auth/setup",
            json!({"token": token, "email": email(name), "password": PASSWORD}),
        )
    };
    app.with_token(&set_up(&first, "root").created()).at(&server.url).get("/v1/users").ok();
    set_up(&first, "intruder").problem(410, "token_spent");
    let [second, third] = [(); 2].map(|()| token(&succeeds(&mut app.command(&["admin-link"]))));
    set_up(&second, "other").problem(410, "token_revoked");
    set_up(&third, "root").problem(409, "already_exists");
    set_up(&third, "other").created();
    assert_eq!(server.stop().0, "");
}
