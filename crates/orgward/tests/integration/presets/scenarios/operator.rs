//! An operations console, with four roles in each project.

use super::{actions, assert_holders, item, join_by_link};
use crate::support::*;

const STAGING: &str = "/v1/projects/staging";

#[test]
fn an_operations_console() {
    let mailbox = Mailbox::new();
    let app = TestApp::with_loopback("operator");
    app.tenant(WEB, "olga");
    for (name, role) in [("ada", "admin"), ("oscar", "operator"), ("vera", "viewer")] {
        app.member(WEB, name, role);
    }
    roles(&app);
    enforcement(&app);
    invitations(&app, mailbox);
    changes_of_role(&app);
    several_projects(&app);
    removal(&app);
    audit_log(&app);
}

fn roles(app: &TestApp) {
    let holders = |row| assert_holders(app, WEB, &["olga", "ada", "oscar", "vera"], &[row]);
    // Only the owner manages billing and settings, and deletes the project.
    holders(("billing:read billing:manage space:update space:delete", "y---"));
    // Managing keys, invitations, the mail server and schedules requires an admin.
    holders(("keys:manage members:invite mail:manage schedules:pause", "yy--"));
    let key = app.acting("ada").key(WEB, &["tasks:read"]);
    app.acting("ada").delete(item(format!("{WEB}/keys"), &key)).no_content();
    // Acting on tasks and queues requires an operator.
    holders(("tasks:retry tasks:cancel tasks:bulk_retry queues:purge", "yyy-"));
    // Everyone reads.
    holders(("tasks:read events:read schedules:read agents:read", "yyyy"));
    // A role counts in its own project only.
    app.tenant(STAGING, "stan");
    app.backend.add(STAGING, "vera", "admin").created();
    assert_eq!(
        [WEB, STAGING].map(|space| app.backend.allows("vera", "keys:manage", space)),
        [false, true]
    );
}

fn enforcement(app: &TestApp) {
    // A route can be guarded by a role, which is found from the access token and the project.
    let may_retry = |name| {
        let token = app.sign_in_by_reset(name).authorization().replace("Bearer ", "");
        let question = json!({"token": token, "min_role": "operator", "project": "web"});
        app.backend.post("/v1/check", question).ok()["allowed"].take()
    };
    assert_eq!(["ada", "oscar", "vera"].map(may_retry), [true, true, false]);
    // Too low a role gets a 403.
    app.acting("oscar").invite(WEB, "new", "viewer").problem(403, "forbidden");
    // The pages hide what a role can't do, and the server also refuses it.
    let oscar = app.browser_of("oscar");
    assert!(!text(&oscar.get("/app/projects/web/members").ok()).contains("Invite people"));
    oscar
        .post("/app/projects/web/invitations/new", "emails=new@example.com&role=viewer")
        .expect(403);
}

fn invitations(app: &TestApp, mut mailbox: Mailbox) {
    let ada = app.browser_of("ada");
    let invite = |name| {
        ada.post(
            "/app/projects/web/invitations/new",
            &format!("emails={}&role=operator", email(name)),
        )
    };
    // With no mail server, the admin gets a link to pass on.
    invite("copied").shows(200, "Send them this link");
    // With a mail server, an admin invites on the members page, and the mail has a token.
    let server = json!({"url": mailbox.url(), "from": "console@example.com"});
    app.acting("ada").put(format!("{WEB}/mail"), server).ok();
    invite("ivy").shows(200, "Mail on its way");
    let token = mailbox.token("ivy", "");
    // Signing up with the token gives the invited role in that project.
    join_by_link(app, "ivy", &token);
    assert!(app.team(WEB).contains(&"ivy=operator".to_owned()));
    // The token works once.
    let preview = |token: &str| {
        app.backend.anonymous().post("/v1/invitations/preview", json!({"token": token}))
    };
    preview(&token).problem(410, "token_spent");
    // An invitation lasts 72 hours.
    invite("late").ok();
    let token = mailbox.token("late", "");
    app.advance("71h");
    preview(&token).ok();
    app.advance("1h");
    preview(&token).problem(410, "token_expired");
}

fn changes_of_role(app: &TestApp) {
    let (olga, ada) = (app.acting("olga"), app.acting("ada"));
    // An admin changes any role but an owner's.
    ada.set_role(WEB, "oscar", "admin").ok();
    ada.set_role(WEB, "oscar", "operator").ok();
    ada.set_role(WEB, "olga", "admin").problem(403, "role_out_of_reach");
    // The last owner can't step down.
    olga.set_role(WEB, "olga", "admin").problem(409, "last_owner");
    // Only an owner makes an owner.
    ada.set_role(WEB, "oscar", "owner").problem(403, "role_out_of_reach");
    olga.set_role(WEB, "oscar", "owner").ok();
}

fn several_projects(app: &TestApp) {
    // A user in several projects switches between them in the top bar.
    let page = app.browser_of("vera").get("/app/projects/web").ok();
    let switcher =
        text(&page).split("switcher").nth(1).unwrap().split("</details>").next().unwrap();
    assert!(switcher.contains("staging"));
    // An agent's key sees one project.
    let key = app.acting("ada").key(WEB, &["tasks:read"]);
    assert_eq!(
        ["web", "staging"].map(|name| app.verdict(&key, json!({"project": name}))),
        ["valid", "scope"]
    );
}

fn removal(app: &TestApp) {
    let (ada, sign_ins) = (app.acting("ada"), [app.sign_in("vera"), app.sign_in("vera")]);
    // An admin removes anyone but an owner.
    ada.remove(WEB, "vera").no_content();
    // Removal ends all of the user's sessions at once.
    sign_ins.iter().for_each(Client::is_signed_out);
    // Only another owner removes an owner.
    ada.remove(WEB, "oscar").problem(403, "role_out_of_reach");
    app.acting("olga").remove(WEB, "oscar").no_content();
}

fn audit_log(app: &TestApp) {
    // Each change of membership is an audit entry.
    for change in ["invited", "accepted", "role_changed", "removed"] {
        assert!(actions(app, WEB).contains(&format!("membership.{change}")), "{change}");
    }
    // The entries form a signed chain.
    assert_eq!(
        app.acting("ada").send("POST", &format!("{WEB}/audit/verify"), None).ok()["valid"],
        true
    );
    // No entry can be deleted.
    assert!(app.sql("DELETE FROM audit_entries").is_err());
}
