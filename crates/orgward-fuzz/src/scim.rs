//! SCIM's filters, and the paths of its PATCH.

use orgward_server::features::scim::filter;
use orgward_server::features::scim::filter::Predicate;
use orgward_server::features::scim::patch::Patch;
use orgward_server::features::scim::schema::Kind;
use serde_json::{Map, Value, json};

use crate::{Target, bytes_of};

fn object(value: Value) -> Map<String, Value> {
    serde_json::from_value(value).unwrap()
}

fn sample(kind: Kind) -> Map<String, Value> {
    let document = match kind {
        Kind::User => json!({
            "userName": "pat@example.com", "active": true, "name": {"givenName": "Pat"},
            "emails": [{"type": "work", "value": "pat@example.com", "primary": true}, {"type": "home", "value": "p@x.example"}],
        }),
        Kind::Group => {
            json!({"displayName": "Design", "members": [{"value": "1"}, {"value": "2"}]})
        }
    };
    kind.clean(object(document)).unwrap()
}

pub const FILTER: Target = Target {
    name: "scim-filter",
    seeds: || {
        bytes_of(&[
            r#"userName eq "Pat@example.com""#,
            r#"emails[type eq "work" and not (value co "x")] or active ne false"#,
            r#"emails[type eq "work"].value eq "pat@example.com""#,
            r#"(name.givenName pr) and meta.created gt "2030-01-01T00:00:00Z""#,
            r#"urn:ietf:params:scim:schemas:extension:enterprise:2.0:User:department eq null"#,
        ])
    },
    check: |input| {
        let text = String::from_utf8_lossy(input);
        let test_of = |text: &str| {
            filter::parse(text).and_then(|parsed| Predicate::of(Kind::User.root(), &parsed)).ok()
        };
        let (Some(test), user) = (test_of(&text), Value::Object(sample(Kind::User))) else {
            return false;
        };
        let passes = test.passes(&user);
        if let Some(opposite) = test_of(&format!("not ({text})")) {
            assert_ne!(opposite.passes(&user), passes);
        }
        // SQL narrows a list by this address, so it must not exclude a user who passes the filter.
        if let Some(wanted) = test.wanted_value("emails").filter(|_| passes) {
            assert!(["pat@example.com", "p@x.example"].contains(&&*wanted.to_lowercase()));
        }
        true
    },
};

pub const PATH: Target = Target {
    name: "scim-path",
    seeds: || {
        bytes_of(&[
            "active",
            "name.familyName",
            r#"emails[type eq "work"].value"#,
            r#"phoneNumbers[type eq "fax" and primary eq true]"#,
            r#"members[value eq "1" or value eq "3"]"#,
            "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User:manager.value",
        ])
    },
    check: |input| {
        let (path, mut is_accepted) = (String::from_utf8_lossy(input), false);
        let values =
            [json!("False"), json!(null), json!({"value": "x"}), json!([{"value": "1"}, 7])];
        for (kind, op) in
            Kind::ALL.into_iter().flat_map(|kind| ["add", "Replace", "remove"].map(|op| (kind, op)))
        {
            for value in &values {
                let body =
                    object(json!({"Operations": [{"op": op, "path": path, "value": value}]}));
                let Ok(mut patch) = Patch::read(kind, &body) else { continue };
                patch.take_member_edits();
                match patch.applied_to(sample(kind)).and_then(|patched| kind.clean(patched)) {
                    Ok(stored) => {
                        assert_eq!(kind.clean(stored.clone()).unwrap(), stored);
                        is_accepted = true;
                    }
                    Err(error) => assert!(error.code.status() < 500),
                }
            }
        }
        is_accepted
    },
};
