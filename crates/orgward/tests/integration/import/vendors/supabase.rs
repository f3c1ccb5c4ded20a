use super::*;

fn users() -> String {
    format!(
        "id,aud,role,email,encrypted_password,email_confirmed_at,raw_user_meta_data,banned_until,deleted_at\n\
         a1,authenticated,authenticated,ann@example.com,{BCRYPT},2024-03-01 09:00:00+00,\"{{\"\"full_name\"\":\"\"Ann Lee\"\",\"\"provider_id\"\":\"\"666\"\"}}\",2020-01-01 00:00:00+00,null\n\
         b1,authenticated,authenticated,bob@example.com,,null,null,2124-01-01 00:00:00.5+00,null\n\
         c1,authenticated,authenticated,cy@example.com,,,,,2024-05-01 00:00:00+00\n\
         d1,authenticated,authenticated,dee@example.com,,,,01/02/2031,"
    )
}

#[test]
fn its_tables_bring_bans_identities_and_totp() {
    let app = TestApp::new();
    app.acme();
    let linked = "provider_id,user_id,identity_data,provider,email,id\n42,a1,{},github,ann@example.com,i1\n\
        a1,a1,{},email,ann@example.com,i2\n43,c1,{},github,,i3";
    let factors = "id,user_id,factor_type,status,secret\nf1,a1,totp,unverified,AAAAAAAAAAAAAAAA\n\
        f2,a1,totp,verified,GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
    let files =
        archive(&[("identities.csv", linked), ("factors.csv", factors), ("users.csv", &users())]);
    let report = app.backend.import(&format!("{ACME}?default_role=viewer"), files);
    assert_eq!(
        rows(report, &["outcome", "skipped"]),
        ["added null", "added null", "unchanged true", "error null"]
    );
    assert_eq!(
        ["ann", "bob"].map(|name| account(&app, name, &STORED)),
        ["Ann Lee a1 true active", "null b1 false suspended"]
    );
    assert_eq!(app.team(ACME), ["olga=owner", "ann=viewer", "bob=viewer"]);
    assert_eq!(identities(&app), ["ann@example.com https://github.com 42"]);
    signs_in_with_totp(&app, "ann", b"12345678901234567890");
    app.backend.import("/v1", linked).problem_naming(422, "invalid", "import them together");
}

#[test]
fn a_file_that_was_usable_as_a_plain_list_stays_one_unless_from_is_given() {
    let file = users().replace(",authenticated,authenticated,", ",authenticated,admin,");
    for (from, ann, team) in [
        ("", "null null false active", &["olga=owner", "ann=admin"][..]),
        ("supabase", "Ann Lee a1 true active", &["olga=owner", "ann=viewer", "bob=viewer"]),
    ] {
        let app = TestApp::new();
        app.acme();
        let report =
            app.backend.import(&format!("{ACME}?default_role=viewer&from={from}"), &file).ok();
        assert_eq!(notes(&report).contains("--from supabase"), from.is_empty());
        assert_eq!(account(&app, "ann", &STORED), ann);
        assert_eq!(app.team(ACME), team);
        app.sign_in("ann");
    }
}
