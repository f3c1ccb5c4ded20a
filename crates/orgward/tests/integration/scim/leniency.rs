//! A flaw in one attribute of a request doesn't block the rest.

use super::{ENTERPRISE, connected};
use crate::support::*;

#[test]
fn an_unknown_attribute_is_dropped_from_a_patch() {
    let app = TestApp::new();
    let scim = connected(&app);
    let operations = json!([
        {"op": "Add", "path": "costCentre", "value": "7"},
        {"op": "Add", "path": "name.nickname", "value": "P"},
        {"op": "Add", "path": "emails[type eq \"work\"].verified", "value": true},
        {"op": "Remove", "path": format!("{ENTERPRISE}:building")},
        {"op": "Replace", "path": "title", "value": "Chief"},
    ]);
    let patched = scim.patch(&scim.user("pat"), operations).ok();
    assert_eq!(patched["title"], "Chief");
    assert_eq!(["costCentre", "name", "emails"].map(|name| patched.get(name)), [None; 3]);
}

#[test]
fn a_deactivation_works_whatever_comes_with_it() {
    let app = TestApp::new();
    let scim = connected(&app);
    let (pat, _) = (scim.user("pat"), scim.user("sam"));
    let deactivates = |answer: Answer| {
        assert_eq!(answer.ok()["active"], false);
        assert!(!app.team(ACME).contains(&"pat=guest".to_owned()));
        scim.set(&pat, "active", json!(true)).ok();
    };
    for other in [
        json!({"op": "Add", "path": "costCentre", "value": "7"}),
        json!({"op": "Add", "path": "emails[", "value": "7"}),
        json!({"op": "Replace", "path": "id", "value": "7"}),
        json!({"op": "Replace", "path": "name", "value": 7}),
        json!({"op": "Replace", "path": "userName", "value": "sam@example.com"}),
        json!({"op": "Replace", "path": "title", "value": "x".repeat(70_000)}),
        json!({"op": "Remove", "path": "userName"}),
    ] {
        deactivates(
            scim.patch(&pat, json!([other, {"op": "Replace", "path": "active", "value": "False"}])),
        );
    }
    deactivates(
        scim.patch(&pat, json!([{"op": "replace", "value": {"active": false, "name": 7}}])),
    );
    deactivates(scim.send("PUT", &pat, json!({"active": false})));
}
