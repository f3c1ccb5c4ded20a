//! Walks through each preset as the kind of product that it is for. Each comment in a scenario is
//! one claim about that product, and the lines after the comment show that the claim holds.

mod moving_over;
mod operator;
mod org_wide;
mod owner_member;
mod two_level;
mod workspace;

use crate::support::*;

/// Each row has permissions and a mark for each user: `y` if the user holds them all, or `-` if the
/// user holds none.
#[track_caller]
fn assert_holders(app: &TestApp, space: &str, users: &[&str], rows: &[(&str, &str)]) {
    for (permissions, expected) in rows {
        for permission in permissions.split(' ') {
            let mark =
                |user: &&str| if app.backend.allows(user, permission, space) { 'y' } else { '-' };
            assert_eq!(users.iter().map(mark).collect::<String>(), *expected, "{permission}");
        }
    }
}

/// Returns the actions of the successful entries in a space's audit log.
fn actions(app: &TestApp, space: &str) -> Vec<String> {
    let log = app.log(space).into_iter().filter(|entry| entry["success"] == true);
    log.map(|entry| text(&entry["action"]).to_owned()).collect()
}

fn item(collection: impl std::fmt::Display, object: &Value) -> String {
    format!("{collection}/{}", text(&object["id"]))
}

/// Follows an invitation's link as a new user, and creates the account there.
fn join_by_link(app: &TestApp, name: &str, token: &str) -> Tab {
    let (mut tab, link) = (Tab::new(app), format!("/invitations/{token}"));
    tab.get(&link).shows(200, "Create account and join");
    tab.post(&link, &format!("email={}&password={PASSWORD}", email(name))).shows(200, "Overview");
    tab
}
