//! A team tool that is sold by the seat.

use super::{assert_holders, item, join_by_link};
use crate::support::*;

#[test]
fn a_team_tool() {
    let mailbox = Mailbox::new();
    let app = mailbox.app("workspace");
    // Whoever creates a workspace is its owner.
    let made = app.user("olga").post("/v1/orgs", json!({"name": "Acme"})).created();
    app.backend.patch(item("/v1/orgs", &made), json!({"external_id": "acme", "plan": "pro"})).ok();
    assert_eq!(app.roles(ACME), ["olga=owner"]);
    app.member(ACME, "ada", "admin");
    app.member(ACME, "uma", "user");
    roles(&app);
    invitations(&app, mailbox);
    removal_and_changes_of_role(&app);
    credentials(&app);
    system_roles(&app);
    plans(&app);
}

fn roles(app: &TestApp) {
    let [olga, ada, uma] = ["olga", "ada", "uma"].map(|name| app.acting(name));
    let holders = |row| assert_holders(app, ACME, &["olga", "ada", "uma"], &[row]);
    // There is never a second owner.
    olga.set_role(ACME, "ada", "owner").expect(403);
    app.backend.set_role(ACME, "ada", "owner").problem(409, "one_owner");
    // The owner and admins manage every resource, the credentials and the keys.
    holders(("resources:manage secrets:manage keys:manage", "yy-"));
    // The owner and admins manage the team.
    holders(("members:invite members:update members:remove", "yy-"));
    // The owner and admins manage billing, and can ask for another plan.
    holders(("billing:read billing:manage", "yy-"));
    app.browser_of("ada").get("/app/orgs/acme/plan").shows(200, "Ask for Enterprise");
    ada.post(format!("{ACME}/plan-request"), json!({"plan": "enterprise"})).created();
    // Only the owner hands the workspace over or deletes it.
    holders(("space:transfer space:delete", "y--"));
    olga.post(format!("{ACME}/transfer"), json!({"user": "ada"})).ok();
    ada.post(format!("{ACME}/transfer"), json!({"user": "olga"})).ok();
    // An admin changes only roles below their own.
    ada.set_role(ACME, "uma", "admin").problem(403, "role_out_of_reach");
    olga.set_role(ACME, "uma", "admin").ok();
    ada.set_role(ACME, "uma", "user").problem(403, "role_out_of_reach");
    olga.set_role(ACME, "uma", "user").ok();
    // Everyone sees and runs agents and prompts, and sees runs and traces.
    holders((
        "agents:read agents:execute prompts:read prompts:execute executions:read traces:read",
        "yyy",
    ));
    // A user's run gets its credential, which the user never sees.
    ada.put(format!("{ACME}/secrets/AI"), json!({"value": "hidden"})).created();
    assert_eq!(uma.send("POST", &format!("{ACME}/secrets/AI/use"), None).ok()["value"], "hidden");
    app.sign_in_by_reset("uma")
        .send("POST", &format!("{ACME}/secrets/AI/use"), None)
        .problem(403, "forbidden");
    uma.get(format!("{ACME}/secrets/AI")).problem(403, "forbidden");
    // A user creates resources, and manages their own.
    holders(("resources:create", "yyy"));
    let manages = |owner| {
        let question = json!({"permission": "resources:manage", "org": "acme", "owner": owner});
        uma.post("/v1/check", question).ok()["allowed"].take()
    };
    assert_eq!(["uma", "ada"].map(manages), [true, false]);
}

fn invitations(app: &TestApp, mut mailbox: Mailbox) {
    let (ada, page) = (app.acting("ada"), "/app/orgs/acme/invitations/new");
    let listed = |status| {
        column(&ada.get(format!("{ACME}/invitations?status={status}")).ok(), "email").join(" ")
    };
    // The owner and admins invite an address to a role, on the pages.
    app.browser_of("ada")
        .post(page, "emails=new@example.com&role=user")
        .shows(200, "Mail on its way");
    app.browser_of("olga").post(page, "emails=known@example.com&role=admin").ok();
    // Each invitee gets a mail with their own link.
    let [new, known] = ["new", "known"].map(|name| mailbox.token(name, ""));
    assert_ne!(new, known);
    // An invitation is pending until it is accepted.
    assert_eq!(listed("pending"), "new@example.com known@example.com");
    // A new user creates an account at the link, and gets the role.
    join_by_link(app, "new", &new);
    // Someone with an account signs in at the link, and gets the role.
    app.user("known");
    Tab::signed_in(app, "known")
        .post(&format!("/invitations/{known}"), "")
        .shows(200, "You have joined");
    assert_eq!(app.team(ACME)[3..], ["new=user", "known=admin"]);
    // Both invitations are then accepted.
    assert_eq!(listed("accepted"), "new@example.com known@example.com");
    // An invitation that is withdrawn before it is accepted is revoked.
    ada.delete(item(format!("{ACME}/invitations"), &ada.invite(ACME, "mistake", "user").created()))
        .no_content();
    assert_eq!(listed("revoked"), "mistake@example.com");
}

fn removal_and_changes_of_role(app: &TestApp) {
    let (olga, known) = (app.browser_of("olga"), app.sign_in("known"));
    known.put(format!("{ACME}/secrets/KEPT"), json!({"value": "v"})).created();
    // A change of role, on the pages, holds from the next request on.
    olga.post("/app/orgs/acme/members/known/role", "role=user").location();
    known.get(format!("{ACME}/keys")).problem(403, "forbidden");
    // A removal also holds from the next request on.
    olga.post("/app/orgs/acme/members/known/remove", "").location();
    known.get(ACME).problem(404, "not_found");
    // What the member made stays.
    app.acting("olga").get(format!("{ACME}/secrets/KEPT")).ok();
}

fn credentials(app: &TestApp) {
    // A password gives a JWT and a refresh token, with the rights of the user's role.
    let tokens = app.login("uma", PASSWORD).ok();
    assert_eq!(text(&tokens["access_token"]).split('.').count(), 3);
    let uma = app
        .with_token(&app.auth("refresh", json!({"refresh_token": tokens["refresh_token"]})).ok());
    assert_eq!(
        ["members", "keys"].map(|list| uma.get(format!("{ACME}/{list}")).status),
        [200, 403]
    );
    // An API key is accepted in X-API-Key.
    let key = app.acting("olga").key(ACME, &["agents:read"]);
    let program = app.backend.anonymous().header("X-API-Key", text(&key["secret"]));
    program.get(ACME).ok();
    // A key has its scopes, and not the role of the owner who created it.
    let verdict = |permission| app.verdict(&key, json!({"permission": permission}));
    assert_eq!(["agents:read", "agents:execute"].map(verdict), ["valid", "scope"]);
    // A key belongs to one workspace.
    app.tenant("/v1/orgs/solo", "sol");
    program.get("/v1/orgs/solo").problem(404, "not_found");
}

fn system_roles(app: &TestApp) {
    // A platform administrator has the back office.
    app.platform_admin("root");
    app.browser_of("root").get("/admin/tenants").shows(200, "Acme");
    // Owning a workspace doesn't make a user a platform administrator.
    assert_eq!(app.acting("olga").me()["system_role"], "user");
    app.browser_of("olga").get("/admin/tenants").expect(403);
}

fn plans(app: &TestApp) {
    let (solo, sol) = ("/v1/orgs/solo", app.acting("sol"));
    let mut members = 1;
    // The plans hold 1, 3 and 10 members.
    for (plan, seats) in [("free", 1), ("starter", 3), ("pro", 10)] {
        app.backend.patch(solo, json!({"plan": plan})).ok();
        (members..seats).for_each(|at| _ = app.member(solo, &format!("member{at}"), "user"));
        members = seats;
        // Inviting one more member gets a 402.
        sol.invite(solo, "extra", "user").problem(402, "seat_limit");
    }
    // The largest plan has no limit.
    assert_eq!(
        app.backend.patch(format!("{solo}/billing"), json!({"plan": "enterprise"})).ok()["seats"],
        Value::Null
    );
    sol.invite(solo, "extra", "user").created();
}
