use super::*;

#[test]
fn of_ten_invitations_at_once_for_the_last_seat_one_gets_it() {
    let (app, olga) = &small();
    app.member(ACME, "mia", "member");
    let mut statuses = at_once((0..10).map(|n| {
        move || match n % 2 {
            0 => olga.invite(ACME, &format!("guest{n}"), "member").status,
            _ => olga.invite(WEB, &format!("guest{n}"), "admin").status,
        }
    }));
    statuses.sort();
    assert_eq!(statuses, [[201].as_slice(), &[402; 9]].concat());
    assert_eq!([&billing(app, ACME)["seats"], &billing(app, ACME)["seats_used"]], [3, 3]);
}

#[test]
fn a_full_tenant_refuses_one_more_by_every_way_in_but_nobody_who_has_a_seat() {
    let (app, olga) = small();
    app.member(ACME, "mia", "member");
    olga.invite(ACME, "pat", "member").created();
    app.user("late");
    for answer in [
        olga.invite(WEB, "late", "admin"),
        olga.add(ACME, "late", "member"),
        app.backend.add(WEB, "late", "admin"),
        app.backend.post("/v1/projects", json!({"name": "x", "org": "acme", "owner": "late"})),
        olga.post(
            "/web/v1/management/project/members",
            json!({"email": email("late"), "role": "admin"}),
        ),
    ] {
        answer.problem_naming(402, "seat_limit", "https://example.com/upgrade");
    }
    olga.invite(WEB, "mia", "admin").created();
    olga.invite(WEB, "pat", "admin").created();
    app.member(ACME, "pat", "member");
    assert_eq!(billing(&app, ACME)["seats_used"], 3);
}

#[test]
fn expired_and_revoked_invitations_hold_no_seat() {
    let (app, olga) = small();
    let [revoked, _] = ["a", "b"].map(|name| olga.invite(ACME, name, "member").created());
    olga.delete(format!("{ACME}/invitations/{}", text(&revoked["id"]))).no_content();
    app.advance("6d");
    olga.invite(ACME, "c", "member").created();
    olga.invite(ACME, "d", "member").problem(402, "seat_limit");
    app.advance("1d");
    olga.invite(ACME, "d", "member").created();
}

#[test]
fn a_downgrade_removes_nobody_and_leaves_invitations_usable() {
    let (app, olga) = small();
    app.member(ACME, "mia", "member");
    let invitation = olga.invite(ACME, "pat", "member").created();
    olga.patch(format!("{ACME}/billing"), json!({"plan": "large"})).problem(403, "forbidden");
    app.backend
        .patch(format!("{ACME}/billing"), json!({"plan": "huge"}))
        .problem_naming(422, "invalid", "huge");
    move_to(&app, "solo");
    let token = text(&invitation["token"]);
    app.sign_up_invited("pat", token).problem(402, "seat_limit");
    app.backend
        .post(
            "/v1/users",
            json!({"email": email("pat"), "external_id": "pat", "email_verified": true}),
        )
        .created();
    app.acting("pat").accept(token).problem(402, "seat_limit");
    assert_eq!(app.roles(ACME), ["olga=owner", "mia=member"]);
    move_to(&app, "small");
    app.acting("pat").accept(token).ok();
}
