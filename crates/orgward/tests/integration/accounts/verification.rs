//! Mailed links: what following a link proves, and which credentials it revokes.

use crate::support::*;

#[test]
fn verifying_an_address_keeps_credentials_only_for_someone_who_presents_them() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let [pat, sam, squatter] = ["pat", "sam", "victim"].map(|name| app.sign_up(name));

    let token = mail.token("pat", "Verify");
    pat.post("/v1/auth/verify-email", json!({"token": token})).ok();
    app.auth("verify-email", json!({"token": token})).problem(410, "token_spent");
    let token = mail.token("sam", "Verify");
    app.auth("verify-email", json!({"token": token, "password": "a wrong guess"}))
        .problem(403, "wrong_password");
    app.auth("verify-email", json!({"token": token, "password": PASSWORD})).ok();
    assert!([&pat, &sam].iter().all(|user| user.me()["email_verified"] == true));

    let verified =
        pat.post("/v1/auth/verify-email", json!({"token": mail.token("victim", "Verify")})).ok();
    assert_eq!(verified["credentials_dropped"], true);
    squatter.is_signed_out();
    app.login("victim", PASSWORD).problem(401, "invalid_credentials");
    app.auth(
        "reset-password",
        json!({"token": verified["password_reset"]["token"], "password": "the victim's own"}),
    )
    .ok();
    app.login("victim", "the victim's own").ok();
}

#[test]
fn a_reset_link_works_once_within_its_hour_and_only_the_newest() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    app.sign_up("pat");
    let verification = mail.token("pat", "Verify");
    let mut ask = || {
        app.auth("forgot-password", json!({"email": "Pat@example.com"})).ok();
        mail.token("pat", "Reset")
    };
    let reset = |token: &str, password| {
        app.auth("reset-password", json!({"token": token, "password": password}))
    };
    let (older, newer) = (ask(), ask());
    reset(&older, "another good phrase").problem(410, "token_revoked");
    reset(&verification, "another good phrase").problem(404, "not_found");
    app.advance("1h");
    reset(&newer, "another good phrase").problem(410, "token_expired");

    let token = ask();
    (0..10).for_each(|_| _ = app.login("pat", "forgotten"));
    reset(&token, "short").problem(422, "weak_password");
    let mut statuses = at_once([|| reset(&token, "another good phrase").status; 3]);
    statuses.sort();
    assert_eq!(statuses, [200, 410, 410]);
    assert_eq!(
        app.with_token(&app.login("pat", "another good phrase").ok()).me()["email_verified"],
        true
    );
}

#[test]
fn a_link_that_an_administrator_hands_out_does_not_verify_the_address() {
    let app = TestApp::new();
    app.user("pat");
    assert_eq!(app.sign_in_by_reset("pat").me()["email_verified"], false);
}

#[test]
fn a_new_address_counts_once_its_link_is_followed_by_the_accounts_holder() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    app.user("taken");
    let pat = app.sign_up("pat");
    pat.post("/v1/auth/verify-email", json!({"token": mail.token("pat", "Verify")})).ok();
    app.auth("forgot-password", json!({"email": email("pat")})).ok();
    app.advance("10m");
    let change =
        |name| pat.patch("/v1/me", json!({"email": email(name), "current_password": PASSWORD}));
    pat.patch("/v1/me", json!({"email": email("new")})).problem(403, "reauthentication_required");
    change("taken").problem(409, "already_exists");
    let waiting = change("new").ok();
    assert_eq!(
        [&waiting["email"], &waiting["pending_email"]],
        ["pat@example.com", "new@example.com"]
    );

    let proof = json!({"token": mail.token("new", "Confirm")});
    app.auth("verify-email", proof.clone()).problem(401, "unauthorized");
    pat.post("/v1/auth/verify-email", proof).ok();
    mail.message("pat", "email address was changed");
    app.sign_in("new");
    let to_old_address = json!({"token": mail.token("pat", "Reset"), "password": PASSWORD});
    app.auth("reset-password", to_old_address).problem(410, "token_revoked");
}

#[test]
fn a_password_change_ends_a_change_of_address_that_a_thief_began() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let pat = app.sign_up("pat");
    pat.patch("/v1/me", json!({"email": email("thief")})).ok();
    pat.post(
        "/v1/me/password",
        json!({"current_password": PASSWORD, "new_password": "another good phrase"}),
    )
    .ok();
    app.auth("verify-email", json!({"token": mail.token("thief", "Confirm")}))
        .problem(410, "token_revoked");
}

#[test]
fn nobodys_mailbox_can_be_flooded() {
    let mail = Mailbox::new();
    let app = mail.app("standard");
    let pat = app.sign_up("pat");
    let statuses: Vec<_> =
        (0..6).map(|_| pat.send("POST", "/v1/me/verify-email", None).status).collect();
    assert_eq!(statuses, [200, 200, 200, 200, 200, 429]);
    assert_eq!(
        at_once([|| app.auth("forgot-password", json!({"email": email("pat")})).status; 9]),
        [200; 9]
    );
    let asked = |filter| {
        app.backend
            .pages(&format!("/v1/audit?action=password.reset_requested{filter}"), 9, "id")
            .len()
    };
    eventually(|| (asked("") == 9).then_some(()));
    assert_eq!(asked("&success=true"), 6);

    let olga = app.acme();
    let invite_and_revoke = |_| {
        let sent = olga.invite(ACME, "pat", "viewer");
        sent.body["id"].as_str().map(|id| olga.delete(format!("{ACME}/invitations/{id}")));
        sent.status
    };
    assert_eq!((0..21).map(invite_and_revoke).collect::<Vec<_>>()[19..], [201, 429]);
}

#[test]
fn with_no_mail_server_a_new_address_applies_at_once_and_stays_unverified() {
    let app = TestApp::new();
    app.acme();
    app.user("pat");
    let pat = app.sign_in_by_reset("pat");
    pat.send("POST", "/v1/me/verify-email", None).problem(409, "no_mail_server");
    assert_eq!(
        pat.patch("/v1/me", json!({"email": email("boss"), "display_name": "Boss"})).ok()["email"],
        email("boss")
    );
    assert_eq!(app.backend.add(ACME, &email("boss"), "admin").created()["object"], "invitation");
    app.backend.post("/v1/orgs", json!({"name": "x", "owner": email("boss")})).problem_naming(
        422,
        "invalid",
        "unverified",
    );
}

#[test]
fn a_suspension_ends_the_accounts_links() {
    let app = TestApp::new();
    app.user("pat");
    let link = app.backend.send("POST", "/v1/users/pat/reset-link", None).created();
    app.backend.patch("/v1/users/pat", json!({"status": "suspended"})).ok();
    app.auth("reset-password", json!({"token": link["token"], "password": PASSWORD}))
        .problem(410, "token_revoked");
}

#[test]
fn the_mailbox_alone_does_not_remove_the_totp_of_an_account_that_the_backend_made() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    app.user("pat");
    let pat = app.sign_in_by_reset("pat");
    super::recovery_codes(&app, &pat);
    pat.send("POST", "/v1/me/verify-email", None).ok();
    let verified = app.auth("verify-email", json!({"token": mail.token("pat", "Verify")})).ok();
    app.auth(
        "reset-password",
        json!({"token": verified["password_reset"]["token"], "password": PASSWORD}),
    )
    .ok();
    app.login("pat", PASSWORD).problem(401, "totp_required");
}
