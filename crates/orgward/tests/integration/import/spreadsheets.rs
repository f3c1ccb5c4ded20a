//! What spreadsheets and data tools do to cells, and columns that only the caller can explain.

use super::{account, notes, outcomes, rows};
use crate::support::*;

const INTO_ACME: &str = "/v1/orgs/acme?default_role=member";

#[test]
fn words_for_a_missing_value_are_empty_cells() {
    let app = TestApp::new();
    app.acme();
    for (at, word) in ["NULL", "null", "\\N", "None", "NaN", "NA", "(null)"].iter().enumerate() {
        let file =
            format!("email,name,external_id,password_hash\nu{at}@example.com,{word},{word},{word}");
        let report = app.backend.import(INTO_ACME, file).ok();
        assert!(notes(&report).contains("read as empty"), "{report}");
        assert_eq!(account(&app, &format!("u{at}"), &["display_name", "external_id"]), "null null");
    }
    let names =
        "email,first name,last name,role\na@example.com,Nan,Null,\nb@example.com,Bo,NA,None";
    assert_eq!(outcomes(app.backend.import(INTO_ACME, names)), "added error");
    assert_eq!(account(&app, "a", &["display_name"]), "Nan Null");
}

#[test]
fn a_cell_that_a_tool_changed_is_restored_or_fails_its_row() {
    let app = TestApp::new();
    app.acme();
    let file = "email;name;external_id\n'a@example.com;'Ann;'u-1\nb@example.com;TomÃ¡s;=\"007\"\nc@example.com;'t Hart;'008";
    assert_eq!(outcomes(app.backend.import(INTO_ACME, file)), "added added added");
    let stored = ["a", "b", "c"].map(|name| account(&app, name, &["display_name", "external_id"]));
    assert_eq!(stored, ["Ann u-1", "Tomás 007", "'t Hart 008"]);
    for id in ["42.0", "1,234,567", "1-Mar", "3/1/2024", "1.2e+18", "#NV", "#####"] {
        let report =
            app.backend.import(INTO_ACME, format!("email;external_id\nd@example.com;{id}"));
        assert!(rows(report, &["detail"])[0].contains("mangled"), "{id}");
    }
}

#[test]
fn an_export_reads_the_same_once_a_spreadsheet_has_saved_it() {
    let plain = "user_id,email,email_verified,name,blocked\n\"'github|7\",\"'zoe@example.com\",true,\"'Zoé Löw\",false\n";
    let german = "Benutzer;;;;\r\n;;;;\r\nuser_id;email;email_verified;name;blocked\r\n'github|7;'zoe@example.com;WAHR;'Zoé Löw;FALSCH\r\n";
    let tabbed = "\u{feff}Name\tEmail Verified\tEMAIL\tUser Id\r\n'Zoé Löw\tTRUE\t'zoe@example.com\t'github|7";
    let files: [Vec<u8>; 3] = [
        plain.into(),
        encoding_rs::WINDOWS_1252.encode(german).0.into(),
        tabbed.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let app = TestApp::new();
    app.acme();
    for file in files {
        assert_eq!(outcomes(app.backend.import(INTO_ACME, file)), "added");
        let stored =
            account(&app, "zoe", &["display_name", "external_id", "email_verified", "status"]);
        assert_eq!(stored, "Zoé Löw github|7 true active");
        app.backend.delete("/v1/users/zoe@example.com").no_content();
    }
}

#[test]
fn a_map_says_what_columns_mean() {
    let app = TestApp::new();
    app.acme();
    let file =
        "Kontakt,\"Stufe, neu\",Nr,email,status\na@example.com,admin,7,boss@example.com,inactive";
    let import = |map: &str| app.backend.import(&format!("{ACME}?map={map}"), file);
    import("Kontakt=mail").problem_naming(422, "invalid", "`map`: Give up to 50 pairs");
    import("Kontakt").problem_naming(422, "invalid", "`map`");
    import("Level=role").problem_naming(422, "invalid", "no column like `level`");
    import("Kontakt=email,Nr=email").problem_naming(422, "invalid", "`Kontakt` and `Nr`");
    let done = import("Kontakt=email,Stufe,%20neu=role,nr=external_id,status=ignore");
    assert_eq!(rows(done, &["email", "role", "outcome"]), ["a@example.com admin added"]);
    assert_eq!(account(&app, "a", &["external_id"]), "7");
    app.backend
        .import(&format!("{ACME}?from=nobody"), file)
        .problem_naming(422, "invalid", "`auth0`");
}

#[test]
fn json_is_read_in_each_usual_shape_or_refused_with_the_cause() {
    let app = TestApp::new();
    app.acme();
    let preview = format!("{INTO_ACME}&dry_run=true");
    let (a, b) = (r#"{"email": "a@example.com"}"#, r#"{"name": "NULL", "email": "b@example.com"}"#);
    for (file, lines) in [
        (format!("[{a}, {b}]"), [1, 2]),
        (format!("\u{feff}{a}\r\n\r\n{b}\r\n"), [1, 3]),
        (format!("{{\"users\": [\n{a},\n{b}]}}"), [2, 3]),
    ] {
        assert_eq!(
            rows(app.backend.import(&preview, file), &["line", "email", "display_name"]),
            [
                format!("{} a@example.com null", lines[0]),
                format!("{} b@example.com NULL", lines[1])
            ]
        );
    }
    for (file, cause) in [
        (format!("[{a},\n{b}"), "not valid JSON at line 2"),
        (format!("[{a},\n7]"), "line 2 is not a JSON object"),
        (r#"[{"nick": "a"}]"#.to_owned(), "key for addresses"),
        ("[]".to_owned(), "has no users"),
        (format!("// Our users\n[{a}]"), "not valid JSON at line 1"),
    ] {
        app.backend.import(&preview, file).problem_naming(422, "invalid", cause);
    }
    let odd = r#"{"email": "a@example.com", "external_id": {"a": 1}}
        {"email": "b@example.com", "external_id": 123456789012345678901234}"#;
    assert_eq!(outcomes(app.backend.import(&preview, odd)), "error error");
    assert_eq!(outcomes(app.backend.import(&preview, "[Team]\nemail\na@example.com")), "added");
}
