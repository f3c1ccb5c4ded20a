//! Who held which role when, and who granted it.

use crate::groups::{give, group};
use crate::support::*;

/// Returns each role that was held at that time, as `space: user=role by whom`.
fn review(client: &Client, at: &str) -> Vec<String> {
    let list = client.get(format!("{ACME}/access-review?at={at}")).ok();
    let name = |party: &Value| {
        party["email"]
            .as_str()
            .map_or(text(&party["type"]), |email| email.split('@').next().unwrap())
            .to_owned()
    };
    let lines = list["data"].as_array().unwrap().iter().map(|holding| {
        format!(
            "{}: {}={} by {}",
            text(&holding["space"]["name"]),
            name(&holding["user"]),
            text(&holding["role"]),
            name(&holding["granted_by"])
        )
    });
    lines.collect()
}

#[test]
fn the_review_shows_the_roles_as_they_were_on_each_day() {
    let app = TestApp::new();
    let olga = app.acme();
    let adam = app.member(ACME, "adam", "viewer");
    app.advance("1d");
    olga.set_role(ACME, "adam", "admin").ok();
    let invitation = adam.invite(WEB, "pat", "member").created();
    app.user("pat").accept(text(&invitation["token"])).ok();
    adam.set_role(ACME, "olga", "guest").expect(403);
    app.advance("1d");
    olga.remove(ACME, "pat").no_content();
    olga.post(format!("{ACME}/transfer"), json!({"user": "adam"})).ok();

    assert_eq!(review(&adam, "2029-12-31"), [""; 0]);
    assert_eq!(
        review(&adam, "2030-01-01"),
        ["acme: adam=viewer by system_key", "acme: olga=owner by system_key"]
    );
    assert_eq!(
        review(&adam, "2030-01-02"),
        [
            "acme: adam=admin by olga",
            "acme: olga=owner by system_key",
            "acme: pat=guest by adam",
            "web: pat=member by adam"
        ]
    );
    assert_eq!(
        review(&adam, "2030-01-03T12:00:00Z"),
        ["acme: adam=owner by olga", "acme: olga=admin by olga"]
    );
    assert_eq!(
        adam.pages(&format!("{ACME}/access-review?at=2030-01-02"), 3, "role"),
        ["admin", "owner", "guest", "member"]
    );

    let file = adam.get(format!("{ACME}/access-review?at=2030-01-02&format=csv")).ok();
    let last = text(&file).lines().nth(4).unwrap();
    assert!(
        last.starts_with("web,pat@example.com,,member,,2030-01-02T")
            && last.contains("adam@example.com"),
        "{last}"
    );
    adam.get(format!("{ACME}/access-review?at=June")).problem_naming(422, "invalid", "`at`");
}

#[test]
fn the_current_review_matches_the_members_however_they_joined_or_left() {
    let app = TestApp::new();
    let olga = app.acme();
    let maya = app.member(ACME, "maya", "member");
    maya.post("/v1/projects", json!({"name": "gone", "org": "acme"})).created();
    for name in ["ann", "ben", "cy"] {
        app.member(WEB, name, "viewer");
    }
    app.acting("ann").remove(ACME, "ann").no_content();
    app.backend.delete("/v1/users/ben").no_content();
    let projects = olga.get("/v1/projects?org=acme").ok();
    olga.delete(format!("/v1/projects/{}", column(&projects, "id")[1])).no_content();
    let held: Vec<_> = review(&olga, "2030-01-01")
        .iter()
        .map(|line| line.split(' ').nth(1).unwrap().to_owned())
        .collect();
    let mut members = app.roles(ACME);
    members.sort();
    assert_eq!(held, [members, app.roles(WEB)].concat());
}

#[test]
fn a_review_counts_once_against_the_limit_however_many_pages_it_has() {
    let app = TestApp::new();
    let olga = app.acme();
    let roster: String = (0..320).map(|n| format!("m{n}@example.com\n")).collect();
    let import = format!("{ACME}/members/import?default_role=guest");
    app.backend.send_bytes("POST", &import, format!("email\n{roster}").as_bytes()).ok();
    assert_eq!(olga.pages(&format!("{ACME}/access-review"), 1, "role").len(), 321);
}

#[test]
fn later_pages_continue_the_same_review_but_leave_out_erased_names() {
    let app = TestApp::new();
    let olga = app.acme();
    for name in ["ben", "cy"] {
        app.member(ACME, name, "viewer");
    }
    let first = olga.get(format!("{ACME}/access-review?limit=1")).ok();
    assert_eq!(first["data"][0]["user"]["email"], "ben@example.com");
    app.member(ACME, "ann", "viewer");
    app.backend.delete("/v1/users/cy").no_content();
    let rest =
        olga.get(format!("{ACME}/access-review?cursor={}", text(&first["next_cursor"]))).ok();
    let mut emails: Vec<_> = rest["data"]
        .as_array()
        .unwrap()
        .iter()
        .map(|held| held["user"]["email"].as_str())
        .collect();
    emails.sort();
    assert_eq!(emails, [None, Some("olga@example.com")]);
}

#[test]
fn pages_of_any_size_merge_direct_roles_and_those_of_groups_by_email() {
    let app = TestApp::new();
    let olga = app.acme();
    for name in ["dee", "ann", "cy", "ben"] {
        app.member(ACME, name, "guest");
    }
    app.backend.add(WEB, "cy", "admin").created();
    give(&olga, &group(&olga, "One", &["dee", "cy", "ann"]).0, "viewer").created();
    give(&olga, &group(&olga, "Two", &["cy", "ben"]).0, "member").created();
    let (gone, path) = group(&olga, "Gone", &["ann"]);
    give(&olga, &gone, "admin").created();
    olga.delete(path).no_content();
    let in_web = ["ann=viewer", "ben=member", "cy=admin", "cy=viewer", "cy=member", "dee=viewer"];
    let held = review(&olga, "2030-01-01");
    assert_eq!(Vec::from_iter(held[5..].iter().flat_map(|line| line.split(' ').nth(1))), in_web);
    let roles = |limit| olga.pages(&format!("{ACME}/access-review"), limit, "role");
    (1..5).for_each(|limit| assert_eq!(roles(limit), roles(50)));
}
