//! The statements and the memory that a request takes follow the size of its answer.
#![cfg(target_os = "linux")]

use super::metered::Metered;
use crate::groups::group;
use crate::support::*;

/// Calls `request` with each number below `count`, a few at a time.
pub fn for_each(count: usize, request: impl Fn(usize) + Sync) {
    let request = &request;
    at_once((0..4).map(|first| move || (first..count).step_by(4).for_each(request)));
}

/// Creates the projects `p0`, `p1` and so on in `acme`, and gives the group a role in each.
fn projects_for(app: &TestApp, group: &str, role: &str, count: usize) {
    for_each(count, |n| {
        let project = format!("/v1/projects/p{n}");
        app.project(&project, ACME);
        let given = json!({"group": group, "role": role});
        app.backend.post(format!("{project}/groups"), given).created();
    });
}

/// An object of nearly 16 KiB, which takes about 80 times as much as a tree of values.
fn branching_object() -> Value {
    json!({"list": vec![json!({"a": 0}); 2000]})
}

fn post_text(client: &Client, path: &str, json: &str) -> Answer {
    client.header("Content-Type", "application/json").send_bytes("POST", path, json.as_bytes())
}

#[test]
fn changing_a_group_takes_no_statement_for_each_of_its_projects() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let (id, path) = group(&olga, "All", &["olga"]);
    projects_for(&app, &id, "member", 200);
    let site = Metered::serve(app);
    let olga = site.acting("olga");
    site.within_statements(250, || {
        olga.post(format!("{path}/members"), json!({"user": "gus"})).created();
        olga.delete(format!("{path}/members/gus")).no_content();
        olga.delete(&path).no_content();
    });
}

#[test]
fn the_roles_of_a_group_are_not_read_again_for_each_member() {
    let app = TestApp::new();
    let olga = app.acme();
    let users = Vec::from_iter((0..20).map(|n| format!("m{n}")));
    users.iter().for_each(|user| _ = app.member(ACME, user, "guest"));
    let (id, _) = group(&olga, "All", &Vec::from_iter(users.iter().map(String::as_str)));
    projects_for(&app, &id, "member", 100);
    let site = Metered::serve(app);
    site.within_rows(300, || {
        assert!(users.iter().all(|user| site.backend.allows(user, "data:read", "/v1/projects/p7")));
    });
    site.within_rows(50, || {
        site.backend.delete(format!("/v1/projects/p7/groups/{id}")).no_content();
        assert!(users.iter().all(|user| !site.backend.allows(
            user,
            "data:read",
            "/v1/projects/p7"
        )));
    });
}

#[test]
fn delegations_that_stay_take_no_statement_when_roles_change() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let (id, _) = group(&olga, "All", &["gus"]);
    projects_for(&app, &id, "member", 100);
    for_each(100, |n| {
        let delegation = json!({"user": "gus", "risk_tiers": ["low"]});
        olga.post(format!("/v1/projects/p{n}/delegations"), delegation).created();
    });
    let site = Metered::serve(app);
    let olga = site.acting("olga");
    site.within_statements(150, || {
        olga.delete(format!("/v1/projects/p0/groups/{id}")).no_content()
    });
    let left = |project| olga.pages(&format!("/v1/projects/{project}/delegations"), 5, "id").len();
    assert_eq!([left("p0"), left("p1")], [0, 1]);
}

#[test]
fn replacing_a_role_in_many_projects_reads_no_delegation_for_each() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "adam", "admin");
    let role = json!({"name": "old", "level": "project", "permissions": ["data:read"]});
    olga.post(format!("{ACME}/roles"), role).created();
    projects_for(&app, &group(&olga, "All", &[]).0, "old", 60);
    for_each(60, |n| {
        let delegation = json!({"user": "adam", "risk_tiers": ["low"]});
        olga.post(format!("/v1/projects/p{n}/delegations"), delegation).created();
    });
    let site = Metered::serve(app);
    site.within_rows(1000, || {
        site.acting("olga").delete(format!("{ACME}/roles/old?replacement=viewer")).no_content();
    });
}

#[test]
fn a_custom_role_that_is_held_in_many_projects_is_loaded_once() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let names = vec!["data:read"; 1024];
    let role = json!({"name": "wide", "level": "project", "permissions": names, "own": names});
    olga.post(format!("{ACME}/roles"), role).created();
    for_each(300, |n| {
        app.project(&format!("/v1/projects/q{n}"), ACME);
        app.backend.add(&format!("/v1/projects/q{n}"), "gus", "wide").created();
    });
    let site = Metered::serve(app);
    assert!(site.backend.allows("olga", "data:read", WEB));
    site.within_mib(12, || assert!(site.backend.allows("gus", "data:read", "/v1/projects/q7")));
}

#[test]
fn an_access_review_takes_the_memory_of_a_page_and_reads_the_log_once() {
    let app = TestApp::new();
    let olga = app.acme();
    let (id, path) = group(&olga, "All", &[]);
    let roster: String = (0..300).map(|n| format!("m{n}@example.com\n")).collect();
    let import = format!("{ACME}/members/import?default_role=guest");
    app.backend.send_bytes("POST", &import, format!("email\n{roster}").as_bytes()).ok();
    for_each(300, |n| {
        let member = json!({"user": format!("m{n}@example.com")});
        app.backend.post(format!("{path}/members"), member).created();
    });
    projects_for(&app, &id, "member", 150);
    let site = Metered::serve(app);
    let (olga, review) = (site.acting("olga"), format!("{ACME}/access-review?at=2031-01-01"));
    olga.get(format!("{ACME}/audit")).ok();
    site.within_mib(25, || {
        assert_eq!(column(&olga.get(format!("{review}&limit=1")).ok(), "role"), ["guest"]);
    });
    let mut cursor = json!("");
    site.within_statements(250, || {
        for _ in 0..20 {
            let page = olga.get(format!("{review}&limit=20&cursor={}", text(&cursor)));
            cursor = page.ok()["next_cursor"].take();
        }
    });
    site.within_mib(25, || {
        let file = olga.get(format!("{review}&format=csv")).ok();
        assert_eq!(text(&file).lines().count(), 1 + 301 + 300 * 150);
    });
}

#[test]
fn a_list_of_objects_with_free_json_takes_about_its_own_size() {
    let app = TestApp::new();
    let olga = app.acme();
    for_each(100, |_| {
        let project = json!({"name": "p", "org": "acme", "metadata": branching_object()});
        olga.post("/v1/projects", project).created();
        let approval = json!({"operation": "o", "risk_tier": "low", "details": branching_object()});
        olga.post(format!("{WEB}/approvals"), approval).created();
        let entry = json!({"action": "report.made", "changes": branching_object()});
        app.backend.post(format!("{WEB}/audit"), entry).created();
    });
    let site = Metered::serve(app);
    let olga = site.acting("olga");
    olga.get(format!("{ACME}/audit?limit=1")).ok();
    for (path, field) in [
        ("/v1/projects?org=acme".to_owned(), "metadata"),
        (format!("{WEB}/approvals?"), "details"),
        (format!("{WEB}/audit?action=report.made"), "changes"),
    ] {
        site.within_mib(40, || {
            assert!(olga.pages(&path, 500, "id").len() >= 100);
            assert_eq!(
                olga.get(format!("{path}&limit=2")).ok()["data"][1][field],
                branching_object()
            );
        });
    }
    site.within_mib(40, || {
        assert_eq!(olga.send("POST", &format!("{ACME}/audit/verify"), None).ok()["valid"], true);
    });
}

#[test]
fn a_body_of_many_small_values_takes_about_its_own_size() {
    let app = TestApp::new();
    app.acme();
    let site = Metered::serve(app);
    let olga = site.acting("olga");
    let (empty, small) = (["{}"; 300_000].join(","), [r#"{"a":0}"#; 100_000].join(","));
    let question = r#""subject": {"type": "user", "id": "olga"}, "action": {"name": "data:read"},
        "resource": {"type": "org", "id": "acme"}"#;
    for (path, body, status) in [
        ("/v1/orgs", format!(r#"{{"name": "o", "metadata": {{"a": [{small}]}}}}"#), 413),
        ("/v1/check/batch", format!(r#"{{"checks": [{empty}]}}"#), 413),
        ("/access/v1/evaluations", format!(r#"{{{question}, "evaluations": [{empty}]}}"#), 413),
        ("/access/v1/evaluation", format!(r#"{{{question}, "context": {{"a": [{small}]}}}}"#), 200),
        ("/access/v1/search/action", format!(r#"{{{question}, "later": [{small}]}}"#), 200),
    ] {
        site.within_mib(20, || _ = post_text(&olga, path, &body).expect(status));
    }
    let policy = format!(r#"{{"document": [{}]}}"#, ["0"; 100_000].join(","));
    let as_json = olga.header("Content-Type", "application/json");
    as_json.send_bytes("PUT", &format!("{ACME}/policies/long"), policy.as_bytes()).created();
}

#[test]
fn giving_a_custom_role_reads_no_other_role() {
    let app = TestApp::new();
    let olga = app.acme();
    for_each(50, |n| {
        let role = json!({"name": format!("r{n}"), "permissions": ["data:read"]});
        olga.post(format!("{ACME}/roles"), role).created();
    });
    let site = Metered::serve(app);
    let roster: String = (0..100).map(|n| format!("m{n}@example.com,r7\n")).collect();
    site.within_rows(2500, || {
        let (path, file) = (format!("{ACME}/members/import"), format!("email,role\n{roster}"));
        let report = site.acting("olga").send_bytes("POST", &path, file.as_bytes()).ok();
        assert_eq!(report["rows"][99]["outcome"], "invited");
    });
}

#[test]
fn a_short_page_of_a_reverse_check_reads_few_candidates() {
    let app = TestApp::new();
    app.acme();
    for_each(300, |n| app.project(&format!("/v1/projects/p{n}"), ACME));
    let site = Metered::serve(app);
    let olga = site.acting("olga");
    assert_eq!(olga.pages("/v1/users/olga/spaces?permission=data:read", 7, "id").len(), 302);
    site.within_rows(50, || {
        assert_eq!(column(&olga.get("/v1/users/olga/spaces?limit=2").ok(), "id").len(), 2);
    });
}

#[test]
fn the_page_of_a_policy_is_a_small_multiple_of_its_document() {
    let app = TestApp::new();
    let deep = (0..12).fold(json!(vec![0; 9000]), |inner, _| json!([inner]));
    app.acme().put(format!("{ACME}/policies/deep"), json!({"document": deep})).created();
    let page = app.browser_of("olga").get("/app/orgs/acme/policies/deep/document").ok();
    assert!(text(&page).len() < 100_000, "{} bytes", text(&page).len());
}

#[test]
fn a_large_form_is_not_copied_for_each_step_of_its_page() {
    let app = TestApp::new();
    app.acme();
    let mut browser = app.browser_of("olga");
    let site = Metered::serve(app);
    browser.client = browser.client.at(&site.server.url);
    let path = "/app/orgs/acme/members/import";
    browser.get(path).ok();
    site.within_mib(100, || {
        browser.post(path, &format!("file={}", "!".repeat(24 << 20))).expect(422);
    });
}
