//! From sign-up to removal under each preset, with real mail.

use crate::support::*;

/// An owner who has signed up and has a tenant, and `pat`, who has joined through a mailed
/// invitation.
struct Team {
    app: TestApp,
    mail: Mailbox,
    space: String,
    owner: Client,
    pat: Client,
    invitation: Value,
}

const PAT: &str = "pat@example.com";
const OWNER: &str = "olga@example.com";

impl Team {
    fn new(preset: &str, collection: &str, role: &str) -> Team {
        let mut mail = Mailbox::new();
        let app = mail.app(preset);
        let owner = app.sign_up("olga");
        owner.post("/v1/auth/verify-email", json!({"token": mail.token("olga", "Verify")})).ok();
        let mut given = owner.get(collection).ok()["data"][0].clone();
        assert_eq!(given.is_object(), preset == "org-wide");
        if given.is_null() {
            given = owner.post(collection, json!({"name": "Acme"})).created();
        }
        let space = format!("{collection}/{}", text(&given["id"]));
        if preset == "workspace" {
            app.backend.patch(&space, json!({"plan": "pro"})).ok();
        }

        let invitation = owner.invite(&space, "pat", role).created();
        let token = mail.token("pat", "Join");
        assert_ne!(invitation["token"], token);
        let pat = app.with_token(&app.sign_up_invited("pat", &token).created());
        assert_eq!(pat.me()["email_verified"], true);
        pat.accept(text(&invitation["token"])).problem(410, "token_spent");
        Team { app, mail, space, owner, pat, invitation }
    }

    /// Gives `pat` a role, and asserts that `pat` gains the permission.
    fn promote(&self, role: &str, permission: &str) {
        assert!(!self.pat.allows(PAT, permission, &self.space));
        self.owner.set_role(&self.space, PAT, role).ok();
        assert!(self.pat.allows(PAT, permission, &self.space));
    }

    /// Removes `pat`, and returns the status of `pat`'s next request to the space.
    fn remove(&self) -> u16 {
        self.owner.remove(&self.space, PAT).no_content();
        self.pat.get(&self.space).status
    }

    fn project(&self, by: &Client) -> String {
        let project =
            by.post("/v1/projects", json!({"name": "Web", "org": self.space.rsplit('/').next()}));
        format!("/v1/projects/{}", text(&project.created()["id"]))
    }
}

#[test]
fn standard_shows_a_guest_no_project_and_a_member_all() {
    let team = Team::new("standard", "/v1/orgs", "guest");
    let project = team.project(&team.owner);
    team.pat.get(&project).problem(404, "not_found");
    team.promote("member", "data:write");
    assert!(team.pat.allows(PAT, "data:write", &project));
    assert_eq!(team.remove(), 404);
    team.pat.me();
}

#[test]
fn owner_member_adds_verified_users_at_once_and_joins_on_verification() {
    let mut team = Team::new("owner-member", "/v1/projects", "member");
    team.pat.remove(&team.space, PAT).problem(403, "self_change");
    team.promote("owner", "endpoints:manage");
    assert_eq!(team.remove(), 404);
    let log = team.app.log(&team.space);
    let actions: Vec<_> = log
        .iter()
        .filter(|entry| entry["success"] == true)
        .map(|entry| text(&entry["action"]))
        .collect();
    assert_eq!(
        actions[..3],
        ["team_member_removed", "team_member_role_changed", "team_member_added"]
    );
    assert_eq!(team.owner.add(&team.space, PAT, "member").created()["object"], "member");

    let sam = team.app.sign_up("sam");
    assert_eq!(
        team.owner.add(&team.space, &email("sam"), "member").created()["object"],
        "invitation"
    );
    team.owner.invite(&team.space, "late", "member").created();
    let late = team.app.sign_up("late");
    for (name, user) in [("sam", sam), ("late", late)] {
        user.get(&team.space).problem(404, "not_found");
        user.post("/v1/auth/verify-email", json!({"token": team.mail.token(name, "Verify")})).ok();
        user.get(&team.space).ok();
    }
}

#[test]
fn operator_invites_for_72_hours_and_signs_a_removed_member_out() {
    let team = Team::new("operator", "/v1/projects", "viewer");
    assert_eq!(team.invitation["expires_at"], json!(team.app.after("72h")));
    team.promote("operator", "queues:purge");
    assert_eq!(team.remove(), 401);
    team.app.sign_in("pat").get(&team.space).problem(404, "not_found");
}

#[test]
fn two_level_lets_a_member_run_their_own_project_and_an_admin_all() {
    let team = Team::new("two-level", "/v1/orgs", "member");
    let (own, other) = (team.project(&team.pat), team.project(&team.owner));
    team.pat.invite(&own, "sam", "member").created();
    team.pat.invite(&team.space, "sam", "member").problem(403, "forbidden");
    team.pat.get(&other).problem(404, "not_found");
    team.promote("admin", "org.invite_user");
    assert!(team.pat.allows(PAT, "project.delete", &other));
    assert_eq!(team.remove(), 404);
    assert!(
        team.app.roles(&own).is_empty()
            && team.app.backend.pages(&format!("{own}/invitations"), 9, "id").is_empty()
    );
}

#[test]
fn workspace_has_one_owner_and_admins_who_manage_only_users() {
    let team = Team::new("workspace", "/v1/orgs", "user");
    team.promote("admin", "resources:manage");
    team.pat.invite(&team.space, "sam", "admin").problem(403, "role_out_of_reach");
    team.pat.invite(&team.space, "sam", "user").created();
    team.app.backend.invite(&team.space, "heir", "owner").problem(409, "one_owner");
    team.owner.remove(&team.space, OWNER).problem(409, "last_owner");
    assert_eq!(team.remove(), 404);
}

#[test]
fn org_wide_gives_each_user_one_tenant_and_says_how_to_move() {
    let mut team = Team::new("org-wide", "/v1/orgs", "viewer");
    assert_eq!(column(&team.pat.get("/v1/orgs").ok(), "name"), ["My organization"]);
    team.promote("member", "proxy:use");
    assert!(team.pat.allows(PAT, "proxy:use", &team.project(&team.owner)));

    let sam = team.app.sign_up("sam");
    team.owner.invite(&team.space, "sam", "viewer").created();
    let token = team.mail.token("sam", "Join");
    sam.accept(&token).problem_naming(409, "one_tenant", "Leave your present one, or delete");
    sam.delete(format!("/v1/orgs/{}", column(&sam.get("/v1/orgs").ok(), "id")[0])).no_content();
    sam.accept(&token).ok();
    assert_eq!(sam.me()["email_verified"], true);
    assert_eq!(team.remove(), 404);
}
