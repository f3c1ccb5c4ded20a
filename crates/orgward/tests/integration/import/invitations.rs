//! What an import does to invitations, and what becomes of their names and links.

use super::rows;
use crate::support::*;

const PAGE: &str = "/app/orgs/acme/invitations";

fn token_in(link: &str) -> &str {
    link.trim().rsplit('/').next().unwrap()
}

#[test]
fn a_corrected_role_changes_the_invitation_or_the_row_says_that_it_stays() {
    let app = TestApp::new();
    let olga = app.acme();
    let file = |role| format!("email,role\nkim@example.com,{role}");
    let first = rows(olga.import(ACME, file("admin")), &["accept_url"]).remove(0);
    let fields = ["outcome", "kept_role", "detail"];
    assert_eq!(
        rows(olga.import(ACME, file("viewer")), &fields),
        ["unchanged admin Already invited, and stays `admin`."]
    );
    let update = format!("{ACME}?update_roles=true");
    assert_eq!(
        rows(olga.import(&update, file("admin")), &fields),
        ["unchanged null Already invited."]
    );
    let changed = olga.import(&update, file("viewer")).ok()["rows"][0].take();
    assert_eq!([&changed["outcome"], &changed["detail"]], ["updated", "Was invited as `admin`."]);
    app.sign_up_invited("kim", token_in(&first)).problem(410, "token_revoked");
    app.sign_up_invited("kim", token_in(text(&changed["accept_url"]))).created();
    assert_eq!(app.team(ACME), ["olga=owner", "kim=viewer"]);
}

#[test]
fn an_import_replaces_no_invitation_that_its_sender_could_not_revoke() {
    let app = TestApp::new();
    app.acme().invite(ACME, "kim", "owner").created();
    let adam = app.member(ACME, "adam", "admin");
    let report =
        adam.import(&format!("{ACME}?update_roles=true"), "email,role\nkim@example.com,viewer");
    assert_eq!(rows(report, &["outcome"]), ["error"]);
    assert_eq!(column(&adam.get(format!("{ACME}/invitations")).ok(), "role"), ["owner"]);
}

#[test]
fn a_name_in_the_file_is_offered_on_the_invitation_and_kept() {
    let app = TestApp::new();
    let olga = app.acme();
    let file = "email,name,role\nkim@example.com,Kim Lee,viewer\nsam@example.com,Sam Roe,viewer";
    let links = rows(olga.import(ACME, file), &["accept_url"]);
    let listed = olga.get(format!("{ACME}/invitations")).ok();
    assert_eq!(column(&listed, "display_name"), ["Kim Lee", "Sam Roe"]);
    let renamed = olga.import(ACME, "email,name,role\nkim@example.com,Other,viewer");
    assert_eq!(rows(renamed, &["outcome", "display_name"]), ["unchanged Kim Lee"]);
    let promoted =
        olga.import(&format!("{ACME}?update_roles=true"), "email,role\nkim@example.com,member");
    let links = [rows(promoted, &["accept_url"]).remove(0), links[1].clone()];
    Tab::new(&app).get(&links[0]).shows(200, "value=\"Kim Lee\"");
    app.sign_up_invited("kim", token_in(&links[0])).created();
    let own_name = json!({"email": email("sam"), "password": PASSWORD, "display_name": "Sammy", "invitation_token": token_in(&links[1])});
    app.auth("signup", own_name).created();
    let members = olga.get(format!("{ACME}/members")).ok();
    assert_eq!(column(&members, "display_name")[1..], ["Kim Lee", "Sammy"]);
}

#[test]
fn with_no_mail_server_every_link_can_be_made_anew_in_one_download() {
    let app = TestApp::new();
    app.acme().invite(ACME, "boss", "owner").created();
    let adam = app.member(ACME, "adam", "admin");
    let file = (0..520).fold("email,name,role".to_owned(), |file, at| {
        format!("{file}\nu{at}@example.com,=U{at},viewer")
    });
    let old = rows(adam.import(ACME, file), &["accept_url"]).remove(0);
    let browser = app.browser_of("adam");
    browser.get(PAGE).shows(200, &format!("{PAGE}/links"));
    browser.get(&format!("{PAGE}/links")).shows(200, "stop working");
    let download = browser.post(&format!("{PAGE}/links"), "").ok();
    let lines = Vec::from_iter(text(&download).lines());
    // The owner's invitation is beyond what an admin may send.
    assert_eq!((lines.len(), lines[0]), (521, "\u{feff}email,name,role,link"));
    assert!(lines[520].starts_with("u519@example.com,'=U519,viewer,http"), "{}", lines[520]);
    app.sign_up_invited("u0", token_in(&old)).problem(410, "token_revoked");
    app.sign_up_invited("u519", token_in(lines[520])).created();
}
