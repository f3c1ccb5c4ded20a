//! What the pages say about shares, timed roles and groups within groups is so.

use super::form::{Form, lacks, says};
use crate::groups::group;
use crate::resources::{at, drive};
use crate::support::*;

const PAY: &str = "/app/projects/web/resources/doc:pay";

/// `drive`, with the document "Salaries" in the folder "Payroll".
fn with_salaries() -> TestApp {
    let app = drive();
    app.backend.put(at("folder:hr"), json!({"name": "Payroll"})).created();
    app.backend.put(at("doc:pay"), json!({"name": "Salaries", "parent": "folder:hr"})).created();
    app
}

#[test]
fn a_resources_page_says_who_can_reach_it_and_why() {
    let app = with_salaries();
    let olga = app.acting("olga");
    app.member(WEB, "vera", "viewer");
    group(&olga, "Design", &["gus"]);
    olga.share("folder:hr", "group:Design", "viewer").created();
    let (mut tab, access) = (Tab::signed_in(&app, "olga"), format!("{PAY}?show=access"));
    let reasons = ["Shared on Payroll", "Through the group Design", "Their role in the project"];
    says(&tab.get(&access), &reasons);

    let dialog = tab.get(&format!("{PAY}/restriction"));
    says(&dialog, &["Roles in the project and the shares of what it is in stop counting"]);
    says(&Form::on(&dialog).send(&mut tab), &["It is restricted."]);
    let page = tab.get(&access);
    says(&page, &["An administrator"]);
    ["gus@", "vera@"].into_iter().for_each(|name| lacks(&page, name));
    assert!(!app.backend.reads("gus", "doc:pay"));
}

#[test]
fn the_notice_of_a_share_has_the_end_that_it_really_got() {
    let app = with_salaries();
    app.member(ACME, "ida", "guest");
    let timed = json!({"subject": "user:ida", "role": "owner", "expires_at": app.after("2d")});
    app.backend.post(format!("{}/grants", at("doc:pay")), timed).created();
    let mut ida = Tab::signed_in(&app, "ida");
    let page = ida.get(PAY);
    says(&page, &["Salaries"]);
    lacks(&page, "Payroll");

    let form = Form::on(&ida.get(&format!("{PAY}/share"))).with("user", "gus@example.com");
    says(&form.clone().with("with", "members").send(&mut ida), &["person"]);
    assert_eq!(app.backend.pages(&format!("{}/grants", at("doc:pay")), 5, "role"), ["owner"]);
    says(&form.send(&mut ida), &["as Viewer until Jan 3, 2030"]);
}

#[test]
fn the_remove_dialog_lists_the_shares_that_end_and_those_that_stay() {
    let app = with_salaries();
    app.backend.add(WEB, "gus", "viewer").created();
    app.backend.share("doc:pay", "user:gus", "editor").created();
    let mut tab = Tab::signed_in(&app, "olga");
    says(&tab.get("/app/orgs/acme/members/gus"), &["Shared with them", "Salaries"]);
    let of_project = tab.get("/app/projects/web/members/gus/remove");
    says(&of_project, &["stays shared", "Salaries"]);
    Form::on(&of_project).send(&mut tab);
    assert!(app.backend.reads("gus", "doc:pay"));

    let of_org = tab.get("/app/orgs/acme/members/gus/remove");
    says(&of_org, &["1 share", "Salaries"]);
    lacks(&of_org, "stays shared");
    Form::on(&of_org).send(&mut tab);
    assert!(!app.backend.reads("gus", "doc:pay"));
}

#[test]
fn a_member_list_shows_no_share_that_its_reader_could_not_see_on_the_resource() {
    let app = with_salaries();
    app.member(ACME, "vera", "viewer");
    app.backend.restrict("doc:pay", true).ok();
    app.backend.share("doc:pay", "user:gus", "editor").created();
    let mut vera = Tab::signed_in(&app, "vera");
    for page in ["orgs/acme/members/gus", "orgs/acme/shares?subject=user:gus"] {
        lacks(&vera.get(&format!("/app/{page}")), "Salaries");
    }
    assert_eq!(vera.get(PAY).status, 404);
}

#[test]
fn a_guest_asks_for_a_document_and_learns_its_name_only_once_it_is_shared() {
    let app = with_salaries();
    let (mut gus, mut olga) = (Tab::signed_in(&app, "gus"), Tab::signed_in(&app, "olga"));
    let form = Form::on(&gus.get(&format!("{PAY}/request")));
    let waiting = form.with("reason", "Month end").with("duration", "1d").send(&mut gus);
    says(&waiting, &["waits for a decision", "doc:pay"]);
    lacks(&waiting, "Salaries");

    says(&olga.get("/app/orgs/acme/approvals"), &["Access as viewer of doc:pay"]);
    let id = &app.backend.pages(&format!("{WEB}/approvals"), 5, "id")[0];
    let approval = format!("/app/projects/web/approvals/{id}");
    says(&olga.get(&approval), &["Salaries", "Month end"]);
    let dialog = olga.get(&format!("{approval}/approve"));
    says(&dialog, &["You give them the role Viewer for 1 day"]);
    Form::on(&dialog).send(&mut olga);
    says(&gus.get("/app/orgs/acme/resources"), &["Salaries", "Until"]);
}

#[test]
fn a_timed_role_says_what_follows_it() {
    let app = drive();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = Form::on(&tab.get("/app/orgs/acme/members/gus/timed-role")).with("role", "admin");
    says(&form.send(&mut tab), &["is Admin until Jan 1, 2030, 01:00", "and then Guest"]);

    // The field shows only the day, and saving it as it is keeps the hour.
    let unchanged = Form::on(&tab.get("/app/orgs/acme/members/gus/end"));
    says(&unchanged.send(&mut tab), &["is Admin until Jan 1, 2030, 01:00"]);
    app.advance("1h");
    crate::expiry::swept(&app, ACME, "membership.role_changed");
    let log = Tab::signed_in(&app, "olga").get("/app/orgs/acme/audit");
    says(&log, &["their time as Admin being over"]);
}

#[test]
fn taking_a_group_out_says_what_its_members_lose() {
    let app = drive();
    let olga = app.acting("olga");
    let ((outer, _), (inner, _)) = (group(&olga, "Admins", &[]), group(&olga, "IT", &["gus"]));
    let (mut tab, page) = (Tab::signed_in(&app, "olga"), format!("/app/orgs/acme/groups/{outer}"));
    let role = Form::on(&tab.get(&format!("{page}/role"))).with("role", "admin");
    says(&role.send(&mut tab), &["Its members are Admin."]);
    says(
        &Form::on(&tab.get(&format!("{page}/groups/new"))).send(&mut tab),
        &["IT is in the group."],
    );
    app.acting("gus").invite(ACME, "pat", "member").created();

    let dialog = tab.get(&format!("{page}/groups/{inner}/remove"));
    says(&dialog, &["1 pending invitation that they sent needs a resend"]);
    Form::on(&dialog).send(&mut tab);
    assert!(!app.backend.allows("gus", "members:invite", ACME));
}
