use crate::sign_in::site::Site;
use crate::support::*;

#[test]
fn an_invited_person_declines_with_no_account_and_the_inviter_sees_it() {
    let site = Site::new();
    let olga = site.acme();
    let token = olga.invite(ACME, "pat", "member").created()["token"].take();
    site.backend.anonymous().post("/v1/invitations/decline", json!({"token": token})).ok();

    assert!(
        text(&site.mail().message("olga", "was declined")["plain"]).contains("pat@example.com")
    );
    let declined = olga.get(format!("{ACME}/invitations?status=declined")).ok();
    assert_eq!(column(&declined, "email"), ["pat@example.com"]);
    assert_eq!(site.log(ACME)[0]["action"], "invitation.declined");
    site.sign_up_invited("pat", text(&token)).problem_naming(410, "token_revoked", "declined");
    olga.invite(ACME, "pat", "member").created();
}

#[test]
fn without_the_token_only_the_addresss_proven_holder_declines() {
    let site = Site::new();
    let invitation = site.acme().invite(ACME, "pat", "member").created();
    let decline = |user: Client| {
        user.send("POST", &format!("/v1/me/invitations/{}/decline", text(&invitation["id"])), None)
    };
    decline(site.sign_up("pat")).problem(404, "not_found");
    decline(site.by_code("sam")).problem(404, "not_found");
    decline(site.by_code("pat")).ok();
}
