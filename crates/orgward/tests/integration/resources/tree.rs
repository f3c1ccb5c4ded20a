//! Creating, moving, restricting and deleting resources.

use super::{at, drive};
use crate::support::*;

fn rows(app: &TestApp, table: &str) -> usize {
    app.sql(&format!("SELECT kind FROM {table}")).unwrap().len()
}

#[test]
fn a_put_changes_only_what_is_sent_and_any_text_is_an_id() {
    let app = drive();
    let id = "a:b/c %2F é\n?#";
    let path = at(&format!("doc:{id}"));
    app.backend.put(at("folder:1"), json!({})).created();
    let created =
        app.backend.put(&path, json!({"parent": "folder:1", "name": "Secret plan"})).created();
    assert_eq!([&created["type"], &created["id"], &created["parent"]], ["doc", id, "folder:1"]);
    let changed = app.backend.put(&path, json!({"restricted": true})).ok();
    assert_eq!([&changed["name"], &changed["parent"]], ["Secret plan", "folder:1"]);
    assert_eq!(
        app.backend.put(&path, json!({"parent": null, "name": "Other plan"})).ok()["parent"],
        Value::Null
    );
    assert_eq!(app.backend.get(&path).ok()["restricted"], true);
    app.backend.get(at(&format!("doc:{}", id.to_uppercase()))).problem(404, "not_found");
    app.backend.get(path.replace(WEB, ACME)).problem(404, "not_found");

    let log = app.log(WEB);
    assert_eq!(
        [&log[0]["event"], &log[2]["event"]],
        ["orgward.resource_updated", "orgward.resource_created"]
    );
    assert!(
        !json!(log).to_string().contains("r plan") && !json!(log).to_string().contains("Secret")
    );
}

#[test]
fn bad_input_is_refused_with_its_cause_and_changes_nothing() {
    let app = drive();
    let names = Vec::from_iter((1..=64).map(|depth| format!("folder:{depth}")));
    app.backend.chain(&Vec::from_iter(names.iter().map(String::as_str)));
    app.backend.chain(&["folder:a", "doc:a"]);
    let entries = app.log(WEB).len();
    for (resource, parent, cause) in [
        ("doc:new", "folder:none", "missing"),
        ("doc:new", "doc:a", "wrong type"),
        ("doc:new", "foldr:1", "Did you mean `folder`"),
        ("doc:new", "1", "`type:id`"),
        ("doc:new", "folder:64", "at most 64"),
        ("folder:a", "folder:63", "at most 64"),
        ("folder:1", "folder:5", "cycle"),
        ("folder:new", "folder:new", "cycle"),
        ("file:1", "folder:1", "resource type"),
        (&format!("doc:{}", "é".repeat(256)), "folder:1", "255 characters"),
    ] {
        app.backend
            .put(at(resource), json!({"parent": parent}))
            .problem_naming(422, "invalid", cause);
    }
    app.backend
        .put(at("doc:new"), json!({"owner": "nobody"}))
        .problem_naming(422, "invalid", "owner");
    app.backend.share("doc:a", "user:gus", "veiwer").problem_naming(422, "invalid", "`viewer`");
    assert_eq!((app.log(WEB).len(), rows(&app, "resources")), (entries, 66));

    // The limit follows what is beneath the folder now, and not what once was.
    app.backend.delete(at("doc:a")).no_content();
    app.backend.put(at("folder:a"), json!({"parent": "folder:63"})).ok();
}

#[test]
fn only_a_system_key_creates_a_row_and_the_owner_is_the_acting_user() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    let key = app.holding(&app.acting("olga").key(WEB, &["resources:write", "docs:read"]));
    for caller in [app.sign_in_by_reset("olga"), key] {
        caller.put(at("doc:1"), json!({})).problem_naming(403, "forbidden", "Only a system key");
    }
    app.backend.share("doc:1", "user:gus", "viewer").problem(404, "not_found");
    mia.put(at("doc:1"), json!({"owner": "gus"})).problem_naming(403, "forbidden", "owner");
    app.acting("gus").put(at("doc:1"), json!({"owner": "gus"})).problem(403, "forbidden");
    mia.put(at("doc:1"), json!({"restricted": true})).problem_naming(403, "self_change", "shut");

    mia.put(at("doc:1"), json!({"owner": "mia", "restricted": true})).created();
    assert_eq!(app.backend.check_on("mia", "docs:delete", "doc:1")["role"], "owner");
    app.backend.put(at("doc:1"), json!({"owner": "gus"})).ok();
    assert!(!app.backend.reads("gus", "doc:1"));
}

#[test]
fn a_move_or_a_lifted_restriction_gains_the_caller_nothing() {
    let model = format!(
        "{}[resources.doc.roles.mover]\nrank = 9\npermissions = ['resources:write', 'resources:share']",
        orgward_core::model::presets::named("full").unwrap().source
    );
    let app = TestApp::with_model(&model);
    app.acme();
    let gus = app.member(ACME, "gus", "guest");
    ["folder:mine", "folder:theirs", "doc:1"].iter().for_each(|name| app.backend.chain(&[name]));
    app.backend.share("folder:mine", "user:gus", "owner").created();
    app.backend.share("doc:1", "user:gus", "mover").created();
    let into = |parent| gus.put(at("doc:1"), json!({"parent": parent}));
    into("folder:theirs").problem_naming(403, "forbidden", "where the resource is to go");
    into("folder:mine").problem_naming(403, "self_change", "would gain");

    let timed = json!({"subject": "user:gus", "role": "owner", "expires_at": app.after("1h")});
    app.backend.post(format!("{}/grants", at("doc:1")), timed).created();
    into("folder:mine").problem(403, "self_change");

    app.backend.put(at("doc:1"), json!({"parent": "folder:mine", "restricted": true})).ok();
    gus.restrict("doc:1", false).problem(403, "self_change");
    app.backend.share("doc:1", "user:gus", "owner").ok();
    gus.restrict("doc:1", false).ok();
}

#[test]
fn a_deletion_takes_all_beneath_it_at_once_and_a_reused_id_starts_empty() {
    let app = drive();
    app.backend.chain(&["folder:top", "folder:sub", "doc:1"]);
    ["folder:top", "folder:sub", "doc:1"]
        .iter()
        .for_each(|name| _ = app.backend.share(name, "user:gus", "viewer").created());
    assert!(app.backend.reads("gus", "doc:1"));
    let delete = json!({"op": "delete", "resource": "folder:top"});
    let again = ["folder:top", "folder:sub"].map(|name| json!({"op": "put", "resource": name}));
    app.backend.batch([delete].into_iter().chain(again)).ok();

    assert_eq!(app.backend.check_on("gus", "docs:read", "doc:1")["reason"], "unknown_resource");
    assert!(!app.backend.reads("gus", "folder:top") && !app.backend.reads("gus", "folder:sub"));
    app.backend.get(at("doc:1")).problem(404, "not_found");
    assert_eq!(app.backend.pages(&format!("{WEB}/resources"), 50, "id"), ["top", "sub"]);
    assert_eq!(app.backend.pages(&format!("{WEB}/resources?user=gus"), 50, "id"), [""; 0]);
    eventually(|| {
        (rows(&app, "resources") == 2 && rows(&app, "resource_grants") == 0).then_some(())
    });

    app.backend.share("folder:sub", "user:gus", "viewer").created();
    app.backend.delete(format!("{ACME}?confirm=true")).no_content();
    eventually(|| (rows(&app, "resources") + rows(&app, "resource_grants") == 0).then_some(()));
}

#[test]
fn deleting_needs_the_right_on_each_restricted_resource_beneath() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    app.backend.chain(&["folder:top", "folder:sub", "doc:private"]);
    app.backend.restrict("doc:private", true).ok();
    mia.delete(at("doc:private")).problem(404, "not_found");
    mia.delete(at("folder:top")).problem_naming(403, "forbidden", "restricted is beneath");
    app.backend.share("doc:private", "user:mia", "owner").created();
    mia.delete(at("folder:top")).no_content();
}

#[test]
fn a_batch_runs_in_order_with_an_entry_for_each_change_or_not_at_all() {
    let app = drive();
    let grant =
        |op| json!({"op": op, "resource": "doc:1", "subject": "user:gus", "role": "viewer"});
    let mut operations = vec![
        json!({"op": "put", "resource": "folder:1"}),
        json!({"op": "put", "resource": "doc:1", "parent": "folder:1"}),
        grant("grant"),
        grant("grant"),
        grant("revoke"),
        json!({"op": "delete", "resource": "doc:no-row"}),
        json!({"op": "put", "resource": "doc:2", "parent": "folder:2"}),
    ];
    let entries = app.log(WEB).len();
    app.backend.batch(operations.clone()).problem_naming(422, "invalid", "operations[6]: `parent`");
    assert_eq!((rows(&app, "resources"), app.log(WEB).len()), (0, entries));

    operations.pop();
    let results = app.backend.batch(operations).ok();
    let statuses =
        results["results"].as_array().unwrap().iter().map(|result| result["status"].clone());
    assert_eq!(Vec::from_iter(statuses), [201, 201, 201, 200, 204, 204]);
    assert_eq!(app.log(WEB).len(), entries + 4);

    let stray = json!({"op": "delete", "resource": "doc:1", "subject": "user:gus"});
    app.backend.batch([stray]).problem_naming(422, "invalid", "subject");
    let many = (0..1001).map(|id| json!({"op": "put", "resource": format!("doc:{id}")}));
    app.backend.batch(many).problem_naming(413, "too_large", "at most 1000");
}

#[test]
fn a_model_that_the_resources_dont_fit_is_refused_until_the_roles_are_moved() {
    let mut app = drive();
    app.backend.chain(&["folder:1", "doc:1"]);
    app.backend.share("doc:1", "user:gus", "editor").created();
    let full = orgward_core::model::presets::named("full").unwrap().source;
    let (head, docs) = full.split_once("[resources.doc]").unwrap();
    let refusal = |app: &mut TestApp, model: &str| app.restart(model).unwrap_err().to_string();
    assert!(refusal(&mut app, head).contains("lacks the resource type `doc`"));
    let flat = format!("{head}[resources.doc]{}", docs.replace("[\"folder\"]", "[]"));
    assert!(refusal(&mut app, &flat).contains("no `doc` sit in a `folder`"));
    let renamed = format!("{head}[resources.doc]{}", docs.replace("editor", "author"));
    assert!(refusal(&mut app, &renamed).contains("lacks the doc role `editor`"));

    std::fs::write(app.storage.data_dir.0.join("new.toml"), &renamed).unwrap();
    let args = ["model", "rename-role", "editor", "author", "--type", "doc", "--model", "new.toml"];
    assert!(succeeds(&mut app.command(&args)).contains("Moved 1 doc grant(s)"));
    app.restart(&renamed).unwrap();
    assert_eq!(app.backend.check_on("gus", "docs:write", "doc:1")["role"], "author");
}

#[test]
fn resources_cant_be_turned_on_while_a_key_names_one_of_their_permissions() {
    let standard = orgward_core::model::presets::DEFAULT.source;
    let own = standard.replace("[permissions]", "[permissions]\n'resources:admin' = {}");
    let mut app = TestApp::with_model(&own);
    app.acme().key(WEB, &["resources:admin"]);
    let refusal = app.restart("full").unwrap_err().to_string();
    assert!(refusal.contains("makes `resources:admin` a built-in"), "{refusal}");
}

#[test]
fn a_creators_role_lasts_as_long_as_a_right_to_write_on_the_parent_only() {
    let full = orgward_core::model::presets::named("full").unwrap().source;
    let filer = "[resources.folder.roles.filer]\nrank = 9\nhere_only = ['resources:write']";
    let app = TestApp::with_model(&format!("{full}{filer}"));
    app.acme();
    let gus = app.member(ACME, "gus", "guest");
    app.backend.chain(&["folder:1"]);
    app.backend.share("folder:1", "user:gus", "filer").created();
    let unrelated = json!({"subject": "user:gus", "role": "viewer", "expires_at": app.after("1h")});
    app.backend.post(format!("{}/grants", at("folder:1")), unrelated).created();
    gus.put(at("doc:1"), json!({"parent": "folder:1", "owner": "gus"})).created();
    app.advance("1h");
    assert!(app.backend.reads("gus", "doc:1"));
}

#[test]
fn a_member_lifts_the_restriction_of_their_own_folder() {
    let app = drive();
    let mia = app.member(ACME, "mia", "member");
    mia.put(at("folder:m"), json!({"owner": "mia", "restricted": true})).created();
    mia.put(at("doc:1"), json!({"owner": "mia", "parent": "folder:m"})).created();
    mia.put(at("doc:1"), json!({"parent": null})).ok();
    mia.restrict("folder:m", false).ok();
}

#[test]
fn a_key_gains_its_creator_nothing() {
    let app = drive();
    let managing = ["keys:manage", "resources:write", "resources:share"];
    let filer = json!({"name": "filer", "level": "project", "permissions": managing});
    app.backend.post(format!("{ACME}/roles"), filer).created();
    let kim = app.member(WEB, "kim", "admin");
    let wide = app.holding(&kim.key(WEB, &["docs:read", "resources:share"]));
    app.backend.set_role(WEB, "kim", "filer").ok();
    let narrow = app.holding(&kim.key(WEB, &managing[1..]));
    app.backend.put(at("folder:kim"), json!({"owner": "kim"})).created();
    app.backend.chain(&["doc:pay"]);

    narrow.put(at("doc:pay"), json!({"parent": "folder:kim"})).problem(403, "self_change");
    wide.share("doc:pay", "user:kim", "viewer").problem(403, "role_out_of_reach");
    wide.share("folder:kim", "user:gus", "viewer").created();
    assert!(!app.backend.reads("kim", "doc:pay"));
}
