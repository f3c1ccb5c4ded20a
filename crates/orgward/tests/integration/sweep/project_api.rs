//! Each management route has twins that take the session's cookie. This tries the twins with every
//! kind of unauthorized caller.

use std::collections::BTreeSet;

use super::fixture::Fixture;
use super::table::{Guard, ROUTES};
use crate::support::*;

/// Yields each twin route, the permissions of which it needs one, and a body.
fn cookie_routes() -> impl Iterator<Item = (String, String, &'static str)> {
    ROUTES.iter().filter(|(route, ..)| route.contains(" /{project}/v1")).flat_map(
        |(route, guard, body)| {
            let needed = match guard {
                Guard::Permission(name) => name.to_string(),
                Guard::AnyOf(names) => names.join(" "),
                _ => unreachable!("{route}"),
            };
            let route = route.replace("/management/project", "");
            ["/projects", "/projects/api"]
                .map(|prefix| (route.replace("/{project}/v1", prefix), needed.clone(), *body))
        },
    )
}

#[test]
fn every_management_route_has_its_twins_and_no_other_takes_the_cookie() {
    let cookie_routes: BTreeSet<_> = cookie_routes().map(|(route, ..)| route).collect();
    assert_eq!(BTreeSet::from_iter(orgward_pages::all_for_scripts()), cookie_routes);
}

#[test]
fn every_twin_refuses_every_wrong_caller() {
    let (app, listener) = super::app_with_listener();
    app.tenant("/v1/projects/other", "stranger");
    app.user("boss");
    app.user("lacking");
    let [stranger, boss, lacking] =
        ["stranger", "boss", "lacking"].map(|name| app.browser_of(name));
    let token = app.sign_in("boss");

    for (number, (route, needed, body)) in cookie_routes().enumerate() {
        let fixture = Fixture::new(&app, number, "project", &listener, &route);
        app.backend.add(&fixture.space, "boss", "owner").created();
        app.backend.add(&fixture.space, "lacking", &format!("no-{needed}")).created();
        let mut wrong = vec![
            (401, app.visitor().script()),
            (401, app.backend.clone()),
            (401, fixture.owner.clone()),
            (401, fixture.key(&fixture.space, "")),
            (401, token.clone()),
            (404, stranger.script()),
            (403, lacking.script()),
        ];
        if !route.starts_with("GET") {
            wrong.extend([
                (403, boss.with_cookies()),
                (403, boss.with_cookies().header("X-CSRF-Token", &stranger.csrf_token)),
                (403, boss.script().header("Sec-Fetch-Site", "same-site")),
            ]);
        }
        let send = |caller: &Client| {
            fixture.send(
                &caller.header("Orgward-Project", &fixture.fill("{project}")),
                &route,
                body,
            )
        };
        let before = fixture.successes();
        for (at, (status, caller)) in wrong.iter().enumerate() {
            assert_eq!(send(caller).status, *status, "{route}, caller {at}");
        }
        assert_eq!(fixture.successes(), before, "{route} changed something");
        let answer = send(&boss.script());
        assert!(answer.status < 300, "{route}: {}", answer.body);
    }
}
