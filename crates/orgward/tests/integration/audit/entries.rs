use crate::support::*;

#[test]
fn an_entry_says_who_did_what_to_whom_and_from_where() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "pat", "viewer");
    app.advance("1h");
    olga.header("User-Agent", "browser/1").set_role(ACME, "pat", "admin").ok();
    let entry = &app.log(ACME)[0];
    let party = |field: &str| ["type", "email"].map(|part| text(&entry[field][part]));
    assert_eq!(
        [party("actor"), party("resource")],
        [["user", "olga@example.com"], ["user", "pat@example.com"]]
    );
    assert_eq!(entry["actor"]["via"]["name"], "tests");
    assert_eq!(entry["changes"], json!({"before": {"role": "viewer"}, "after": {"role": "admin"}}));
    assert_eq!(
        ["action", "ip_address", "user_agent"].map(|field| text(&entry[field])),
        ["membership.role_changed", "127.0.0.1", "browser/1"]
    );
    assert_eq!(
        (&entry["success"], &entry["seq"], &entry["created_at"]),
        (&json!(true), &json!(5), &json!(app.now()))
    );
}

#[test]
fn a_members_refused_attempt_is_an_entry_and_a_non_members_is_not() {
    let app = TestApp::new();
    app.acme();
    let detail = app.member(ACME, "vic", "viewer").remove(ACME, "olga").problem(403, "forbidden");
    app.user("stranger").remove(ACME, "olga").problem(404, "not_found");
    let entry = &app.log(ACME)[0];
    assert_eq!((&entry["success"], &entry["error_message"]), (&json!(false), &json!(detail)));
    assert_eq!(
        [&entry["action"], &entry["actor"]["email"], &entry["resource"]["email"]],
        ["membership.removed", "vic@example.com", "olga@example.com"]
    );
}

#[test]
fn the_log_is_filtered_and_paged_and_a_project_sees_its_own_part() {
    let app = TestApp::new();
    let olga = app.acme();
    app.advance("1h");
    let noon = app.now();
    app.member(WEB, "pat", "admin");
    app.advance("1h");
    olga.key(ACME, &["data:read"]);
    let actions = |space: &str, query: &str| {
        app.backend.pages(&format!("{space}/audit?{query}"), 2, "action")
    };
    assert_eq!(actions(WEB, ""), ["membership.added", "space.created"]);
    assert_eq!(actions(ACME, "action=space.created").len(), 2);
    assert_eq!(actions(ACME, "actor=olga@example.com"), ["api_key.created"]);
    assert_eq!(
        actions(ACME, &format!("since={noon}&until={}", app.now())),
        ["membership.added"; 2]
    );
    assert!(actions(ACME, "actor=nobody").is_empty());
    assert_eq!(actions("/v1", ""), ["user.created", "user.created", "system_key.created"]);
}

#[test]
fn a_model_renames_actions_and_both_names_find_them() {
    let app = TestApp::with_model("owner-member");
    app.tenant(WEB, "olga");
    for name in ["team_member_added", "membership.added"] {
        assert_eq!(
            app.backend.pages(&format!("{WEB}/audit?action={name}"), 9, "action"),
            ["team_member_added"]
        );
    }
}

#[test]
fn deleting_a_user_erases_them_from_every_chain_and_each_still_verifies() {
    let app = TestApp::new();
    app.acme();
    app.tenant("/v1/orgs/left", "lena");
    let pat = app.member(ACME, "pat", "admin").header("User-Agent", "pats-phone");
    app.backend.patch("/v1/users/pat", json!({"display_name": "Pat Private"})).ok();
    app.backend.add("/v1/orgs/left", "pat", "viewer").created();
    pat.remove("/v1/orgs/left", "pat").no_content();
    let key = pat.key(ACME, &["data:read"]);
    let everything = || format!("{:?}", [ACME, "/v1/orgs/left", "/v1"].map(|space| app.log(space)));
    let traces = ["pat@example.com", "Pat Private", "pats-phone"];
    assert!(traces.iter().all(|trace| everything().contains(trace)));

    app.backend.delete("/v1/users/pat").no_content();
    assert!(traces.iter().all(|trace| !everything().contains(trace)), "{}", everything());
    assert!(everything().contains("olga@example.com"));
    for space in [ACME, "/v1/orgs/left", "/v1"] {
        assert_eq!(app.log(space)[0]["action"], "person.erased");
    }
    assert_eq!(
        app.backend.pages(&format!("{ACME}/audit?actor={}", text(&key["created_by"])), 9, "action"),
        ["api_key.created"]
    );
    assert_eq!(app.verdict(&key, json!({})), "valid");
}

#[test]
fn changes_and_people_are_encrypted_at_rest() {
    let mut app = TestApp::start("standard", Default::default(), None);
    app.acme();
    app.backend.patch(ACME, json!({"name": "Passing Name"})).ok();
    app.backend.patch(ACME, json!({"name": "Lasting Name"})).ok();
    app.backend.patch("/v1/users/olga", json!({"email": "later@example.com"})).ok();
    let log = format!("{:?}", app.log(ACME));
    app.stop();
    let stored = std::fs::read(app.storage.data_dir.database_path()).unwrap();
    let stored = String::from_utf8_lossy(&stored);
    assert!(stored.contains("Lasting Name"));
    for only_logged in ["Passing Name", "olga@example.com"] {
        assert!(log.contains(only_logged) && !stored.contains(only_logged), "{only_logged}");
    }
}

#[test]
fn the_database_refuses_to_edit_the_log() {
    let app = TestApp::new();
    app.acme();
    for sql in [
        "UPDATE audit_entries SET success = FALSE",
        "DELETE FROM audit_entries",
        "DELETE FROM audit_people",
        "UPDATE audit_people SET ip_address = '10.0.0.1'",
        "UPDATE audit_chains SET seq = seq - 1",
        "DELETE FROM audit_chains",
    ] {
        assert!(app.sql(sql).unwrap_err().to_string().contains("append-only"), "{sql}");
    }
}

#[test]
fn verification_detects_blanked_details_without_an_erasure_entry() {
    let mut app = TestApp::new();
    app.acme();
    app.sql("UPDATE audit_people SET sealed = NULL, ip_address = NULL, user_agent = NULL").unwrap();
    assert!(format!("{:#}", app.verify().unwrap_err()).contains("no erasure follows"));
    app.stop();
}

#[test]
fn a_change_whose_entry_cannot_be_written_does_not_happen() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "pat", "viewer");
    app.sql("ALTER TABLE audit_people RENAME TO elsewhere").unwrap();
    app.backend.set_role(ACME, "pat", "admin").problem(500, "internal");
    app.sql("ALTER TABLE elsewhere RENAME TO audit_people").unwrap();
    assert_eq!(app.roles(ACME), ["olga=owner", "pat=viewer"]);
    assert!(!app.backend.allows("pat", "data:write", ACME));
}
