//! Every page shows and reads times in the reader's time zone.

use super::form::{Form, lacks, says};
use crate::support::*;

fn in_los_angeles(app: &TestApp, name: &str) -> Tab {
    let mut tab = Tab::signed_in(app, name);
    tab.cookies.insert("orgward_zone".to_owned(), "America/Los_Angeles".to_owned());
    tab
}

fn at(app: &TestApp, time: &str) {
    app.set_time(time.parse().unwrap());
}

#[test]
fn the_audit_log_finds_an_entry_on_the_day_that_it_shows() {
    let app = TestApp::new();
    let olga = app.acme();
    // Clocks go back on 3 November, so that day has 25 hours.
    for (time, name) in [
        ("2030-11-03T06:59:00Z", "Before"),
        ("2030-11-03T07:00:00Z", "First"),
        ("2030-11-04T07:59:00Z", "Last"),
        ("2030-11-04T08:00:00Z", "After"),
    ] {
        at(&app, time);
        crate::groups::group(&olga, &format!("{name} group"), &[]);
    }
    let mut tab = in_los_angeles(&app, "olga");
    let day = tab.get("/app/orgs/acme/audit?since=2030-11-03&until=2030-11-03");
    says(&day, &["First group", "Nov 3, 2030, 00:00 PDT", "Last group", "Nov 3, 2030, 23:59 PST"]);
    says(&day, &["America/Los_Angeles"]);
    for unwanted in ["Before group", "After group", "UTC"] {
        lacks(&day, unwanted);
    }
    let file = "/app/orgs/acme/audit/export/file?format=csv&since=2030-11-03&until=2030-11-03";
    assert_eq!(
        text(&tab.get(file).body).lines().filter(|row| row.contains("group.created")).count(),
        2
    );

    tab.cookies.insert("orgward_zone".to_owned(), "Nowhere/Else".to_owned());
    says(&tab.get("/app/orgs/acme/audit"), &["Nov 4, 2030, 08:00 UTC"]);
}

#[test]
fn an_expiry_and_a_review_are_on_the_readers_day() {
    let app = TestApp::new();
    let olga = app.acme();
    at(&app, "2030-01-03T05:00:00Z");
    app.member(ACME, "mia", "member");
    let mut tab = in_los_angeles(&app, "olga");
    says(&tab.get("/app/orgs/acme/audit/review?at=2030-01-02"), &["mia@", "Jan 2, 2030"]);
    lacks(&tab.get("/app/orgs/acme/audit/review?at=2030-01-01"), "mia@");
    tab.get("/app/orgs/acme/audit/review").shows(200, r#"value="2030-01-02""#);

    for (page, list) in [("keys/new", "keys"), ("delegations/new", "delegations")] {
        let shown = tab.get(&format!("/app/orgs/acme/{page}"));
        lacks(&shown, "UTC");
        let form = Form::on(&shown).with("name", "CI").with("scopes", "data:read");
        let form = form.with("user", "mia").with("risk_tiers", "low");
        form.with("expires_at", "2030-07-04").send(&mut tab).ok();
        let made = olga.get(format!("{ACME}/{list}")).ok();
        assert_eq!(column(&made, "expires_at"), ["2030-07-04T07:00:00.000000Z"]);
        says(&tab.get(&format!("/app/orgs/acme/{list}")), &["Jul 4, 2030"]);
    }
}

#[test]
fn usage_is_counted_by_the_readers_days() {
    let app = TestApp::new();
    app.acme();
    at(&app, "2030-01-03T05:00:00Z");
    app.backend.post(format!("{WEB}/usage"), json!({"id": "a", "credits": 77})).created();
    let mut tab = in_los_angeles(&app, "olga");
    tab.get("/app/orgs/acme/plan").shows(200, "<title>Jan 2: 77</title>");
    tab.get("/app/orgs/acme/plan?range=48h").shows(200, "<title>Jan 2, 21:00 PST: 77</title>");
}

#[test]
fn a_bad_date_in_a_filter_is_an_error_beside_its_field() {
    let app = TestApp::new();
    app.acme();
    let mut tab = Tab::signed_in(&app, "olga");
    for (page, field) in [
        ("audit?since=2030-02-30", "since"),
        ("audit?until=yesterday", "until"),
        ("audit?since=2030-01-02&until=2030-01-01", "until"),
        ("audit/review?at=soon", "at"),
    ] {
        let shown = tab.get(&format!("/app/orgs/acme/{page}"));
        shown.shows(200, &format!(r#"aria-invalid="true" aria-describedby="note-{field}""#));
    }
}
