//! The data that each release stored still opens, and gives the same answers. Each release has a
//! folder in `tests/released`, which is never edited. The keys and secrets there protect nothing.

mod addresses;
mod api;
mod fencing;
mod migrations;
mod names;
mod presets;
mod record;
mod removals;

use std::fs;
use std::path::{Path, PathBuf};

use orgward_server::app::Settings;
use serde::{Deserialize, Serialize};

use crate::audit::{Auditor, export};
use crate::support::*;

/// A recorded request and its response. The request is a POST if it has a body, or else a GET.
#[derive(Serialize, Deserialize)]
struct Exchange {
    authorization: String,
    path: String,
    body: Option<Value>,
    answer: Value,
}

fn settings() -> Settings {
    let (public_url, allowed_targets) =
        ("https://orgward.example".to_owned(), vec!["127.0.0.1".parse().unwrap()]);
    Settings { public_url, allowed_targets, ..Settings::default() }
}

fn ask(app: &TestApp, Exchange { authorization, path, body, .. }: &Exchange) -> Answer {
    let caller = app.backend.anonymous().header("Authorization", authorization);
    caller.send(if body.is_some() { "POST" } else { "GET" }, path, body.as_ref())
}

fn releases() -> Vec<PathBuf> {
    let all = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released")).unwrap();
    all.map(|folder| folder.unwrap().path()).collect()
}

fn openapi_of(release: &Path) -> Value {
    serde_json::from_slice(&fs::read(release.join("openapi.json")).unwrap()).unwrap()
}

/// Whether `now` has everything that `then` had. A later release may add fields.
fn includes(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(name, then)| now.get(name).is_some_and(|now| includes(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| includes(now, then))
        }
        _ => now == then,
    }
}

/// `install` replaces a stopped server's database with one that the release stored.
fn assert_opens(release: &Path, install: impl FnOnce(&mut TestApp)) {
    let read = |name: &str| fs::read_to_string(release.join(name)).unwrap();
    let mut app = TestApp::start("standard", settings(), None);
    app.stop();
    fs::write(app.storage.data_dir.master_key_path(), read("master.key")).unwrap();
    fs::remove_file(app.storage.data_dir.database_path()).unwrap();
    install(&mut app);
    app.restart(&read("model.toml")).unwrap();

    let exchanges: Vec<Exchange> =
        read("exchanges.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for exchange in &exchanges {
        let now = ask(&app, exchange).ok();
        assert!(
            includes(&now, &exchange.answer),
            "{release:?} {}:\n{now}\n{}",
            exchange.path,
            exchange.answer
        );
    }
    app.backend = app.backend.anonymous().header("Authorization", &exchanges[0].authorization);
    app.member(ACME, "later", "viewer");

    let then: Vec<Value> =
        read("audit.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let auditor = Auditor::of(&app.backend);
    assert_eq!(
        auditor.verdict(&export(&app.backend, ACME), Some(&then)),
        format!("valid {}", then.len())
    );
}

fn assert_files_open(release: &Path) {
    let verify = ["audit", "verify", "audit.jsonl", "--keys", "audit-keys.json"];
    succeeds(&mut orgward(release, &verify));
    assert_opens(release, |app| {
        _ = fs::copy(release.join("orgward.db"), app.storage.data_dir.database_path()).unwrap()
    });
    assert_opens(release, |app| {
        _ = succeeds(app.command(&["restore"]).arg(release.join("backup.db")))
    });
}

fn assert_dump_opens(release: &Path) {
    let database = Postgres::from_dump(&release.join("postgres.sql"));
    assert_opens(release, |app| app.storage.database_url = Some(database.url.clone().into()));
}

#[test]
fn the_database_backup_and_export_of_every_release_open() {
    assert!(!releases().is_empty());
    releases().iter().for_each(|release| assert_files_open(release));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_postgres_dump_of_every_release_opens() {
    releases().iter().for_each(|release| assert_dump_opens(release));
}

/// `ORGWARD_TEST_RECORD=FOLDER` keeps the files, for a release.
#[test]
#[ignore = "needs PostgreSQL"]
fn what_this_build_records_opens() {
    let (database, scratch) = (Postgres::empty(), tempfile::tempdir().unwrap());
    let folder =
        std::env::var_os("ORGWARD_TEST_RECORD").map_or(scratch.path().join("new"), PathBuf::from);
    fs::create_dir(&folder).unwrap();
    record::record(&folder, &database);
    assert_files_open(&folder);
    assert_dump_opens(&folder);
}
