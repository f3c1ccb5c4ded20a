//! What a SCIM query reads and holds follows the size of its answer.
#![cfg(target_os = "linux")]

use super::cost::for_each;
use super::metered::Metered;
use crate::support::*;

struct Directory {
    site: Metered,
    scim: Client,
    users: Vec<String>,
}

impl Directory {
    /// Creates the users `u0`, `u1` and so on, and puts all of them into the groups `g0`, `g1`...
    fn with(users: usize, groups: usize, fields: Value) -> Directory {
        let app = TestApp::new();
        let token = app.acme().post(format!("{ACME}/scim-tokens"), json!({})).created();
        let scim = app.holding(&token).at(text(&token["base_url"]));
        let create = |n| {
            let mut user = fields.clone();
            user["userName"] = format!("u{n}").into();
            text(&scim.post("/Users", user).created()["id"]).to_owned()
        };
        let users = Vec::from_iter((0..users).map(create));
        let members = Value::from_iter(users.iter().map(|id| json!({"value": id})));
        for_each(groups, |n| {
            scim.post("/Groups", json!({"displayName": format!("g{n}"), "members": members}))
                .created();
        });
        let site = Metered::serve(app);
        let scim = scim.at(&format!("{}/scim/v2", site.server.url));
        scim.get("/Users?count=1").ok();
        Directory { site, scim, users }
    }

    fn search(&self, collection: &str, query: Value) -> Value {
        self.scim.post(format!("/{collection}/.search"), query).ok()
    }
}

#[test]
fn a_query_reads_only_the_memberships_that_it_shows_or_asks_about() {
    let directory = Directory::with(120, 60, json!({}));
    let member = &directory.users[7];
    for (collection, query, total) in [
        ("Groups", json!({"filter": "displayName sw \"g\"", "count": 1}), 60),
        ("Groups", json!({"filter": format!("members[value eq \"{member}\"]"), "count": 1}), 60),
        ("Groups", json!({"filter": "members.value eq \"nobody\""}), 0),
        ("Users", json!({"filter": "userName sw \"u\"", "count": 1}), 120),
        ("Users", json!({"attributes": ["userName"]}), 120),
    ] {
        directory.site.within_rows(400, || {
            assert_eq!(directory.search(collection, query)["totalResults"], total);
        });
    }
}

#[test]
fn filters_on_memberships_find_what_they_say_on_every_page() {
    let directory = Directory::with(120, 1, json!({}));
    let (first, last) = (&directory.users[0], &directory.users[119]);
    let small = json!({"displayName": "small", "members": [{"value": last}]});
    directory.scim.post("/Groups", small).created();
    directory.scim.post("/Groups", json!({"displayName": "empty"})).created();
    let found = |collection, name, mut query: Value| {
        query["attributes"] = json!([name]);
        let page = directory.search(collection, query);
        let resources = page["Resources"].as_array().unwrap();
        assert!(resources.iter().all(|resource| resource.as_object().unwrap().len() == 3));
        Vec::from_iter(resources.iter().map(|resource| text(&resource[name]).to_owned()))
    };
    for (filter, names) in [
        ("members pr".to_owned(), &["g0", "small"][..]),
        ("not (members pr)".to_owned(), &["empty"]),
        (format!("members eq \"{last}\" and members eq \"{first}\""), &["g0"]),
        (format!("members eq \"{last}\" and members ne \"{first}\""), &["small"]),
        (format!("members[type eq \"User\" and not (value eq \"{last}\")]"), &["g0"]),
        (
            format!("members.value sw \"{last}\" or displayName eq \"empty\""),
            &["empty", "g0", "small"],
        ),
    ] {
        let mut groups = found("Groups", "displayName", json!({"filter": filter}));
        groups.sort();
        assert_eq!(groups, names, "{filter}");
    }
    assert_eq!(
        found("Users", "userName", json!({"filter": "groups.display eq \"small\""})),
        ["u119"]
    );
    let names = Vec::from_iter((48..108).map(|n| format!("u{n}")));
    for filter in [json!(null), json!("groups pr")] {
        let page = json!({"filter": filter, "startIndex": 49, "count": 60});
        assert_eq!(found("Users", "userName", page), names);
    }
    let query = json!({"filter": "displayName eq \"small\"", "attributes": ["members.value"]});
    assert_eq!(
        directory.search("Groups", query)["Resources"][0]["members"],
        json!([{"value": last}])
    );
}

#[test]
fn a_page_of_users_takes_about_its_own_size() {
    let list = Value::from_iter((0..100).map(|n| json!({"value": n.to_string()})));
    let lists = ["phoneNumbers", "ims", "roles", "entitlements"].map(|name| (name, list.clone()));
    let directory = Directory::with(200, 0, Value::from_iter(lists));
    directory.site.within_mib(35, || {
        let page = directory.search("Users", json!({"count": 500}));
        assert_eq!(page["Resources"][199]["roles"], list);
    });
}
