use super::provider::{Connected, ENTITY, Key, metadata, request_id};
use super::{SSO, assert_refused};
use crate::support::*;

const CBC: &str = "http://www.w3.org/2001/04/xmlenc#aes256-cbc";
const GCM: &str = "http://www.w3.org/2009/xmlenc11#aes256-gcm";

type Making<'a> = &'a dyn Fn(&str) -> String;

#[test]
#[ignore = "needs xmlsec1"]
fn the_assertion_or_the_response_or_both_may_be_signed_and_the_assertion_encrypted() {
    let idp = Connected::by("owner");
    let sign = |xml: &str| idp.key.sign(xml);
    let ways: [Making; 7] = [
        &|it| idp.response(&sign(it)),
        &|it| sign(&idp.response(it)),
        &|it| sign(&idp.response(&sign(it))),
        &|it| idp.response(&idp.encrypt(&sign(it), GCM, false)),
        &|it| idp.response(&idp.encrypt(&sign(it), CBC, true)),
        &|it| sign(&idp.response(&idp.encrypt(it, CBC, false))),
        &|it| sign(&idp.response(&idp.encrypt(&sign(it), GCM, true))),
    ];
    for (at, make) in ways.into_iter().enumerate() {
        let (tab, _) = idp.try_with(["pat@example.com", "PAT@Example.com"][at % 2], make);
        assert!(tab.is_signed_in(), "way {at}: {}", idp.app.log(ACME)[0]);
    }
    assert_eq!(idp.app.team(ACME), ["olga=owner", "pat=guest"]);
    let pat = idp.app.backend.get("/v1/users/pat@example.com").ok();
    assert_eq!((&pat["display_name"], &pat["email_verified"]), (&json!("Pat Doe"), &json!(false)));
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_response_that_fails_any_check_signs_nobody_in() {
    let idp = Connected::by("owner");
    let (stranger, sign) = (Key::until(2040, 1), |xml: &str| idp.key.sign(xml));
    let good = |it: &str| idp.response(&sign(it));
    let forged = |it: &str| it.replace("pat@", "olga@").replace(" ID=\"a", " ID=\"b");
    let faults: [(&str, Making); 19] = [
        ("is signed", &|it| idp.response(it)),
        ("altered", &|it| good(it).replace("pat@", "olga@")),
        ("altered", &|it| sign(&idp.response(it)).replace("pat@", "olga@")),
        ("altered", &|it| idp.response(&stranger.sign(it))),
        ("altered", &|it| idp.response(&(forged(it) + &sign(it)))),
        ("altered", &|it| idp.response(&(sign(it) + &forged(it)))),
        ("is signed", &|it| {
            idp.response(&forged(it).replace(
                "</a:Assertion>",
                &format!("<a:Advice>{}</a:Advice></a:Assertion>", sign(it)),
            ))
        }),
        ("SHA-256", &|it| {
            idp.response(&idp.key.sign_with(it, "http://www.w3.org/2000/09/xmldsig#rsa-sha1"))
        }),
        ("expired", &|it| {
            let response = good(it);
            idp.app.advance("7m1s");
            response
        }),
        ("not valid yet", &|it| good(&it.replace("NotBefore=\"2030", "NotBefore=\"2031"))),
        ("another audience", &|it| good(&it.replace("/metadata<", "/other<"))),
        ("recipient", &|it| good(&it.replace("/acs\"", "/other\""))),
        ("issuer", &|it| good(&it.replace(ENTITY, "https://other.example"))),
        ("verified domains", &|it| good(&it.replace("@example.com", "@elsewhere.example"))),
        ("verified domains", &|it| {
            good(&it.replace("@example.com", "@example.com.evil.example"))
                .replace(".com.evil", ".com<!---->.evil")
        }),
        ("no email address", &|it| good(&it.replace("pat@example.com", "a1b2"))),
        ("Responder", &|it| good(it).replace("status:Success", "status:Responder")),
        ("can't be decrypted", &|it| idp.response(&idp.encrypt(it, CBC, false))),
        ("well-formed", &|it| format!("<!DOCTYPE r [<!ENTITY e \"e\">]>{}", good(it))),
    ];
    for (cause, make) in faults {
        let (tab, answer) = idp.try_with("pat@example.com", make);
        assert_refused(&idp.app, &tab, answer, cause);
    }
    assert_eq!(idp.app.team(ACME), ["olga=owner"]);
    idp.app.backend.get("/v1/users/pat@example.com").problem(404, "not_found");
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_response_works_once_and_only_in_the_browser_that_asked() {
    let idp = Connected::by("owner");
    let (mut tab, mut other) = (Tab::new(&idp.app), Tab::new(&idp.app));
    let response =
        idp.response(&idp.key.sign(&idp.assertion(&idp.begin(&mut tab), "pat@example.com")));
    idp.begin(&mut other);
    let answer = idp.deliver(&mut other, &response);
    assert_refused(&idp.app, &other, answer, "begun elsewhere");
    let mut copy = tab.clone();
    idp.deliver(&mut tab, &response);
    assert!(tab.is_signed_in());
    let answer = idp.deliver(&mut copy, &response);
    assert_refused(&idp.app, &copy, answer, "used before");
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_provider_initiated_sign_in_is_restarted_with_our_own_request() {
    let idp = Connected::by("owner");
    let mut tab = Tab::new(&idp.app);
    let unasked = idp.response(
        &idp.key.sign(&idp.assertion("_x", "eve@example.com").replace("InResponseTo=\"_x\"", "")),
    );
    let request = request_id(&idp.deliver(&mut tab, &unasked));
    let mut looping = tab.clone();
    let answer = idp.deliver(&mut looping, &unasked);
    assert_refused(&idp.app, &looping, answer, "InResponseTo");
    idp.deliver(
        &mut tab,
        &idp.response(&idp.key.sign(&idp.assertion(&request, "pat@example.com"))),
    );
    assert_eq!(idp.app.team(ACME), ["olga=owner", "pat=guest"]);
}

#[test]
#[ignore = "needs xmlsec1"]
fn the_address_may_come_as_an_attribute() {
    let idp = Connected::by("owner");
    for name in [
        "email",
        "User.Email",
        "urn:oid:0.9.2342.19200300.100.1.3",
        "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress",
    ] {
        let (tab, _) = idp.try_with("a1b2", |it| {
            idp.response(
                &idp.key
                    .sign(&it.replace("displayName", name).replace("Pat Doe", "pat@example.com")),
            )
        });
        assert!(tab.is_signed_in(), "{name}");
    }
}

#[test]
#[ignore = "needs xmlsec1"]
fn a_certificate_rolls_over_with_a_warning_first() {
    let mut mailbox = Mailbox::new();
    let idp = Connected::within(mailbox.app("standard"), "owner");
    let (old, new, olga) = (Key::until(2030, 3), Key::until(2035, 1), idp.app.acting("olga"));
    let served = std::sync::Arc::new(std::sync::Mutex::new(metadata(&[&old])));
    let sink = Sink::with({
        let served = served.clone();
        move |_| (200, json!(*served.lock().unwrap()))
    });
    assert_eq!(olga.patch(SSO, json!({"metadata_url": sink.url})).ok()["warnings"], json!([]));
    let works = |key: &Key| {
        idp.try_with("pat@example.com", |it| idp.response(&key.sign(it))).0.is_signed_in()
    };
    assert!(works(&old) && !works(&new) && !works(&idp.key));

    idp.app.advance("35d");
    assert!(
        text(&mailbox.message("olga", "needs a new certificate")["plain"])
            .contains("expires on Mar 1, 2030")
    );
    assert!(text(&olga.get(SSO).ok()["warnings"][0]).contains("expires on Mar 1, 2030"));
    *served.lock().unwrap() = metadata(&[&old, &new]);
    idp.app.advance("1d");
    eventually(|| (olga.get(SSO).ok()["warnings"] == json!([])).then_some(()));
    assert!(works(&old) && works(&new));
    sink.answer(500);
    idp.app.advance("1d");
    assert!(
        eventually(|| olga.get(SSO).ok()["warnings"][0].as_str().map(str::to_owned))
            .contains("500")
    );
    assert!(works(&new));
}
