//! OpenFGA's sample stores give their published answers, from a model file and public calls alone.
//!
//! Every assertion of these stores can be expressed, so none is set aside. One of a kind that this
//! file doesn't know fails the test.

use std::collections::{BTreeMap, BTreeSet};

use crate::groups::group;
use crate::support::*;

/// The types that stand for the tenant.
const TENANTS: [&str; 2] = ["workspace", "organization"];
const ANYONE: &str = "user:*";

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn parts(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap()
}

fn is_tenant(name: &str) -> bool {
    TENANTS.contains(&parts(name).0)
}

fn path(resource: &str) -> String {
    format!("{ACME}/resources/{}", resource.replacen(':', "/", 1))
}

fn sorted(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let mut names = Vec::from_iter(names.into_iter().map(Into::into));
    names.sort();
    names
}

/// Fails on a field that would change the meaning, such as a condition or contextual tuples.
fn assert_has_only(entry: &Value, known: &[&str]) {
    let is_known = |field: &String| known.contains(&field.as_str());
    assert!(entry.as_object().unwrap().keys().all(is_known), "can't express {entry}");
}

struct Tuple<'a> {
    user: &'a str,
    relation: &'a str,
    object: &'a str,
}

impl Tuple<'_> {
    fn read(entry: &Value) -> Tuple<'_> {
        assert_has_only(entry, &["user", "relation", "object"]);
        let [user, relation, object] =
            ["user", "relation", "object"].map(|field| text(&entry[field]));
        Tuple { user, relation, object }
    }

    /// Whether it says where a resource is.
    fn places(&self) -> bool {
        ["parent", "parent_workspace", "organization"].contains(&self.relation)
    }
}

/// Creates the tenant. Everyone whom a tuple names is a guest, unless one gives them a role.
fn add_people(app: &TestApp, tuples: &[Tuple], top_role: &str) {
    let named = tuples.iter().filter(|tuple| tuple.user != ANYONE);
    let mut roles = BTreeMap::new();
    for (user, tuple) in named.filter_map(|tuple| Some((tuple.user.strip_prefix("user:")?, tuple)))
    {
        let role = roles.entry(user).or_insert("guest");
        if is_tenant(tuple.object) {
            *role = tuple.relation;
        }
    }
    let owner =
        roles.iter().find(|(_, role)| **role == top_role).map_or("founder", |(user, _)| *user);
    app.tenant(ACME, owner);
    roles.remove(owner);
    roles.into_iter().for_each(|(user, role)| _ = app.member(ACME, user, role));
}

fn add_resources(app: &TestApp, tuples: &[Tuple]) {
    let names = tuples.iter().flat_map(|tuple| [tuple.user, tuple.object]);
    let names =
        names.filter(|name| !is_tenant(name) && !["user", "group"].contains(&parts(name).0));
    // In OpenFGA, the tenant's roles reach only what a tuple ties to it.
    for name in BTreeSet::from_iter(names) {
        app.backend.put(path(name), json!({"restricted": true})).created();
    }
    for tuple in tuples.iter().filter(|tuple| tuple.places()) {
        let parent = (!is_tenant(tuple.user)).then_some(tuple.user);
        app.backend.put(path(tuple.object), json!({"parent": parent, "restricted": false})).ok();
    }
}

fn add_groups_and_grants(app: &TestApp, tuples: &[Tuple]) {
    let names = tuples.iter().filter_map(|tuple| tuple.object.strip_prefix("group:"));
    let groups =
        BTreeSet::from_iter(names).into_iter().map(|name| (name, group(&app.backend, name, &[]).1));
    let groups = BTreeMap::from_iter(groups);
    for tuple in tuples.iter().filter(|tuple| !tuple.places() && !is_tenant(tuple.object)) {
        let subject = match tuple.user.split_once('#') {
            Some((tenant, role)) if is_tenant(tenant) => format!("members:{role}"),
            Some((group, "member")) => group.to_owned(),
            None if tuple.user == ANYONE => "anyone".to_owned(),
            _ => tuple.user.to_owned(),
        };
        let (route, body) = match (tuple.object.strip_prefix("group:"), subject.split_once(':')) {
            (Some(outer), Some(("user", user))) => {
                (format!("{}/members", groups[outer]), json!({"user": user}))
            }
            (Some(outer), Some(("group", inner))) => {
                (format!("{}/groups", groups[outer]), json!({"group": inner}))
            }
            _ => (
                format!("{}/grants", path(tuple.object)),
                json!({"subject": subject, "role": tuple.relation}),
            ),
        };
        app.backend.post(route, body).created();
    }
}

fn check(app: &TestApp, case: &Value, relation: &str, expected: &Value) {
    assert_has_only(case, &["user", "object", "assertions"]);
    let (user, object) = (parts(text(&case["user"])).1, text(&case["object"]));
    let permission = format!("{}:{relation}", parts(object).0);
    let resource = (!is_tenant(object)).then_some(object);
    let question =
        json!({"user": user, "permission": permission, "org": "acme", "resource": resource});
    let answer = app.backend.post("/v1/check", question).ok();
    assert_ne!(answer["reason"], "unknown_resource", "{case}");
    assert_eq!(answer["allowed"], *expected, "{relation} of {case}: {answer}");
}

fn list_objects(app: &TestApp, case: &Value, relation: &str, expected: &Value) {
    assert_has_only(case, &["user", "type", "assertions"]);
    let (user, kind) = (parts(text(&case["user"])).1, text(&case["type"]));
    let list = format!("{ACME}/resources?type={kind}&permission={kind}:{relation}&user={user}");
    let listed = app.backend.pages(&list, 1, "id").into_iter().map(|id| format!("{kind}:{id}"));
    assert_eq!(sorted(listed), sorted(items(expected).iter().map(text)), "{relation} of {case}");
}

fn list_users(app: &TestApp, case: &Value, relation: &str, expected: &Value) {
    assert_has_only(case, &["object", "user_filter", "assertions"]);
    assert_has_only(expected, &["users"]);
    let object = text(&case["object"]);
    let list = format!("{}/access?permission={}:{relation}", path(object), parts(object).0);
    let listed = if case["user_filter"] == json!([{"type": "user"}]) {
        let users =
            app.backend.pages(&list, 2, "external_id").into_iter().map(|id| format!("user:{id}"));
        let is_public = app.backend.get(&list).ok()["anyone"] == true;
        sorted(users.chain(is_public.then(|| ANYONE.to_owned())))
    } else {
        assert_eq!(case["user_filter"], json!([{"type": "group", "relation": "member"}]));
        // The list has people, each with the group that they hold it through.
        let groups = BTreeSet::from_iter(app.backend.pages(&list, 2, "group"));
        sorted(
            groups.iter().filter(|name| *name != "null").map(|name| format!("group:{name}#member")),
        )
    };
    assert_eq!(listed, sorted(items(&expected["users"]).iter().map(text)), "{relation} of {case}");
}

/// Runs all of a store's assertions. Returns how many are checks, lists of objects and lists of users.
fn run(file: &str, model: &str, top_role: &str) -> [usize; 3] {
    let yaml = std::fs::read_to_string(interop_data().join("openfga").join(file)).unwrap();
    let store = ask_python(&mut python("read_yaml.py"), &json!(yaml));
    assert_has_only(&store, &["name", "model", "model_file", "tuples", "tests"]);
    let (app, tuples) = (
        TestApp::with_model(model),
        Vec::from_iter(items(&store["tuples"]).iter().map(Tuple::read)),
    );
    add_people(&app, &tuples, top_role);
    add_resources(&app, &tuples);
    add_groups_and_grants(&app, &tuples);

    let tests = items(&store["tests"]);
    let (kinds, asks) =
        (["check", "list_objects", "list_users"], [check, list_objects, list_users]);
    tests.iter().for_each(|test| assert_has_only(test, &[&kinds[..], &["name"]].concat()));
    std::array::from_fn(|at| {
        let mut count = 0;
        for case in tests.iter().filter_map(|test| test.get(kinds[at])).flat_map(items) {
            for (relation, expected) in case["assertions"].as_object().unwrap() {
                asks[at](&app, case, relation, expected);
                count += 1;
            }
        }
        count
    })
}

#[test]
#[ignore = "needs Python and ORGWARD_INTEROP_DATA"]
fn gdrive_gives_its_published_answers() {
    assert_eq!(
        run("gdrive/store.fga.yaml", include_str!("openfga/gdrive.toml"), "founder"),
        [3, 1, 5]
    );
}

#[test]
#[ignore = "needs Python and ORGWARD_INTEROP_DATA"]
fn slack_gives_its_published_answers() {
    assert_eq!(
        run("slack/store.fga.yaml", include_str!("openfga/slack.toml"), "legacy_admin"),
        [6, 1, 1]
    );
}

#[test]
#[ignore = "needs Python and ORGWARD_INTEROP_DATA"]
fn the_modeling_guide_gives_its_published_answers() {
    let model = include_str!("openfga/modeling-guide.toml");
    for (step, checks) in [("2-multi-tenancy", 8), ("3-groups", 12), ("4-public-access", 14)] {
        assert_eq!(
            run(&format!("modeling-guide/step-{step}.fga.yaml"), model, "admin"),
            [checks, 0, 0]
        );
    }
}
