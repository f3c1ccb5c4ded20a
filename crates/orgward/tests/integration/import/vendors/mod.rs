//! Moving accounts here from other products.

mod accounts;
mod auth0;
mod better_auth;
mod clerk;
mod django;
mod firebase;
mod keycloak;
mod supabase;

use std::io::{Cursor, Write};
use std::process::Command;

use super::{account, notes, outcomes, rows};
use crate::support::*;

/// Of [`PASSWORD`], from Python's `bcrypt`.
const BCRYPT: &str = "$2b$04$muBrw3dh7k14WgcJYUaZIO9xq5bqhdkVgxaYklzwepX9MqTj.2RdS";
const STORED: [&str; 4] = ["display_name", "external_id", "email_verified", "status"];

fn archive(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// `orgward import`, in the app's data folder.
fn command(app: &TestApp, args: &[&str]) -> Command {
    let key = app.backend.authorization().trim_start_matches("Bearer ");
    app.command(&[&["import", "--url", &app.backend.url, "--key", key], args].concat())
}

fn save(app: &TestApp, name: &str, content: impl AsRef<[u8]>) {
    std::fs::write(app.storage.data_dir.0.join(name), content).unwrap();
}

/// Each social identity as `email issuer subject`.
fn identities(app: &TestApp) -> Vec<String> {
    let select = "SELECT u.email || ' ' || issuer || ' ' || subject
        FROM social_identities JOIN users u ON u.id = user_id ORDER BY 1";
    app.sql(select).unwrap()
}

/// Shows that the password is not enough, and that this secret's code is.
#[track_caller]
fn signs_in_with_totp(app: &TestApp, name: &str, secret: &[u8]) {
    assert_eq!(app.login(name, PASSWORD).body["code"], "totp_required");
    let code = crate::accounts::code_at(secret, app.now().seconds());
    app.auth("login", json!({"email": email(name), "password": PASSWORD, "totp": code})).ok();
}
