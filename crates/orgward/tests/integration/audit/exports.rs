//! Exports in each format, the files that the verifier accepts, and the entries that an app adds.

use super::{Auditor, as_file, export, note};
use crate::support::*;

#[test]
#[ignore = "needs Python"]
fn parallel_writers_on_every_node_leave_one_chain_that_exports_whole_meanwhile() {
    let app = TestApp::new();
    app.acme();
    let second =
        app.storage.database_url.is_some().then(|| app.another_server("standard").unwrap());
    let other = second.as_ref().map_or(app.backend.clone(), |server| app.backend.at(server.url()));
    let auditor = Auditor::of(&app.backend);
    std::thread::scope(|scope| {
        for node in [&app.backend, &other].repeat(4) {
            scope.spawn(|| (0..60).for_each(|_| _ = note(node, json!({}))));
        }
        assert!(auditor.verdict(&export(&other, ACME), None).starts_with("valid"));
    });
    assert_eq!(auditor.agreed_verdict(&export(&other, ACME), None), "valid 483");
    second.into_iter().for_each(|server| app.block_on(server.stop()));
}

#[test]
#[ignore = "needs Python"]
fn a_deleted_tenants_log_and_the_systems_export_and_verify() {
    let app = TestApp::new();
    let id = app.acme().get(ACME).ok()["id"].take();
    app.backend.delete(ACME).no_content();
    let answer = app.backend.get(format!("/v1/audit/tenants/{}/export", text(&id)));
    let saved_as = format!("attachment; filename=\"audit-{}-2030-01-01.jsonl\"", text(&id));
    assert_eq!(answer.headers["content-disposition"], saved_as);
    let auditor = Auditor::of(&app.backend);
    assert!(succeeds(&mut auditor.command(text(&answer.ok()))).starts_with("Valid: entries 1 to"));
    assert_eq!(auditor.agreed_verdict(&export(&app.backend, "/v1"), None), "valid 2");
}

#[test]
fn a_project_exports_its_own_entries_alone() {
    let app = TestApp::new();
    app.acme();
    let lines = export(&app.member(WEB, "pat", "admin"), WEB);
    assert_eq!(Value::from(lines), Value::from_iter(app.log(WEB).into_iter().rev()));
}

#[test]
fn csv_holds_every_entry_and_no_cell_that_a_spreadsheet_would_run() {
    let app = TestApp::new();
    let olga = app.acme();
    for name in ["=HYPERLINK(\"x\")", "+1", "-1", "@SUM(A1)", "a;=1", "\u{674e}\u{96f7}, \"Lei\""] {
        app.backend.patch("/v1/users/olga", json!({"display_name": name})).ok();
        olga.header("User-Agent", "=cmd|' /C calc'!A0").key(ACME, &["data:read"]);
    }
    let file = olga.get(format!("{ACME}/audit/export?format=csv&action=api_key.created")).ok();
    let mut reader = csv::Reader::from_reader(text(&file).as_bytes());
    let rows: Vec<std::collections::BTreeMap<String, String>> =
        reader.deserialize().map(Result::unwrap).collect();
    let names: Vec<_> = rows.iter().map(|row| &row["actor_name"]).collect();
    assert_eq!(
        names,
        ["'=HYPERLINK(\"x\")", "'+1", "'-1", "'@SUM(A1)", "a;'=1", "\u{674e}\u{96f7}, \"Lei\""]
    );
    assert!(rows.iter().all(|row| row["user_agent"].starts_with("'=cmd")));
    olga.get(format!("{ACME}/audit/export?format=xml")).problem_naming(422, "invalid", "format");
    olga.get(format!("{ACME}/audit/export?actions=x")).problem_naming(422, "invalid", "actions");
}

#[test]
fn the_verifier_reads_what_windows_saves_and_says_what_any_other_file_is() {
    let app = TestApp::new();
    app.acme();
    let (auditor, file) = (Auditor::of(&app.backend), as_file(&export(&app.backend, ACME)));
    succeeds(&mut auditor.command(format!("\u{feff}{}\r\n", file.replace('\n', "\r\n"))));
    succeeds(&mut auditor.command(file.trim_end()));
    let stump = auditor.command(&file[..file.len() / 2]).output().unwrap();
    assert!(
        String::from_utf8_lossy(&stump.stdout).contains("the log is cut: from entry 2 on"),
        "{stump:?}"
    );

    let fetched = |query: &str| {
        text(&app.backend.get(format!("{ACME}/audit/export?{query}")).ok()).as_bytes().to_vec()
    };
    let utf16 = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let refusal =
        app.backend.anonymous().get(format!("{ACME}/audit/export")).body.to_string().into_bytes();
    let pretty = format!("{:#}", export(&app.backend, ACME)[0]).into_bytes();
    for (content, cause) in [
        (fetched("format=csv"), "CSV"),
        (fetched("action=space.created"), "excerpt"),
        (utf16, "UTF-16"),
        (refusal, "error 401"),
        (pretty, "reformatted"),
        (Vec::new(), "empty"),
        (file.replace("\"v\":1", "\"v\":2").into_bytes(), "upgrade"),
    ] {
        let message = fails(&mut auditor.command(content), 1);
        assert!(message.contains(cause), "{message}");
    }
    auditor.save("keys", app.backend.get("/.well-known/jwks.json").ok().to_string());
    assert!(fails(&mut auditor.command(&file), 1).contains("/v1/audit/keys"));
}

#[test]
fn the_app_adds_entries_whose_people_are_erased_like_any() {
    let app = TestApp::new();
    app.acme();
    app.user("pat");
    let new = json!({
        "action": "report.exported", "actor": "pat", "resource": {"type": "report", "id": "q3"},
        "changes": {"rows": 12}, "ip_address": "203.0.113.7", "error_message": "Too large",
    });
    let entry = app.backend.post(format!("{WEB}/audit"), new).created();
    assert_eq!(entry, app.log(WEB)[0]);
    assert_eq!(
        [
            &entry["event"],
            &entry["actor"]["email"],
            &entry["actor"]["via"]["name"],
            &entry["ip_address"],
            &entry["resource"]["id"]
        ],
        ["app.event", "pat@example.com", "tests", "203.0.113.7", "q3"]
    );
    assert_eq!(entry["success"], false);
    assert_eq!(
        app.backend.pages(&format!("{ACME}/audit?action=report.exported"), 5, "id"),
        [text(&entry["id"])]
    );
    app.backend.delete("/v1/users/pat").no_content();
    assert_eq!(app.log(WEB)[0]["ip_address"], Value::Null);
}

#[test]
fn an_entry_of_the_apps_cannot_pass_for_a_built_in_one() {
    let app = TestApp::with_model("owner-member");
    app.tenant(WEB, "olga");
    let before = app.log(WEB);
    let built_in = [
        "membership.added",
        "membership.granted",
        "Membership.added",
        "person.erased",
        "team_member_added",
        "app.event",
        "a.refused",
        "",
    ];
    for action in built_in {
        app.backend
            .post(format!("{WEB}/audit"), json!({"action": action}))
            .problem_naming(422, "invalid", "`action`");
    }
    for (field, value) in [
        ("actor", json!("nobody")),
        ("changes", json!({"n": 1_u64 << 53})),
        ("changes", json!({"$serde_json::private::RawValue": "1"})),
        ("ip_address", json!("10.0.0.1")),
    ] {
        app.backend
            .post(format!("{WEB}/audit"), json!({"action": "a.b", field: value}))
            .problem_naming(422, "invalid", field);
    }
    assert_eq!(app.log(WEB), before);
}
