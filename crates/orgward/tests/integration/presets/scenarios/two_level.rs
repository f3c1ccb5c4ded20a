//! A developer platform, with admins and members in organizations and in their projects.

use super::{assert_holders, item};
use crate::support::*;

/// A member of the organization, a member of `web`, its admin, and the organization's admin.
const USERS: [&str; 4] = ["max", "pat", "pia", "olga"];

#[test]
fn a_developer_platform() {
    let app = TestApp::with_model("two-level");
    app.acme();
    for (space, name, role) in
        [(ACME, "max", "member"), (WEB, "pat", "member"), (WEB, "pia", "admin")]
    {
        app.member(space, name, role);
    }
    permissions(&app);
    changes_of_role(&app);
    migration(&app);
    everyday_work(&app);
}

fn permissions(app: &TestApp) {
    let [max, pat, pia, olga] = USERS.map(|name| app.acting(name));
    let holders = |space, row| assert_holders(app, space, &USERS, &[row]);
    // A permission belongs to the organization or to a project.
    holders(WEB, ("org.create_project org.invite_user org.list_users", "----"));
    holders(ACME, ("project.read project.delete", "----"));
    // Everyone may create a project.
    holders(ACME, ("org.create_project", "yyyy"));
    // A project's members read it, its people and its keys, and use its secrets.
    holders(
        WEB,
        ("project.read project.list_users project.read_api_keys project.use_ai_secrets", "-yyy"),
    );
    pia.put(format!("{WEB}/secrets/AI"), json!({"value": "v"})).created();
    pat.send("POST", &format!("{WEB}/secrets/AI/use"), None).ok();
    for list in ["members", "keys"] {
        pat.get(format!("{WEB}/{list}")).ok();
        max.get(format!("{WEB}/{list}")).problem(404, "not_found");
    }
    // A project's admins manage its members.
    holders(
        WEB,
        (
            "project.update_user_role project.invite_user project.onboard_user project.remove_user",
            "--yy",
        ),
    );
    // A project's admins change and delete it.
    holders(WEB, ("project.update project.delete", "--yy"));
    pia.patch(WEB, json!({"metadata": {"team": "search"}})).ok();
    pat.delete(WEB).problem(403, "forbidden");
    // A project's admins manage its keys and its secrets.
    holders(WEB, ("project.cud_api_keys project.crud_ai_secrets", "--yy"));
    pia.get(format!("{WEB}/secrets/AI")).ok();
    pat.get(format!("{WEB}/secrets/AI")).problem(403, "forbidden");
    // Only the organization's admins invite to it, list its people and projects, and set any
    // project's roles.
    holders(
        ACME,
        ("org.invite_user org.cud_project_role org.list_users org.list_projects", "---y"),
    );
    pia.get(format!("{ACME}/members")).problem(403, "forbidden");
    assert_eq!(
        [max, olga].map(|user| column(&user.get("/v1/projects?org=acme").ok(), "id").len()),
        [0, 1]
    );
}

fn changes_of_role(app: &TestApp) {
    let [max, pat, pia, olga] = USERS.map(|name| app.acting(name));
    // Only an admin of the organization makes another admin.
    pia.set_role(ACME, "max", "admin").problem(403, "forbidden");
    // A member can't change their own role in the organization.
    max.set_role(ACME, "max", "admin").problem(403, "forbidden");
    // The only admin can step down once there is a second admin.
    olga.set_role(ACME, "olga", "member").problem(409, "last_owner");
    olga.set_role(ACME, "max", "admin").ok();
    olga.set_role(ACME, "olga", "member").ok();
    max.set_role(ACME, "olga", "admin").ok();
    max.set_role(ACME, "max", "member").ok();
    // A member can't change their own role in a project.
    pat.set_role(WEB, "pat", "admin").problem(403, "forbidden");
    // A project's admin promotes a member.
    pia.set_role(WEB, "pat", "admin").ok();
    // A project's admin demotes another admin.
    pia.set_role(WEB, "pat", "member").ok();
    // The organization's admin changes any role in a project.
    olga.set_role(WEB, "pia", "member").ok();
    olga.set_role(WEB, "pia", "admin").ok();
}

fn migration(app: &TestApp) {
    let (org, project) = ("/v1/orgs/old", "/v1/projects/legacy");
    // Everyone who was there before becomes an admin of the organization.
    let file = "email,external_id,org\nann@example.com,ann,old\nbo@example.com,bo,old\ncy@example.com,cy,old";
    app.backend.send_bytes("POST", "/v1/import?default_role=admin", file.as_bytes()).ok();
    assert_eq!(app.roles(org), ["ann=admin", "bo=admin", "cy=admin"]);
    app.project(project, org);
    let (ann, bo) = (app.acting("ann"), app.acting("bo"));
    // Project keys take over from the old ones, which are then revoked on the pages.
    let (old, new) = (ann.key(org, &["project.read"]), ann.key(project, &["project.read"]));
    let verdicts = || {
        [&old, &new]
            .map(|key| app.verdict(key, json!({"permission": "project.read", "project": "legacy"})))
    };
    assert_eq!(verdicts(), ["valid", "valid"]);
    app.browser_of("ann")
        .post(&format!("{}/revoke", item("/app/orgs/old/keys", &old)), "")
        .location();
    assert_eq!(verdicts(), ["revoked", "valid"]);
    // A project's key works in no other project.
    assert_eq!(app.verdict(&new, json!({"project": "web"})), "scope");
    // The organization's admins appoint each project's admins, including themselves.
    bo.add(project, "bo", "admin").created();
    bo.add(project, "cy", "member").created();
    bo.add(project, "ann", "member").created();
    // Admins who only need their projects then step down in the organization, and keep those
    // projects.
    ann.set_role(org, "cy", "member").ok();
    bo.set_role(org, "bo", "member").ok();
    assert_holders(
        app,
        project,
        &["bo", "cy"],
        &[("project.read", "yy"), ("project.update", "y-")],
    );
    // A project's admin removes those who aren't needed.
    bo.remove(project, "ann").no_content();
}

fn everyday_work(app: &TestApp) {
    let (olga, pia) = (app.acting("olga"), app.acting("pia"));
    // Someone who is invited to the organization is a member unless the admin says otherwise.
    let sent = olga.post(format!("{ACME}/invitations"), json!({"email": email("nia")})).created();
    let nia = app.with_token(&app.sign_up_invited("nia", text(&sent["token"])).created());
    assert!(app.team(ACME).contains(&"nia=member".to_owned()));
    // A project's admin then adds the new member to the project.
    let nias_id = nia.me()["id"].take();
    assert_eq!(pia.add(WEB, text(&nias_id), "member").created()["object"], "member");
    // A member creates a project, and is its admin.
    let own = item(
        "/v1/projects",
        &nia.post("/v1/projects", json!({"name": "Own", "org": "acme"})).created(),
    );
    assert_eq!(app.team(&own), ["nia=admin"]);
    // That admin invites someone from outside the organization to the project.
    let sent = nia.invite(&own, "eve", "member").created();
    let eve = app.with_token(&app.sign_up_invited("eve", text(&sent["token"])).created());
    // An admin hands a project over by promoting a member, who then demotes them.
    nia.set_role(&own, &email("eve"), "admin").ok();
    eve.set_role(&own, text(&nias_id), "member").ok();
    // An admin of either level takes someone out of a project.
    eve.remove(&own, text(&nias_id)).no_content();
    olga.remove(WEB, "pat").no_content();
    // The organization's admin removes someone from the organization and all its projects.
    olga.remove(ACME, text(&nias_id)).no_content();
    nia.get(WEB).problem(404, "not_found");
}
