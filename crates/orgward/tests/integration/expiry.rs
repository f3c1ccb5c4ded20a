//! Memberships and roles that end at a set time.

use crate::groups::group;
use crate::support::*;

/// Waits for the sweep's entry with this action.
pub fn swept(app: &TestApp, space: &str, event: &str) -> Value {
    let is_it = |entry: &Value| entry["event"] == event && entry["changes"]["reason"] == "expired";
    eventually(|| app.log(space).into_iter().find(is_it))
}

pub fn just_before(time: orgward_core::time::Timestamp) -> orgward_core::time::Timestamp {
    orgward_core::time::Timestamp::from_micros(time.micros() - 1)
}

/// Makes `tim`, a viewer, an admin of `acme` for an hour. Returns him and the end of that hour.
fn timed_admin(app: &TestApp) -> (Client, Value) {
    let (tim, end) = (app.member(ACME, "tim", "viewer"), json!(app.after("1h")));
    app.backend
        .patch(format!("{ACME}/members/tim"), json!({"role": "admin", "expires_at": end}))
        .ok();
    (tim, end)
}

#[test]
fn an_expired_membership_ends_project_roles_and_groups_at_that_instant() {
    let app = TestApp::new();
    let (olga, end) = (app.acme(), app.after("1h"));
    app.project("/v1/projects/api", ACME);
    app.user("con");
    let new = json!({"user": "con", "role": "guest", "expires_at": end});
    assert_eq!(
        app.backend.post(format!("{ACME}/members"), new).created()["expires_at"],
        json!(end)
    );
    olga.add(WEB, "con", "member").created();
    let (team, team_path) = group(&olga, "Team", &["con"]);
    olga.post("/v1/projects/api/groups", json!({"group": team, "role": "viewer"})).created();
    let reads =
        || [WEB, "/v1/projects/api"].map(|space| app.backend.allows("con", "data:read", space));

    app.set_time(just_before(end));
    assert_eq!(reads(), [true, true]);
    app.set_time(end);
    assert_eq!(reads(), [false, false]);
    app.acting("con").get(ACME).problem(404, "not_found");

    assert_eq!(swept(&app, ACME, "membership.removed")["actor"]["type"], "operator");
    assert_eq!((app.roles(ACME), app.roles(WEB)), (vec!["olga=owner".to_owned()], vec![]));
    assert_eq!(olga.get(team_path).ok()["member_count"], 0);
}

#[test]
fn someone_who_is_added_again_just_after_their_end_gets_nothing_back() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "con", "guest");
    olga.add(WEB, "con", "member").created();
    olga.patch(format!("{ACME}/members/con"), json!({"expires_at": app.after("1h")})).ok();
    app.advance("1h");
    olga.patch(format!("{ACME}/members/con"), json!({"expires_at": null}))
        .problem(404, "not_found");
    app.backend.add(ACME, "con", "guest").created();
    assert!(!app.backend.allows("con", "data:read", WEB));
}

#[test]
fn an_expired_membership_ends_the_sessions_that_a_removal_would() {
    let roles = "roles = { member = { rank = 1 }, owner = { rank = 2, permissions = ['*'] } }";
    let app = TestApp::with_model(&format!("[org]\nremoval_ends_sessions = true\n{roles}"));
    app.tenant(ACME, "olga");
    app.member(ACME, "con", "member");
    let con = app.sign_in_by_reset("con");
    app.backend.patch(format!("{ACME}/members/con"), json!({"expires_at": app.after("1m")})).ok();
    con.me();
    app.advance("1m");
    con.is_signed_out();
}

#[test]
fn a_timed_role_returns_to_the_former_one_even_if_that_is_replaced_meanwhile() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "reader", "level": "org", "rank_of": "viewer", "permissions": ["data:read"]});
    olga.post(format!("{ACME}/roles"), role).created();
    app.member(ACME, "tim", "reader");
    let timed = json!({"role": "admin", "expires_at": app.after("1h")});
    let member = olga.patch(format!("{ACME}/members/tim"), timed.clone()).ok();
    assert_eq!(
        (&member["expires_at"], &member["returns_to"]),
        (&timed["expires_at"], &json!("reader"))
    );
    olga.delete(format!("{ACME}/roles/reader")).problem(409, "role_in_use");
    olga.delete(format!("{ACME}/roles/reader?replacement=viewer")).no_content();
    assert!(app.backend.allows("tim", "data:delete", WEB));

    app.advance("1h");
    let answer = app.backend.check("tim", "data:delete", WEB);
    assert_eq!((&answer["allowed"], &answer["role"]), (&json!(false), &json!("viewer")));
    let entry = swept(&app, ACME, "membership.role_changed");
    assert_eq!(entry["changes"]["after"], json!({"role": "viewer"}));
    assert_eq!(app.roles(ACME), ["olga=owner", "tim=viewer"]);
}

#[test]
fn a_groups_role_ends_at_its_instant() {
    let app = TestApp::new();
    let (olga, end) = (app.acme(), app.after("1h"));
    app.member(ACME, "gus", "guest");
    let (id, path) = group(&olga, "On call", &["gus"]);
    olga.post(format!("{WEB}/groups"), json!({"group": id, "role": "admin", "expires_at": end}))
        .created();
    olga.patch(&path, json!({"org_role": "viewer", "expires_at": app.after("2h")})).ok();
    let holds = || ["data:delete", "data:read"].map(|name| app.backend.allows("gus", name, WEB));
    app.set_time(just_before(end));
    assert_eq!(holds(), [true, true]);
    app.set_time(end);
    assert_eq!(holds(), [false, true]);
    swept(&app, WEB, "group.role_removed");
    app.advance("1h");
    assert_eq!(holds(), [false, false]);
}

#[test]
fn a_tenants_top_role_never_expires() {
    let app = TestApp::new();
    let (olga, end) = (app.acme(), app.after("1h"));
    app.member(ACME, "otto", "owner");
    app.member(ACME, "con", "admin");
    let patch = |user: &str, body| olga.patch(format!("{ACME}/members/{user}"), body);
    patch("otto", json!({"expires_at": end})).problem_naming(422, "invalid", "never expires");
    patch("con", json!({"role": "owner", "expires_at": end})).problem_naming(
        422,
        "invalid",
        "never expires",
    );
    patch("otto", json!({"role": "viewer", "expires_at": end})).problem_naming(
        422,
        "invalid",
        "can't return",
    );
    patch("con", json!({"expires_at": app.now()})).problem_naming(422, "invalid", "expires_at");

    patch("con", json!({"expires_at": end})).ok();
    let owner = olga.post(format!("{ACME}/transfer"), json!({"user": "con"})).ok();
    assert_eq!((&owner["role"], &owner["expires_at"]), (&json!("owner"), &Value::Null));
}

#[test]
fn nobody_lengthens_their_own_time() {
    let app = TestApp::new();
    app.acme();
    let (tim, end) = timed_admin(&app);
    let own = |body| tim.patch(format!("{ACME}/members/tim"), body);
    own(json!({"expires_at": null})).problem(403, "self_change");
    own(json!({"role": "admin", "expires_at": app.after("2h")})).problem(403, "self_change");
    assert_eq!(own(json!({"role": "admin"})).ok()["expires_at"], end);
    assert_eq!(tim.add(WEB, "tim", "admin").created()["expires_at"], end);
    let stepped_down = own(json!({"role": "member"})).ok();
    assert_eq!(
        (&stepped_down["expires_at"], &stepped_down["returns_to"]),
        (&end, &json!("viewer"))
    );
}

#[test]
fn what_a_timed_role_hands_out_ends_no_later() {
    let app = TestApp::new();
    let olga = app.acme();
    let (tim, end) = timed_admin(&app);
    app.member(ACME, "gus", "guest");
    app.member(ACME, "mia", "member");
    let (team, team_path) = group(&olga, "Team", &["gus"]);
    let lasting_key = olga.key(ACME, &["data:read"]);
    let key_path = format!("{ACME}/keys/{}", text(&lasting_key["id"]));

    assert_eq!(tim.set_role(ACME, "gus", "member").ok()["expires_at"], end);
    assert_eq!(tim.set_role(ACME, "mia", "guest").ok()["expires_at"], Value::Null);
    assert_eq!(tim.key(ACME, &["data:read"])["expires_at"], end);
    assert_eq!(tim.patch(&key_path, json!({"name": "renamed"})).ok()["expires_at"], Value::Null);
    assert_eq!(tim.post(format!("{key_path}/rotate"), json!({})).ok()["expires_at"], end);
    assert_eq!(tim.patch(&team_path, json!({"org_role": "viewer"})).ok()["expires_at"], end);
    assert_eq!(crate::groups::give(&tim, &team, "admin").created()["expires_at"], end);
    let delegation = json!({"user": "mia", "risk_tiers": ["low"]});
    assert_eq!(tim.post(format!("{ACME}/delegations"), delegation).created()["expires_at"], end);
    tim.post(format!("{team_path}/members"), json!({"user": "mia"})).problem_naming(
        403,
        "role_out_of_reach",
        "a role that ends",
    );

    let role = json!({"name": "reader", "level": "org", "rank_of": "viewer", "permissions": ["data:read"]});
    tim.post(format!("{ACME}/roles"), role).created();
    tim.patch(format!("{ACME}/roles/reader"), json!({"permissions": ["data:delete"]}))
        .problem(403, "role_out_of_reach");

    let invitation = tim.invite(ACME, "ivy", "member").created();
    assert_eq!([&invitation["expires_at"], &invitation["membership_expires_at"]], [&end; 2]);
    app.sign_up_invited("ivy", text(&invitation["token"])).created();
    assert_eq!(olga.get(format!("{ACME}/members/ivy@example.com")).ok()["expires_at"], end);
}

#[test]
fn an_end_to_a_membership_needs_the_right_to_remove() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "lead", "level": "org", "rank_of": "admin", "permissions": ["members:update"]});
    olga.post(format!("{ACME}/roles"), role).created();
    app.member(ACME, "gus", "guest");
    let ending = json!({"expires_at": app.after("1s")});
    let answer = app.member(ACME, "lena", "lead").patch(format!("{ACME}/members/gus"), ending);
    answer.problem_naming(403, "forbidden", "members:remove");
}

#[test]
fn a_demotion_by_a_timed_role_lasts_though_it_changes_the_role_in_projects() {
    let app = TestApp::new();
    let olga = app.acme();
    let (tim, _) = timed_admin(&app);
    app.member(ACME, "mia", "member");
    assert_eq!(tim.set_role(ACME, "mia", "viewer").ok()["expires_at"], Value::Null);
    let (_, team) = group(&olga, "Team", &[]);
    olga.patch(&team, json!({"org_role": "member"})).ok();
    assert_eq!(tim.patch(&team, json!({"org_role": "viewer"})).ok()["expires_at"], Value::Null);
}

#[test]
fn a_timed_role_cant_end_a_demotion_that_outlasts_it() {
    let app = TestApp::new();
    let olga = app.acme();
    let (tim, _) = timed_admin(&app);
    app.member(ACME, "adam", "admin");
    let adam = format!("{ACME}/members/adam");
    let demote = |span| json!({"role": "viewer", "expires_at": app.after(span)});
    olga.patch(&adam, demote("2h")).ok();
    for patch in [json!({"role": "admin"}), json!({"role": "member"}), demote("1m")] {
        tim.patch(&adam, patch).problem_naming(403, "role_out_of_reach", "a role that ends");
    }
    olga.patch(&adam, demote("1h")).ok();
    assert_eq!(tim.set_role(ACME, "adam", "admin").ok()["expires_at"], Value::Null);
}

#[test]
fn a_groups_ended_role_counts_for_nothing_even_before_the_sweep() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "lead", "level": "org", "rank_of": "member", "permissions": ["groups:manage"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let lena = app.member(ACME, "lena", "lead");
    let (_, team) = group(&olga, "Team", &[]);
    olga.patch(&team, json!({"org_role": "admin", "expires_at": app.after("1h")})).ok();
    app.advance("1h");
    lena.post(format!("{team}/members"), json!({"user": "lena"})).created();
    assert_eq!(lena.patch(&team, json!({"org_role": "guest"})).ok()["expires_at"], Value::Null);
    swept(&app, ACME, "group.role_removed");
}

#[test]
fn a_projects_admin_cant_bring_back_someone_whose_membership_has_just_ended() {
    let app = TestApp::new();
    let olga = app.acme();
    let pat = app.member(WEB, "pat", "admin");
    app.member(ACME, "con", "guest");
    olga.patch(format!("{ACME}/members/con"), json!({"expires_at": app.after("1h")})).ok();
    app.advance("1h");
    pat.add(WEB, "con", "viewer").problem(404, "not_found");
}

#[test]
fn an_ended_role_protects_nobody_from_removal_even_before_the_sweep() {
    let app = TestApp::new();
    let olga = app.acme();
    let role = json!({"name": "lead", "level": "org", "rank_of": "member", "permissions": ["members:remove"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let lena = app.member(ACME, "lena", "lead");
    timed_admin(&app);
    lena.remove(ACME, "tim").problem(403, "role_out_of_reach");
    app.advance("1h");
    lena.remove(ACME, "tim").no_content();
}

#[test]
fn a_timed_admin_lets_in_no_identity_provider_and_keeps_no_project() {
    let app = TestApp::with_loopback("standard");
    app.acme();
    let ((tim, end), issuer) = (timed_admin(&app), crate::sso::oidc::TestIssuer::new());
    let provider =
        json!({"kind": "oidc", "issuer": issuer.sink.url, "client_id": "a", "client_secret": "b"});
    for (route, body) in [("scim-tokens", json!({})), ("sso", provider)] {
        tim.post(format!("{ACME}/{route}"), body).problem_naming(
            403,
            "role_out_of_reach",
            "a role that ends",
        );
    }
    let project = tim.post("/v1/projects", json!({"name": "Mine", "org": "acme"})).created();
    let member = tim.get(format!("/v1/projects/{}/members/tim", text(&project["id"]))).ok();
    assert_eq!(member["leaves_at"], end);
}

#[test]
fn a_scim_token_fills_no_group_by_its_creators_timed_role() {
    let app = TestApp::new();
    app.acme();
    app.add_verified_domain(ACME, "example.com");
    let it = json!({"name": "it", "permissions": ["sso:manage"]});
    app.backend.post(format!("{ACME}/roles"), it).created();
    let token = app.member(ACME, "tim", "it").post(format!("{ACME}/scim-tokens"), json!({}));
    let provider = app.holding(&token.created());
    let tim = provider.post("/scim/v2/Users", json!({"userName": email("tim")})).created();
    let admins = provider.post("/scim/v2/Groups", json!({"displayName": "Admins"})).created();
    let admins = text(&admins["id"]);
    app.backend.patch(format!("{ACME}/groups/{admins}"), json!({"org_role": "admin"})).ok();
    let timed = json!({"role": "admin", "expires_at": app.after("1h")});
    app.backend.patch(format!("{ACME}/members/tim"), timed).ok();
    let add =
        json!({"Operations": [{"op": "add", "path": "members", "value": [{"value": tim["id"]}]}]});
    let answer = provider.patch(format!("/scim/v2/Groups/{admins}"), add);
    assert!(text(&answer.expect(403)["detail"]).contains("a role that ends"));
}
