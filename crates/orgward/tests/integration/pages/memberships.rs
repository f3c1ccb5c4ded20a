//! What the pages say about joining, changing a role and leaving is what the operation does.

use super::form::{Form, lacks, says};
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
