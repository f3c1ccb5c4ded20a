use crate::support::*;

fn path(space: &str, invitation: &Value) -> String {
    format!("{space}/invitations/{}", text(&invitation["id"]))
}

fn resend(by: &Client, space: &str, invitation: &Value) -> Answer {
    by.send("POST", &format!("{}/resend", path(space, invitation)), None)
}

fn listed(app: &TestApp, space: &str, query: &str) -> Vec<String> {
    app.backend.pages(&format!("{space}/invitations?{query}"), 2, "email")
}

#[test]
fn an_invitation_belongs_to_its_address_in_any_spelling() {
    let app = TestApp::new();
    let olga = app.acme();
    let invitation = olga
        .post(format!("{WEB}/invitations"), json!({"email": "Pat@Example.com ", "role": "member"}))
        .created();
    let token = text(&invitation["token"]);
    assert_eq!(invitation["accept_url"], format!("{}/invitations/{token}", app.backend.url));
    assert_eq!(
        (&invitation["expires_at"], &invitation["delivery"]),
        (&json!(app.after("7d")), &Value::Null)
    );
    assert!(
        !format!("{}{:?}", olga.get(path(WEB, &invitation)).ok(), app.log(ACME)).contains(token)
    );
    olga.invite(WEB, "PAT", "viewer").problem(409, "already_invited");

    app.sign_up("sam").accept(token).problem(403, "wrong_account");
    let pat = app.sign_up("pat");
    assert_eq!(pat.accept(token).ok()["role"], "member");
    assert!(
        pat.allows("pat@example.com", "data:write", WEB) && pat.me()["email_verified"] == false
    );
    assert_eq!(app.roles(ACME), ["olga=owner", "null=guest"]);
    olga.invite(WEB, "pat", "viewer").problem(409, "already_member");

    let entry = &olga.get(format!("{ACME}/audit?success=true")).ok()["data"][0];
    assert_eq!(
        [&entry["action"], &entry["actor"]["email"]],
        ["membership.accepted", "pat@example.com"]
    );
    assert_eq!(
        [&entry["changes"]["invitation_id"], &entry["changes"]["invited_by"]],
        [&invitation["id"], &invitation["invited_by"]]
    );
}

#[test]
fn a_spent_a_revoked_and_an_expired_token_each_say_so() {
    let app = TestApp::new();
    let olga = app.acme();
    let [spent, revoked, expired] =
        ["a", "b", "c"].map(|name| olga.invite(ACME, name, "viewer").created());
    app.user("a").accept(text(&spent["token"])).ok();
    olga.delete(path(ACME, &revoked)).no_content();
    app.advance("7d");
    for (invitation, name, status, code) in [
        (&spent, "a", "accepted", "token_spent"),
        (&revoked, "b", "revoked", "token_revoked"),
        (&expired, "c", "expired", "token_expired"),
    ] {
        app.sign_up_invited(name, text(&invitation["token"])).problem(410, code);
        resend(&olga, ACME, invitation).problem(410, code);
        olga.delete(path(ACME, invitation)).problem(410, code);
        assert_eq!(listed(&app, ACME, &format!("status={status}")), [email(name)]);
    }
    olga.accept("owinv_unknown").problem(404, "not_found");
    assert!(listed(&app, ACME, "").is_empty());
    assert_ne!(olga.invite(ACME, "c", "viewer").created()["id"], expired["id"]);
    assert_eq!(listed(&app, ACME, "status=all").len(), 4);
}

#[test]
fn accepting_twice_at_once_makes_one_member_and_one_entry() {
    let app = TestApp::new();
    let invitation = app.acme().invite(ACME, "pat", "viewer").created();
    let pat = app.sign_up("pat");
    let mut statuses = at_once([|| pat.accept(text(&invitation["token"])).status; 6]);
    statuses.sort();
    assert_eq!(statuses, [200, 410, 410, 410, 410, 410]);
    assert_eq!(
        app.backend.pages(&format!("{ACME}/audit?action=membership.accepted"), 9, "id").len(),
        1
    );
}

#[test]
fn looking_at_a_link_does_not_spend_it() {
    let app = TestApp::new();
    let invitation = app.acme().invite(ACME, "pat", "viewer").created();
    let scanner = app.backend.anonymous();
    scanner.at("").get(text(&invitation["accept_url"]));
    let seen = scanner.post("/v1/invitations/preview", json!({"token": invitation["token"]})).ok();
    assert_eq!(
        [&seen["space_name"], &seen["inviter_email"], &seen["role"]],
        ["acme", "olga@example.com", "viewer"]
    );
    app.sign_up_invited("pat", text(&invitation["token"])).created();
}

#[test]
fn an_admin_neither_sends_resends_nor_revokes_an_owners_invitation() {
    let app = TestApp::new();
    let invitation = app.acme().invite(ACME, "pat", "owner").created();
    let adam = app.member(ACME, "adam", "admin");
    adam.invite(ACME, "sam", "owner").problem(403, "role_out_of_reach");
    resend(&adam, ACME, &invitation).problem(403, "role_out_of_reach");
    adam.delete(path(ACME, &invitation)).problem(403, "role_out_of_reach");
    adam.patch(path(ACME, &invitation), json!({"role": "owner"}))
        .problem(405, "method_not_allowed");
}

#[test]
fn an_invitation_grants_no_more_than_its_inviter_still_can() {
    let app = TestApp::new();
    let olga = app.acme();
    let otto = app.member(ACME, "otto", "owner");
    let [high, low] = [("a", "owner"), ("b", "admin")]
        .map(|(name, role)| otto.invite(ACME, name, role).created());
    let by_key =
        app.holding(&otto.key(ACME, &["members:invite"])).invite(WEB, "c", "admin").created();
    assert_eq!(by_key["invited_by"], high["invited_by"]);

    olga.set_role(ACME, "otto", "admin").ok();
    app.sign_up_invited("a", text(&high["token"])).problem_naming(
        403,
        "role_out_of_reach",
        "resend",
    );
    app.login("a", PASSWORD).problem(401, "invalid_credentials");
    app.backend.patch("/v1/users/otto", json!({"status": "suspended"})).ok();
    app.sign_up_invited("b", text(&low["token"])).problem(403, "role_out_of_reach");

    app.advance("6d");
    let resent = resend(&olga, ACME, &high).ok();
    assert_eq!(resent["expires_at"], json!(app.after("7d")));
    olga.remove(ACME, "otto").no_content();
    for (name, dead) in [("a", &high), ("b", &low), ("c", &by_key)] {
        app.sign_up_invited(name, text(&dead["token"])).problem(410, "token_revoked");
    }
    app.sign_up_invited("a", text(&resent["token"])).created();
}

#[test]
fn a_removed_owners_key_invites_nobody() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    let key = app.holding(&app.member(WEB, "otto", "owner").key(WEB, &["management"]));
    key.invite(WEB, "pat", "member").created();
    olga.remove(WEB, "otto").no_content();
    key.invite(WEB, "otto", "owner").problem(403, "forbidden");
}

#[test]
fn no_invitation_is_left_to_let_a_removed_member_back_in() {
    let app = TestApp::new();
    let olga = app.acme();
    let [to_org, to_project] =
        [ACME, WEB].map(|space| olga.invite(space, "pat", "admin").created());
    let pat = app.member(ACME, "pat", "viewer");
    olga.remove(ACME, "pat").no_content();
    for invitation in [to_org, to_project] {
        pat.accept(text(&invitation["token"])).problem(410, "token_revoked");
    }
}

#[test]
fn joining_a_project_first_costs_nobody_their_invited_role_in_the_organization() {
    let app = TestApp::new();
    let olga = app.acme();
    let pat = app.user("pat");
    for invitation in [WEB, ACME].map(|space| olga.invite(space, "pat", "admin").created()) {
        pat.accept(text(&invitation["token"])).ok();
    }
    assert_eq!(app.roles(ACME), ["olga=owner", "pat=admin"]);
}

#[test]
fn an_invitation_goes_with_its_role_and_its_space() {
    let model = |role| {
        format!(
            "[org.roles]\n{role} = {{ rank = 1 }}\nowner = {{ rank = 2, permissions = [\"*\"] }}"
        )
    };
    let mut app = TestApp::with_model(&model("old"));
    let olga = app.tenant(ACME, "olga");
    let [first, second] = ["a", "b"].map(|name| olga.invite(ACME, name, "old").created());
    app.restart(&model("new")).unwrap();
    app.sign_up_invited("a", text(&first["token"])).problem_naming(410, "token_revoked", "role");

    app.stop();
    std::fs::write(app.storage.data_dir.0.join("new.toml"), model("new")).unwrap();
    succeeds(&mut app.command(&["model", "rename-role", "old", "new", "--model", "new.toml"]));
    app.restart(&model("new")).unwrap();
    app.sign_up_invited("a", text(&first["token"])).created();
    app.backend.delete(ACME).no_content();
    app.sign_up_invited("b", text(&second["token"])).problem(410, "token_revoked");
}

#[test]
fn the_members_route_invites_whom_it_may_not_add() {
    let app = TestApp::new();
    let olga = app.acme();
    app.user("known");
    for name in ["known", "unknown"] {
        assert_eq!(olga.add(ACME, &email(name), "viewer").created()["object"], "invitation");
    }
    assert_eq!(app.roles(ACME), ["olga=owner"]);
}

#[test]
fn an_address_that_the_backend_verifies_joins_where_the_model_says_so() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    ["a", "b"].iter().for_each(|name| _ = olga.invite(WEB, name, "member").created());
    app.backend
        .post("/v1/users", json!({"email": email("a"), "external_id": "a", "email_verified": true}))
        .created();
    app.user("b");
    assert_eq!(app.roles(WEB), ["olga=owner", "a=member"]);
    app.backend.patch("/v1/users/b", json!({"email_verified": true})).ok();
    assert_eq!(app.roles(WEB), ["olga=owner", "a=member", "b=member"]);
}

#[test]
fn an_old_invitation_does_not_undo_a_demotion() {
    let app = TestApp::new();
    let olga = app.acme();
    let invitation = olga.invite(ACME, "pat", "admin").created();
    let pat = app.member(WEB, "pat", "viewer");
    ["admin", "guest"].iter().for_each(|role| _ = olga.set_role(ACME, "pat", role).ok());
    pat.accept(text(&invitation["token"])).problem(410, "token_revoked");
}
