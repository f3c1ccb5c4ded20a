//! The first release stored an address as it was spelt. No account is lost or merged now that
//! several spellings are one address.

use std::fs;

use orgward_platform::db::Database;

use super::{Exchange, releases, settings};
use crate::addresses::{PUNYCODE, UNICODE, in_path};
use crate::support::*;

/// Adds what the first release could have stored. `pat` has a password, and `olga` owns `acme`.
fn old_rows() -> Vec<String> {
    let user = |old: &str, email: &str, name: &str| {
        format!(
            "UPDATE users SET email = '{email}', display_name = '{name}', search_text = '{email}' WHERE email = '{old}@example.com'"
        )
    };
    let copy = |id: u8, email: &str| {
        format!(
            "INSERT INTO users (id, email, email_verified, external_id, status, system_role, made_by_backend, search_text, created_at, updated_at)
             VALUES (ID({id}), '{email}', TRUE, 'u{id}', 'active', 'user', TRUE, '{email}', 0, 0)"
        )
    };
    let domain = |id: u8, domain: &str, verified_at: &str| {
        format!(
            "INSERT INTO domains SELECT ID({id}), id, '{domain}', 'c', 0, {verified_at} FROM spaces WHERE external_id = 'acme'"
        )
    };
    vec![
        copy(1, UNICODE),
        copy(2, PUNYCODE),
        copy(3, "max@xn--bcher-kva.example"),
        "INSERT INTO passwords SELECT ID(2), hash FROM passwords JOIN users ON id = user_id WHERE email = 'pat@example.com'".to_owned(),
        user("sid", "sid@example.com", "\u{c9}mile"),
        domain(4, "b\u{fc}cher.example", "NULL"),
        domain(5, "xn--bcher-kva.example", "1"),
        "UPDATE invitations SET email = 'kim@xn--bcher-kva.example'".to_owned(),
        "INSERT INTO invitations (id, space_id, tenant_id, email, role, created_at, expires_at)
         SELECT ID(6), space_id, tenant_id, 'kim@b\u{fc}cher.example', 'guest', created_at, expires_at
         FROM invitations WHERE accepted_at IS NULL AND revoked_at IS NULL".to_owned(),
    ]
}

/// Opens the first release's database, after these statements. `ID(hex)` stands for a UUID.
pub fn upgraded(postgres: Option<&Postgres>, statements: Vec<String>) -> TestApp {
    let release = releases().into_iter().find(|folder| folder.ends_with("0.1.0")).unwrap();
    let read = |name: &str| fs::read_to_string(release.join(name)).unwrap();
    let mut app = TestApp::start("standard", settings(), None);
    app.stop();
    let file = app.storage.data_dir.database_path();
    fs::write(app.storage.data_dir.master_key_path(), read("master.key")).unwrap();
    fs::remove_file(&file).unwrap();
    app.block_on(async {
        let db = match postgres {
            Some(database) => Database::unmigrated_postgres(&database.url, 8).await.unwrap(),
            None => {
                fs::copy(release.join("orgward.db"), &file).unwrap();
                Database::unmigrated_sqlite(&file).unwrap()
            }
        };
        for mut sql in statements {
            while let Some((id, _)) =
                sql.split_once("ID(").and_then(|(_, rest)| rest.split_once(')'))
            {
                let literal = format!("{}'{id:0>32}'", if postgres.is_some() { "" } else { "x" });
                sql = sql.replace(&format!("ID({id})"), &literal);
            }
            let changed: Vec<String> =
                db.run_unchecked(sql.clone() + " RETURNING 'row'").await.unwrap();
            assert!(!changed.is_empty(), "{sql}");
        }
        db.close().await;
    });
    app.storage.database_url = postgres.map(|database| database.url.clone().into());
    app.restart(&read("model.toml")).unwrap();
    let first: Exchange =
        serde_json::from_str(read("exchanges.jsonl").lines().next().unwrap()).unwrap();
    app.backend = app.backend.anonymous().header("Authorization", &first.authorization);
    app
}

fn assert_keeps_everyone(app: &TestApp) {
    let backend = &app.backend;
    let named = |name: &str| {
        let user = backend.get(format!("/v1/users/{}", in_path(name))).ok();
        format!("{} {}", text(&user["external_id"]), text(&user["email"]))
    };
    assert_eq!(named("max@xn--bcher-kva.example"), "u3 max@b\u{fc}cher.example");
    assert_eq!([UNICODE, PUNYCODE].map(named), [format!("u1 {UNICODE}"), format!("u2 {PUNYCODE}")]);
    assert_eq!(column(&backend.get("/v1/users?q=emile").ok(), "email"), ["sid@example.com"]);
    let invited = || backend.pages(&format!("{ACME}/invitations"), 50, "email");
    assert_eq!(invited(), ["kim@b\u{fc}cher.example"; 2]);
    backend
        .post("/v1/users", json!({"email": "kim@b\u{fc}cher.example", "external_id": "kim"}))
        .created();
    backend.add(ACME, "kim", "guest").created();
    assert!(invited().is_empty());
    let domain = backend.get(format!("{ACME}/domains/{}", in_path("b\u{fc}cher.example"))).ok();
    assert_eq!(domain["verified"], true);

    // A browser used to post the second spelling whichever was typed, so the password decides.
    let link = backend.send("POST", "/v1/users/u1/reset-link", None).created();
    app.auth("reset-password", json!({"token": link["token"], "password": "another fine phrase"}))
        .ok();
    let signs_in = |email: &str, password: &str| {
        let tokens = app.auth("login", json!({"email": email, "password": password})).ok();
        app.with_token(&tokens).me()["external_id"].take()
    };
    for email in [UNICODE, PUNYCODE] {
        assert_eq!(
            [signs_in(email, "another fine phrase"), signs_in(email, PASSWORD)],
            ["u1", "u2"]
        );
    }
    let tokens = app.auth("login", json!({"email": UNICODE, "password": PASSWORD})).ok();
    let of_the_other =
        json!({"current_password": "another fine phrase", "email": "new@example.com"});
    app.with_token(&tokens).patch("/v1/me", of_the_other).problem(403, "wrong_password");
    backend.add(ACME, "u2", "guest").created();
    let is_member = |name| backend.check(name, "members:read", ACME)["role"].is_string();
    assert_eq!([PUNYCODE, UNICODE, PUNYCODE].map(is_member), [true, false, true]);
    backend.patch("/v1/users/u1", json!({"display_name": "One"})).ok();
    backend.patch("/v1/users/u2", json!({"display_name": "Two", "email": PUNYCODE})).ok();
    assert_eq!(named(PUNYCODE), format!("u2 {PUNYCODE}"));

    backend.delete("/v1/users/u1").no_content();
    assert_eq!([PUNYCODE, UNICODE].map(is_member), [true, false]);
    assert_eq!(signs_in(UNICODE, PASSWORD), "u2");
    backend.post("/v1/users", json!({"email": UNICODE})).problem(409, "already_exists");
    backend.patch("/v1/users/u2", json!({"email": "lena@example.com"})).ok();
    backend.post("/v1/users", json!({"email": UNICODE})).created();
}

#[test]
fn stored_addresses_take_their_normal_form_on_sqlite() {
    assert_keeps_everyone(&upgraded(None, old_rows()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn stored_addresses_take_their_normal_form_on_postgres() {
    let release = releases().into_iter().find(|folder| folder.ends_with("0.1.0")).unwrap();
    let database = Postgres::from_dump(&release.join("postgres.sql"));
    assert_keeps_everyone(&upgraded(Some(&database), old_rows()));
}
