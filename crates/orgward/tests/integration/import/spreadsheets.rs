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
        .problem_naming(422, "invalid", "`plain`");
}
