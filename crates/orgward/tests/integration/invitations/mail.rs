//! The outbox, and the servers that it sends through.

use std::net::TcpListener;

use crate::support::*;

/// Waits until the mail of an invitation to `acme` has this delivery status, and returns its error.
fn delivery(by: &Client, invitation: &Value, status: &str) -> String {
    eventually(|| {
        let seen = by.get(format!("{ACME}/invitations/{}", text(&invitation["id"]))).ok();
        (seen["delivery"]["status"] == status).then(|| seen["delivery"]["error"].to_string())
    })
}

fn set_server(by: &Client, space: &str, url: &str) -> Answer {
    by.send(
        "PUT",
        &format!("{space}/mail"),
        Some(&json!({"url": url, "from": "Acme <team@acme.example>"})),
    )
}

#[test]
fn a_server_that_is_down_loses_nothing_and_the_inviter_sees_it() {
    let mut mail = Mailbox::down();
    let mut app = mail.app("standard");
    let olga = app.acme();
    let [kept, revoked] = ["pat", "sam"].map(|name| olga.invite(ACME, name, "viewer").created());
    assert!(
        [&kept, &revoked]
            .iter()
            .all(|sent| delivery(&olga, sent, "retrying").contains("can't be reached"))
    );
    olga.delete(format!("{ACME}/invitations/{}", text(&revoked["id"]))).no_content();

    app.stop();
    for file in std::fs::read_dir(&app.storage.data_dir.0).unwrap() {
        assert!(
            !String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap())
                .contains("owinv_")
        );
    }
    app.restart("standard").unwrap();
    mail.come_up();
    app.advance("1m");
    let token = mail.token("pat", "Join");
    delivery(&app.backend, &kept, "sent");
    app.sign_up_invited("pat", &token).created();
    assert!(!mail.has_unread());
}

#[test]
fn a_refused_address_fails_for_good_and_its_link_still_works() {
    let mail = Mailbox::new();
    let app = mail.app("standard");
    let olga = app.acme();
    let invitation = olga.invite(ACME, "bounce", "viewer").created();
    assert!(delivery(&olga, &invitation, "failed").contains("550"));
    app.sign_up_invited("bounce", text(&invitation["token"])).created();
}

#[test]
fn a_server_that_has_turned_passwords_off_is_named_as_the_cause() {
    let mail = Mailbox::new();
    let app = mail.app("standard");
    let olga = app.acme();
    mail.refuse("MAIL", "550 5.7.30 Basic authentication is not supported for Client Submission.");
    let invitation = olga.invite(ACME, "pat", "viewer").created();
    assert!(delivery(&olga, &invitation, "retrying").contains("no longer takes passwords"));
}

#[test]
fn only_a_bad_recipient_ends_the_attempts() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let olga = app.acme();
    let temporary = [
        (".", "550 5.4.5 Daily sending limit exceeded"),
        ("RCPT", "550 5.4.5 Daily user sending quota exceeded"),
        ("MAIL", "550 No such user here"),
        ("MAIL", "553 5.1.3 Bad address syntax"),
        ("EHLO", "550 Unknown user on this host"),
        ("RCPT", "550 5.1.0 <app@example.com>: Sender address rejected: User unknown"),
        ("RCPT", "553 5.1.8 Domain of the address does not exist"),
        ("RCPT", "550 Sender verify failed"),
        ("RCPT", "550 Relay not permitted for this recipient"),
        ("RCPT", "552 5.2.2 Mailbox full"),
        ("RCPT", "552 Too many recipients"),
        ("RCPT", "550 User has sent too many messages"),
        ("RCPT", "550 <NAME@example.com>: Access denied"),
        ("RCPT", "450 4.1.1 User unknown"),
        (".", "550 Message rejected"),
    ];
    let bad_recipient = [
        ("RCPT", "550 5.1.1 <NAME@example.com>: Recipient address rejected: User unknown"),
        ("RCPT", "550-5.1.1 That account does not exist.\r\n550 5.1.1 Tell the sender."),
        ("RCPT", "501 5.1.3 Bad recipient address syntax"),
        ("RCPT", "556 5.1.10 The domain takes no mail"),
        ("RCPT", "550 5.4.1 Recipient address rejected: Access denied"),
        ("RCPT", "550 Unrouteable address"),
        ("RCPT", "550 <NAME@example.com> is not a known user"),
    ];
    let cases = temporary.iter().map(|case| (case, "retrying"));
    let cases = cases.chain(bad_recipient.iter().map(|case| (case, "failed")));
    for (at, ((step, reply), status)) in cases.enumerate() {
        let name = format!("sender{at}");
        mail.refuse(step, &reply.replace("NAME", &name));
        let invitation = olga.invite(ACME, &name, "viewer").created();
        let path = format!("{ACME}/invitations/{}", text(&invitation["id"]));
        let seen = eventually(|| {
            Some(olga.get(&path).ok()["delivery"].take()).filter(|seen| seen["status"] != "queued")
        });
        assert_eq!(seen["status"], status, "{step} {reply}");
        assert!(text(&seen["error"]).contains(&reply[..3]) && !text(&seen["error"]).contains('@'));
    }
    mail.refuse("", "");
    app.advance("1m");
    (0..temporary.len()).for_each(|at| _ = mail.message(&format!("sender{at}"), "Join"));
}

#[test]
#[ignore = "needs Python"]
fn opportunistic_tls_trusts_any_certificate_unless_a_password_would_be_sent() {
    let app = TestApp::with_loopback("standard");
    let (olga, authority) = (app.acme(), app.storage.data_dir.0.join("authority.pem"));
    let mut mail =
        Mailbox::aiosmtpd(&["--tls", "starttls", "--authority", authority.to_str().unwrap()]);
    let test = |url: &str| {
        set_server(&olga, ACME, url).ok();
        olga.send("POST", &format!("{ACME}/mail/test"), None).ok()["error"].take()
    };
    let with_password = mail.url().replace("//", "//app:secret@");
    for url in [
        format!("{}?tls=required", mail.url()),
        format!("{with_password}?tls=opportunistic"),
        with_password,
    ] {
        assert!(text(&test(&url)).contains("certificate"), "{url}");
    }
    assert_eq!(test(&mail.url()), Value::Null);
    assert_eq!(mail.message("olga", "test")["tls"], true);
}

#[test]
fn a_server_whose_optional_tls_is_broken_gets_the_mail_in_plain_text_but_no_password() {
    let (app, mut mail) = (TestApp::with_loopback("standard"), Mailbox::new());
    let olga = app.acme();
    mail.refuse("EHLO", "250-localhost\r\n250-STARTTLS\r\n250 AUTH PLAIN");
    let test = |url: &str| {
        set_server(&olga, ACME, url).ok();
        olga.send("POST", &format!("{ACME}/mail/test"), None).ok()["error"].take()
    };
    assert!(text(&test(&mail.url().replace("//", "//app:secret@"))).contains("502"));
    assert_eq!(test(&mail.url()), Value::Null);
    mail.message("olga", "test");
}

#[test]
fn a_server_that_never_ends_its_reply_is_cut_off() {
    let (app, listener) =
        (TestApp::with_loopback("standard"), TcpListener::bind("127.0.0.1:0").unwrap());
    let olga = app.acme();
    set_server(&olga, ACME, &format!("smtp://{}", listener.local_addr().unwrap())).ok();
    let talker = std::thread::spawn(move || {
        let mut socket = listener.accept().unwrap().0;
        let mebibyte = vec![b'2'; 1 << 20];
        (0..64).take_while(|_| std::io::Write::write_all(&mut socket, &mebibyte).is_ok()).count()
    });
    assert_eq!(olga.send("POST", &format!("{ACME}/mail/test"), None).ok()["sent"], false);
    assert!(talker.join().unwrap() < 64);
}

#[test]
fn a_password_and_a_user_name_come_together_or_not_at_all() {
    let (app, mail) = (TestApp::with_loopback("standard"), Mailbox::new());
    let olga = app.acme();
    for (login, cause) in [("//:secret@", "no user name"), ("//app@", "no password")] {
        set_server(&olga, ACME, &mail.url().replace("//", login))
            .problem_naming(422, "invalid", cause);
    }
    let (browser, page) = (app.browser_of("olga"), "/app/orgs/acme/settings/mail");
    let form = format!("from=a@example.com&host=127.0.0.1&port={}", mail.port);
    browser
        .post(page, &format!("{form}&security=offered&password=secret"))
        .shows(422, "when there is a password");
    olga.get(format!("{ACME}/mail")).expect(404);

    // The form offers what the API has stored, and saving it changes nothing.
    for (option, shown) in [("none", "No encryption"), ("opportunistic", "if the server offers it")]
    {
        let url = format!("{}?tls={option}", mail.url().replace("//", "//app:secret@"));
        let stored = set_server(&olga, ACME, &url).ok();
        browser.get(page).shows(200, shown);
        browser
            .post(page, &format!("{form}&security={option}&username=app&password=secret"))
            .location();
        assert_eq!(olga.get(format!("{ACME}/mail")).ok()["url"], stored["url"]);
    }
}

#[test]
fn names_stay_text_in_mail() {
    assert_names_stay_text(Mailbox::new());
}

#[test]
#[ignore = "needs Python"]
fn names_stay_text_for_pythons_parser_too() {
    assert_names_stay_text(Mailbox::aiosmtpd(&[]));
}

fn assert_names_stay_text(mut mail: Mailbox) {
    let app = mail.app("standard");
    let olga = app.acme();
    let name = "Ünï <a href=\"//evil.example\">x</a> =?utf-8?q?=0D=0ABcc:x?=";
    olga.patch(ACME, json!({"name": name})).ok();
    olga.invite(ACME, "pat", "viewer").created();
    let message = mail.message("pat", "Join Ünï <a href");
    assert!(
        text(&message["plain"]).contains(name)
            && !text(&message["html"]).contains("<a href=\"//evil")
    );
    assert_eq!((&message["from"], message.get("bcc")), (&json!("App <app@example.com>"), None));

    let long = "株式会社 🎉".repeat(30);
    for (at, name) in
        [name, "=?utf-8?B?SGVsbG8=?=", "Ünï  Öl", "a=?b?q?c?=d", &long].into_iter().enumerate()
    {
        olga.patch(ACME, json!({"name": name})).ok();
        olga.invite(ACME, &format!("sam{at}"), "viewer").created();
        assert_eq!(
            mail.message(&format!("sam{at}"), "Join")["subject"],
            format!("Join {name} on Orgward")
        );
    }
}

#[test]
#[ignore = "needs Python"]
fn mail_goes_over_starttls_and_tls_with_a_password_to_a_trusted_server_alone() {
    for (tls, url) in [
        ("starttls", "smtp://app:p%40ss@localhost:PORT?tls=required"),
        ("implicit", "smtps://app:p%40ss@localhost:PORT"),
    ] {
        let mut app = TestApp::new();
        app.stop();
        let authority = app.storage.data_dir.0.join("authority.pem");
        let options =
            ["--tls", tls, "--login", "app:p@ss", "--authority", authority.to_str().unwrap()];
        let mut mail = Mailbox::aiosmtpd(&options);
        let url = url.replace("PORT", &mail.port.to_string());
        app.restart("standard").unwrap();
        app.acme();
        app.stop();
        for (name, url, is_trusted, status, error) in [
            ("a", url.clone(), false, "retrying", "certificate"),
            ("b", url.replace("p%40ss", "wr0ng"), true, "retrying", "credentials"),
            ("c", url.clone(), true, "sent", "null"),
        ] {
            let mut command = app.command(&["serve", "--smtp-url", &url]);
            let server =
                Running::serve(command.envs(is_trusted.then_some(("SSL_CERT_FILE", &authority))));
            let backend = app.backend.at(&server.url);
            assert!(
                delivery(&backend, &backend.invite(ACME, name, "viewer").created(), status)
                    .contains(error),
                "{tls} {name}"
            );
            let log = server.stop().1;
            assert!(
                ["p@ss", "p%40ss", "wr0ng", "@example.com"]
                    .iter()
                    .all(|secret| !log.contains(secret)),
                "{log}"
            );
        }
        assert_eq!(mail.message("c", "Join")["tls"], true);
    }
}

#[test]
fn a_tenants_server_sends_its_invitations_and_verifies_no_address() {
    let (mut platform, mut own) = (Mailbox::new(), Mailbox::with_login("acme", "hunter2"));
    let app = platform.app("standard");
    let olga = app.acme();
    let test = || olga.send("POST", &format!("{ACME}/mail/test"), None).ok();
    set_server(&olga, ACME, &own.url()).ok();
    assert!(text(&test()["error"]).contains("530"));
    let saved = set_server(&olga, ACME, &own.url().replace("//", "//acme:hunter2@")).ok();
    assert!(!format!("{saved}{:?}", app.log(ACME)).contains("hunter2"));
    assert_eq!(test()["sent"], true);
    assert_eq!(own.message("olga", "test")["from"], "Acme <team@acme.example>");

    olga.invite(WEB, "pat", "viewer").created();
    let pat = app.with_token(&app.sign_up_invited("pat", &own.token("pat", "Join")).created());
    assert_eq!(pat.me()["email_verified"], false);
    app.auth("forgot-password", json!({"email": email("pat")})).ok();
    platform.message("pat", "Verify");
    platform.message("pat", "Reset");
    olga.delete(format!("{ACME}/mail")).no_content();
    olga.invite(ACME, "sam", "viewer").created();
    platform.message("sam", "Join");
    assert!(!own.has_unread());
}

#[test]
fn a_tenants_private_address_is_refused_when_saved_and_at_each_connection() {
    let mut mail = Mailbox::new();
    let mut app = mail.app("standard");
    let olga = app.acme();
    set_server(&olga, ACME, "smtp://user:hunter2/@host").problem_naming(422, "invalid", "url");
    set_server(&olga, WEB, &mail.url()).problem(404, "not_found");
    set_server(&olga, ACME, &mail.url()).ok();

    app.settings.allowed_targets.clear();
    app.restart("standard").unwrap();
    for url in [mail.url(), mail.url().replace("127.0.0.1", "localhost")] {
        set_server(&app.backend, ACME, &url).problem_naming(422, "invalid", "private address");
    }
    let invitation = app.backend.invite(ACME, "pat", "viewer").created();
    assert!(delivery(&app.backend, &invitation, "retrying").contains("private address"));
    assert!(!mail.has_unread());
}

#[test]
fn a_tenants_silent_server_holds_up_nobody_elses_mail() {
    let mut mail = Mailbox::new();
    let app = mail.app("standard");
    let olga = app.acme();
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    set_server(&olga, ACME, &format!("smtp://{}", silent.local_addr().unwrap())).ok();
    (0..20).for_each(|n| _ = olga.invite(ACME, &format!("stuck{n}"), "viewer").created());
    app.sign_up("pat");
    mail.message("pat", "Verify");
    let stuck = olga.get(format!("{ACME}/invitations")).ok();
    assert_eq!(stuck["data"][19]["delivery"]["status"], "queued");
}

#[test]
fn a_tenants_server_sends_invitations_only_to_roles_that_its_creator_may_manage() {
    let (mut platform, mut own) = (Mailbox::new(), Mailbox::new());
    let app = platform.app("standard");
    let olga = app.acme();
    set_server(&app.member(ACME, "adam", "admin"), ACME, &own.url()).ok();
    olga.invite(ACME, "heir", "owner").created();
    olga.invite(ACME, "pat", "admin").created();
    platform.message("heir", "Join");
    own.message("pat", "Join");
    olga.remove(ACME, "adam").no_content();
    olga.invite(ACME, "sam", "guest").created();
    platform.message("sam", "Join");
    assert!(!own.has_unread());
}

#[test]
fn a_message_that_keeps_failing_goes_after_newer_ones() {
    let (app, mut mail) = (TestApp::with_loopback("standard"), Mailbox::new());
    let olga = app.acme();
    // A tenant's server has one worker, so the order of arrival is the order of sending.
    set_server(&olga, ACME, &mail.url()).ok();
    mail.refuse("RCPT", "552 5.2.2 Mailbox full");
    let has_failed = |times: u8| {
        let select = format!(
            "SELECT 'yes' FROM mail_outbox WHERE status = 'retrying' AND attempts = {times}
             AND next_attempt_at <= {}",
            app.after("10s").micros()
        );
        eventually(|| app.sql(&select).unwrap().pop());
    };
    olga.invite(ACME, "old", "viewer").created();
    for times in 1..=2 {
        has_failed(times);
        app.advance("1m");
    }
    has_failed(3);
    olga.invite(ACME, "new", "viewer").created();
    has_failed(1);
    mail.refuse("", "");
    app.advance("1m");
    mail.message("old", "Join");
    assert_eq!(mail.unread.len(), 1);
}
