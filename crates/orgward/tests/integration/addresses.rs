//! An address is one address however it is spelt, and search folds case and accents.

use crate::scim::Scim;
use crate::sso::oidc::TestIssuer;
use crate::support::*;

pub const UNICODE: &str = "lena@b\u{fc}cher.example";
pub const PUNYCODE: &str = "lena@xn--bcher-kva.example";
const DECOMPOSED: &str = "Lena@BU\u{308}CHER.example";

pub fn in_path(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

fn credentials(email: &str) -> Value {
    json!({"email": email, "password": PASSWORD})
}

#[test]
fn every_spelling_signs_in_to_the_one_account() {
    let app = TestApp::new();
    app.auth("signup", credentials(PUNYCODE)).created();
    for spelling in [UNICODE, PUNYCODE, DECOMPOSED, "lena@b\u{fc}cher\u{3002}example"] {
        let me = app.with_token(&app.auth("login", credentials(spelling)).ok()).me();
        assert_eq!(me["email"], UNICODE);
        app.auth("signup", credentials(spelling)).problem(409, "already_exists");
        let other = json!({"email": "other@example.com", "external_id": spelling});
        app.backend.post("/v1/users", other).problem(409, "already_exists");
    }
}

#[test]
fn another_spelling_buys_no_more_guesses() {
    let app = TestApp::new();
    app.auth("signup", credentials(UNICODE)).created();
    app.advance("31d");
    for spelling in [UNICODE, PUNYCODE].repeat(5) {
        app.auth("login", json!({"email": spelling, "password": "a wrong guess"})).expect(401);
    }
    app.auth("login", credentials(DECOMPOSED)).problem(429, "rate_limited");
}

#[test]
fn letters_of_any_script_are_accepted_and_composed() {
    let app = TestApp::new();
    for (typed, stored) in [
        ("Ju\u{308}rgen@example.com", "j\u{fc}rgen@example.com"),
        ("\u{130}pek@example.com", "i\u{307}pek@example.com"),
        ("संपर्क@डाटामेल.भारत", "संपर्क@डाटामेल.भारत"),
        ("น้ำ@example.com", "น้ำ@example.com"),
        ("ИВАН@xn--e1afmkfd.xn--p1ai", "иван@пример.рф"),
        ("用户@例子.中国", "用户@例子.中国"),
        ("a@stra\u{df}e.example", "a@stra\u{df}e.example"),
        ("a@strasse.example", "a@strasse.example"),
        // This isn't valid Punycode, and the first release accepted it.
        ("a@xn--a.example", "a@xn--a.example"),
    ] {
        assert_eq!(
            app.backend.post("/v1/users", json!({"email": typed})).created()["email"],
            stored
        );
    }
    for bad in ["\u{308}a@example.com", "a\u{200b}b@example.com", "a@exa\u{ff0f}mple.com", "a@b@c"]
    {
        app.backend
            .post("/v1/users", json!({"email": bad}))
            .problem_naming(422, "invalid", "email");
    }
}

#[test]
fn every_spelling_names_the_user_in_checks_invitations_and_imports() {
    let app = TestApp::new();
    let olga = app.acme();
    let invite =
        |email| olga.post(format!("{ACME}/invitations"), json!({"email": email, "role": "member"}));
    let token = invite(PUNYCODE).created()["token"].take();
    invite(UNICODE).problem(409, "already_invited");
    assert!(!app.backend.allows(PUNYCODE, "data:write", ACME));
    let mut signup = credentials(DECOMPOSED);
    signup["invitation_token"] = token;
    app.auth("signup", signup).created();
    for spelling in [PUNYCODE, UNICODE, DECOMPOSED].repeat(2) {
        assert!(app.backend.allows(spelling, "data:write", ACME), "{spelling}");
        invite(spelling).problem(409, "already_member");
        olga.get(format!("{ACME}/members/{}", in_path(spelling))).ok();
        // Nobody has verified the address, so it doesn't name her for a new role.
        assert_ne!(app.backend.add(WEB, spelling, "admin").body["object"], "member");
        let file = format!("email,role\n{spelling},member");
        let report = olga.send_bytes("POST", &format!("{ACME}/members/import"), file.as_bytes());
        assert_eq!(report.ok()["rows"][0]["outcome"], "unchanged");
    }
}

#[test]
fn every_spelling_is_one_domain_for_single_sign_on_and_scim() {
    let (app, issuer) = (TestApp::with_loopback("standard"), TestIssuer::new());
    app.acme();
    app.tenant("/v1/orgs/other", "otto");
    issuer.connect(&app, json!({}));
    app.add_verified_domain(ACME, "xn--bcher-kva.example");
    let domain = app.backend.get(format!("{ACME}/domains/XN--BCHER-KVA.example")).ok();
    assert_eq!(
        [&domain["domain"], &domain["txt_name"]],
        ["b\u{fc}cher.example", "_orgward-challenge.xn--bcher-kva.example"]
    );
    let claim = json!({"domain": "b\u{fc}cher.example", "verified": true});
    app.backend.post("/v1/orgs/other/domains", claim).problem(409, "domain_taken");

    let scim = Scim::of_acme(&app);
    scim.send("POST", "/Users", json!({"userName": DECOMPOSED})).created();
    assert_eq!(app.team(ACME), ["olga=owner", "lena=guest"]);
    scim.send("POST", "/Users", json!({"userName": "max@xn--bcher-kva.example"})).created();
    let filter = in_path("userName eq \"max@b\u{fc}cher.example\"");
    assert_eq!(scim.0.get(format!("/Users?filter={filter}")).ok()["totalResults"], 1);
    let mut tab = Tab::new(&app);
    tab.get("/login");
    let start = tab.post("/login", &format!("email={PUNYCODE}&password="));
    assert!(start.location().starts_with(&issuer.sink.url));
}

#[test]
fn search_folds_case_and_accents_in_any_script() {
    let app = TestApp::new();
    let olga = app.acme();
    let people = [
        ("\u{c9}mile Zola", "emile"),
        ("Zoe Ames", "ZO\u{cb}"),
        ("Ren\u{65}\u{301}e", "ren\u{e9}e"),
        ("J\u{fc}rgen Strau\u{df}", "STRAUSS"),
        ("S\u{f8}ren \u{141}ukasz", "soren lukasz"),
        ("\u{130}brahim I\u{15f}\u{131}k", "ibrahim isik"),
        ("Οδυσσέας", "ΟΔΥΣΣΕΑΣ"),
        ("Пётр", "ПЕТР"),
        ("Nguy\u{1ec5}n \u{110}\u{1ee9}c", "nguyen duc"),
        ("مُحَمَّد", "محمد"),
        ("ﾀﾅｶ", "タナカ"),
    ];
    for (at, (name, _)) in people.iter().enumerate() {
        let email = format!("u{at}@example.com");
        app.backend.post("/v1/users", json!({"email": email, "display_name": name})).created();
        app.backend.add(ACME, &email, "guest").created();
        olga.post(format!("{ACME}/groups"), json!({"name": name})).created();
    }
    let found = |list: &str, sought: &str, field| {
        column(&app.backend.get(format!("{list}?q={}", in_path(sought))).ok(), field).join(", ")
    };
    for (name, sought) in people {
        assert_eq!(found(&format!("{ACME}/members"), sought, "display_name"), name);
        assert_eq!(found("/v1/users", sought, "display_name"), name);
        assert_eq!(found(&format!("{ACME}/groups"), sought, "name"), name);
    }
    app.backend.post("/v1/users", json!({"email": UNICODE})).created();
    for sought in [PUNYCODE, DECOMPOSED, "@bucher"] {
        assert_eq!(found("/v1/users", sought, "email"), UNICODE);
    }
}

#[test]
fn mail_goes_to_the_ascii_form_of_a_domain() {
    let mut mailbox = Mailbox::new();
    let app = mailbox.app("standard");
    app.acme().post(format!("{ACME}/invitations"), json!({"email": UNICODE})).created();
    assert_eq!(mailbox.message(PUNYCODE, "Join")["to"], PUNYCODE);
}

#[test]
#[ignore = "needs Python"]
fn mail_to_a_mailbox_outside_ascii_uses_smtputf8_or_says_that_the_server_lacks_it() {
    const JORG: &str = "j\u{f6}rg@example.com";
    let invite = |app: &TestApp| {
        app.acme().post(format!("{ACME}/invitations"), json!({"email": JORG})).created();
    };
    let mut mailbox = Mailbox::aiosmtpd(&[]);
    let app = mailbox.app("standard");
    invite(&app);
    mailbox.message(JORG, "Join");

    let lacking = Mailbox::new();
    let app = lacking.app("standard");
    invite(&app);
    let delivery = eventually(|| {
        let delivery =
            app.backend.get(format!("{ACME}/invitations")).ok()["data"][0]["delivery"].take();
        delivery["error"].is_string().then_some(delivery)
    });
    assert!(
        delivery["status"] == "failed" && text(&delivery["error"]).contains("SMTPUTF8"),
        "{delivery}"
    );
}

#[test]
fn a_name_with_decomposed_accents_is_the_same_name() {
    let app = TestApp::new();
    let olga = app.acme();
    let names = ["Cafe\u{301}", "Caf\u{e9}"];
    for (path, more) in [("groups", json!({})), ("roles", json!({"permissions": []}))] {
        let [first, second] = names.map(|name| {
            olga.post(
                format!("{ACME}/{path}"),
                crate::sso::scene::changed(&more, json!({"name": name})),
            )
        });
        first.created();
        second.problem(409, "already_exists");
    }

    let scim = Scim::of_acme(&app);
    for spellings in [
        names,
        ["zoe\u{308}@other.example", "zo\u{eb}@other.example"],
        [PUNYCODE, UNICODE],
        ["jose\u{301} roe@other.example", "jos\u{e9} roe@other.example"],
    ] {
        let create = |name| scim.send("POST", "/Users", json!({"userName": name}));
        create(spellings[0]).created();
        create(spellings[1]).expect(409);
        for spelling in spellings {
            let filter = in_path(&format!("userName eq \"{spelling}\""));
            let found = scim.0.get(format!("/Users?filter={filter}")).ok();
            assert_eq!(found["totalResults"], 1, "{spelling}");
        }
    }
}
