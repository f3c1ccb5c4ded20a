use super::*;

const HEADER: &str = "id,first_name,last_name,username,primary_email_address,verified_email_addresses,\
    unverified_email_addresses,totp_secret,password_digest,password_hasher";

fn export() -> String {
    format!(
        "{HEADER}\nuser_1,Ann,Lee,al,ann@example.com,al@example.com|Ann@example.com,,GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ,{BCRYPT},bcrypt\n\
         user_2,,,bob,bob@example.com,b@example.com,bob@example.com,,,\n\
         user_3,,,,cy@example.com,,,,5f4dcc3b5aa765d61d8327deb882cf99,md5"
    )
}

#[test]
fn an_export_brings_marks_and_totp_and_names_a_hasher_that_it_cant_check() {
    let app = TestApp::new();
    let report = app.backend.import("/v1", export());
    assert!(text(&report.body["rows"][2]["detail"]).contains("`md5`"));
    assert_eq!(outcomes(report), "added added error");
    assert_eq!(
        ["ann", "bob"].map(|name| account(&app, name, &STORED)),
        ["Ann Lee user_1 true active", "null user_2 false active"]
    );
    signs_in_with_totp(&app, "ann", b"12345678901234567890");
}

#[test]
fn a_member_can_invite_its_users_and_none_of_their_credentials_is_read() {
    let app = TestApp::new();
    let report = app.acme().import(&format!("{ACME}?default_role=member"), export());
    assert_eq!(report.body["vendor"], "clerk");
    assert_eq!(outcomes(report), "invited invited invited");
}

#[test]
#[ignore = "needs Python"]
fn each_of_its_hashers_signs_in() {
    let hashes = ask_python(&mut python("hash_for_vendors.py"), &json!(PASSWORD));
    let (app, hashes) = (TestApp::new(), hashes["clerk"].as_array().unwrap());
    for (at, hash) in hashes.iter().enumerate() {
        let file = format!("{HEADER}\nu{at},,,,u{at}@example.com,,,,{},{}", hash[1], hash[0]);
        assert_eq!(outcomes(app.backend.import("/v1", file)), "added", "{hash}");
        app.login(&format!("u{at}"), "another").problem(401, "invalid_credentials");
        app.sign_in(&format!("u{at}"));
    }
}
