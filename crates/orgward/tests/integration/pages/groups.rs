//! What the pages say about a change to a group or a role is what the operation does.

use super::form::{Form, lacks, says};
use crate::groups::{give, group};
use crate::support::*;

const STOPPED: [&str; 2] =
    ["1 pending invitation that they sent needs a resend", "1 API key loses"];

/// Gus is an admin of `web` only through a group, and has sent an invitation and made a key there.
/// Returns the group's id.
fn with_gus() -> (TestApp, String) {
    let app = TestApp::new();
    let olga = app.acme();
    let gus = app.member(ACME, "gus", "guest");
    app.member(ACME, "mia", "member");
    let (id, _) = group(&olga, "Design", &["gus", "mia"]);
    give(&olga, &id, "admin").created();
    gus.invite(WEB, "pat", "admin").created();
    gus.key(WEB, &["members:invite"]);
    (app, id)
}

#[test]
fn a_groups_dialogs_say_what_stops_working() {
    let (app, id) = with_gus();
    let (mut tab, entries) = (Tab::signed_in(&app, "olga"), app.log(ACME).len());
    let [in_org, in_project] =
        ["orgs/acme", "projects/web"].map(|space| format!("/app/{space}/groups/{id}"));
    for page in [format!("{in_org}/delete"), format!("{in_project}/remove")] {
        says(&tab.get(&page), &STOPPED);
    }
    let of_gus = tab.get(&format!("{in_org}/members/gus/remove"));
    says(&of_gus, &[STOPPED[0], STOPPED[1], "They lose all access to 1 project"]);
    let of_mia = tab.get(&format!("{in_org}/members/mia/remove"));
    ["all access", STOPPED[1]].into_iter().for_each(|words| lacks(&of_mia, words));

    let form = Form::on(&tab.get(&format!("{in_project}/role")));
    let question = form.with("role", "viewer").send(&mut tab);
    says(&question, &[STOPPED[0], STOPPED[1], "Viewer instead of Admin"]);
    assert_eq!(app.log(ACME).len(), entries);
    says(&Form::on(&question).send(&mut tab), &["The group's role is changed."]);
    assert_eq!(app.backend.get(format!("{WEB}/groups/{id}")).ok()["role"], "viewer");
    lacks(&tab.get(&format!("{in_project}/remove")), "needs a resend");
}

#[test]
fn replacing_a_role_is_confirmed_first_if_it_stops_something() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "host", "rank_of": "member", "permissions": ["members:invite"]});
    olga.post(format!("{ACME}/roles"), role).created();
    app.member(ACME, "ann", "host").invite(ACME, "pat", "guest").created();
    let mut tab = Tab::signed_in(&app, "olga");
    olga.post(format!("{ACME}/roles"), json!({"name": "intern", "permissions": []})).created();
    app.acting("ann").invite(ACME, "kim", "intern").created();
    let unheld = Form::on(&tab.get("/app/orgs/acme/roles/intern/delete"));
    says(&unheld.with("replacement", "admin").send(&mut tab), &[STOPPED[0]]);
    let invited = olga.get(format!("{ACME}/invitations")).ok();
    let kim = invited["data"].as_array().unwrap().iter().find(|sent| sent["role"] == "intern");
    olga.delete(format!("{ACME}/invitations/{}", text(&kim.unwrap()["id"]))).no_content();

    let form = Form::on(&tab.get("/app/orgs/acme/roles/host/delete"));
    let question = form.with("replacement", "guest").send(&mut tab);
    says(&question, &[STOPPED[0], "Whoever has it becomes Guest"]);
    assert_eq!(app.roles(ACME), ["olga=owner", "ann=host"]);
    says(&Form::on(&question).send(&mut tab), &["The role is deleted."]);
    assert_eq!(app.roles(ACME), ["olga=owner", "ann=guest"]);
}

#[test]
fn a_preview_says_when_it_has_not_examined_everyone() {
    let app = TestApp::new();
    let olga = app.acme();
    let (id, path) = group(&olga, "All", &[]);
    give(&olga, &id, "admin").created();
    for name in (0..21).map(|n| format!("m{n}")) {
        let member = app.member(ACME, &name, "guest");
        olga.post(format!("{path}/members"), json!({"user": name})).created();
        member.key(WEB, &["members:invite"]);
    }
    let dialog = Tab::signed_in(&app, "olga").get(&format!("/app/orgs/acme/groups/{id}/delete"));
    says(&dialog, &["20 API keys lose", "More may stop working"]);
}

#[test]
fn someone_who_removes_their_own_group_is_warned_and_ends_on_a_page_that_they_can_see() {
    let (app, id) = with_gus();
    let page = format!("/app/projects/web/groups/{id}/remove");
    lacks(&Tab::signed_in(&app, "mia").get(&page), "your own access");
    let mut gus = Tab::signed_in(&app, "gus");
    let dialog = gus.get(&page);
    says(&dialog, &["You lose your own access to web"]);
    let end = Form::on(&dialog).send(&mut gus);
    assert_eq!(end.status, 200);
    says(&end, &["The group no longer has a role here."]);
}

#[test]
fn a_dialog_does_nothing_to_a_group_that_has_changed_since() {
    let app = TestApp::new();
    let olga = app.acme();
    let (id, path) = group(&olga, "Design", &[]);
    let mut tab = Tab::signed_in(&app, "olga");
    let deletion = Form::on(&tab.get(&format!("/app/orgs/acme/groups/{id}/delete")));
    olga.post(format!("{path}/members"), json!({"user": "olga"})).created();
    give(&olga, &id, "viewer").created();
    let removal = Form::on(&tab.get(&format!("/app/projects/web/groups/{id}/remove")));
    olga.patch(format!("{WEB}/groups/{id}"), json!({"role": "admin"})).ok();

    says(&removal.send(&mut tab), &["nothing was done", "the role Admin"]);
    let again = deletion.send(&mut tab);
    says(&again, &["nothing was done", "It has 1 member"]);
    assert_eq!(olga.get(format!("{WEB}/groups/{id}")).ok()["role"], "admin");
    says(&Form::on(&again).send(&mut tab), &["The group is deleted."]);
}

#[test]
fn a_projects_members_page_mentions_its_groups() {
    let (app, id) = with_gus();
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/projects/web/members"), &["The members of 1 group have a role here too."]);
    app.backend.delete(format!("{WEB}/groups/{id}")).no_content();
    lacks(&tab.get("/app/projects/web/members"), "1 group");
}

#[test]
fn where_projects_have_no_members_groups_are_only_for_policies() {
    let app = TestApp::with_model("org-wide");
    let (id, _) = group(&app.acme(), "Design", &[]);
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/orgs/acme/groups"), &["Give policies to many members"]);
    lacks(&tab.get(&format!("/app/orgs/acme/groups/{id}")), "Give this group a role");
    for page in ["/app/projects/web/groups", "/app/orgs/acme/roles/new?level=project"] {
        assert_eq!(tab.get(page).status, 404, "{page}");
    }
}
