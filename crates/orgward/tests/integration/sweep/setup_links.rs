//! Tries every page that a set-up link opens with every token that must not open it.

use super::app_with_listener;
use super::fixture::Fixture;
use crate::support::*;

pub fn token_of(maker: &Client, tenant: &str) -> String {
    let link = maker.post(format!("{tenant}/sso-setup-links"), json!({})).created();
    text(&link["url"]).rsplit('/').next().unwrap().to_owned()
}

#[test]
fn no_other_token_opens_a_set_up_page_and_no_link_reaches_another_tenants_items() {
    let (app, listener) = app_with_listener();
    let other = "/v1/orgs/other";
    let stranger = app.tenant(other, "stranger");
    let expired = token_of(&stranger, other);
    app.advance("7d");
    let (theirs, visitor) = (token_of(&stranger, other), app.visitor());
    let wrong = [
        expired,
        app.backend.authorization().replace("Bearer ", ""),
        text(&stranger.post(format!("{other}/invite-links"), json!({})).created()["token"])
            .to_owned(),
        text(&stranger.post(format!("{other}/scim-tokens"), json!({})).created()["secret"])
            .to_owned(),
    ];
    let routes = Vec::from_iter(
        orgward_pages::all().into_iter().filter(|route| route.contains("/sso/setup/")),
    );
    assert!(routes.len() > 20, "{routes:?}");
    for (number, route) in routes.iter().enumerate() {
        let (method, path) = route.split_once(' ').unwrap();
        let page = path
            .replace("/sso/setup/{token}", "")
            .replace("domains/{item}", "domains/{domain}")
            .replace("{item}", "{token}");
        let fixture = Fixture::new(&app, number, "org", &listener, &format!("/sso{page}"));
        let send = |token: &str| {
            let path = format!("/sso/setup/{token}{}", fixture.fill(&page));
            if method == "GET" {
                visitor.get(&path)
            } else {
                visitor.post(&path, "domain=new.example")
            }
        };
        let before = fixture.successes();
        wrong.iter().for_each(|token| assert_eq!(send(token).status, 410, "{route}"));
        if page.contains('{') {
            assert_eq!(send(&theirs).status, 404, "{route}");
        }
        assert_eq!(fixture.successes(), before, "{route} changed something");
    }
}
