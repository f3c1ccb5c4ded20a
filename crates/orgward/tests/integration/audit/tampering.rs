//! Verification detects every way of altering an export or the database, and names the position.

use orgward_core::chain::Digest;

use super::{Auditor, as_file, export, in_short, note};
use crate::support::*;

/// A server whose organization has eight audit entries.
fn app() -> TestApp {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "pat", "viewer");
    olga.set_role(ACME, "pat", "admin").ok();
    note(
        &app.backend,
        json!({"\u{20ac}\u{1f600}": [1.5e-7, -0.25, 1e15], "\u{fb33}": "\"\n\u{7f}"}),
    );
    app.acting("pat").remove(ACME, "olga").expect(403);
    olga.key(ACME, &["data:read"]);
    app
}

/// Recomputes hashes, as a forger without the signing key can. For these entries, JSON with sorted
/// keys is the same as canonical JSON.
fn rehash(lines: &mut [Value], seqs: std::ops::RangeInclusive<usize>) {
    for at in seqs.map(|seq| seq - 1) {
        lines[at]["prev"] = lines[at - 1]["hash"].clone();
        let mut hashed = lines[at].as_object().unwrap().clone();
        hashed.retain(|name, _| name != "hash" && name != "details");
        lines[at]["hash"] = json!(Digest::of(Value::from(hashed).to_string()));
    }
}

fn first_details(line: &mut Value) -> &mut Value {
    line["details"].as_object_mut().unwrap().values_mut().next().unwrap()
}

#[test]
#[ignore = "needs Python"]
fn each_alteration_of_an_export_is_named_by_both_verifiers() {
    let app = app();
    let (auditor, whole) = (Auditor::of(&app.backend), export(&app.backend, ACME));
    let after = |alter: &dyn Fn(&mut Vec<Value>)| {
        let mut lines = whole.clone();
        alter(&mut lines);
        auditor.agreed_verdict(&lines, None)
    };
    let forge = |lines: &mut Vec<Value>, last| {
        lines[6]["success"] = true.into();
        rehash(lines, 7..=last);
    };
    assert_eq!(after(&|_| {}), "valid 8");
    assert_eq!(after(&|lines| lines[4]["changes"]["after"]["role"] = "viewer".into()), "altered 5");
    assert_eq!(after(&|lines| lines[4]["approved_by"] = "olga".into()), "altered 5");
    assert_eq!(after(&|lines| first_details(&mut lines[4])["name"] = "Eve".into()), "altered 5");
    assert_eq!(after(&|lines| *first_details(&mut lines[4]) = Value::Null), "blanked 5");
    assert_eq!(
        after(&|lines| lines[6]["success"] = json!({"$serde_json::private::RawValue": "false"})),
        "altered 7"
    );
    assert_eq!(after(&|lines| lines[8]["note"] = "fine".into()), "bad_signature 8");
    assert_eq!(after(&|lines| _ = lines.remove(2)), "missing 3");
    assert_eq!(after(&|lines| _ = lines.remove(0)), "missing 1");
    assert_eq!(after(&|lines| lines.swap(3, 4)), "missing 4");
    assert_eq!(after(&|lines| _ = lines.drain(6..8)), "cut 7");
    assert_eq!(after(&|lines| lines.truncate(6)), "cut 7");
    assert_eq!(after(&|lines| lines.swap(7, 8)), "unsigned 8");
    assert_eq!(after(&|lines| forge(lines, 7)), "replaced 7");
    assert_eq!(after(&|lines| forge(lines, 8)), "replaced 8");
    let with_head = |lines: &mut Vec<Value>| {
        forge(lines, 8);
        lines[8]["hash"] = lines[7]["hash"].clone();
    };
    assert_eq!(after(&with_head), "bad_signature 8");
    assert_eq!(Auditor::of(&TestApp::new().backend).agreed_verdict(&whole, None), "unknown_key 8");
}

#[test]
#[ignore = "needs Python"]
fn an_earlier_export_shows_a_rollback_and_where_a_rewrite_begins() {
    let app = app();
    let (auditor, may) = (Auditor::of(&app.backend), export(&app.backend, ACME));
    note(&app.backend, json!({}));
    let june = export(&app.backend, ACME);
    assert_eq!(auditor.agreed_verdict(&june, Some(&may)), "valid 9");
    assert_eq!(auditor.verdict(&june, Some(&may[8..])), "valid 9");
    assert_eq!(auditor.agreed_verdict(&may, Some(&june)), "rolled_back 9");

    let mut forged = june.clone();
    forged[6]["success"] = true.into();
    rehash(&mut forged, 7..=9);
    assert_eq!(auditor.verdict(&forged, Some(&may)), "rewritten 7");
    assert_eq!(auditor.verdict(&forged, Some(&may[8..])), "rewritten 8");

    for (earlier, cause) in
        [(&forged, "earlier export"), (&export(&app.backend, "/v1"), "different logs")]
    {
        auditor.save("earlier", as_file(earlier));
        let message = fails(auditor.command(as_file(&june)).args(["--since", "earlier"]), 1);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_name_that_comes_twice_in_a_line_is_an_alteration() {
    let app = app();
    let file = as_file(&export(&app.backend, ACME))
        .replace("\"success\":false", "\"success\":true,\"success\":false");
    let output = Auditor::of(&app.backend).command(file).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "NOT VALID: entry 7 was altered.\n");
}

/// Runs statements as the database's owner, with the audit triggers off. `{acme}` matches that
/// tenant's rows.
fn tamper(app: &TestApp, statements: &[&str]) {
    let unguard: Vec<_> = match app.storage.database_url {
        Some(_) => ["entries", "people", "chains"].map(|table| format!("ALTER TABLE audit_{table} DISABLE TRIGGER USER")).into(),
        None => app.sql("SELECT 'DROP TRIGGER ' || name FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'audit%'").unwrap(),
    };
    for sql in unguard.iter().map(String::as_str).chain(statements.iter().copied()) {
        app.sql(&sql.replace("{acme}", "IN (SELECT id FROM spaces WHERE external_id = 'acme')"))
            .unwrap();
    }
}

/// Returns the verdict of the verify route, and asserts that verifying an export gives the same.
fn stored_verdict(app: &TestApp, since: Option<&[Value]>) -> String {
    let body = json!({"since": since.and_then(<[Value]>::last)});
    let verdict = in_short(&app.backend.post(format!("{ACME}/audit/verify"), body).ok());
    assert_eq!(Auditor::of(&app.backend).verdict(&export(&app.backend, ACME), since), verdict);
    verdict
}

const CUT: [&str; 2] = [
    "DELETE FROM audit_people WHERE chain_id {acme} AND seq > 6",
    "DELETE FROM audit_entries WHERE chain_id {acme} AND seq > 6",
];

#[test]
fn each_alteration_of_the_database_is_named() {
    let people_of = |seqs: &str| {
        format!("DELETE FROM audit_people WHERE chain_id {{acme}} AND seq IN ({seqs})")
    };
    let cases: [(&[&str], &str); 8] = [
        (&[], "valid 8"),
        (&["UPDATE audit_entries SET success = TRUE WHERE chain_id {acme}"], "altered 7"),
        (
            &["UPDATE audit_entries SET sealed = hash WHERE chain_id {acme} AND seq = 5"],
            "altered 5",
        ),
        (
            &["UPDATE audit_people SET ip_address = '10.0.0.1' WHERE chain_id {acme} AND seq = 4"],
            "altered 4",
        ),
        (
            &[&people_of("3"), "DELETE FROM audit_entries WHERE chain_id {acme} AND seq = 3"],
            "missing 3",
        ),
        (
            &[
                &people_of("4, 5"),
                "UPDATE audit_entries SET seq = seq + 100 WHERE chain_id {acme} AND seq IN (4, 5)",
                "UPDATE audit_entries SET seq = 109 - seq WHERE chain_id {acme} AND seq > 100",
            ],
            "altered 4",
        ),
        (&CUT, "cut 7"),
        (
            &[
                "CREATE TABLE forged AS SELECT * FROM audit_entries WHERE chain_id {acme} AND seq = 5",
                "UPDATE forged SET seq = 0",
                "INSERT INTO audit_entries SELECT * FROM forged",
            ],
            "missing 1",
        ),
    ];
    for (statements, expected) in cases {
        let mut app = app();
        tamper(&app, statements);
        assert_eq!(stored_verdict(&app, None), expected, "{statements:?}");
        app.stop();
    }
}

#[test]
fn a_chain_that_is_rehashed_in_the_database_fails_at_its_head() {
    let mut app = app();
    let mut lines = export(&app.backend, ACME);
    lines[6]["success"] = true.into();
    rehash(&mut lines, 7..=8);
    let bytes = |hash: &Value| match app.storage.database_url {
        Some(_) => format!("decode('{}', 'hex')", text(hash)),
        None => format!("X'{}'", text(hash)),
    };
    for line in &lines[6..8] {
        let (prev, hash, seq) = (bytes(&line["prev"]), bytes(&line["hash"]), &line["seq"]);
        tamper(
            &app,
            &[&format!(
                "UPDATE audit_entries SET success = TRUE, prev_hash = {prev}, hash = {hash} WHERE chain_id {{acme}} AND seq = {seq}"
            )],
        );
    }
    assert_eq!(stored_verdict(&app, None), "replaced 8");
    tamper(
        &app,
        &[&format!(
            "UPDATE audit_chains SET hash = {} WHERE id {{acme}}",
            bytes(&lines[7]["hash"])
        )],
    );
    assert_eq!(stored_verdict(&app, None), "bad_signature 8");
    app.stop();
}

#[test]
#[ignore = "needs Python"]
fn the_next_write_does_not_sign_a_truncated_chain() {
    let mut app = app();
    tamper(&app, &CUT);
    let last = "(SELECT hash FROM audit_entries WHERE chain_id {acme} AND seq = 6)";
    tamper(&app, &[&format!("UPDATE audit_chains SET seq = 6, hash = {last} WHERE id {{acme}}")]);
    assert_eq!(stored_verdict(&app, None), "bad_signature 6");
    assert_eq!(note(&app.backend, json!({}))["seq"], 8);
    assert_eq!(stored_verdict(&app, None), "head_rejected 7");
    assert_eq!(
        Auditor::of(&app.backend).agreed_verdict(&export(&app.backend, ACME), None),
        "head_rejected 7"
    );
    app.stop();
}

#[test]
fn emptying_the_systems_log_is_noticed() {
    let mut app = TestApp::new();
    tamper(
        &app,
        &[
            "DELETE FROM audit_people",
            "DELETE FROM audit_entries",
            "UPDATE audit_chains SET seq = 0, hash = NULL, signature = NULL",
        ],
    );
    app.user("pat");
    assert_eq!(in_short(&app.backend.post("/v1/audit/verify", json!({})).ok()), "head_rejected 1");
    app.stop();
}

#[test]
fn a_database_that_is_rolled_back_verifies_alone_and_fails_against_an_earlier_export() {
    let app = app();
    app.sql("CREATE TABLE kept AS SELECT * FROM audit_chains").unwrap();
    note(&app.backend, json!({"incriminating": true}));
    let earlier = export(&app.backend, ACME);
    let columns = "seq, hash, signed_at, signature";
    tamper(
        &app,
        &[
            "DELETE FROM audit_people WHERE chain_id {acme} AND seq > 8",
            "DELETE FROM audit_entries WHERE chain_id {acme} AND seq > 8",
            &format!(
                "UPDATE audit_chains SET ({columns}) = (SELECT {columns} FROM kept WHERE id {{acme}}) WHERE id {{acme}}"
            ),
        ],
    );
    assert_eq!(stored_verdict(&app, None), "valid 8");
    assert_eq!(stored_verdict(&app, Some(&earlier)), "rolled_back 9");
    note(&app.backend, json!({}));
    assert_eq!(stored_verdict(&app, Some(&earlier)), "rewritten 9");
}

#[test]
#[ignore = "needs Python"]
fn an_erased_account_still_exports_and_verifies_against_an_earlier_export() {
    let app = app();
    let earlier = export(&app.backend, ACME);
    app.backend.delete("/v1/users/pat").no_content();
    let later = export(&app.backend, ACME);
    assert!(as_file(&earlier).contains("pat@example.com") && !as_file(&later).contains("pat@"));
    assert_eq!(Auditor::of(&app.backend).agreed_verdict(&later, Some(&earlier)), "valid 10");
    assert!(
        text(&app.backend.get(format!("{ACME}/audit/export?format=csv")).ok())
            .contains("person.erased")
    );
}
