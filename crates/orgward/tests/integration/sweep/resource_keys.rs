//! Tries every route with the two callers whose only access is a grant: a key with
//! `resources_only`, and a member of the organization who has no role in the project.

use super::fixture::{Fixture, all_but};
use super::table::Guard;
use super::{app_with_listener, mounted, reveals};
use crate::support::*;

#[test]
fn a_grant_opens_no_route_but_those_of_its_resource() {
    let (app, listener) = app_with_listener();
    let mut opened = 0;
    for (number, (route, level, guard, body)) in mounted().enumerate() {
        if matches!(guard, Guard::Public | Guard::Visitor | Guard::User) {
            continue;
        }
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let new = json!({"name": "Agent", "scopes": all_but(""), "resources_only": true});
        let key = fixture.owner.post(format!("{}/keys", fixture.space), new).created();
        let [shared, unshared] =
            ["shared-{user}", "unshared-{user}"].map(|name| fixture.fill(name));
        let org = fixture.fill("/v1/orgs/{org}");
        let [member, colleague] = [&shared, &unshared].map(|name| app.member(&org, name, "low"));
        let share = |doc: &str| {
            let doc = format!("{}/resources/doc/{doc}", fixture.space);
            assert!(app.backend.put(&doc, json!({})).status < 300);
            for subject in [format!("key:{}", text(&key["id"])), format!("user:{shared}")] {
                let grant = json!({"subject": subject, "role": "owner"});
                app.backend.post(format!("{doc}/grants"), grant).created();
            }
        };
        share("two");

        let (before, send) = (fixture.successes(), |caller| fixture.send(caller, &route, body));
        let agent = app.holding(&key);
        let answer = send(&agent);
        let lists_own = route.ends_with("/resources") || matches!(guard, Guard::Listing);
        let is_denial = matches!(guard, Guard::Question | Guard::Search);
        assert!(answer.status >= 400 || lists_own || is_denial, "{route}: {}", answer.body);
        assert!(answer.status >= 400 || !reveals(&answer.body, &fixture), "{route}");
        assert!(!answer.body.to_string().contains(r#""id":"one""#), "{route}");
        assert_eq!(fixture.successes(), before, "{route} changed something");
        assert_eq!(send(&member).status, send(&colleague).status, "{route}");

        if route.contains("/resources/") {
            share("one");
            let answer = send(if number % 2 == 0 { &agent } else { &member });
            assert!(answer.status < 300, "{route}: {}", answer.body);
            opened += 1;
        }
    }
    assert_eq!(opened, 16);
}
