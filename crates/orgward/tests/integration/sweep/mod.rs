//! Tries every route with every kind of unauthorized caller, and then with an authorized caller.

mod fixture;
mod gateway_keys;
mod pages;
mod project_api;
mod resource_keys;
mod schemas;
mod setup_links;
mod table;
mod versions;

use std::collections::BTreeSet;
use std::net::TcpListener;

use orgward_server::app::Settings;

use self::fixture::{Fixture, all_but, model};
use self::table::{Guard, ROUTES};
use crate::support::*;

/// Yields each route once for each level that it is served at, together with that level.
fn mounted() -> impl Iterator<Item = (String, &'static str, &'static Guard, &'static str)> {
    ROUTES.iter().flat_map(|(route, guard, body)| {
        let levels: &[&str] = match guard {
            _ if route.contains("{space}") => &["org", "project"],
            _ if route.contains("{project}") => &["project"],
            Guard::Question | Guard::Search | Guard::Forwarded(_) => &["project"],
            _ => &["org"],
        };
        levels.iter().map(move |level| {
            (route.replace("{space}", &format!("{level}s/{{{level}}}")), *level, guard, *body)
        })
    })
}

#[test]
fn every_route_is_in_the_sweep() {
    let document = TestApp::new().backend.get("/openapi.json").ok();
    let paths = document["paths"].as_object().unwrap().iter();
    let served = paths.flat_map(|(path, item)| {
        item.as_object().unwrap().iter().map(move |(method, operation)| {
            (format!("{} {path}", method.to_uppercase()), operation.get("security").is_some())
        })
    });
    let swept = mounted()
        .map(|(route, _, guard, _)| (route, matches!(guard, Guard::Public | Guard::Visitor)));
    let (served, swept): (BTreeSet<_>, BTreeSet<_>) = (served.collect(), swept.collect());
    let differing: Vec<_> = served.symmetric_difference(&swept).collect();
    assert!(differing.is_empty(), "served or swept, but not both: {differing:?}");
}

#[test]
fn the_openapi_document_has_no_dangling_reference_or_repeated_id() {
    let document = TestApp::new().backend.get("/openapi.json").ok();
    let written = document.to_string();
    let values = |key: &str| -> Vec<_> {
        let marker = format!("\"{key}\":\"");
        written.split(&marker).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
    };
    let dangling: Vec<_> =
        values("$ref").into_iter().filter(|to| document.pointer(&to[1..]).is_none()).collect();
    assert!(dangling.is_empty(), "{dangling:?}");
    assert_eq!(BTreeSet::from_iter(values("operationId")).len(), mounted().count());
}

/// Whether a response reveals an allowed check, a search result or a space of the fixture.
fn reveals(answer: &Value, fixture: &Fixture) -> bool {
    let signs = [
        r#""allowed":true"#,
        r#""decision":true"#,
        r#""default":true"#,
        r#"[{"name""#,
        r#""{user}""#,
        r#""{org}""#,
        r#""{project}""#,
    ];
    let written = answer.to_string();
    signs.iter().any(|sign| written.contains(&fixture.fill(sign)))
}

fn app_with_listener() -> (TestApp, String) {
    let settings = Settings {
        allowed_targets: vec!["127.0.0.1".parse().unwrap()],
        api_rate_limit: 0,
        ..Settings::default()
    };
    let app = TestApp::start(&model(), settings, postgres_if_chosen());
    // A listener for the routes that store a tenant's own server. It closes every connection.
    let socket = TcpListener::bind("127.0.0.1:0").unwrap();
    let listener = socket.local_addr().unwrap().to_string();
    std::thread::spawn(move || socket.incoming().for_each(drop));

    (app, listener)
}

#[test]
fn every_route_refuses_every_wrong_caller() {
    let (app, listener) = app_with_listener();
    app.tenant("/v1/orgs/other", "stranger");
    let signed_out = app.sign_in_by_reset("stranger");
    let stranger = app.sign_in_by_reset("stranger");
    let strange_key = app.holding(&stranger.key("/v1/orgs/other", &all_but("")));
    let revoked = app.backend.post("/v1/system-keys", json!({"name": "revoked"})).created();
    app.backend.delete(format!("/v1/system-keys/{}", text(&revoked["id"]))).no_content();
    let suspended = app.platform_admin("suspended");
    app.backend.patch("/v1/users/suspended", json!({"status": "suspended"})).ok();
    let nobody = app.backend.anonymous();
    let unknown = [
        nobody.clone(),
        nobody.bearer("ow_other_0123"),
        nobody.header("Orgward-Acting-User", "stranger"),
        app.holding(&revoked),
        suspended,
        signed_out,
        nobody.bearer(&setup_links::token_of(&stranger, "/v1/orgs/other")),
        nobody.bearer(text(
            &stranger.post("/v1/orgs/other/invite-links", json!({})).created()["token"],
        )),
    ];
    let admin = app.platform_admin("admin");

    for (number, (route, level, guard, body)) in mounted().enumerate() {
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let own_key = fixture.key(&fixture.space, "");
        let neighbour = fixture.neighbour();
        let outsiders =
            vec![stranger.clone(), app.acting("stranger"), strange_key.clone(), neighbour.clone()];
        let insiders = || vec![fixture.owner.clone(), own_key.clone()];
        let (mut wrong, right) = match guard {
            Guard::Public | Guard::Visitor => (vec![], &nobody),
            Guard::Account => {
                (vec![(403, vec![strange_key.clone(), app.backend.clone()])], &fixture.owner)
            }
            Guard::OfTenant(name) if level == "project" => {
                (vec![(404, [outsiders, insiders(), fixture.lacking(name)].concat())], &app.backend)
            }
            Guard::Backend => {
                (vec![(403, [outsiders, insiders(), vec![admin.clone()]].concat())], &app.backend)
            }
            Guard::Privileged => (vec![(403, [outsiders, insiders()].concat())], &admin),
            Guard::Listing => (vec![(200, outsiders)], &fixture.owner),
            Guard::User => (vec![(403, vec![strange_key.clone()])], &fixture.owner),
            Guard::MemberOfTenant if level == "project" => {
                (vec![(404, [outsiders, insiders()].concat())], &app.backend)
            }
            Guard::Member | Guard::MemberOfTenant => (vec![(404, outsiders)], &fixture.owner),
            Guard::Requester => (
                vec![(404, outsiders), (403, vec![own_key.clone(), app.backend.clone()])],
                &fixture.owner,
            ),
            Guard::Permission(name) | Guard::OfTenant(name) => {
                (vec![(404, outsiders), (403, fixture.lacking(name))], &fixture.owner)
            }
            Guard::AnyOf(names) => {
                (vec![(404, outsiders), (403, fixture.lacking(&names.join(" ")))], &fixture.owner)
            }
            Guard::PrivilegedIn(true) if level == "project" => {
                (vec![(404, [outsiders, insiders()].concat())], &app.backend)
            }
            Guard::PrivilegedIn(_) => (vec![(404, outsiders), (403, insiders())], &admin),
            Guard::Acting(name) => {
                let direct = vec![
                    own_key.clone(),
                    app.backend.clone(),
                    app.sign_in_by_reset(&format!("owner{number}")),
                ];
                (
                    vec![(404, outsiders), (403, [fixture.lacking(name), direct].concat())],
                    &fixture.owner,
                )
            }
            Guard::Forwarded(name) => {
                let lacking = vec![
                    stranger.clone(),
                    strange_key.clone(),
                    neighbour,
                    fixture.key(&fixture.space, name),
                ];
                (
                    vec![(403, lacking), (401, vec![app.backend.clone(), fixture.owner.clone()])],
                    &own_key,
                )
            }
            Guard::Question => {
                (vec![(200, outsiders), (403, fixture.lacking("checks:run"))], &fixture.owner)
            }
            Guard::Search => {
                (vec![(200, [outsiders, fixture.lacking("checks:run")].concat())], &fixture.owner)
            }
        };
        if !matches!(guard, Guard::Public | Guard::Visitor) {
            wrong.push((401, unknown.to_vec()));
        }

        let before = fixture.successes();
        for (status, callers) in wrong {
            for (at, caller) in callers.iter().enumerate() {
                let answer = fixture.send(caller, &route, body);
                assert_eq!(answer.status, status, "{route}, caller {at}: {}", answer.body);
                assert!(!reveals(&answer.body, &fixture), "{route}, caller {at}: {}", answer.body);
            }
        }
        // A non-member can't get at an item of this space through the path of their own space
        // either.
        if let Some(item) = route
            .split_once("/{org}/")
            .filter(|(_, rest)| rest.contains('{') && !route.starts_with("PUT"))
        {
            fixture
                .send(&app.acting("stranger"), &format!("{}/other/{}", item.0, item.1), body)
                .problem(404, "not_found");
        }
        assert_eq!(fixture.successes(), before, "{route} changed something");

        let answer = fixture.send(right, &route, body);
        let is_as_meant = match guard {
            Guard::Visitor => {
                let is_refused =
                    [401, 404].contains(&answer.status) || answer.body["code"] == "no_mail_server";
                is_refused && fixture.successes() == before
            }
            Guard::Account => answer.status < 500 && answer.status != 401,
            Guard::OfTenant(_) | Guard::MemberOfTenant | Guard::PrivilegedIn(true)
                if level == "project" =>
            {
                answer.status == 404
            }
            _ => answer.status < 300,
        };
        assert!(is_as_meant, "{route}: {}", answer.body);
        if matches!(guard, Guard::Listing | Guard::Question | Guard::Search) {
            assert!(reveals(&answer.body, &fixture), "{route}: {}", answer.body);
        }
    }
}
