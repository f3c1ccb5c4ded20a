//! Finds entries by who made them, under any name or address that the log shows.

use crate::pages::form::{lacks, says};
use crate::support::*;

/// The names of the groups whose creation a filter finds, newest first.
fn found(app: &TestApp, filter: &str) -> Vec<String> {
    let list = app.backend.get(format!("{ACME}/audit?action=group.created&{filter}")).ok();
    let entries = list["data"].as_array().unwrap().iter();
    entries.map(|entry| text(&entry["changes"]["name"]).to_owned()).collect()
}

fn make_group(app: &TestApp, user: &str, name: &str) {
    app.acting(user).post(format!("{ACME}/groups"), json!({"name": name})).created();
}

fn rename(app: &TestApp, user: &str, name: &str, email: &str) {
    let patch = json!({"display_name": name, "email": email});
    app.backend.patch(format!("/v1/users/{user}"), patch).ok();
}

#[test]
fn the_page_finds_an_actor_by_a_name_or_an_address_that_has_changed() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "ann", "admin");
    rename(&app, "ann", "Ann Lée", "lee@example.com");
    make_group(&app, "ann", "Sailors");
    make_group(&app, "olga", "Tailors");
    rename(&app, "ann", "Ann Park", "park@example.com");
    let mut tab = Tab::signed_in(&app, "olga");
    for typed in
        ["lee@example.com", "Ann+L%C3%A9e", "ann+lee", "ann+park", "park@example.com", "ann"]
    {
        let page = tab.get(&format!("/app/orgs/acme/audit?actor={typed}"));
        says(&page, &["Sailors"]);
        lacks(&page, "Tailors");
        let file = tab.get(&format!("/app/orgs/acme/audit/export/file?format=csv&actor={typed}"));
        assert!(text(&file.body).contains("Sailors") && !text(&file.body).contains("Tailors"));
    }
    says(&tab.get("/app/orgs/acme/audit?actor=nobody"), &["No entry matches"]);
}

#[test]
fn a_search_follows_new_entries_and_forgets_the_erased() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "ann", "admin");
    app.member(ACME, "bob", "admin");
    make_group(&app, "ann", "First");
    assert!(found(&app, "q=maiden").is_empty());
    rename(&app, "ann", "Maiden", "shared@example.com");
    make_group(&app, "ann", "Second");
    rename(&app, "ann", "Ann", "ann@example.com");
    make_group(&app, "ann", "Third");
    assert_eq!(found(&app, "q=maiden"), ["Third", "Second", "First"]);
    assert_eq!(found(&app, "actor=Shared@example.com"), ["Third", "Second", "First"]);
    assert!(found(&app, "actor=Maiden").is_empty());

    // `actor` means whoever has the address now. A search finds both, and no longer address.
    rename(&app, "bob", "Bob", "shared@example.com");
    make_group(&app, "bob", "Bob's");
    rename(&app, "olga", "Olga", "unshared@example.com");
    make_group(&app, "olga", "Olga's");
    assert_eq!(found(&app, "actor=shared@example.com"), ["Bob's"]);
    assert_eq!(found(&app, "q=shared@example.com"), ["Bob's", "Third", "Second", "First"]);
    assert_eq!(found(&app, "q=shared&actor=olga"), ["Olga's"]);

    app.backend.delete("/v1/users/ann").no_content();
    assert!(found(&app, "q=maiden").is_empty());
}

#[test]
fn a_search_finds_a_key_and_tells_nothing_of_a_former_members_new_name() {
    let app = TestApp::new();
    let olga = app.acme();
    let key = json!({"name": "Nightly sync", "scopes": ["groups:manage"]});
    let key = app.holding(&olga.post(format!("{ACME}/keys"), key).created());
    key.post(format!("{ACME}/groups"), json!({"name": "Synced"})).created();
    assert_eq!(found(&app, "q=nightly"), ["Synced"]);

    app.member(ACME, "ann", "admin");
    make_group(&app, "ann", "Sailors");
    olga.remove(ACME, "ann").no_content();
    rename(&app, "ann", "Hidden", "hidden@example.com");
    assert!(found(&app, "q=hidden").is_empty());
    assert_eq!(found(&app, "q=ann@"), ["Sailors"]);
}

#[test]
fn a_search_that_fits_too_many_asks_for_more_letters() {
    let app = TestApp::new();
    app.acme();
    for number in 0..101 {
        let name = format!("temp{number}");
        app.member(ACME, &name, "guest").remove(ACME, &name).no_content();
    }
    app.backend.get(format!("{ACME}/audit?q=temp")).problem_naming(422, "invalid", "more than 100");
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/orgs/acme/audit?actor=temp"), &["more than 100"]);
    says(&tab.get("/app/orgs/acme/audit?actor=temp10"), &["temp100@example.com"]);
}
