//! The lists in both directions, and the filter.

use std::collections::BTreeSet;

use super::{at, drive, passes};
use crate::groups::group;
use crate::support::*;

fn filter(app: &TestApp, user: &str, permission: &str) -> Answer {
    app.backend.post(
        "/v1/check/filter",
        json!({"user": user, "permission": permission, "project": "web", "type": "doc"}),
    )
}

fn put_all(app: &TestApp, operations: impl Iterator<Item = Value>) {
    Vec::from_iter(operations)
        .chunks(1000)
        .for_each(|some| _ = app.backend.batch(some.to_vec()).ok());
}

#[test]
fn a_users_list_is_whole_past_a_thousand_and_has_each_resource_once() {
    let app = drive();
    group(&app.backend, "Team", &["gus"]);
    let put = |name: String, parent: Option<String>| json!({"op": "put", "resource": name, "parent": parent});
    put_all(
        &app,
        (0..300).map(|id| {
            put(format!("folder:{id}"), (id > 0).then(|| format!("folder:{}", (id - 1) / 3)))
        }),
    );
    put_all(
        &app,
        (0..1200).map(|id| put(format!("doc:{id}"), Some(format!("folder:{}", id % 300)))),
    );
    let shares = (0..1200)
        .step_by(7)
        .flat_map(|id| ["user:gus", "group:Team"].map(|to| (format!("doc:{id}"), to)));
    let shares = shares.chain([("folder:0".into(), "user:gus"), ("folder:2".into(), "group:Team")]);
    put_all(
        &app,
        shares.map(
            |(name, to)| json!({"op": "grant", "resource": name, "subject": to, "role": "viewer"}),
        ),
    );
    app.backend.restrict("folder:299", true).ok();

    // Of the four documents in the restricted folder, none is shared by itself.
    let expected =
        BTreeSet::from_iter((0..1200).filter(|id| id % 300 != 299).map(|id| id.to_string()));
    for limit in [7, 500] {
        let listed = app.backend.pages(
            &format!("{WEB}/resources?type=doc&permission=docs:read&user=gus"),
            limit,
            "id",
        );
        assert_eq!(listed.len(), expected.len());
        assert_eq!(BTreeSet::from_iter(listed), expected);
    }
    assert_eq!(
        app.backend.pages(&format!("{WEB}/resources?parent=folder:299"), 3, "id"),
        ["299", "599", "899", "1199"]
    );
}

#[test]
fn a_page_ends_early_rather_than_pass_over_much_and_the_list_goes_on() {
    let app = drive();
    app.backend.chain(&["folder:top"]);
    let put =
        |name: String, parent: String| json!({"op": "put", "resource": name, "parent": parent});
    put_all(
        &app,
        (0..400).flat_map(|id| {
            [
                put(format!("folder:{id}"), "folder:top".into()),
                put(format!("folder:in-{id}"), format!("folder:{id}")),
            ]
        }),
    );
    app.backend.chain(&["folder:399", "doc:last"]);
    app.backend.share("folder:top", "user:gus", "viewer").created();
    let list = format!("{WEB}/resources?type=doc&permission=docs:read&user=gus");
    let first = app.backend.get(format!("{list}&limit=1")).ok();
    assert_eq!((&first["data"], &first["has_more"]), (&json!([]), &json!(true)));
    assert_eq!(app.backend.pages(&list, 1, "id"), ["last"]);
}

#[test]
fn a_cursor_opens_nothing_that_its_holder_doesnt_reach() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    app.backend.chain(&["folder:hr", "doc:1"]);
    app.backend.chain(&["folder:hr", "doc:2"]);
    let list = format!("{WEB}/resources?type=doc&limit=1");
    let cursor = text(&mia.get(&list).ok()["next_cursor"]).to_owned();
    app.backend.restrict("folder:hr", true).ok();
    assert_eq!(mia.get(format!("{list}&cursor={cursor}")).ok()["data"], json!([]));
    assert_eq!(mia.get(format!("{WEB}/resources?parent=folder:hr")).ok()["data"], json!([]));
    mia.get(format!("{list}&cursor=nonsense")).problem_naming(422, "invalid", "cursor");
    mia.get(format!("{list}&user=olga")).problem_naming(403, "forbidden", "checks:run");
    app.backend.get(format!("{list}&permission=docs:read")).problem_naming(422, "invalid", "user");
}

#[test]
fn the_access_list_says_who_holds_a_permission_and_why() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    group(&app.backend, "Design", &["gus"]);
    app.backend.chain(&["folder:1", "doc:1"]);
    app.backend.share("folder:1", "group:Design", "editor").created();
    app.backend.share("doc:1", "anyone", "viewer").created();
    let access = |permission: &str| format!("{}/access?permission={permission}", at("doc:1"));
    let list = app.backend.get(access("docs:write")).ok();
    let said = ["external_id", "role", "via", "granted_on", "group"]
        .map(|field| column(&list, field).join(" "));
    assert_eq!(
        said,
        [
            "olga gus mia",
            "admin editor member",
            "org resource org",
            "null folder:1 null",
            "null Design null"
        ]
    );
    assert_eq!(
        (&list["anyone"], &app.backend.get(access("docs:read")).ok()["anyone"]),
        (&json!(false), &json!(true))
    );
    mia.get(access("docs:read")).problem_naming(403, "forbidden", "resources:share");

    app.backend.restrict("folder:1", true).ok();
    assert_eq!(app.backend.pages(&access("docs:read"), 1, "via"), ["admin", "resource"]);
}

#[test]
fn the_filter_lists_only_what_differs_from_the_next_fallback() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    app.backend.chain(&["folder:open", "folder:hr", "folder:pay", "doc:mine"]);
    app.backend.chain(&["folder:open", "doc:private"]);
    app.backend.chain(&["folder:open", "doc:plain"]);
    ["folder:hr", "doc:private"].iter().for_each(|name| _ = app.backend.restrict(name, true).ok());
    for (resource, user) in
        [("doc:mine", "user:mia"), ("doc:plain", "user:mia"), ("folder:open", "user:gus")]
    {
        app.backend.share(resource, user, "viewer").created();
    }
    let lists = |allow: &[&str], deny: &[&str]| json!({"allow": allow, "deny": deny});
    assert_eq!(
        filter(&app, "mia", "docs:read").ok(),
        json!({"default": true, "ids": lists(&["mine"], &["private"]), "parents": lists(&[], &["folder:hr", "folder:pay"])})
    );
    assert_eq!(
        filter(&app, "gus", "docs:read").ok(),
        json!({"default": false, "ids": lists(&[], &["private"]), "parents": lists(&["folder:open"], &[])})
    );
    assert_eq!(
        filter(&app, "olga", "docs:read").ok(),
        json!({"default": true, "ids": lists(&[], &[]), "parents": lists(&[], &[])})
    );

    let deleting = filter(&app, "mia", "data:delete").ok();
    let passed = [&deleting, &deleting["if_owner"]]
        .map(|one| ["folder:open", "folder:hr"].map(|parent| passes(one, "new", Some(parent))));
    assert_eq!(passed, [[false, false], [true, false]]);
    let own = json!({"permission": "docs:read", "project": "web", "type": "doc"});
    mia.post("/v1/check/filter", own).problem_naming(403, "forbidden", "checks:run");
}

#[test]
fn a_filter_of_more_than_100_000_entries_points_to_the_list() {
    let mut app = drive();
    app.backend.chain(&["folder:top"]);
    app.backend.share("folder:top", "user:gus", "viewer").created();
    let new_id = if is_on_postgres() { "gen_random_uuid()" } else { "randomblob(16)" };
    let add = |app: &TestApp, from: u32, to: u32| {
        app.sql(&format!(
            "WITH RECURSIVE n (i) AS (SELECT {from} UNION ALL SELECT i + 1 FROM n WHERE i < {to})
             INSERT INTO resources SELECT {new_id}, {new_id}, space_id, kind, CAST(i AS TEXT), id, name_key, NULL, FALSE, 0, 0, 0
             FROM n CROSS JOIN resources WHERE external_id = 'top'"
        ))
    };
    add(&app, 1, 99_999).unwrap();
    assert_eq!(
        filter(&app, "gus", "docs:read").ok()["parents"]["allow"].as_array().unwrap().len(),
        100_000
    );
    add(&app, 0, 0).unwrap();
    filter(&app, "gus", "docs:read").problem_naming(413, "too_large", "/v1/{space}/resources");
    app.stop();
}

#[test]
fn a_filter_for_a_bad_token_says_so() {
    let question =
        json!({"token": "bad", "permission": "docs:read", "project": "web", "type": "doc"});
    let filter = drive().backend.post("/v1/check/filter", question).ok();
    assert_eq!([&filter["default"], &filter["reason"]], [&json!(false), &json!("invalid_token")]);
}
