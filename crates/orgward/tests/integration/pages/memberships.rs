//! What the pages say about joining, changing a role and leaving is what the operation does.

use super::form::{Form, lacks, says, words};
use crate::groups::{give, group};
use crate::support::*;

/// Sam is an admin of `acme`, and of its project `web` too.
fn with_sam() -> (TestApp, Client) {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "sam", "admin");
    olga.add(WEB, "sam", "admin").created();
    olga.add(WEB, "olga", "admin").created();
    (app, olga)
}

const KEPT: &str = "Admin, through the organization";

#[test]
fn removal_from_a_project_says_what_is_kept_and_through_what() {
    let (app, olga) = with_sam();
    app.member(ACME, "gus", "guest");
    olga.add(WEB, "gus", "member").created();
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/projects/web/members/gus/remove"), &["They lose their access to web"]);
    give(&olga, &group(&olga, "Design", &["gus"]).0, "viewer").created();

    for (name, kept) in [("sam", KEPT), ("gus", "Viewer, through the group Design")] {
        let entries = app.log(ACME).len();
        let dialog = tab.get(&format!("/app/projects/web/members/{name}/remove"));
        says(&dialog, &[kept]);
        lacks(&dialog, "lose their access");
        assert_eq!(app.log(ACME).len(), entries, "opening the dialog changes nothing");
        says(&Form::on(&dialog).send(&mut tab), &[kept]);
        assert!(app.backend.allows(name, "data:read", WEB));
    }
    assert_eq!(app.roles(WEB), ["olga=admin"]);
}

#[test]
fn a_lower_role_in_a_project_says_what_is_kept() {
    let (app, _) = with_sam();
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/projects/web/members/sam/role?role=viewer"), &[KEPT]);
    let page = tab.get("/app/projects/web/members/sam");
    let done = Form::posting_to(&page, "/role").with("role", "viewer").send(&mut tab);
    says(&done, &[KEPT]);
    lacks(&done, "is now Viewer.");
    assert_eq!(app.roles(WEB), ["sam=viewer", "olga=admin"]);

    let own = tab.get("/app/projects/web/members/olga/role?role=viewer");
    says(&own, &[KEPT]);
    lacks(&own, "raise it again");
    // A role that adds nothing to the new one is not worth a word.
    app.backend.set_role(ACME, "sam", "viewer").ok();
    lacks(&tab.post("/app/projects/web/members/sam/role", "role=member"), "through the");
}

#[test]
fn a_lower_role_in_the_organization_says_that_roles_in_projects_stay() {
    let (app, _) = with_sam();
    let mut tab = Tab::signed_in(&app, "olga");
    let done = tab.post("/app/orgs/acme/members/sam/role", "role=guest");
    says(&done, &["is now Guest.", "a higher role in 1 project"]);
}

#[test]
fn leaving_or_handing_over_a_project_says_what_is_kept() {
    let (app, olga) = with_sam();
    app.member(ACME, "mia", "member");
    olga.add(WEB, "mia", "member").created();
    let mut sam = Tab::signed_in(&app, "sam");
    let dialog = sam.get("/app/projects/web/settings/transfer");
    says(&dialog, &[KEPT]);
    lacks(&dialog, "back");
    says(&Form::on(&dialog).with("user", &email("mia")).send(&mut sam), &[KEPT]);
    assert_eq!(app.roles(WEB), ["sam=member", "olga=admin", "mia=admin"]);

    let dialog = sam.get("/app/projects/web/settings/leave");
    says(&dialog, &[KEPT]);
    let done = Form::on(&dialog).send(&mut sam);
    says(&done, &[KEPT]);
    lacks(&done, "You have left");
}

#[test]
fn leaving_an_organization_says_all_that_follows() {
    let (app, olga) = with_sam();
    let sam = app.acting("sam");
    sam.invite(ACME, "pat", "member").created();
    sam.invite(WEB, "kim", "member").created();
    group(&olga, "Design", &["sam"]);
    olga.post(format!("{WEB}/delegations"), json!({"user": "sam", "risk_tiers": ["low"]}))
        .created();
    sam.key(ACME, &["data:read"]);
    sam.key(ACME, &["members:read"]);
    let follows =
        ["2 pending invitations", "in 1 project", "1 group", "1 delegation", "1 API key loses"];
    says(&Tab::signed_in(&app, "olga").get("/app/orgs/acme/members/sam/remove"), &follows);
    let mut tab = Tab::signed_in(&app, "sam");
    let dialog = tab.get("/app/orgs/acme/settings/leave");
    says(&dialog, &follows);
    let pending = || olga.pages(&format!("{ACME}/invitations"), 9, "email");
    assert_eq!(pending(), [email("pat")]);
    says(&Form::on(&dialog).send(&mut tab), &["You have left acme."]);
    assert!(pending().is_empty());
}

#[test]
fn a_lower_role_that_would_break_something_is_confirmed_first() {
    let (app, _) = with_sam();
    app.acting("sam").invite(ACME, "pat", "member").created();
    let mut tab = Tab::signed_in(&app, "olga");
    let page = tab.get("/app/orgs/acme/members/sam");
    let dialog = Form::posting_to(&page, "/role").with("role", "member").send(&mut tab);
    says(&dialog, &["1 pending invitation", "resend"]);
    assert_eq!(app.roles(ACME), ["olga=owner", "sam=admin"]);
    says(&Form::on(&dialog).send(&mut tab), &["is now Member.", "1 pending invitation"]);
    assert_eq!(app.roles(ACME), ["olga=owner", "sam=member"]);
}

#[test]
fn a_dialog_for_an_act_that_would_be_refused_says_why_and_records_nothing() {
    let app = TestApp::new();
    app.acme();
    let mut olga = Tab::signed_in(&app, "olga");
    let entries = app.log(ACME).len();
    let dialog = olga.get("/app/orgs/acme/settings/leave");
    says(&dialog, &["Hand over ownership first"]);
    lacks(&dialog, "You lose");
    assert_eq!(app.log(ACME).len(), entries);
    olga.post("/app/orgs/acme/settings/leave", "").shows(409, "Hand over ownership first");
    assert_eq!(app.log(ACME).len(), entries + 1);
}

#[test]
fn the_remove_dialog_tells_the_truth_under_every_preset() {
    for (preset, space, role) in [
        ("standard", ACME, "member"),
        ("two-level", ACME, "member"),
        ("org-wide", ACME, "member"),
        ("workspace", ACME, "user"),
        ("owner-member", WEB, "member"),
        ("operator", WEB, "viewer"),
    ] {
        let app = TestApp::with_model(preset);
        app.tenant(space, "olga");
        if preset == "workspace" {
            app.backend.patch(space, json!({"plan": "pro"})).ok();
        }
        app.member(space, "mia", role);
        let (mut olga, mia) = (Tab::signed_in(&app, "olga"), Tab::signed_in(&app, "mia"));
        let dialog = olga.get(&format!("{}/members/mia/remove", space.replace("/v1", "/app")));
        says(&dialog, &["They lose their access"]);
        lacks(&dialog, "invitation");
        assert!(mia.is_signed_in());
        says(&Form::on(&dialog).send(&mut olga), &["The member is removed."]);
        assert_eq!(mia.is_signed_in(), preset != "operator");
        assert_eq!(words(&dialog).contains("signed out everywhere"), !mia.is_signed_in());
    }
}

#[test]
fn a_groups_dialogs_name_the_group_the_member_and_what_follows() {
    let (app, olga) = with_sam();
    let (id, _) = group(&olga, "Design", &["sam"]);
    give(&olga, &id, "member").created();
    let mut tab = Tab::signed_in(&app, "olga");
    let [in_org, in_project] =
        ["orgs/acme", "projects/web"].map(|space| format!("/app/{space}/groups/{id}"));
    let removal = tab.get(&format!("{in_org}/members/sam/remove"));
    says(&removal, &["Remove sam@example.com from Design?", "in 1 project"]);
    says(&tab.get(&format!("{in_org}/delete")), &["1 member", "in 1 project"]);
    says(&tab.get(&format!("{in_project}/remove")), &["Remove Design from web?", "Member"]);
    let change = tab.get(&format!("{in_project}/role"));
    says(&change, &["Design"]);
    assert_eq!(Form::on(&change).values("role"), ["member"]);
    assert_eq!(tab.get(&format!("{in_org}/members/olga/remove")).status, 404);
    assert_eq!(tab.get("/app/projects/web/groups/gone/remove").status, 404);
}

#[test]
fn a_change_says_that_the_members_webhooks_and_log_streams_stop() {
    let app = TestApp::with_loopback("standard");
    app.acme();
    let (adam, sink) = (app.member(ACME, "adam", "admin"), Sink::answering(200));
    for space in [ACME, WEB] {
        adam.post(format!("{space}/webhooks"), json!({"url": sink.url})).created();
    }
    adam.post(format!("{ACME}/log-streams"), json!({"kind": "https", "url": sink.url})).created();
    let mut olga = Tab::signed_in(&app, "olga");
    let mut open = |page| olga.get(&format!("/app/orgs/acme/members/adam/{page}"));
    says(&open("remove"), &["2 webhooks", "1 log stream"]);
    lacks(&open("role?role=owner"), "1 log stream");
    app.backend.add(WEB, "adam", "admin").created();
    says(&open("role?role=member"), &["1 webhook ", "1 log stream"]);
}

#[test]
fn deleting_a_role_says_who_holds_it_and_chooses_no_replacement() {
    let app = TestApp::new();
    let olga = app.acme();
    for name in ["auditor", "spare"] {
        olga.post(format!("{ACME}/roles"), json!({"name": name, "permissions": ["audit:read"]}))
            .created();
    }
    app.member(ACME, "ann", "auditor");
    app.member(ACME, "bob", "auditor");
    olga.invite(ACME, "pat", "auditor").created();
    let mut tab = Tab::signed_in(&app, "olga");

    let dialog = tab.get("/app/orgs/acme/roles/auditor/delete");
    says(&dialog, &["Delete Auditor?", "2 members", "1 pending invitation"]);
    assert_eq!(Form::on(&dialog).values("replacement"), [""]);
    assert_eq!(Form::on(&dialog).send(&mut tab).status, 409);
    Form::on(&dialog).with("replacement", "viewer").send(&mut tab).ok();
    assert_eq!(app.roles(ACME), ["olga=owner", "ann=viewer", "bob=viewer"]);

    let dialog = tab.get("/app/orgs/acme/roles/spare/delete");
    says(&dialog, &["Nobody holds it"]);
    assert!(Form::on(&dialog).values("replacement").is_empty());
    says(&Form::on(&dialog).send(&mut tab), &["The role is deleted."]);
}

#[test]
fn a_member_who_is_in_no_project_is_not_told_that_there_are_none() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "gus", "guest");
    let mut gus = Tab::signed_in(&app, "gus");
    for page in ["/app/orgs/acme", "/app/orgs/acme/projects"] {
        says(&gus.get(page), &["You are in no project"]);
        lacks(&gus.get(page), "No projects yet");
    }
}

#[test]
fn a_suspended_member_or_tenant_is_marked_with_whom_to_ask() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "mia", "member");
    app.member(ACME, "vera", "viewer");
    let (team, _) = group(&olga, "Design", &["mia"]);
    app.backend.patch("/v1/users/mia", json!({"status": "suspended"})).ok();
    let mut vera = Tab::signed_in(&app, "vera");
    for page in ["members", "members/mia", &format!("groups/{team}")] {
        says(&vera.get(&format!("/app/orgs/acme/{page}")), &["Suspended"]);
    }
    says(&vera.get("/app/orgs/acme/members/mia"), &["support"]);

    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    says(&vera.get("/app/account/teams"), &["Suspended"]);
    for page in ["/app/orgs/acme", "/app/projects/web"] {
        says(&vera.get(page), &["organization is suspended", "support"]);
        lacks(&vera.get(page), "Ask an owner");
    }
}
