use super::authenticator::Authenticator;
use super::site::{Site, model_with};
use crate::accounts::Device;
use crate::support::*;

const PASSKEYS: &str = "/v1/me/passkeys";

fn first_passkey(user: &Client) -> String {
    format!("{PASSKEYS}/{}", column(&user.get(PASSKEYS).ok(), "id")[0])
}

#[test]
fn a_passkey_is_named_shows_its_last_use_and_takes_its_sessions_with_it() {
    let site = Site::new();
    let pat = site.by_code("pat");
    let passkey = Authenticator::enrol(&site, &pat, true);
    site.mail().message("pat", "A passkey was added");
    site.advance("1m");
    let elsewhere = site.with_token(&passkey.sign_in(&site).ok());
    let renamed = pat.patch(first_passkey(&pat), json!({"name": "Phone"})).ok();
    assert_eq!([&renamed["name"], &renamed["last_used_at"]], [&json!("Phone"), &json!(site.now())]);

    site.sign_up("sam").delete(first_passkey(&pat)).problem(404, "not_found");
    pat.delete(first_passkey(&pat)).no_content();
    site.mail().message("pat", "A passkey was removed");
    elsewhere.is_signed_out();
    passkey.sign_in(&site).problem(401, "invalid_passkey");
}

#[test]
fn an_answer_that_is_replayed_late_or_from_elsewhere_signs_nobody_in() {
    let site = Site::new();
    let mut passkey = Authenticator::enrol(&site, &site.by_code("pat"), true);
    let others = Authenticator::enrol(&site, &site.by_code("sam"), true);
    let answer = passkey.assert(&site);
    site.auth("passkey", answer.clone()).ok();
    assert_ne!(site.auth("passkey", answer).status, 200);

    let late = passkey.assert(&site);
    site.advance("10m");
    site.auth("passkey", late).problem(410, "token_expired");

    let mut swapped = passkey.assert(&site);
    swapped["ceremony"] = passkey.assert(&site)["ceremony"].take();
    site.auth("passkey", swapped).problem(401, "invalid_passkey");

    // A counter that goes back is the sign of a copied key.
    let counter = passkey.counter.replace(0);
    passkey.sign_in(&site).problem(401, "invalid_passkey");
    passkey.counter.set(counter);

    let origin = std::mem::replace(&mut passkey.origin, "https://look-alike.example".to_owned());
    passkey.sign_in(&site).problem(401, "invalid_passkey");
    passkey.origin = origin;
    passkey.sign_in(&site).ok();

    passkey.user_handle = others.user_handle;
    passkey.sign_in(&site).problem(401, "invalid_passkey");
}

#[test]
fn a_ceremony_adds_one_passkey_to_the_account_that_began_it() {
    let site = Site::new();
    let [pat, sam] = ["pat", "sam"].map(|name| site.by_code(name));
    let begun = pat.send("POST", "/v1/me/passkey-options", None).ok();
    assert_eq!(begun["options"]["authenticatorSelection"]["residentKey"], "required");
    let mut passkey = Authenticator::new(&site, true);
    sam.post(PASSKEYS, passkey.create(&begun)).problem(410, "token_expired");
    pat.post(PASSKEYS, passkey.create(&begun)).created();
    pat.post(PASSKEYS, Authenticator::new(&site, true).create(&begun))
        .problem(410, "token_expired");
    passkey.add_to(&sam).problem(409, "already_exists");
    (1..20).for_each(|_| _ = Authenticator::enrol(&site, &pat, true));
    passkey.add_to(&pat).problem_naming(409, "limit_reached", "20");
}

#[test]
fn a_key_that_had_no_pin_when_it_was_added_stays_one_factor() {
    let site = Site::new();
    let pat = site.by_code("pat");
    let mut key = Authenticator::enrol(&site, &pat, false);
    Device::enrol(&site, &pat);
    key.verifies_user = true;
    key.sign_in(&site).problem(401, "totp_required");
}

#[test]
fn once_there_is_a_second_factor_one_factor_changes_no_credential() {
    let site = Site::new();
    site.verified_user("pat");
    let passkey = Authenticator::enrol(&site, &site.sign_in("pat"), true);
    let thief = site.sign_in("pat");
    let refusals = [
        Authenticator::new(&site, true).add_to(&thief),
        thief.delete(first_passkey(&thief)),
        thief.send("POST", "/v1/me/totp", None),
        thief.delete("/v1/me/password"),
        thief.patch("/v1/me", json!({"email": email("thief")})),
    ];
    refusals.into_iter().for_each(|answer| _ = answer.problem(403, "two_factors_required"));
    site.with_token(&passkey.sign_in(&site).ok()).delete("/v1/me/password").no_content();
    thief.is_signed_out();
}

#[test]
fn nobody_removes_their_last_way_in_but_support_can() {
    let site = Site::with_model(&model_with(&["password", "passkey"]));
    site.verified_user("pat");
    let pat = site.sign_in("pat");
    pat.delete("/v1/me/password").problem(409, "last_sign_in_method");
    Authenticator::enrol(&site, &pat, true);
    pat.delete("/v1/me/password").no_content();
    pat.delete(first_passkey(&pat)).problem(409, "last_sign_in_method");
    site.backend.delete(first_passkey(&pat).replace("/me/", "/users/pat/")).no_content();
    assert_eq!(site.backend.get("/v1/users/pat/passkeys").ok()["data"], json!([]));
}

#[test]
fn the_mail_of_a_reset_lists_the_passkeys_that_remain() {
    let site = Site::new();
    site.verified_user("pat");
    let passkey = Authenticator::enrol(&site, &site.sign_in("pat"), true);
    site.sign_in_by_reset("pat");
    assert!(
        text(&site.mail().message("pat", "password was changed")["plain"])
            .contains("the passkey Laptop")
    );
    passkey.sign_in(&site).ok();
}
