//! People leave, return and get new addresses, in the ways that Entra ID and Okta report it.

use super::{assert_fault, connected, each, id_of, path_of};
use crate::support::*;

/// What Entra ID puts before the user name of someone whom it has soft-deleted.
const OBJECT_ID: &str = "0f3a9c1e5b7d4e2f8a6c0b1d2e3f4a5b";

#[test]
fn someone_whom_entra_has_soft_deleted_can_be_created_anew() {
    for emails in [json!([{"type": "work", "value": "pat@example.com"}]), json!(null)] {
        let app = TestApp::new();
        let scim = connected(&app);
        let person = json!({"userName": "pat@example.com", "active": true, "emails": emails});
        let old = path_of(&scim.send("POST", "/Users", person.clone()).created());
        let account = app.backend.get("/v1/users/pat@example.com").ok();
        scim.set(&old, "userName", json!(format!("{OBJECT_ID}pat@example.com"))).ok();
        scim.set(&old, "active", json!("False")).ok();
        assert_eq!(app.backend.get("/v1/users/pat@example.com").ok(), account);

        let new = path_of(&scim.send("POST", "/Users", person).created());
        scim.set(&old, "title", json!("Former")).ok();
        // Entra ID deletes the old record 30 days later.
        scim.0.delete(&old).no_content();
        assert_eq!(app.team(ACME), ["olga=owner", "pat=guest"]);
        scim.set(&new, "active", json!("False")).ok();
        assert_eq!(app.team(ACME), ["olga=owner"]);
    }
}

#[test]
fn an_inactive_record_gives_up_its_user_name_to_an_active_one() {
    let app = TestApp::new();
    let scim = connected(&app);
    let old = scim.user("pat");
    scim.set(&old, "active", json!(false)).ok();
    let inactive = json!({"userName": "pat@example.com", "active": false});
    assert_fault(scim.send("POST", "/Users", inactive), 409, "uniqueness");
    let new = scim.user("pat");
    assert_eq!(each(&scim.0.get("/Users").ok()["Resources"], "id"), [id_of(&new)]);
    assert_eq!(app.team(ACME), ["olga=owner", "pat=guest"]);
    let is_deletion = |entry: &Value| entry["action"] == "scim_user.deleted";
    assert_eq!(app.log(ACME).into_iter().filter(is_deletion).count(), 1);
}

#[test]
fn an_address_that_changes_while_the_record_is_inactive_follows_on_its_return() {
    let app = TestApp::new();
    let scim = connected(&app);
    let pat = scim.user("pat");
    let account = app.backend.get("/v1/users/pat@example.com").ok();
    scim.send("PUT", &pat, json!({"userName": "roe@example.com", "active": false})).ok();
    assert_eq!(app.backend.get("/v1/users/pat@example.com").ok(), account);
    scim.set(&pat, "active", json!(true)).ok();
    assert_eq!(app.backend.get("/v1/users/roe@example.com").ok()["id"], account["id"]);
}

#[test]
fn a_new_address_leaves_a_member_whom_the_backend_made_as_they_are() {
    let app = TestApp::new();
    let scim = connected(&app);
    app.member(ACME, "mia", "admin");
    let (mia, account) = (scim.user("mia"), app.backend.get("/v1/users/mia").ok());
    scim.set(&mia, "userName", json!("renamed@example.com")).ok();
    assert_eq!(app.roles(ACME), ["olga=owner", "mia=admin"]);
    assert_eq!(app.backend.get("/v1/users/mia").ok(), account);
    scim.set(&mia, "active", json!(false)).ok();
    assert_eq!(app.roles(ACME), ["olga=owner"]);
    scim.set(&mia, "active", json!(true)).ok();
    assert_eq!(app.roles(ACME), ["olga=owner", "mia=guest"]);
}
