//! Who may share what with whom, and when a share ends.

use super::{at, drive};
use crate::expiry::{just_before, swept};
use crate::groups::group;
use crate::nested_groups::nest;
use crate::support::*;

fn grants_of(resource: &str) -> String {
    format!("{}/grants", at(resource))
}

#[test]
fn each_kind_of_subject_reaches_whom_it_names() {
    let app = drive();
    let olga = app.acting("olga");
    app.member(ACME, "vic", "viewer");
    app.member(ACME, "mia", "member");
    app.user("out");
    let (_, staff) = group(&olga, "Staff", &[]);
    nest(&olga, &staff, &group(&olga, "Design", &["gus"]).0).created();
    for (subject, expected) in [
        ("user:gus@example.com", "gus"),
        ("group:staff", "gus"),
        ("members", "vic mia"),
        ("members:member", "mia"),
        ("anyone", "gus vic mia out nobody"),
    ] {
        let name = format!("doc:{subject}");
        app.backend.put(at(&name), json!({"restricted": true})).created();
        let grant = olga.share(&name, subject, "viewer").created();
        assert_eq!(olga.share(&name, subject, "viewer").ok()["id"], grant["id"]);
        let readers = ["gus", "vic", "mia", "out", "nobody"]
            .into_iter()
            .filter(|user| app.backend.reads(user, &name));
        assert_eq!(Vec::from_iter(readers).join(" "), expected);
        olga.delete(format!("{}/{}", grants_of(&name), text(&grant["id"]))).no_content();
        assert!(!app.backend.reads(expected.split(' ').next().unwrap(), &name));
    }
}

#[test]
fn a_subject_that_names_nobody_here_is_refused() {
    let app = drive();
    app.backend.chain(&["doc:1"]);
    let other = app.tenant("/v1/orgs/other", "otto");
    let foreign_key = format!("key:{}", text(&other.key("/v1/orgs/other", &["docs:read"])["id"]));
    app.add_verified_domain(ACME, "example.com");
    crate::scim::Scim::of_acme(&app)
        .send("POST", "/Groups", json!({"displayName": "Twins"}))
        .created();
    group(&app.backend, "twins", &[]);
    for (subject, role, cause) in [
        ("user:otto", "viewer", "not a member"),
        ("user:nobody", "viewer", "not a member"),
        ("group:none", "viewer", "no group"),
        ("group:Twins", "viewer", "Two groups"),
        (&foreign_key, "viewer", "working key"),
        ("members:boss", "viewer", "project role"),
        ("everyone", "viewer", "Write a subject as"),
        ("anyone", "editor", "Only a public role"),
    ] {
        app.backend.share("doc:1", subject, role).problem_naming(422, "invalid", cause);
    }
}

#[test]
fn a_grant_opens_its_resource_and_no_other_route_of_the_project() {
    let app = drive();
    app.backend.chain(&["folder:1", "doc:1"]);
    let gus = app.sign_in_by_reset("gus");
    let hidden = gus.get("/v1/projects/none/resources").problem(404, "not_found");
    assert_eq!(gus.get(format!("{WEB}/resources")).problem(404, "not_found"), hidden);
    assert_eq!(gus.get(at("doc:1")).problem(404, "not_found"), hidden);

    app.backend.share("doc:1", "user:gus", "owner").created();
    assert_eq!(gus.put(at("doc:1"), json!({"name": "Mine"})).ok()["name"], "Mine");
    assert_eq!(column(&gus.get(format!("{WEB}/resources")).ok(), "id"), ["1"]);
    assert_eq!(column(&gus.get(grants_of("doc:1")).ok(), "email"), ["gus@example.com"]);
    for path in
        [WEB.to_owned(), format!("{WEB}/members"), format!("{WEB}/approvals"), at("folder:1")]
    {
        gus.get(path).problem(404, "not_found");
    }
    let own = |resource| {
        gus.post(
            "/v1/check",
            json!({"permission": "docs:read", "project": "web", "resource": resource}),
        )
        .ok()
    };
    assert_eq!([&own("doc:1")["reason"], &own("folder:1")["reason"]], ["granted", "unknown_space"]);
}

#[test]
fn nobody_hands_out_or_takes_away_what_they_lack() {
    let app = drive();
    let role = json!({"name": "sharer", "level": "project", "rank_of": "viewer", "permissions": ["docs:read", "resources:share"]});
    app.backend.post(format!("{ACME}/roles"), role).created();
    let sam = app.member(WEB, "sam", "sharer");
    app.backend.chain(&["doc:1"]);
    sam.share("doc:1", "user:gus", "viewer").created();
    sam.share("doc:1", "user:sam", "editor").problem_naming(403, "role_out_of_reach", "docs:write");
    let refusal = &app.log(WEB)[0];
    assert_eq!((&refusal["success"], &refusal["resource"]["id"]), (&json!(false), &json!("doc:1")));
    let editor = app.backend.share("doc:1", "user:gus", "editor").created();
    sam.delete(format!("{}/{}", grants_of("doc:1"), text(&editor["id"])))
        .problem(403, "role_out_of_reach");
    app.acting("gus").share("doc:1", "user:sam", "viewer").problem_naming(
        403,
        "forbidden",
        "resources:share",
    );
    sam.restrict("doc:1", true).problem_naming(403, "self_change", "shut");
}

#[test]
fn leaving_the_tenant_ends_every_share_and_coming_back_restores_none() {
    let app = drive();
    let olga = app.acting("olga");
    app.backend.chain(&["doc:1"]);
    olga.add(WEB, "gus", "viewer").created();
    olga.share("doc:1", "user:gus", "editor").created();
    olga.remove(WEB, "gus").no_content();
    assert!(app.backend.reads("gus", "doc:1"));
    assert_eq!(
        column(&olga.get(format!("{ACME}/grants?subject=user:gus")).ok(), "resource"),
        ["doc:1"]
    );

    olga.remove(ACME, "gus").no_content();
    assert_eq!(app.log(ACME)[0]["changes"]["grants"], 1);
    app.backend.add(ACME, "gus", "guest").created();
    assert!(!app.backend.reads("gus", "doc:1"));

    let (_, team) = group(&olga, "Team", &[]);
    let key = text(&olga.key(WEB, &["docs:read"])["id"]).to_owned();
    for subject in ["user:gus", "group:Team", &format!("key:{key}")] {
        olga.share("doc:1", subject, "viewer").created();
    }
    for path in ["/v1/users/gus".to_owned(), team, format!("{WEB}/keys/{key}")] {
        app.backend.delete(path).no_content();
    }
    assert_eq!(app.sql("SELECT role FROM resource_grants").unwrap(), [""; 0]);
    assert!(!json!(app.log(ACME)).to_string().contains("gus@example.com"));
}

#[test]
fn a_grant_ends_at_its_instant_and_so_does_what_it_handed_out() {
    let app = drive();
    let (gus, end) = (app.acting("gus"), app.after("1h"));
    app.member(ACME, "gil", "guest");
    app.backend.chain(&["folder:1", "doc:1"]);
    let timed = json!({"subject": "user:gus", "role": "owner", "expires_at": end});
    app.backend.post(grants_of("folder:1"), timed).created();
    gus.share("folder:1", "user:gus", "owner").problem(403, "self_change");
    assert_eq!(gus.share("doc:1", "user:gus", "owner").created()["expires_at"], json!(end));
    assert_eq!(gus.share("doc:1", "user:gil", "viewer").created()["expires_at"], json!(end));
    app.backend.share("folder:1", "user:olga", "viewer").created();
    assert_eq!(gus.share("folder:1", "user:olga", "viewer").ok()["expires_at"], Value::Null);

    let reads = || ["gus", "gil"].map(|user| app.backend.reads(user, "doc:1"));
    app.set_time(just_before(end));
    assert_eq!(reads(), [true, true]);
    app.set_time(end);
    assert_eq!(reads(), [false, false]);
    swept(&app, WEB, "orgward.grant_revoked");
    assert_eq!(app.sql("SELECT role FROM resource_grants").unwrap(), ["viewer"]);
}

#[test]
fn a_tenant_can_turn_off_sharing_with_anyone() {
    let app = drive();
    let olga = app.acting("olga");
    app.backend.chain(&["folder:1", "doc:1"]);
    olga.share("folder:1", "anyone", "viewer").created();
    let ask = |mut question: Value| {
        (question["permission"], question["project"], question["resource"]) =
            (json!("docs:read"), json!("web"), json!("doc:1"));
        app.backend.post("/v1/check", question).ok()["reason"].take()
    };
    let anonymous = || ask(json!({"anonymous": true}));
    assert_eq!([anonymous(), ask(json!({"token": "bad"}))], ["granted", "invalid_token"]);
    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    assert_eq!(anonymous(), "space_suspended");
    olga.share("doc:1", "user:gus", "viewer").problem(403, "space_suspended");
    app.backend.patch(ACME, json!({"status": "active"})).ok();

    olga.patch(WEB, json!({"public_sharing": false})).problem(422, "invalid");
    olga.patch(ACME, json!({"public_sharing": false})).ok();
    assert_eq!(anonymous(), "not_a_member");
    olga.share("doc:1", "anyone", "viewer").problem_naming(403, "forbidden", "turned off");
}

#[test]
fn joining_a_group_or_rotating_a_key_is_judged_by_what_is_shared_with_it() {
    let app = drive();
    let permissions = ["groups:manage", "keys:manage", "docs:read"];
    let role = json!({"name": "lead", "level": "org", "rank_of": "admin", "permissions": permissions, "in_projects": "viewer"});
    app.backend.post(format!("{ACME}/roles"), role).created();
    let lena = app.member(ACME, "lena", "lead");
    let [(_, board), (inner, inner_path)] = ["Board", "Inner"].map(|name| group(&lena, name, &[]));
    nest(&lena, &board, &inner).created();
    let key = text(&lena.key(ACME, &["docs:read"])["id"]).to_owned();
    app.backend.chain(&["folder:board", "doc:minutes"]);
    for subject in ["group:Board".to_owned(), format!("key:{key}")] {
        app.backend.share("doc:minutes", &subject, "viewer").created();
    }
    let join = |user| lena.post(format!("{inner_path}/members"), json!({"user": user}));
    let rotate = || lena.post(format!("{ACME}/keys/{key}/rotate"), json!({}));
    join("gus").created();
    rotate().ok();

    app.backend.restrict("folder:board", true).ok();
    join("lena").problem_naming(403, "role_out_of_reach", "docs:read");
    nest(&lena, &inner_path, &group(&lena, "Mine", &["lena"]).0).problem(403, "role_out_of_reach");
    rotate().problem(403, "role_out_of_reach");
    app.acting("olga").post(format!("{inner_path}/members"), json!({"user": "lena"})).created();
}

#[test]
fn sharing_with_an_outsider_invites_them_and_is_judged_again_when_they_accept() {
    let app = drive();
    let (adam, mia) = (app.member(ACME, "adam", "admin"), app.member(ACME, "mia", "member"));
    mia.put(at("doc:1"), json!({"owner": "mia"})).created();
    mia.share("doc:1", "user:ivy@example.com", "viewer").problem_naming(
        403,
        "forbidden",
        "members:invite",
    );
    app.backend.chain(&["doc:2"]);
    let grant = adam.share("doc:1", "user:ivy@example.com", "editor").created();
    assert_eq!([&grant["status"], &grant["invitation"]["role"]], ["pending", "guest"]);
    assert_eq!(
        adam.share("doc:2", "user:ivy@example.com", "viewer").created()["invitation"],
        Value::Null
    );
    assert!(app.log(ACME).iter().all(|entry| !entry["changes"].to_string().contains("ivy")));

    // Adam keeps the right to invite, but no longer reaches the second document.
    let role = json!({"name": "host", "level": "org", "rank_of": "admin", "permissions": ["members:invite"]});
    app.backend.post(format!("{ACME}/roles"), role).created();
    app.backend.share("doc:1", "user:adam", "owner").created();
    app.backend.set_role(ACME, "adam", "host").ok();
    app.sign_up_invited("ivy", text(&grant["invitation"]["token"])).created();
    assert_eq!(
        ["doc:1", "doc:2"].map(|doc| app.backend.reads("ivy@example.com", doc)),
        [true, false]
    );
    assert_eq!(column(&app.backend.get(grants_of("doc:2")).ok(), "role"), [""; 0]);
}

#[test]
fn whoever_resends_an_invitation_cant_take_the_grants_that_wait_with_it() {
    let app = drive();
    let role = json!({"name": "host", "level": "org", "rank_of": "member", "permissions": ["members:invite"]});
    app.backend.post(format!("{ACME}/roles"), role).created();
    let host = app.member(ACME, "hal", "host");
    app.backend.put(at("doc:1"), json!({"restricted": true})).created();
    let grant = app.acting("olga").share("doc:1", "user:ivy@example.com", "viewer").created();
    let resent = host
        .post(format!("{ACME}/invitations/{}/resend", text(&grant["invitation"]["id"])), json!({}))
        .ok();
    app.sign_up_invited("ivy", text(&resent["token"])).created();
    assert!(!app.backend.reads("ivy@example.com", "doc:1"));
}

#[test]
fn without_a_guest_role_an_outsider_gets_nothing() {
    let full = orgward_core::model::presets::named("full").unwrap().source;
    let app = TestApp::with_model(&full.replace("guest_role = \"guest\"", ""));
    app.acme();
    app.backend.chain(&["doc:1"]);
    app.backend.share("doc:1", "user:ivy@example.com", "viewer").problem_naming(
        422,
        "invalid",
        "not a member",
    );
}

#[test]
fn letting_someone_into_what_is_restricted_through_a_group_takes_the_right_to_share() {
    let app = drive();
    let role = json!({"name": "hr", "permissions": ["groups:manage"]});
    app.backend.post(format!("{ACME}/roles"), role).created();
    let hal = app.member(ACME, "hal", "hr");
    let (_, board) = crate::groups::group(&app.backend, "Board", &["hal"]);
    app.backend.put(at("folder:1"), json!({"restricted": true})).created();
    app.backend.share("folder:1", "group:Board", "viewer").created();
    let add_gus = || hal.post(format!("{board}/members"), json!({"user": "gus"}));
    add_gus().problem_naming(403, "role_out_of_reach", "resources:share");
    app.backend.share("folder:1", "user:hal", "owner").created();
    add_gus().created();
}

#[test]
fn an_invitee_who_is_added_directly_gets_the_grants_that_waited() {
    let app = drive();
    app.backend.chain(&["doc:1"]);
    app.acting("olga").share("doc:1", "user:pat@example.com", "viewer").created();
    app.member(ACME, "pat", "guest");
    assert!(app.backend.reads("pat", "doc:1"));
}
