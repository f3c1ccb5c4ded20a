//! A proxy for whole companies, where each user has one organization and one role.

use super::{assert_holders, item, join_by_link};
use crate::groups::group;
use crate::sso::oidc::TestIssuer;
use crate::support::*;

const USERS: [&str; 4] = ["olga", "ada", "max", "vera"];

#[test]
fn a_proxy_for_whole_companies() {
    let mailbox = Mailbox::new();
    let app = mailbox.app("org-wide");
    // Whoever signs up first owns a new organization.
    let made = item("/v1/orgs", &app.sign_up("olga").get("/v1/orgs").ok()["data"][0]);
    app.backend.patch(made, json!({"external_id": "acme"})).ok();
    app.backend.patch("/v1/users/olga@example.com", json!({"external_id": "olga"})).ok();
    assert_eq!(app.roles(ACME), ["olga=owner"]);
    app.project(WEB, ACME);
    for (name, role) in [("ada", "admin"), ("max", "member"), ("vera", "viewer")] {
        app.member(ACME, name, role);
    }
    roles(&app);
    organization(&app);
    invitations(&app, mailbox);
    single_sign_on(&app);
    keys(&app);
    questions(&app);
}

fn roles(app: &TestApp) {
    let [olga, ada, max, vera] = USERS.map(|name| app.acting(name));
    let everywhere =
        |row| [ACME, WEB].into_iter().for_each(|space| assert_holders(app, space, &USERS, &[row]));
    // Only the owner deletes the organization or hands it over.
    assert_holders(app, ACME, &USERS, &[("space:delete space:transfer", "y---")]);
    // Managing billing, single sign-on, log streams and the team requires an admin.
    everywhere((
        "billing:manage sso:manage siem:manage members:invite members:update members:remove",
        "yy--",
    ));
    // A member creates and deletes projects.
    let new = json!({"name": "Short-lived", "org": "acme"});
    vera.post("/v1/projects", new.clone()).problem(403, "forbidden");
    max.delete(item("/v1/projects", &max.post("/v1/projects", new).created())).no_content();
    // A member manages policies, keys, webhooks and deployments.
    everywhere(("policies:manage keys:manage webhooks:manage deployments:manage", "yyy-"));
    // A member exports the audit log and reports on violations.
    everywhere(("audit:export violations:report", "yyy-"));
    assert_eq!(
        [&max, &vera].map(|user| user.get(format!("{ACME}/audit/export?format=csv")).status),
        [200, 403]
    );
    // Everyone reads dashboards, the audit log and violations.
    everywhere(("dashboards:read audit:read violations:read", "yyyy"));
    // Everyone manages only the roles below their own.
    ada.set_role(ACME, "vera", "member").ok();
    ada.set_role(ACME, "vera", "admin").problem(403, "role_out_of_reach");
    olga.set_role(ACME, "vera", "admin").ok();
    ada.remove(ACME, "vera").problem(403, "role_out_of_reach");
    olga.set_role(ACME, "vera", "viewer").ok();
    // A policy can be assigned to a team.
    let (team, _) = group(&ada, "Finance", &["vera"]);
    max.put(format!("{ACME}/policies/strict"), json!({"document": "no cards"})).created();
    max.post(format!("{ACME}/policies/strict/assignments"), json!({"group": team})).created();
    assert_eq!(column(&max.get(format!("{ACME}/members/vera/policies")).ok(), "name"), ["strict"]);
}

fn organization(app: &TestApp) {
    // Nobody is in a second organization.
    app.acting("max").post("/v1/orgs", json!({"name": "Second"})).problem(409, "one_tenant");
    // Every project is in an organization.
    app.acting("max").post("/v1/projects", json!({"name": "Alone"})).problem(422, "invalid");
    // Single sign-on, log streams and credits belong to the organization, not to a project.
    for setting in ["domains", "log-streams", "credits"] {
        assert_eq!(
            [ACME, WEB].map(|space| app.acting("ada").get(format!("{space}/{setting}")).status),
            [200, 404]
        );
    }
}

fn invitations(app: &TestApp, mut mailbox: Mailbox) {
    let (olga, ada) = (app.acting("olga"), app.acting("ada"));
    // An admin invites to the roles below their own.
    ada.invite(ACME, "new", "member").created();
    ada.invite(ACME, "early", "viewer").created();
    // Only the owner invites an admin.
    ada.invite(ACME, "boss", "admin").problem(403, "role_out_of_reach");
    olga.invite(ACME, "boss", "admin").created();
    // Nobody is invited as an owner.
    olga.invite(ACME, "heir", "owner").problem(403, "role_out_of_reach");
    // The mail has a link with a token, where a new user creates an account and gets the role.
    join_by_link(app, "new", &mailbox.token("new", ""));
    // Someone who already has an account signs in, and gets the role.
    let link = format!("/invitations/{}", mailbox.token("early", ""));
    app.sign_up("early");
    let mut early = Tab::signed_in(app, "early");
    early.get(&link).shows(200, "Delete it and join");
    early.post(&link, "replace_unused_tenant=true").shows(200, "You have joined");
    assert_eq!(app.team(ACME)[4..], ["new=member", "early=viewer"]);
}

fn single_sign_on(app: &TestApp) {
    let (issuer, sso) = (TestIssuer::new(), format!("{ACME}/sso"));
    let role_after_signing_in = |name| {
        assert!(issuer.sign_in(app, name).0.is_signed_in(), "{name}");
        app.backend.get(format!("{ACME}/members/{}", email(name))).ok()["role"].take()
    };
    // Someone new gets an account with the default role.
    issuer.connect(app, json!({"auto_provision": true, "default_role": "member"}));
    assert_eq!(role_after_signing_in("fresh"), "member");
    // A member keeps their role.
    assert_eq!(role_after_signing_in("vera"), "viewer");
    // If the default role is admin, anyone in the domain becomes an admin.
    app.acting("olga").patch(&sso, json!({"default_role": "admin"})).ok();
    assert_eq!(role_after_signing_in("anyone"), "admin");
    // Enforcing single sign-on blocks password sign-ins for the domain.
    app.acting("olga").patch(&sso, json!({"enforce": true})).ok();
    app.login("new", PASSWORD).problem(403, "sso_required");
    app.acting("olga").patch(&sso, json!({"enforce": false})).ok();
}

fn keys(app: &TestApp) {
    let (ada, max) = (app.acting("ada"), app.acting("max"));
    // Keys are made for one project.
    assert!(!text(&app.browser_of("max").get("/app/orgs/acme/keys").ok()).contains("keys/new"));
    let key = max.key(WEB, &["proxy:use", "secrets:use"]);
    // A key decides which project's policies, budget and provider keys apply.
    max.post(format!("{ACME}/policies/strict/assignments"), json!({"project": "web"})).created();
    ada.patch(format!("{WEB}/billing"), json!({"budget": 100})).ok();
    ada.put(format!("{WEB}/secrets/PROVIDER"), json!({"value": "upstream"})).created();
    let answer = app.verification(&key, json!({"include": ["policies", "secrets"]}));
    assert_eq!(
        json!([
            answer["policies"][0]["name"],
            answer["budget"]["limit"],
            answer["secrets"]["PROVIDER"]
        ]),
        json!(["strict", 100, "upstream"])
    );
    // A key carries no user and no role.
    assert!(answer.get("user_id").is_none() && answer.get("role").is_none());
}

fn questions(app: &TestApp) {
    let [olga, ada, max, vera] = USERS.map(|name| app.acting(name));
    // There is one owner.
    app.backend.set_role(ACME, "ada", "owner").problem(409, "one_owner");
    // The owner hands over to an admin, in the settings.
    olga.post(format!("{ACME}/transfer"), json!({"user": "max"})).problem(409, "role_too_low");
    app.browser_of("olga").post("/app/orgs/acme/settings/transfer", "user=ada").location();
    assert_eq!(app.roles(ACME)[..2], ["olga=admin", "ada=owner"]);
    // Every member sees every project.
    max.post("/v1/projects", json!({"name": "Max's", "org": "acme"})).created();
    assert_eq!(column(&vera.get("/v1/projects").ok(), "name"), ["web", "Max's"]);
    // A removed member loses access at once.
    let key = max.key(WEB, &["proxy:use"]);
    ada.remove(ACME, "max").no_content();
    max.get(WEB).problem(404, "not_found");
    // The audit log still names the removed member.
    assert_eq!(
        column(&vera.get(format!("{WEB}/audit?actor=max")).ok(), "action")[0],
        "api_key.created"
    );
    // The removed member's keys keep working.
    assert_eq!(app.verdict(&key, json!({"permission": "proxy:use"})), "valid");
    // Nobody gets a role in one project alone.
    app.backend.add(WEB, "vera", "member").problem(422, "invalid");
    // A proxy in the customer's network verifies keys, whatever roles their creators have.
    let proxy = app.holding(&ada.key(ACME, &["gateway:run"]));
    assert_eq!(proxy.post("/v1/keys/verify", json!({"key": key["secret"]})).ok()["valid"], true);
    // All of this needs no plan.
    assert_eq!(app.backend.get(ACME).ok()["plan"], Value::Null);
}
