//! The rules that hold for every product's export, shown with columns that are mapped by hand.

use super::*;

const MAPPED: &str = "map=ok=email_verified,otp=totp_secret";

fn file(rows: &str) -> String {
    format!("email,external_id,ok,disabled,otp,password_hash\n{}", rows.replace('#', BCRYPT))
}

#[test]
fn accounts_are_imported_alone_unless_a_role_shows_that_a_space_was_meant() {
    let app = TestApp::new();
    let file = "email,name\na@example.com,A";
    app.backend.import("/v1?default_role=member", file).problem_naming(422, "invalid", "`org`");
    app.backend
        .import("/v1", "email,role\na@example.com,admin")
        .problem_naming(422, "invalid", "`org`");
    assert_eq!(outcomes(app.backend.import("/v1?dry_run=true", file)), "added");
    app.backend.get("/v1/users/a@example.com").problem(404, "not_found");
    assert_eq!([(); 2].map(|()| outcomes(app.backend.import("/v1", file))), ["added", "unchanged"]);
    assert_eq!(app.log("/v1")[0]["action"], "user.created");
    app.sign_up("squatter");
    assert_eq!(outcomes(app.backend.import("/v1", "email\nsquatter@example.com")), "error");
}

#[test]
fn marks_and_totp_go_only_to_accounts_that_the_import_creates() {
    let app = TestApp::new();
    for name in ["old", "kept", "claimed"] {
        app.backend.post("/v1/users", json!({"email": email(name)})).created();
    }
    let file = file(
        "new@example.com,1,true,,JBSWY3DPEHPK3PXP,#\nold@example.com,2,true,,JBSWY3DPEHPK3PXP,#\n\
         off@example.com,3,true,true,,#\nkept@example.com,4,true,true,,\nclaimed@example.com,5,false,,,#\n\
         bad@example.com,6,true,,hunter2!,#",
    );
    let report = app.backend.import(&format!("/v1?{MAPPED}"), &file);
    assert!(report.body["rows"][1]["warnings"].to_string().contains("didn't get the row's TOTP"));
    assert!(!report.body.to_string().contains("hunter2"));
    assert_eq!(outcomes(report), "added updated added error error error");
    assert_eq!(
        ["new", "old", "off", "kept"].map(|name| account(&app, name, &STORED)),
        [
            "null 1 true active",
            "null 2 false active",
            "null 3 true suspended",
            "null null false active"
        ]
    );
    signs_in_with_totp(&app, "new", b"Hello!\xde\xad\xbe\xef");
    for name in ["old", "claimed"] {
        app.login(name, PASSWORD).problem(401, "invalid_credentials");
    }
    let again = rows(app.backend.import(&format!("/v1?{MAPPED}"), &file), &["outcome", "warnings"]);
    assert_eq!([&again[0], &again[2]], ["unchanged null"; 2]);
}

#[test]
fn an_address_that_was_never_verified_is_no_more_trusted_here() {
    let app = TestApp::new();
    app.acme();
    app.tenant("/v1/orgs/globex", "gus");
    let file = file("pat@example.com,p1,false,,,#\noff@example.com,p2,true,true,,#");
    let import =
        || outcomes(app.backend.import(&format!("{ACME}?default_role=member&{MAPPED}"), &file));
    assert_eq!([import(), import()], ["added added", "unchanged unchanged"]);
    assert_eq!(app.team(ACME), ["olga=owner", "pat=member", "off=member"]);
    app.sign_in("pat");
    let by_address = app.backend.import("/v1/orgs/globex", "email,role\npat@example.com,admin");
    assert_eq!(outcomes(by_address), "invited");
}

#[test]
fn anyone_but_the_backend_only_invites_those_who_are_not_disabled() {
    let app = TestApp::new();
    let file = file("a@example.com,1,true,,JBSWY3DPEHPK3PXP,\nb@example.com,2,true,true,,");
    let report = app.acme().import(&format!("{ACME}?default_role=member&{MAPPED}"), file);
    assert!(notes(&report.body).contains("credentials were left out"));
    assert_eq!(rows(report, &["outcome", "skipped"]), ["invited null", "unchanged true"]);
    app.backend.get("/v1/users/a@example.com").problem(404, "not_found");
}

#[test]
fn an_archive_is_read_within_its_limits_and_names_the_file_at_fault() {
    let app = TestApp::new();
    let (a, b) =
        (("b.csv", "email\nb@example.com"), ("x/a.json", r#"[{"email": "a@example.com"}]"#));
    let report =
        app.backend.import("/v1", archive(&[a, b, ("__MACOSX/._a.json", "\0"), ("none.csv", "")]));
    assert_eq!(rows(report, &["file", "line", "outcome"]), ["a.json 1 added", "b.csv 2 added"]);
    app.backend.import("/v1", archive(&[a, ("notes.txt", "Hello")])).problem_naming(
        422,
        "invalid",
        "`notes.txt`: The file has no header",
    );
    let names = Vec::from_iter((0..11).map(|at| at.to_string()));
    let many = archive(&Vec::from_iter(names.iter().map(|name| (name.as_str(), a.1))));
    app.acme().import(ACME, many).problem_naming(413, "too_large", "10 files");
    let half = " ".repeat(33 << 20);
    app.backend.import("/v1", archive(&[("a", &half), ("b", &half)])).problem_naming(
        413,
        "too_large",
        "64 MiB",
    );
}
