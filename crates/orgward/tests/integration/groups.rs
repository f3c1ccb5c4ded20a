use crate::support::*;

/// Creates a group in `acme` with these members, and returns its id and its path.
pub fn group(by: &Client, name: &str, members: &[&str]) -> (String, String) {
    let id =
        text(&by.post(format!("{ACME}/groups"), json!({"name": name})).created()["id"]).to_owned();
    let path = format!("{ACME}/groups/{id}");
    members
        .iter()
        .for_each(|user| _ = by.post(format!("{path}/members"), json!({"user": user})).created());
    (id, path)
}

pub fn give(by: &Client, group: &str, role: &str) -> Answer {
    by.post(format!("{WEB}/groups"), json!({"group": group, "role": role}))
}

#[test]
fn a_groups_role_holds_at_once_and_every_answer_names_the_group() {
    let app = TestApp::new();
    let olga = app.acme();
    let gus = app.member(ACME, "gus", "guest");
    let (id, path) = group(&olga, "Design", &["gus"]);
    assert!(!app.backend.allows("gus", "data:write", WEB));
    give(&olga, &id, "member").created();
    olga.patch(&path, json!({"name": "Artists"})).ok();
    let named = json!({"id": id, "name": "Artists"});
    assert_eq!(
        app.backend.check("gus", "data:write", WEB),
        json!({"allowed": true, "reason": "granted", "role": "member", "via": "group", "group": named})
    );
    assert_eq!(
        olga.get(format!("{WEB}/members/gus/permissions")).ok()["sources"][0]["group"],
        named
    );
    assert_eq!(column(&gus.get("/v1/projects").ok(), "name"), ["web"]);
    assert_eq!(
        column(&gus.get("/v1/users/gus/spaces?permission=data:write").ok(), "via"),
        ["group"]
    );
    let search = json!({"subject": {"type": "user"}, "action": {"name": "data:write"}, "resource": {"type": "project", "id": "web"}});
    assert_eq!(
        app.backend.post("/access/v1/search/subject", search).ok()["results"][1]["id"],
        "gus"
    );
    let review = olga.get(format!("{ACME}/access-review")).ok();
    assert_eq!(
        (column(&review, "role"), column(&review, "group")),
        (vec!["guest", "owner", "member"], vec!["null", "null", "Design"])
    );

    olga.patch(format!("{WEB}/groups/{id}"), json!({"role": "viewer"})).ok();
    assert!(
        !app.backend.allows("gus", "data:write", WEB)
            && app.backend.allows("gus", "data:read", WEB)
    );
    olga.delete(format!("{path}/members/gus")).no_content();
    gus.get(WEB).problem(404, "not_found");
    assert_eq!(column(&olga.get(format!("{ACME}/access-review")).ok(), "role").len(), 2);
}

#[test]
fn leaving_the_organization_ends_its_groups_for_good() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let (id, path) = group(&olga, "Design", &["gus"]);
    give(&olga, &id, "member").created();
    assert!(app.backend.allows("gus", "data:read", WEB));
    olga.remove(ACME, "gus").no_content();
    olga.post(format!("{path}/members"), json!({"user": "gus"})).problem(404, "not_found");
    app.backend.add(ACME, "gus", "guest").created();
    assert!(!app.backend.allows("gus", "data:read", WEB));
    assert_eq!(olga.get(&path).ok()["member_count"], 0);
}

#[test]
fn deleting_a_group_or_its_project_ends_what_it_gave() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    let [(first, path), (second, _)] = ["One", "Two"].map(|name| group(&olga, name, &["gus"]));
    olga.post(format!("{ACME}/groups"), json!({"name": "ONE"})).problem(409, "already_exists");
    give(&olga, &first, "member").created();
    give(&olga, &second, "viewer").created();
    assert!(app.backend.allows("gus", "data:write", WEB));
    olga.delete(path).no_content();
    assert_eq!(app.backend.check("gus", "data:write", WEB)["role"], "viewer");
    olga.delete(WEB).no_content();
    app.verify().unwrap();
    olga.delete(ACME).no_content();
}

#[test]
fn a_group_is_no_way_to_a_role_that_one_could_not_give() {
    let app = TestApp::with_model(
        "project.roles.admin = { rank = 1, permissions = [\"*\"] }\n[org.roles]\nclerk = { rank = 1, permissions = [\"groups:manage\"] }\nowner = { rank = 2 }",
    );
    app.acme();
    let clara = app.member(ACME, "clara", "clerk");
    let (id, path) = group(&clara, "Admins", &["olga"]);
    give(&app.backend, &id, "admin").created();
    clara
        .post(format!("{path}/members"), json!({"user": "clara"}))
        .problem(403, "role_out_of_reach");
    clara.delete(format!("{path}/members/olga")).problem(403, "role_out_of_reach");
    clara.delete(&path).problem(403, "role_out_of_reach");
    app.tenant("/v1/orgs/other", "otto");
    let foreign = app.backend.post("/v1/orgs/other/groups", json!({"name": "Theirs"})).created();
    give(&app.backend, text(&foreign["id"]), "admin").problem(404, "not_found");
}

#[test]
fn a_groups_policy_applies_to_its_members_after_the_wider_ones() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "mia", "member");
    let (id, _) = group(&olga, "Legal", &["mia"]);
    let assigned = [("strict", json!({"group": id})), ("wide", json!({}))].map(|(name, to)| {
        olga.put(format!("{ACME}/policies/{name}"), json!({"document": {}})).created();
        olga.post(format!("{ACME}/policies/{name}/assignments"), to).created()
    });
    let applying = |user| olga.get(format!("{WEB}/members/{user}/policies")).ok();
    assert_eq!(
        (column(&applying("mia"), "via"), column(&applying("mia"), "group")),
        (vec!["org", "group"], vec!["null", "Legal"])
    );
    assert_eq!(column(&applying("olga"), "name"), ["wide"]);
    assert_eq!(
        olga.get(format!("{ACME}/policies/strict/assignments")).ok()["data"],
        json!([assigned[0]])
    );
    olga.delete(format!("{ACME}/policies/strict/assignments/{}", text(&assigned[0]["id"])))
        .no_content();
    assert_eq!(column(&applying("mia"), "name"), ["wide"]);
}
