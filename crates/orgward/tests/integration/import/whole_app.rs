//! Importing all the teams of an existing app.

use super::{outcomes, rows};
use crate::support::*;

const TEAMS: &str = "email,org,org_name,project,role,external_id
bob@example.com,acme,,web,admin,u2
bob@example.com,acme,,,member,u2
ada@example.com,acme,Acme Inc,,Owner,u1
cy@example.com,globex,,,admin,u3
dee@example.com,,,solo,admin,u4
dee@example.com,acme,,solo,viewer,u4
";

#[test]
fn missing_spaces_are_made_and_the_preview_says_the_same() {
    let app = TestApp::new();
    let file = TEAMS.rsplit_once("dee@").unwrap().0;
    let preview = rows(app.backend.import("/v1?dry_run=true", file), &["outcome", "detail"]);
    app.backend.get(ACME).problem(404, "not_found");
    assert_eq!(rows(app.backend.import("/v1", file), &["outcome", "detail"]), preview);
    assert!(preview[3].contains("`globex` doesn't exist"), "{preview:?}");
    assert_eq!(app.backend.get(ACME).ok()["name"], "Acme Inc");
    assert_eq!(
        [app.team(ACME), app.team(WEB), app.team("/v1/projects/solo")],
        [&["ada=owner", "bob=member"][..], &["bob=admin"], &["dee=admin"]]
    );
    assert!(app.backend.allows("u2", "data:write", WEB));

    let entries = || [app.log(ACME).len(), app.log("/v1").len()];
    let before = entries();
    assert_eq!(
        outcomes(app.backend.import("/v1", TEAMS)),
        "unchanged unchanged unchanged error unchanged error"
    );
    assert_eq!(entries(), before);
    let handover = "email,org,role\nada@example.com,acme,viewer\nbob@example.com,acme,owner";
    assert_eq!(outcomes(app.backend.import("/v1", handover)), "unchanged unchanged");
    assert_eq!(outcomes(app.backend.import("/v1?update_roles=true", handover)), "updated updated");
    assert_eq!(app.team(ACME), ["ada=viewer", "bob=owner"]);
}

#[test]
#[ignore = "needs Python"]
fn hashes_of_other_libraries_sign_in_and_are_then_replaced() {
    let mut hasher = python("hash_password.py");
    // This password is not in the Unicode form that Orgward normalizes to.
    let password = "cafe\u{301} ²";
    let hashes: Vec<String> =
        serde_json::from_value(ask_python(&mut hasher, &json!(password))).unwrap();
    let app = TestApp::new();
    app.acme();
    let file = |hashes: &[String]| {
        hashes.iter().enumerate().fold("email;role;password_hash".to_owned(), |file, (at, hash)| {
            format!("{file}\nu{at}@example.com;member;{hash}")
        })
    };
    assert_eq!(outcomes(app.backend.import(ACME, file(&hashes))), "added added added added");
    for at in (0..4).chain(0..4) {
        app.login(&format!("u{at}"), "another").problem(401, "invalid_credentials");
        app.login(&format!("u{at}"), password).ok();
    }
    let stored = app.sql("SELECT hash FROM passwords").unwrap();
    assert!(stored.iter().all(|hash| hash.starts_with("$argon2id$") && !hashes.contains(hash)));
    assert_eq!(
        outcomes(app.backend.import(ACME, file(&hashes))),
        "unchanged unchanged unchanged unchanged"
    );

    let refused = [
        "hunter2".to_owned(),
        hashes[0].replace("$04$", "$31$"),
        hashes[2].replace("m=64,", "m=4000000,"),
    ];
    let report = app.backend.import(ACME, file(&refused));
    assert!(!report.body.to_string().contains("hunter2"));
    assert!(rows(report, &["detail"]).iter().all(|detail| detail.starts_with("`password_hash`")));
}

#[test]
fn the_command_reports_each_bad_row_and_fails_if_there_is_one() {
    let (app, folder) = (TestApp::new(), tempfile::tempdir().unwrap());
    let key = app.backend.post("/v1/system-keys", json!({"name": "import"})).created();
    std::fs::write(folder.path().join("teams.csv"), TEAMS).unwrap();
    std::fs::write(folder.path().join("more.csv"), "email\neve@example.com").unwrap();
    let import = |args: &[&str]| {
        orgward(
            folder.path(),
            &[&["import", "--url", &app.backend.url, "--key", text(&key["secret"])], args].concat(),
        )
    };
    let output = import(&["teams.csv"]).output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.code() == Some(1)
            && said.starts_with("line 5: cy@example.com: `org`")
            && said.ends_with("4 added, 2 failed.\n"),
        "{said}"
    );
    assert!(
        succeeds(&mut import(&[
            "more.csv",
            "--project",
            "web",
            "--default-role",
            "viewer",
            "--dry-run"
        ]))
        .starts_with("1 added. This was a dry run")
    );
    assert_eq!(
        succeeds(&mut import(&["more.csv", "--org", "acme", "--default-role", "admin"])),
        "1 added.\n"
    );
    assert_eq!(
        [app.team(ACME).pop(), app.team(WEB).pop()].map(Option::unwrap),
        ["eve=admin", "bob=admin"]
    );
    assert!(
        fails(&mut import(&["more.csv", "--org", "nowhere"]), 1).contains("No such organization")
    );
    assert!(fails(&mut import(&["missing.csv"]), 1).contains("missing.csv"));
}
