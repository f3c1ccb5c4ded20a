//! Providers send a group's whole list of members, however long and out of date it is.

use super::{assert_fault, connected, each, id_of, path_of};
use crate::support::*;

#[test]
fn a_group_passes_over_unknown_ids_and_lets_its_leavers_go() {
    let app = TestApp::new();
    let scim = connected(&app);
    let [ann, bob, cat] = ["ann", "bob", "cat"].map(|name| scim.user(name));
    let with = |ids: &[&str]| {
        let members = Vec::from_iter(ids.iter().map(|id| json!({"value": id_of(id)})));
        json!({"displayName": "Design", "members": members})
    };
    let group = path_of(&scim.send("POST", "/Groups", with(&[&ann, &bob, &cat])).created());
    crate::groups::give(&app.backend, id_of(&group), "member").created();
    app.backend.delete("/v1/users/cat@example.com").no_content();
    let saved = scim.send("PUT", &group, with(&[&ann, &cat, "00u1-not-ours", &group])).ok();
    assert_eq!(each(&saved["members"], "value"), [id_of(&ann)]);
    assert!(!app.backend.allows("bob@example.com", "data:write", WEB));
    scim.set(&group, "members", with(&[&bob, &cat])["members"].take()).no_content();
    assert_eq!(each(&scim.0.get(&group).ok()["members"], "value"), [id_of(&bob)]);
}

#[test]
fn a_group_is_replaced_by_a_list_of_any_allowed_size() {
    let app = TestApp::new();
    let scim = connected(&app);
    let leaver = scim.user("leaver");
    let group = json!({"displayName": "All", "members": [{"value": id_of(&leaver)}]});
    let group = path_of(&scim.send("POST", "/Groups", group).created());
    // More than one transaction moves.
    let users = Vec::from_iter((0..230).map(|number| scim.user(&format!("u{number}"))));
    let list = |strangers: u128| {
        let ids = users.iter().map(|user| id_of(user).to_owned());
        let ids = ids.chain((0..strangers).map(|id| uuid::Uuid::from_u128(id).to_string()));
        Value::from_iter(ids.map(|id| json!({"value": id, "display": "a.long.name@example.com"})))
    };
    let count =
        || app.backend.get(format!("{ACME}/groups/{}", id_of(&group))).ok()["member_count"].take();
    scim.send("PUT", &group, json!({"displayName": "All", "members": list(20_000)})).ok();
    assert_eq!(count(), 230);
    scim.patch(&group, json!([{"op": "remove", "path": "members"}])).no_content();
    assert_eq!(count(), 0);
    scim.set(&group, "members", list(20_000)).no_content();
    assert_eq!(count(), 230);
    let too_many = Value::from_iter((0..100_001).map(|id| json!({"value": id})));
    assert_fault(scim.set(&group, "members", too_many), 413, "100000");
}
