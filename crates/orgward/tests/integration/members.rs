use crate::support::*;

#[test]
fn the_only_owner_cannot_step_down_leave_or_be_deleted() {
    let app = TestApp::new();
    let olga = app.acme();
    for caller in [&olga, &app.backend] {
        caller.set_role(ACME, "olga", "admin").problem(409, "last_owner");
        caller.remove(ACME, "olga").problem(409, "last_owner");
    }
    app.backend.delete("/v1/users/olga").problem(409, "last_owner");
    assert_eq!(app.roles(ACME), ["olga=owner"]);
    app.member(ACME, "otto", "owner");
    olga.remove(ACME, "olga").no_content();
}

#[test]
fn of_two_owners_who_oust_each_other_at_once_one_remains() {
    let app = TestApp::new();
    for round in 0..12 {
        let (space, a, b) =
            (format!("/v1/orgs/o{round}"), format!("a{round}"), format!("b{round}"));
        let pairs = [(app.tenant(&space, &a), &b), (app.member(&space, &b, "owner"), &a)];
        let (space, app) = (&space, &app);
        let answers = at_once(pairs.map(|(caller, other)| {
            move || match round % 3 {
                0 => caller.set_role(space, other, "viewer").status,
                1 => caller.remove(space, other).status,
                _ => app.backend.delete(format!("/v1/users/{other}")).status,
            }
        }));
        assert_eq!(answers.iter().filter(|status| **status < 300).count(), 1, "{answers:?}");
        assert!(answers.iter().all(|status| *status < 500), "{answers:?}");
        assert_eq!(app.roles(space).iter().filter(|held| held.ends_with("=owner")).count(), 1);
    }
}

#[test]
fn an_admin_can_neither_manage_nor_make_an_owner() {
    let app = TestApp::new();
    app.acme();
    let adam = app.member(ACME, "adam", "admin");
    app.member(ACME, "mia", "member");
    adam.set_role(ACME, "mia", "owner").problem(403, "role_out_of_reach");
    adam.set_role(ACME, "olga", "member").problem(403, "role_out_of_reach");
    adam.remove(ACME, "olga").problem(403, "role_out_of_reach");
    adam.set_role(ACME, "adam", "owner").problem(403, "self_change");
    adam.set_role(ACME, "mia", "admin").ok();
    adam.set_role(ACME, "adam", "viewer").ok();
    adam.set_role(ACME, "mia", "viewer").problem_naming(403, "forbidden", "members:update");
}

#[test]
fn a_model_can_forbid_stepping_down_and_leaving() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    app.member(WEB, "otto", "owner");
    olga.set_role(WEB, "olga", "member").problem(403, "self_change");
    olga.remove(WEB, "OLGA@example.com").problem(403, "self_change");
    olga.post(format!("{WEB}/transfer"), json!({"user": "otto"})).problem(403, "self_change");
    app.holding(&olga.key(WEB, &["management"])).remove(WEB, "olga").problem(403, "self_change");
}

#[test]
fn project_roles_end_with_the_organization_and_stay_gone() {
    let app = TestApp::new();
    let olga = app.acme();
    let pat = app.member(WEB, "pat", "admin");
    assert_eq!(app.roles(ACME), ["olga=owner", "pat=guest"]);
    assert!(pat.allows("pat", "data:write", WEB));
    olga.remove(ACME, "pat").no_content();
    pat.get(WEB).problem(404, "not_found");
    app.backend.add(ACME, "pat", "guest").created();
    assert!(!app.backend.allows("pat", "data:read", WEB) && app.roles(WEB).is_empty());
}

#[test]
fn a_project_admin_adds_colleagues_and_learns_nothing_of_outsiders() {
    let app = TestApp::new();
    let olga = app.acme();
    let pat = app.member(WEB, "pat", "admin");
    app.member(ACME, "mia", "guest");
    app.user("outsider");
    pat.add(WEB, "mia", "member").created();
    pat.add(WEB, "mia", "viewer").problem(409, "already_member");
    pat.add(WEB, "olga", "admn").problem_naming(422, "invalid", "Did you mean `admin`?");
    assert_eq!(
        pat.add(WEB, "outsider", "member").expect(404),
        pat.add(WEB, "nobody", "member").expect(404)
    );
    assert_eq!(
        olga.add(ACME, "outsider", "member").expect(403),
        olga.add(ACME, "nobody", "member").expect(403)
    );
}

#[test]
fn a_key_adds_an_outsider_by_email_but_not_by_a_guessed_id() {
    let app = TestApp::with_model("owner-member");
    let key = app.holding(&app.tenant(WEB, "olga").key(WEB, &["management"]));
    app.user("1042");
    key.add(WEB, "1042", "member").problem(404, "not_found");
    assert_eq!(key.add(WEB, "1042@example.com", "member").created()["role"], "member");
}

#[test]
fn a_single_owner_changes_only_by_transfer() {
    let app = TestApp::with_model("org-wide");
    let olga = app.acme();
    let adam = app.member(ACME, "adam", "admin");
    app.member(ACME, "mia", "member");
    let transfer = |by: &Client, user| by.post(format!("{ACME}/transfer"), json!({"user": user}));
    app.backend.set_role(ACME, "adam", "owner").problem(409, "one_owner");
    olga.set_role(ACME, "adam", "owner").problem(403, "role_out_of_reach");
    adam.set_role(ACME, "mia", "admin").problem(403, "role_out_of_reach");
    transfer(&adam, "adam").problem_naming(403, "forbidden", "space:transfer");
    transfer(&olga, "mia").problem_naming(409, "role_too_low", "admin");
    transfer(&olga, "olga").problem(409, "already_owner");
    transfer(&olga, "adam").ok();
    assert_eq!(app.roles(ACME), ["olga=admin", "adam=owner", "mia=member"]);
}

#[test]
fn of_two_transfers_at_once_one_happens() {
    let app = TestApp::with_model("org-wide");
    let olga = &app.acme();
    let heirs = ["a", "b", "c", "d"];
    heirs.iter().for_each(|new_owner| _ = app.member(ACME, new_owner, "admin"));
    let mut statuses = at_once(heirs.map(|new_owner| {
        move || olga.post(format!("{ACME}/transfer"), json!({"user": new_owner})).status
    }));
    statuses.sort();
    assert_eq!(statuses, [200, 403, 403, 403]);
}

#[test]
fn without_direct_members_a_project_mirrors_its_organization() {
    let app = TestApp::with_model("org-wide");
    app.acme();
    app.member(ACME, "mia", "member");
    assert_eq!(app.roles(WEB), ["olga=owner", "mia=member"]);
    app.backend.add(WEB, "mia", "admin").problem_naming(422, "invalid", "organization");
    assert!(
        app.backend.allows("mia", "space:delete", WEB)
            && !app.backend.allows("mia", "space:delete", ACME)
    );
}

#[test]
fn one_tenant_per_user_holds_in_a_race() {
    let app = &TestApp::with_model("org-wide");
    let spaces = ["/v1/orgs/a", "/v1/orgs/b", "/v1/orgs/c", "/v1/orgs/d"];
    spaces.iter().for_each(|space| _ = app.tenant(space, &space[9..]));
    let pat = app.user("pat");
    let mut statuses =
        at_once(spaces.map(|space| move || app.backend.add(space, "pat", "viewer").status));
    statuses.sort();
    assert_eq!(statuses, [201, 409, 409, 409]);
    pat.post("/v1/orgs", json!({"name": "Mine"})).problem(409, "one_tenant");
}

#[test]
fn members_are_searched_filtered_and_paged() {
    let app = TestApp::new();
    app.acme();
    app.user("annika");
    for (name, role) in [("anna", "viewer"), ("bob", "viewer"), ("hannah", "admin")] {
        app.member(ACME, name, role);
    }
    app.backend.patch("/v1/users/bob", json!({"display_name": "Bob McCANN"})).ok();
    let found = |query| app.backend.pages(&format!("{ACME}/members?{query}"), 2, "external_id");
    assert_eq!(found(""), ["olga", "anna", "bob", "hannah"]);
    assert_eq!(found("q=Ann"), ["anna", "bob", "hannah"]);
    assert_eq!(found("q=ann&role=admin"), ["hannah"]);
    let bob = app.backend.get(format!("{ACME}/members/bob")).ok();
    assert_eq!((&bob["object"], &bob["joined_at"]), (&json!("member"), &json!(app.now())));
}
