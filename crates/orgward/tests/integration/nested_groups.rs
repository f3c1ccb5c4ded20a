//! Groups within groups, and groups that hold an organization role.

use crate::groups::{give, group};
use crate::support::*;

pub fn nest(by: &Client, outer: &str, inner: &str) -> Answer {
    by.post(format!("{outer}/groups"), json!({"group": inner}))
}

#[test]
fn a_subgroups_members_hold_what_the_groups_above_it_hold() {
    let app = TestApp::new();
    let olga = app.acme();
    let gus = app.member(ACME, "gus", "guest");
    let [(all, all_path), (staff, staff_path)] =
        ["All", "Staff"].map(|name| group(&olga, name, &[]));
    let (design, _) = group(&olga, "Design", &["gus"]);
    give(&olga, &all, "member").created();
    nest(&olga, &all_path, &staff).created();
    assert!(!app.backend.allows("gus", "data:write", WEB));

    assert_eq!(nest(&olga, &staff_path, "design").created()["id"], design);
    nest(&olga, &staff_path, &design).problem(409, "already_member");
    assert_eq!(app.backend.check("gus", "data:write", WEB)["group"]["name"], "All");
    assert_eq!(column(&gus.get("/v1/projects").ok(), "name"), ["web"]);
    assert_eq!(column(&olga.get(format!("{all_path}/groups")).ok(), "name"), ["Staff"]);

    olga.delete(format!("{all_path}/groups/{design}")).problem(404, "not_found");
    olga.delete(format!("{all_path}/groups/{staff}")).no_content();
    assert!(!app.backend.allows("gus", "data:write", WEB));
    assert_eq!(app.log(ACME)[0]["event"], "group.subgroup_removed");

    nest(&olga, &all_path, &staff).created();
    assert!(app.backend.allows("gus", "data:write", WEB));
    olga.delete(&staff_path).no_content();
    assert!(!app.backend.allows("gus", "data:write", WEB));
}

#[test]
fn a_cycle_and_a_seventeenth_level_are_refused_with_their_cause() {
    let app = TestApp::new();
    let olga = app.acme();
    let chain = Vec::from_iter((0..17).map(|level| group(&olga, &format!("g{level}"), &[])));
    chain[..16].windows(2).for_each(|pair| _ = nest(&olga, &pair[0].1, &pair[1].0).created());
    let entries = app.log(ACME).len();
    nest(&olga, &chain[15].1, &chain[16].0).problem_naming(422, "invalid", "at most 16");
    nest(&olga, &chain[16].1, &chain[0].0).problem_naming(422, "invalid", "at most 16");
    nest(&olga, &chain[15].1, &chain[0].0).problem_naming(422, "invalid", "cycle");
    nest(&olga, &chain[3].1, &chain[3].0).problem_naming(422, "invalid", "cycle");
    assert_eq!(app.log(ACME).len(), entries);
}

#[test]
fn joining_a_group_is_judged_by_all_that_the_groups_above_it_hold() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "grouper", "level": "org", "rank_of": "member", "permissions": ["groups:manage"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let greg = app.member(ACME, "greg", "grouper");
    let [(admins, admins_path), (team, team_path)] =
        ["Admins", "Team"].map(|name| group(&olga, name, &[]));
    let (own, _) = group(&greg, "Mine", &["greg"]);
    give(&olga, &admins, "admin").created();
    nest(&olga, &admins_path, &team).created();

    greg.post(format!("{team_path}/members"), json!({"user": "greg"}))
        .problem(403, "role_out_of_reach");
    nest(&greg, &team_path, &own).problem(403, "role_out_of_reach");
    greg.delete(format!("{admins_path}/groups/{team}")).problem(403, "role_out_of_reach");
    assert!(!app.backend.allows("greg", "data:read", WEB));
}

#[test]
fn a_groups_organization_role_counts_beside_the_members_own() {
    let app = TestApp::new();
    let olga = app.acme();
    let gus = app.member(ACME, "gus", "guest");
    let (_, admins) = group(&olga, "Admins", &["gus"]);
    olga.patch(&admins, json!({"org_role": "owner"})).problem(403, "role_out_of_reach");
    olga.patch(&admins, json!({"org_role": "amin"})).problem_naming(422, "invalid", "org_role");
    assert_eq!(olga.patch(&admins, json!({"org_role": "admin"})).ok()["org_role"], "admin");

    for space in [ACME, WEB] {
        let answer = app.backend.check("gus", "members:remove", space);
        assert_eq!([&answer["role"], &answer["via"]], ["admin", "group"]);
    }
    assert_eq!(app.roles(ACME), ["olga=owner", "gus=guest"]);
    assert_eq!(column(&gus.get("/v1/projects").ok(), "name"), ["web"]);
    assert_eq!(column(&olga.get(format!("{admins}/projects")).ok(), "role"), [""; 0]);
    assert_eq!(gus.key(ACME, &["data:delete"])["project_scopes"], json!(["data:delete"]));
    let search = json!({"subject": {"type": "user"}, "action": {"name": "data:delete"}, "resource": {"type": "project", "id": "web"}});
    assert_eq!(
        app.backend.post("/access/v1/search/subject", search).ok()["results"][1]["id"],
        "gus"
    );

    olga.patch(&admins, json!({"org_role": null})).ok();
    assert!(!app.backend.allows("gus", "data:read", WEB));
}

#[test]
fn a_rank_from_a_group_protects_its_holder_and_lets_nobody_raise_themselves() {
    let app = TestApp::new();
    let olga = app.acme();
    let permissions = ["groups:manage", "members:update", "members:remove"];
    let role =
        json!({"name": "lead", "level": "org", "rank_of": "member", "permissions": permissions});
    olga.post(format!("{ACME}/roles"), role).created();
    let lena = app.member(ACME, "lena", "lead");
    app.member(ACME, "gus", "guest");
    let [(_, admins), (_, own)] =
        [("Admins", "gus"), ("Mine", "lena")].map(|(name, user)| group(&olga, name, &[user]));
    olga.patch(&admins, json!({"org_role": "admin"})).ok();

    lena.remove(ACME, "gus").problem(403, "role_out_of_reach");
    lena.set_role(ACME, "gus", "lead").problem(403, "role_out_of_reach");
    lena.patch(&own, json!({"org_role": "admin"})).problem(403, "role_out_of_reach");
    lena.patch(&admins, json!({"org_role": null})).problem(403, "role_out_of_reach");
    lena.post(format!("{admins}/members"), json!({"user": "lena"}))
        .problem(403, "role_out_of_reach");

    olga.delete(format!("{admins}/members/gus")).no_content();
    lena.remove(ACME, "gus").no_content();
}

#[test]
fn an_admin_through_a_group_cant_make_that_their_own_role() {
    let app = TestApp::new();
    let olga = app.acme();
    let bob = app.member(ACME, "bob", "viewer");
    olga.patch(group(&olga, "Admins", &["bob"]).1, json!({"org_role": "admin"})).ok();
    bob.set_role(ACME, "bob", "admin").problem(403, "self_change");
    bob.set_role(ACME, "bob", "guest").ok();
}

#[test]
fn a_new_group_needs_a_name_and_may_come_with_a_role() {
    let app = TestApp::new();
    let olga = app.acme();
    let create = |new| olga.post(format!("{ACME}/groups"), new);
    create(json!({"org_role": "admin"})).problem_naming(422, "invalid", "`name`");
    assert!(create(json!({"name": "Admins", "org_role": "owner"})).status >= 400);
    assert_eq!(
        create(json!({"name": "Admins", "org_role": "admin"})).created()["org_role"],
        "admin"
    );
}
