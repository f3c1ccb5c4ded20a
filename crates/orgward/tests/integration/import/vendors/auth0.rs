use super::*;

const PROFILES: &str = r#"{"user_id":"auth0|a1","email":"ann@example.com","email_verified":true,"name":"Ann Lee","identities":[{"provider":"auth0","user_id":"a1"},{"provider":"github","user_id":583231},{"provider":"windowslive","user_id":"f00"}]}
{"user_id":"auth0|own","email":"bob@example.com","email_verified":false,"name":"bob@example.com"}
{"user_id":"auth0|c1","email":"cy@example.com","email_verified":true,"blocked":true,"multifactor":["guardian"]}
"#;

fn hashes() -> String {
    r##"{"_id":{"$oid":"a1"},"email":"ann@example.com","email_verified":true,"passwordHash":"#","tenant":"t","connection":"db"}
{"_id":{"$oid":"b1"},"alt_id":"own","identifiers":[{"type":"email","value":"bob@example.com","verified":false}],"passwordHash":"#","tenant":"t","connection":"db"}"##
        .replace('#', BCRYPT)
}

#[test]
fn both_files_import_in_one_command_in_either_order() {
    for files in [["users.json.gz", "hashes.json"], ["hashes.json", "users.json.gz"]] {
        let app = TestApp::new();
        save(&app, "users.json", PROFILES);
        save(&app, "hashes.json", hashes());
        succeeds(Command::new("gzip").arg(app.storage.data_dir.0.join("users.json")));
        let said = succeeds(&mut command(&app, &files));
        for words in [
            "note: The file was read as an export of Auth0.",
            "users.json.gz, line 1: ann@example.com: warning: Their sign-in with `windowslive` was left out",
            "line 3: cy@example.com: warning: They have a second factor",
            "\n3 added.\n",
        ] {
            assert!(said.contains(words), "{said}");
        }
        assert_eq!(
            ["ann", "bob", "cy"].map(|name| account(&app, name, &STORED)),
            [
                "Ann Lee auth0|a1 true active",
                "null auth0|own false active",
                "null auth0|c1 true suspended"
            ]
        );
        assert_eq!(identities(&app), ["ann@example.com https://github.com 583231"]);
        app.sign_in("ann");
        app.sign_in("bob");
    }
}

#[test]
fn hashes_can_follow_later_for_those_who_have_not_signed_in_since() {
    let app = TestApp::new();
    assert!(notes(&app.backend.import("/v1", PROFILES).ok()).contains("no password hashes"));
    assert_eq!(outcomes(app.backend.import("/v1", hashes())), "updated updated");
    app.sign_in("ann");
    app.sql("DELETE FROM passwords").unwrap();
    let again = rows(app.backend.import("/v1", hashes()), &["outcome", "warnings"]);
    assert!(
        again[0].starts_with("unchanged") && again[0].contains("didn't get the row's password")
    );
    assert_eq!(again[1], "updated null");
    app.login("ann", PASSWORD).problem(401, "invalid_credentials");
}

#[test]
fn two_users_with_one_address_are_joined_only_if_both_verified_it() {
    let app = TestApp::new();
    let profiles = "user_id,email,email_verified,name\n\
        \"'auth0|own\",\"'bob@example.com\",false,\"'Not Bob\"\n\
        \"'google-oauth2|11\",\"'bob@example.com\",true,\"'Bob\"\n\
        \"'google-oauth2|22\",\"'ann@example.com\",true,\"'Ann\"\n\
        \"'auth0|a1\",\"'ann@example.com\",true,\"'Ann\"";
    let report =
        app.backend.import("/v1", archive(&[("users.csv", profiles), ("hashes.json", &hashes())]));
    assert!(
        report.body["rows"][2]["warnings"].to_string().contains("`auth0|a1`, which is not kept")
    );
    assert_eq!(rows(report, &["line", "outcome"]), ["2 error", "3 added", "4 added"]);
    assert_eq!(account(&app, "bob", &STORED), "Bob google-oauth2|11 true active");
    assert_eq!(identities(&app)[0], "ann@example.com https://accounts.google.com 22");
    app.sign_in("ann");
    assert_eq!(outcomes(app.backend.import("/v1", hashes())), "unchanged error");
    app.login("bob", PASSWORD).problem(401, "invalid_credentials");
}

#[test]
fn a_list_of_roles_beside_the_export_puts_its_users_in_their_spaces() {
    let app = TestApp::new();
    let teams = "email,org,role\nann@example.com,acme,owner\nbob@example.com,acme,admin\nzed@example.com,acme,admin";
    let files =
        archive(&[("teams.csv", teams), ("users.json", PROFILES), ("hashes.json", &hashes())]);
    assert_eq!(outcomes(app.backend.import("/v1", files)), "added added error added");
    assert_eq!(app.roles(ACME), ["auth0|a1=owner", "auth0|own=admin"]);
    app.sign_in("bob");
}
