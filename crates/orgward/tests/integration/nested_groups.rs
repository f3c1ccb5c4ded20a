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
