//! Single sign-on with test providers of our own. `tests/browser` uses third-party providers.

mod apps;
mod domains;
mod freshness;
mod groups;
mod id_tokens;
mod identities;
mod limits;
mod lockouts;
pub mod oidc;
mod pages;
mod provider;
mod saml;
pub mod scene;
mod setup;
mod setup_links;
mod signatures;
mod vendors;

use crate::support::*;

const SSO: &str = "/v1/orgs/acme/sso";

/// The value of a parameter in the address that an answer redirects to.
pub fn parameter(answer: &Answer, name: &str) -> String {
    url::Url::parse(answer.location())
        .unwrap()
        .query_pairs()
        .find(|pair| pair.0 == name)
        .unwrap()
        .1
        .into_owned()
}

/// Asserts that the sign-in is refused, and that only the tenant's audit log has the cause.
#[track_caller]
fn assert_refused(app: &TestApp, tab: &Tab, answer: Answer, cause: &str) {
    answer.shows(403, "finds the cause in the audit log");
    let entry = &app.log(ACME)[0];
    assert!(
        entry["action"] == "sso.signed_in" && text(&entry["error_message"]).contains(cause),
        "{cause}: {entry}"
    );
    assert!(!text(&answer.body).contains(cause) && !tab.is_signed_in());
}
