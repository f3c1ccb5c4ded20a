//! Grants in access reviews, webhooks, erasure, backups and the move to PostgreSQL.

use super::{at, drive};
use crate::groups::{give, group};
use crate::support::*;

/// The grants that stood on a day, as `resource: who=role`, with the group if there is one.
fn reviewed(app: &TestApp, day: &str) -> Vec<String> {
    let list = app.backend.get(format!("{ACME}/access-review?at={day}")).ok();
    let rows = list["data"].as_array().unwrap().iter().filter(|row| row["resource"].is_string());
    let mut lines = Vec::from_iter(rows.map(|row| {
        let who = row["user"]["email"].as_str().or(row["user"]["name"].as_str()).unwrap_or("?");
        let group = row["group"].as_str().map(|name| format!(" in {name}")).unwrap_or_default();
        let who = who.trim_end_matches("@example.com");
        format!("{}: {who}={}{group}", text(&row["resource"]), text(&row["role"]))
    }));
    lines.sort();
    lines
}

#[test]
fn a_review_shows_each_days_grants_however_they_ended() {
    let app = drive();
    let olga = app.acting("olga");
    for name in ["ida", "max"] {
        app.member(ACME, name, "guest");
    }
    let ((outer, path), (inner, _)) = (group(&olga, "All", &[]), group(&olga, "HR", &["ida"]));
    olga.post(format!("{path}/groups"), json!({"group": inner})).created();
    give(&olga, &outer, "viewer").created();
    app.backend.chain(&["folder:a", "folder:b", "doc:1"]);
    app.backend.chain(&["doc:2"]);
    let key = olga.post(format!("{WEB}/keys"), json!({"name": "Agent", "scopes": ["docs:read"]}));
    let key = format!("key:{}", text(&key.created()["id"]));
    for (resource, subject) in [
        ("folder:a", "group:All"),
        ("folder:a", "user:max"),
        ("doc:1", "user:gus"),
        ("doc:2", "anyone"),
        ("doc:2", &key),
    ] {
        olga.share(resource, subject, "viewer").created();
    }
    let timed = json!({"subject": "user:gus", "role": "editor", "expires_at": app.after("12h")});
    olga.post(format!("{}/grants", at("doc:2")), timed).created();

    app.advance("1d");
    crate::expiry::swept(&app, ACME, "orgward.grant_revoked");
    olga.delete(at("folder:b")).no_content();
    olga.remove(ACME, "max").no_content();
    olga.delete(format!("{WEB}/keys/{}", &key[4..])).no_content();
    app.advance("1d");
    olga.delete(format!("{path}/groups/{inner}")).no_content();

    let mut first = [
        "doc:1: gus=viewer",
        "doc:2: anyone=viewer",
        "doc:2: gus=editor",
        "doc:2: Agent=viewer",
        "folder:a: ida=viewer in All",
        "folder:a: max=viewer",
    ];
    first.sort_unstable();
    assert_eq!(reviewed(&app, "2030-01-01"), first);
    let second = ["doc:2: anyone=viewer", "folder:a: ida=viewer in All"];
    assert_eq!(reviewed(&app, "2030-01-02"), second);
    assert_eq!(reviewed(&app, "2030-01-03"), second[..1]);

    let file = olga.get(format!("{ACME}/access-review?at=2030-01-01&format=csv")).ok();
    let has_line = |start, part| {
        text(&file).lines().any(|line| line.starts_with(start) && line.contains(part))
    };
    assert!(has_line("web,ida@example.com,,viewer,All,", ",,,"), "{file}");
    assert!(has_line("web,gus@example.com,,editor,", ",2030-01-01T12:00:00"), "{file}");
}

#[test]
fn webhooks_hear_of_grants() {
    let (app, sink) = (TestApp::with_loopback("full"), Sink::answering(204));
    let olga = app.acme();
    let events = ["orgward.grant_created", "orgward.grant_revoked"];
    olga.post(format!("{WEB}/webhooks"), json!({"url": sink.url, "events": events})).created();
    app.backend.chain(&["doc:1"]);
    let grant = olga.share("doc:1", "anyone", "viewer").created();
    olga.delete(format!("{}/grants/{}", at("doc:1"), text(&grant["id"]))).no_content();
    for (request, event) in sink.wait_for(2).iter().zip(events) {
        let (sent, data) = (request.json(), request.json()["data"].take());
        let said = [&sent["type"], &data["resource"]["id"], &data["changes"]["subject"]];
        assert_eq!(said, [event, "doc:1", "anyone"]);
    }
}

#[test]
fn erasing_a_user_ends_their_grants_and_leaves_no_name_in_the_log() {
    let app = drive();
    let erin = app.member(ACME, "erin", "guest");
    app.backend.chain(&["folder:a", "doc:1"]);
    app.backend.put(at("doc:1"), json!({"name": "Erin's review"})).ok();
    app.backend.share("folder:a", "user:erin@example.com", "owner").created();
    erin.share("doc:1", "user:gus", "viewer").created();
    let request = json!({"role": "viewer", "reason": "Says Erin Private"});
    erin.post(format!("{WEB}/access-requests"), request).created();

    app.backend.delete("/v1/users/erin").no_content();
    let log = json!(app.log(ACME)).to_string().to_lowercase();
    assert!(log.contains("gus@example.com") && !log.contains("erin"), "{log}");
    assert!(app.backend.reads("gus", "doc:1"));
    assert!(app.backend.pages(&format!("{}/grants", at("folder:a")), 5, "role").is_empty());
}

/// A stopped server on SQLite, in which Gus reads `doc:open` through a subgroup, for a day.
fn stopped_with_grants() -> TestApp {
    let mut app = TestApp::start("full", Default::default(), None);
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let ((_, path), (inner, _)) = (group(&olga, "All", &[]), group(&olga, "HR", &["gus"]));
    olga.post(format!("{path}/groups"), json!({"group": inner})).created();
    app.backend.chain(&["doc:open"]);
    app.backend.chain(&["folder:a", "doc:shut"]);
    app.backend.put(at("doc:open"), json!({"parent": "folder:a"})).ok();
    app.backend.restrict("doc:shut", true).ok();
    let timed = json!({"subject": "group:All", "role": "viewer", "expires_at": app.after("1d")});
    olga.post(format!("{}/grants", at("folder:a")), timed).created();
    let request = json!({"role": "viewer", "resource": "doc:shut", "reason": "Please"});
    app.acting("gus").post(format!("{WEB}/access-requests"), request).created();
    app.stop();
    app
}

fn has_the_same_grants(app: &mut TestApp) {
    app.restart("full").unwrap();
    let reads = |app: &TestApp| ["doc:open", "doc:shut"].map(|doc| app.backend.reads("gus", doc));
    assert_eq!(reads(app), [true, false]);
    let list = format!("{WEB}/resources?type=doc&permission=docs:read&user=gus");
    assert_eq!(app.backend.pages(&list, 5, "id"), ["open"]);
    let waiting = &app.backend.pages(&format!("{WEB}/approvals"), 5, "id")[0];
    app.acting("olga").send("POST", &format!("{WEB}/approvals/{waiting}/approve"), None).ok();
    app.advance("1d");
    assert_eq!(reads(app), [false, true]);
}

#[test]
fn a_restored_backup_has_the_grants() {
    let mut app = stopped_with_grants();
    succeeds(&mut app.command(&["backup", "kept"]));
    app.restart("full").unwrap();
    app.backend.delete(at("folder:a")).no_content();
    app.stop();
    succeeds(&mut app.command(&["restore", "kept", "--force"]));
    has_the_same_grants(&mut app);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn grants_move_to_postgres() {
    let database = Postgres::empty();
    let mut app = stopped_with_grants();
    succeeds(&mut app.command(&["move-to-postgres", "--database-url", &database.url]));
    app.storage.database_url = Some(database.url.clone().into());
    has_the_same_grants(&mut app);
    drop(app);
}
