//! Backing up, restoring, and rotating the keys, through the command line.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::audit::{Auditor, export, note};
use crate::support::*;

const OTHER_KEY: &str = "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=";

fn on_sqlite() -> TestApp {
    let app = TestApp::start("standard", Default::default(), None);
    app.acme();
    app.backend.put(format!("{ACME}/secrets/a"), json!({"value": "kept"})).created();
    app
}

fn secret(client: &Client) -> Value {
    client.get(format!("{ACME}/secrets/a")).ok()["value"].take()
}

#[test]
fn a_backup_taken_under_writes_restores_whole_in_another_folder() {
    let (app, elsewhere, is_done) =
        (on_sqlite(), tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let file = elsewhere.path().join("backup.db");
    let acknowledged = std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    note(&app.backend, json!({}));
                }
            });
        }
        let acknowledged = export(&app.backend, ACME);
        let output = app.command(&["backup"]).arg(&file).output();
        is_done.store(true, Ordering::Relaxed);
        assert!(output.unwrap().status.success());
        acknowledged
    });
    assert!(fails(app.command(&["backup"]).arg(&file), 1).contains("--force"));
    assert!(
        fails(&mut app.command(&["backup", "orgward.db", "--force"]), 1).contains("data folder")
    );

    let run = |args: &[&str]| orgward(elsewhere.path(), args);
    let restore = ["restore", "backup.db"];
    assert!(
        fails(run(&restore).env("ORGWARD_MASTER_KEY", OTHER_KEY), 1).contains("another master key")
    );
    let without_key = run(&restore).output().unwrap();
    assert!(
        without_key.status.success()
            && String::from_utf8_lossy(&without_key.stderr).contains("master key")
    );
    fs::copy(
        app.storage.data_dir.master_key_path(),
        elsewhere.path().join("orgward-data/master.key"),
    )
    .unwrap();
    let server = Running::serve(&mut run(&["serve"]));
    let restored = app.backend.at(&server.url);
    assert_eq!(secret(&restored), "kept");
    assert_eq!(column(&restored.get("/v1/audit?action=backup.restored").ok(), "id").len(), 1);
    assert!(
        Auditor::of(&app.backend)
            .verdict(&export(&restored, ACME), Some(&acknowledged))
            .starts_with("valid")
    );
}

#[test]
fn restoring_refuses_a_running_server_and_a_bad_file_and_sets_the_old_database_aside() {
    let mut app = on_sqlite();
    let folder = app.storage.data_dir.0.clone();
    succeeds(&mut app.command(&["backup", "good"]));
    app.member(ACME, "later", "viewer");
    assert!(
        fails(&mut app.command(&["restore", "good", "--force"]), 1).contains("server is running")
    );
    app.stop();
    let good = fs::read(folder.join("good")).unwrap();
    for (content, cause) in
        [(&good[..good.len() / 2], "damaged"), (b"hello", "not a backup"), (b"", "not a backup")]
    {
        fs::write(folder.join("bad"), content).unwrap();
        let message = fails(&mut app.command(&["restore", "bad", "--force"]), 1);
        assert!(message.contains(cause), "{message}");
    }
    assert!(fails(&mut app.command(&["restore", "good"]), 1).contains("--force"));
    assert!(
        fails(&mut app.command(&["backup", "x", "--database-url", "postgres://"]), 2)
            .contains("pg_dump")
    );
    app.restart("standard").unwrap();
    assert_eq!(app.roles(ACME).len(), 2);

    for (file, members) in [("good".to_owned(), 1), (String::new(), 2)] {
        app.stop();
        let mut names = fs::read_dir(&folder)
            .unwrap()
            .map(|file| file.unwrap().file_name().into_string().unwrap());
        let file = names.find(|name| name.contains("replaced")).unwrap_or(file);
        succeeds(&mut app.command(&["restore", &file, "--force"]));
        app.restart("standard").unwrap();
        assert_eq!(
            (app.roles(ACME).len(), text(&app.log("/v1")[0]["action"])),
            (members, "backup.restored")
        );
    }
}

#[test]
#[ignore = "needs Python"]
fn a_running_server_signs_with_a_rotated_key_and_old_exports_stay_good() {
    let app = TestApp::new();
    app.acme();
    let (old_keys, old) = (Auditor::of(&app.backend), export(&app.backend, ACME));
    let id = succeeds(&mut app.command(&["rotate", "signing-key"]));
    let new_keys = Auditor::of(&app.backend);
    for entries in [3, 4] {
        let new = export(&app.backend, ACME);
        assert_eq!(new[entries]["key_id"], id.trim());
        assert_eq!(old_keys.verdict(&new, None), format!("unknown_key {entries}"));
        assert_eq!(new_keys.agreed_verdict(&new, Some(&old)), format!("valid {entries}"));
        note(&app.backend, json!({}));
    }
    assert_eq!(app.log("/v1")[0]["action"], "signing_key.rotated");
}

#[test]
fn everything_opens_under_a_rotated_master_key_and_nothing_under_the_old() {
    let mut app = TestApp::new();
    app.acme();
    app.backend.put(format!("{ACME}/secrets/a"), json!({"value": "kept"})).created();
    let (olga, before) = (app.sign_in_by_reset("olga"), export(&app.backend, ACME));
    let path = app.storage.data_dir.master_key_path();
    let first = fs::read_to_string(&path).unwrap();
    app.stop();
    let printed = succeeds(&mut app.command(&["rotate", "master-key"]));
    let second = fs::read_to_string(&path).unwrap();
    assert!(first != second && !printed.contains(second.trim()));
    assert!(
        fails(app.command(&["system-key", "list"]).env("ORGWARD_MASTER_KEY", &first), 1)
            .contains("wrong master key")
    );

    let mut by_variable = app.command(&["rotate", "master-key"]);
    assert!(
        fails(by_variable.env("ORGWARD_MASTER_KEY", &second), 2).contains("ORGWARD_NEW_MASTER_KEY")
    );
    succeeds(by_variable.env("ORGWARD_NEW_MASTER_KEY", OTHER_KEY));
    assert!(app.restart("standard").is_err());
    app.storage.master_key = Some(OTHER_KEY.to_owned().into());
    app.restart("standard").unwrap();
    assert_eq!(export(&app.backend, ACME), before);
    assert_eq!(secret(&olga.at(&app.backend.url)), "kept");
}

#[test]
fn a_backup_from_before_a_rotation_restores_and_a_rotation_that_died_can_be_run_again() {
    let mut app = on_sqlite();
    succeeds(&mut app.command(&["backup", "old"]));
    assert!(fails(&mut app.command(&["rotate", "master-key"]), 1).contains("server is running"));
    app.stop();
    // Simulates a rotation that died after writing the new key, and before using it.
    let path = app.storage.data_dir.master_key_path();
    fs::rename(&path, path.with_added_extension("retired-1")).unwrap();
    fs::write(&path, OTHER_KEY).unwrap();
    succeeds(&mut app.command(&["rotate", "master-key"]));
    succeeds(&mut app.command(&["restore", "old", "--force"]));
    app.restart("standard").unwrap();
    assert_eq!(secret(&app.backend), "kept");
}
