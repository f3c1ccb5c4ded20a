//! The member lists of directories and team tools, in the columns that each of them exports.

use super::{account, notes, rows};
use crate::support::*;

/// In each file, Ann Lee is active and Bob is not.
const LISTS: [(&str, &str); 11] = [
    (
        "entra",
        "userPrincipalName,displayName,mail,id,userType,accountEnabled\nann@example.com,Ann Lee,,1,Member,True\nbob@example.com,Bob,bob@example.com,2,Member,FALSCH",
    ),
    (
        "entra",
        "Block credential,Display name,First name,Last name,Object Id,User principal name\nFalse,Ann Lee,Ann,Lee,1,ann@example.com\nTrue,Bob,Bob,,2,bob@example.com",
    ),
    (
        "entra",
        r#"{"value": [{"userPrincipalName": "al@example.net", "mail": "ann@example.com", "displayName": "Ann Lee"}, {"userPrincipalName": "bob@example.com", "mail": null, "accountEnabled": false}]}"#,
    ),
    (
        "google",
        "First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Org Unit Path [Required],Status [READ ONLY],Recovery Email\nAnn,Lee,ann@example.com,****,/,Active,x@example.net\nBob,B,bob@example.com,****,/,Suspended,",
    ),
    (
        "okta",
        "User,Login,Status,Activation Date\nAnn Lee,ann@example.com,PASSWORD_EXPIRED,\nBob,bob@example.com,DEPROVISIONED,",
    ),
    (
        "okta",
        "login,firstName,lastName,email,secondEmail,organization,status\nal,Ann,Lee,ann@example.com,,Acme Inc,ACTIVE\nbb,Bob,B,bob@example.com,,Acme Ltd,SUSPENDED",
    ),
    (
        "slack",
        "username,email,status,billing-active,has-2fa,has-sso,userid,fullname,displayname,expiration-timestamp\nann,ann@example.com,Primary Owner,1,0,0,U1,\"Ann Lee\",annie,\nbob,bob@example.com,Deactivated,0,0,0,U2,Bob,,",
    ),
    (
        "slack",
        r#"[{"name": "ann", "real_name": "Ann Lee", "is_bot": false, "profile": {"display_name": "annie", "email": "ann@example.com"}}, {"name": "bob", "is_bot": true, "profile": {"email": "bob@example.com"}}]"#,
    ),
    (
        "atlassian",
        "User id,User name,email,User status,Added to org,Org role\n1,Ann Lee,ann@example.com,Active,1 Jan 2026,\n2,Bob,bob@example.com,Suspended,1 Jan 2026,",
    ),
    (
        "atlassian",
        "Name,Email,Atlassian ID,Status,Billable\nAnn Lee,ann@example.com,1,Active,Yes\nBob,bob@example.com,2,Deactivated,No",
    ),
    (
        "null",
        "Email,First Name,Last Name,User Status\nann@example.com,Ann,Lee,Active\nbob@example.com,Bob,B,Deactivated",
    ),
];

#[test]
fn each_list_adds_the_active_and_lists_the_others_as_skipped() {
    let app = TestApp::new();
    app.acme();
    for (vendor, file) in LISTS {
        let report = app.backend.import(&format!("{ACME}?default_role=member&dry_run=true"), file);
        assert_eq!(report.body["vendor"].as_str().unwrap_or("null"), vendor, "{file}");
        assert_eq!(
            rows(report, &["email", "display_name", "role", "outcome", "skipped"]),
            [
                "ann@example.com Ann Lee member added null",
                "bob@example.com null null unchanged true"
            ],
            "{file}"
        );
    }
    app.backend.import(&format!("{ACME}?default_role=member"), LISTS[0].1).ok();
    assert_eq!(app.team(ACME), ["olga=owner", "ann=member"]);
    assert_eq!(account(&app, "ann", &["external_id", "email_verified"]), "null false");
}

#[test]
fn a_sign_in_name_stands_in_only_if_it_is_a_real_address() {
    let app = TestApp::new();
    app.acme();
    for file in [
        "login,name,tfa_enabled,role,saml_name_id\nann,Ann,true,Member,ann@example.com\nbob,Bob,true,Owner,",
        "GitHub com login,GitHub com name,GitHub com verified domain emails,GitHub com saml name\n\
         ann,Ann,\"al@example.com, ann@example.com\",ann@example.com\nbob,Bob,,b17",
        "userPrincipalName,displayName,mail\nann@example.com,Ann,\nbob_example.com#EXT#@acme.example.com,Bob,",
    ] {
        let report = app.backend.import(&format!("{ACME}?default_role=member&dry_run=true"), file);
        assert_eq!(
            rows(report, &["email", "display_name", "detail"]),
            ["ann@example.com Ann null", "null null The row has no address."]
        );
    }
}

#[test]
fn a_mark_that_cant_be_read_fails_a_directorys_row_and_an_unknown_status_is_noted() {
    let app = TestApp::new();
    app.acme();
    let import = |file| app.backend.import(&format!("{ACME}?default_role=member"), file);
    let entra = import("userPrincipalName,accountEnabled\na@example.com,maybe");
    assert_eq!(rows(entra, &["detail"]), ["`enabled`: This is neither true nor false."]);
    let own = import("email,active,status\na@example.com,last week,on leave");
    assert!(notes(&own.body).contains("`on leave` is not known"));
    assert_eq!(rows(own, &["outcome"]), ["added"]);
}

#[test]
fn the_page_names_the_vendor_and_keeps_its_options_for_the_second_step() {
    use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
    let app = TestApp::new();
    app.acme();
    let (browser, page) = (app.browser_of("olga"), "/app/orgs/acme/members/import");
    browser.get(page).shows(200, "Microsoft Entra ID");
    let file = BASE64_URL_SAFE_NO_PAD.encode(LISTS[0].1);
    let form = format!("file={file}&default_role=viewer&from=&map=userType%3Drole");
    let preview = browser.post(page, &form);
    for words in
        ["an export of Microsoft Entra ID", "1 skipped", "name=\"map\" value=\"userType=role\""]
    {
        preview.shows(200, words);
    }
    browser.post(page, &format!("{form}&confirmed=yes")).shows(200, "1 invited");
    assert_eq!(column(&app.backend.get(format!("{ACME}/invitations")).ok(), "role"), ["member"]);
}
