//! Tries every route with a tenant's own gateway key, and with another tenant's.

use super::fixture::Fixture;
use super::table::Guard;
use super::{app_with_listener, mounted, reveals};
use crate::support::*;

/// The routes that `gateway:run` allows, besides those that any key of the space may call.
fn is_for_gateways(route: &str) -> bool {
    ["POST /v1/keys/verify", "DELETE /v1/leases/{lease}"].contains(&route)
        || route.starts_with("POST") && (route.ends_with("}/usage") || route.ends_with("}/audit"))
}

#[test]
fn a_gateway_key_opens_its_own_routes_alone_and_learns_nothing_of_another_tenant() {
    let (app, listener) = app_with_listener();
    let stranger = app.tenant("/v1/orgs/other", "stranger");
    let [foreign, foreign_plain] =
        ["gateway:run", "read"].map(|scope| app.holding(&stranger.key("/v1/orgs/other", &[scope])));
    let unknown = app.backend.post("/v1/keys/verify", json!({"key": "ow_any"})).ok();

    let mut opened = 0;
    for (number, (route, level, guard, body)) in mounted().enumerate() {
        // Public and visitor routes take no credential. Forward auth checks the app's own
        // permission.
        if matches!(guard, Guard::Public | Guard::Visitor | Guard::Forwarded(_)) {
            continue;
        }
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let [own, own_plain] =
            ["gateway:run", "read"].map(|scope| fixture.owner.key(&fixture.space, &[scope]));
        let send = |caller: &Client| fixture.send(caller, &route, body);
        let before = fixture.successes();
        let answer = send(&foreign);
        assert!(!reveals(&answer.body, &fixture), "{route}: {}", answer.body);

        if !is_for_gateways(&route) {
            assert_eq!(answer.status, send(&foreign_plain).status, "{route}");
            let [own, own_plain] = [own, own_plain].map(|key| send(&app.holding(&key)).status);
            // A resource is hidden from a key that holds nothing on it.
            let is_hidden = route.contains("/resources/") && !route.starts_with("PUT");
            let expected = if is_hidden { 404 } else { own_plain };
            assert_eq!((own, fixture.successes()), (expected, before), "{route}");
            continue;
        }
        if route.ends_with("/verify") {
            for (org, project) in [(None, None), (Some("other"), None), (None, Some("{project}"))] {
                let question = json!({
                    "key": own_plain["secret"], "org": org, "project": project,
                    "hold": true, "include": ["policies", "secrets"],
                });
                assert_eq!(fixture.send(&foreign, &route, &question.to_string()).ok(), unknown);
            }
            let key =
                fixture.owner.get(format!("{}/keys/{}", fixture.space, text(&own_plain["id"])));
            assert_eq!(key.ok()["last_used_at"], Value::Null);
        } else {
            answer.problem(404, "not_found");
        }
        assert_eq!(fixture.successes(), before, "{route} changed something");
        send(&app.holding(&own_plain)).problem(403, "forbidden");
        let answer = send(&app.holding(&own));
        assert!(answer.status < 300, "{route}: {}", answer.body);
        opened += 1;
    }
    assert_eq!(opened, 6);
}
